//! The instances under `fixtures`.

use std::path::PathBuf;

use anyhow::Result;
use robnet_design::{Objective, Problem, Uncertainty};
use robnet_formats::{Instance, ReadOptions};
use robnet_graph::{Demand, Demands};

/// The file of the backbone or small instance called `name`.
pub fn path(name: &str) -> PathBuf {
    let within = |folder: &str| crate::workspace::root().join("fixtures").join(folder).join(format!("{name}.json"));
    Some(within("backbones")).filter(|path| path.exists()).unwrap_or_else(|| within("small"))
}

/// The backbone or small instance called `name`.
pub fn instance(name: &str) -> Result<Instance> {
    Ok(Instance::read(&path(name), &ReadOptions::new())?.value)
}

/// The same with only its `count` largest demands, in their order.
pub fn largest_demands(name: &str, count: usize) -> Result<Instance> {
    let mut instance = instance(name)?;
    let mut ids: Vec<_> = instance.demands.ids().collect();
    ids.sort_by(|&a, &b| instance.demands[b].value.total_cmp(&instance.demands[a].value));
    ids.truncate(count);
    ids.sort();
    instance.demands = Demands::from_list(&instance.network, ids.into_iter().map(|id| instance.demands[id].clone()))?;
    Ok(instance)
}

/// The problem on `instance` in which each demand can rise by `deviation` times its value.
pub fn problem(instance: &Instance, set: Uncertainty, deviation: f64, objective: Objective) -> Result<Problem> {
    let deviating = |demand: &Demand| demand.clone().with_deviation(deviation * demand.value);
    let demands = Demands::from_list(&instance.network, instance.demands.iter().map(deviating))?;
    Ok(Problem::new(instance.network.clone(), demands, set, objective)?)
}

/// The instance that states `problem`, set and all.
pub fn instance_of(problem: &Problem) -> Instance {
    let mut instance = Instance::new("", problem.network().clone(), problem.demands().clone());
    instance.uncertainty = Some(problem.uncertainty().clone());
    instance
}

/// The weights problem of the fixture `name`.
pub fn weights_problem(name: &str) -> Result<robnet_uspr::Problem> {
    let Instance { network, demands, .. } = instance(name)?;
    Ok(robnet_uspr::Problem::new(network, demands)?)
}

/// The problem of `k` paths per demand of the fixture `name`.
pub fn disjoint_problem(name: &str, k: usize, max_hops: usize) -> Result<robnet_disjoint::Problem> {
    let Instance { network, demands, .. } = instance(name)?;
    Ok(robnet_disjoint::Problem::new(network, demands, k)?.with_max_hops(max_hops)?)
}

/// The migration of the first demand of the fixture `name`.
pub fn migration(name: &str) -> Result<robnet_rrct::Problem> {
    let instance = instance(name)?;
    let demand = &instance.demands.as_slice()[0];
    Ok(robnet_rrct::Problem::new(instance.network.clone(), demand.from, demand.to, instance.period_count())?)
}
