//! The formulations that are node-arc on a graph with further, virtual legs.

mod extended;
mod minus;
mod plus;

use robnet_design::Formulation;
use robnet_graph::NodeId;

/// The virtual legs of a commodity whose legs touch `nodes`, and whose first demand has these ends.
pub(crate) fn virtual_legs(
    formulation: Formulation,
    nodes: &[NodeId],
    source: NodeId,
    sink: NodeId,
) -> Vec<(NodeId, NodeId)> {
    match formulation {
        Formulation::Plus => plus::legs(nodes, sink),
        Formulation::Minus => minus::legs(nodes, source),
        Formulation::Extended => extended::legs(nodes, source, sink),
        _ => Vec::new(),
    }
}
