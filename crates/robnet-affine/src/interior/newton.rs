//! One step of Mehrotra's predictor-corrector method, with Gondzio's centrality correctors.
//!
//! A *direction* removes both residuals, and changes each *product* `x s` by a chosen amount, to first order:
//!
//! ```text
//! A Δx = primal_residual      Aᵀ Δy + Δs = dual_residual      s Δx + x Δs = changes
//! ```
//!
//! Eliminating `Δs` and `Δx` leaves the normal equations in `Δy`, with the scaling `D = x / s`. One factorisation of
//! them serves several directions. The *predictor* aims every product at zero. How far it gets sets a common *target*,
//! at which the step then aims, less the predictor's second-order error. A few outlying products can still keep that
//! step short, so each further *corrector* pulls those back towards the target.
//!
//! The regularisation in `D` perturbs only the second equation, so a step always meets the rows.

use super::dense::dot;
use super::system::System;

/// Mehrotra's rule: the target is the mean product, times this power of the share of the gap that the predictor leaves.
const CENTERING_POWER: i32 = 3;

/// The target is at least this share of the mean product, so that a lucky predictor does not aim at the boundary.
const LEAST_CENTERING: f64 = 1e-6;

/// A corrector costs a solve and no factorisation, but each gains less than the one before.
const CORRECTORS: usize = 2;

/// A step whose primal and dual lengths add up to this, of at most 2, needs no corrector.
const LONG_ENOUGH: f64 = 1.8;

/// A corrector looks at the products this much further along the step than the boundary allows.
const LOOKAHEAD: f64 = 0.25;

/// Products between these multiples of the target do not shorten a step, and are left alone. They are Gondzio's values.
const CENTRAL: (f64, f64) = (0.1, 10.0);

/// A corrector is kept if it lengthens the step by this factor.
const LEAST_GAIN: f64 = 1.01;

/// The most conjugate-gradient steps that make up for the rounding in a factorisation. A sound one needs one or two.
const REFINEMENTS: usize = 12;

/// Lengths are capped here. Anything well above 1 serves, since no more than a whole step is taken.
const LONGEST: f64 = 2.0;

/// A factorisation of the normal equations `A D Aᵀ`.
pub(super) trait Factorization {
    /// Replaces `rhs` by the solution.
    fn solve(&self, rhs: &mut [f64]);
}

/// An iterate, or a step from one.
pub(super) struct Point {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub s: Vec<f64>,
}

impl Point {
    /// The diagonal of `D`, kept below the reciprocal of `regularization`.
    pub fn scaling(&self, regularization: f64) -> Vec<f64> {
        combine(&self.x, &self.s, |x, s| x / (s + regularization * x))
    }

    /// Takes the whole `step`, or `share` of the way to the boundary if that is less.
    pub fn advance(&mut self, step: &Self, share: f64) {
        let [primal, dual] = self.lengths_to_boundary(step).map(|length| (share * length).min(1.0));
        add(&mut self.x, primal, &step.x);
        add(&mut self.y, dual, &step.y);
        add(&mut self.s, dual, &step.s);
    }

    /// How far `step` can go in the primal and in the dual.
    fn lengths_to_boundary(&self, step: &Self) -> [f64; 2] {
        [(&self.x, &step.x), (&self.s, &step.s)].map(|(values, changes)| {
            let falls = values.iter().zip(changes).map(|(value, change)| -change / value);
            falls.fold(LONGEST.recip(), f64::max).recip()
        })
    }

    /// The sum of the primal and the dual length, each at most 1.
    fn reach(&self, step: &Self) -> f64 {
        self.lengths_to_boundary(step).map(|length| length.min(1.0)).iter().sum()
    }

    /// Each product after going `further` than the boundary along `step`.
    fn products_after(&self, step: &Self, further: f64) -> impl Iterator<Item = f64> {
        let [primal, dual] = self.lengths_to_boundary(step).map(|length| (length + further).min(1.0));
        let x = self.x.iter().zip(&step.x).map(move |(x, change)| x + primal * change);
        let s = self.s.iter().zip(&step.s).map(move |(s, change)| s + dual * change);
        x.zip(s).map(|(x, s)| x * s)
    }
}

