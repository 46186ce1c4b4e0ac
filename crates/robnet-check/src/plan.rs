//! The check of a plan: its routing, its loads, its capacities and its objective.

use rayon::prelude::*;
use robnet_graph::{IdVec, ResourceId};

use crate::adversary::Adversary;
use crate::error::CheckError;
use crate::fault::Fault;
use crate::filling::{Asked, explained};
use crate::load::Load;
use crate::tolerance::TOLERANCE;
use crate::worst::Worst;
use crate::{affine, counters, cover, dynamic, fault, poles, price, routes, shares, survival, timely, witness};
use robnet_core::Stop;
use robnet_graph::Path;
use robnet_model::cases::{self, ProofCase, RoutingCase};
use robnet_model::{AffineRouting, Objective, Plan, Routing, Statement, StaticRouting, Traffic, Uncertainty};
use robnet_model::{Survey, Total};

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
    /// The objective that those loads need, were capacity for sale in any amount.
    pub needed: f64,
    /// What each state does, if there are failures or the routing says what happens in one.
    pub survey: Option<Survey>,
    /// For each state of the survey, each resource's greatest load over the set, over the share of its capacity that it keeps.
    pub state_loads: Vec<IdVec<ResourceId, f64>>,
}

impl Report {
    fn broken(faults: Vec<Fault>, objective: f64) -> Self {
        Self { faults, loads: IdVec::default(), objective, needed: f64::NAN, survey: None, state_loads: Vec::new() }
    }

    /// Whether the plan carries every matrix of the set and has the objective that it states.
    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }
}

/// Each resource's worst case, or the faults that leave the routing without loads.
type Examined = Result<Result<Vec<Worst>, Vec<Fault>>, CheckError>;

/// Checks `plan` against `problem`, to 1e-6 of each link's own capacity and each demand's own volume.
///
/// It confirms that each demand's routing is a flow within the demand's restrictions and delay limit, maximises
/// each resource's load over the set, and recomputes the objective. Box, budget and scenario sets
/// are maximised in closed form, hose sets by a network simplex, and the others by an LP. A multi-static plan is checked region by
/// region, and a dynamic one vertex by vertex. With failures it lists the states anew, and checks each. The bound is [`proven_bound`](crate::proven_bound)'s to judge.
///
/// If the `stop` comes while states are left, that is [`CheckError::Stopped`].
pub fn check(problem: &Statement, plan: &Plan, stop: &Stop) -> Result<Report, CheckError> {
    let problem = &*counters::restated(problem, Some(&plan.routing))?;
    if let Some(report) = misshapen(problem, plan) {
        return Ok(report);
    }
    let examiner = Examiner { problem, plan, explained: &[] };
    let examined = match survival::applies(problem, &plan.routing) {
        true => survival::all(problem, &plan.routing, &examiner.allowed(), &plan.modules, stop)?
            .map(|all| (all.needs(), Some(all))),
        false => examiner.routing(&plan.routing)?.map(|worst| (worst.iter().map(|worst| worst.load).collect(), None)),
    };
    Ok(match examined {
        Ok((loads, survived)) => judged(problem, plan, loads, survived),
        Err(faults) => Report::broken(faults, price::of_plan(problem, plan)),
    })
}

/// The report of a plan whose form leaves nothing to examine.
pub(crate) fn misshapen(problem: &Statement, plan: &Plan) -> Option<Report> {
    let fault = if let Some(fault) = timely::missing_delay(problem) {
        fault
    } else if plan.capacities.len() != problem.network().resources().len() {
        Fault::Shape { what: "capacity per resource" }
    } else if needs_paths(problem)
        && !matches!(plan.routing, Routing::Static(_) | Routing::Rerouted(_) | Routing::Forwarded(_))
    {
        Fault::Shape { what: "path or next hop for all traffic, which exits, overloaded routers and bundles need" }
    } else {
        return None;
    };
    Some(Report::broken(vec![fault], f64::NAN))
}

/// Holds the capacities and the objective of `plan` to the `loads` that its routing was found to make.
pub(crate) fn judged(
    problem: &Statement,
    plan: &Plan,
    loads: IdVec<ResourceId, f64>,
    survived: Option<survival::Survived>,
) -> Report {
    let (network, objective) = (problem.network(), price::of_plan(problem, plan));
    let mut faults = price::module_faults(problem, plan, &loads);
    if !faults.is_empty() {
        return Report::broken(faults, objective);
    }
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
    let (survey, state_loads) =
        survived.map(|survived| survived.into_survey(&loads, &price::provided(problem, plan))).unzip();
    let needed = price::of_needs(problem, &loads);
    Report { faults, loads, objective, needed, survey, state_loads: state_loads.unwrap_or_default() }
}

fn needs_paths(problem: &Statement) -> bool {
    problem.failures.members
        || problem.network().nodes().iter().any(|node| node.overloaded)
        || problem.demands().iter().any(|demand| routes::has_exits(problem.network(), demand))
}

