//! Static routings: the same split of each demand for every matrix.

use robnet_graph::{DemandId, IdVec, Path};

/// A fixed split of each demand over paths.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StaticRouting {
    /// Each demand's paths with their shares, which sum to 1. A demand that is always zero may have none.
    pub shares: IdVec<DemandId, Vec<(Path, f64)>>,
    /// Whether no demand may be split. The plan's bound then refers to such routings.
    pub single_path: bool,
}

impl StaticRouting {
    /// The routing with these shares.
    pub fn new(shares: IdVec<DemandId, Vec<(Path, f64)>>) -> Self {
        Self { shares, single_path: false }
    }
}
