//! From a plan and one traffic matrix to paths and loads.
//!
//! Each policy gives a demand's paths with amounts in the right proportions:
//!
//! | policy | its amounts | file |
//! | --- | --- | --- |
//! | static | the plan's shares | |
//! | rerouted, protected, forwarded | the shares in the state | in `robnet-evaluate` |
//! | affine | a maximum flow within the *rooms* that the plan's rules give the legs | `rooms` |
//! | multi-static | the *mix* of the routings whose regions' matrices cover the traffic | `mixing` |
//! | multipolar | the mix of the poles that covers it, and then as affine | `mixing` |
//! | dynamic | an LP over the plan's paths, or over paths that fit the installed capacities | `send`, `detours` |
//!
//! The paths are then *filled*: scaled so that they carry the demand's volume exactly. So all traffic is sent even from
//! outside the set, and what that costs shows as loads above the plan's *limits*.

mod detours;
mod mixing;
mod rooms;
mod send;

use robnet_graph::{Demand, DemandId, IdVec, Path, ResourceId};

use self::send::{Flows, send};
use crate::cases::{self, ProofCase, RoutingCase};
use crate::{AffineRouting, DesignError, Objective, Plan, Problem, Routing, State, Traffic};

/// A load that is above a resource's own limit by less than this share is rounding.
const TOLERANCE: f64 = 1e-5;

/// A matrix is in the set if its demands are outside by no more than this in all, each as a share of its own size.
const OUTSIDE: f64 = 1e-7;

/// A volume that is above its nominal value by less than this share has not risen.
const UNCHANGED: f64 = 1e-9;

/// Where an LP or a maximum flow has chosen the amounts, a path with less than this share of its demand is its dust.
const DUST: f64 = 1e-7;

/// One matrix as a plan sends it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Routed {
    /// Each demand's paths with their amounts, which sum to its volume.
    pub paths: IdVec<DemandId, Vec<(Path, f64)>>,
    /// What each resource then carries.
    pub loads: IdVec<ResourceId, f64>,
    /// What the plan allows each resource: its capacity, or under congestion the plan's share of the installed one.
    pub limits: IdVec<ResourceId, f64>,
    /// The resources that carry more than that.
    pub overflowing: Vec<ResourceId>,
    /// The demands that have traffic and no route at all.
    pub stranded: Vec<DemandId>,
    /// The demands that have traffic, and a route only while the network is intact.
    pub cut_off: Vec<DemandId>,
    /// How much traffic must be added or removed in all to reach the plan's set; zero inside it.
    pub distance: f64,
    /// Whether the matrix is in the set, or is known to be nowhere above one that is.
    pub covered: bool,
    /// The weight of each routing of a multi-static plan, or of each pole of a multipolar one.
    pub mix: Vec<f64>,
}

impl Routed {
    /// Lowers the limits to the installed capacities. A plan of least congestion allows more if it is overloaded itself.
    pub fn hold_to_installed(&mut self, problem: &Problem) {
        if problem.objective() == Objective::Congestion {
            for (id, limit) in problem.network().resources().ids().zip(self.limits.iter_mut()) {
                *limit = limit.min(problem.network().link_of_resource(id).capacity.unwrap_or(0.0));
            }
            self.overflowing = overflowing(&self.loads, &self.limits);
        }
    }

    /// Adds `amount` of traffic on `path`, for which the plan has no demand.
    pub fn add(&mut self, problem: &Problem, path: &Path, amount: f64) {
        for &arc in path.arcs().iter() {
            self.loads[problem.network().arcs()[arc].resource] += amount;
        }
        self.distance += amount;
        self.covered = self.covered && amount == 0.0;
        self.overflowing = overflowing(&self.loads, &self.limits);
    }
}

fn overflowing(loads: &IdVec<ResourceId, f64>, limits: &IdVec<ResourceId, f64>) -> Vec<ResourceId> {
    loads.ids().filter(|&id| loads[id] > limits[id] * (1.0 + TOLERANCE)).collect()
}

