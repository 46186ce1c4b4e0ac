//! The loads that routers make in every state.
//!
//! A failure only lengthens paths, so a demand that did not cross it keeps its routes. Only the others are followed again.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_columns::{Footprint, Loading, Loads, footprint};
use robnet_design::{
    Bound, Certificate, DesignError, Forwarded, Outcome, Plan, Problem, Routing, Settings, State, Stop, Uncertainty,
};
use robnet_graph::{ArcId, Demand, DemandId, IdVec, Network, NodeId};
use robnet_igp::{Routes, whole_weights};

/// Each state keeps a load per resource and its list of links, in the search and in the checker.
const BYTES_PER_LOAD: f64 = 40.0;

/// A state takes about this long per resource and per demand on a link, to route and to check.
const SECONDS_PER_STEP: f64 = 1e-6;

/// Over the routable set each load takes an LP, in the search and in the checker: about this long per demand.
const SECONDS_PER_ROUTABLE_DEMAND: f64 = 7e-6;

/// A first plan may take this long under any time limit.
const LEAST_SECONDS: f64 = 10.0;

/// Without a time limit, more states than take this long are refused.
const MOST_SECONDS: f64 = 3_600.0;

/// The checker keeps about this much for the way from each node to each sink.
const BYTES_PER_WAY: f64 = 400.0;

/// The lists of waypoints of the demands that have any, with their shares.
pub type Lists = BTreeMap<DemandId, Vec<(Vec<NodeId>, f64)>>;

/// Refuses more states than the memory holds, or than can be routed once in the time that is left.
pub fn check_states(problem: &Problem, settings: &Settings) -> Result<(), DesignError> {
    let (network, count) = (problem.network(), problem.failures().count(problem.network()));
    let hit = 10.0 * problem.demands().len() as f64 / network.links().len().max(1) as f64;
    let (resources, is_routable) = (network.resources().len() as f64, *problem.uncertainty() == Uncertainty::Routable);
    let per_state = match is_routable {
        true => resources * problem.demands().len() as f64 * SECONDS_PER_ROUTABLE_DEMAND,
        false => (resources + hit) * SECONDS_PER_STEP,
    };
    let seconds = count as f64 * per_state / rayon::current_num_threads() as f64;
    let allowed = settings.stop.remaining().map_or(MOST_SECONDS, |left| left.as_secs_f64().max(LEAST_SECONDS));
    let reason = match settings
        .check_memory("their loads", BYTES_PER_LOAD * count as f64 * (4 + network.resources().len()) as f64)
    {
        Err(error) => error.to_string().replace("needs", "need"),
        Ok(()) if seconds > allowed => {
            let work = if is_routable { "finding the worst loads over the routable set" } else { "routing each once" };
            format!("{work} takes about {seconds:.0} s, but the limit is {allowed:.0} s")
        }
        Ok(()) => return Ok(()),
    };
    let place =
        if count > 1 { format!("{count} failure states are too many") } else { "the network is too large".into() };
    Err(DesignError::Refused { place, reason })
}

/// The links' weights as whole numbers, unless routers cannot serve `problem`, or it is too large.
pub fn check_forwardable(problem: &Problem, settings: &Settings) -> Result<IdVec<ArcId, u64>, DesignError> {
    if let Some(demand) = problem.demands().iter().find(|demand| demand.is_restricted()) {
        let reason = "it has given paths, links or a hop limit, which routers do not heed".into();
        return Err(DesignError::Refused { place: format!("demand {:?}", demand.name), reason });
    }
    if problem.has_split_nodes() {
        return Err(DesignError::Unserved { what: "forwarding by weights", case: "nodes with a capacity or a cost" });
    }
    check_states(problem, settings)?;
    let nodes = problem.network().nodes().len();
    settings
        .check_memory("the table of all routes", BYTES_PER_WAY * (nodes * nodes.min(problem.demands().len())) as f64)?;
    whole_weights(problem.network())
        .map_err(|error| DesignError::Refused { place: "the weights".into(), reason: error.to_string() })
}

/// A problem's traffic as routers forward it, from which the loads in each state follow.
pub struct Forwarding<'a> {
    problem: &'a Problem,
    lists: &'a Lists,
    routes: Routes,
    intact: Loading<'a>,
}

impl<'a> Forwarding<'a> {
    /// The forwarding under `weights`. A demand that is not in `lists` goes straight to its sink.
    pub fn new(problem: &'a Problem, weights: &IdVec<ArcId, u64>, lists: &'a Lists) -> Result<Self, DesignError> {
        let waypoints = lists.values().flatten().flat_map(|list| list.0.iter().copied());
        let sinks = problem.demands().iter().map(|demand| demand.to).chain(waypoints);
        let routes = Routes::new(problem.network(), |arc| problem.is_usable(arc).then(|| weights[arc]), sinks);
        let ids: Vec<DemandId> = problem.demands().ids().collect();
        let footprints = ids
            .par_iter()
            .with_min_len(2_000)
            .map_init(|| routes.clone(), |routes, &id| follow(problem, lists, routes, id));
        Ok(Self { problem, lists, intact: Loading::new(problem, footprints.collect::<Vec<_>>().into())?, routes })
    }

