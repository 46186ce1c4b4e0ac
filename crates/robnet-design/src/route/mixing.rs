//! Writing a matrix as a mix: of the matrices of a multi-static plan's regions, or of poles.
//!
//! A mix has *weights* that sum to 1. A region's *piece* is its weight times one of its matrices, which is linear in
//! both, so one LP finds them all. It minimises what the mix leaves *uncovered*, and so also serves a matrix outside
//! the set.

use robnet_graph::{IdVec, Path};
use robnet_lp::{Expr, Model, Options, Solution, Var, sum};

use super::send::Flows;
use crate::{DesignError, MultiStaticRouting, MultipolarRouting, Problem, Traffic};

/// Minimises the shares of the demands that `mixed` leaves uncovered, which are none for a matrix of the set.
fn cover(problem: &Problem, mut model: Model, mixed: &[Expr], traffic: &Traffic) -> Result<Solution, DesignError> {
    let mut uncovered = Expr::default();
    for (h, (mixed, &volume)) in mixed.iter().zip(traffic).enumerate().filter(|(_, (_, volume))| **volume > 0.0) {
        let size = Some(problem.set().reach(h)).filter(|reach| reach.is_finite()).unwrap_or(0.0).max(volume);
        let missing = model.variable("", 0.0..);
        model.set_unit(missing, 1.0);
        model.row("", (size * missing + mixed).ge(volume));
        uncovered += missing;
    }
    model.minimize(uncovered);
    model.solve(&Options::new())?.into_solution().ok_or(DesignError::NoOptimum { what: "the mix that serves a matrix" })
}

/// The weight of each routing, and the flows of a mix of their regions' matrices that is at least `traffic`.
pub(super) fn routings(
    problem: &Problem,
    routing: &MultiStaticRouting,
    traffic: &Traffic,
) -> Result<(Vec<f64>, Flows), DesignError> {
    let mut model = Model::new();
    let weights: Vec<Var> = routing.parts.iter().map(|_| model.variable("", 0.0..)).collect();
    for &weight in weights.iter() {
        model.set_unit(weight, 1.0);
    }
    model.row("", sum(weights.iter().copied()).equals(1.0));
    let mut pieces = Vec::new();
    for ((region, _), &weight) in routing.parts.iter().zip(&weights) {
        pieces.push(problem.region(region)?.embed(&mut model, "", weight));
    }
    let mixed: Vec<Expr> = (0..traffic.len()).map(|h| sum(pieces.iter().map(|piece| &piece[h]))).collect();
    let best = cover(problem, model, &mixed, traffic)?;

    let mut flows: Flows = IdVec::filled(traffic.len(), Vec::new());
    for ((_, routing), piece) in routing.parts.iter().zip(&pieces) {
        for ((flows, shares), volume) in flows.iter_mut().zip(&routing.shares).zip(piece) {
            for (path, share) in shares {
                let known = flows.iter().position(|(other, _): &(Path, f64)| other == path).unwrap_or_else(|| {
                    flows.push((path.clone(), 0.0));
                    flows.len() - 1
                });
                flows[known].1 += share * best.value(volume).max(0.0);
            }
        }
    }
    Ok((weights.iter().map(|&weight| best[weight]).collect(), flows))
}

/// The weights of the poles in a matrix of the set that is at least `traffic`, and that matrix.
pub(super) fn poles(
    problem: &Problem,
    routing: &MultipolarRouting,
    traffic: &Traffic,
) -> Result<(Vec<f64>, Traffic), DesignError> {
    let mut model = Model::new();
    let (weights, mixed) = problem.mixes(&mut model, &routing.poles);
    let best = cover(problem, model, &mixed, traffic)?;
    Ok((
        weights.iter().map(|&weight| best[weight]).collect(),
        mixed.iter().map(|volume| best.value(volume).max(0.0)).collect(),
    ))
}
