//! Which methods a problem gets, and in what order.
//!
//! The exact methods end `optimal`, but their LPs grow much faster than the network. The first-order methods have a
//! good plan and bound early, but close the last digits slowly. So a small problem gets an exact method, and a large
//! one a first-order method, which an exact one follows only if the gap that is asked for is still open.

use robnet_design::{DesignError, OPTIMALITY_GAP, Objective, Outcome, Problem, Settings, Uncertainty};

use crate::budget::Budget;
use crate::descent::Descent;
use crate::loads::{self, Shares};
use crate::options::{DEFAULT_GAP, Method, Options};
use crate::record::Record;
use crate::{dense, generate, node_arc, sparse};

/// The search ends well inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 4.0;

/// The node-arc model over a hose or routable set takes seconds up to this many variables.
const SMALL_PLAIN_MODEL: usize = 40_000;

/// Over a budget set, masters are quick while the number of demands times Γ, but at least 7, is at most this.
const SMALL_MASTER: f64 = 10_000.0;

/// The share of a time limit in which a small problem gets a first plan and bound, in case its LP does not end in time.
const PRELUDE_SHARE: f64 = 0.3;

/// The best routing in which demands may split, from the `cheapest` routes on.
pub(crate) fn solve(problem: &Problem, cheapest: Shares, options: &Options) -> Result<Outcome, DesignError> {
    let (settings, gap) = (&options.settings, options.gap.max(TARGET_GAP));
    let first = |cheapest| loads::evaluate(problem, problem.set(), cheapest).map(Record::new);
    let record = match (options.method, Budget::of(problem)) {
        (Method::Dual, _) => node_arc::solve(problem, first(cheapest)?, robnet_robust::Method::Dual, gap, settings)?,
        (Method::Cuts, _) => node_arc::solve(problem, first(cheapest)?, robnet_robust::Method::Cuts, gap, settings)?,
        (Method::Auto | Method::Descent, _) if dense::serves(problem) => by_dense_model(problem, cheapest, options)?,
        (Method::Auto, _) if !settings.solver.gives_duals() => exactly(problem, first(cheapest)?, gap, settings)?,
        (_, Some(budget)) if options.method == Method::Descent || has_large_masters(&budget) => {
            by_sparse_model(problem, &budget, cheapest, options)?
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
    let has_full_masters = match problem.uncertainty() {
        Uncertainty::Routable => true,
        Uncertainty::Hose { .. } => problem.objective() == Objective::Cost,
        _ => false,
    };
    let pairs = problem.demands().len() * problem.network().arcs().len();
    if !settings.solver.gives_duals() || (has_full_masters && pairs <= SMALL_PLAIN_MODEL) {
        node_arc::solve(problem, record, robnet_robust::Method::Dual, gap, settings)
    } else {
        generate::solve(problem, record, gap, settings)
    }
}

fn by_dense_model(problem: &Problem, cheapest: Shares, options: &Options) -> Result<Record, DesignError> {
    let (settings, gap) = (&options.settings, options.gap.max(TARGET_GAP));
    let is_small = options.method == Method::Auto && plain_variables(problem) <= SMALL_PLAIN_MODEL;
    let record = match options.gap > 0.0 {
        true => dense::solve(problem, cheapest, gap.max(FINEST_DENSE_GAP), settings)?,
        false if !is_small => {
            let gap = DEFAULT_GAP * if *problem.uncertainty() == Uncertainty::Routable { 100.0 } else { 1.0 };
            return Ok(ended_at(gap, dense::solve(problem, cheapest, gap, settings)?, settings));
        }
        false if settings.stop.remaining().is_some() => {
            let settings = settings.clone().with_stop(settings.stop.share(PRELUDE_SHARE));
            dense::solve(problem, cheapest, PRELUDE_GAP, &settings)?
        }
        false => Record::new(loads::evaluate(problem, problem.set(), cheapest)?),
    };
    match options.method {
        _ if record.gap() <= gap || settings.stop.is_due() => Ok(record),
        Method::Descent => Ok(ended_at(gap, record, settings)),
        _ => exactly(problem, record, gap, settings),
    }
}

/// Single precision seldom gets further.
const FINEST_DENSE_GAP: f64 = 1e-5;
const PRELUDE_GAP: f64 = 1e-3;

fn by_sparse_model(problem: &Problem, budget: &Budget, cheapest: Shares, options: &Options) -> Result<Record, DesignError> {
    let settings = &options.settings;
    let gap = if options.gap > 0.0 { options.gap.max(TARGET_GAP) } else { DEFAULT_GAP };
    let mut record = match dense::knob("DG", 0.0) {
        0.0 => Record::new(loads::evaluate(problem, problem.set(), cheapest)?),
        handover => Descent::new(problem, budget).run(cheapest, gap.max(handover), settings)?,
    };
    rayon::scope(|_| sparse::improve(problem, budget, &mut record, gap, settings))?;
    if record.gap() <= gap || settings.stop.is_due() || options.method == Method::Descent {
        return Ok(if options.gap > 0.0 && record.gap() <= gap { record } else { ended_at(gap, record, settings) });
    }
    generate::solve(problem, record, gap, settings)
}

/// Says why a first-order method that aimed at `gap` has left the `record` open.
fn ended_at(gap: f64, record: Record, settings: &Settings) -> Record {
    match record.gap() {
        open if open <= OPTIMALITY_GAP || settings.stop.is_due() => {}
        open if open <= gap => settings.explain_gap(format!("a model of this size ends at a gap of {}% by default", 100.0 * gap)),
        _ => settings.explain_gap("the first-order method has stalled, and no LP follows it here"),
    }
    record
}

fn has_large_masters(budget: &Budget) -> bool {
    budget.least.len() as f64 * budget.gamma.max(7.0) > dense::knob("SM", SMALL_MASTER)
}

/// About how many variables the dualised node-arc model has over a hose or routable set.
fn plain_variables(problem: &Problem) -> usize {
    let network = problem.network();
    let of_set = match problem.uncertainty() {
        Uncertainty::Routable => network.nodes().len() * network.arcs().len(),
        _ => 0,
    };
    (problem.demands().len() + of_set) * network.arcs().len()
}