/// What a `routing` that is the same for every matrix does on the installed capacities, in each state.
///
/// It has no plan to pass or fail, so an overload is no fault. The report's `objective` is what the loads need.
pub fn check_routing(problem: &Statement, routing: &Routing) -> Result<Report, CheckError> {
    let problem = &*counters::restated(problem, Some(routing))?;
    let resources = problem.network().resources();
    let installed = resources.ids().map(|id| problem.network().link_of_resource(id).capacity.unwrap_or(0.0)).collect();
    let survived = match survival::all(problem, routing, &installed, &[], &Stop::never())? {
        Ok(survived) => survived,
        Err(faults) => return Ok(Report::broken(faults, f64::NAN)),
    };
    let loads = survived.needs();
    let (survey, state_loads) = survived.into_survey(&loads, &installed);
    let needed = price::of_needs(problem, &loads);
    Ok(Report { faults: Vec::new(), loads, objective: needed, needed, survey: Some(survey), state_loads })
}

/// For each of `resources`, a matrix of the set under which `plan` loads it most, in the state that is worst for it.
///
/// # Panics
///
/// If the plan's routing has faults that [`check`] reports.
pub fn worst_traffic(problem: &Statement, plan: &Plan, resources: &[ResourceId]) -> Result<Vec<Traffic>, CheckError> {
    let problem = &*counters::restated(problem, Some(&plan.routing))?;
    if survival::applies(problem, &plan.routing) {
        let survey = check(problem, plan, &Stop::never())?.survey.expect("the routing has no faults");
        let asked: Vec<_> =
            resources.iter().map(|&id| Asked::in_case(id, &survey.harms[survey.worst_states[id]])).collect();
        if let Some(matrices) = explained(problem, &plan.routing, &asked, |_, matrix| matrix)? {
            return Ok(matrices);
        }
    }
    let worst =
        Examiner { problem, plan, explained: resources }.routing(&plan.routing)?.expect("the routing has no faults");
    let any = || Adversary::new(problem).worst_matrix(&Load::default());
    resources.iter().map(|resource| worst[resource.index()].matrix.clone().map_or_else(any, Ok)).collect()
}

struct Examiner<'a> {
    problem: &'a Statement,
    plan: &'a Plan,
    /// The resources whose worst matrices are asked for.
    explained: &'a [ResourceId],
}

impl Examiner<'_> {
    fn routing(&self, routing: &Routing) -> Examined {
        let (problem, whole) = (self.problem, Adversary::new(self.problem));
        match cases::routing(routing) {
            RoutingCase::Static(routing) => self.shares(routing, &whole),
            RoutingCase::Rerouted(_) | RoutingCase::Protected(_) | RoutingCase::Forwarded(_) => {
                unreachable!("they are examined state by state")
            }
            RoutingCase::Affine(_) | RoutingCase::Multipolar(_) if timely::any_binds(problem) => {
                Examiner { problem: &timely::as_given_paths(problem)?, ..*self }.routing(routing)
            }
            RoutingCase::Affine(routing) => self.flows(routing, &whole),
            RoutingCase::Multipolar(routing) => match poles::fault(problem, routing)? {
                Some(fault) => Ok(Err(vec![fault])),
                None => self.flows(&routing.flows, &whole.mixing(&routing.poles)),
            },
            RoutingCase::MultiStatic(routing) => {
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
            RoutingCase::Dynamic(routing) => match cases::proof(&routing.proof) {
                ProofCase::Routing(routing) => self.routing(routing),
                ProofCase::Vertices { paths, envelope } => {
                    let delay = |path: &Path| timely::delay_of(problem.network(), path.arcs());
                    let slowest = paths.iter().map(|paths| paths.iter().map(delay).fold(0.0, f64::max));
                    let mut delays = problem.demands().iter().zip(slowest);
                    if let Some(fault) = delays.find_map(|(demand, delay)| timely::fault(problem, demand, delay)) {
                        return Ok(Err(vec![fault]));
                    }
                    dynamic::worst(problem, paths, envelope, &[], &self.allowed(), !self.explained.is_empty())
                }
                ProofCase::Installed => {
                    let free = !problem.demands().iter().any(routes::is_restricted) && !timely::any_binds(problem);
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
        let congestion = Some(price::of_plan(self.problem, self.plan)).filter(|value| value.is_finite()).unwrap_or(0.0);
        let room = |(resource, capacity): (ResourceId, &f64)| match self.problem.objective.total() {
            Total::Sum => capacity.max(0.0),
            Total::Greatest => congestion * self.problem.network().link_of_resource(resource).capacity.unwrap_or(0.0),
        };
        self.plan.capacities.entries().map(room).collect()
    }

    fn shares(&self, routing: &StaticRouting, adversary: &Adversary) -> Examined {
        match shares::faults(self.problem, routing, adversary, &[])? {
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
            let (capacity, by_cost) = (self.plan.capacities[resource], self.problem.objective == Objective::Cost);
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
    ) -> Result<Vec<Worst>, CheckError> {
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
