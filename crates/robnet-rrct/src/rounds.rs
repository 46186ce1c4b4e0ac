//! Running a method so that one penalty does not blind it to the other numbers.
//!
//! Every method adds and subtracts prices, so its errors grow with the dearest. A number above twice the cost of a known
//! plan is lowered to that: whoever pays it still loses to that plan, so the optimum stays. If the method then finds a
//! far cheaper plan and cannot prove it, it runs again with the numbers lowered further.

use robnet_lp::LpError;

use crate::baselines::Start;
use crate::outcome::Found;
use crate::precision::{BLUR, SHARP};
use crate::problem::Result;
use crate::{Method, Options, Problem, Proof, RrctError, milp, prices, shortest};

/// No number stays above this many times the cost of the best plan.
const CEILING: f64 = 2.0;

pub(crate) fn run(problem: &Problem, start: Start, options: &Options, notes: &mut Vec<String>) -> Result<Found> {
    let mut best = Found { plan: start.plan, bound: start.bound, proof: Proof::Independent };
    let is_static = problem.network().links().iter().all(|link| link.install + link.uninstall == 0.0);
    if problem.ends().0 == problem.ends().1 {
        return Ok(Found { bound: best.plan.cost, ..best });
    } else if is_static && options.method == Method::Auto {
        return Ok(best);
    }
    loop {
        let ceiling = CEILING * best.plan.cost;
        let lowered = problem.repriced(|number| number.min(ceiling));
        let known = Found { plan: best.plan.clone(), ..best };
        let found = match options.method {
            Method::Auto => auto(&lowered, known, options, notes),
            Method::ShortestPath => by_one_path(problem, &lowered, known, options, notes)?,
            Method::Relaxation | Method::Cuts => by_milp(&lowered, known, options, notes)?,
        };
        let (plan, dearest) = (problem.plan(found.plan.paths), lowered.dearest());
        let bound = if found.bound >= SHARP * dearest { found.bound } else { found.bound - BLUR * dearest };
        if bound >= best.bound {
            (best.bound, best.proof) = (bound, found.proof);
        }
        // The paper's method gives its own plan, even a dearer one, unless that pays a penalty.
        if plan.cost <= if options.method == Method::Relaxation { ceiling } else { best.plan.cost } {
            best.plan = plan;
        } else if options.method == Method::Relaxation {
            notes.push("without its cycles the relaxation's plan is far dearer, so a plan found before is kept".into());
        }
        if best.is_closed() || best.plan.cost >= SHARP * dearest || options.stop.is_due() {
            break;
        }
    }
    notes.dedup();
    Ok(best)
}

/// The cheapest method that is exact. A step that cannot be taken leaves what is `known` by then, and a note.
fn auto(problem: &Problem, known: Found, options: &Options, notes: &mut Vec<String>) -> Found {
    let mut give_up = |error| notes.push(format!("the search ended early, with the best plan so far: {error}"));
    match shortest::run(problem, &known.plan, &options.stop) {
        Ok(found) => return found.unwrap_or(known),
        Err(_) if options.stop.is_due() => return known,
        Err(_) => {}
    }
    if let Err(error) = problem.check_size("the Lagrangean bound", prices::MOST_PRICES) {
        give_up(error);
        return known;
    }
    let (mut found, usable) = prices::run(problem, known.plan, &options.stop);
    let is_blurred = found.plan.cost < SHARP * problem.dearest();
    if !found.is_closed() && !is_blurred && !options.stop.is_due() {
        milp::cut(problem, Some(&usable), &mut found, options).unwrap_or_else(give_up);
    }
    found
}

/// Whether section 3.2 applies is decided on the `given` numbers, since lowering them can make a cycle negative.
fn by_one_path(
    given: &Problem,
    lowered: &Problem,
    known: Found,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Found> {
    if let Ok(found) = shortest::run(lowered, &known.plan, &options.stop) {
        return Ok(found.unwrap_or(known));
    }
    shortest::run(given, &known.plan, &options.stop)?;
    notes.push("the weights are too far apart for one shortest path, so the default method took over".into());
    Ok(auto(lowered, known, options, notes))
}

fn by_milp(problem: &Problem, mut known: Found, options: &Options, notes: &mut Vec<String>) -> Result<Found> {
    problem.check_size("the MILP", milp::MOST_VARIABLES)?;
    let first = known.plan.clone();
    let ended = match options.method {
        Method::Relaxation => milp::relax(problem, &mut known, options),
        _ => milp::cut(problem, None, &mut known, options),
    };
    match ended {
        Err(RrctError::Lp(error @ LpError::Failed { .. })) => {
            notes.push(format!("{error}, so the default method took over"));
            return Ok(auto(problem, known, options, notes));
        }
        ended => ended?,
    }
    if options.stop.is_due() && !known.is_closed() && known.plan == first {
        notes.push("the MILP found nothing better in time, so the plan is the one that it started from".into());
    }
    Ok(known)
}
