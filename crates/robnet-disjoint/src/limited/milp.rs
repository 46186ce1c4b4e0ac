//! Handing a formulation to a back end, and the method that does so with all demands at once.
//!
//! A back end's tolerances are absolute, so it sees no cost below a small share of the dearest. Links that cost more
//! than a whole plan are therefore barred, and the rest are scaled. If the answer is far cheaper than the dearest link
//! that was left, the model is solved again without that link.

use robnet_graph::IdVec;
use robnet_lp::{LpError, Outcome as LpOutcome, Stop};

use super::alone::{self, Effort};
use super::formulation::{Formulation, check_size};
use super::outcome::Progress;
use super::pair::Costs;
use super::problem::Result;
use super::{DisjointError, Infeasibility, Options, Problem, Proof};

/// No back end gets a model of more variables: with its own copies, each takes about a kilobyte.
pub(crate) const MOST_VARIABLES: usize = 2_000_000;

/// The dearest link costs about this in the model: far above the tolerances, which are far above its rounding.
const DEAREST: f64 = 4096.0;

/// A back end's bound may be off by this share of the dearest cost.
const BLUR: f64 = 1e-9;

/// That does not matter to a bound of at least this share of the dearest cost.
const SHARP: f64 = 1.0 / 64.0;

/// The links' costs as a back end gets them.
pub(crate) struct Tightened {
    pub costs: Costs,
    /// In the problem's unit.
    dearest: f64,
    factor: f64,
}

impl Tightened {
    /// The costs for a search among plans of at most `upper` units.
    pub fn new(problem: &Problem, upper: f64) -> Self {
        let dearest = problem.costs.iter().copied().filter(|&cost| cost <= upper).fold(0.0, f64::max);
        // A power of two rounds nothing.
        let factor = if dearest > 0.0 { (DEAREST / dearest).log2().round().exp2() } else { 1.0 };
        let costs = problem.costs.iter().map(|&cost| if cost <= upper { cost * factor } else { f64::INFINITY });
        Self { costs: costs.collect(), dearest, factor }
    }

    /// What a back end's `bound` proves, in the problem's unit.
    pub fn proves(&self, bound: Option<f64>) -> f64 {
        let bound = bound.unwrap_or(0.0) / self.factor;
        if bound >= SHARP * self.dearest { bound } else { bound - BLUR * self.dearest }
    }

    /// Whether a plan of `upper` units rules out further links.
    pub fn is_loose(&self, upper: f64) -> bool {
        self.dearest > upper
    }
}

/// Every coefficient of a row is 1 or −1 and the costs are scaled already, so the model goes in as it is.
pub(crate) fn lp_options(stop: Stop) -> robnet_lp::Options {
    let mut options = robnet_lp::Options::new().with_stop(stop);
    options.scale = false;
    options
}

/// Formulation (1) to (4). Where the back end leaves the question open before the stop, the default method takes over.
pub(crate) fn run(progress: &mut Progress, options: &Options) -> Result<Option<Infeasibility>> {
    let problem = progress.problem;
    check_size(problem, &problem.costs, problem.routed(), false, MOST_VARIABLES, &options.stop)?;
    if let Some(infeasibility) = alone::run(progress, &Effort::Glance, &options.stop)? {
        return Ok(Some(infeasibility));
    }
    let cause = match solve_tightening(progress, options) {
        Ok(()) if progress.is_closed() || options.stop.is_due() => return Ok(None),
        Ok(()) => "the MILP ended without a proof".into(),
        Err(DisjointError::Lp(error @ LpError::Failed { .. })) => error.to_string(),
        Err(error) => return Err(error),
    };
    // An infeasible MILP comes here too, since it cannot say which demand is at fault, or why.
    progress.notes.push(format!("{cause}, so the default method took over"));
    super::search(progress, options)
}

fn solve_tightening(progress: &mut Progress, options: &Options) -> Result<()> {
    let (problem, stop, first) = (progress.problem, &options.stop, progress.best.clone());
    while problem.routed().next().is_some() {
        let tightened = Tightened::new(problem, progress.upper());
        let Some(formulation) = Formulation::plain(problem, &tightened.costs, stop)? else { break };
        let (outcome, bound) =
            formulation.model.solve_with_bound(&lp_options(stop.clone()).with_solver(options.solver))?;
        let is_complete = matches!(outcome, LpOutcome::Optimal(_));
        let Some(solution) = outcome.into_solution() else {
            progress.raise(tightened.proves(bound), Proof::Milp);
            break;
        };
        let mut paths = IdVec::filled(problem.demands().len(), Vec::new());
        if problem.routed().try_for_each(|id| formulation.paths(id, &solution).map(|own| paths[id] = own)).is_some() {
            progress.offer(problem.plan(paths));
        }
        progress.raise(tightened.proves(bound), Proof::Milp);
        if !is_complete || progress.is_closed() || !tightened.is_loose(progress.upper()) {
            break;
        }
    }
    if stop.is_due() && !progress.is_closed() && first.is_some() && progress.best == first {
        progress.shortfall = Some("the MILP found nothing better in time, so each demand has its own quick paths");
    }
    Ok(())
}
