//! Each router's next hops, as OSPF and IS-IS choose them.
//!
//! Every area keeps its own shortest paths. A destination is known through *advertisements*: some router of some area
//! says that it reaches the destination at some cost. A router takes the most preferred kind that it can reach, then the
//! least cost, and joins the first hops towards all advertisers that tie.
//!
//! | kind | OSPF (RFC 2328, with RFC 3509's border routers) | IS-IS (ISO 10589, RFC 1195) |
//! | --- | --- | --- |
//! | internal | the destination, in its own area | the same, in level 1 |
//! | backbone | a border router with an internal route, in area 0 | the destination or such a router, in level 2 |
//! | summary | a border router with either route, in its other areas | an attached router, at no cost, in level 1 |
//!
//! A router that is *connected*, to the backbone or under IS-IS to another area, heeds no summary. A router's kind and
//! cost fall along every next hop, so there are no loops. But a next hop may have no route, and then traffic is dropped.

use std::sync::Arc;

use robnet_graph::{ArcId, IdVec, Network, NodeId, NodeKind};

use crate::areas::{Areas, BACKBONE, Protocol};
use crate::routes::Routes;

/// The most preferred comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Internal,
    Backbone,
    Summary,
}

/// A route's kind and its cost. The lower one wins.
pub(crate) type Rank = (Kind, u64);

#[derive(Clone, Copy, Debug)]
struct Advertisement {
    kind: Kind,
    router: NodeId,
    cost: u64,
}

/// A neighbour to which a router sends a share of its traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct NextHop {
    /// The arc that leaves the router.
    pub arc: ArcId,
    /// If that leads into a LAN, the arc from there to the neighbour.
    pub across: Option<ArcId>,
    /// The neighbour.
    pub router: NodeId,
}

/// A router's route to the sink at hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub rank: Rank,
    /// Where its next hops start and end in the list of all.
    pub span: [usize; 2],
    /// Whether it has more next hops than it may use.
    pub is_limited: bool,
}

/// The routing tables of all routers, for some sinks. An entry is worked out when it is asked for, and kept until the
/// sink or a weight changes. So it is quickest for one sink after the other.
///
/// A method panics if it is asked about a node that is not one of those sinks.
#[derive(Clone, Debug)]
pub struct Tables<'a> {
    pub(crate) network: &'a Network,
    areas: Arc<Areas>,
    /// By area.
    routes: Vec<Routes>,
    /// The border routers that are connected, in order.
    connected: Option<Vec<NodeId>>,
    sink: Option<NodeId>,
    /// For that sink, by area. An area's summaries are added when they are first needed.
    advertisements: Vec<Vec<Advertisement>>,
    has_summaries: Vec<bool>,
    entries: IdVec<NodeId, Option<Option<Entry>>>,
    asked: Vec<NodeId>,
    pub(crate) next_hops: Vec<NextHop>,
    /// Room for a journey, which leaves it at zero: each router's share, and the delay of its slowest path so far.
    pub(crate) passing: IdVec<NodeId, [f64; 2]>,
}

impl<'a> Tables<'a> {
    /// The tables for `sinks`, which may be groups, under `weight`. That is as for [`Routes::new`].
    pub fn new(
        network: &'a Network,
        weight: impl Fn(ArcId) -> Option<u64>,
        sinks: impl IntoIterator<Item = NodeId>,
    ) -> Self {
        let areas = Areas::of(network);
        let mut advertisers = areas.borders.clone();
        let mut sinks = Vec::from_iter(sinks);
        sinks.sort_unstable();
        sinks.dedup();
        for router in sinks.into_iter().flat_map(|sink| network.members(sink)) {
            for area in areas.advertising(router).chain((areas.count() == 1).then_some(BACKBONE)) {
                advertisers[area].push(router);
            }
        }
        let routes_in = |(area, advertisers)| {
            Routes::new(network, |arc| weight_in(network, &areas, area, arc, weight(arc)?), advertisers)
        };
        Self {
            network,
            routes: advertisers.into_iter().enumerate().map(routes_in).collect(),
            connected: None,
            sink: None,
            advertisements: vec![Vec::new(); areas.count()],
            has_summaries: vec![false; areas.count()],
            entries: IdVec::filled(network.nodes().len(), None),
            asked: Vec::new(),
            next_hops: Vec::new(),
            passing: IdVec::filled(network.nodes().len(), [0.0; 2]),
            areas: Arc::new(areas),
        }
    }

