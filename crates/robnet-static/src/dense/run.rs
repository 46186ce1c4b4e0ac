//! The order of the work: steps, and now and then a bound and a plan.

use robnet_design::{Bound, Certificate, DesignError, Problem, Settings};
use robnet_pdhg::{History, Run};

use super::carriage::RoutableWindow;
use super::grid::Grid;
use super::hose::HoseWindow;
use super::model::Saddle;
use super::prices;
use super::repair::Proof;
use super::tolls::Tolling;
use super::window::{OfSet, Set};
use crate::loads::{self, Shares};
use crate::record::Record;

/// A repair costs as much as about this many steps, so it comes no more often.
const STEPS_PER_REPAIR: f64 = 120.0;

/// Later it comes after this share of the steps so far.
const SHARE_PER_REPAIR: f64 = 0.2;

/// The model is scaled for the objective so far. One that has fallen below this share of it calls for another.
const RESCALING: f64 = 0.1;

/// Whether the set is a hose or the routable set, and no demand has restrictions.
pub(crate) fn serves(problem: &Problem) -> bool {
    (problem.hoses().is_some() || problem.traffic().follows_capacities())
        && !problem.demands().ids().any(|id| problem.is_restricted(id))
}

/// The best plan from the `cheapest` routes on, once it is within the share `gap`, at the stop, or when it stalls.
pub(crate) fn solve(problem: &Problem, cheapest: Shares, gap: f64, settings: &Settings) -> Result<Record, DesignError> {
    let peaks = loads::peaks(problem, &cheapest)?;
    let mut record = Record::new(match problem.hoses() {
        Some(_) => loads::evaluate(problem, problem.set(), cheapest)?,
        None => Tolling::new(problem, &peaks).evaluate_by_cuts(cheapest),
    });
    let mut unit = f64::INFINITY;
    while record.gap() > gap && record.best.objective < RESCALING * unit && !settings.stop.is_due() {
        unit = record.best.objective;
        let grid = Grid::new(problem, &peaks, unit);
        let search = Search { grid, record: &mut record, gap, settings };
        // Within the pool, a step hands out its windows without waking a thread first.
        rayon::scope(|_| match problem.hoses() {
            Some(_) => search.run::<HoseWindow>(),
            None => search.run::<RoutableWindow>(),
        })?;
    }
    Ok(record)
}

struct Search<'a> {
    grid: Grid<'a>,
    record: &'a mut Record,
    gap: f64,
    settings: &'a Settings,
}

impl Search<'_> {
    fn run<W: OfSet>(self) -> Result<(), DesignError> {
        let Self { grid, record, gap, settings } = self;
        let mut model = Saddle::<W>::default();
        if !model.add(grid, &record.best.shares, 1, settings)? {
            return Ok(());
        }
        let (mut run, mut history) = (Run::new(1.0), History::default());
        let (unit, mut best_proof, mut bound) = (record.best.objective, None, record.bound.value);
        loop {
            let next = run.steps() as f64 + STEPS_PER_REPAIR.max(SHARE_PER_REPAIR * run.steps() as f64);
            let mut goes_on = true;
            while goes_on && (run.steps() as f64) < next {
                goes_on = run.advance(&mut model, &settings.stop);
            }
            if !run.residual().is_finite() {
                break;
            }
            let layer = &model.layers[0];
            let (set, point) = (W::set(&layer.grid), layer.point());
            let prices = prices::feasible(layer.grid.problem, &[&layer.prices]).remove(0);
            let (proof, plan) =
                rayon::join(|| Proof::at(&set, &point, &prices), || set.plan(&point, &record.best.shares));
            if proof.value > bound {
                (bound, best_proof) = (proof.value, Some(proof));
            }
            record.offer(plan?);
            settings.report(record.best.objective, bound);
            let open = robnet_core::gap(record.best.objective, bound);
            let needs_rescaling = record.best.objective < RESCALING * unit;
            if !goes_on || open <= gap || needs_rescaling || history.has_stalled_at(run.steps(), open) {
                break;
            }
        }
        let grid = model.layers.remove(0).grid;
        let certified = |proof: Proof| Bound::new(proof.value, Certificate::Static(proof.into_quotes(&grid)));
        record.bound.raise(best_proof.map(certified).unwrap_or_default());
        Ok(())
    }
}
