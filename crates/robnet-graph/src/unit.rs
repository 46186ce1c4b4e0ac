//! A unit for costs, in which a search does the same whatever unit its input had.

/// A cost counts as whole if it is this close, as a share: what a few roundings can do.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The least cost is split into at most this many units. A finer grain would be below the gap of an optimal plan.
const MOST_PARTS: f64 = 1e6;

/// The dearest cost is at most this many units, so that counts are valid costs too.
const MOST_UNITS: f64 = 1e90;

/// The greatest amount of which some costs are all whole multiples, or the least of them if there is none.
///
/// Counted in it, 3e-9 and 5e-9 are exactly 3 and 5, as 3e15 and 5e15 are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CostUnit(f64);

impl CostUnit {
    /// The unit of `costs`, which are finite and not negative.
    pub fn of(costs: impl Iterator<Item = f64> + Clone) -> Self {
        let mut costs = costs.filter(|&cost| cost > 0.0);
        let (least, most) =
            costs.clone().fold((f64::INFINITY, 0.0), |(least, most), cost| (cost.min(least), cost.max(most)));
        if most == 0.0 {
            return Self(1.0);
        }
        let parts = costs.try_fold(1.0, |parts, cost| {
            Some(parts * denominator(cost / least * parts)?).filter(|&parts| parts <= MOST_PARTS)
        });
        Self((least / parts.unwrap_or(1.0)).max(most / MOST_UNITS).max(f64::MIN_POSITIVE))
    }

    /// How many units `cost` is.
    pub fn count(self, cost: f64) -> f64 {
        let count = cost / self.0;
        whole(count).unwrap_or(count)
    }

    /// The bound of `count` units on a plan that costs `cost`. One that only rounding parts from that cost is that cost.
    pub fn bound(self, count: f64, cost: Option<f64>) -> f64 {
        let bound = count * self.0;
        cost.filter(|cost| (bound - cost).abs() <= 8.0 * ROUNDING * cost).unwrap_or(bound)
    }
}

fn whole(number: f64) -> Option<f64> {
    // From 2⁵² on every number is whole. Below it, the cast is much faster than `round`.
    let nearest = if number < 1.0 / f64::EPSILON { (number + 0.5) as i64 as f64 } else { number };
    ((number - nearest).abs() <= ROUNDING * number).then_some(nearest)
}

/// The least factor that makes `ratio` whole, among the denominators of its continued fraction.
fn denominator(ratio: f64) -> Option<f64> {
    let (mut rest, mut before, mut factor) = (ratio, 0.0, 1.0);
    while whole(ratio * factor).is_none() {
        rest = rest.fract().recip();
        (before, factor) = (factor, Some(rest.floor() * factor + before).filter(|&next| next <= MOST_PARTS)?);
    }
    Some(factor)
}
