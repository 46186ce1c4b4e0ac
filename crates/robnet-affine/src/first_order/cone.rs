//! The dual step of one row, which keeps it in the set's cone: a price times a point of the set.
//!
//! A budget's cone is projected onto. A hose's is not, since that is a transport problem. There the entries are only
//! kept from being negative, and each hose gets a primal variable, its *toll*, which grows while the hose is overfull.

use robnet_pdhg::{Distances, Lanes, Simd, Step};

use super::budget::{Clamp, Projection};
use super::layout::{Hoses, Set};

/// A projection ends once it is within this share of the row's size. Newton's last step leaves far less.
const TOLERANCE: f32 = 1e-3;

/// The share of the dual step lengths that a hose's tolls take from the flows.
const TOLL_SHARE: f32 = 0.5;

/// The scales of a row's dual variables, up to a factor.
#[derive(Clone, Default)]
pub(super) struct Lengths {
    /// For each column; zero where the entry is fixed.
    pub columns: Vec<f32>,
    pub inverses: Vec<f32>,
    /// The scale of each hose's toll.
    tolls: Vec<f32>,
}

impl Lengths {
    /// The greatest lengths for columns whose primal variables have these scales in `sums`.
    pub fn new(set: &Set, sums: impl Iterator<Item = f32>) -> Self {
        let share = if matches!(set, Set::Hose(_)) { 1.0 - TOLL_SHARE } else { 1.0 };
        let inverses: Vec<f32> = sums.map(|sum| sum / share).collect();
        let columns: Vec<f32> = inverses.iter().map(|&sum| if sum > 0.0 { sum.recip() } else { 0.0 }).collect();
        let tolls = match set {
            Set::Budget(_) => Vec::new(),
            Set::Hose(hoses) => toll_scales(hoses, &columns),
        };
        Self { columns, inverses, tolls }
    }
}

/// By Gershgorin's theorem, for tolls that are about as large as their hoses.
fn toll_scales(hoses: &Hoses, lengths: &[f32]) -> Vec<f32> {
    let mut stiffness = vec![f64::from(lengths[0]) * hoses.sizes.iter().sum::<f64>(); hoses.sizes.len()];
    for ((ends, shares), &length) in hoses.ends.iter().zip(&hoses.shares).zip(lengths) {
        let peak = shares[0] * hoses.sizes[ends[0] as usize];
        (0..2).for_each(|side| stiffness[ends[side] as usize] += shares[side] * f64::from(length) * 2.0 * peak);
    }
    let scale =
        |(size, stiffness): (&f64, f64)| if stiffness > 0.0 { TOLL_SHARE * (size / stiffness) as f32 } else { 0.0 };
    hoses.sizes.iter().zip(stiffness).map(scale).collect()
}

/// A dual row, with what belongs to it.
#[derive(Clone, Default)]
pub(super) struct Dual {
    pub row: Vec<f32>,
    pub anchor: Vec<f32>,
    /// The factor on its [`Lengths`].
    pub scale: f32,
    /// About how large its price is.
    pub size: f32,
    clamp: Clamp,
    pub tolls: Vec<f32>,
    toll_anchors: Vec<f32>,
}

impl Dual {
    pub fn new(set: &Set, row: Vec<f32>) -> Self {
        let tolls = match set {
            Set::Budget(_) => Vec::new(),
            Set::Hose(hoses) => vec![0.0; hoses.sizes.len()],
        };
        Self { anchor: row.clone(), row, toll_anchors: tolls.clone(), tolls, ..Self::default() }
    }

