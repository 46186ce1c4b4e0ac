//! The problem that an answer answers, from the plan's instance alone.

use anyhow::{Context, Result};
use robnet_disjoint::Disjointness;
use robnet_formats::{DisjointAnswer, Instance, MigrateAnswer, WeightsAnswer};

pub fn weights(instance: &Instance, answer: &WeightsAnswer) -> Result<robnet_uspr::Problem> {
    let problem =
        robnet_uspr::Problem::new(instance.network.clone(), instance.demands.clone())?.with_symmetry(answer.symmetric);
    Ok(match answer.max_changes {
        Some(count) => problem.with_max_changes(count)?,
        None => problem,
    })
}

pub fn disjoint(instance: &Instance, answer: &DisjointAnswer) -> Result<robnet_disjoint::Problem> {
    let disjointness = if answer.node_disjoint { Disjointness::Nodes } else { Disjointness::Links };
    let problem = robnet_disjoint::Problem::new(instance.network.clone(), instance.demands.clone(), answer.k)?
        .with_disjointness(disjointness);
    Ok(answer.max_hops.into_iter().try_fold(problem, robnet_disjoint::Problem::with_max_hops)?)
}

pub fn migration(instance: &Instance, answer: &MigrateAnswer) -> Result<robnet_rrct::Problem> {
    let demand = instance.demands.as_slice().first().context("it lists no demands")?;
    let problem = robnet_rrct::Problem::of_demand(instance.network.clone(), demand, instance.period_count())?;
    Ok(answer.installed.clone().into_iter().try_fold(problem, robnet_rrct::Problem::with_installed)?)
}
