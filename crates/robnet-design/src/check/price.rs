//! What a plan buys, and what that costs.

use robnet_graph::{IdVec, LinkId, ResourceId};

use super::fault::{self, Fault};
use super::tolerance::TOLERANCE;
use crate::{Buying, Objective, Plan, Problem};

/// The capacity that a link has without paying.
fn free(problem: &Problem, link: LinkId) -> f64 {
    let link = &problem.network().links()[link];
    if problem.supply().buying == Buying::Anew || link.stand_in { 0.0 } else { link.capacity.unwrap_or(0.0) }
}

fn link_of(problem: &Problem, resource: ResourceId) -> LinkId {
    problem.network().arcs()[problem.network().resources()[resource][0]].link
}

/// The load that `resource` may carry without paying.
pub(super) fn free_load(problem: &Problem, resource: ResourceId) -> f64 {
    problem.supply().max_utilization * free(problem, link_of(problem, resource))
}

/// The objective when each resource must carry its entry of `needs`, and any amount can be bought.
pub(super) fn of_needs(problem: &Problem, needs: &IdVec<ResourceId, f64>) -> f64 {
    let mut objective = 0.0;
    for (resource, &need) in needs.entries().filter(|(_, need)| **need != 0.0) {
        let link = problem.network().link_of_resource(resource);
        objective = match problem.objective() {
            Objective::Cost if need <= free_load(problem, resource) => objective,
            Objective::Cost => {
                objective + link.cost * (need - free_load(problem, resource)) / problem.supply().max_utilization
            }
            Objective::Congestion => f64::max(objective, need / link.capacity.unwrap_or(0.0)),
        };
    }
    objective
}

/// The objective of `plan`, from its capacities or its modules.
pub(super) fn of_plan(problem: &Problem, plan: &Plan) -> f64 {
    if problem.supply().buying != Buying::Modules {
        return of_needs(problem, &plan.capacities);
    }
    let is_opened = |&(id, _): &(LinkId, _)| {
        problem.supply().setup_costs
            && free(problem, id) == 0.0
            && plan.modules.iter().any(|bought| bought.link == id && bought.count > 0)
    };
    let setups = problem.network().links().entries().filter(is_opened).map(|(_, link)| link.setup_cost);
    plan.modules
        .iter()
        .map(|bought| bought.cost * bought.count as f64)
        .chain(setups)
        .fold(0.0, |total, part| total + part)
}

/// Modules that are not on offer, and `loads` that do not fit in what is then installed.
pub(super) fn module_faults(problem: &Problem, plan: &Plan, loads: &IdVec<ResourceId, f64>) -> Vec<Fault> {
    let (network, by_modules) = (problem.network(), problem.supply().buying == Buying::Modules);
    if !plan.modules.iter().all(|bought| by_modules && network.links().get(bought.link).is_some()) {
        return vec![Fault::Shape { what: "link of a design in modules per purchase" }];
    }
    let (mut faults, mut installed): (_, IdVec<LinkId, f64>) =
        (Vec::new(), network.links().ids().map(|id| free(problem, id)).collect());
    for bought in &plan.modules {
        let link = &network.links()[bought.link];
        if !link.modules.iter().any(|module| (module.capacity, module.cost) == (bought.capacity, bought.cost)) {
            let problem = format!("it offers no module of {} at {}", bought.capacity, bought.cost);
            faults.push(Fault::Module { link: link.name.clone(), problem });
        }
        installed[bought.link] += bought.capacity * bought.count as f64;
    }
    for (resource, &load) in loads.entries().filter(|_| by_modules) {
        let (load, capacity) = (
            load.max(plan.capacities[resource]),
            problem.supply().max_utilization * installed[link_of(problem, resource)],
        );
        if load > capacity * (1.0 + TOLERANCE) {
            faults.push(Fault::Overload { resource: fault::describe(network, resource), load, capacity });
        }
    }
    faults
}
