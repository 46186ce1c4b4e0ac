//! Equally long rows of numbers in one block of memory.

use std::ops::{Index, IndexMut};
use std::slice::{ChunksExact, ChunksExactMut};

use rayon::prelude::*;

#[derive(Clone, Default)]
pub(super) struct Rows<T> {
    width: usize,
    values: Vec<T>,
}

impl<T: Copy + Default + Send> Rows<T> {
    pub fn zeros(count: usize, width: usize) -> Self {
        Self { width, values: vec![T::default(); count * width] }
    }

    /// Becomes `count` rows of zeros, in the memory that it has.
    pub fn reset(&mut self, count: usize, width: usize) {
        self.width = width;
        self.values.clear();
        self.values.resize(count * width, T::default());
    }

    pub fn iter(&self) -> ChunksExact<'_, T> {
        self.values.chunks_exact(self.width)
    }

    pub fn iter_mut(&mut self) -> ChunksExactMut<'_, T> {
        self.values.chunks_exact_mut(self.width)
    }

    pub fn par_iter_mut(&mut self) -> rayon::slice::ChunksExactMut<'_, T> {
        self.values.par_chunks_exact_mut(self.width)
    }

    /// Two different rows.
    #[inline(always)]
    pub fn pair(&mut self, first: usize, second: usize) -> [&mut [T]; 2] {
        let places = [first, second].map(|row| row * self.width..(row + 1) * self.width);
        self.values.get_disjoint_mut(places).expect("the rows differ")
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.values[row * self.width..][..self.width]
    }
}

impl<T> IndexMut<usize> for Rows<T> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.values[row * self.width..][..self.width]
    }
}

/// Adds `factor` times `terms` to `sums`.
#[inline(always)]
pub(super) fn add<T: Copy + std::ops::Mul<Output = T> + std::ops::AddAssign>(sums: &mut [T], factor: T, terms: &[T]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
