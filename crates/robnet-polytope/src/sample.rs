//! Random points of a set.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::{Polytope, PolytopeError};

/// The most extreme points that one sample mixes.
const MOST_CORNERS: usize = 4;

/// This odd power spreads a direction's entries, so that the widest coordinates do not always win.
const SPREAD: i32 = 3;

/// A corner's weight stays clear of zero, since the mix is divided by the total.
const LEAST_WEIGHT: f64 = 0.01;

impl Polytope {
    /// `count` points of the set, the same for the same `seed`.
    ///
    /// Each is a random mix of one to four points that are extreme in random directions. That
    /// suits stress tests, which need the boundary; it is not the uniform distribution.
    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<Vec<f64>>, PolytopeError> {
        let mut random = StdRng::seed_from_u64(seed);
        (0..count).map(|_| self.sample_one(&mut random)).collect()
    }

    fn sample_one(&self, random: &mut StdRng) -> Result<Vec<f64>, PolytopeError> {
        let mut mix = vec![0.0; self.dimension()];
        let mut total = 0.0;
        for _ in 0..random.random_range(1..=MOST_CORNERS) {
            let direction: Vec<f64> = mix.iter().map(|_| random.random_range(-1.0..1.0f64).powi(SPREAD)).collect();
            let weight = random.random_range(LEAST_WEIGHT..1.0);
            total += weight;
            for (mixed, corner) in mix.iter_mut().zip(self.maximize(&direction)?.point) {
                *mixed += (corner - *mixed) * weight / total;
            }
        }
        Ok(mix)
    }
}
