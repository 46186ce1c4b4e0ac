//! The best sequence of known paths, by dynamic programming over the periods.
//!
//! A period's cost depends only on its own path and the one before. So the least *total* that ends on a path is its
//! weight, plus the least over the paths before of their total and the *change* between the two.

use std::collections::BTreeSet;

use robnet_graph::{Path, ResourceId};
use robnet_lp::Stop;

use crate::{Plan, Problem};

/// With more different paths than this, the table of changes between them takes too long.
const MOST_PATHS: usize = 4096;

/// Some plan must consist of `paths`. `None` if they are too many, or the stop comes first.
pub(crate) fn best(problem: &Problem, mut paths: Vec<&Path>, stop: &Stop) -> Option<Plan> {
    paths.sort();
    paths.dedup();
    if paths.len() > MOST_PATHS {
        return None;
    }
    let resources: Vec<_> = paths.iter().map(|path| problem.resources(Some(path))).collect();
    let changes_to = |new| (!stop.is_due()).then(|| resources.iter().map(|old| change(problem, old, new)).collect());
    let changes: Vec<Vec<f64>> = resources.iter().map(changes_to).collect::<Option<_>>()?;

    let mut totals: Vec<f64> =
        paths.iter().map(|path| problem.breakdown(1, problem.installed(), path).total()).collect();
    let mut predecessors: Vec<Vec<usize>> = Vec::new();
    for period in 2..=problem.periods() {
        if stop.is_due() {
            return None;
        }
        let arrive = |(path, changes): (&&Path, &Vec<f64>)| {
            let (total, before) = least(totals.iter().zip(changes).map(|(total, change)| total + change));
            (total + path.length(|arc| problem.weight(period, arc)).unwrap_or(f64::INFINITY), before)
        };
        let (next, before) = paths.iter().zip(&changes).map(arrive).unzip();
        totals = next;
        predecessors.push(before);
    }
    let (_, mut position) = least(totals.into_iter());
    let mut chosen = vec![paths[position].clone()];
    for before in predecessors.iter().rev() {
        position = before[position];
        chosen.push(paths[position].clone());
    }
    Some(problem.plan(chosen.into_iter().rev().collect()))
}

/// What it costs to go from using the `old` resources to using the `new`.
fn change(problem: &Problem, old: &BTreeSet<ResourceId>, new: &BTreeSet<ResourceId>) -> f64 {
    let link = |resource: &ResourceId| problem.network().link_of_resource(*resource);
    let installs = new.difference(old).map(|resource| link(resource).install);
    installs.chain(old.difference(new).map(|resource| link(resource).uninstall)).sum()
}

/// The least of `costs`, and its position.
fn least(costs: impl Iterator<Item = f64>) -> (f64, usize) {
    costs.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).expect("a plan has paths")
}
