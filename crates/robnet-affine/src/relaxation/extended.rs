//! The extended graph (4.13): the node-arc equations, with virtual arcs from the sink to every node
//! and from every node to the source.
//!
//! The thesis's row (4.12) for the source leaves out the network's arcs that enter it. Here the
//! flow is conserved at the source as at any other node.

use robnet_graph::NodeId;

/// The virtual legs among these `nodes`, each by its two ends.
pub(super) fn legs(nodes: &[NodeId], source: NodeId, sink: NodeId) -> Vec<(NodeId, NodeId)> {
    let inner = nodes.iter().filter(|&&v| v != source && v != sink);
    inner.flat_map(|&v| [(sink, v), (v, source)]).chain([(sink, source)]).collect()
}
