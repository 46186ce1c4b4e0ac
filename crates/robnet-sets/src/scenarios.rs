//! Every mix of some measured matrices.

use std::sync::Arc;

use robnet_model::{Scenario, Statement, Uncertainty};
use robnet_polytope::Polytope;

use crate::DesignError;
use crate::amounts::check_traffic;
use crate::set::TrafficSet;

#[derive(Debug)]
pub(crate) struct ScenarioSet {
    stated: Arc<Uncertainty>,
    polytope: Polytope,
}

impl ScenarioSet {
    pub fn new(problem: &Statement, matrices: &[Scenario]) -> Result<Self, DesignError> {
        for Scenario { name, traffic, .. } in matrices {
            check_traffic(problem.demands(), &format!("matrix {name:?}"), traffic)?;
        }
        let polytope = Polytope::hull(matrices.iter().map(|matrix| matrix.traffic.as_slice().to_vec()).collect())?;
        Ok(Self { stated: problem.uncertainty.clone(), polytope })
    }
}

impl TrafficSet for ScenarioSet {
    fn stated(&self) -> &Uncertainty {
        &self.stated
    }

    fn polytope(&self) -> &Polytope {
        &self.polytope
    }

    fn matrices(&self) -> Option<&[Scenario]> {
        if let Uncertainty::Scenarios { matrices, .. } = self.stated() { Some(matrices) } else { None }
    }
}
