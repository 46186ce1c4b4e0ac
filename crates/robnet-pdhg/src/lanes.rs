//! Vector instructions, chosen at run time.

use std::ops::{Add, Mul, Sub};

use pulp::{Arch, Simd, WithSimd};

use crate::model::Step;

/// The most single-precision lanes that any processor's vectors have.
const WIDEST: usize = 16;

/// The least length from `length` up that is a whole number of vectors on every processor.
pub fn padded(length: usize) -> usize {
    length.next_multiple_of(WIDEST)
}

/// Runs `pass`, compiled for the widest vector instructions that this processor has.
///
/// A pass is a closure, whose loops the compiler may vectorise, or a [`WithSimd`] that uses [`Lanes`]. Only inlined
/// code benefits, so mark the pass and all that it calls `#[inline(always)]`. Call this inside each thread's task.
///
/// ```
/// let mut row = vec![1.0f32; 100];
/// robnet_pdhg::vectorized(#[inline(always)] || row.iter_mut().for_each(|value| *value *= 2.0));
/// assert_eq!(row[99], 2.0);
/// ```
#[inline]
pub fn vectorized<P: WithSimd>(pass: P) -> P::Output {
    Arch::new().dispatch(pass)
}

/// One vector of single-precision numbers, with arithmetic lane by lane.
///
/// The compiler does not vectorise a sum of floats by itself, so passes that sum use this.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<S: Simd> {
    simd: S,
    /// The numbers, as an element of the slices that [`Simd::as_simd_f32s`] gives.
    pub raw: S::f32s,
}

impl<S: Simd> Lanes<S> {
    /// Wraps an element of the slices that [`Simd::as_simd_f32s`] gives.
    #[inline(always)]
    pub fn new(simd: S, raw: S::f32s) -> Self {
        Self { simd, raw }
    }

    /// The number of whole vectors in `row`.
    #[inline(always)]
    pub fn count(_: S, row: &[f32]) -> usize {
        S::as_simd_f32s(row).0.len()
    }

    /// The vector of `row` with this `index`.
    #[inline(always)]
    pub fn read(simd: S, row: &[f32], index: usize) -> Self {
        Self::new(simd, S::as_simd_f32s(row).0[index])
    }

    /// Becomes the vector of `row` with this `index`.
    #[inline(always)]
    pub fn write(self, row: &mut [f32], index: usize) {
        S::as_mut_simd_f32s(row).0[index] = self.raw;
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self::new(simd, simd.splat_f32s(value))
    }

    /// `self · factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self::new(self.simd, self.simd.mul_add_e_f32s(self.raw, factor.raw, term.raw))
    }

    /// The lesser of each pair.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::new(self.simd, self.simd.min_f32s(self.raw, other.raw))
    }

    /// The greater of each pair.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::new(self.simd, self.simd.max_f32s(self.raw, other.raw))
    }

    /// `self` in the lanes where `low < high`, and zero in the others.
    #[inline(always)]
    pub fn where_less(self, low: Self, high: Self) -> Self {
        let mask = self.simd.less_than_f32s(low.raw, high.raw);
        Self::new(self.simd, self.simd.select_f32s_m32s(mask, self.raw, self.simd.splat_f32s(0.0)))
    }

    /// [`Step::blend`] in each lane, with `self` as the old value.
    #[inline(always)]
    pub fn blend(self, step: &Step, next: Self, anchor: Self) -> Self {
        let pulled = anchor * Self::splat(self.simd, step.anchor);
        self.mul_add(Self::splat(self.simd, step.old), next.mul_add(Self::splat(self.simd, step.next), pulled))
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.simd.reduce_sum_f32s(self.raw)
    }

    /// The greatest lane.
    #[inline(always)]
    pub fn greatest(self) -> f32 {
        self.simd.reduce_max_f32s(self.raw)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.simd, self.simd.$instruction(self.raw, other.raw))
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
