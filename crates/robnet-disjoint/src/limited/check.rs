//! The checker. It reads the problem's data and the paths, and shares no algorithm with the solvers.

use std::collections::BTreeSet;

use robnet_graph::{Demand, DemandId, IdVec, LinkId, Path};
use thiserror::Error;

use super::{Disjointness, Problem};

/// One thing that is wrong with some paths.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Fault {
    #[error("demand {demand:?} has {found} paths, not {k}")]
    Count { demand: String, found: usize, k: usize },
    #[error("a path of demand {demand:?} does not join its ends over the links that it may use")]
    Broken { demand: String },
    #[error("a path of demand {demand:?} has {hops} hops, but the limit is {limit}")]
    Long { demand: String, hops: usize, limit: usize },
    #[error("demand {demand:?} uses link {link:?} twice")]
    SharedLink { demand: String, link: String },
    #[error("demand {demand:?} passes node {node:?} twice")]
    SharedNode { demand: String, node: String },
    #[error("demand {demand:?} uses both {link:?} and {twin:?}, which are the two directions of one cable")]
    SharedCable { demand: String, link: String, twin: String },
}

/// What the checker found.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// The first thing that is wrong with each demand.
    pub faults: Vec<Fault>,
    /// The cost of the links in use.
    pub cost: f64,
}

impl Report {
    /// Whether the paths are valid.
    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }
}

/// Checks that each demand has K disjoint paths within its limits, and adds up their cost. It does not judge optimality.
pub fn check(problem: &Problem, paths: &IdVec<DemandId, Vec<Path>>) -> Report {
    let (network, twins) = (problem.network(), problem.network().twins());
    let own = |id| paths.get(id).map_or(&[][..], Vec::as_slice);
    let faults =
        problem.demands().entries().filter_map(|(id, demand)| fault(problem, &twins, demand, own(id))).collect();
    let used: BTreeSet<_> =
        paths.iter().flatten().flat_map(Path::arcs).filter_map(|&arc| Some(network.arcs().get(arc)?.link)).collect();
    Report { faults, cost: used.into_iter().fold(0.0, |total, link| total + network.links()[link].cost) }
}

fn fault(problem: &Problem, twins: &IdVec<LinkId, Option<LinkId>>, wanted: &Demand, paths: &[Path]) -> Option<Fault> {
    let (network, demand) = (problem.network(), wanted.name.clone());
    let k = if wanted.from == wanted.to { 0 } else { problem.k() };
    if paths.len() != k {
        return Some(Fault::Count { demand, found: paths.len(), k });
    }
    let (mut links, mut nodes) = (BTreeSet::new(), BTreeSet::new());
    for path in paths {
        if let Some(limit) =
            problem.max_hops().into_iter().chain(wanted.max_hops).find(|&limit| path.arcs().len() > limit)
        {
            return Some(Fault::Long { demand, hops: path.arcs().len(), limit });
        }
        let mut at = wanted.from;
        for &arc in path.arcs() {
            let arc = network
                .arcs()
                .get(arc)
                .filter(|arc| arc.from == at && wanted.links.as_ref().is_none_or(|links| links.contains(&arc.link)));
            let Some(arc) = arc else { return Some(Fault::Broken { demand }) };
            if !links.insert(arc.link) {
                return Some(Fault::SharedLink { demand, link: network.links()[arc.link].name.clone() });
            } else if let Some(twin) = twins[arc.link].filter(|twin| links.contains(twin)) {
                let [link, twin] = [arc.link, twin].map(|link| network.links()[link].name.clone());
                return Some(Fault::SharedCable { demand, link, twin });
            } else if problem.disjointness() == Disjointness::Nodes && arc.to != wanted.to && !nodes.insert(arc.to) {
                return Some(Fault::SharedNode { demand, node: network.nodes()[arc.to].name.clone() });
            }
            at = arc.to;
        }
        if at != wanted.to {
            return Some(Fault::Broken { demand });
        }
    }
    None
}
