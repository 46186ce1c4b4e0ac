//! The sizes of a model's sides and costs, as *orders*: their logarithms to base 2.
//!
//! A *side* is a right side or a bound. A side is *forcing* if zero does not meet it, and a cost if
//! it pulls its variable away from a bound. The others only limit, and may stand for "unlimited" or
//! "forbidden", so however large they are they do not set the scale.

use crate::numbers::{Column, Numbers, RowHead};

/// A number this many orders above the typical one drowns it in a back end's tolerances.
pub(crate) const FAR_ORDERS: f64 = 24.0;
/// Limits beyond an empty stretch of this many orders stand for infinity, even if they are the majority.
const UNLIMITED_ORDERS: f64 = 40.0;
/// A number this many orders below the median is what rounding left of a zero.
const DUST_ORDERS: f64 = 46.0;
/// A double has orders up to about 1,023, so a factor within this and its reciprocal are both normal.
const MOST_ORDERS: f64 = 900.0;

/// The binary order of `value`, unless it is zero or infinite.
pub(crate) fn order(value: f64) -> Option<f64> {
    (value != 0.0 && value.is_finite()).then(|| value.abs().log2())
}

pub(crate) fn power_of_two(order: f64) -> f64 {
    2f64.powi(order.round().clamp(-MOST_ORDERS, MOST_ORDERS) as i32)
}

#[derive(Clone, Copy)]
pub(crate) struct Magnitude {
    pub order: f64,
    pub forcing: bool,
}

impl Magnitude {
    pub fn new(value: f64, forcing: bool) -> Option<Self> {
        order(value).map(|order| Self { order, forcing })
    }

    pub fn of_side(head: &RowHead) -> Option<Self> {
        let (least, most) = head.range();
        Self::new(head.rhs, least > 0.0 || most < 0.0)
    }

    pub fn of_bounds(column: &Column) -> impl Iterator<Item = Self> + use<> {
        [Self::new(column.lower, column.lower > 0.0), Self::new(column.upper, column.upper < 0.0)].into_iter().flatten()
    }

    pub fn of_cost(column: &Column) -> Option<Self> {
        Self::new(column.cost, column.cheapest() != 0.0)
    }

    /// Multiplied by two to the power of `order`.
    pub fn times(self, order: f64) -> Self {
        Self { order: self.order + order, ..self }
    }
}

pub(crate) fn sides(numbers: &Numbers) -> impl Iterator<Item = Magnitude> {
    numbers.rows.iter().filter_map(Magnitude::of_side).chain(numbers.columns.iter().flat_map(Magnitude::of_bounds))
}

pub(crate) fn costs(numbers: &Numbers) -> impl Iterator<Item = Magnitude> {
    numbers.columns.iter().filter_map(Magnitude::of_cost)
}

/// The least and the greatest order, if there are any.
pub(crate) fn extremes(all: impl Iterator<Item = Magnitude>) -> Option<(f64, f64)> {
    all.map(|each| (each.order, each.order)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The mean order of those near the median, raised until none that is forcing lies far above it.
pub(crate) fn typical(mut all: Vec<Magnitude>) -> Option<f64> {
    all.sort_unstable_by(|a, b| a.order.total_cmp(&b.order));
    let forced = all.iter().rfind(|each| each.forcing).map_or(f64::NEG_INFINITY, |each| each.order);
    let leaps = |pair: &[Magnitude]| pair[1].order > forced.max(pair[0].order + UNLIMITED_ORDERS);
    if let Some(last) = all.windows(2).position(leaps) {
        all.truncate(last + 1);
    }
    let median = all.get(all.len().checked_sub(1)? / 2)?.order;
    all.retain(|each| (each.order - median).abs() <= FAR_ORDERS);
    let mean = all.iter().map(|each| each.order).sum::<f64>() / all.len() as f64;
    Some(mean.max(forced - FAR_ORDERS))
}

/// The size below which the terms of a scaled model's row are noise. Units say that themselves.
pub(crate) fn finest_side(numbers: &Numbers) -> f64 {
    if numbers.has_units() { 1.0 } else { finest(sides(numbers)) }
}

/// The smallest of the numbers of a scaled model that is not dust, and at most 1.
pub(crate) fn finest(all: impl Iterator<Item = Magnitude>) -> f64 {
    let mut orders: Vec<f64> = all.map(|each| each.order).collect();
    let Some(last) = orders.len().checked_sub(1) else { return 1.0 };
    let dust = orders.select_nth_unstable_by(last / 2, f64::total_cmp).1.min(0.0) - DUST_ORDERS;
    orders.into_iter().filter(|&order| order > dust).fold(0.0, f64::min).floor().exp2()
}