    /// The shortest paths of the backbone. Without [areas](crate::has_areas) that is the whole network.
    pub fn backbone(&self) -> &Routes {
        &self.routes[BACKBONE]
    }

    /// [`Routes::spread`] in the backbone, which is quicker than [`Tables::follow`] but knows only overloaded routers.
    #[inline]
    pub fn spread_in_backbone(&mut self, from: NodeId, sink: NodeId, visit: impl FnMut(ArcId, f64)) -> bool {
        self.routes[BACKBONE].spread(from, sink, visit)
    }

    /// The weight of `arc`, unless it is down. On a link of both levels it is that of level 2.
    pub fn weight(&self, arc: ArcId) -> Option<u64> {
        let (own, is_backbone) = self.areas.of_arc[arc];
        self.routes[own.filter(|_| !is_backbone).unwrap_or(BACKBONE)].weight(arc)
    }

    /// Gives `arc` another weight, or takes it down. `visit` is told each router towards which some path has changed.
    pub fn set_weight(&mut self, arc: ArcId, weight: Option<u64>, mut visit: impl FnMut(NodeId)) {
        let (own, is_backbone) = self.areas.of_arc[arc];
        for area in own.into_iter().chain(is_backbone.then_some(BACKBONE)) {
            let weight = weight.and_then(|weight| weight_in(self.network, &self.areas, area, arc, weight));
            self.routes[area].set_weight_noting(arc, weight, &mut visit);
        }
        self.forget();
    }

    /// Whether `router` is in several areas, so that paths towards it serve other destinations too.
    pub fn is_border(&self, router: NodeId) -> bool {
        let first = self.areas.of_node[router].first();
        first.is_some_and(|&area| self.areas.borders[area].binary_search(&router).is_ok())
    }

    /// Keeps the changes so far.
    pub fn commit(&mut self) {
        for routes in &mut self.routes {
            routes.commit();
        }
    }

    /// Takes back the changes since the last commit.
    pub fn undo(&mut self) {
        for routes in &mut self.routes {
            routes.undo();
        }
        self.forget();
    }

    /// The next hops over which `router` splits its traffic for `sink`, in the order of their links.
    ///
    /// If they are more than its `max_paths`, it keeps the first. Real routers differ in which they keep.
    pub fn next_hops(&mut self, router: NodeId, sink: NodeId) -> &[NextHop] {
        let [start, end] = self.entry(router, sink).map_or([0; 2], |entry| entry.span);
        &self.next_hops[start..end]
    }

    /// Numbers that stand for all that the border routers know of `sink`. While they stay the same, a failure moves only
    /// the traffic for that sink that crossed it.
    pub fn view_from_borders(&mut self, sink: NodeId) -> Vec<u64> {
        self.turn_to(sink);
        let mut view: Vec<u64> = self.connected.iter().flatten().map(|router| router.index() as u64).collect();
        for area in 0..self.areas.count() {
            self.summarize(area);
            for &router in &self.areas.borders[area] {
                for kind in [Kind::Internal, if area == BACKBONE { Kind::Backbone } else { Kind::Summary }] {
                    view.push(self.cost_in(area, router, kind).unwrap_or(u64::MAX));
                }
            }
        }
        view
    }

    fn forget(&mut self) {
        self.connected = None;
        self.sink = None;
    }

