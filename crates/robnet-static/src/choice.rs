//! Which methods a problem gets, and in what order.
//!
//! The exact methods end `optimal`, but their LPs grow much faster than the network. The first-order methods have a
//! good plan and bound early, but close the last digits slowly. So a small problem gets an exact method, and a large
//! one a first-order method, which an exact one follows if that promises to be quick, or a gap that is asked for is
//! still open.

use robnet_design::{Budget, DesignError, OPTIMALITY_GAP, Outcome, Problem, Settings, Total};

use crate::loads::{self, Shares};
use crate::options::{Method, Options};
use crate::record::Record;
use crate::{dense, descent, generate, node_arc};

/// The search ends well inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 4.0;

/// The gaps at which a large problem ends, unless another is asked for: under cost, under congestion, and over the
/// routable set. Each takes several times the steps of the one before to gain a digit.
const DEFAULT_GAPS: [f64; 3] = [1e-4, 1e-3, 1e-2];

/// Single precision seldom gets further.
const FINEST_DENSE_GAP: f64 = 1e-5;

/// The node-arc model over a hose or routable set takes seconds up to this many variables.
const SMALL_PLAIN_MODEL: usize = 40_000;

/// Over a budget set, masters alone are quickest while the number of demands times Γ, but at least 7, is at most this.
/// Beyond it, one master after the first-order method takes the place of several.
const SMALL_MASTER: f64 = 2_000.0;

/// They are quick too for up to so many demands, once a first-order method has left so few spare paths.
const FINISHED_DEMANDS: usize = 12_000;
const FINISHED_SPARE_PATHS: usize = 3_000;

/// A first-order method reaches this gap sooner than an exact one, however small the problem.
const ROUGH_GAP: f64 = 1e-3;

/// The share of a time limit in which a small problem gets to that gap, in case its LP does not end in time.
const PRELUDE_SHARE: f64 = 0.3;

/// The best routing in which demands may split, from the `cheapest` routes on.
pub(crate) fn solve(problem: &Problem, cheapest: Shares, options: &Options) -> Result<Outcome, DesignError> {
    let (settings, gap) = (&options.settings, options.gap.max(TARGET_GAP));
    let first = |cheapest| loads::evaluate(problem, problem.set(), cheapest).map(Record::new);
    let record = match (options.method, problem.traffic().budget()) {
        (Method::Dual, _) => node_arc::solve(problem, first(cheapest)?, robnet_robust::Method::Dual, gap, settings)?,
        (Method::Cuts, _) => node_arc::solve(problem, first(cheapest)?, robnet_robust::Method::Cuts, gap, settings)?,
        (Method::Auto, _) if !settings.solver.gives_duals() => exactly(problem, first(cheapest)?, gap, settings)?,
        (Method::Auto | Method::Descent, _) if dense::serves(problem) => by_dense_model(problem, cheapest, options)?,
        (_, Some(budget)) if options.method == Method::Descent || gap >= ROUGH_GAP || has_large_masters(budget) => {
            by_descent(problem, budget, first(cheapest)?, options)?
        }
        (Method::Auto, _) => exactly(problem, first(cheapest)?, gap, settings)?,
        (Method::Paths, _) => generate::solve(problem, first(cheapest)?, gap, settings)?,
        (Method::Descent, _) => {
            settings.note("no first-order method serves this set with these demands, so path generation solves it");
            generate::solve(problem, first(cheapest)?, gap, settings)?
        }
    };
    Ok(record.into_outcome(problem, settings))
}

fn exactly(problem: &Problem, record: Record, gap: f64, settings: &Settings) -> Result<Record, DesignError> {
    // Under these sets each master is nearly as large as the whole model, and it takes many of them.
    let has_full_masters = problem.traffic().follows_capacities()
        || (problem.hoses().is_some() && problem.objective().total() == Total::Sum);
    let pairs = problem.demands().len() * problem.network().arcs().len();
    let is_small = pairs <= SMALL_PLAIN_MODEL && problem.delay_limited().next().is_none();
    if !settings.solver.gives_duals() || (has_full_masters && is_small) {
        node_arc::solve(problem, record, robnet_robust::Method::Dual, gap, settings)
    } else {
        generate::solve(problem, record, gap, settings)
    }
}

