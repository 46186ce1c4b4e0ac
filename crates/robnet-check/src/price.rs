//! What a plan buys, and what that costs.

use robnet_graph::{IdVec, LinkId, ResourceId};

use crate::fault::{self, Fault};
use crate::tolerance::TOLERANCE;
use robnet_model::{Buying, Objective, Plan, Statement, Total};

/// The capacity that a link has without paying.
fn free(problem: &Statement, link: LinkId) -> f64 {
    let link = &problem.network().links()[link];
    if problem.supply.buying == Buying::Anew || link.stand_in { 0.0 } else { link.capacity.unwrap_or(0.0) }
}

fn link_of(problem: &Statement, resource: ResourceId) -> LinkId {
    problem.network().arcs()[problem.network().resources()[resource][0]].link
}

/// The load that `resource` may carry without paying.
pub(crate) fn free_load(problem: &Statement, resource: ResourceId) -> f64 {
    problem.supply.max_utilization * free(problem, link_of(problem, resource))
}

/// The objective when each resource must carry its entry of `needs`, and any amount can be bought.
pub(crate) fn of_needs(problem: &Statement, needs: &IdVec<ResourceId, f64>) -> f64 {
    let mut objective = 0.0;
    for (resource, &need) in needs.entries().filter(|(_, need)| **need != 0.0) {
        let link = problem.network().link_of_resource(resource);
        objective = match problem.objective.total() {
            Total::Sum if need <= free_load(problem, resource) => objective,
            Total::Sum => {
                objective + link.cost * (need - free_load(problem, resource)) / problem.supply.max_utilization
            }
            Total::Greatest => f64::max(objective, need / link.capacity.unwrap_or(0.0)),
        };
    }
    objective
}

/// The objective of `plan`, from its capacities or its modules.
pub(crate) fn of_plan(problem: &Statement, plan: &Plan) -> f64 {
    if problem.supply.buying != Buying::Modules {
        return of_needs(problem, &plan.capacities);
    } else if problem.objective == Objective::Cost {
        return spend(problem, plan);
    } else if plan.modules.iter().any(|bought| problem.network().links().get(bought.link).is_none()) {
        return f64::NAN;
    }
    let loaded = plan.capacities.iter().zip(provided(problem, plan)).filter(|(need, _)| **need != 0.0);
    loaded.map(|(need, capacity)| need / capacity).fold(0.0, f64::max)
}

/// The price of the modules of `plan`, and of opening their links.
fn spend(problem: &Statement, plan: &Plan) -> f64 {
    let is_opened = |&(id, _): &(LinkId, _)| {
        problem.supply.setup_costs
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

/// The capacity that each resource has once `plan` is carried out. Its modules must be on links of the network.
pub(crate) fn provided(problem: &Statement, plan: &Plan) -> IdVec<ResourceId, f64> {
    let mut bought = IdVec::<LinkId, f64>::filled(problem.network().links().len(), 0.0);
    for purchase in &plan.modules {
        bought[purchase.link] += purchase.capacity * purchase.count as f64;
    }
    let of_resource = |(resource, &need): (ResourceId, &f64)| {
        let link = link_of(problem, resource);
        if problem.supply.buying == Buying::Modules {
            free(problem, link) + bought[link]
        } else if problem.objective == Objective::Congestion {
            problem.network().links()[link].capacity.unwrap_or(0.0)
        } else {
            free(problem, link) + (need - free_load(problem, resource)).max(0.0) / problem.supply.max_utilization
        }
    };
    plan.capacities.entries().map(of_resource).collect()
}

/// Modules that are not on offer or cost too much, and `loads` that do not fit in what is then installed.
pub(crate) fn module_faults(problem: &Statement, plan: &Plan, loads: &IdVec<ResourceId, f64>) -> Vec<Fault> {
    let (network, by_modules) = (problem.network(), problem.supply.buying == Buying::Modules);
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
    if let Some(most) = problem.supply.max_spend.filter(|most| spend(problem, plan) > most * (1.0 + 1e-9)) {
        faults.push(Fault::Overspend { spend: spend(problem, plan), most });
    }
    for (resource, &load) in loads.entries().filter(|_| by_modules && problem.objective == Objective::Cost) {
        let load = load.max(plan.capacities[resource]);
        let capacity = problem.supply.max_utilization * installed[link_of(problem, resource)];
        if load > capacity * (1.0 + TOLERANCE) {
            faults.push(Fault::Overload { resource: fault::describe(network, resource), load, capacity });
        }
    }
    faults
}