    fn connected_borders(&self) -> Vec<NodeId> {
        let (network, backbone) = (self.network, &self.routes[BACKBONE]);
        let neighbours = |node| {
            network.outgoing(node).filter(|&arc| backbone.weight(arc).is_some()).map(|arc| network.arcs()[arc].to)
        };
        let has_neighbour = |router: NodeId| {
            neighbours(router).any(|next| match network.nodes()[next].kind {
                NodeKind::Lan => neighbours(next).any(|across| across != router),
                _ => next != router,
            })
        };
        let reaches_another_area = |router: NodeId| {
            let (mut reached, mut position) = (vec![router], 0);
            while let Some(&node) = reached.get(position) {
                let is_router = network.nodes()[node].kind == NodeKind::Router;
                if is_router && self.areas.homes[node] != self.areas.homes[router] {
                    return true;
                }
                for next in neighbours(node).filter(|_| node == router || !network.nodes()[node].overloaded) {
                    if !reached.contains(&next) {
                        reached.push(next);
                    }
                }
                position += 1;
            }
            false
        };
        let is_connected = |&router: &NodeId| match self.areas.protocol {
            Protocol::Ospf => has_neighbour(router),
            Protocol::IsIs => reaches_another_area(router),
        };
        self.areas.borders[BACKBONE].iter().copied().filter(is_connected).collect()
    }

    fn is_connected(&self, router: NodeId) -> bool {
        self.connected.as_ref().is_some_and(|connected| connected.binary_search(&router).is_ok())
    }

    /// Only such a router summarises. It needs no neighbour there: its loopback will do, or a LAN that all others left.
    fn has_interface_in_backbone(&self, router: NodeId) -> bool {
        let is_up = |arc| self.routes[BACKBONE].weight(arc).is_some() && self.network.arcs()[arc].to != router;
        self.areas.homes[router] == BACKBONE || self.network.outgoing(router).any(is_up)
    }

    /// Lists the internal and the backbone's advertisements of `sink`, unless it is the one at hand.
    fn turn_to(&mut self, sink: NodeId) {
        if self.sink.replace(sink) == Some(sink) {
            return;
        }
        if self.connected.is_none() {
            self.connected = Some(self.connected_borders());
        }
        for router in self.asked.drain(..) {
            self.entries[router] = None;
        }
        self.next_hops.clear();
        self.has_summaries.fill(false);
        for advertisements in &mut self.advertisements {
            advertisements.clear();
        }
        for router in self.network.members(sink) {
            for area in self.areas.advertising(router) {
                let is_level_2 = self.areas.protocol == Protocol::IsIs && area == BACKBONE;
                let kind = if is_level_2 { Kind::Backbone } else { Kind::Internal };
                self.advertisements[area].push(Advertisement { kind, router, cost: 0 });
            }
        }
        for &router in &self.areas.borders[BACKBONE] {
            if let Some(cost) = self.passed_on(router, Kind::Internal) {
                self.advertisements[BACKBONE].push(Advertisement { kind: Kind::Backbone, router, cost });
            }
        }
    }

    fn summarize(&mut self, area: usize) {
        if std::mem::replace(&mut self.has_summaries[area], true) || area == BACKBONE {
            return;
        }
        for &router in &self.areas.borders[area] {
            let cost = match self.areas.protocol {
                Protocol::IsIs => (self.is_connected(router) && !self.network.nodes()[router].overloaded).then_some(0),
                Protocol::Ospf if self.has_interface_in_backbone(router) => {
                    self.passed_on(router, Kind::Internal).or_else(|| self.passed_on(router, Kind::Backbone))
                }
                Protocol::Ospf => None,
            };
            if let Some(cost) = cost {
                self.advertisements[area].push(Advertisement { kind: Kind::Summary, router, cost });
            }
        }
    }

