//! The checker's own account of what routers do within one area.
//!
//! A node's *way* to a sink is the share of its traffic that each arc carries: an even mix of its adjacencies on shortest
//! paths, each followed by the way of its head. So ways are built from the sink outwards. A failure changes only the
//! ways that cross it, and those nodes are *upstream* of it. They are settled again, and the others are left as they are.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::{Arc, OnceLock};

use robnet_graph::{ArcId, IdVec, LinkId, Network, NodeId};
use robnet_model::Statement;

use crate::adjacency::{self, Adjacency, Counted, UNREACHED, even_mix};
use crate::fault::Fault;
use crate::routes::members;
use crate::way::Way;

pub(crate) struct Routers<'a> {
    network: &'a Network,
    outgoing: IdVec<NodeId, Vec<Adjacency>>,
    incoming: IdVec<NodeId, Vec<Adjacency>>,
    /// The adjacencies that cross each arc.
    crossing: IdVec<ArcId, Vec<Adjacency>>,
    is_overloaded: IdVec<NodeId, bool>,
    intact: IdVec<NodeId, OnceLock<Toward>>,
}

/// A node's distance and way to a sink.
#[derive(Clone)]
pub(crate) struct Route {
    pub distance: u128,
    pub way: Option<Arc<Way>>,
}

const NO_ROUTE: Route = Route { distance: UNREACHED, way: None };

/// Each node's route to one sink.
type Toward = IdVec<NodeId, Route>;

/// The routers in one state.
pub(crate) struct Converged<'a> {
    routers: &'a Routers<'a>,
    down: Vec<ArcId>,
    is_down: IdVec<ArcId, bool>,
    /// For each sink that was asked for, the routes of the nodes upstream, in their order.
    changed: HashMap<NodeId, Vec<(NodeId, Route)>>,
    /// The routes of the nodes that are being settled, and none between searches.
    open: IdVec<NodeId, Option<Route>>,
}

impl<'a> Routers<'a> {
    pub fn new(problem: &'a Statement, counted: Counted) -> Result<Self, Fault> {
        let (network, weights) = (problem.network(), adjacency::whole_weights(problem.network())?);
        let mut outgoing = IdVec::<NodeId, Vec<_>>::filled(network.nodes().len(), Vec::new());
        let mut incoming = outgoing.clone();
        let mut crossing = IdVec::<ArcId, Vec<_>>::filled(weights.len(), Vec::new());
        for adjacency in adjacency::list(problem, counted, |arc| Some(weights[arc][0])) {
            outgoing[adjacency.tail].push(adjacency);
            incoming[adjacency.head].push(adjacency);
            for arc in adjacency.arcs() {
                crossing[arc].push(adjacency);
            }
        }
        let is_overloaded = network.nodes().iter().map(|node| node.overloaded).collect();
        let intact = network.nodes().iter().map(|_| OnceLock::new()).collect();
        Ok(Self { network, outgoing, incoming, crossing, is_overloaded, intact })
    }

    /// The routers once the links `down` have failed.
    pub fn without(&self, down: &[LinkId]) -> Converged<'_> {
        let down: Vec<ArcId> = down.iter().flat_map(|&link| self.network.arcs_of(link)).copied().collect();
        let mut is_down = IdVec::filled(self.crossing.len(), false);
        for &arc in &down {
            is_down[arc] = true;
        }
        Converged {
            routers: self,
            down,
            is_down,
            changed: HashMap::new(),
            open: IdVec::filled(self.intact.len(), None),
        }
    }

    /// The distance by way of `next`, whose head is `onward` from the sink. An overloaded head must be the sink.
    #[inline]
    fn through(&self, next: &Adjacency, onward: u128) -> u128 {
        if self.is_overloaded[next.head] && onward > 0 { UNREACHED } else { onward.saturating_add(next.weight) }
    }

    fn toward(&self, sink: NodeId) -> &Toward {
        self.intact[sink].get_or_init(|| {
            let mut routes = Toward::filled(self.intact.len(), NO_ROUTE);
            for member in members(self.network, sink) {
                routes[member] = Route { distance: 0, way: Some(Arc::default()) };
            }
            let others: Vec<NodeId> = routes.ids().filter(|&node| routes[node].way.is_none()).collect();
            for (node, route) in others.iter().zip(self.without(&[]).settle(&others, &routes)) {
                routes[*node] = route;
            }
            routes
        })
    }
}

