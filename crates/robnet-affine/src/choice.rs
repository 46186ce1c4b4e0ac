//! Which method a model gets.
//!
//! The exact methods end `optimal`, but must factorise a matrix that grows much faster than the network. The
//! first-order method has a good plan and bound early, but closes the last digits slowly.

use std::time::{Duration, Instant};

use robnet_core::{OPTIMALITY_GAP, gap};
use robnet_design::{Outcome, Problem, Solver};

use crate::error::Result;
use crate::options::Options;
use crate::size::{self, Engine};
use crate::space::Ranges;
use crate::{first_order, plain, search};

/// The gap at which a large model ends, unless another is asked for.
const DEFAULT_GAP: f64 = 0.01;

/// Under a time limit it goes on to this gap.
const TIMED_GAP: f64 = 0.001;

/// For a finer gap than this, a small model is solved sooner by an exact method.
const FINE_GAP: f64 = 1e-4;

/// The static plan that the first-order method starts from need be no nearer to its own optimum,
const START_GAP: f64 = 0.005;

/// and may take no more of a time limit. Nor may the first bound.
const START_SHARE: f64 = 0.25;

/// Building the first-order model, repairing it once and checking the result takes about as long as filling its memory
/// so many times. It is not started if that would end more than the grace after the time limit.
const FILLS_TO_FINISH: f64 = 5.0;
const GRACE_SECONDS: f64 = 0.5;

/// So many numbers are filled to measure that.
const MEASURED_NUMBERS: usize = 5_000_000;

/// How long a first-order model of so many `bytes` takes at least, on this machine.
fn least_seconds(bytes: f64) -> f64 {
    let started = Instant::now();
    std::hint::black_box(vec![1.0f64; MEASURED_NUMBERS]);
    FILLS_TO_FINISH * started.elapsed().as_secs_f64() * bytes / (MEASURED_NUMBERS * size_of::<f64>()) as f64
}

pub(crate) fn solve(problem: &Problem, ranges: &Ranges, options: &Options) -> Result<Outcome> {
    let (settings, variant) = (&options.settings, options.variant);
    let is_served = !options.is_plain() && settings.solver == Solver::Auto && size::has_first_order(problem, variant);
    let is_large = is_served && size::is_large(problem, ranges, variant);
    if !(is_large || (is_served && options.gap >= FINE_GAP)) {
        return exactly(problem, ranges, options);
    }
    let time_limit = settings.stop.remaining();
    let aim = match options.gap {
        0.0 if time_limit.is_some() => TIMED_GAP,
        0.0 => DEFAULT_GAP,
        asked => asked.max(OPTIMALITY_GAP),
    };
    let listener = settings.clone();
    let for_start = settings.clone().with_stop(settings.stop.share(START_SHARE));
    let for_start = for_start.with_listener(move |progress| listener.report(progress.objective, 0.0));
    let mut for_start = robnet_static::Options::new(Default::default(), for_start.without_notes());
    // Over a box, or a budget that allows every peak at once, static routing is the best there is.
    for_start.gap = if first_order::has_choice(problem, ranges) { START_GAP } else { options.gap };
    let first = robnet_static::solve(problem, &for_start)?;
    let Some(start) = first.solved() else { return Ok(first) };
    let for_floor = for_start.settings.with_stop(settings.stop.share(START_SHARE));
    let floor = search::one_matrix_bound(problem, &start.plan, start.certificate.as_ref(), for_start.gap, &for_floor)?;
    let mut for_search = settings.clone();
    if is_large
        && let Some(limit) = time_limit
        && let seconds = least_seconds(size::estimate(problem, ranges, variant, Engine::Fastest).bytes)
        && seconds > limit.as_secs_f64() + GRACE_SECONDS
    {
        let why =
            format!("a model of this size needs a time limit of about {seconds:.0} s, so the plan is the static one");
        settings.explain_gap(why);
        for_search.stop = for_search.stop.or_after(Duration::ZERO);
    }
    let (mut plan, mut bound) = first_order::solve(problem, ranges, variant, &start.plan, floor, aim, &for_search)?;

    let open = gap(plan.objective, bound.value);
    let fits = || size::estimate(problem, ranges, variant, Engine::Structured).bytes <= options.memory;
    if open > aim && !is_large && !settings.stop.is_due() && fits() {
        settings.note("the first-order method left a gap, so an exact method took over");
        let exact = exactly(problem, ranges, options)?;
        if let Some(solved) = exact.solved() {
            bound.raise(solved.proof());
            plan = if solved.plan.objective < plan.objective { solved.plan.clone() } else { plan };
        }
    } else if options.gap == 0.0 && open > OPTIMALITY_GAP && open <= aim {
        settings.explain_gap(format!("a model of this size ends at a gap of {}% by default", 100.0 * aim));
    }
    Ok(Outcome::proven(plan, bound))
}

fn exactly(problem: &Problem, ranges: &Ranges, options: &Options) -> Result<Outcome> {
    let first = robnet_static::first_plan(problem, &options.settings)?;
    match first.solved() {
        None => Ok(first),
        Some(start) if options.is_plain() => plain::solve(problem, ranges, &start.plan, options),
        Some(start) => search::solve(problem, ranges, &start.plan, options),
    }
}
