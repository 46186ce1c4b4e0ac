//! Reflected Halpern iteration with restarts.
//!
//! One primal-dual step maps a *point* to the *next* one, and the saddle points are those that it leaves in place.
//! Repeating it circles around them slowly. So each step goes twice as far as the next point, and is then *pulled*
//! towards a fixed *anchor*, by 1/(k + 2) of the way at the k-th step since the anchor was dropped. That damps the
//! circling.
//!
//! A *round* is a fixed number of steps, the last of which is plain. Its length is the *residual*, which is zero
//! only at a saddle point. When the residual has fallen enough, the run *restarts*: it drops the anchor where it is.
//!
//! The *weight* divides the primal steps and multiplies the dual ones. It should be the ratio of the dual's
//! distance from the saddle point to the primal's, so at each restart it moves towards the ratio of the distances
//! just travelled.

use robnet_core::Stop;

use crate::model::{Distances, Model, Step};

/// The steps of a round: enough that measuring costs little, and few enough to restart in time.
const ROUND: usize = 40;
/// The method needs an operator of norm below 1, and a model's may be exactly 1.
const STEP_LENGTH: f64 = 0.99;
/// A residual that has fallen to this share of the first one since the restart always earns a restart.
const SUFFICIENT_DECAY: f64 = 0.2;
/// One that has fallen to this share earns a restart once it rises again.
const NECESSARY_DECAY: f64 = 0.8;
/// An anchor lasts at most this share of all steps so far, so that a bad weight is soon corrected.
const LONGEST_ANCHOR: f64 = 0.3;
/// How far the weight moves to its new estimate, in logarithm. All the way makes it swing.
const WEIGHT_SMOOTHING: f64 = 0.5;
/// An estimate counts as at most this factor off, since one side may have stood still against a bound.
const GREATEST_CHANGE: f64 = 100.0;
/// The weight stays within this factor of the first. Once one side has converged, its distances are rounding noise.
const WEIGHT_RANGE: f64 = 1e4;

/// The state of the loop for one [`Model`].
#[derive(Clone, Debug)]
pub struct Run {
    first_weight: f64,
    weight: f64,
    steps: usize,
    steps_since_restart: usize,
    restarts: usize,
    first_residual: f64,
    residual: f64,
}

impl Run {
    /// A run that starts with this primal weight. 1 suits a model whose scales come from its variables' sizes.
    pub fn new(weight: f64) -> Self {
        let (first_residual, residual) = (f64::INFINITY, f64::INFINITY);
        Self { first_weight: weight, weight, steps: 0, steps_since_restart: 0, restarts: 0, first_residual, residual }
    }

    /// Takes one round of steps, or fewer if `stop` comes due. The model's point then lies in its sets.
    ///
    /// Returns whether the run can go on: `stop` is not due, and the point is still made of numbers.
    pub fn advance(&mut self, model: &mut impl Model, stop: &Stop) -> bool {
        let plain = Step::plain((STEP_LENGTH / self.weight) as f32, (STEP_LENGTH * self.weight) as f32);
        if self.steps_since_restart == 0 {
            self.first_residual = self.measured_step(model, plain);
            self.residual = self.first_residual;
        }
        while self.steps % ROUND != ROUND - 1 && !stop.is_due() {
            model.step(plain.reflected(1.0 / (self.steps_since_restart + 1) as f32));
            self.count_step();
        }
        let residual = self.measured_step(model, plain);
        if self.has_earned_restart(residual) {
            self.restart(model.drop_anchor());
        }
        self.residual = residual;
        residual.is_finite() && !stop.is_due()
    }

    /// The steps taken so far.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// How often the anchor was dropped.
    pub fn restarts(&self) -> usize {
        self.restarts
    }

    /// Whether the last round ended in a restart.
    pub fn has_just_restarted(&self) -> bool {
        self.steps > 0 && self.steps_since_restart == 0
    }

    /// The primal weight.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The length of the last plain step. It tends to zero, but proves nothing: a model derives its own bounds.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    fn count_step(&mut self) {
        self.steps += 1;
        self.steps_since_restart += 1;
    }

    fn measured_step(&mut self, model: &mut impl Model, plain: Step) -> f64 {
        let moved = model.step(plain);
        self.count_step();
        (self.weight * moved.primal + moved.dual / self.weight).sqrt()
    }

    fn has_earned_restart(&self, residual: f64) -> bool {
        residual <= SUFFICIENT_DECAY * self.first_residual
            || (residual <= NECESSARY_DECAY * self.first_residual && residual > self.residual)
            || self.steps_since_restart as f64 >= LONGEST_ANCHOR * self.steps as f64
    }

    fn restart(&mut self, travelled: Distances) {
        let ratio = (travelled.dual / travelled.primal).sqrt();
        if !ratio.is_nan() {
            let change = (ratio / self.weight).clamp(GREATEST_CHANGE.recip(), GREATEST_CHANGE);
            let weight = self.weight * change.powf(WEIGHT_SMOOTHING);
            self.weight = weight.clamp(self.first_weight / WEIGHT_RANGE, self.first_weight * WEIGHT_RANGE);
        }
        self.steps_since_restart = 0;
        self.restarts += 1;
    }
}