/// Whether `traffic` is nowhere above some matrix of a set that rises from the demands' values.
fn is_dominated(problem: &Problem, traffic: &Traffic) -> bool {
    let Some(budget) = problem.traffic().budget() else { return false };
    let volumes = traffic.iter().zip(&budget.least).zip(&budget.rises);
    // Where nothing rises any more, the least volumes are the peaks, and get the tolerance of a level.
    let slack = if budget.gamma == 0.0 { OUTSIDE } else { UNCHANGED };
    let risen = volumes.filter(|((volume, least), _)| **volume > **least * (1.0 + slack));
    let mut levels = risen.map(|((volume, least), rise)| (volume - least) / rise);
    levels.clone().sum::<f64>() <= budget.gamma + OUTSIDE && levels.all(|level| level <= 1.0 + OUTSIDE)
}

/// The least traffic to add or remove to get `traffic` into the set.
fn distance(problem: &Problem, traffic: &Traffic) -> Result<f64, DesignError> {
    // These sets say nothing of a demand from a node to itself.
    let counted = |(demand, &volume): (&Demand, &f64)| match demand.from == demand.to {
        true if problem.hoses().is_some() => 0.0,
        true if problem.traffic().maximum_flows().is_some() => demand.value,
        _ => volume,
    };
    let volumes: Vec<f64> = problem.demands().iter().zip(traffic).map(counted).collect();
    let relative = problem.set().nearest_relative(&volumes)?;
    if relative.distance <= OUTSIDE {
        return Ok(0.0);
    }
    // A small demand's miss can be lost beside the large ones, and then the way found above is the shortest known.
    let found = relative.point.iter().zip(&volumes).map(|(a, b)| (a - b).abs()).sum::<f64>();
    Ok(Some(problem.set().nearest(&volumes)?.distance.min(found)).filter(|&least| least > 0.0).unwrap_or(found))
}

/// Each demand's paths and their shares in `state`, as [`robnet_evaluate::paths_in`] says.
pub fn paths_in(problem: &Problem, routing: &Routing, state: &State) -> Option<IdVec<DemandId, Vec<(Path, f64)>>> {
    robnet_evaluate::paths_in(problem.statement(), routing, state)
}

/// Sends `traffic` as `plan` says.
///
/// An affine plan reserves room for each commodity. A maximum flow within that room, split into
/// paths, is a true flow per demand even if the reservations are aggregated or not conserved.
/// A multi-static or multipolar plan first finds its mix by an LP, and a dynamic plan its whole flow.
/// Outside the set the room may not suffice: a demand's paths are then scaled up to its volume,
/// and one without any takes its cheapest route.
///
/// # Panics
///
/// If the plan's routing has faults that [`check`](crate::check) reports.
pub fn route(problem: &Problem, plan: &Plan, traffic: &Traffic) -> Result<Routed, DesignError> {
    route_in(problem, plan, traffic, &State::exactly("", []))
}

/// The same as [`route`] in a failure `state`, which need not be one that the plan was built for.
///
/// Affine, multi-static and multipolar plans say nothing of failures, and are refused in any but the intact state.
pub fn route_in(problem: &Problem, plan: &Plan, traffic: &Traffic, state: &State) -> Result<Routed, DesignError> {
    let network = problem.network();
    robnet_sets::check_traffic(problem.demands(), "the traffic", traffic)?;
    let distance = distance(problem, traffic)?;

    let provided = problem.provided(plan);
    let limit = |resource| match problem.objective() {
        Objective::Cost => problem.supply().max_utilization * provided[resource],
        _ => plan.objective * provided[resource],
    };
    let limits: IdVec<ResourceId, f64> = plan.capacities.ids().map(limit).collect();
    let fixed = paths_in(problem, &plan.routing, state);
    let is_fixed = fixed.is_some();
    let (mix, mut paths) =
        fixed.map_or_else(|| follow(problem, plan, &plan.routing, traffic, state), |paths| Ok((Vec::new(), paths)))?;
    let (mut stranded, mut cut_off) = (Vec::new(), Vec::new());
    for ((id, demand), paths) in problem.demands().entries().zip(paths.iter_mut()) {
        let is_forwarded = matches!(plan.routing, Routing::Forwarded(_));
        if is_fixed && (is_forwarded || !paths.is_empty() || !state.links.is_empty()) && demand.from != demand.to {
            for path in paths.iter_mut() {
                path.1 *= traffic[id];
            }
            paths.retain(|path| path.1 > 0.0);
        } else {
            fill(problem, state, id, traffic[id], paths);
        }
        if paths.is_empty() && traffic[id] > 0.0 {
            let has_route = problem.is_drained_off(id) || problem.cheapest_route(id).is_some();
            if has_route { &mut cut_off } else { &mut stranded }.push(id);
        }
    }
    let mut loads = IdVec::filled(network.resources().len(), 0.0);
    for (path, amount) in paths.iter().flatten() {
        for &arc in path.arcs().iter() {
            loads[network.arcs()[arc].resource] += amount;
        }
    }
    let overflowing = overflowing(&loads, &limits);
    Ok(Routed {
        covered: distance == 0.0 || is_dominated(problem, traffic),
        paths,
        loads,
        limits,
        overflowing,
        stranded,
        cut_off,
        distance,
        mix,
    })
}

