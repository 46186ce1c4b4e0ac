//! Plans: capacities, and the routing that makes them enough.

use robnet_graph::{DemandId, IdVec, Path, ResourceId};

use crate::{
    AffineRouting, Forwarded, Halfspace, MultiStaticRouting, MultipolarRouting, Protected, Purchase, Rerouted,
    Scenario, StaticRouting,
};

/// What a plan claims. `check` tells whether it is true.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The capacity that each resource needs: at least its load under any matrix of the set, in any state.
    pub capacities: IdVec<ResourceId, f64>,
    /// How traffic is sent.
    pub routing: Routing,
    /// The objective's value for `capacities`, or the price of the `modules`.
    pub objective: f64,
    /// What to buy, if capacity comes in modules.
    pub modules: Vec<Purchase>,
}

impl Plan {
    /// The plan with these parts.
    pub fn new(capacities: IdVec<ResourceId, f64>, routing: Routing, objective: f64) -> Self {
        Self { capacities, routing, objective, modules: Vec::new() }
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
    /// A static routing for each failure state.
    Rerouted(Rerouted),
    /// Each demand twice, on disjoint paths.
    Protected(Protected),
    /// Along the shortest paths under the links' weights, perhaps by way of waypoints.
    Forwarded(Forwarded),
}

impl Routing {
    /// The policy, as files and the command line spell it.
    pub fn policy(&self) -> &'static str {
        match self {
            Self::Static(_) | Self::Rerouted(_) | Self::Protected(_) => "static",
            Self::Forwarded(Forwarded { waypoints: None, .. }) => "igp",
            Self::Forwarded(_) => "segment",
            Self::Affine(_) => "affine",
            Self::MultiStatic(_) => "multi-static",
            Self::Multipolar(_) => "multipolar",
            Self::Dynamic(_) => "dynamic",
        }
    }
}

/// The promise that some flow carries each matrix of the set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DynamicRouting {
    /// The matrices that decide the plan: these alone need capacities that cost as much as its bound.
    pub matrices: Vec<Scenario>,
    /// Why the capacities are enough.
    pub proof: Proof,
}

impl DynamicRouting {
    /// The routing with these parts.
    pub fn new(matrices: Vec<Scenario>, proof: Proof) -> Self {
        Self { matrices, proof }
    }
}

/// Why capacities carry every matrix of the set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Proof {
    /// Every vertex that no other dominates has a flow on these paths.
    #[non_exhaustive]
    Vertices {
        /// Each demand's paths.
        paths: IdVec<DemandId, Vec<Path>>,
        /// As in `robnet-design`'s `Vertices`.
        envelope: Vec<Halfspace>,
    },
    /// A less flexible routing needs no more.
    Routing(Box<Routing>),
    /// The set is the routable one, no demand is restricted, and nothing less is planned than is installed.
    Installed,
}

impl Proof {
    /// The proof by vertices with these parts.
    pub fn vertices(paths: IdVec<DemandId, Vec<Path>>, envelope: Vec<Halfspace>) -> Self {
        Self::Vertices { paths, envelope }
    }
}
