//! The relaxation (4.8), and (4.16) by source: a node may receive more than it sends and consumes.
//!
//! As in section 4.6.2, what a node keeps is the flow on a virtual arc to the source, and the
//! node-arc equations then hold on the larger graph.

use robnet_graph::NodeId;

/// The virtual legs among these `nodes`, each by its two ends.
pub(super) fn legs(nodes: &[NodeId], source: NodeId) -> Vec<(NodeId, NodeId)> {
    nodes.iter().filter(|&&v| v != source).map(|&v| (v, source)).collect()
}
