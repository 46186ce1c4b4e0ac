//! The matrices that agree with a network's counters.

mod estimate;
mod seen;

use std::sync::{Arc, OnceLock};

use robnet_lp::{Expr, Model, Var};
use robnet_model::{Counters, Statement, Uncertainty};
use robnet_polytope::Polytope;
use robnet_tomography::{Aim, Found, System};

pub use self::estimate::{Estimate, Reading, estimate};
use self::seen::Seen;
use crate::DesignError;
use crate::set::TrafficSet;
use crate::tomography::Tomography;

#[derive(Debug)]
pub(crate) struct CounterSet {
    stated: Arc<Uncertainty>,
    tomography: Tomography,
    polytope: OnceLock<Polytope>,
}

impl CounterSet {
    pub fn new(problem: &Statement, counters: &Counters) -> Result<Self, DesignError> {
        let seen = Seen::of(problem.network(), problem.demands(), counters)?;
        let values = Vec::from_iter(problem.demands().iter().map(|demand| demand.value));
        let tomography = Tomography::new(seen.system(counters)?, &values);
        let has_matrix = tomography.holds_estimate()
            || tomography.simplex().is_some()
            || tomography.contains(&seen.fit(counters, values));
        if !has_matrix {
            return Err(seen.conflict(counters, tomography.is_small()));
        }
        Ok(Self { stated: problem.uncertainty.clone(), tomography, polytope: OnceLock::new() })
    }

    fn system(&self) -> &System {
        self.tomography.system()
    }

    /// Each search starts from the same basis, so that its answer does not depend on those before it.
    fn maximize(&self, weights: &[(usize, f64)]) -> Result<Found, DesignError> {
        let unserved =
            DesignError::Unserved { what: "any routing but the IGP's own", case: "more than 1,200 counters" };
        Ok(self.tomography.simplex().ok_or(unserved)?.clone().maximize(weights, Aim::EXACT))
    }

    fn as_polytope(&self) -> Polytope {
        let mut model = Model::new();
        let variable = |(position, &[least, most]): (usize, &[f64; 2])| {
            model.variable(("volume", position), least.min(most)..=most)
        };
        let volumes: Vec<Var> = self.system().bounds().iter().enumerate().map(variable).collect();
        let mut readings = vec![Expr::default(); self.system().ranges().len()];
        for (position, &volume) in volumes.iter().enumerate() {
            for &(counter, share) in self.system().shares(position) {
                readings[counter as usize].add_term(volume, share);
            }
        }
        for (counter, (reading, &[least, most])) in readings.into_iter().zip(self.system().ranges()).enumerate() {
            if least > 0.0 {
                model.row(("least", counter), reading.clone().ge(least));
            }
            model.row(("most", counter), reading.le(most));
        }
        Polytope::from_sound_model(&model, &volumes).expect("its numbers are finite")
    }
}

impl TrafficSet for CounterSet {
    fn stated(&self) -> &Uncertainty {
        &self.stated
    }

    fn polytope(&self) -> &Polytope {
        self.polytope.get_or_init(|| self.as_polytope())
    }

    fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        if weights.is_empty() {
            return Ok(0.0);
        }
        Ok(self.system().ceiling(weights, &self.maximize(weights)?.dual))
    }

    fn heaviest(&self, weights: &[f64]) -> Result<Vec<f64>, DesignError> {
        Ok(self.tomography.matrix(&self.maximize(&Vec::from_iter(weights.iter().copied().enumerate()))?.volumes))
    }

    /// It is what any one counter allows, which the others may not.
    fn peak(&self, index: usize) -> Result<f64, DesignError> {
        Ok(self.system().bounds()[index][1])
    }

    fn counters(&self) -> Option<&Tomography> {
        Some(&self.tomography)
    }
}
