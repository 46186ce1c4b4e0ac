//! Projection onto amounts that are never negative and sum to 1.

/// The level at which the positive parts of `value − rate · level` sum to 1, for `terms` of a value and a rate.
///
/// This is Michelot's method: each round drops the terms that the last level made negative, so the level only rises.
#[inline]
pub(crate) fn level(terms: &[(f64, f64)]) -> f64 {
    let mut level = f64::NEG_INFINITY;
    loop {
        let positive = terms.iter().filter(|(value, rate)| *value > rate * level);
        let (values, rates) = positive.fold((0.0, 0.0), |sums, term| (sums.0 + term.0, sums.1 + term.1));
        match (values - 1.0) / rates {
            next if next > level => level = next,
            _ => return level,
        }
    }
}
