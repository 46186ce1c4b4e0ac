//! What the checker forgives.

/// The error that is put down to rounding, as a share of the very thing in question: a link's own capacity, a demand's
/// own volume, a row's own terms. A share of anything larger would hide a thin link beside a fat one.
pub(crate) const TOLERANCE: f64 = 1e-6;
