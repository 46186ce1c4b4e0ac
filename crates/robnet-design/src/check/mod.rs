//! The checker of plans.
//!
//! It reads the problem's data and the plan, and nothing else: no polytope, no robust model, no
//! graph algorithm and no helper of [`Problem`] that a policy uses. Only the LP back ends are common.

mod adversary;
mod affine;
mod bound;
mod choices;
mod corners;
mod cover;
mod cuts;
mod dynamic;
mod fault;
mod hoses;
mod judge;
mod load;
mod lp;
mod poles;
mod routable;
mod routes;
mod shares;
mod tolerance;
mod witness;
mod worst;

use rayon::prelude::*;
use robnet_graph::{IdVec, ResourceId};

use self::adversary::Adversary;
pub use self::bound::proven_bound;
pub use self::fault::Fault;
use self::load::Load;
use self::tolerance::TOLERANCE;
use self::worst::Worst;
use crate::{
    AffineRouting, DesignError, Objective, Plan, Problem, Proof, Routing, StaticRouting, Traffic, Uncertainty,
};

/// What the checker found.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// Everything that is wrong with the plan.
    pub faults: Vec<Fault>,
    /// Each resource's greatest load over the set; empty if the routing is too broken to have loads.
    /// Under dynamic routing they are those of the flows that the checker found, and where a static routing's tolls
    /// show that a load fits, it is the bound that they give.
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

/// Each resource's worst case, or the faults that leave the routing without loads.
type Examined = Result<Result<Vec<Worst>, Vec<Fault>>, DesignError>;

/// Checks `plan` against `problem`, to 1e-6 of each link's own capacity and each demand's own volume.
///
/// It confirms that each demand's routing is a flow within the demand's restrictions, maximises
/// each resource's load over the set, and recomputes the objective. Box, budget and scenario sets
/// are maximised in closed form, hose sets by a network simplex, and the others by an LP. A multi-static plan is checked region by
/// region, and a dynamic one vertex by vertex. The bound is [`proven_bound`]'s to judge.
pub fn check(problem: &Problem, plan: &Plan) -> Result<Report, DesignError> {
    let network = problem.network();
    if plan.capacities.len() != network.resources().len() {
        let faults = vec![Fault::Shape { what: "capacity per resource" }];
        return Ok(Report { faults, loads: IdVec::default(), objective: f64::NAN });
    }
    let objective = objective_of(problem, plan);
    let loads: IdVec<ResourceId, f64> = match (Examiner { problem, plan, explained: &[] }).routing(&plan.routing)? {
        Ok(worst) => worst.iter().map(|worst| worst.load).collect(),
        Err(faults) => return Ok(Report { faults, loads: IdVec::default(), objective }),
    };
    let mut faults = Vec::new();
    for (resource, &capacity) in plan.capacities.entries() {
        let load = loads[resource];
        let fits = capacity.is_finite() && capacity >= 0.0 && load <= capacity * (1.0 + TOLERANCE);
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
    let worst =
        Examiner { problem, plan, explained: resources }.routing(&plan.routing)?.expect("the routing has no faults");
    let any = || Adversary::new(problem).worst_matrix(&Load::default());
    resources.iter().map(|resource| worst[resource.index()].matrix.clone().map_or_else(any, Ok)).collect()
}

struct Examiner<'a> {
    problem: &'a Problem,
    plan: &'a Plan,
    /// The resources whose worst matrices are asked for.
    explained: &'a [ResourceId],
}

