//! What a plan changes besides capacities, where routers forward by weights.

use robnet_graph::LinkId;

/// New weights, and the choice among the *candidates*: the links with nothing installed, where setup costs are paid.
///
/// A candidate is up only if it gets a module. Leaving one out may not cut off a demand that it would have served.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Upgrade {
    /// The most links whose weights may change.
    pub max_changes: usize,
    /// The links whose weights change, in order, each with that of both its directions.
    pub weights: Vec<(LinkId, f64)>,
    /// The candidates that are left out, in order.
    pub unbuilt: Vec<LinkId>,
    /// The objective with today's weights and no candidate, if that is a plan.
    pub today: Option<f64>,
    /// What each new span and each new weight is worth.
    pub savings: Vec<Saving>,
}

/// One part of an upgrade.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Saving {
    /// The links of one span.
    pub links: Vec<LinkId>,
    /// Whether they are built. Otherwise their weight changes.
    pub is_built: bool,
    /// By how much the objective would rise without this part alone; `None` if there would be no plan.
    pub amount: Option<f64>,
}

impl Saving {
    /// The saving with these parts.
    pub fn new(links: Vec<LinkId>, is_built: bool, amount: Option<f64>) -> Self {
        Self { links, is_built, amount }
    }
}
