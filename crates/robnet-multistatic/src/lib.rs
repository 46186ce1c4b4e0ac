#![doc = include_str!("../README.md")]

mod duals;
mod refine;
mod split;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

pub use robnet_design as design;
use robnet_design::{Bound, DesignError, Outcome, Problem, Routing, Settings, Solver, Uncertainty};

/// The rounds of the search for a bound, which runs beside the refinement.
const FLOOR_ROUNDS: usize = 25;

/// Which regions a refinement splits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Every region: the thesis's non-selective strategy.
    All,
    /// Every region with a positive part in the dual objective: its first selective strategy.
    Priced,
    /// The region with the greatest part: its second.
    Dearest,
    /// The third of the regions whose duals promise most.
    #[default]
    Promising,
}

/// How a region is split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Partition {
    /// Where the duals disagree most: by one demand's level in a budget set, around a cycle of
    /// demands in a hose set, and by a hyperplane in any other.
    #[default]
    Guided,
    /// As the thesis does, into faces that each idle one of several equal groups. It needs a budget or hose set.
    Arbitrary,
    /// By a hyperplane, whatever the set: section 1.6.3.
    Hyperplane,
}

/// How to refine, and when to end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which regions are split.
    pub strategy: Strategy,
    /// How they are split.
    pub partition: Partition,
    /// The most routings; 32 by default.
    pub max_routings: usize,
    /// Whether to search for a lower bound beside the refinement; on by default. Without it the bound is zero.
    pub bound: bool,
    /// The solver, the limits and the listener. A back end without duals is replaced by one that has them.
    pub settings: Settings,
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Settings::new())
    }
}

impl Options {
    /// The default options with `settings`.
    pub fn new(settings: Settings) -> Self {
        Self { strategy: Strategy::default(), partition: Partition::default(), max_routings: 32, bound: true, settings }
    }
}

/// A bound that one thread raises and another reads.
#[derive(Clone, Default)]
struct Floor {
    /// The best that has been reported. The bits of non-negative floats sort as the floats do.
    reported: Arc<AtomicU64>,
    /// The best whose certificate has been handed in.
    proven: Arc<Mutex<Bound>>,
}

impl Floor {
    fn raise(&self, bound: f64) {
        self.reported.fetch_max(bound.max(0.0).to_bits(), Ordering::Relaxed);
    }

    fn prove(&self, bound: Bound) {
        self.raise(bound.value);
        self.proven.lock().expect("raising a bound does not panic").raise(bound);
    }

    fn get(&self) -> f64 {
        f64::from_bits(self.reported.load(Ordering::Relaxed))
    }
}

/// Refines the static plan until the stop, the limit on routings, or the dynamic optimum.
///
/// Each refinement solves model (5.1) of Al-Najjar's thesis by path generation, from the paths and the
/// routings of the one before, so the objective never rises. The bound holds for dynamic routing, and so for
/// any number of routings. Routes obey each demand's `paths`, `links` and `max_hops`.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    let has_faces = matches!(
        problem.uncertainty(),
        Uncertainty::Budget { .. } | Uncertainty::Hose { .. } | Uncertainty::Nominal | Uncertainty::Box
    );
    if options.partition == Partition::Arbitrary && !has_faces {
        return Err(DesignError::Mismatch {
            place: "the arbitrary partition".into(),
            reason: "it needs a budget or hose set",
        });
    }
    options
        .settings
        .noting(0.0, |settings| refine_beside_floor(problem, Options { settings: settings.clone(), ..options.clone() }))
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
    let (bounded, plan) = rayon::join(
        || {
            if options.bound {
                robnet_dynamic::proven_floor(problem, start, FLOOR_ROUNDS, &for_floor)
            } else {
                Ok(Bound::default())
            }
        },
        || {
            let plan = refine::run(problem, start, &options, &floor, started);
            let optimal = |plan: &robnet_design::Plan| refine::meets(plan.objective, floor.get());
            proven.store(plan.as_ref().map_or(true, optimal), Ordering::Relaxed);
            plan
        },
    );
    floor.prove(bounded?);
    let bound = std::mem::take(&mut *floor.proven.lock().expect("raising a bound does not panic"));
    let outcome = Outcome::proven(plan?, bound);
    if matches!(outcome, Outcome::Feasible(_)) && !options.settings.stop.is_due() {
        options.settings.explain_gap("the bound holds for any number of routings, and more of them may narrow the gap");
    }
    Ok(outcome)
}
