//! The footprint of every segment, in each state that is asked for.
//!
//! A *segment* is the way from one node to another, as routers forward it. A state shares the intact network's segments,
//! but for those that crossed its links.

use std::sync::{Arc, OnceLock};

use robnet_columns::footprint;
use robnet_design::{Problem, ScaledState};
use robnet_graph::{ArcId, Demand, DemandId, IdVec, NodeId, ResourceId};
use robnet_igp::Routes;

use crate::timely::Timely;

type Segment = Option<Arc<[(ResourceId, f64)]>>;

/// One state's segments.
pub(crate) struct Table {
    nodes: usize,
    /// By start, and then by end.
    segments: Vec<Segment>,
    /// Whether some node is cut off from another.
    pub has_gaps: bool,
}

pub(crate) struct Tables<'a> {
    problem: &'a Problem,
    weights: IdVec<ArcId, u64>,
    routes: Routes,
    /// The intact network comes first. A state comes once for each of its scales.
    pub states: Vec<ScaledState>,
    pub timely: Timely<'a>,
    tables: Vec<OnceLock<Table>>,
}

impl<'a> Tables<'a> {
    pub fn new(problem: &'a Problem, weights: IdVec<ArcId, u64>, waypoints: usize) -> Self {
        let (network, states) = (problem.network(), problem.statement().scaled_states());
        let routes = Routes::new(network, |arc| problem.is_usable(arc).then(|| weights[arc]), network.nodes().ids());
        let timely = Timely::new(problem, &routes, waypoints);
        Self { problem, weights, routes, timely, tables: states.iter().map(|_| OnceLock::new()).collect(), states }
    }

    pub fn weights(&self) -> &IdVec<ArcId, u64> {
        &self.weights
    }

    /// The table of the state at this position.
    #[inline]
    pub fn of(&self, state: usize) -> &Table {
        self.tables[self.states[state].position].get_or_init(|| self.build(state))
    }

    /// Tells `visit` what each unit of a demand needs by way of `waypoints`, in the state at this position.
    #[inline]
    pub fn trace_needs(
        &self,
        state: usize,
        id: DemandId,
        waypoints: &[NodeId],
        mut visit: impl FnMut(ResourceId, f64),
    ) {
        let scale = &self.states[state].scale;
        if scale.counts(id) {
            let demand = &self.problem.demands()[id];
            self.of(state).trace(demand, waypoints, |resource, share| visit(resource, scale.factor(resource) * share));
        }
    }

    fn build(&self, state: usize) -> Table {
        let (network, mut routes, nodes) =
            (self.problem.network(), self.routes.clone(), self.problem.network().nodes().len());
        let down: Vec<ArcId> =
            self.states[state].state.links.iter().flat_map(|&link| network.arcs_of(link)).copied().collect();
        down.iter().for_each(|&arc| routes.set_weight(arc, None));
        let is_down = |entry: &(ResourceId, f64)| down.iter().any(|&arc| network.arcs()[arc].resource == entry.0);
        let segment = |pair: usize| -> Segment {
            if let Some(intact) = (self.states[state].position > 0)
                .then(|| &self.of(0).segments[pair])
                .filter(|intact| !intact.iter().any(|own| own.iter().any(is_down)))
            {
                return intact.clone();
            }
            let mut shares = Vec::new();
            let has_route = routes
                .spread(NodeId::new(pair / nodes), NodeId::new(pair % nodes), |arc, share| shares.push((arc, share)));
            has_route.then(|| footprint(network, shares).into())
        };
        let segments: Vec<Segment> = (0..nodes * nodes).map(segment).collect();
        Table { nodes, has_gaps: segments.iter().any(Option::is_none), segments }
    }
}

impl Table {
    /// The segment from `here` to `next`, unless that waypoint is cut off for traffic to `sink`.
    #[inline]
    pub fn step(&self, here: NodeId, next: NodeId, sink: NodeId) -> Option<&[(ResourceId, f64)]> {
        self.segments[next.index() * self.nodes + sink.index()].as_ref()?;
        self.segments[here.index() * self.nodes + next.index()].as_deref()
    }

    /// Tells `visit` the shares of `demand` by way of `waypoints`; a resource may come more than once.
    ///
    /// If a waypoint is cut off, the list is dropped, and the demand goes straight.
    #[inline]
    pub fn trace(&self, demand: &Demand, waypoints: &[NodeId], mut visit: impl FnMut(ResourceId, f64)) {
        let mut segments = std::iter::once(&demand.from).chain(waypoints).zip(waypoints);
        let is_dropped = self.has_gaps && segments.any(|(&here, &next)| self.step(here, next, demand.to).is_none());
        let mut here = demand.from;
        for &next in if is_dropped { &[] } else { waypoints }.iter().chain([&demand.to]) {
            for &(resource, share) in self.step(here, next, demand.to).unwrap_or_default() {
                visit(resource, share);
            }
            here = next;
        }
    }
}

/// Refuses a problem in which a segment is not simply the shortest paths between two routers.
pub(crate) fn require_served(problem: &Problem) -> Result<(), robnet_design::DesignError> {
    let (what, network) = ("segment routing", problem.network());
    problem.require_failures_alone(what)?;
    problem.require_any_routes(what)?;
    let cases = [
        (robnet_igp::has_areas(network), "areas or levels"),
        (network.nodes().iter().any(|node| node.kind == robnet_graph::NodeKind::Lan), "LANs"),
        (network.nodes().iter().any(|node| node.max_paths.is_some()), "max_paths"),
        (problem.demands().iter().any(|demand| !demand.tunnels.is_empty()), "tunnels"),
    ];
    match cases.into_iter().find(|case| case.0) {
        Some((_, case)) => Err(robnet_design::DesignError::Unserved { what, case }),
        None => Ok(()),
    }
}
