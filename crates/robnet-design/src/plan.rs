//! Plans: capacities, and the routing that makes them enough.

use robnet_graph::{DemandId, IdVec, Path, ResourceId};

use crate::{AffineRouting, DynamicRouting, MultiStaticRouting, MultipolarRouting};

/// What a plan claims. [`check`](crate::check) tells whether it is true.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The capacity that each resource needs: at least its load under any matrix of the set.
    pub capacities: IdVec<ResourceId, f64>,
    /// How traffic is sent.
    pub routing: Routing,
    /// The objective's value for `capacities`.
    pub objective: f64,
}

impl Plan {
    /// The plan with these parts.
    pub fn new(capacities: IdVec<ResourceId, f64>, routing: Routing, objective: f64) -> Self {
        Self { capacities, routing, objective }
    }
}

/// How each matrix of the set is sent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Routing {
    /// The same split of each demand for every matrix.
    Static(StaticRouting),
    /// Flows that are affine in the matrix.
    Affine(AffineRouting),
    /// A mix of a few static routings.
    MultiStatic(MultiStaticRouting),
    /// Flows that are affine in the weights of poles.
    Multipolar(MultipolarRouting),
    /// Any flow that fits.
    Dynamic(DynamicRouting),
}

impl Routing {
    /// The policy, as files and the command line spell it.
    pub fn policy(&self) -> &'static str {
        match self {
            Self::Static(_) => "static",
            Self::Affine(_) => "affine",
            Self::MultiStatic(_) => "multi-static",
            Self::Multipolar(_) => "multipolar",
            Self::Dynamic(_) => "dynamic",
        }
    }
}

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