    /// Steps towards `target`, which is the row plus its gradient times its step lengths, and is used up.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        set: &Set,
        lengths: &Lengths,
        step: &Step,
        target: &mut [f32],
    ) -> Distances {
        let mut moved = Distances::default();
        match set {
            Set::Budget(gamma) => self.project(simd, *gamma as f32, lengths, target),
            Set::Hose(hoses) => moved.primal = self.charge_tolls(hoses, lengths, step, target),
        }
        if step.is_plain() {
            moved.dual = distance(simd, &self.row, target, &lengths.inverses) / f64::from(self.scale);
        }
        let (row, anchor) = (&mut self.row[..target.len()], &self.anchor[..target.len()]);
        for i in 0..Lanes::count(simd, target) {
            let next = Lanes::read(simd, target, i);
            Lanes::read(simd, row, i).blend(step, next, Lanes::read(simd, anchor, i)).write(row, i);
        }
        moved
    }

    #[inline(always)]
    fn project<S: Simd>(&mut self, simd: S, gamma: f32, lengths: &Lengths, target: &mut [f32]) {
        let target_price = std::mem::take(&mut target[0]);
        let (lengths, inverse_lengths) = (&lengths.columns[..target.len()], &lengths.inverses[..]);
        let tolerance = TOLERANCE * self.size;
        let projection = Projection { gamma, target, target_price, lengths, inverse_lengths, tolerance };
        self.clamp = projection.clamp(simd, self.clamp);
        let [zero, toll, price] = [0.0, -self.clamp.toll, self.clamp.price].map(|value| Lanes::splat(simd, value));
        for i in 0..Lanes::count(simd, target) {
            Lanes::read(simd, lengths, i)
                .mul_add(toll, Lanes::read(simd, target, i))
                .max(zero)
                .min(price)
                .write(target, i);
        }
        target[0] = self.clamp.price;
    }

    /// Steps the tolls, takes them from `target`, and returns how far they moved.
    #[inline(always)]
    fn charge_tolls(&mut self, hoses: &Hoses, lengths: &Lengths, step: &Step, target: &mut [f32]) -> f64 {
        let mut ahead = vec![-self.row[0]; self.tolls.len()];
        for ((ends, shares), &entry) in hoses.ends.iter().zip(&hoses.shares).zip(&self.row) {
            ahead[ends[0] as usize] += shares[0] as f32 * entry;
            ahead[ends[1] as usize] += shares[1] as f32 * entry;
        }
        let mut moved = 0.0;
        for (((excess, toll), &anchor), scale) in
            ahead.iter_mut().zip(&mut self.tolls).zip(&self.toll_anchors).zip(&lengths.tolls)
        {
            let scale = scale / self.scale;
            let next = (*toll + step.primal * scale * *excess).max(0.0);
            moved += if scale > 0.0 { (next - *toll) / scale * (next - *toll) } else { 0.0 };
            (*excess, *toll) = (2.0 * next - *toll, step.blend(*toll, next, anchor));
        }
        let factor = step.dual * self.scale;
        target[0] += factor * lengths.columns[0] * ahead.iter().sum::<f32>();
        for (((ends, shares), entry), length) in hoses.ends.iter().zip(&hoses.shares).zip(target).zip(&lengths.columns)
        {
            let toll = shares[0] as f32 * ahead[ends[0] as usize] + shares[1] as f32 * ahead[ends[1] as usize];
            *entry = (*entry - factor * length * toll).max(0.0);
        }
        f64::from(moved)
    }

    #[inline(always)]
    pub fn drop_anchor<S: Simd>(&mut self, simd: S, lengths: &Lengths) -> Distances {
        let tolls = self.tolls.iter().zip(&self.toll_anchors).zip(&lengths.tolls).filter(|(_, scale)| **scale > 0.0);
        let primal: f32 = tolls.map(|((toll, anchor), scale)| (toll - anchor) / scale * (toll - anchor)).sum();
        let dual = distance(simd, &self.row, &self.anchor, &lengths.inverses);
        self.anchor.copy_from_slice(&self.row);
        self.toll_anchors.copy_from_slice(&self.tolls);
        Distances::new(f64::from(primal * self.scale), dual / f64::from(self.scale))
    }
}

/// The sum of the squared differences, each times its weight.
#[inline(always)]
pub(super) fn distance<S: Simd>(simd: S, from: &[f32], to: &[f32], weights: &[f32]) -> f64 {
    let mut sum = Lanes::splat(simd, 0.0);
    for i in 0..Lanes::count(simd, from) {
        let difference = Lanes::read(simd, from, i) - Lanes::read(simd, to, i);
        sum = (difference * Lanes::read(simd, weights, i)).mul_add(difference, sum);
    }
    f64::from(sum.sum())
}
