//! The lexicographic order of utilisations.
//!
//! A cell's *level* is its utilisation in whole millionths, so that rounding decides no comparison. A *tier* is the
//! cells of one level.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::state::State;

/// Levels are this far apart, unless the network is nearly empty.
const RESOLUTION: f64 = 1e-6;

/// The first peak has at least this level.
const LEAST_PEAK: f64 = 1e4;

/// A utilisation that is this share of a level short of the next one belongs to that, so that round numbers lie on no edge.
const SLACK: f64 = 1e-4;

/// From utilisations to levels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    resolution: f64,
    /// All levels up to this one count as it.
    pub floor: u64,
}

impl Scale {
    pub fn new(peak: f64, target: f64) -> Self {
        let decades = (peak / (LEAST_PEAK * RESOLUTION)).log10().floor().clamp(-200.0, 0.0);
        let mut scale = Self { resolution: RESOLUTION * 10f64.powi(decades as i32), floor: 0 };
        scale.floor = scale.level(target);
        scale
    }

    pub fn level(self, utilization: f64) -> u64 {
        ((utilization / self.resolution + SLACK) as u64).max(self.floor)
    }

    /// The highest utilisation that is safely of `level`.
    pub fn ceiling(self, level: u64) -> f64 {
        (level as f64 + 1.0 - 1.01 * SLACK) * self.resolution * (1.0 - 4.0 * f64::EPSILON)
    }
}

/// The levels of the best plan that a search has.
#[derive(Clone)]
pub(crate) struct Ranking {
    pub scale: Scale,
    /// By cell.
    pub levels: Vec<u64>,
    /// The number of cells of each level.
    pub tiers: BTreeMap<u64, usize>,
}

impl Ranking {
    pub fn new(state: &State, scale: Scale) -> Self {
        let levels: Vec<u64> = (0..state.loads.len()).map(|cell| scale.level(state.utilization(cell))).collect();
        let mut tiers = BTreeMap::new();
        for &level in &levels {
            *tiers.entry(level).or_default() += 1;
        }
        Self { scale, levels, tiers }
    }

    /// How `state` compares with the ranked plan, from which it differs only in its touched cells. Less is better.
    pub fn compare(&self, state: &mut State) -> Ordering {
        state.touched.sort_unstable();
        state.touched.dedup();
        state.work += 40 * state.touched.len() as u64;
        let mut new: Vec<u64> = state.touched.iter().map(|&cell| self.scale.level(state.utilization(cell))).collect();
        let mut old: Vec<u64> = state.touched.iter().map(|&cell| self.levels[cell]).collect();
        new.sort_unstable();
        old.sort_unstable();
        new.iter().rev().cmp(old.iter().rev())
    }

    /// Ranks `state` in place of the plan from which it differs in its touched cells.
    pub fn adopt(&mut self, state: &mut State) {
        state.work += 60 * state.touched.len() as u64;
        while let Some(cell) = state.touched.pop() {
            let level = self.scale.level(state.utilization(cell));
            let old = std::mem::replace(&mut self.levels[cell], level);
            if old == level {
                continue;
            }
            *self.tiers.entry(level).or_default() += 1;
            match self.tiers.get_mut(&old) {
                Some(count) if *count > 1 => *count -= 1,
                _ => drop(self.tiers.remove(&old)),
            }
        }
    }

    /// The levels of the `count` fullest cells.
    pub fn highest(&self, count: usize) -> Vec<u64> {
        self.tiers.iter().rev().flat_map(|(&level, &size)| std::iter::repeat_n(level, size)).take(count).collect()
    }

    /// How this plan compares with `other`. Less is better.
    pub fn versus(&self, other: &Self) -> Ordering {
        self.tiers.iter().rev().cmp(other.tiers.iter().rev())
    }
}