    /// The intact network's loading.
    pub fn intact(&self) -> &Loading<'a> {
        &self.intact
    }

    /// What `examine` makes of each of `states`, and of the demands that it moves, with their new footprints.
    pub fn in_states<T: Send>(
        &self,
        states: &[State],
        examine: impl Fn(&[(DemandId, Footprint)]) -> T + Sync,
    ) -> Vec<T> {
        let one = |routes: &mut Routes, state: &State| examine(&self.moved(routes, state));
        states.par_iter().with_min_len(8).map_init(|| self.routes.clone(), one).collect()
    }

    /// The demands that `state` moves, with their new footprints. The intact `routes` are left as they were.
    fn moved(&self, routes: &mut Routes, state: &State) -> Vec<(DemandId, Footprint)> {
        let network = self.problem.network();
        let down = || state.links.iter().flat_map(|&link| network.arcs_of(link));
        let hit = self.intact.demands_on(down().map(|&arc| network.arcs()[arc].resource));
        if hit.is_empty() {
            return Vec::new();
        }
        for &arc in down() {
            routes.set_weight(arc, None);
        }
        let moved = hit.into_iter().map(|id| (id, follow(self.problem, self.lists, routes, id))).collect();
        routes.undo();
        moved
    }

    /// Each resource's greatest load over the set, in each of `states`.
    pub fn loads(&self, states: &[State]) -> Result<Vec<Loads>, DesignError> {
        self.loads_until(states, &Stop::never())
    }

    /// The same, unless the `stop` comes while states are left, which is [`DesignError::Stopped`].
    pub fn loads_until(&self, states: &[State], stop: &Stop) -> Result<Vec<Loads>, DesignError> {
        let one = |routes: &mut Routes, state: &State| {
            if stop.is_due() { Err(DesignError::Stopped) } else { self.intact.after(&self.moved(routes, state)) }
        };
        states.par_iter().with_min_len(8).map_init(|| self.routes.clone(), one).collect()
    }

    /// Each resource's greatest load over the set and all the problem's states.
    pub fn needs(&self) -> Result<Loads, DesignError> {
        Ok(greatest(&self.loads(&self.problem.states())?))
    }

    /// The demands that have a path above their delay limit in the intact network.
    fn late(&self) -> Vec<DemandId> {
        let mut by_sink = BTreeMap::new();
        let is_late = |&id: &DemandId| {
            let Demand { from, to, .. } = self.problem.demands()[id];
            let delays = by_sink.entry(to).or_insert_with(|| slowest_delays(self.problem.network(), &self.routes, to));
            delays[from] > self.problem.delay_limit(id)
        };
        self.problem.delay_limited().filter(is_late).collect()
    }
}

fn greatest(loads: &[Loads]) -> Loads {
    loads[0].ids().map(|id| loads.iter().map(|loads| loads[id]).fold(0.0, f64::max)).collect()
}

/// The delay of each node's slowest path to `sink`, if it has a route.
pub fn slowest_delays(network: &Network, routes: &Routes, sink: NodeId) -> IdVec<NodeId, Option<f64>> {
    let distance = |node| Some((routes.distance(node, sink)?, node));
    let mut nearest_first: Vec<(u64, NodeId)> = network.nodes().ids().filter_map(distance).collect();
    nearest_first.sort_unstable();
    let mut delays = IdVec::filled(network.nodes().len(), None);
    for (_, node) in nearest_first {
        let through = |arc| network.link_of(arc).delay.unwrap_or(0.0) + delays[network.arcs()[arc].to].unwrap_or(0.0);
        delays[node] = Some(routes.hops(node, sink).map(through).fold(0.0, f64::max));
    }
    delays
}

/// A list is dropped if one of its waypoints is cut off, and its share goes straight.
fn follow(problem: &Problem, lists: &Lists, routes: &mut Routes, id: DemandId) -> Footprint {
    let Demand { from, to, .. } = problem.demands()[id];
    if from == to {
        return Footprint::default();
    }
    let (straight, mut shares) = ([(Vec::new(), 1.0)], Vec::new());
    for (waypoints, share) in lists.get(&id).map_or(&straight[..], Vec::as_slice) {
        let starts = std::iter::once(&from).chain(waypoints);
        let is_whole = starts.zip(waypoints.iter().chain([&to])).all(|(&a, &b)| routes.distance(a, b).is_some());
        let mut here = from;
        for &next in if is_whole { &waypoints[..] } else { &[] }.iter().chain([&to]) {
            routes.spread(here, next, |arc, part| shares.push((arc, share * part)));
            here = next;
        }
    }
    footprint(problem.network(), shares)
}

/// The capacities that the links' weights need. Nothing is left to choose.
pub(crate) fn solve(problem: &Problem, settings: &Settings, stop: &Stop) -> Result<Outcome, DesignError> {
    let (weights, lists) = (check_forwardable(problem, settings)?, Lists::new());
    let forwarding = Forwarding::new(problem, &weights, &lists)?;
    let is_routed =
        |(id, demand): (DemandId, &Demand)| demand.from == demand.to || !forwarding.intact.footprint(id).is_empty();
    if (!problem.demands().entries().all(is_routed) || problem.delay_limited().next().is_some())
        && let Err(stranded) = problem.cheapest_routes()?
    {
        return Ok(Outcome::Infeasible(stranded));
    }
    let late = forwarding.late();
    if !late.is_empty() {
        return Ok(Outcome::Infeasible(late));
    }
    let needs = greatest(&forwarding.loads_until(&problem.states(), stop)?);
    let objective = problem.value_of(&needs);
    Ok(Outcome::proven(
        Plan::new(needs, Routing::Forwarded(Forwarded::default()), objective),
        Bound::new(objective, Certificate::Forced),
    ))
}
