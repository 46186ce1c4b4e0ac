//! The two ends of a link check each other.

/// They agree if they differ by at most this share of the higher, or by next to nothing of the capacity.
const AGREEMENT: f64 = 0.05;
const NEXT_TO_NOTHING: f64 = 1e-4;

pub(super) const DISAGREE: &str = "where the two ends of a link disagree, the higher counts";

/// The mean of two counts of one load, unless they disagree.
pub(super) fn mean(one: f64, other: f64, capacity: Option<f64>) -> Option<f64> {
    let allowed = (AGREEMENT * one.max(other)).max(NEXT_TO_NOTHING * capacity.unwrap_or(0.0));
    ((one - other).abs() <= allowed).then_some((one + other) / 2.0)
}
