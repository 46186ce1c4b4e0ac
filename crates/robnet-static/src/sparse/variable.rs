//! The numbers of the model, in double precision: its passes wait for scattered reads, not for arithmetic.

use std::sync::atomic::{AtomicU64, Ordering};

use robnet_pdhg::Step;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Variable {
    pub point: f64,
    anchor: f64,
    pub scale: f64,
}

impl Variable {
    /// `size` and `pull` are as for [`robnet_pdhg::Cell::new`].
    pub fn new(point: f64, size: f64, pull: f64) -> Self {
        Self { point, anchor: point, scale: if (size / pull).is_normal() { size / pull } else { 0.0 } }
    }

    /// Blends `next` into the point. Returns the squared distance to it, if the step is plain.
    #[inline]
    pub fn arrive(&mut self, step: &Step, next: f64) -> f64 {
        if step.is_plain() {
            let old = std::mem::replace(&mut self.point, next);
            return self.squared(next - old);
        }
        // The three shares would not sum to exactly 1 in single precision.
        let reflected = next + next - self.point;
        self.point = reflected + f64::from(step.anchor) * (self.anchor - reflected);
        0.0
    }

    /// Copies the point to the anchor, and returns the squared distance that there was.
    pub fn drop_anchor(&mut self) -> f64 {
        let old = std::mem::replace(&mut self.anchor, self.point);
        self.squared(self.point - old)
    }

    fn squared(&self, change: f64) -> f64 {
        if self.scale > 0.0 { change * change / self.scale } else { 0.0 }
    }
}

/// Numbers that one pass writes, each from one thread, and that the next pass reads from any.
pub(super) struct Board(Vec<AtomicU64>);

impl Board {
    pub fn new(values: impl Iterator<Item = f64>) -> Self {
        Self(values.map(|value| AtomicU64::new(value.to_bits())).collect())
    }

    #[inline]
    pub fn write(&self, index: usize, value: f64) {
        self.0[index].store(value.to_bits(), Ordering::Relaxed);
    }

    /// The sum of the numbers at `indices`.
    #[inline]
    pub fn sum(&self, indices: &[u32]) -> f64 {
        indices.iter().map(|&index| f64::from_bits(self.0[index as usize].load(Ordering::Relaxed))).sum()
    }
}

/// Lists of indices, laid end to end.
pub(super) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// `count` lists, from `pairs` of a list and an item.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        pairs.clone().for_each(|(list, _)| starts[list as usize + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let (mut items, mut ends) = (vec![0; starts[count] as usize], starts.clone());
        for (list, item) in pairs {
            items[ends[list as usize] as usize] = item;
            ends[list as usize] += 1;
        }
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
