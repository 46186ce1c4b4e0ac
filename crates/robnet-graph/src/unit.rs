//! A unit for costs, in which a search does the same whatever unit its input had.
//!
//! The *grain* of some costs is the greatest amount of which all are whole multiples. *Penalties* are the dearest costs,
//! if their own grain is far above all that a plan can pay of the *ordinary* ones. Plans then rank by their penalties
//! first, and still do if that grain is lowered to twice as much as they can pay. A relative gap, which the penalties
//! would fill by themselves, then tells the ordinary costs apart again.

/// A cost counts as whole if it is this close, as a share: what a few roundings can do.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The least cost is split into at most this many units. A finer grain would be below the gap of an optimal plan.
const MOST_PARTS: f64 = 1e6;

/// The dearest cost is at most this many units, so that counts are valid costs too.
const MOST_UNITS: f64 = 1e80;

/// Costs that are closer together than this factor hide nothing from each other.
const WIDE: f64 = 1e6;

/// A penalty is at most this many times their grain, or lowering that would gain little.
const MOST_GRAINS: f64 = 1e3;

/// A way to count costs that keeps the order of all plans: in their grain, or in the least of them if they have none.
///
/// Counted in it, 3e-9 and 5e-9 are exactly 3 and 5, as 3e15 and 5e15 are. A penalty counts only as much as can matter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CostUnit {
    size: f64,
    penalties: Option<Penalties>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Penalties {
    grain: f64,
    /// What that grain counts: at least twice all that a plan can pay of the ordinary costs.
    count: f64,
}

impl CostUnit {
    /// The unit of `costs`, which are finite and not negative, for plans that pay each at most `times` times.
    pub fn of(costs: impl Iterator<Item = f64> + Clone, times: u32) -> Self {
        let costs = costs.filter(|&cost| cost > 0.0);
        let (least, most) = range(costs.clone());
        let split = (most >= WIDE * least).then(|| Self::with_penalties(costs.clone().collect(), times.into()));
        split.flatten().unwrap_or_else(|| Self { size: size(costs), penalties: None })
    }

    fn with_penalties(mut costs: Vec<f64>, times: f64) -> Option<Self> {
        costs.sort_by(f64::total_cmp);
        let mut payable = 0.0;
        (1..costs.len()).find_map(|first| {
            let (ordinary, dear) = costs.split_at(first);
            payable += times * ordinary[first - 1];
            let will_do = |grain: &f64| *grain > 4.0 * payable && *grain * MOST_GRAINS >= dear[dear.len() - 1];
            let grain = Some(dear[0]).filter(will_do).and_then(|_| grain(dear.iter().copied())).filter(will_do)?;
            let plain = Self { size: size(ordinary.iter().copied()), penalties: None };
            let count = (2.0 * times * ordinary.iter().map(|&cost| plain.count(cost)).sum::<f64>()).ceil();
            Some(Self { penalties: Some(Penalties { grain, count }), ..plain })
        })
    }

    /// How many units `cost` is. It must be one of the costs that the unit was made of.
    pub fn count(self, cost: f64) -> f64 {
        match self.penalties {
            Some(Penalties { grain, count }) if cost > grain / 2.0 => (cost / grain).round() * count,
            _ => whole(cost / self.size).unwrap_or(cost / self.size),
        }
    }

    /// What a bound of `count` units proves about costs. If only rounding parts that from a plan's `cost`, it is that cost.
    pub fn bound(self, count: f64, cost: Option<f64>) -> f64 {
        let bound = self.penalties.map_or(count * self.size, |penalties| {
            // Ordinary costs fill at most half of a grain, so a bound well above that proves one more grain.
            let grains = (count / penalties.count + 0.25).floor();
            grains * penalties.grain + (count - grains * penalties.count).max(0.0) * self.size
        });
        cost.filter(|cost| (bound - cost).abs() <= 8.0 * ROUNDING * cost).unwrap_or(bound)
    }
}

fn range(costs: impl Iterator<Item = f64>) -> (f64, f64) {
    costs.fold((f64::INFINITY, 0.0), |(least, most), cost| (cost.min(least), cost.max(most)))
}

fn size(costs: impl Iterator<Item = f64> + Clone) -> f64 {
    match range(costs.clone()) {
        (_, 0.0) => 1.0,
        (least, most) => grain(costs).unwrap_or(least).max(most / MOST_UNITS).max(f64::MIN_POSITIVE),
    }
}

fn grain(mut costs: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let least = range(costs.clone()).0;
    let refine = |parts, cost| Some(parts * denominator(cost / least * parts)?).filter(|&parts| parts <= MOST_PARTS);
    Some(least / costs.try_fold(1.0, refine)?)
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
