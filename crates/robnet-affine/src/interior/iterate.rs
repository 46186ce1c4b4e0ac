//! The main loop of an infeasible primal-dual method.
//!
//! A point has primal values `x > 0`, duals `y`, and dual slacks `s > 0`. It is optimal once three errors vanish: the
//! *primal infeasibility* `b − A x`, the *dual infeasibility* by which the reduced costs `c − Aᵀ y` are negative, and
//! the gap `x·s`. Each iteration takes one Newton step against all three.
//!
//! Near the end the scaling `x / s` spans so many decades that rounding can spoil a step, and the last point need not
//! be the best. So a *regularisation* caps the scaling, a spoilt step is dropped, and the best feasible primal and dual
//! that were passed are kept as *incumbents*. They are also what a stop returns.

use super::dense::dot;
use super::newton::{Factorization, Newton, Point};
use super::start::start;
use super::system::System;

/// A solve that converges takes a few dozen iterations, so this only ends one that does not.
const MOST_ITERATIONS: usize = 150;

/// Far below the 1e-6 that `optimal` needs, since repairing the flows and the duals widens the gap again.
const TARGET_GAP: f64 = 2e-8;

/// An objective this small is zero, in units where a known plan has about 1 per resource. No relative gap closes there.
const ZERO_OBJECTIVE: f64 = 1e-9;

/// The infeasibility up to which a point can be an incumbent: a tenth of the checker's tolerance, in each row's unit.
const FEASIBLE: f64 = 1e-7;

/// A step must meet the rows to this share of the infeasibility that it is to remove,
const STEP_ACCURACY: f64 = 0.01;

/// but no closer than this, which leaves the next point feasible.
const FINEST_ACCURACY: f64 = 0.1 * FEASIBLE;

/// The share of the way to the boundary that a step takes. The rest keeps `x` and `s` positive.
const STEP_SHARE: f64 = 0.995;

/// The weight of a proximal term, which keeps the scaling below its reciprocal. At first it is too small to slow a
/// step.
const FIRST_REGULARIZATION: f64 = 1e-9;

/// After a spoilt step the weight is at least this, since a small rise would waste further factorisations,
const RAISED_REGULARIZATION: f64 = 1e-4;

/// and it grows by this factor with each one.
const REGULARIZATION_GROWTH: f64 = 30.0;

/// An iteration makes progress if it brings the error below this share of the least so far.
const PROGRESS: f64 = 0.95;

/// Above this error, short steps are usual and no sign of a stall.
const ENDGAME: f64 = 1e-3;

/// After this many iterations without progress, rounding has won.
const PATIENCE: usize = 6;

/// Factorises the normal equations for a scaling, unless the stop comes first.
type Factorize<'a> = dyn Fn(&[f64]) -> Option<Box<dyn Factorization + 'a>> + 'a;

pub(super) fn run<'a>(system: &'a System, factorize: &Factorize<'a>) -> Incumbents {
    let mut at = start(system);
    let (mut best, mut stall) = (Incumbents::default(), Stall::new());
    let mut regularization = FIRST_REGULARIZATION;
    for _ in 0..MOST_ITERATIONS {
        let measured = Measured::new(system, &at);
        best.offer(&at, &measured);
        if best.is_optimal() || stall.ends_with(measured.error) {
            break;
        }
        let scaling = at.scaling(regularization);
        let Some(factorization) = factorize(&scaling) else { break };
        match measured.sound_step(system, &at, scaling, factorization) {
            Some(step) => at.advance(&step, STEP_SHARE),
            None => regularization = (REGULARIZATION_GROWTH * regularization).max(RAISED_REGULARIZATION),
        }
    }
    best
}

/// How good a point is.
struct Measured {
    /// `b − A x`.
    primal_residual: Vec<f64>,
    /// `c − Aᵀ y − s`.
    dual_residual: Vec<f64>,
    primal_infeasibility: f64,
    dual_infeasibility: f64,
    objective: f64,
    bound: f64,
    /// The greatest of the relative gap and the two infeasibilities.
    error: f64,
}

