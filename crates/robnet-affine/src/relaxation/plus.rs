//! The relaxation (4.7), and (4.15) by sink: a node may send more than it receives and supplies.
//!
//! As in section 4.6.2, the surplus of a node is the flow on a virtual arc from the sink, and the
//! node-arc equations then hold on the larger graph.

use robnet_graph::NodeId;

/// The virtual legs among these `nodes`, each by its two ends.
pub(super) fn legs(nodes: &[NodeId], sink: NodeId) -> Vec<(NodeId, NodeId)> {
    nodes.iter().filter(|&&v| v != sink).map(|&v| (sink, v)).collect()
}
