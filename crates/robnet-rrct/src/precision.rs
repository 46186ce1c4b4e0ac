//! How far a method's bound can be trusted. Every method adds and subtracts prices, so its errors grow with the
//! dearest.

/// A method's bound may be off by this share of the dearest number.
pub(crate) const BLUR: f64 = 1e-9;

/// That does not matter to a bound or a plan of at least this share of the dearest number.
pub(crate) const SHARP: f64 = 1.0 / 64.0;
