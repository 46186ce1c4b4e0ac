//! The check of a dynamic routing by vertices: each must have a flow on the plan's paths.

use rayon::prelude::*;
use robnet_graph::{DemandId, IdVec, Path, ResourceId};
use robnet_lp::{Expr, Model, Var, sum};

use super::adversary::solve;
use super::{Fault, Worst, corners, shares};
use crate::{DesignError, Halfspace, Problem, Traffic};

/// Neighbouring corners are alike, so a run of this many tries the shares that served the last one.
const RUN: usize = 64;

type Shares = IdVec<DemandId, Vec<f64>>;

pub(super) fn worst(
    problem: &Problem,
    paths: &IdVec<DemandId, Vec<Path>>,
    envelope: &[Halfspace],
    capacities: &IdVec<ResourceId, f64>,
    with_matrices: bool,
) -> Result<Result<Vec<Worst>, Vec<Fault>>, DesignError> {
    if paths.len() != problem.demands().len() {
        return Ok(Err(vec![Fault::Shape { what: "list of paths per demand" }]));
    }
    let corners = match corners::of(problem, envelope, false)? {
        Ok(corners) => corners,
        Err(fault) => return Ok(Err(vec![fault])),
    };
    let mut faults = Vec::new();
    for ((id, demand), paths) in problem.demands().entries().zip(paths) {
        for (number, path) in (1..).zip(paths) {
            let problem = shares::path_problem(problem.network(), demand, path);
            faults.extend(problem.map(|problem| Fault::Path { demand: demand.name.clone(), number, problem }));
        }
        if paths.is_empty() && corners.iter().any(|corner| corner[id] > 0.0) {
            faults.push(Fault::Shares { demand: demand.name.clone(), total: 0.0 });
        }
    }
    if !faults.is_empty() {
        return Ok(Err(faults));
    }

    let loads_of = |shares: &Shares, corner: &Traffic| {
        let mut loads = IdVec::<ResourceId, f64>::filled(capacities.len(), 0.0);
        for ((paths, shares), volume) in paths.iter().zip(shares).zip(corner) {
            for (path, share) in paths.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
                path.arcs().iter().for_each(|&arc| loads[problem.network().arcs()[arc].resource] += share * volume);
            }
        }
        loads
    };
    let serve = |run: &[Traffic]| {
        let mut known: Vec<Shares> = Vec::new();
        let mut worst = vec![Worst::default(); capacities.len()];
        for corner in run {
            let fits = |loads: &IdVec<ResourceId, f64>| {
                loads.iter().zip(capacities).all(|(load, most)| *load <= most * (1.0 + 1e-8))
            };
            let loads = match known.iter().rev().take(8).map(|shares| loads_of(shares, corner)).find(fits) {
                Some(loads) => loads,
                None => {
                    known.push(least_excess(problem, paths, capacities, corner)?);
                    loads_of(&known[known.len() - 1], corner)
                }
            };
            for (worst, load) in worst.iter_mut().zip(loads) {
                worst.raise(Worst { load, matrix: with_matrices.then(|| corner.clone()) });
            }
        }
        Ok(worst)
    };
    Ok(Ok(Worst::of_all(capacities.len(), corners.par_chunks(RUN).map(serve).collect::<Result<_, DesignError>>()?)))
}

/// Shares for `corner` that exceed the capacities by the least total. They are exactly a split.
fn least_excess(
    problem: &Problem,
    paths: &IdVec<DemandId, Vec<Path>>,
    capacities: &IdVec<ResourceId, f64>,
    corner: &Traffic,
) -> Result<Shares, DesignError> {
    let mut model = Model::new();
    let mut loads = IdVec::<ResourceId, Expr>::filled(capacities.len(), Expr::default());
    let mut variables: Vec<Vec<Var>> = Vec::new();
    for (paths, &volume) in paths.iter().zip(corner) {
        let shares: Vec<Var> = paths.iter().map(|_| model.variable("", 0.0..)).collect();
        for (path, &share) in paths.iter().zip(&shares) {
            path.arcs().iter().for_each(|&arc| loads[problem.network().arcs()[arc].resource].add_term(share, volume));
        }
        if !shares.is_empty() {
            model.row("", sum(shares.iter().copied()).equals(1.0));
        }
        variables.push(shares);
    }
    let mut total = Expr::default();
    for (load, &capacity) in loads.into_iter().zip(capacities).filter(|(_, capacity)| capacity.is_finite()) {
        let excess = model.variable("", 0.0..);
        model.row("", load.le(capacity + excess));
        total += excess;
    }
    model.minimize(total);
    let best = solve(&model)?.ok_or(DesignError::NoOptimum { what: "the checker's routing of a vertex" })?;
    let split = |shares: &Vec<Var>| {
        let total: f64 = shares.iter().map(|&share| best[share]).sum();
        shares.iter().map(|&share| best[share] / total).collect()
    };
    Ok(variables.iter().map(split).collect())
}
