//! The problem, and why one is refused.

use std::collections::BTreeSet;

use robnet_graph::{CostUnit, DemandId, Demands, GraphError, IdVec, LinkId, Network, Path};
use robnet_lp::LpError;
use thiserror::Error;

use super::Plan;

/// Bad input or a failed solver. Infeasibility is an [`Outcome`](crate::Outcome).
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum DisjointError {
    #[error("the number of paths must be at least 1")]
    NoPaths,
    #[error("the hop limit must be at least 1")]
    NoHops,
    /// Never returned: such a demand needs no paths.
    #[error("demand {demand:?} starts and ends at node {node:?}")]
    EqualEnds { demand: String, node: String },
    #[error("the Lagrangean method takes one demand, but there are {demands}")]
    OneDemandOnly { demands: usize },
    #[error("the layered graph of demand {demand:?} has more than {limit} arcs")]
    TooLarge { demand: String, limit: usize },
    #[error("the MILP would have more than {limit} variables")]
    ModelTooLarge { limit: usize },
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error(transparent)]
    Lp(#[from] LpError),
}

pub(crate) type Result<T> = std::result::Result<T, DisjointError>;

/// An infinite cost bars a link.
pub(crate) type Costs = IdVec<LinkId, f64>;

/// What the paths of one demand may not share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Disjointness {
    /// A cable: a link in either direction, or a directed link and its [twin](Network::twins).
    #[default]
    Links,
    /// A cable, or any node but their ends.
    Nodes,
}

/// Demands that each need `k` disjoint paths. A link's `cost` is paid once, however many demands use it.
/// Twins are two links, so each is paid for if some path takes its direction.
///
/// A demand's `max_hops` and `links` restrict its paths. Its value and its `paths` play no part. A demand from a node
/// to itself needs no paths, and gets none.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Network,
    demands: Demands,
    k: usize,
    max_hops: Option<usize>,
    disjointness: Disjointness,
    /// The first link of each link's cable.
    pub(crate) cables: IdVec<LinkId, LinkId>,
    pub(crate) unit: CostUnit,
    /// The links' costs in that unit. Every search and every bound counts in it, until the outcome.
    pub(crate) costs: Costs,
}

impl Problem {
    /// The problem of link-disjoint paths without a common hop limit.
    pub fn new(network: Network, demands: Demands, k: usize) -> std::result::Result<Self, DisjointError> {
        let demands = Demands::from_list(&network, demands.iter().cloned())?;
        if k == 0 {
            return Err(DisjointError::NoPaths);
        }
        let cables = network.twins().entries().map(|(id, twin)| twin.map_or(id, |twin| twin.min(id))).collect();
        let costs = network.links().iter().map(|link| link.cost);
        let unit = CostUnit::of(costs.clone(), 1);
        let costs = costs.map(|cost| unit.count(cost)).collect();
        Ok(Self { network, demands, k, max_hops: None, disjointness: Disjointness::Links, cables, unit, costs })
    }

    /// The same problem, in which no path has more than `max_hops` links.
    pub fn with_max_hops(self, max_hops: usize) -> std::result::Result<Self, DisjointError> {
        if max_hops == 0 { Err(DisjointError::NoHops) } else { Ok(Self { max_hops: Some(max_hops), ..self }) }
    }

    /// The same problem with `disjointness`.
    pub fn with_disjointness(self, disjointness: Disjointness) -> Self {
        Self { disjointness, ..self }
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The demands.
    pub fn demands(&self) -> &Demands {
        &self.demands
    }

    /// The number of paths per demand.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The common hop limit.
    pub fn max_hops(&self) -> Option<usize> {
        self.max_hops
    }

    /// What paths may not share.
    pub fn disjointness(&self) -> Disjointness {
        self.disjointness
    }

    /// The demands that need paths.
    pub(crate) fn routed(&self) -> impl Iterator<Item = DemandId> + '_ {
        self.demands.entries().filter(|(_, demand)| demand.from != demand.to).map(|(id, _)| id)
    }

    /// What `plan` costs, in units.
    pub(crate) fn units(&self, plan: &Plan) -> f64 {
        plan.links.iter().fold(0.0, |total, &link| total + self.costs[link])
    }

    pub(crate) fn plan(&self, paths: IdVec<DemandId, Vec<Path>>) -> Plan {
        let links: BTreeSet<LinkId> =
            paths.iter().flatten().flat_map(Path::arcs).map(|&arc| self.network.arcs()[arc].link).collect();
        let cost = links.iter().fold(0.0, |total, &link| total + self.network.links()[link].cost);
        Plan { paths, links: links.into_iter().collect(), cost }
    }
}
