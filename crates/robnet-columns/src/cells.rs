//! What lasts of each cell from one round to the next.

use std::sync::Arc;

/// A resource in a block.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub lines: Vec<Line>,
    /// Its greatest load over the set, at the last shares.
    pub load: f64,
}

/// One row of a cell, with its duals and its thresholds.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// The volumes from which demands may rise.
    pub matrix: Arc<Vec<f64>>,
    pub dual: f64,
    /// Those above zero, by pack.
    pub thresholds: Vec<(u32, f64)>,
    /// Those above zero, by demand.
    pub peaks: Vec<(u32, f64)>,
}

impl Line {
    pub fn new(matrix: Arc<Vec<f64>>) -> Self {
        Self { matrix, dual: 0.0, thresholds: Vec::new(), peaks: Vec::new() }
    }
}

/// The value of `key` in a list that is in order, or zero.
#[inline]
pub(crate) fn value_at(list: &[(u32, f64)], key: u32) -> f64 {
    list.binary_search_by_key(&key, |entry| entry.0).map_or(0.0, |position| list[position].1)
}
