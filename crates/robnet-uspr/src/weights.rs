//! Weights, and their range.

use robnet_graph::{ArcId, IdVec};

/// The greatest weight that OSPF has.
pub const MAX_WEIGHT: u32 = 65_535;

/// One whole weight per arc.
pub type Weights = IdVec<ArcId, u32>;

/// Starts are scaled up to this weight, which leaves room to break ties.
pub(crate) const HIGH_WEIGHT: u32 = 60_000;

/// Whole weights in about the proportions of `lengths`.
pub(crate) fn in_proportion(lengths: &IdVec<ArcId, f64>) -> Weights {
    let longest = lengths.iter().copied().fold(0.0, f64::max);
    lengths.iter().map(|length| ((length / longest * f64::from(HIGH_WEIGHT)).round() as u32).max(1)).collect()
}

/// The greatest whole multiple of `weights` that is not too high. It has the same shortest paths.
pub(crate) fn magnified(weights: &[u32]) -> Vec<u32> {
    let factor = (HIGH_WEIGHT / weights.iter().copied().max().unwrap_or(1)).max(1);
    weights.iter().map(|weight| weight * factor).collect()
}
