#![doc = include_str!("../README.md")]

mod duals;
mod floor;
mod options;
mod refine;
mod split;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub use options::{Options, Partition, Strategy};
pub use robnet_design as design;
use robnet_design::{Bound, DesignError, Outcome, Problem, Routing, Solver};

use crate::floor::Floor;

/// The rounds of the search for a bound, which runs beside the refinement.
const FLOOR_ROUNDS: usize = 25;

/// Refines the static plan until the stop, the limit on routings, or the dynamic optimum.
///
/// Each refinement solves model (5.1) of Al-Najjar's thesis by path generation, from the paths and the
/// routings of the one before, so the objective never rises. The bound holds for dynamic routing, and so for
/// any number of routings. Routes obey each demand's `paths`, `links` and `max_hops`.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    problem.require_plain("multi-static routing")?;
    let has_faces = problem.traffic().stated_budget().is_some() || problem.hoses().is_some();
    if options.partition == Partition::Arbitrary && !has_faces {
        return Err(DesignError::Mismatch {
            place: "the arbitrary partition".into(),
            reason: "it needs a budget or hose set",
        });
    }
    options.settings.noting(options.gap, |settings| {
        refine_beside_floor(problem, Options { settings: settings.clone(), ..options.clone() })
    })
}

fn refine_beside_floor(problem: &Problem, mut options: Options) -> Result<Outcome, DesignError> {
    let started = Instant::now();
    if !options.settings.solver.gives_duals() {
        options.settings.note(format!(
            "{} gives no duals, which this policy needs, so the solver is auto",
            options.settings.solver
        ));
        options.settings.solver = Solver::Auto;
    }
    let floor = Floor::default();
    let (listener, known) = (options.settings.clone(), floor.clone());
    let given = options.settings.clone();
    options.settings = given.clone().with_listener(move |progress| listener.report(progress.objective, known.get()));
    let first = robnet_static::first_plan(problem, &options.settings)?;
    let Some(Routing::Static(start)) = first.solved().map(|solved| &solved.plan.routing) else { return Ok(first) };

    let (raised, proven) = (floor.clone(), Arc::new(AtomicBool::new(false)));
    let mut stop = given.stop.clone().or_when(proven.clone());
    // On one thread the bound comes first, and must leave time for the plan.
    if let Some(left) = stop.remaining().filter(|_| rayon::current_num_threads() == 1) {
        stop = stop.or_after(left / 4);
    }
    let for_floor = given.clone().with_stop(stop).with_listener(move |progress| raised.raise(progress.bound));
    let bound = || {
        if options.bound {
            robnet_dynamic::proven_floor(problem, start, FLOOR_ROUNDS, &for_floor)
        } else {
            Ok(Bound::default())
        }
    };
    let refine = || {
        let plan = refine::run(problem, start, &options, &floor, started);
        let optimal = |plan: &robnet_design::Plan| refine::meets(plan.objective, floor.get(), options.gap);
        proven.store(plan.as_ref().map_or(true, optimal), Ordering::Relaxed);
        plan
    };
    // Side by side, the plan would depend on which is quicker. Under a deadline it depends on the clock anyway.
    let (bounded, plan) =
        if given.stop.remaining().is_some() { rayon::join(bound, refine) } else { (bound(), refine()) };
    floor.prove(bounded?);
    let bound = floor.take_proven();
    let outcome = Outcome::proven(plan?, bound);
    if matches!(&outcome, Outcome::Feasible(solved) if solved.gap() > options.gap) && !options.settings.stop.is_due() {
        options.settings.explain_gap("the bound holds for any number of routings, and more of them may narrow the gap");
    }
    Ok(outcome)
}
