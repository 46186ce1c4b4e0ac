//! Static routings: the same split of each demand for every matrix.

use robnet_graph::{DemandId, IdVec, Path, ResourceId};

/// A fixed split of each demand over paths.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StaticRouting {
    /// Each demand's paths with their shares, which sum to 1. A demand that is always zero may have none.
    pub shares: IdVec<DemandId, Vec<(Path, f64)>>,
    /// Whether no demand may be split. The plan's bound then refers to such routings.
    pub single_path: bool,
    /// Over the routable set, evidence that spares the checker an LP per resource. For each resource it has link
    /// lengths under which every demand's distance is at least its share of that resource. The load is then at most
    /// the sum of length times installed capacity.
    pub tolls: Option<IdVec<ResourceId, IdVec<ResourceId, f64>>>,
}

impl StaticRouting {
    /// The routing with these shares.
    pub fn new(shares: IdVec<DemandId, Vec<(Path, f64)>>) -> Self {
        Self { shares, single_path: false, tolls: None }
    }
}
