//! Variables one by one and in double precision, for sparse models: their passes wait for scattered reads, not for arithmetic.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::model::Step;

/// One variable of a [`Model`](crate::Model).
#[derive(Clone, Copy, Debug, Default)]
pub struct Variable {
    /// Its value.
    pub point: f64,
    anchor: f64,
    /// The factor on its steps. At zero it stays where it is.
    pub scale: f64,
}

impl Variable {
    /// `size` and `pull` are as for [`Cell::new`](crate::Cell::new).
    pub fn new(point: f64, size: f64, pull: f64) -> Self {
        Self { point, anchor: point, scale: if (size / pull).is_normal() { size / pull } else { 0.0 } }
    }

    /// Blends `next` into the point. Returns the squared distance to it, if the step is plain.
    #[inline]
    pub fn arrive(&mut self, step: &Step, next: f64) -> f64 {
        if step.is_plain() {
            let old = std::mem::replace(&mut self.point, next);
            return self.squared(next - old);
        }
        // The three shares would not sum to exactly 1 in single precision.
        let reflected = next + next - self.point;
        self.point = reflected + f64::from(step.anchor) * (self.anchor - reflected);
        0.0
    }

    /// Copies the point to the anchor, and returns the squared distance that there was.
    pub fn drop_anchor(&mut self) -> f64 {
        let old = std::mem::replace(&mut self.anchor, self.point);
        self.squared(self.point - old)
    }

    /// Whether the point and the anchor both have this `value`, so that a step which leads there changes nothing.
    #[inline]
    pub fn is_anchored_at(&self, value: f64) -> bool {
        self.point == value && self.anchor == value
    }

    fn squared(&self, change: f64) -> f64 {
        if self.scale > 0.0 { change * change / self.scale } else { 0.0 }
    }
}

/// Numbers that one pass writes, each from one thread, and that the next pass reads from any.
#[derive(Debug)]
pub struct Board(Vec<AtomicU64>);

impl Board {
    /// The board with these numbers.
    pub fn new(values: impl Iterator<Item = f64>) -> Self {
        Self(values.map(|value| AtomicU64::new(value.to_bits())).collect())
    }

    /// The number at `index`.
    #[inline]
    pub fn read(&self, index: usize) -> f64 {
        f64::from_bits(self.0[index].load(Ordering::Relaxed))
    }

    /// Puts `value` at `index`.
    #[inline]
    pub fn write(&self, index: usize, value: f64) {
        self.0[index].store(value.to_bits(), Ordering::Relaxed);
    }

    /// The sum of the numbers at `indices`.
    #[inline]
    pub fn sum(&self, indices: &[u32]) -> f64 {
        indices.iter().map(|&index| self.read(index as usize)).sum()
    }
}

/// The level at which the positive parts of `value − rate · level` sum to 1, for `terms` of a value and a rate.
///
/// This is Michelot's method: each round drops the terms that the last level made negative, so the level only rises.
#[inline]
pub fn simplex_level(terms: &[(f64, f64)]) -> f64 {
    let mut level = f64::NEG_INFINITY;
    loop {
        let positive = terms.iter().filter(|(value, rate)| *value > rate * level);
        let (values, rates) = positive.fold((0.0, 0.0), |sums, term| (sums.0 + term.0, sums.1 + term.1));
        match (values - 1.0) / rates {
            next if next > level => level = next,
            _ => return level,
        }
    }
}

/// The projection of a variable onto the numbers that are not negative, when it is also the ceiling of others.
///
/// It is the weighted mean of its `unclipped` value and of those `below`, as pairs of an unclipped value and a scale,
/// that lie above that mean. Each round drops those that the last mean passed.
#[inline]
pub fn ceiling(unclipped: f64, scale: f64, below: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let mut level = unclipped.max(0.0);
    if scale == 0.0 {
        return level;
    }
    loop {
        let above = below.clone().filter(|&(value, own)| value > level && own > 0.0);
        let (total, weight) =
            above.fold((unclipped, 1.0), |sums, (value, own)| (sums.0 + scale / own * value, sums.1 + scale / own));
        match total / weight {
            mean if mean > level => level = mean,
            _ => return level,
        }
    }
}
