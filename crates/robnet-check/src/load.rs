//! Quantities that are affine in the traffic.

use robnet_graph::DemandId;

use robnet_model::{Rule, Traffic};

#[derive(Clone, Debug, Default)]
pub(crate) struct Load {
    pub constant: f64,
    /// Each demand at most once.
    pub weights: Vec<(DemandId, f64)>,
}

impl Load {
    pub fn volume(demand: DemandId) -> Self {
        Self { constant: 0.0, weights: vec![(demand, 1.0)] }
    }

    /// Its value under `matrix`.
    pub fn at(&self, matrix: &Traffic) -> f64 {
        self.weights.iter().fold(self.constant, |total, &(id, weight)| total + weight * matrix[id])
    }

    /// The poles' weights follow the volumes of the `demands`.
    pub fn of(rule: &Rule, demands: usize) -> Self {
        let poles = (demands..).map(DemandId::new).zip(rule.poles.iter().copied());
        Self::sum([(
            1.0,
            &Self { constant: rule.constant, weights: rule.slopes.iter().copied().chain(poles).collect() },
        )])
    }

    /// The sum of the loads, each times its factor.
    pub fn sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut constant = Total::default();
        let mut weights = Vec::new();
        for (factor, load) in terms {
            constant.add(factor * load.constant);
            weights.extend(load.weights.iter().map(|&(id, weight)| (id, factor * weight)));
        }
        // Each load is in order already, and a stable sort merges such runs quickly.
        weights.sort_by_key(|entry| entry.0);
        let total = |same: &[(DemandId, f64)]| {
            let mut total = Total::default();
            for entry in same.iter() {
                total.add(entry.1);
            }
            (same[0].0, total.value())
        };
        Self { constant: constant.value(), weights: weights.chunk_by(|a, b| a.0 == b.0).map(total).collect() }
    }
}

/// Neumaier's sum, in which a small term survives two huge ones that cancel.
#[derive(Clone, Copy, Default)]
struct Total {
    rounded: f64,
    lost: f64,
}

impl Total {
    fn add(&mut self, term: f64) {
        let sum = self.rounded + term;
        self.lost +=
            if self.rounded.abs() >= term.abs() { self.rounded - sum + term } else { term - sum + self.rounded };
        self.rounded = sum;
    }

    fn value(self) -> f64 {
        self.rounded + self.lost
    }
}
