//! What it costs each router to reach one sink, in one state.
//!
//! There are three rounds of Dijkstra's search, each from *seeds* whose costs the earlier rounds give: within the sink's
//! own areas, through the backbone, and into the other areas. A router takes the first round that reaches it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use robnet_graph::{ArcId, IdVec, Network, NodeId};

use super::layout::{Area, BACKBONE, Layout};
use crate::adjacency::{Adjacency, UNREACHED, most_hops};
use crate::routes::members;

const WITHIN: usize = 0;
const THROUGH_BACKBONE: usize = 1;
const FROM_OUTSIDE: usize = 2;

/// The round that gives a router its route, and the cost.
pub(crate) type Rank = (usize, u128);

/// Positions in an area, with their costs.
type Seeds = Vec<(usize, u128)>;

struct Search {
    seeds: Seeds,
    /// By position, the cost as a neighbour sees it. An overloaded router has none there unless it is a seed.
    offered: Vec<u128>,
    costs: Vec<u128>,
}

/// What is left of the network.
pub(super) struct Left<'a> {
    pub network: &'a Network,
    pub layout: &'a Layout,
    pub down: Vec<ArcId>,
    /// Whether each router has a neighbour in the backbone, or under IS-IS reaches another area through it.
    pub is_attached: IdVec<NodeId, bool>,
}

pub(super) struct Costs {
    sinks: Vec<NodeId>,
    /// By round, and then by area.
    searches: [Vec<Option<Arc<Search>>>; 3],
}

impl<'a> Left<'a> {
    pub fn new(network: &'a Network, layout: &'a Layout, down: Vec<ArcId>) -> Self {
        let mut left = Self { network, layout, down, is_attached: IdVec::filled(network.nodes().len(), false) };
        let backbone = &layout.areas[BACKBONE];
        for &position in &backbone.borders {
            left.is_attached[backbone.routers[position]] = left.attaches(backbone, position);
        }
        left
    }

    fn is_up(&self, adjacency: &Adjacency) -> bool {
        adjacency.arcs().all(|arc| !self.down.contains(&arc))
    }

    fn attaches(&self, backbone: &Area, first: usize) -> bool {
        let (mut seen, mut open) = (BTreeSet::from([first]), vec![first]);
        while let Some(position) = open.pop() {
            for &(next, head) in backbone.outgoing[position].iter().filter(|entry| self.is_up(&entry.0)) {
                if !self.layout.is_isis || self.layout.homes[next.head] != self.layout.homes[backbone.routers[first]] {
                    return true;
                }
                if !self.network.nodes()[next.head].overloaded && seen.insert(head) {
                    open.push(head);
                }
            }
        }
        false
    }

    /// An `earlier` search holds if it had the same seeds, and none of its shortest paths is down.
    fn search(&self, area: usize, seeds: Seeds, earlier: Option<&Arc<Search>>) -> Option<Arc<Search>> {
        if seeds.is_empty() {
            return None;
        }
        if let Some(earlier) = earlier.filter(|earlier| earlier.seeds == seeds) {
            let mut lost = self.down.iter().flat_map(|&arc| &self.layout.crossing[arc]).filter(|entry| entry.0 == area);
            if !lost.any(|(_, next, [tail, head])| earlier.is_hop(next, *tail, *head)) {
                return Some(earlier.clone());
            }
        }
        let area = &self.layout.areas[area];
        let mut search =
            Search { offered: vec![UNREACHED; area.routers.len()], costs: vec![UNREACHED; area.routers.len()], seeds };
        let mut queue: BinaryHeap<_> = search.seeds.iter().map(|&(position, cost)| Reverse((cost, position))).collect();
        while let Some(Reverse((cost, position))) = queue.pop() {
            if search.costs[position] != UNREACHED {
                continue;
            }
            search.costs[position] = cost;
            if self.network.nodes()[area.routers[position]].overloaded && cost > 0 {
                continue;
            }
            search.offered[position] = cost;
            for (before, tail) in &area.incoming[position] {
                if search.costs[*tail] == UNREACHED && self.is_up(before) {
                    queue.push(Reverse((cost + before.weight, *tail)));
                }
            }
        }
        Some(Arc::new(search))
    }

