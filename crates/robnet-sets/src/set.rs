//! What a solver may ask of a traffic set.

use std::collections::BTreeMap;
use std::fmt::Debug;

use robnet_graph::{DemandId, IdVec, NodeId};
use robnet_model::{Scenario, Statement, Uncertainty};
use robnet_polytope::Polytope;

use crate::DesignError;
use crate::tomography::Tomography;

/// The most that each node sends and receives.
pub type Hoses = IdVec<NodeId, [f64; 2]>;

/// The matrices that a plan must carry, each with one volume per demand.
///
/// A new kind of set needs only its two descriptions. It may also maximise faster than an LP does, or offer a structure
/// for which some solver has a faster method.
pub trait TrafficSet: Debug + Send + Sync {
    /// The set as data, which is all that the checker and files see of it. Any polytope can be stated by inequalities.
    fn stated(&self) -> &Uncertainty;

    /// The same set as a polytope, whose coordinates are the demands in order.
    fn polytope(&self) -> &Polytope;

    /// The greatest sum of weight times volume, or a trace more. The weights are pairs of a distinct demand's index and
    /// its weight.
    fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        Ok(self.polytope().max_value(weights)?)
    }

    /// A matrix with the greatest sum of weight times volume, for one weight per demand.
    fn heaviest(&self, weights: &[f64]) -> Result<Vec<f64>, DesignError> {
        Ok(self.polytope().maximize(weights)?.point)
    }

    /// The most that the demand at `index` can be, or a trace more.
    fn peak(&self, index: usize) -> Result<f64, DesignError> {
        match (self.budget(), self.maximum_flows()) {
            (Some(budget), _) => Ok(budget.peak(index)),
            (_, Some(flows)) if flows.as_slice()[index] > 0.0 => Ok(flows.as_slice()[index]),
            _ => self.greatest(&[(index, 1.0)]),
        }
    }

    /// The face on which some demands are held at [`levels`](robnet_model::Region::levels).
    fn at_levels(&self, _levels: &BTreeMap<DemandId, f64>) -> Result<Polytope, DesignError> {
        Err(DesignError::Mismatch { place: "a region".into(), reason: "only budget and hose sets have levels" })
    }

    /// Γ, if the set is a budget over the demands' own values and deviations, to which levels refer. It is infinite for a box.
    fn stated_budget(&self) -> Option<f64> {
        None
    }

    /// The budget that has the same worst cases for weights that are not negative, if there is one.
    fn budget(&self) -> Option<&Budget> {
        None
    }

    /// The counters that alone limit the traffic, if the set is of those.
    fn counters(&self) -> Option<&Tomography> {
        None
    }

    /// The nodes' totals, if nothing else limits the traffic.
    fn hoses(&self) -> Option<&Hoses> {
        None
    }

    /// The matrices whose mixes it holds, if it is given by those.
    fn matrices(&self) -> Option<&[Scenario]> {
        None
    }

    /// Each demand's maximum flow, if the set is all that the installed capacities can carry. Each worst case is then a
    /// problem of flows.
    fn maximum_flows(&self) -> Option<&IdVec<DemandId, f64>> {
        None
    }

    /// Whether it has [maximum flows](Self::maximum_flows).
    fn follows_capacities(&self) -> bool {
        self.maximum_flows().is_some()
    }

    /// Whether one matrix is the worst for every link.
    fn is_certain(&self) -> bool {
        self.budget().is_some_and(|budget| budget.gamma == 0.0)
    }
}

/// Each demand has its least volume and some share of its rise. The shares sum to at most Γ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// By demand.
    pub least: Vec<f64>,
    /// By demand; all zero if Γ is.
    pub rises: Vec<f64>,
    /// Γ, which is at most the number of demands.
    pub gamma: f64,
}

impl Budget {
    /// The budget with these parts.
    pub fn new(least: Vec<f64>, mut rises: Vec<f64>, gamma: f64) -> Self {
        if gamma == 0.0 {
            rises.fill(0.0);
        }
        Self { gamma: gamma.min(least.len() as f64), least, rises }
    }

    /// The most that the demand at `index` can be.
    pub fn peak(&self, index: usize) -> f64 {
        self.least[index] + self.gamma.min(1.0) * self.rises[index]
    }
}

/// The most that shares of `terms` can sum to, if the shares sum to at most `gamma`. It leaves the terms in any order.
pub fn spend(gamma: f64, terms: &mut [f64]) -> f64 {
    let whole = gamma as usize;
    if terms.len() <= whole {
        return terms.iter().fold(0.0, |sum, term| sum + term);
    }
    let (larger, next, _) = terms.select_nth_unstable_by(whole, |a, b| b.total_cmp(a));
    larger.iter().fold(gamma.fract() * *next, |sum, term| sum + term)
}

/// A problem whose traffic set is ready to be asked.
pub trait Stated: Debug + Sync {
    /// The problem as data.
    fn statement(&self) -> &Statement;

    /// Its traffic set.
    fn traffic(&self) -> &dyn TrafficSet;
}

impl<T: Stated> Stated for &T {
    fn statement(&self) -> &Statement {
        T::statement(self)
    }

    fn traffic(&self) -> &dyn TrafficSet {
        T::traffic(self)
    }
}

impl Stated for (Statement, std::sync::Arc<dyn TrafficSet>) {
    fn statement(&self) -> &Statement {
        &self.0
    }

    fn traffic(&self) -> &dyn TrafficSet {
        self.1.as_ref()
    }
}
