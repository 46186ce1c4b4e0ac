//! The resources' side of a step.

use robnet_pdhg::{Distances, Step};

use super::splits::Wiring;
use robnet_pdhg::{Variable, ceiling};

/// A threshold travels about this share of the rise that decides it.
const THRESHOLD_SIZE: f64 = 0.25;

/// A fixed worth is taken to move by this share of itself.
const LEAST_PULL: f64 = 0.01;

/// A demand on a resource, in units of the resource's room.
pub(super) struct Crossing {
    pub demand: usize,
    pub least: f64,
    pub rise: f64,
    pub peak: Variable,
    /// The peak after a step, before it is clipped.
    unclipped: f64,
}

impl Crossing {
    pub fn new(demand: usize, least: f64, rise: f64) -> Self {
        Self { demand, least, rise, peak: Variable::default(), unclipped: 0.0 }
    }
}

/// One resource's variables.
#[derive(Default)]
pub(super) struct Link {
    /// The number of its first crossing. The others follow, in the order of their demands.
    pub first: usize,
    pub crossings: Vec<Crossing>,
    pub worth: Variable,
    pub threshold: Variable,
    /// The sum of the peaks.
    pub spent: f64,
}

impl Link {
    /// `congestion` is twice the next one less the old one.
    pub fn step(&mut self, step: &Step, wiring: &Wiring, gamma: f64, congestion: f64) -> Distances {
        let (primal, dual) = (f64::from(step.primal), f64::from(step.dual));
        let unspent = gamma * self.worth.point - self.spent;
        let threshold = (self.threshold.point - primal * self.threshold.scale * unspent).max(0.0);
        let extrapolated = threshold + threshold - self.threshold.point;
        let mut distances = Distances::new(self.threshold.arrive(step, threshold), 0.0);

        let mut load = gamma * extrapolated;
        for (number, crossing) in (self.first..).zip(&mut self.crossings) {
            let share = wiring.extrapolated.sum(wiring.paths_of_crossings.of(number));
            load += crossing.least * share;
            crossing.unclipped =
                crossing.peak.point + dual * crossing.peak.scale * (crossing.rise * share - extrapolated);
        }
        let peaks = self.crossings.iter().map(|crossing| (crossing.unclipped, crossing.peak.scale));
        let worth = ceiling(self.worth.point + dual * self.worth.scale * (load - congestion), self.worth.scale, peaks);
        distances.dual += self.worth.arrive(step, worth);
        for crossing in &mut self.crossings {
            distances.dual += crossing.peak.arrive(step, crossing.unclipped.min(worth).max(0.0));
        }
        self.publish(wiring);
        distances
    }

    /// Works out what the next step reads of the duals.
    pub fn publish(&mut self, wiring: &Wiring) {
        self.spent = 0.0;
        for (number, crossing) in (self.first..).zip(&self.crossings) {
            self.spent += crossing.peak.point;
            wiring.lengths.write(number, self.worth.point * crossing.least + crossing.peak.point * crossing.rise);
        }
    }

    /// Gives the variables their scales, and their points from the `earlier` link. `worth` is the point and the
    /// expected size of the worth, and `share_size` that of a crossing's share. Returns each crossing's pull on its paths.
    pub fn start(
        &mut self,
        earlier: Option<&Self>,
        (worth, worth_size, moves): (f64, f64, bool),
        gamma: f64,
        share_size: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let share_sizes: Vec<f64> = (self.first..).take(self.crossings.len()).map(share_size).collect();
        let rises = self
            .crossings
            .iter()
            .zip(&share_sizes)
            .map(|(crossing, &size)| crossing.rise * if size > 0.0 { size.min(1.0) } else { 1.0 });
        let deciding = deciding_rise(rises.collect(), gamma);
        let threshold_size = THRESHOLD_SIZE * deciding;
        let (mut pulls, mut on_threshold, mut on_worth) = (Vec::new(), 0.0, gamma * threshold_size + 1.0);
        let moving_size = if moves { worth_size } else { 0.0 };
        for (crossing, share_size) in self.crossings.iter_mut().zip(share_sizes) {
            let size = if crossing.rise > 0.0 { worth_size * (crossing.rise / deciding).min(1.0) } else { 0.0 };
            let point = earlier.map_or(0.0, |earlier| earlier.peak_of(crossing.demand));
            crossing.peak = Variable::new(point, size, crossing.rise * share_size + threshold_size);
            on_threshold += size;
            on_worth += crossing.least * share_size;
            // A fixed worth pulls at nothing, but a demand that never peaks must still get a step of finite length.
            pulls.push(crossing.rise * size + crossing.least * moving_size.max(LEAST_PULL * worth_size));
        }
        let threshold = earlier.map_or(0.0, |earlier| earlier.threshold.point);
        self.threshold = Variable::new(threshold, threshold_size, on_threshold + gamma * moving_size);
        self.worth = Variable::new(worth, moving_size, on_worth);
        pulls
    }

    fn peak_of(&self, demand: usize) -> f64 {
        let found = self.crossings.binary_search_by_key(&demand, |crossing| crossing.demand);
        found.map_or(0.0, |position| self.crossings[position].peak.point)
    }
}

/// The Γ-th greatest of the `rises` above zero, or the least if they are fewer. The threshold is near it.
fn deciding_rise(mut rises: Vec<f64>, gamma: f64) -> f64 {
    rises.retain(|&rise| rise > 0.0);
    match rises.len().checked_sub(1) {
        Some(last) => *rises.select_nth_unstable_by(last.min(gamma as usize), |a, b| b.total_cmp(a)).1,
        None => 0.0,
    }
}
