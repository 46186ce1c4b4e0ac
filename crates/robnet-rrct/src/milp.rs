//! The methods that hand the model to a back end. Each improves what is known, so an error loses nothing.

use robnet_lp::{LpError, Outcome as LpOutcome, Solution};

use crate::formulation::{Formulation, existing};
use crate::outcome::Found;
use crate::problem::{Result, Usable};
use crate::{Options, Problem, Proof, RrctError};

/// No back end gets a model of more arcs over all periods: with its changes and its copies, each takes about 2 kB.
pub(crate) const MOST_VARIABLES: usize = 1_000_000;

/// The dearest number is about this in the model: far above a back end's tolerances, which are far above its rounding.
const DEAREST: f64 = 4096.0;

/// A model whose objective is `factor` times the problem's.
struct Scaled<'a> {
    formulation: Formulation<'a>,
    factor: f64,
}

impl<'a> Scaled<'a> {
    fn new(problem: &'a Problem, usable: &Usable, options: &Options) -> Option<Self> {
        let mut formulation = Formulation::new(problem, usable, &options.stop)?;
        // A power of two rounds nothing.
        let factor = Some((DEAREST / problem.dearest()).log2().round().exp2()).filter(|factor| factor.is_finite());
        let factor = factor.unwrap_or(1.0);
        formulation.model.minimize(formulation.model.objective().clone() * factor);
        Some(Self { formulation, factor })
    }

    /// Every coefficient of a row is 1 or −1, so the model needs no further scaling.
    /// The bound may come without a solution.
    fn solve(&self, options: &Options) -> Result<(LpOutcome, f64)> {
        let mut settings = robnet_lp::Options::new().with_solver(options.solver).with_stop(options.stop.clone());
        settings.scale = false;
        let (outcome, bound) = self.formulation.model.solve_with_bound(&settings)?;
        Ok((outcome, bound.unwrap_or(0.0) / self.factor))
    }
}

/// The solution of a model that is known to have one, unless the stop came first.
fn expect_solution(outcome: LpOutcome, options: &Options) -> Result<Option<Solution>> {
    match outcome.into_solution() {
        None if !options.stop.is_due() => {
            let reason = "it found no solution of a MILP that has one".into();
            Err(LpError::Failed { solver: options.solver, reason }.into())
        }
        solution => Ok(solution),
    }
}

/// Section 3.1. By Theorem 2 the plan is optimal if it costs no more than the relaxation did.
pub(crate) fn relax(problem: &Problem, known: &mut Found, options: &Options) -> Result<()> {
    let Some(scaled) = Scaled::new(problem, &existing(problem), options) else { return Ok(()) };
    let (outcome, bound) = scaled.solve(options)?;
    let is_complete = matches!(outcome, LpOutcome::Optimal(_));
    let solution = expect_solution(outcome, options)?;
    if solution.is_some() || bound > known.bound {
        (known.bound, known.proof) = (known.bound.max(bound), Proof::Relaxation);
    }
    let Some(solution) = solution else { return Ok(()) };
    if let Some(plan) = scaled.formulation.plan(&solution).filter(|plan| is_complete || plan.cost < known.plan.cost) {
        known.plan = plan;
    }
    Ok(())
}

/// The optimum. If `promising` is given, a plan that beats the known one takes only those arcs.
pub(crate) fn cut(problem: &Problem, promising: Option<&Usable>, known: &mut Found, options: &Options) -> Result<()> {
    let usable = promising.cloned().unwrap_or_else(|| problem.usable());
    if usable.iter().flatten().filter(|&&usable| usable).count() > MOST_VARIABLES {
        return Err(RrctError::TooLarge { what: "the MILP", limit: MOST_VARIABLES });
    }
    // Plans over the other arcs cost at least this.
    let elsewhere = if promising.is_some() { known.plan.cost } else { f64::INFINITY };
    let Some(mut scaled) = Scaled::new(problem, &usable, options) else { return Ok(()) };
    scaled.formulation.add_degrees();
    while !options.stop.is_due() {
        let (outcome, bound) = scaled.solve(options)?;
        if promising.is_some() && matches!(outcome, LpOutcome::Infeasible) {
            (known.bound, known.proof) = (elsewhere, Proof::Cuts);
            break;
        }
        let bound = bound.min(elsewhere);
        if bound >= known.bound {
            (known.bound, known.proof) = (bound, Proof::Cuts);
        }
        let Some(solution) = expect_solution(outcome, options)? else { break };
        let Some(plan) = scaled.formulation.plan(&solution) else { break };
        let cycles = scaled.formulation.cycles(&solution, &plan.paths);
        if plan.cost < known.plan.cost {
            known.plan = plan;
        }
        if cycles.is_empty() || known.is_closed() {
            break;
        }
        cycles.iter().for_each(|nodes| scaled.formulation.add_cut(nodes, &options.stop));
    }
    Ok(())
}
