//! Today's weights, which need not be OSPF's.

use super::Report;
use super::forward::{WideWeights, route};
use crate::Problem;

/// What routers do under today's weights, even if those are fractional or above 65535.
///
/// Weights count as decimals of twelve digits and are summed exactly, so 0.1 and 0.2 tie with 0.3. There is no
/// report if a link has no weight or the weight 0, or if the weights span too many digits for 128 bits.
pub fn check_today(problem: &Problem) -> Option<Report> {
    let decimals: Vec<(u128, i32)> = problem.stated_weights()?.into_iter().map(decimal).collect::<Option<_>>()?;
    let finest = decimals.iter().map(|&(_, exponent)| exponent).min().unwrap_or(0);
    let whole = |(digits, exponent): (u128, i32)| digits.checked_mul(10u128.checked_pow(exponent.abs_diff(finest))?);
    let weights: WideWeights = decimals.into_iter().map(whole).collect::<Option<_>>()?;
    // No distance that is tried, with an arc more than a path has, is greater.
    weights.iter().try_fold(0u128, |total, weight| total.checked_add(weight.checked_mul(2)?))?;
    Some(Report { changed: Some(0), ..route(problem, &weights) })
}

/// The digits of a positive `weight` and the power of ten by which they count, up to a factor that all weights share.
fn decimal(weight: f64) -> Option<(u128, i32)> {
    let text = format!("{weight:.11e}").replace('.', "");
    let (digits, exponent) = text.split_once('e')?;
    let digits = digits.trim_end_matches('0');
    Some((digits.parse().ok()?, exponent.parse::<i32>().ok()? - i32::try_from(digits.len()).ok()?))
}
