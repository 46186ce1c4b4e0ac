//! Nominal, box and budget sets: each demand lies between its value and its value plus its deviation.

use std::collections::BTreeMap;
use std::sync::Arc;

use robnet_graph::{DemandId, Demands};
use robnet_model::{Statement, Uncertainty};
use robnet_polytope::Polytope;

use crate::DesignError;
use crate::set::{Budget, TrafficSet, spend};

#[derive(Debug)]
pub(crate) struct BudgetSet {
    stated: Arc<Uncertainty>,
    polytope: Polytope,
    values: Vec<f64>,
    deviations: Vec<f64>,
    /// Infinite for a box.
    gamma: f64,
    worst: Budget,
}

impl BudgetSet {
    pub fn new(problem: &Statement, gamma: f64) -> Result<Self, DesignError> {
        let demands: &Demands = problem.demands();
        let values: Vec<f64> = demands.iter().map(|demand| demand.value).collect();
        let deviations: Vec<f64> = demands.iter().map(|demand| demand.deviation.unwrap_or(0.0)).collect();
        let names = demands.iter().map(|demand| demand.name.clone());
        let polytope = Polytope::budget(values.clone(), deviations.clone(), gamma)?.with_names(names);
        let worst = if gamma.is_finite() {
            Budget::new(values.clone(), deviations.clone(), gamma)
        } else {
            let peaks = values.iter().zip(&deviations).map(|(value, deviation)| value + deviation);
            Budget::new(peaks.collect(), deviations.clone(), 0.0)
        };
        Ok(Self { stated: problem.uncertainty.clone(), polytope, values, deviations, gamma, worst })
    }
}

impl TrafficSet for BudgetSet {
    fn stated(&self) -> &Uncertainty {
        &self.stated
    }

    fn polytope(&self) -> &Polytope {
        &self.polytope
    }

    fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        if weights.iter().any(|&(index, weight)| index >= self.values.len() || !weight.is_finite()) {
            // The polytope names what is wrong.
            return Ok(self.polytope.max_value(weights)?);
        }
        let at_values = weights.iter().fold(0.0, |sum, &(index, weight)| sum + weight * self.values[index]);
        if self.gamma == 0.0 {
            return Ok(at_values);
        }
        let mut rises: Vec<f64> =
            weights.iter().map(|&(index, weight)| weight.max(0.0) * self.deviations[index]).collect();
        Ok(at_values + spend(self.gamma, &mut rises))
    }

    fn at_levels(&self, levels: &BTreeMap<DemandId, f64>) -> Result<Polytope, DesignError> {
        let (mut values, mut deviations) = (self.values.clone(), self.deviations.clone());
        for (id, level) in levels {
            values[id.index()] += level * std::mem::take(&mut deviations[id.index()]);
        }
        Ok(Polytope::budget(values, deviations, (self.gamma - levels.values().sum::<f64>()).max(0.0))?)
    }

    fn stated_budget(&self) -> Option<f64> {
        Some(self.gamma)
    }

    fn budget(&self) -> Option<&Budget> {
        Some(&self.worst)
    }
}