impl Examiner<'_> {
    fn routing(&self, routing: &Routing) -> Examined {
        let (problem, whole) = (self.problem, Adversary::new(self.problem));
        match routing {
            Routing::Static(routing) => self.shares(routing, &whole),
            Routing::Affine(routing) => self.flows(routing, &whole),
            Routing::Multipolar(routing) => match poles::fault(problem, routing)? {
                Some(fault) => Ok(Err(vec![fault])),
                None => self.flows(&routing.flows, &whole.mixing(&routing.poles)),
            },
            Routing::MultiStatic(routing) => {
                if let Some(fault) = cover::fault(problem, routing)? {
                    return Ok(Err(vec![fault]));
                }
                let parts = routing
                    .parts
                    .par_iter()
                    .map(|(region, routing)| self.shares(routing, &Adversary::new(problem).within(region)));
                let parts: Result<Vec<_>, _> = parts.collect::<Result<Vec<_>, _>>()?.into_iter().collect();
                Ok(parts.map(|parts| Worst::of_all(self.plan.capacities.len(), parts)))
            }
            Routing::Dynamic(routing) => match &routing.proof {
                Proof::Routing(routing) => self.routing(routing),
                Proof::Vertices { paths, envelope } => {
                    dynamic::worst(problem, paths, envelope, &self.allowed(), !self.explained.is_empty())
                }
                Proof::Installed => {
                    let free = problem
                        .demands()
                        .iter()
                        .all(|demand| demand.paths.is_none() && demand.links.is_none() && demand.max_hops.is_none());
                    if *problem.uncertainty() != Uncertainty::Routable || !free {
                        return Ok(Err(vec![Fault::Cover {
                            reason: "the installed capacities are known to carry only the routable set, on any routes"
                                .into(),
                        }]));
                    }
                    let installed = |id| Worst {
                        load: problem.network().link_of_resource(id).capacity.unwrap_or(0.0),
                        matrix: None,
                    };
                    Ok(Ok(self.plan.capacities.ids().map(installed).collect()))
                }
            },
        }
    }

    fn allowed(&self) -> IdVec<ResourceId, f64> {
        self.plan.capacities.iter().map(|capacity| capacity.max(0.0)).collect()
    }

    /// What the plan allows each resource: its capacity, or under congestion the plan's share of the installed one.
    fn rooms(&self) -> IdVec<ResourceId, f64> {
        let congestion = Some(objective_of(self.problem, self.plan)).filter(|value| value.is_finite()).unwrap_or(0.0);
        let room = |(resource, capacity): (ResourceId, &f64)| match self.problem.objective() {
            Objective::Cost => capacity.max(0.0),
            Objective::Congestion => {
                congestion * self.problem.network().link_of_resource(resource).capacity.unwrap_or(0.0)
            }
        };
        self.plan.capacities.entries().map(room).collect()
    }

    fn shares(&self, routing: &StaticRouting, adversary: &Adversary) -> Examined {
        match shares::faults(self.problem, routing, adversary)? {
            faults if faults.is_empty() => {
                let loads = shares::loads(self.problem, routing);
                // Tolls settle a load only if they show that it fits.
                let tolled = |resource: ResourceId| {
                    let tolls = routing.tolls.as_ref().filter(|_| adversary.routable.is_some())?.get(resource)?;
                    witness::tolled_load(self.problem, &loads[resource.index()].weights, tolls)
                        .filter(|&load| load <= self.plan.capacities[resource] * (1.0 + TOLERANCE))
                };
                self.worst(&loads, adversary, tolled).map(Ok)
            }
            faults => Ok(Err(faults)),
        }
    }

    fn flows(&self, routing: &AffineRouting, adversary: &Adversary) -> Examined {
        let rooms = self.rooms();
        let crossings = match affine::crossings(self.problem, routing, adversary, &rooms)? {
            Ok(crossings) => crossings,
            Err(faults) => return Ok(Err(faults)),
        };
        let loads: Vec<Load> = crossings.as_slice().par_iter().map(|legs| affine::load(legs)).collect();
        let mut worst = self.worst(&loads, adversary, |_| None)?;
        let mut faults = Vec::new();
        for ((resource, legs), worst) in crossings.entries().zip(&mut worst) {
            let (capacity, by_cost) = (self.plan.capacities[resource], self.problem.objective() == Objective::Cost);
            if (by_cost || worst.load <= rooms[resource])
                && affine::is_rounding(legs, worst.load - capacity, adversary)?
            {
                worst.load = capacity;
            }
            let spare = (capacity - worst.load).max(0.0) + TOLERANCE * rooms[resource];
            if let Some(amount) = affine::hidden_load(legs, spare, adversary)? {
                faults.push(Fault::Hidden { resource: fault::describe(self.problem.network(), resource), amount });
            }
        }
        Ok(if faults.is_empty() { Ok(worst) } else { Err(faults) })
    }

    /// `known` gives the loads that need no maximisation.
    fn worst(
        &self,
        loads: &[Load],
        adversary: &Adversary,
        known: impl Fn(ResourceId) -> Option<f64> + Sync,
    ) -> Result<Vec<Worst>, DesignError> {
        let worst = |(index, load): (usize, &Load)| {
            let resource = ResourceId::new(index);
            Ok(Worst {
                load: known(resource).map_or_else(|| adversary.greatest(load), Ok)?,
                matrix: self.explained.contains(&resource).then(|| adversary.worst_matrix(load)).transpose()?,
            })
        };
        loads.par_iter().enumerate().map(worst).collect()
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