/// The Newton equations at one iterate.
pub(super) struct Newton<'a> {
    pub system: &'a System,
    pub at: &'a Point,
    pub scaling: &'a [f64],
    pub factorization: &'a dyn Factorization,
    pub primal_residual: &'a [f64],
    pub dual_residual: &'a [f64],
}

impl Newton<'_> {
    /// A step that meets the rows to `accuracy`, if rounding allows.
    pub fn step(&self, accuracy: f64) -> Point {
        let at = self.at;
        let mut changes = combine(&at.x, &at.s, |x, s| -(x * s));
        // The predictor is never taken, so it needs no refinement.
        let predictor = self.direction(&changes, f64::INFINITY);
        let target = self.target(&predictor);
        for ((change, dx), ds) in changes.iter_mut().zip(&predictor.x).zip(&predictor.s) {
            *change += target - dx * ds;
        }
        let mut step = self.direction(&changes, accuracy);

        let (lowest, highest) = (CENTRAL.0 * target, CENTRAL.1 * target);
        for _ in 0..CORRECTORS {
            let reach = at.reach(&step);
            if reach > LONG_ENOUGH {
                break;
            }
            for (change, product) in changes.iter_mut().zip(at.products_after(&step, LOOKAHEAD)) {
                // A huge product is pulled down only a little, or it would dominate the corrector.
                *change += (product.clamp(lowest, highest) - product).max(-highest);
            }
            let corrected = self.direction(&changes, accuracy);
            if at.reach(&corrected) < LEAST_GAIN * reach {
                break;
            }
            step = corrected;
        }
        step
    }

    fn target(&self, predictor: &Point) -> f64 {
        let at = self.at;
        let gap: f64 = at.x.iter().zip(&at.s).map(|(x, s)| x * s).sum();
        let predicted: f64 = at.products_after(predictor, 0.0).sum();
        (predicted / gap).powi(CENTERING_POWER).clamp(LEAST_CENTERING, 1.0) * gap / at.x.len() as f64
    }

    /// The direction that changes each product by its entry of `changes`.
    fn direction(&self, changes: &[f64], accuracy: f64) -> Point {
        let at = self.at;
        // Δx = D (changes / x − dual_residual) + D Aᵀ Δy, of which the first part is known.
        let known =
            changes.iter().zip(&at.x).zip(self.dual_residual).map(|((change, x), residual)| change / x - residual);
        let mut dx: Vec<f64> = known.zip(self.scaling).map(|(known, scale)| known * scale).collect();
        let dy = self.meet_rows(&mut dx, accuracy);
        let products = at.x.iter().zip(&at.s);
        let ds = changes.iter().zip(&dx).zip(products).map(|((change, dx), (x, s))| (change - s * dx) / x).collect();
        Point { x: dx, y: dy, s: ds }
    }

    /// Adds `D Aᵀ Δy` to `dx` so that it removes the primal residual, and returns that `Δy`.
    ///
    /// These are conjugate gradients on the normal equations, with the factorisation as the preconditioner.
    fn meet_rows(&self, dx: &mut [f64], accuracy: f64) -> Vec<f64> {
        let system = self.system;
        let mut residual = system.residual(self.primal_residual, dx);
        let mut dy = vec![0.0; residual.len()];
        let (mut search, mut previous_norm) = (dy.clone(), f64::INFINITY);
        for _ in 0..REFINEMENTS {
            let mut preconditioned = residual.clone();
            self.factorization.solve(&mut preconditioned);
            let norm = dot(&preconditioned, &residual);
            search = combine(&preconditioned, &search, |new, old| new + norm / previous_norm * old);
            previous_norm = norm;

            let prices = system.transposed_times(&search);
            let primal_search = combine(&prices, self.scaling, |price, scale| price * scale);
            let length = norm / dot(&prices, &primal_search);
            if !length.is_normal() {
                break;
            }
            add(&mut dy, length, &search);
            add(dx, length, &primal_search);
            add(&mut residual, -length, &system.times(&primal_search));
            if system.violation(&residual) <= accuracy {
                break;
            }
        }
        dy
    }
}

fn combine(a: &[f64], b: &[f64], each: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    a.iter().zip(b).map(|(&a, &b)| each(a, b)).collect()
}

/// `to += factor · values`.
fn add(to: &mut [f64], factor: f64, values: &[f64]) {
    to.iter_mut().zip(values).for_each(|(to, value)| *to += factor * value);
}
