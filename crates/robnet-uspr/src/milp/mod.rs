//! The method that solves the paper's MILP.
//!
//! Its big M is a convention, so its optimum is no proof. That comes from the same model without the rows
//! on weights, into which each conflict between paths returns as a row. So does each late path and each
//! overload that the back end's tolerances let through, since every solution is judged on the true numbers.

mod model;

use robnet_core::Stop;
use robnet_graph::Path;
use robnet_lp::{Model, Outcome};

use self::model::{Formulation, Range};
use crate::bound;
use crate::error::{Result, UsprError};
use crate::problem::Pair;
use crate::realize::{Realizer, hops_of};
use crate::search::{STEP, Search, with_grace};
use crate::{Inequalities, Problem};

/// The most coefficients in a model to solve, which then takes some gigabytes, and in one that is only built.
const MOST_SOLVED: usize = 30_000_000;
const MOST_BUILT: usize = 150_000_000;

/// One model covers congestions from a lower bound to this many times as much, which tolerances can tell apart.
const WINDOW: f64 = 1024.0;

/// Handing a model to a back end cannot be stopped and takes about as long as building it, so that gets this share.
const BUILDING_SHARE: f64 = 1.0 / 3.0;

/// The share of the time for the annealing that makes sure of a plan.
const ANNEALING_SHARE: f64 = 0.25;

/// Formulation (1) to (18) with the chosen valid inequalities, for another solver to read.
///
/// Demands between the same nodes are one commodity, and a fixed path fixes its variables. Weights are at least 1.
/// Each row on a load is divided by its capacity, and each on a delay by its limit. The objective is the congestion;
/// where that is far from 1, the variable `L` counts it in a power of 1000.
pub fn plain_model(problem: &Problem, inequalities: Inequalities) -> Model {
    let (pairs, never) = (problem.pairs(), Stop::never());
    let least = bound::widest_path(problem, &pairs, &never).bound;
    let unit = if least > 0.0 { 1e3f64.powf((least.log10() / 3.0).trunc()) } else { 1.0 };
    let range = Range { unit, ceiling: f64::INFINITY, dust: 0.0 };
    let built = Formulation::of_paths(problem, &pairs, inequalities, range, &never);
    built.and_then(|paths| paths.with_weights(&never)).expect("only a stop ends the building").into_plain_model()
}

/// [`plain_model`], unless it would not fit into memory.
pub fn try_plain_model(problem: &Problem, inequalities: Inequalities) -> std::result::Result<Model, UsprError> {
    check_size(problem, &problem.pairs(), inequalities, MOST_BUILT)?;
    Ok(plain_model(problem, inequalities))
}

fn check_size(problem: &Problem, pairs: &[Pair], inequalities: Inequalities, most: usize) -> Result<()> {
    let coefficients = Formulation::size(problem, pairs, inequalities);
    if coefficients > most { Err(UsprError::ModelTooLarge { coefficients, most }) } else { Ok(()) }
}

/// Which of the two models is solved.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The paper's, with its rows on weights.
    Paper,
    /// The one without them, whose bound holds for weights of any size.
    Proof,
}

/// Offers the best weights of the paper's model for `pairs`, of which some may be fixed.
pub(crate) fn offer_best(search: &mut Search, pairs: &[Pair]) -> Result<()> {
    check_size(search.problem, pairs, search.options.inequalities, MOST_SOLVED)?;
    solve(search, pairs, Kind::Paper)
}