impl Converged<'_> {
    /// The routes of `nodes`, by Dijkstra's search. The others' are `known`.
    fn settle(&mut self, nodes: &[NodeId], known: &Toward) -> Vec<Route> {
        let (routers, is_down, open) = (self.routers, &self.is_down, &mut self.open);
        let is_up = |adjacency: &&Adjacency| !adjacency.arcs().any(|arc| is_down[arc]);
        let leaving = |node: NodeId| routers.outgoing[node].iter().filter(is_up);
        for &node in nodes {
            open[node] = Some(NO_ROUTE);
        }
        let mut queue = BinaryHeap::with_capacity(2 * nodes.len());
        for &node in nodes {
            let to_known = leaving(node).filter(|next| open[next.head].is_none());
            let nearest = to_known.map(|next| routers.through(next, known[next.head].distance)).min();
            if let Some(distance) = nearest.filter(|&distance| distance != UNREACHED) {
                open[node] = Some(Route { distance, way: None });
                queue.push(Reverse((distance, node)));
            }
        }
        while let Some(Reverse((distance, node))) = queue.pop() {
            if open[node].as_ref().is_some_and(|route| route.way.is_some()) {
                continue;
            }
            let hops = leaving(node).filter_map(|next| {
                let onward = open[next.head].as_ref().unwrap_or(&known[next.head]);
                let is_hop = routers.through(next, onward.distance) == distance;
                Some((next, onward.way.as_deref().filter(|_| is_hop)?))
            });
            let hops: Vec<_> = hops.take(adjacency::most_hops(routers.network, node)).collect();
            let mut way =
                if hops.iter().any(|hop| hop.0.across.is_some()) { adjacency::mix(&hops) } else { even_mix(&hops) };
            if self.down.is_empty() {
                way.shares.shrink_to_fit();
            }
            open[node] = Some(Route { distance, way: Some(Arc::new(way)) });
            for before in routers.incoming[node].iter().filter(is_up) {
                if let Some(route) = &mut open[before.tail]
                    && routers.through(before, distance) < route.distance
                {
                    route.distance = distance + before.weight;
                    queue.push(Reverse((route.distance, before.tail)));
                }
            }
        }
        nodes.iter().filter_map(|&node| open[node].take()).collect()
    }

    /// The nodes whose intact shortest paths to the sink of `toward` cross an arc that is down, in order.
    fn upstream(&mut self, toward: &Toward) -> Vec<NodeId> {
        let routers = self.routers;
        let is_hop = |next: &&Adjacency| {
            let distance = toward[next.tail].distance;
            distance != UNREACHED && routers.through(next, toward[next.head].distance) == distance
        };
        let mut found = Vec::new();
        let mut find = |node: NodeId, found: &mut Vec<NodeId>| {
            if self.open[node].replace(NO_ROUTE).is_none() {
                found.push(node);
            }
        };
        for lost in self.down.iter().flat_map(|&arc| &routers.crossing[arc]).filter(is_hop) {
            find(lost.tail, &mut found);
        }
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            for before in routers.incoming[node].iter().filter(is_hop) {
                find(before.tail, &mut found);
            }
            next += 1;
        }
        found.sort_unstable();
        found
    }

    pub fn route(&mut self, from: NodeId, to: NodeId) -> &Route {
        let intact = self.routers.toward(to);
        if self.down.is_empty() {
            return &intact[from];
        }
        if !self.changed.contains_key(&to) {
            let upstream = self.upstream(intact);
            let routes = self.settle(&upstream, intact);
            self.changed.insert(to, upstream.into_iter().zip(routes).collect());
        }
        let changed = &self.changed[&to];
        match changed.binary_search_by_key(&from, |entry| entry.0) {
            Ok(position) => &changed[position].1,
            Err(_) => &intact[from],
        }
    }

    /// Frees the ways to `sink`.
    pub fn forget(&mut self, sink: NodeId) {
        self.changed.remove(&sink);
    }
}
