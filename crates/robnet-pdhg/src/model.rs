//! What the loop asks of a model.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

/// The saddle point of `c·x + y·Kx − b·y`, least over the primal `x` and greatest over the dual `y`, each in a
/// convex set onto which the model can project.
///
/// A model holds two copies of `(x, y)`: the *point* and the *anchor*, which start out equal. It also has a fixed
/// *scale* for each variable, the diagonals `T` and `S`, such that `√S·K·√T` has a norm of at most 1.
pub trait Model {
    /// Computes the *next* point, and replaces each variable by [`Step::blend`] of its old, next and anchor values:
    ///
    /// ```text
    /// next x = project(x − step.primal · T · (c + Kᵀy))
    /// next y = project(y + step.dual · S · (K(2·next x − x) − b))
    /// ```
    ///
    /// The dual may just as well go first. If [`Step::is_plain`], it returns the distances from the old point to the
    /// next; otherwise the result is not read.
    fn step(&mut self, step: Step) -> Distances;

    /// Copies the point to the anchor, and returns the distances that there were between them.
    fn drop_anchor(&mut self) -> Distances;
}

/// The lengths of one step, and how its result is blended into the point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The factor on the primal scales.
    pub primal: f32,
    /// The factor on the dual scales.
    pub dual: f32,
    /// The share of the old value in the blend.
    pub old: f32,
    /// The share of the next value.
    pub next: f32,
    /// The share of the anchor.
    pub anchor: f32,
}

impl Step {
    /// A step to the next point itself.
    pub fn plain(primal: f32, dual: f32) -> Self {
        Self { primal, dual, old: 0.0, next: 1.0, anchor: 0.0 }
    }

    /// The same lengths, going twice as far as the next point and then the share `pull` of the way to the anchor.
    pub(crate) fn reflected(self, pull: f32) -> Self {
        Self { old: pull - 1.0, next: 2.0 * (1.0 - pull), anchor: pull, ..self }
    }

    /// Whether the step ends at the next point, which lies in the model's sets. Other steps may end outside them.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.anchor == 0.0
    }

    /// The value that a variable takes.
    #[inline(always)]
    pub fn blend(&self, old: f32, next: f32, anchor: f32) -> f32 {
        self.old * old + self.next * next + self.anchor * anchor
    }
}

/// Squared distances between two points: the sums of each variable's squared difference, divided by its scale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Distances {
    /// Over the primal variables.
    pub primal: f64,
    /// Over the dual variables.
    pub dual: f64,
}

impl Distances {
    /// The two squared distances.
    pub fn new(primal: f64, dual: f64) -> Self {
        Self { primal, dual }
    }
}

impl Add for Distances {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.primal + other.primal, self.dual + other.dual)
    }
}

impl AddAssign for Distances {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Distances {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}
