//! The checker's own account of what routers do under the links' weights.
//!
//! A node's *way* to a sink is the share of its traffic that each arc carries: an even mix of its arcs on shortest
//! paths, each followed by the way of its head. So ways are built from the sink outwards. A failure changes only the
//! ways that cross it, and those nodes are *upstream* of it. They are settled again, and the others are left as they are.
//!
//! Weights count as decimals of twelve digits and are summed exactly, so 0.1 and 0.2 tie with 0.3.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::sync::{Arc, OnceLock};

use robnet_graph::{ArcId, Demand, IdVec, LinkId, Network, NodeId, ResourceId};
use robnet_model::Statement;

use crate::fault::Fault;
use crate::states::is_up;
use crate::way::Way;

const UNREACHED: u128 = u128::MAX;

/// A usable arc as one of its ends sees it.
#[derive(Clone, Copy)]
struct Adjacency {
    weight: u128,
    arc: ArcId,
    neighbour: NodeId,
    resource: ResourceId,
    delay: f64,
}

pub(crate) struct Routers<'a> {
    network: &'a Network,
    weights: IdVec<ArcId, u128>,
    outgoing: IdVec<NodeId, Vec<Adjacency>>,
    incoming: IdVec<NodeId, Vec<Adjacency>>,
    intact: IdVec<NodeId, OnceLock<Toward>>,
}

/// A node's distance and way to a sink.
#[derive(Clone)]
struct Route {
    distance: u128,
    way: Option<Arc<Way>>,
}

const NO_ROUTE: Route = Route { distance: UNREACHED, way: None };

/// Each node's route to one sink.
type Toward = IdVec<NodeId, Route>;

/// The routers in one state.
pub(crate) struct Converged<'a> {
    routers: &'a Routers<'a>,
    down: Vec<ArcId>,
    is_down: IdVec<ArcId, bool>,
    /// For each sink that was asked for, the ways of the nodes upstream, in their order.
    changed: HashMap<NodeId, Vec<(NodeId, Option<Arc<Way>>)>>,
    /// The routes of the nodes that are being settled, and none between searches.
    open: IdVec<NodeId, Option<Route>>,
}

/// Whole numbers in the proportions of the weights.
fn whole_weights(network: &Network) -> Result<IdVec<ArcId, u128>, Fault> {
    let decimal = |arc: ArcId| {
        let text = format!("{:.11e}", network.link_of(arc).weight_from(network.arcs()[arc].from)?).replace('.', "");
        let (digits, power) = text.split_once('e')?;
        let digits = digits.trim_end_matches('0');
        Some((digits.parse::<u128>().ok()?, power.parse::<i32>().ok()? - digits.len() as i32))
    };
    let fault = |arc: ArcId| Fault::Weight { link: network.link_of(arc).name.clone() };
    let decimals = network.arcs().ids().map(|arc| decimal(arc).ok_or_else(|| fault(arc)));
    let decimals = decimals.collect::<Result<IdVec<ArcId, _>, _>>()?;
    let finest = decimals.iter().map(|decimal| decimal.1).min().unwrap_or(0);
    let whole = |(arc, &(digits, power)): (ArcId, &(u128, i32))| {
        let weight = 10u128.checked_pow(power.abs_diff(finest)).and_then(|factor| factor.checked_mul(digits));
        weight.filter(|weight| weight >> 96 == 0).ok_or_else(|| fault(arc))
    };
    decimals.entries().map(whole).collect()
}

impl<'a> Routers<'a> {
    pub fn new(problem: &'a Statement) -> Result<Self, Fault> {
        let (network, weights) = (problem.network(), whole_weights(problem.network())?);
        let mut outgoing = IdVec::<NodeId, Vec<_>>::filled(network.nodes().len(), Vec::new());
        let mut incoming = outgoing.clone();
        for (arc, ends) in network.arcs().entries().filter(|(arc, _)| is_up(problem, &[], *arc)) {
            let (weight, delay) = (weights[arc], network.link_of(arc).delay.unwrap_or(0.0));
            let leaving = Adjacency { weight, arc, neighbour: ends.to, resource: ends.resource, delay };
            outgoing[ends.from].push(leaving);
            incoming[ends.to].push(Adjacency { neighbour: ends.from, ..leaving });
        }
        let intact = network.nodes().iter().map(|_| OnceLock::new()).collect();
        Ok(Self { network, weights, outgoing, incoming, intact })
    }

    /// The routers once the links `down` have failed.
    pub fn without(&self, down: &[LinkId]) -> Converged<'_> {
        let down: Vec<ArcId> = down.iter().flat_map(|&link| self.network.arcs_of(link)).copied().collect();
        let mut is_down = IdVec::filled(self.weights.len(), false);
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

