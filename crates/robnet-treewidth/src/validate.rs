//! The definition of a tree decomposition, as a check.

use std::collections::BTreeMap;

use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};
use thiserror::Error;

use crate::Decomposition;

/// Why bags and edges are no tree decomposition of a graph.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Invalid {
    #[error("the edges do not form a tree on the bags")]
    NotATree,
    #[error("vertex {0} is in no bag")]
    Uncovered(usize),
    #[error("no bag holds both ends of the edge from {0} to {1}")]
    EdgeUncovered(usize, usize),
    #[error("the bags that hold vertex {0} are not connected")]
    Scattered(usize),
}

impl Decomposition {
    /// Checks that this is a tree decomposition of `graph`.
    pub fn validate<G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable>(
        &self,
        graph: G,
    ) -> Result<(), Invalid> {
        let count = self.bags.len();
        let in_range = self.edges.iter().all(|&(a, b)| a.max(b) < count);
        if !in_range || self.edges.len() != count.saturating_sub(1) || (count > 0 && self.rooted(0).len() != count) {
            return Err(Invalid::NotATree);
        }
        let mut holders = BTreeMap::<usize, Vec<usize>>::new();
        for (position, bag) in self.bags.iter().enumerate() {
            bag.iter().for_each(|&vertex| holders.entry(vertex).or_default().push(position));
        }
        if let Some(vertex) =
            graph.node_identifiers().map(|node| graph.to_index(node)).find(|vertex| !holders.contains_key(vertex))
        {
            return Err(Invalid::Uncovered(vertex));
        }
        for (a, b) in graph.edge_references().map(|edge| (graph.to_index(edge.source()), graph.to_index(edge.target())))
        {
            if !holders[&a].iter().any(|&bag| self.bags[bag].binary_search(&b).is_ok()) {
                return Err(Invalid::EdgeUncovered(a, b));
            }
        }
        // Part of a tree is connected exactly if it has one edge fewer than nodes.
        let mut parts: BTreeMap<usize, usize> =
            holders.into_iter().map(|(vertex, bags)| (vertex, bags.len())).collect();
        for &(a, b) in &self.edges {
            self.bags[a]
                .iter()
                .filter(|vertex| self.bags[b].binary_search(vertex).is_ok())
                .for_each(|vertex| *parts.entry(*vertex).or_default() -= 1);
        }
        parts.into_iter().find(|entry| entry.1 > 1).map_or(Ok(()), |(vertex, _)| Err(Invalid::Scattered(vertex)))
    }
}
