//! From a set as it is stated to the code that answers for it. A new kind gets one line here.

use std::sync::Arc;

use robnet_model::Statement;
use robnet_model::cases::{self, SetCase};

use crate::DesignError;
use crate::amounts::amount;
use crate::budget::BudgetSet;
use crate::counters::CounterSet;
use crate::hose::HoseSet;
use crate::inequalities::InequalitySet;
use crate::routable::RoutableSet;
use crate::scenarios::ScenarioSet;
use crate::set::TrafficSet;

/// The traffic set of `problem`, unless it is empty or unbounded, or does not fit the network and the demands.
pub fn traffic_set(problem: &Statement) -> Result<Arc<dyn TrafficSet>, DesignError> {
    Ok(match cases::set(problem.uncertainty()) {
        SetCase::Nominal => Arc::new(BudgetSet::new(problem, 0.0)?),
        SetCase::Box => Arc::new(BudgetSet::new(problem, f64::INFINITY)?),
        SetCase::Budget(gamma) => Arc::new(BudgetSet::new(problem, amount(gamma, || "the budget Γ".into())?)?),
        SetCase::Hose(bounds) => Arc::new(HoseSet::new(problem, bounds)?),
        SetCase::Routable => Arc::new(RoutableSet::new(problem)?),
        SetCase::Scenarios(matrices) => Arc::new(ScenarioSet::new(problem, matrices)?),
        SetCase::Inequalities(auxiliary, rows) => Arc::new(InequalitySet::new(problem, auxiliary, rows)?),
        SetCase::Counters(counters) => Arc::new(CounterSet::new(problem, counters)?),
    })
}
