//! The loads that routers make in every state.
//!
//! A failure only lengthens paths, so a demand that did not cross it keeps its routes. Only the others are followed again.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_columns::{Footprint, Loading, Loads, footprint};
use robnet_design::{
    Bound, Certificate, DesignError, Forwarded, Outcome, Plan, Problem, Routing, Settings, State, Uncertainty,
};
use robnet_graph::{ArcId, Demand, DemandId, IdVec, NodeId};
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
        let network = self.problem.network();
        let one = |routes: &mut Routes, state: &State| {
            let down = || state.links.iter().flat_map(|&link| network.arcs_of(link));
            let hit = self.intact.demands_on(down().map(|&arc| network.arcs()[arc].resource));
            down().filter(|_| !hit.is_empty()).for_each(|&arc| routes.set_weight(arc, None));
            let moved: Vec<_> = hit.into_iter().map(|id| (id, follow(self.problem, self.lists, routes, id))).collect();
            routes.undo();
            examine(&moved)
        };
        states.par_iter().with_min_len(8).map_init(|| self.routes.clone(), one).collect()
    }

    /// Each resource's greatest load over the set, in each of `states`.
    pub fn loads(&self, states: &[State]) -> Result<Vec<Loads>, DesignError> {
        self.in_states(states, |moved| self.intact.after(moved)).into_iter().collect()
    }

    /// Each resource's greatest load over the set and all the problem's states.
    pub fn needs(&self) -> Result<Loads, DesignError> {
        let loads = self.loads(&self.problem.states())?;
        Ok(loads[0].ids().map(|id| loads.iter().map(|loads| loads[id]).fold(0.0, f64::max)).collect())
    }
}

/// A waypoint that cannot be reached, or that does not reach the sink, is skipped.
fn follow(problem: &Problem, lists: &Lists, routes: &mut Routes, id: DemandId) -> Footprint {
    let (Demand { from, to, .. }, straight, mut shares) = (&problem.demands()[id], [(Vec::new(), 1.0)], Vec::new());
    for (waypoints, share) in lists.get(&id).map_or(&straight[..], Vec::as_slice).iter().filter(|_| from != to) {
        let mut here = *from;
        for &next in waypoints.iter().chain([to]) {
            if routes.distance(next, *to).is_some()
                && routes.spread(here, next, |arc, part| shares.push((arc, share * part)))
            {
                here = next;
            }
        }
    }
    footprint(problem.network(), shares)
}

/// The capacities that the links' weights need. Nothing is left to choose.
pub(crate) fn solve(problem: &Problem, settings: &Settings) -> Result<Outcome, DesignError> {
    let (weights, lists) = (check_forwardable(problem, settings)?, Lists::new());
    let forwarding = Forwarding::new(problem, &weights, &lists)?;
    let is_routed =
        |(id, demand): (DemandId, &Demand)| demand.from == demand.to || !forwarding.intact.footprint(id).is_empty();
    if !problem.demands().entries().all(is_routed)
        && let Err(stranded) = problem.cheapest_routes()?
    {
        return Ok(Outcome::Infeasible(stranded));
    }
    let needs = forwarding.needs()?;
    let objective = problem.value_of(&needs);
    Ok(Outcome::proven(
        Plan::new(needs, Routing::Forwarded(Forwarded::default()), objective),
        Bound::new(objective, Certificate::Forced),
    ))
}
