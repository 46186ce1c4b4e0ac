//! The moves of the annealing.
//!
//! To *mend* is to aim at a broken rule: one weight of a fork changes by just enough for the other way to win. To
//! *shift* is to multiply one weight by a random factor. The logarithm of that factor is the *step*, whose size is
//! itself drawn on a logarithmic scale, so that one kind of move serves both a hot and a cold run.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::{Anchor, Run};
use crate::MAX_WEIGHT;
use crate::trees::Fork;

/// Smaller weights would tie too often.
const LEAST_WEIGHT: u32 = 100;

/// The largest step multiplies a weight by about 4.5, which takes nearly all traffic off its link.
const LARGEST_STEP: f64 = 1.5;

/// The finest scale of steps, as a share of the largest. Such a step moves only demands that nearly tie.
const FINEST_STEP: f64 = 0.02;

/// With few changes allowed each must do more, so an anchored step is this many times as large.
const ANCHORED_STRETCH: f64 = 2.0;

/// The share of the shifts that push traffic off a link which is nearly the worst,
const FOCUS: f64 = 0.2;

/// meaning that it has at least this share of the congestion.
const NEARLY_WORST: f64 = 0.93;

/// The share of the mends that go further than they must, since the next way may break the rule as well.
const OVERSHOOT: f64 = 0.3;

/// The share of the anchored shifts that tune a weight which has changed already, and so use up no change.
const RETUNE: f64 = 0.3;

/// Until anchored weights are valid, this share of the shifts leaps to any size of weight.
const LEAP: f64 = 0.25;

/// A leap goes to a power of the greatest weight. The powers reach beyond 0 and 1, so that it often lands on an end.
const LEAP_POWERS: std::ops::Range<f64> = -0.2..1.2;

/// A move changes an arc and perhaps its twin.
const CHANGES_PER_MOVE: usize = 2;

impl Run<'_> {
    /// Makes a move, which aims at a broken rule with the chance `mending`. Tells whether it is allowed.
    pub(super) fn try_move(&mut self, congestion: f64, mending: f64) -> bool {
        let mends = self.trees.penalty() > 0 && self.random.random_bool(mending);
        let is_made = if mends { self.mend() } else { self.shift(congestion) };
        is_made && self.rules.anchor.as_ref().is_none_or(|anchor| self.stays_near(anchor))
    }

    /// Whether the changes are within the limit, or at least no more than before.
    fn stays_near(&self, anchor: &Anchor) -> bool {
        let changes = anchor.today.iter().zip(&self.trees.weights).filter(|(today, now)| today != now).count();
        changes <= self.changed.len().max(anchor.most_changes)
    }

    fn set(&mut self, arc: usize, weight: u32) -> bool {
        self.trees.change(arc, weight) && self.rules.twins[arc].is_none_or(|twin| self.trees.change(twin, weight))
    }

    fn toss(&mut self) -> bool {
        self.random.random_bool(0.5)
    }

    fn mend(&mut self) -> bool {
        // Near the limit, an earlier change may have to make room.
        if let Some(Anchor { today, most_changes }) = &self.rules.anchor
            && self.changed.len() + CHANGES_PER_MOVE > *most_changes
            && self.toss()
            && let Some(&earlier) = self.changed.choose(&mut self.random)
        {
            self.set(earlier, today[earlier]);
        }
        let Some(Fork { mut taken, mut other, slack }) = self.trees.fork(&mut self.random) else { return true };
        // Either way may win a tie.
        if slack == 0 && self.toss() {
            std::mem::swap(&mut taken, &mut other);
        }
        let (arcs, sign) = if self.toss() { (taken, 1) } else { (other, -1) };
        let Some(&arc) = arcs.choose(&mut self.random) else { return false };
        let old = i64::from(self.trees.weights[arc]);
        // On a logarithmic scale up to about the weight itself, and up to 2 even for a weight of 1.
        let overshoot =
            if self.random.random_bool(OVERSHOOT) { (old as f64 + 2.0).powf(self.random.random()) as i64 } else { 0 };
        self.set(arc, (old + sign * (slack as i64 + 1 + overshoot)).clamp(1, MAX_WEIGHT.into()) as u32)
    }

    fn shift(&mut self, congestion: f64) -> bool {
        let mut arc = self.random.random_range(0..self.trees.weights.len());
        let mut step = self.random.random_range(-1.0..1.0) * FINEST_STEP.powf(self.random.random()) * LARGEST_STEP;
        if self.random.random_bool(FOCUS) {
            let full = self.nearly_worst(congestion);
            (arc, step) = (full.get(arc % full.len().max(1)).copied().unwrap_or(arc), step.abs());
        }
        match &self.rules.anchor {
            Some(anchor) => self.shift_anchored(anchor, arc, step, congestion),
            None => {
                let moved = f64::from(self.trees.weights[arc]) * step.exp();
                self.set(arc, (moved as u32).clamp(LEAST_WEIGHT, MAX_WEIGHT))
            }
        }
    }

    fn nearly_worst(&self, congestion: f64) -> Vec<usize> {
        let fullness: Vec<f64> = self.trees.fullness().collect();
        let is_full = |&arc: &usize| fullness[self.rules.layout.resource_of(arc)] >= NEARLY_WORST * congestion;
        (0..self.trees.weights.len()).filter(is_full).collect()
    }

    fn shift_anchored(&mut self, anchor: &Anchor, mut arc: usize, step: f64, congestion: f64) -> bool {
        let earlier = self.changed.get(self.random.random_range(0..self.changed.len().max(1))).copied();
        if self.random.random_bool(RETUNE) {
            arc = earlier.unwrap_or(arc);
        }
        // At the limit, a new change takes the place of an earlier one.
        let needed = if self.changed.contains(&arc) { 0 } else { 1 + usize::from(self.rules.twins[arc].is_some()) };
        if let Some(earlier) = earlier.filter(|_| self.changed.len() + needed > anchor.most_changes) {
            self.set(earlier, anchor.today[earlier]);
        }
        let old = f64::from(self.trees.weights[arc]);
        let moved = if congestion.is_infinite() && self.random.random_bool(LEAP) {
            f64::from(MAX_WEIGHT).powf(self.random.random_range(LEAP_POWERS)) as u32
        } else {
            // Today's weights may be so small that a factor alone would round back.
            (old * (ANCHORED_STRETCH * step).exp() + step.signum()).round() as u32
        };
        self.set(arc, moved.clamp(1, MAX_WEIGHT))
    }
}
