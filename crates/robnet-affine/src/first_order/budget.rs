//! Projecting a row onto the cone of a budget set: `0 ≤ entry ≤ price`, and the entries sum to at most `Γ · price`.
//!
//! Each column has a step *length*, and the distance counts its square divided by that. The nearest point has
//! `entry = clamp(target − toll · length, 0, price)`, where the *toll* is the multiplier of the budget. Two
//! piecewise linear equations fix the toll and the price:
//!
//! ```text
//! price = its target + its length · (Γ · toll + Σ what the clamp cuts off above / length)
//! Σ entry = Γ · price, unless the toll is zero
//! ```
//!
//! They change little from step to step, so one Newton step from their last values is usually enough. If a few are
//! not, the price is settled first for each toll, which brackets the toll.

use robnet_pdhg::{Lanes, Simd};

/// So many Newton steps move the toll and the price together.
const BOLD_PASSES: usize = 2;

/// More than bisection needs to exhaust single precision.
const MOST_PASSES: usize = 40;

/// What the projection remembers of a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Clamp {
    pub toll: f32,
    pub price: f32,
}

pub(super) struct Projection<'a> {
    pub gamma: f32,
    /// The row to project, with zero in the price's column.
    pub target: &'a [f32],
    pub target_price: f32,
    pub lengths: &'a [f32],
    pub inverse_lengths: &'a [f32],
    /// An error in the row that does not matter.
    pub tolerance: f32,
}

/// The two equations near some clamp.
struct Tangent {
    /// The change of price that meets the first, and how it falls per unit of toll.
    price_change: f32,
    price_per_toll: f32,
    /// By how much the entries then exceed the budget, and how that falls per unit of toll.
    excess: f32,
    excess_per_toll: f32,
}
impl Projection<'_> {
    #[inline(always)]
    pub fn clamp<S: Simd>(&self, simd: S, mut clamp: Clamp) -> Clamp {
        let (mut low, mut high) = (-1.0f32, f32::INFINITY);
        for pass in 0..MOST_PASSES {
            let tangent = self.tangent(simd, clamp);
            let price = (clamp.price + tangent.price_change).max(0.0);
            let is_settled = (price - clamp.price).abs() <= self.tolerance;
            if is_settled && price == 0.0 {
                return Clamp { price, ..clamp };
            }
            if !is_settled && (pass >= BOLD_PASSES || price == 0.0) {
                clamp.price = price;
                continue;
            }
            if is_settled {
                *(if tangent.excess > 0.0 { &mut low } else { &mut high }) = clamp.toll;
            }
            if is_settled && (tangent.excess.abs() <= self.tolerance || high == 0.0) {
                return Clamp { price, ..clamp };
            }
            let mut toll = (clamp.toll + tangent.excess / tangent.excess_per_toll).max(0.0);
            if !(low < toll && toll < high) {
                high = high.min(self.greatest_toll());
                toll = (low.max(0.0) + high) / 2.0;
            }
            clamp = Clamp { toll, price: (price - (toll - clamp.toll) * tangent.price_per_toll).max(0.0) };
        }
        clamp
    }

    /// The toll that leaves no entry.
    fn greatest_toll(&self) -> f32 {
        self.target.iter().zip(self.inverse_lengths).map(|(target, inverse)| target * inverse).fold(0.0, f32::max)
    }

    #[inline(always)]
    fn tangent<S: Simd>(&self, simd: S, clamp: Clamp) -> Tangent {
        let [zero, one, toll, price] = [0.0, 1.0, -clamp.toll, clamp.price].map(|value| Lanes::splat(simd, value));
        let [mut total, mut cut_off, mut full, mut full_weight, mut free_length] = [zero; 5];
        let width = self.target.len();
        let (lengths, inverses) = (&self.lengths[..width], &self.inverse_lengths[..width]);
        for i in 0..Lanes::count(simd, self.target) {
            let (length, inverse) = (Lanes::read(simd, lengths, i), Lanes::read(simd, inverses, i));
            let wanted = length.mul_add(toll, Lanes::read(simd, self.target, i)).max(zero);
            let entry = wanted.min(price);
            total = total + entry;
            cut_off = (wanted - entry).mul_add(inverse, cut_off);
            full = full + one.where_less(price, wanted);
            full_weight = full_weight + inverse.where_less(price, wanted);
            free_length = free_length + length.where_less(zero, wanted).where_less(wanted, price);
        }
        let (price_length, surplus) = (self.lengths[0], full.sum() - self.gamma);
        let stiffness = 1.0 + price_length * full_weight.sum();
        let wanted_price = self.target_price + price_length * (self.gamma * clamp.toll + cut_off.sum());
        let (price_change, price_per_toll) =
            ((wanted_price - clamp.price) / stiffness, price_length * surplus / stiffness);
        Tangent {
            price_change,
            price_per_toll,
            excess: total.sum() - self.gamma * clamp.price + surplus * price_change,
            excess_per_toll: free_length.sum() + surplus * price_per_toll,
        }
    }
}
