//! Paths as sequences of arcs.

use crate::{ArcId, GraphError, LinkId, Network, NodeId};

/// A sequence of arcs. The empty path joins a node to itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path {
    arcs: Vec<ArcId>,
}

impl Path {
    /// The path over `arcs`. [`Path::joins`] tells whether they connect.
    pub fn new(arcs: Vec<ArcId>) -> Self {
        Self { arcs }
    }

    /// The path that starts at `from` and crosses `links` in turn.
    pub fn along(network: &Network, from: NodeId, links: impl IntoIterator<Item = LinkId>) -> Result<Self, GraphError> {
        let mut node = from;
        let mut arcs = Vec::new();
        for link in links {
            let arc = network.arc_leaving(link, node).ok_or_else(|| GraphError::BrokenPath {
                link: network.links()[link].name.clone(),
                node: network.nodes()[node].name.clone(),
            })?;
            node = network.arcs()[arc].to;
            arcs.push(arc);
        }
        Ok(Self { arcs })
    }

    /// The arcs, in order.
    pub fn arcs(&self) -> &[ArcId] {
        &self.arcs
    }

    /// The number of arcs.
    pub fn hops(&self) -> usize {
        self.arcs.len()
    }

    /// The nodes of the path, which starts at `from`.
    pub fn nodes<'a>(&'a self, network: &'a Network, from: NodeId) -> impl Iterator<Item = NodeId> + 'a {
        std::iter::once(from).chain(self.arcs.iter().map(|&arc| network.arcs()[arc].to))
    }

    /// Whether the arcs exist in `network` and lead from `from` to `to`.
    pub fn joins(&self, network: &Network, from: NodeId, to: NodeId) -> bool {
        let step = |node, &arc| network.arcs().get(arc).filter(|arc| arc.from == node).map(|arc| arc.to);
        self.arcs.iter().try_fold(from, step) == Some(to)
    }

    /// The sum of `length` over the arcs, unless it bars one of them.
    pub fn length(&self, length: impl Fn(ArcId) -> Option<f64>) -> Option<f64> {
        self.arcs.iter().try_fold(0.0, |total, &arc| Some(total + length(arc)?))
    }
}
