//! Weights from which the annealing starts.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use robnet_graph::{ArcId, IdVec};

use super::Search;
use crate::anneal::TYPICAL_WEIGHT;
use crate::weights::{HIGH_WEIGHT, MAX_WEIGHT, Weights, in_proportion, magnified};

/// Weights that are rounded to either end of the range are spread over this many values, or they would tie.
const SPREAD: u32 = 200;

/// A link counts as at most this many times as long as the median one, so that it does not flatten the rest.
const OUTLIER: f64 = 30.0;

/// A start's weights are moved at random by up to this share, so that runs differ.
const NOISE: f64 = 0.4;

/// Weights that follow fixed paths or delays get only this much, which breaks ties and few rules.
const RULED_NOISE: f64 = 0.01;

impl Search<'_> {
    /// Each arc's delay, up to twice the loosest limit, if there is a limit.
    fn delays(&self) -> Option<IdVec<ArcId, f64>> {
        let loosest = self.pairs.iter().filter_map(|pair| pair.max_delay).reduce(f64::max)?;
        let most = if loosest > 0.0 { 2.0 * loosest } else { f64::INFINITY };
        Some(self.problem.network().arcs().ids().map(|arc| self.problem.delay(arc).min(most)).collect())
    }

    /// `weights`, with each arc's taken from its twin if that comes first.
    pub(super) fn symmetric(&self, weights: &Weights) -> Vec<u32> {
        self.problem.twins().entries().map(|(arc, twin)| weights[twin.map_or(arc, |twin| twin.min(arc))]).collect()
    }

    /// Weights that follow the fixed paths or else the delays without any noise, for when no start has led to a plan.
    pub(super) fn careful_start(&self) -> Option<Vec<u32>> {
        let for_fixed = self.for_fixed.as_ref().map(|weights| magnified(weights.as_slice()));
        for_fixed.or_else(|| Some(self.symmetric(&in_proportion(&self.delays()?))))
    }

    /// Weights that are likely to be nearly valid: by the fixed paths, else by delay, else by capacity.
    pub(super) fn fresh_start(&self, seed: u64) -> Vec<u32> {
        let problem = self.problem;
        let for_fixed = self.for_fixed.as_ref().map(|weights| weights.iter().map(|&weight| weight.into()).collect());
        let ruled: Option<IdVec<ArcId, f64>> = for_fixed.or_else(|| self.delays());
        let noise = if ruled.is_some() { RULED_NOISE } else { NOISE };
        let bases = ruled.unwrap_or_else(|| self.thinness());
        let finite: Vec<f64> = bases.iter().copied().filter(|base| base.is_finite()).collect();
        let scale = (TYPICAL_WEIGHT * finite.len() as f64 / finite.iter().sum::<f64>())
            .min(f64::from(HIGH_WEIGHT) / finite.iter().copied().fold(0.0, f64::max));
        let mut random = SmallRng::seed_from_u64(seed);
        let draw = |(arc, base): (ArcId, &f64)| {
            let drawn = (base * scale * random.random_range(1.0 - noise..1.0 + noise)) as u32;
            let is_closed = problem.capacity(arc) == 0.0 && self.for_fixed.is_none();
            let own = if is_closed { MAX_WEIGHT } else { drawn.max(random.random_range(1..SPREAD)) };
            own.min(MAX_WEIGHT - random.random_range(0..SPREAD))
        };
        self.symmetric(&bases.entries().map(draw).collect())
    }

    /// One over the root of each capacity: halfway, on a logarithmic scale, between hop counts and inverse capacities.
    fn thinness(&self) -> IdVec<ArcId, f64> {
        let arcs = || self.problem.network().arcs().ids().map(|arc| self.problem.capacity(arc).powf(-0.5));
        let mut sorted: Vec<f64> = arcs().filter(|length| length.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        let most = sorted.get(sorted.len() / 2).map_or(f64::INFINITY, |median| OUTLIER * median);
        arcs().map(|length| if length.is_finite() { length.min(most) } else { length }).collect()
    }
}
