//! The checker of plans.
//!
//! It reads the problem's data and the plan, and nothing else: no polytope, no robust model, no
//! graph algorithm and no helper of [`Problem`] that a policy uses. Only the LP back ends are common.

mod adversary;
mod affine;
mod cuts;
mod fault;
mod load;
mod shares;

use rayon::prelude::*;
use robnet_graph::{IdVec, ResourceId};

use self::adversary::Adversary;
pub use self::fault::Fault;
use self::load::Load;
use crate::{DesignError, Objective, Plan, Problem, Routing, Traffic};

/// The relative error that is put down to rounding.
const TOLERANCE: f64 = 1e-6;

/// What the checker found.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// Everything that is wrong with the plan.
    pub faults: Vec<Fault>,
    /// Each resource's greatest load over the set; empty if the routing is too broken to have loads.
    pub loads: IdVec<ResourceId, f64>,
    /// The objective, recomputed from the plan's capacities.
    pub objective: f64,
}

impl Report {
    /// Whether the plan carries every matrix of the set and has the objective that it states.
    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }
}

/// Checks `plan` against `problem`, to a relative tolerance of 1e-6.
///
/// It confirms that each demand's routing is a flow within the demand's restrictions, maximises
/// each resource's load over the set, and recomputes the objective. Box, budget and scenario sets
/// are maximised in closed form, and the others by an LP. It does not judge optimality.
pub fn check(problem: &Problem, plan: &Plan) -> Result<Report, DesignError> {
    let network = problem.network();
    if plan.capacities.len() != network.resources().len() {
        return Ok(Report {
            faults: vec![Fault::Shape { what: "capacity per resource" }],
            loads: IdVec::default(),
            objective: f64::NAN,
        });
    }
    let adversary = Adversary::new(problem);
    let objective = objective_of(problem, plan);
    let mut faults = match &plan.routing {
        Routing::Static(routing) => shares::faults(problem, routing, &adversary)?,
        Routing::Affine(routing) => affine::faults(problem, routing, &adversary)?,
    };
    if !faults.is_empty() {
        return Ok(Report { faults, loads: IdVec::default(), objective });
    }

    let greatest =
        loads_of(problem, plan).par_iter().map(|load| adversary.greatest(load)).collect::<Result<Vec<f64>, _>>()?;
    let loads: IdVec<ResourceId, f64> = greatest.into();
    let dust = 1e-2 * loads.iter().copied().fold(0.0, f64::max);
    for (resource, &capacity) in plan.capacities.entries() {
        let load = loads[resource];
        let fits = capacity.is_finite() && capacity >= 0.0 && load - capacity <= TOLERANCE * load.max(dust);
        if !fits {
            faults.push(Fault::Overload { resource: fault::describe(network, resource), load, capacity });
        }
    }
    let agrees = objective.is_finite() && (objective - plan.objective).abs() <= TOLERANCE * objective;
    if !agrees {
        faults.push(Fault::Objective { stated: plan.objective, actual: objective });
    }
    Ok(Report { faults, loads, objective })
}

/// For each of `resources`, a matrix of the set under which `plan` loads it most.
///
/// # Panics
///
/// If the plan's routing has faults that [`check`] reports.
pub fn worst_traffic(problem: &Problem, plan: &Plan, resources: &[ResourceId]) -> Result<Vec<Traffic>, DesignError> {
    let (adversary, loads) = (Adversary::new(problem), loads_of(problem, plan));
    resources.par_iter().map(|resource| adversary.worst_matrix(&loads[resource.index()])).collect()
}

fn loads_of(problem: &Problem, plan: &Plan) -> Vec<Load> {
    match &plan.routing {
        Routing::Static(routing) => shares::loads(problem.network(), routing),
        Routing::Affine(routing) => affine::loads(problem.network(), routing),
    }
}

fn objective_of(problem: &Problem, plan: &Plan) -> f64 {
    let mut objective = 0.0;
    for (resource, &capacity) in plan.capacities.entries().filter(|(_, capacity)| **capacity != 0.0) {
        let link = problem.network().link_of_resource(resource);
        objective = match problem.objective() {
            Objective::Cost => objective + link.cost * capacity,
            Objective::Congestion => f64::max(objective, capacity / link.capacity.unwrap_or(0.0)),
        };
    }
    objective
}
