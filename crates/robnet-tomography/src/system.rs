//! Counters, and the volumes that they see.

use std::collections::BTreeSet;

/// The volumes for which each counter's sum of shares lies in its range. No share or bound is negative.
#[derive(Clone, Debug)]
pub struct System {
    ranges: Vec<[f64; 2]>,
    bounds: Vec<[f64; 2]>,
    /// Where each volume's shares start, and at the end their number.
    starts: Vec<usize>,
    shares: Vec<(u32, f64)>,
    /// The positions of the volumes that cannot be zero.
    floored: BTreeSet<usize>,
}

impl System {
    /// The system whose counters have these least and greatest values, without any volume.
    pub fn new(ranges: Vec<[f64; 2]>) -> Self {
        Self { ranges, bounds: Vec::new(), starts: vec![0], shares: Vec::new(), floored: BTreeSet::new() }
    }

    /// Adds a volume between two `bounds`, of which some counters see a share. Each counter is named once.
    pub fn add_volume(&mut self, shares: &[(u32, f64)], [least, most]: [f64; 2]) {
        let most = shares.iter().map(|&(counter, share)| self.ranges[counter as usize][1] / share).fold(most, f64::min);
        self.floored.extend((least > 0.0).then_some(self.bounds.len()));
        self.bounds.push([least, most]);
        self.shares.extend_from_slice(shares);
        self.starts.push(self.shares.len());
    }

    /// Each counter's least and greatest value.
    pub fn ranges(&self) -> &[[f64; 2]] {
        &self.ranges
    }

    /// Each volume's least value, and the most that its bounds and any one counter allow.
    pub fn bounds(&self) -> &[[f64; 2]] {
        &self.bounds
    }

    /// The counters that see the volume at `position`, with their shares.
    #[inline]
    pub fn shares(&self, position: usize) -> &[(u32, f64)] {
        &self.shares[self.starts[position]..self.starts[position + 1]]
    }

    /// What each counter reads under `volumes`.
    pub fn readings(&self, volumes: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut readings = vec![0.0; self.ranges.len()];
        for (position, volume) in volumes {
            for &(counter, share) in self.shares(position) {
                readings[counter as usize] += share * volume;
            }
        }
        readings
    }

    /// Whether `volumes`, one for each, meet every range and bound to within this share of its greater end.
    pub fn contains(&self, volumes: &[f64], rounding: f64) -> bool {
        let is_within = |(&value, &[least, most]): (&f64, &[f64; 2])| {
            value >= least - rounding * most && value <= most * (1.0 + rounding)
        };
        volumes.iter().zip(&self.bounds).all(is_within)
            && self.readings(volumes.iter().copied().enumerate()).iter().zip(&self.ranges).all(is_within)
    }

    /// What no volumes of the system can pass with these `weights`, by weak duality. It holds for any `dual`.
    ///
    /// Each counter is multiplied by its entry of `dual`, and taken off the weights. What is left of a weight counts at the
    /// better end of its volume.
    pub fn ceiling(&self, weights: &[(usize, f64)], dual: &[(usize, f64)]) -> f64 {
        let at_better_end = |factor: f64, [least, most]: [f64; 2]| factor * if factor > 0.0 { most } else { least };
        let mut multipliers = vec![0.0; self.ranges.len()];
        let mut ceiling = 0.0;
        for &(counter, multiplier) in dual {
            multipliers[counter] += multiplier;
            ceiling += at_better_end(multiplier, self.ranges[counter]);
        }
        let rest = |(position, weight): (usize, f64)| {
            let covered: f64 =
                self.shares(position).iter().map(|&(counter, share)| share * multipliers[counter as usize]).sum();
            at_better_end(weight - covered, self.bounds[position])
        };
        // Without a negative multiplier, a volume that has no weight counts only if it cannot be zero.
        if dual.iter().all(|entry| entry.1 >= 0.0) {
            let mut unweighted = self.floored.clone();
            for (position, _) in weights {
                unweighted.remove(position);
            }
            let counted = weights.iter().copied().chain(unweighted.into_iter().map(|position| (position, 0.0)));
            return ceiling + counted.map(rest).sum::<f64>();
        }
        let mut all = vec![0.0; self.bounds.len()];
        for &(position, weight) in weights {
            all[position] += weight;
        }
        ceiling + all.into_iter().enumerate().map(rest).sum::<f64>()
    }
}