    /// The least cost from `router` by way of the advertisements of this `kind` in `area`.
    fn cost_in(&self, area: usize, router: NodeId, kind: Kind) -> Option<u64> {
        let alike = self.advertisements[area].iter().filter(|advertised| advertised.kind == kind);
        alike
            .filter_map(|advertised| Some(self.routes[area].distance(router, advertised.router)? + advertised.cost))
            .min()
    }

    /// The same in any of its areas. To its own loopback a router's internal cost is zero.
    fn own_cost(&self, router: NodeId, kind: Kind) -> Option<u64> {
        let is_sink = || self.sink.is_some_and(|sink| self.network.members(sink).any(|member| member == router));
        if kind == Kind::Internal && is_sink() {
            return Some(0);
        }
        self.areas.of_node[router].iter().filter_map(|&area| self.cost_in(area, router, kind)).min()
    }

    /// What a border router advertises of its routes of this `kind`. An overloaded one advertises only its own loopback.
    fn passed_on(&self, router: NodeId, kind: Kind) -> Option<u64> {
        self.own_cost(router, kind).filter(|&cost| cost == 0 || !self.network.nodes()[router].overloaded)
    }

    fn rank(&mut self, router: NodeId) -> Option<Rank> {
        for kind in [Kind::Internal, Kind::Backbone] {
            if let Some(cost) = self.own_cost(router, kind) {
                return Some((kind, cost));
            }
        }
        if self.is_connected(router) {
            return None;
        }
        for position in 0..self.areas.of_node[router].len() {
            self.summarize(self.areas.of_node[router][position]);
        }
        Some((Kind::Summary, self.own_cost(router, Kind::Summary)?))
    }

    /// `None` if `router` has no route.
    pub(crate) fn entry(&mut self, router: NodeId, sink: NodeId) -> Option<Entry> {
        self.turn_to(sink);
        if let Some(known) = self.entries[router] {
            return known;
        }
        let entry = self.rank(router).map(|rank| self.enter(router, rank));
        self.entries[router] = Some(entry);
        self.asked.push(router);
        entry
    }

    fn enter(&mut self, router: NodeId, rank @ (kind, cost): Rank) -> Entry {
        let (network, start) = (self.network, self.next_hops.len());
        for &area in &self.areas.of_node[router] {
            let routes = &self.routes[area];
            let ties = |advertised: &&Advertisement| {
                let distance = routes.distance(router, advertised.router);
                advertised.kind == kind && distance.map(|distance| distance + advertised.cost) == Some(cost)
            };
            for advertised in self.advertisements[area].iter().filter(ties) {
                for arc in routes.hops(router, advertised.router) {
                    let head = network.arcs()[arc].to;
                    if network.nodes()[head].kind == NodeKind::Lan {
                        let across = |onward| NextHop { arc, across: Some(onward), router: network.arcs()[onward].to };
                        self.next_hops.extend(routes.hops(head, advertised.router).map(across));
                    } else {
                        self.next_hops.push(NextHop { arc, across: None, router: head });
                    }
                }
            }
        }
        let most = network.nodes()[router].max_paths.map_or(usize::MAX, |most| most as usize);
        let mut is_limited = false;
        if self.next_hops.len() > start + 1 {
            let mut own = self.next_hops.split_off(start);
            own.sort_unstable();
            own.dedup();
            is_limited = own.len() > most;
            self.next_hops.extend(own.into_iter().take(most));
        }
        Entry { rank, span: [start, self.next_hops.len()], is_limited }
    }
}

/// What `arc`, which has this `weight`, weighs in `area`, unless it is not there.
fn weight_in(network: &Network, areas: &Areas, area: usize, arc: ArcId, weight: u64) -> Option<u64> {
    let (own, is_backbone) = areas.of_arc[arc];
    if area == BACKBONE {
        return is_backbone.then_some(weight);
    }
    let link = network.link_of(arc);
    let side = usize::from(network.arcs()[arc].from != link.from);
    (own == Some(area)).then(|| link.level_1_weights.map_or(weight, |weights| weights[side].into()))
}
