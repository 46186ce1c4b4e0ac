//! What a set of counters offers to solvers.

use std::sync::OnceLock;

use robnet_tomography::{Simplex, System};

/// With more counters than this, a simplex over all of them is too slow.
const MOST_COUNTERS: usize = 1_200;

/// A matrix may miss a counter by this share. The checker forgives ten times as much.
const ROUNDING: f64 = 1e-7;

/// A set of counters as a system, whose volumes are the demands and whose counters are those of `Counter::all`.
#[derive(Debug)]
pub struct Tomography {
    system: System,
    holds_estimate: bool,
    simplex: OnceLock<Option<Simplex>>,
}

impl Tomography {
    pub(crate) fn new(system: System, estimate: &[f64]) -> Self {
        Self { holds_estimate: system.contains(estimate, ROUNDING), system, simplex: OnceLock::new() }
    }

    /// The counters and the demands' bounds.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether the demands' values are a matrix of the set.
    pub fn holds_estimate(&self) -> bool {
        self.holds_estimate
    }

    /// Whether its counters are few enough for a [`simplex`](Self::simplex).
    pub fn is_small(&self) -> bool {
        self.system.ranges().len() <= MOST_COUNTERS
    }

    /// A feasible basis to start from, unless there are too many counters.
    pub fn simplex(&self) -> Option<&Simplex> {
        self.simplex.get_or_init(|| self.is_small().then(|| Simplex::new(&self.system)).flatten()).as_ref()
    }

    /// Whether `matrix` is in the set.
    pub fn contains(&self, matrix: &[f64]) -> bool {
        self.system.contains(matrix, ROUNDING)
    }

    /// The matrix with these `volumes`, and with zero for the other demands.
    pub fn matrix(&self, volumes: &[(usize, f64)]) -> Vec<f64> {
        let mut matrix = vec![0.0; self.system.bounds().len()];
        for &(position, volume) in volumes {
            matrix[position] = volume;
        }
        matrix
    }
}
