//! Which lists keep a demand's delay limit in the intact network.

use std::collections::BTreeMap;

use robnet_design::Problem;
use robnet_graph::{Demand, DemandId, IdVec, NodeId};
use robnet_igp::Routes;
use robnet_survive::slowest_delays;

pub(crate) struct Timely<'a> {
    problem: &'a Problem,
    /// The delay of each segment's slowest path, by its end and then by its start. It is empty if no demand has a limit.
    delays: IdVec<NodeId, IdVec<NodeId, Option<f64>>>,
    /// For each demand that is late on the shortest paths, a list with as few waypoints as bring it in on time.
    pub needed: BTreeMap<DemandId, Vec<NodeId>>,
    /// The demands that are late on every list.
    pub late: Vec<DemandId>,
}

impl<'a> Timely<'a> {
    /// For lists of at most so many `waypoints`, under the intact `routes` to every node.
    pub fn new(problem: &'a Problem, routes: &Routes, waypoints: usize) -> Self {
        let network = problem.network();
        let mut timely = Self { problem, delays: IdVec::default(), needed: BTreeMap::new(), late: Vec::new() };
        if problem.delay_limited().next().is_some() {
            timely.delays = network.nodes().ids().map(|sink| slowest_delays(network, routes, sink)).collect();
        }
        for id in problem.delay_limited() {
            let demand = &problem.demands()[id];
            if timely.delays[demand.to][demand.from].is_none() || timely.allows(id, &[]) {
                continue;
            }
            match timely.fewest_waypoints(id, waypoints) {
                Some(list) => _ = timely.needed.insert(id, list),
                None => timely.late.push(id),
            }
        }
        timely
    }

    /// The delay of the segment from `from` to `to`; infinite if there is none.
    #[inline]
    pub fn delay(&self, from: NodeId, to: NodeId) -> f64 {
        self.delays[to][from].unwrap_or(f64::INFINITY)
    }

    /// Whether a demand may take `list`.
    #[inline]
    pub fn allows(&self, id: DemandId, list: &[NodeId]) -> bool {
        let Some(limit) = self.problem.delay_limit(id) else { return true };
        let Demand { from, to, .. } = &self.problem.demands()[id];
        let segments = std::iter::once(from).chain(list).zip(list.iter().chain([to]));
        segments.map(|(&start, &end)| self.delay(start, end)).sum::<f64>() <= limit
    }

    /// The list that a demand starts from.
    pub fn first_list(&self, id: DemandId) -> Vec<NodeId> {
        self.needed.get(&id).cloned().unwrap_or_default()
    }

    /// Round k of Bellman and Ford's recursion finds the quickest way to each node with k waypoints.
    fn fewest_waypoints(&self, id: DemandId, most: usize) -> Option<Vec<NodeId>> {
        let demand = &self.problem.demands()[id];
        let mut quickest: IdVec<NodeId, (f64, Vec<NodeId>)> =
            self.delays.ids().map(|node| (self.delay(demand.from, node), Vec::new())).collect();
        for _ in 0..most {
            let through_one_more = |node| {
                let arrivals = quickest.entries().map(|(last, (delay, _))| (delay + self.delay(last, node), last));
                let (delay, last) = arrivals.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a network has nodes");
                (delay, [&quickest[last].1[..], &[last]].concat())
            };
            let (_, list) = through_one_more(demand.to);
            if self.allows(id, &list) {
                return Some(list);
            }
            quickest = quickest.ids().map(through_one_more).collect();
        }
        None
    }
}
