//! The partition of demands behind the √(8k) gap between static and dynamic routing: Lemma 3.2.5.
//!
//! Measure each demand as a share of its *peak*, and start with all in the *simplex* part. While the *fullest* matrix
//! of the set has a large sum of those shares, its volumes are *gathered*. A demand that has gathered its peak is
//! *boxed*. No demand gathers more than twice its peak, and each matrix adds a large sum, so the matrices are few.

use robnet_design::{Problem, Traffic};
use robnet_graph::DemandId;

use crate::builder::{Result, refusal};

/// A demand that has gathered this share of its peak has all of it, but for the error of the maximisation.
const WHOLE: f64 = 1.0 - 1e-9;

/// Demands on which the set is nearly a simplex, and demands on which it is nearly a box.
///
/// Static routing is as good as dynamic routing on both shapes, so it is within the sum of the two factors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Partition {
    /// The demands H₁.
    pub simplex: Vec<DemandId>,
    /// α₁: the greatest sum of their volumes, each as a share of its peak.
    pub simplex_factor: f64,
    /// The demands H₂.
    pub boxed: Vec<DemandId>,
    /// Matrices of the set whose sum is at least the peak of each of those. Their number bounds α₂.
    pub matrices: Vec<Traffic>,
}

/// Algorithm 1 of the thesis, for k demands that are not always zero.
///
/// The simplex factor is at most `gamma · √k`, and there are at most `2√k / gamma` matrices. With
/// `gamma` = √2 the two sum to at most √(8k). It takes one maximisation per demand and per matrix.
pub fn partition(problem: &Problem, gamma: f64) -> Result<Partition> {
    if !(gamma > 0.0 && gamma.is_finite()) {
        return Err(refusal("γ", "it must be positive"));
    }
    let set = problem.set();
    let peaks = problem
        .demands()
        .ids()
        .map(|id| set.max_value(&[(id.index(), 1.0)]))
        .collect::<std::result::Result<Traffic, _>>()?;
    let simplex: Vec<DemandId> = peaks.ids().filter(|&id| peaks[id] > 0.0).collect();
    let limit = gamma * (simplex.len() as f64).sqrt();
    let mut parts = Partition { simplex, simplex_factor: 0.0, boxed: Vec::new(), matrices: Vec::new() };
    let mut gathered = Traffic::filled(peaks.len(), 0.0);
    loop {
        let mut weights = vec![0.0; peaks.len()];
        parts.simplex.iter().for_each(|&id| weights[id.index()] = peaks[id].recip());
        let fullest = set.maximize(&weights)?;
        if fullest.value <= limit {
            return Ok(Partition { simplex_factor: fullest.value, ..parts });
        }
        parts.simplex.iter().for_each(|&id| gathered[id] += fullest.point[id.index()]);
        parts.boxed.extend(parts.simplex.extract_if(.., |id| gathered[*id] >= peaks[*id] * WHOLE));
        parts.matrices.push(fullest.point.into());
    }
}
