//! Plans.

use robnet_graph::{DemandId, IdVec, LinkId, Path};

/// The paths, and the links that they need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// K per demand, and none for one from a node to itself.
    pub paths: IdVec<DemandId, Vec<Path>>,
    /// The links that some path uses, in order.
    pub links: Vec<LinkId>,
    /// The sum of their costs.
    pub cost: f64,
}
