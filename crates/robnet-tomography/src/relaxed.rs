//! A ceiling from a few counters, for a system of any size.
//!
//! Leave out the counters' least values. Then only the volumes that have a weight matter, and only the counters that those
//! could overfill. The fullest of those join a small system, round by round, until its optimum overfills no other.

use crate::simplex::{Aim, Simplex};
use crate::system::System;

/// So many counters join in the first round and in each later one, and there are so many rounds.
const FIRST_COUNTERS: usize = 24;
const LATER_COUNTERS: usize = 40;
const ROUNDS: usize = 4;

impl System {
    /// A dual for a [ceiling](Self::ceiling) on these `weights`, none of which is negative.
    pub fn relaxed_dual(&self, weights: &[(usize, f64)], aim: Aim) -> Vec<(usize, f64)> {
        let own: Vec<(usize, f64)> = weights.iter().map(|entry| entry.1).enumerate().collect();
        let mut volumes: Vec<(usize, f64)> =
            weights.iter().map(|&(position, _)| (position, self.bounds()[position][1])).collect();
        let (mut joined, mut places) = (Vec::new(), vec![None; self.ranges().len()]);
        let mut dual = Vec::new();
        for round in 0..ROUNDS {
            let fullness =
                self.readings(volumes).into_iter().zip(self.ranges()).map(|(reading, range)| reading / range[1]);
            let mut overfull: Vec<(usize, f64)> = fullness
                .enumerate()
                .filter(|&(counter, full)| full > 1.0 + aim.gap + 1e-9 && places[counter].is_none())
                .collect();
            if overfull.is_empty() {
                break;
            }
            overfull.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (counter, _) in overfull.into_iter().take(if round == 0 { FIRST_COUNTERS } else { LATER_COUNTERS }) {
                places[counter] = Some(joined.len() as u32);
                joined.push(counter);
            }
            let mut part = Self::new(joined.iter().map(|&counter| [0.0, self.ranges()[counter][1]]).collect());
            let mut shares = Vec::new();
            for &(position, _) in weights {
                shares.clear();
                shares.extend(
                    self.shares(position)
                        .iter()
                        .filter_map(|&(counter, share)| Some((places[counter as usize]?, share))),
                );
                part.add_volume(&shares, [0.0, self.bounds()[position][1]]);
            }
            let found = Simplex::new(&part).expect("zero meets it").maximize(&own, aim);
            let is_low_enough = part.ceiling(&own, &found.dual) <= aim.cutoff;
            dual = found
                .dual
                .into_iter()
                .filter(|entry| entry.1 > 0.0)
                .map(|(place, price)| (joined[place], price))
                .collect();
            if is_low_enough {
                break;
            }
            volumes = found.volumes.into_iter().map(|(place, volume)| (weights[place].0, volume)).collect();
        }
        dual
    }
}
