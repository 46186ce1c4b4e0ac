//! Quantities that are affine in the traffic.

use std::collections::BTreeMap;

use robnet_graph::DemandId;

use crate::Rule;

#[derive(Clone, Debug, Default)]
pub(super) struct Load {
    pub constant: f64,
    /// Each demand at most once.
    pub weights: Vec<(DemandId, f64)>,
}

impl Load {
    pub fn volume(demand: DemandId) -> Self {
        Self { constant: 0.0, weights: vec![(demand, 1.0)] }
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
        let mut weights = BTreeMap::<DemandId, Total>::new();
        for (factor, load) in terms {
            constant.add(factor * load.constant);
            load.weights.iter().for_each(|&(id, weight)| weights.entry(id).or_default().add(factor * weight));
        }
        Self {
            constant: constant.value(),
            weights: weights.into_iter().map(|(id, total)| (id, total.value())).collect(),
        }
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