pub(crate) fn run(search: &mut Search) -> Result<()> {
    let pairs = search.pairs.clone();
    check_size(search.problem, &pairs, search.options.inequalities, MOST_SOLVED)?;
    search.bound_by_flow()?;
    let today = search.congestion();
    // So that a time limit never ends without a plan.
    if search.options.stop.remaining().is_some() {
        search.anneal_briefly(ANNEALING_SHARE);
    }
    let annealed = search.congestion();
    let solved = solve(search, &pairs, Kind::Paper)
        .and_then(|()| if search.is_done() { Ok(()) } else { solve(search, &pairs, Kind::Proof) });
    match solved {
        Ok(()) | Err(UsprError::Stopped) if search.is_done() => {
            if annealed < today && annealed == search.congestion() && search.options.stop.is_due() {
                search.note("the MILP found nothing better in time than a short annealing, whose weights these are");
            }
            return Ok(());
        }
        Ok(()) => {
            search.note("the MILP's tolerances are too coarse for these numbers, so the default method took over")
        }
        Err(UsprError::Stopped) => search.note("the MILP could not be built in time, so the default method took over"),
        Err(error) => search.survive(error, "the default method took over from the MILP")?,
    }
    search.improve(true)
}

/// Solves one window after another, from the bound upwards, until one holds the optimum.
fn solve(search: &mut Search, pairs: &[Pair], kind: Kind) -> Result<()> {
    let (problem, options) = (search.problem, search.options);
    let mut floor = search.bound();
    loop {
        let top = (floor * WINDOW).min(search.congestion() * (1.0 + STEP));
        let is_last = floor == 0.0 || top >= search.congestion().min(problem.most_congestion());
        let range = Range::to_solve(floor, if is_last { search.congestion() * (1.0 + STEP) } else { top });
        let building = options.stop.share(BUILDING_SHARE);
        let mut formulation = Formulation::of_paths(problem, pairs, options.inequalities, range, &building)?;
        match kind {
            Kind::Paper => formulation = formulation.with_weights(&building)?,
            Kind::Proof => formulation.limit_congestion(),
        }
        let bound = branch(search, &mut formulation, pairs, kind)?.min(range.ceiling);
        if kind == Kind::Proof {
            search.raise(bound.min(search.congestion()), "the MILP's branch and bound");
        }
        if is_last || bound < range.ceiling || options.stop.is_due() {
            return Ok(());
        }
        floor = top;
    }
}

/// Solves until weights realise the paths and the true numbers bear the model out, and returns its bound.
/// Rows that are added only exclude what is invalid or no better than the best plan.
fn branch(search: &mut Search, formulation: &mut Formulation, pairs: &[Pair], kind: Kind) -> Result<f64> {
    let (problem, stop) = (search.problem, &search.options.stop);
    let realizer = Realizer::new(problem.network(), problem.is_symmetric(), stop);
    let settings = robnet_lp::Options::new().with_solver(search.options.solver).with_stop(stop.clone());
    let mut bound: f64 = 0.0;
    while !stop.is_due() {
        let (outcome, proven) = formulation.model().solve_with_bound(&settings)?;
        let is_optimal = matches!(outcome, Outcome::Optimal(_));
        let solution = match outcome {
            Outcome::Infeasible => return Ok(f64::INFINITY),
            outcome => outcome.into_solution(),
        };
        bound = bound.max(formulation.bound(proven));
        let Some(solution) = solution else { break };
        let paths: Vec<Path> = formulation.paths(&solution)?;
        let late = problem.late_uses(pairs, &paths);
        if !late.is_empty() {
            late.iter().for_each(|uses| formulation.forbid_uses(uses));
            continue;
        }
        let hops = hops_of(problem.network(), paths.iter());
        // Paths that came in at the stop still get their weights.
        let Some(weights) = problem.weights_for(&paths, &with_grace(stop))? else {
            match realizer.conflict(&hops) {
                Err(UsprError::Stopped) => break,
                conflict => formulation.forbid_hops(&conflict?),
            }
            continue;
        };
        search.offer(weights);
        let target = search.congestion() * (1.0 - STEP);
        let overloads = problem.overloading_uses(pairs, &paths, target);
        if kind == Kind::Paper || !is_optimal || bound >= target || overloads.is_empty() {
            break;
        }
        overloads.iter().for_each(|uses| formulation.forbid_uses(uses));
    }
    Ok(bound)
}
