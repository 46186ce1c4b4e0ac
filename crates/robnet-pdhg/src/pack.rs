//! Variables in packs of eight, for models whose layout must not depend on the processor.
//!
//! A [`Pack`] is plain arithmetic on an array, which the compiler turns into vector instructions inside
//! [`vectorized`](crate::vectorized). Nothing is fused or reordered, so every processor gets the same digits.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

use crate::model::{Distances, Step};

/// The numbers in a [`Pack`].
pub const PACK: usize = 8;

/// A smaller scale counts as zero, which holds its variable still, and a larger one is cut to its reciprocal.
/// Products of scales and gradients then stay far inside single precision.
const LEAST_SCALE: f64 = 1e-24;

/// Eight single-precision numbers, with arithmetic lane by lane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub struct Pack(pub [f32; PACK]);

impl Pack {
    /// Zero in every lane.
    pub const ZERO: Self = Self([0.0; PACK]);

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; PACK])
    }

    /// The greater of each pair.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// The lesser of each pair.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    fn zip(mut self, other: Self, join: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..PACK {
            self.0[lane] = join(self.0[lane], other.0[lane]);
        }
        self
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident $(, $assigning:ident, $assign:ident)?) => {
        impl $trait for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }

        $(impl $assigning for Pack {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    };
}

operator!(Add, add, AddAssign, add_assign);
operator!(Sub, sub, SubAssign, sub_assign);
operator!(Mul, mul);

/// Eight variables of a [`Model`](crate::Model), with all that a step reads side by side.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    /// Their values.
    pub point: Pack,
    anchor: Pack,
    scale: Pack,
}

impl Cell {
    /// Variables at zero. `sizes` gives for each lane the variable's expected size, and its *pull*: the sum, over the
    /// variables of the other side that it meets, of their expected sizes times the coefficients.
    ///
    /// The scale is the size divided by the pull. Whatever the sizes are, Schur's test then shows that the scaled
    /// operator has a norm of at most 1. A variable without size or without pull stays where it is put.
    pub fn new(sizes: impl Fn(usize) -> (f64, f64)) -> Self {
        let scale = |(size, pull): (f64, f64)| match size / pull {
            scale if pull > 0.0 && scale >= LEAST_SCALE => scale.min(LEAST_SCALE.recip()) as f32,
            _ => 0.0,
        };
        Self { scale: Pack(std::array::from_fn(|lane| scale(sizes(lane)))), ..Self::default() }
    }

    /// Puts the variable in `lane`, and its anchor, at `value`.
    pub fn put(&mut self, lane: usize, value: f32) {
        (self.point.0[lane], self.anchor.0[lane]) = (value, value);
    }

    /// Copies the points of `cells` to their anchors, and returns the squared distance that there was.
    #[inline(always)]
    pub fn drop_anchors(cells: &mut [Self]) -> f64 {
        let mut total = Pack::ZERO;
        for cell in cells {
            total += cell.squared(cell.point - cell.anchor);
            cell.anchor = cell.point;
        }
        total.sum().into()
    }

    #[inline(always)]
    fn squared(&self, change: Pack) -> Pack {
        change * change.zip(self.scale.max(Pack::splat(LEAST_SCALE as f32)), |change, scale| change / scale)
    }
}

/// A [`Step`] under way over some cells. `PLAIN` must be [`Step::is_plain`]; only then are distances measured.
#[derive(Clone, Copy, Debug)]
pub struct Stride<const PLAIN: bool> {
    step: Step,
    primal_distance: Pack,
    dual_distance: Pack,
}

impl<const PLAIN: bool> Stride<PLAIN> {
    /// The start of `step`.
    #[inline(always)]
    pub fn new(step: Step) -> Self {
        Self { step, primal_distance: Pack::ZERO, dual_distance: Pack::ZERO }
    }

    /// Moves primal variables, which are never negative, against `gradient`. Returns twice their next values less
    /// their old ones, which is what the duals answer.
    #[inline(always)]
    pub fn descend(&mut self, cell: &mut Cell, gradient: Pack) -> Pack {
        let old = cell.point;
        let next = (old - Pack::splat(self.step.primal) * cell.scale * gradient).max(Pack::ZERO);
        self.primal_distance += self.arrive(cell, next);
        next + next - old
    }

    /// Moves dual variables, which are never negative, along `gradient`.
    #[inline(always)]
    pub fn ascend(&mut self, cell: &mut Cell, gradient: Pack) {
        let next = self.ascended(cell, gradient).max(Pack::ZERO);
        self.dual_distance += self.arrive(cell, next);
    }

    /// Moves dual variables from 0 to `most` along `gradient`.
    #[inline(always)]
    pub fn ascend_within(&mut self, cell: &mut Cell, gradient: Pack, most: Pack) {
        let next = self.ascended(cell, gradient).max(Pack::ZERO).min(most);
        self.dual_distance += self.arrive(cell, next);
    }

    /// Moves dual variables of either sign along `gradient`.
    #[inline(always)]
    pub fn ascend_freely(&mut self, cell: &mut Cell, gradient: Pack) {
        let next = self.ascended(cell, gradient);
        self.dual_distance += self.arrive(cell, next);
    }

    /// How far the variables have moved in a plain step.
    #[inline(always)]
    pub fn distances(&self) -> Distances {
        Distances::new(self.primal_distance.sum().into(), self.dual_distance.sum().into())
    }

    #[inline(always)]
    fn ascended(&self, cell: &Cell, gradient: Pack) -> Pack {
        cell.point + Pack::splat(self.step.dual) * cell.scale * gradient
    }

    #[inline(always)]
    fn arrive(&self, cell: &mut Cell, next: Pack) -> Pack {
        let (old, step) = (cell.point, &self.step);
        if PLAIN {
            cell.point = next;
            return cell.squared(next - old);
        }
        cell.point =
            Pack::splat(step.old) * old + Pack::splat(step.next) * next + Pack::splat(step.anchor) * cell.anchor;
        Pack::ZERO
    }
}