impl Measured {
    fn new(system: &System, at: &Point) -> Self {
        let (primal_residual, reduced) = (system.residual(&system.rhs, &at.x), system.reduced_costs(&at.y));
        let primal_infeasibility = system.violation(&primal_residual);
        let dual_infeasibility = reduced.iter().fold(0.0, |most: f64, cost| most.max(-cost));
        let objective = dot(&system.costs, &at.x);
        // A reduced cost that is negative by rounding is charged to the bound, for one unit more than the column has.
        let charge: f64 = reduced.iter().zip(&at.x).map(|(cost, x)| (-cost).max(0.0) * (1.0 + x)).sum();
        Self {
            primal_residual,
            dual_residual: reduced.into_iter().zip(&at.s).map(|(cost, s)| cost - s).collect(),
            primal_infeasibility,
            dual_infeasibility,
            objective,
            bound: dot(&system.rhs, &at.y) - charge,
            error: (dot(&at.x, &at.s) / objective).max(primal_infeasibility).max(dual_infeasibility),
        }
    }

    /// The Newton step, unless rounding has spoilt it so that it would add infeasibility.
    fn sound_step(
        &self,
        system: &System,
        at: &Point,
        scaling: Vec<f64>,
        factorization: Box<dyn Factorization + '_>,
    ) -> Option<Point> {
        let Self { primal_residual, dual_residual, primal_infeasibility, .. } = self;
        let newton =
            Newton { system, at, scaling: &scaling, factorization: &*factorization, primal_residual, dual_residual };
        let step = newton.step((STEP_ACCURACY * primal_infeasibility).max(FINEST_ACCURACY));
        let remaining = system.violation(&system.residual(primal_residual, &step.x));
        (remaining <= primal_infeasibility.max(FEASIBLE)).then_some(step)
    }
}

/// The best feasible points that the iterations have passed.
#[derive(Default)]
pub(super) struct Incumbents {
    /// An upper bound, with the `x` that has it.
    pub primal: Option<Incumbent>,
    /// A lower bound, with the dual slacks `s` that prove it.
    pub dual: Option<Incumbent>,
}

pub(super) struct Incumbent {
    pub objective: f64,
    pub vector: Vec<f64>,
}

impl Incumbents {
    fn offer(&mut self, at: &Point, measured: &Measured) {
        let Measured { objective, bound, .. } = *measured;
        if measured.primal_infeasibility <= FEASIBLE && objective < self.upper() {
            self.primal = Some(Incumbent { objective, vector: at.x.clone() });
        }
        if measured.dual_infeasibility <= FEASIBLE && self.dual.as_ref().is_none_or(|known| bound > known.objective) {
            self.dual = Some(Incumbent { objective: bound, vector: at.s.clone() });
        }
    }

    fn upper(&self) -> f64 {
        self.primal.as_ref().map_or(f64::INFINITY, |known| known.objective)
    }

    fn is_optimal(&self) -> bool {
        let lower = self.dual.as_ref().map_or(0.0, |known| known.objective);
        lower >= (1.0 - TARGET_GAP) * self.upper() || self.upper() <= ZERO_OBJECTIVE
    }
}

/// Counts the iterations since the last progress.
struct Stall {
    least_error: f64,
    iterations: usize,
}

impl Stall {
    fn new() -> Self {
        Self { least_error: f64::INFINITY, iterations: 0 }
    }

    /// Notes an iteration's `error`, and tells whether more are of no use.
    fn ends_with(&mut self, error: f64) -> bool {
        if error < PROGRESS * self.least_error {
            (self.least_error, self.iterations) = (error, 0);
        } else if error < ENDGAME {
            self.iterations += 1;
        }
        self.iterations >= PATIENCE || !error.is_finite()
    }
}