    /// The costs towards `sink`. What still holds of the `intact` ones is taken over.
    pub fn costs(&self, sink: NodeId, intact: Option<&Costs>) -> Costs {
        let sinks = intact.map_or_else(|| members(self.network, sink), |intact| intact.sinks.clone());
        let mut costs = Costs { sinks, searches: Default::default() };
        for round in [WITHIN, THROUGH_BACKBONE, FROM_OUTSIDE] {
            let search = |area: usize| {
                let earlier = intact.and_then(|intact| intact.searches[round][area].as_ref());
                self.search(area, self.seeds(&costs, round, area), earlier)
            };
            costs.searches[round] = (0..self.layout.areas.len()).map(search).collect();
        }
        costs
    }

    fn seeds(&self, costs: &Costs, round: usize, area: usize) -> Seeds {
        let Layout { is_isis, areas, places, homes, numbers, .. } = self.layout;
        let own_loopbacks = costs.sinks.iter().filter(|&&sink| *is_isis || homes[sink] == numbers[area]);
        let loopbacks =
            own_loopbacks.flat_map(|&sink| &places[sink]).filter(|place| place.0 == area).map(|place| (place.1, 0));
        let borders = |cost: &dyn Fn(NodeId) -> Option<u128>| {
            let seed = |&position: &usize| {
                let router = areas[area].routers[position];
                let is_barred = self.network.nodes()[router].overloaded && !costs.sinks.contains(&router);
                Some((position, cost(router).filter(|_| !is_barred)?))
            };
            areas[area].borders.iter().filter_map(seed).collect::<Seeds>()
        };
        let within = |router| costs.cost(self.layout, WITHIN, router);
        match (round, area == BACKBONE) {
            (WITHIN, true) if *is_isis => Seeds::new(),
            (WITHIN, _) => loopbacks.collect(),
            (THROUGH_BACKBONE, true) => loopbacks.filter(|_| *is_isis).chain(borders(&within)).collect(),
            (FROM_OUTSIDE, false) if *is_isis => {
                borders(&|router| (self.is_attached[router] && !self.network.nodes()[router].overloaded).then_some(0))
            }
            (FROM_OUTSIDE, false) => borders(&|router| {
                let cost = within(router).or_else(|| costs.cost(self.layout, THROUGH_BACKBONE, router));
                let has_port = self.layout.backbone_ports[router].iter().any(|port| !self.down.contains(port));
                cost.filter(|_| has_port || homes[router] == 0)
            }),
            _ => Seeds::new(),
        }
    }

    /// `None` if `router` has no route.
    pub fn rank(&self, costs: &Costs, router: NodeId) -> Option<Rank> {
        let last = if self.is_attached[router] { THROUGH_BACKBONE } else { FROM_OUTSIDE };
        (WITHIN..=last).find_map(|round| Some((round, costs.cost(self.layout, round, router)?)))
    }

    /// The adjacencies over which `router` splits its traffic, unless it has no route.
    pub fn hops(&self, costs: &Costs, router: NodeId) -> Option<Vec<Adjacency>> {
        let ((round, cost), mut hops) = (self.rank(costs, router)?, Vec::new());
        for &(area, position) in &self.layout.places[router] {
            let Some(search) = costs.searches[round][area].as_ref().filter(|search| search.costs[position] == cost)
            else {
                continue;
            };
            let leaving = self.layout.areas[area].outgoing[position].iter();
            hops.extend(
                leaving
                    .filter(|(next, head)| self.is_up(next) && search.is_hop(next, position, *head))
                    .map(|entry| entry.0),
            );
        }
        hops.sort_by_key(|hop| (hop.arc, hop.across));
        hops.truncate(most_hops(self.network, router));
        Some(hops)
    }
}

impl Search {
    fn is_hop(&self, next: &Adjacency, tail: usize, head: usize) -> bool {
        self.offered[head] != UNREACHED && self.offered[head] + next.weight == self.costs[tail]
    }
}

impl Costs {
    fn cost(&self, layout: &Layout, round: usize, router: NodeId) -> Option<u128> {
        if round == WITHIN && self.sinks.contains(&router) {
            return Some(0);
        }
        let in_area = |&(area, position): &(usize, usize)| Some(self.searches[round][area].as_ref()?.costs[position]);
        layout.places[router].iter().filter_map(in_area).min().filter(|&cost| cost != UNREACHED)
    }

    /// Whether some search in `area` is not the one of the `intact` costs.
    pub fn differ_in(&self, intact: &Self, area: usize) -> bool {
        let address = |search: &Option<Arc<Search>>| search.as_ref().map(Arc::as_ptr);
        self.searches.iter().zip(&intact.searches).any(|(own, other)| address(&own[area]) != address(&other[area]))
    }
}
