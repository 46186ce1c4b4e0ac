//! Path generation, for one static routing or for several that share the capacities.
//!
//! Each round solves the design over a pool of paths and the watched part of each set, recomputes
//! the routings' loads over the whole sets for a valid plan, and prices every demand for a bound and
//! for new paths. When neither paths nor watches grow, the plan and the bound meet.

use rayon::prelude::*;
use robnet_design::{Bound, DesignError, Problem, Settings};
use robnet_graph::{IdVec, ResourceId};

use crate::loads::{self, Evaluated};
use crate::master;
use crate::piece::Piece;
use crate::pricing::{Prices, Quote};
use crate::record::Record;

/// Looser masters save few iterations, and their blurred prices cost whole rounds.
const FIRST_TOLERANCE: f64 = 1e-7;
const FINE_TOLERANCE: f64 = 1e-9;

/// The last resort, when a fine master has left a gap and nothing new. Few solves get that far, but they end nearer.
const FINEST_TOLERANCE: f64 = 1e-13;

/// A master is scaled for the objective so far. One that has fallen below this share of it calls for another.
const RESCALING: f64 = 0.5;

/// The capacities that several pieces need together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joint {
    /// The greatest load of each resource in any piece.
    pub capacities: IdVec<ResourceId, f64>,
    /// Their objective.
    pub objective: f64,
    /// No static routings of these pieces do better.
    pub bound: f64,
}

impl Joint {
    fn of<'a>(problem: &Problem, routings: impl Iterator<Item = &'a Evaluated>, bound: f64) -> Self {
        let mut capacities = IdVec::<ResourceId, f64>::filled(problem.network().resources().len(), 0.0);
        for routing in routings {
            capacities.iter_mut().zip(&routing.loads).for_each(|(capacity, load)| *capacity = capacity.max(*load));
        }
        Self { objective: problem.value_of(&capacities), capacities, bound }
    }

    fn gap(&self) -> f64 {
        robnet_core::gap(self.objective, self.bound)
    }
}

/// Gives each piece the routing that makes their common capacities best: model (5.1) of Al-Najjar's thesis.
///
/// It ends once the bound is within the share `gap` of the objective, or at the stop. The result is never
/// worse than the routings that the pieces come with, and the pieces keep their paths for the next call.
pub fn solve_jointly(
    problem: &Problem,
    pieces: &mut [Piece],
    gap: f64,
    settings: &Settings,
) -> Result<Joint, DesignError> {
    improve(problem, pieces, 0.0, gap, settings)
}

/// The same, from a `bound` that is proven already.
fn improve(
    problem: &Problem,
    pieces: &mut [Piece],
    bound: f64,
    gap: f64,
    settings: &Settings,
) -> Result<Joint, DesignError> {
    let mut joint = Joint::of(problem, pieces.iter().map(|piece| &piece.best), bound);
    pieces.iter_mut().for_each(|piece| piece.proof = None);
    let price = |pieces: &mut [Piece], quotes: Vec<Vec<Quote>>, joint: &mut Joint| {
        // The savings that are passed over sum to far less than the gap.
        let negligible = 0.1 * gap * joint.objective / (pieces.len() * problem.demands().len()) as f64;
        let prices = Prices::of_sets(problem, &pieces.iter().map(Piece::set).collect::<Vec<_>>(), quotes);
        let priced: Vec<(f64, bool)> = pieces
            .par_iter_mut()
            .zip(prices)
            .map(|(piece, prices)| {
                let (bound, grew) = piece.price(problem, prices, negligible);
                (bound, piece.watch(problem) || grew)
            })
            .collect();
        let bound: f64 = priced.iter().map(|each| each.0).sum();
        if bound > joint.bound {
            joint.bound = bound;
            pieces.iter_mut().for_each(|piece| piece.proof = piece.prices.clone());
        }
        priced.iter().any(|each| each.1)
    };
    if let [_] = pieces {
        price(pieces, vec![Quote::initial(problem)], &mut joint);
    }
    let mut options = settings.lp_options().with_duals();
    // Neither the plan nor the bound rests on the master's accuracy.
    (options.tolerance, options.inexact) = (FIRST_TOLERANCE, true);
    while joint.gap() > gap && !settings.stop.is_due() {
        settings.report(joint.objective, joint.bound);
        let scale = joint.objective;
        let mut round = || {
            settings.check_size("the master", pieces.iter().map(|piece| piece.master_size(problem)).sum())?;
            let Some(quotes) = master::solve(problem, pieces, scale, &options)? else { return Ok(None) };
            let evaluate =
                |piece: &Piece| loads::evaluate(problem, &piece.set, loads::without_dust(&piece.pool, loads::DUST));
            Ok(Some((quotes, pieces.par_iter().map(evaluate).collect::<Result<Vec<_>, _>>()?)))
        };
        let Some((quotes, routings)) = settings.unless_failed("a round of path generation", round())?.flatten() else {
            break;
        };
        let candidate = Joint::of(problem, routings.iter(), joint.bound);
        if candidate.objective < joint.objective {
            joint = candidate;
            pieces.iter_mut().zip(routings).for_each(|(piece, routing)| piece.best = routing);
        }
        let grew = price(pieces, quotes, &mut joint) || joint.objective < RESCALING * scale;
        if !grew && options.tolerance <= FINEST_TOLERANCE {
            break;
        }
        let wanted = if grew { joint.gap() * 1e-5 } else { 0.0 };
        let finest = if grew || options.tolerance > FINE_TOLERANCE { FINE_TOLERANCE } else { FINEST_TOLERANCE };
        options.tolerance = options.tolerance.min(wanted.max(finest));
    }
    Ok(joint)
}

/// Generates paths for the whole set, from those of `record` on, until it is within the share `gap`.
pub(crate) fn solve(problem: &Problem, record: Record, gap: f64, settings: &Settings) -> Result<Record, DesignError> {
    finish(problem, Piece::whole(problem, record.best), record.bound, gap, settings)
}

/// The same for `piece`, which is the whole set, from a `bound` that is proven already.
pub(crate) fn finish(
    problem: &Problem,
    piece: Piece,
    mut bound: Bound,
    gap: f64,
    settings: &Settings,
) -> Result<Record, DesignError> {
    let mut pieces = [piece];
    let joint = improve(problem, &mut pieces, bound.value, gap, settings)?;
    let [Piece { best, proof, .. }] = pieces;
    bound.raise(proof.map_or_else(Bound::default, |prices| Bound::new(joint.bound, prices.certificate())));
    Ok(Record { best, bound })
}
