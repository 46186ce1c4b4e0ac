//! The last touches to a plan.

use robnet_core::Stop;
use robnet_graph::Path;

use super::{STEP, Search};
use crate::Weights;
use crate::realize::{Realizer, hops_of};

/// Up to this many pairs of a destination and an arc, the final weights are made small by an LP.
const POLISHED_SIZE: usize = 4_000;

/// Taking a change back may raise the congestion by this share, which is only rounding.
const SAME: f64 = 1e-3 * STEP;

impl Search<'_> {
    /// Weights as good as `weights` that are easier on an operator: closer to today's, or else small ones for the
    /// same `paths`. If the stop comes or the LP fails, they stay as they are.
    pub(super) fn tidy(&self, weights: Weights, paths: &[Path], stop: &Stop) -> Weights {
        let network = self.problem.network();
        match self.problem.today() {
            Some(today) if today == weights => weights,
            Some(today) if self.problem.max_changes().is_some() => self.with_fewer_changes(weights, &today, stop),
            _ if self.layout.destinations() * network.arcs().len() > POLISHED_SIZE => weights,
            _ => {
                let realizer = Realizer::new(network, self.problem.is_symmetric(), stop);
                realizer.weights(&hops_of(network, paths.iter())).ok().flatten().unwrap_or(weights)
            }
        }
    }

    fn with_fewer_changes(&self, mut weights: Weights, today: &Weights, stop: &Stop) -> Weights {
        let most = self.value_of(&weights) * (1.0 + SAME);
        for (arc, &twin) in self.problem.twins().entries() {
            if weights[arc] != today[arc] && !stop.is_due() {
                let mut fewer = weights.clone();
                [arc].into_iter().chain(twin).for_each(|each| fewer[each] = today[arc]);
                if twin.is_none_or(|twin| today[twin] == today[arc]) && self.value_of(&fewer) <= most {
                    weights = fewer;
                }
            }
        }
        weights
    }
}