    fn toward(&self, sink: NodeId) -> &Toward {
        self.intact[sink].get_or_init(|| {
            let mut routes = Toward::filled(self.intact.len(), NO_ROUTE);
            routes[sink] = Route { distance: 0, way: Some(Arc::default()) };
            let others: Vec<NodeId> = routes.ids().filter(|&node| node != sink).collect();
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
        let leaving = |node: NodeId| routers.outgoing[node].iter().filter(|next| !is_down[next.arc]);
        for &node in nodes {
            open[node] = Some(NO_ROUTE);
        }
        let mut queue = BinaryHeap::with_capacity(2 * nodes.len());
        for &node in nodes {
            let to_known = leaving(node).filter(|next| open[next.neighbour].is_none());
            let nearest = to_known.map(|next| known[next.neighbour].distance.saturating_add(next.weight)).min();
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
                let onward = open[next.neighbour].as_ref().unwrap_or(&known[next.neighbour]);
                let is_hop = onward.distance.saturating_add(next.weight) == distance;
                Some((next.resource, next.delay, onward.way.as_deref().filter(|_| is_hop)?))
            });
            let mut way = Way::even_mix(&Vec::from_iter(hops));
            if self.down.is_empty() {
                way.shares.shrink_to_fit();
            }
            open[node] = Some(Route { distance, way: Some(Arc::new(way)) });
            for before in routers.incoming[node].iter().filter(|before| !is_down[before.arc]) {
                if let Some(route) = &mut open[before.neighbour]
                    && distance + before.weight < route.distance
                {
                    route.distance = distance + before.weight;
                    queue.push(Reverse((route.distance, before.neighbour)));
                }
            }
        }
        nodes.iter().filter_map(|&node| open[node].take()).collect()
    }

    /// The nodes whose intact ways to the sink of `toward` cross an arc that is down, in order.
    fn upstream(&mut self, toward: &Toward) -> Vec<NodeId> {
        let is_hop = |tail: NodeId, weight: u128, head: NodeId| {
            toward[tail].distance != UNREACHED && toward[head].distance.saturating_add(weight) == toward[tail].distance
        };
        let mut found = Vec::new();
        let mut find = |node: NodeId, found: &mut Vec<NodeId>| {
            if self.open[node].replace(NO_ROUTE).is_none() {
                found.push(node);
            }
        };
        for &arc in &self.down {
            let ends = self.routers.network.arcs()[arc];
            if is_hop(ends.from, self.routers.weights[arc], ends.to) {
                find(ends.from, &mut found);
            }
        }
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            for before in &self.routers.incoming[node] {
                if is_hop(before.neighbour, before.weight, node) {
                    find(before.neighbour, &mut found);
                }
            }
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// `None` if there is no route.
    pub fn way(&mut self, from: NodeId, to: NodeId) -> Option<&Arc<Way>> {
        let intact = self.routers.toward(to);
        if self.down.is_empty() {
            return intact[from].way.as_ref();
        }
        if !self.changed.contains_key(&to) {
            let upstream = self.upstream(intact);
            let routes = self.settle(&upstream, intact);
            self.changed.insert(to, upstream.into_iter().zip(routes.into_iter().map(|route| route.way)).collect());
        }
        let changed = &self.changed[&to];
        match changed.binary_search_by_key(&from, |entry| entry.0) {
            Ok(position) => changed[position].1.as_ref(),
            Err(_) => intact[from].way.as_ref(),
        }
    }

    /// Frees the ways to `sink`.
    pub fn forget(&mut self, sink: NodeId) {
        self.changed.remove(&sink);
    }

    /// The ends of the stretches that `demand` travels by way of `waypoints`, unless it has no route.
    ///
    /// If a waypoint is cut off, the demand `skips` it, or else goes straight.
    pub fn stretches(&mut self, demand: &Demand, waypoints: &[NodeId], skips: bool) -> Option<Vec<[NodeId; 2]>> {
        self.way(demand.from, demand.to)?;
        let (mut stretches, mut here) = (Vec::new(), demand.from);
        for &waypoint in waypoints {
            if self.way(here, waypoint).is_some() && self.way(waypoint, demand.to).is_some() {
                stretches.push([here, waypoint]);
                here = waypoint;
            } else if !skips {
                return Some(vec![[demand.from, demand.to]]);
            }
        }
        stretches.push([here, demand.to]);
        Some(stretches)
    }
}

/// For each demand, the arcs on its shortest paths under the links' weights while nothing has failed.
pub fn arcs_in_use(problem: &Statement) -> Result<Vec<BTreeSet<ArcId>>, Fault> {
    let routers = Routers::new(problem)?;
    let of_demand = |demand: &Demand| {
        let (toward, mut arcs, mut reached) = (routers.toward(demand.to), BTreeSet::new(), vec![demand.from]);
        while let Some(node) = reached.pop().filter(|&node| toward[node].distance != UNREACHED) {
            for next in &routers.outgoing[node] {
                let is_hop = toward[next.neighbour].distance.saturating_add(next.weight) == toward[node].distance;
                if is_hop && arcs.insert(next.arc) {
                    reached.push(next.neighbour);
                }
            }
        }
        arcs
    };
    Ok(problem.demands().iter().map(of_demand).collect())
}
