//! The check of a dynamic routing by vertices: each must have a flow on the plan's paths.

use rayon::prelude::*;
use robnet_graph::{ArcId, Demand, DemandId, IdVec, Path, ResourceId};
use robnet_lp::{Expr, Model, sum};

use crate::error::CheckError;
use crate::lp::solve;
use crate::{Fault, Worst, corners, shares};
use robnet_model::{Halfspace, Statement, Traffic};

/// Neighbouring corners are alike, so a run of this many tries the shares that served the last one.
const RUN: usize = 64;

type Shares = IdVec<DemandId, Vec<f64>>;

pub(crate) fn worst(
    problem: &Statement,
    paths: &IdVec<DemandId, Vec<Path>>,
    envelope: &[Halfspace],
    exempt: &[DemandId],
    capacities: &IdVec<ResourceId, f64>,
    with_matrices: bool,
) -> Result<Result<Vec<Worst>, Vec<Fault>>, CheckError> {
    if paths.len() != problem.demands().len() {
        return Ok(Err(vec![Fault::Shape { what: "list of paths per demand" }]));
    }
    let mut corners = match corners::of(problem, envelope, false)? {
        Ok(corners) => corners,
        Err(fault) => return Ok(Err(vec![fault])),
    };
    for corner in corners.iter_mut() {
        for &id in exempt.iter() {
            corner[id] = 0.0;
        }
    }
    let needed = |(demand, paths): (&Demand, &Vec<Path>)| {
        if demand.from == demand.to { vec![Path::default()] } else { paths.clone() }
    };
    let paths: &IdVec<DemandId, Vec<Path>> = &problem.demands().iter().zip(paths).map(needed).collect();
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
                for &arc in path.arcs().iter() {
                    loads[problem.network().arcs()[arc].resource] += share * volume;
                }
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
    Ok(Ok(Worst::of_all(capacities.len(), corners.par_chunks(RUN).map(serve).collect::<Result<_, CheckError>>()?)))
}

/// Shares for `corner` that fill the fullest resource least. They are exactly a split.
fn least_excess(
    problem: &Statement,
    paths: &IdVec<DemandId, Vec<Path>>,
    capacities: &IdVec<ResourceId, f64>,
    corner: &Traffic,
) -> Result<Shares, CheckError> {
    let resource = |arc: &ArcId| problem.network().arcs()[*arc].resource;
    let mut model = Model::new();
    let mut loads = IdVec::<ResourceId, Expr>::filled(capacities.len(), Expr::default());
    let mut splits: Vec<Vec<Expr>> = Vec::new();
    for (paths, &volume) in paths.iter().zip(corner) {
        let room = |path: &Path| path.arcs().iter().map(|arc| capacities[resource(arc)] / volume).fold(1.0, f64::min);
        // If no path has any room, the first shows the overload.
        let chooses = volume > 0.0 && paths.iter().any(|path| room(path) > 0.0);
        let mut share = |(number, path): (usize, &Path)| -> Expr {
            if !chooses || room(path) == 0.0 {
                return f64::from(u8::from(!chooses && number == 0)).into();
            }
            let share = model.variable("", 0.0..);
            model.set_unit(share, room(path));
            for arc in path.arcs().iter() {
                loads[resource(arc)].add_term(share, volume);
            }
            share.into()
        };
        let shares: Vec<Expr> = paths.iter().enumerate().map(&mut share).collect();
        if chooses {
            model.row("", sum(&shares).equals(1.0));
        }
        splits.push(shares);
    }
    let fullness = model.variable("", 0.0..);
    model.set_unit(fullness, 1.0);
    for (load, &capacity) in loads.into_iter().zip(capacities).filter(|(_, capacity)| capacity.is_finite()) {
        model.row("", load.le(capacity * fullness));
    }
    model.minimize(fullness);
    let best = solve(&model)?.ok_or(CheckError::NoOptimum { what: "the checker's routing of a vertex" })?;
    let split = |shares: &Vec<Expr>| {
        let total: f64 = shares.iter().map(|share| best.value(share)).sum();
        shares.iter().map(|share| best.value(share) / total).collect()
    };
    Ok(splits.iter().map(split).collect())
}