fn by_dense_model(problem: &Problem, cheapest: Shares, options: &Options) -> Result<Record, DesignError> {
    let (settings, gap) = (&options.settings, options.gap.max(TARGET_GAP));
    let is_small = options.method == Method::Auto && plain_variables(problem) <= SMALL_PLAIN_MODEL;
    let record = if options.gap > 0.0 {
        dense::solve(problem, cheapest, gap.max(FINEST_DENSE_GAP), settings)?
    } else if !is_small {
        let gap = default_gap(problem);
        return Ok(ended_at(gap, dense::solve(problem, cheapest, gap, settings)?, settings));
    } else if settings.stop.remaining().is_some() {
        dense::solve(problem, cheapest, ROUGH_GAP, &settings.clone().with_stop(settings.stop.share(PRELUDE_SHARE)))?
    } else {
        Record::new(loads::evaluate(problem, problem.set(), cheapest)?)
    };
    match options.method {
        _ if record.gap() <= gap || settings.stop.is_due() => Ok(record),
        Method::Descent => Ok(ended_at(gap, record, settings)),
        _ => exactly(problem, record, gap, settings),
    }
}

fn by_descent(
    problem: &Problem,
    budget: &Budget,
    mut record: Record,
    options: &Options,
) -> Result<Record, DesignError> {
    let (settings, gap) = (&options.settings, options.gap.max(TARGET_GAP));
    let aim = if options.gap > 0.0 { gap } else { default_gap(problem) };
    let may_finish = options.gap == 0.0 && options.method != Method::Descent && budget.least.len() <= FINISHED_DEMANDS;
    let is_quick = |record: &Record| {
        record.best.shares.iter().map(|paths| paths.len().saturating_sub(1)).sum::<usize>() <= FINISHED_SPARE_PATHS
    };
    descent::improve(problem, &mut record, aim, settings)?;
    let has_stalled = record.gap() > aim && options.method != Method::Descent;
    if record.gap() > gap && !settings.stop.is_due() && (has_stalled || (may_finish && is_quick(&record))) {
        return generate::solve(problem, record, if has_stalled { aim } else { gap }, settings);
    }
    Ok(if options.gap > 0.0 && record.gap() <= gap { record } else { ended_at(aim, record, settings) })
}

fn default_gap(problem: &Problem) -> f64 {
    match problem.objective().total() {
        _ if problem.traffic().follows_capacities() => DEFAULT_GAPS[2],
        Total::Sum => DEFAULT_GAPS[0],
        Total::Greatest => DEFAULT_GAPS[1],
    }
}

/// Says why a first-order method that aimed at `gap` has left the `record` open.
fn ended_at(gap: f64, record: Record, settings: &Settings) -> Record {
    match record.gap() {
        open if open <= OPTIMALITY_GAP || settings.stop.is_due() => {}
        open if open <= gap => {
            settings.explain_gap(format!("a model of this size ends at a gap of {}% by default", 100.0 * gap))
        }
        _ => settings.explain_gap("the first-order method has stalled, and no LP follows it here"),
    }
    record
}

fn has_large_masters(budget: &Budget) -> bool {
    budget.least.len() as f64 * budget.gamma.max(7.0) > SMALL_MASTER
}

/// About how many variables the dualised node-arc model has over a hose or routable set.
fn plain_variables(problem: &Problem) -> usize {
    let network = problem.network();
    let of_set = if problem.traffic().follows_capacities() { network.nodes().len() * network.arcs().len() } else { 0 };
    (problem.demands().len() + of_set) * network.arcs().len()
}