/// The mix, and each demand's paths with amounts that are in the right proportions.
fn follow(
    problem: &Problem,
    plan: &Plan,
    routing: &Routing,
    traffic: &Traffic,
    state: &State,
) -> Result<(Vec<f64>, Flows), DesignError> {
    let capacities = &plan.capacities;
    let is_whole = |path: &&Path| path.arcs().iter().all(|&arc| problem.is_up(state, arc));
    let on = |paths: &IdVec<DemandId, Vec<Path>>| {
        let open = |(id, paths): (DemandId, &Vec<Path>)| {
            let limit = problem.delay_limit(id).filter(|_| state.links.is_empty());
            let delay = |path: &Path| path.length(|arc| problem.network().link_of(arc).delay);
            let is_timely = |path: &&Path| limit.is_none_or(|limit| delay(path) <= Some(limit));
            paths.iter().filter(is_whole).filter(is_timely).cloned().collect()
        };
        let whole = paths.entries().map(open).collect();
        send(problem, &whole, capacities, traffic)
    };
    let within_rooms = |routing: &AffineRouting, traffic: &Traffic, weights: Vec<f64>| {
        let mut paths = Flows::filled(traffic.len(), Vec::new());
        for commodity in routing.commodities.iter() {
            rooms::split(problem, commodity, traffic, &weights, &mut paths);
        }
        (weights, paths)
    };
    Ok(match cases::routing(routing) {
        RoutingCase::Static(_) | RoutingCase::Rerouted(_) | RoutingCase::Protected(_) | RoutingCase::Forwarded(_) => {
            return Err(DesignError::Mismatch { place: "the routing".into(), reason: "a link has no weight above 0" });
        }
        RoutingCase::Affine(_) | RoutingCase::MultiStatic(_) | RoutingCase::Multipolar(_)
            if !state.links.is_empty() =>
        {
            return Err(DesignError::Unserved { what: "an affine, multi-static or multipolar plan", case: "failures" });
        }
        RoutingCase::Affine(routing) => within_rooms(routing, traffic, Vec::new()),
        RoutingCase::MultiStatic(routing) => mixing::routings(problem, routing, traffic)?,
        RoutingCase::Multipolar(routing) => {
            let (weights, mixed) = mixing::poles(problem, routing, traffic)?;
            within_rooms(&routing.flows, &mixed, weights)
        }
        RoutingCase::Dynamic(routing) => match cases::proof(&routing.proof) {
            ProofCase::Routing(routing) => follow(problem, plan, routing, traffic, state)?,
            ProofCase::Vertices { paths, .. } => (Vec::new(), on(paths)?),
            ProofCase::Installed => (Vec::new(), on(&detours::paths(problem, traffic)?)?),
        },
    })
}

/// Scales `paths` so that they carry `volume`. A demand without any takes its cheapest route, if `state` leaves it one.
fn fill(problem: &Problem, state: &State, id: DemandId, volume: f64, paths: &mut Vec<(Path, f64)>) {
    let total = |paths: &[(Path, f64)]| paths.iter().map(|path| path.1).sum::<f64>();
    let (least, demand) = (DUST * total(paths), &problem.demands()[id]);
    paths.retain(|path| volume > 0.0 && path.1 > least && demand.from != demand.to);
    if paths.is_empty() && volume > 0.0 {
        let length =
            |arc| problem.is_up(state, arc).then(|| problem.unit_price(problem.network().arcs()[arc].resource));
        let route = match state.links[..] {
            [] => problem.shortest_route(id, length),
            _ => demand.shortest_route(problem.network(), length),
        };
        paths.extend(route.map(|route| (route.1, 1.0)));
    }
    let total = total(paths);
    for path in paths.iter_mut() {
        path.1 = path.1 / total * volume;
    }
}
