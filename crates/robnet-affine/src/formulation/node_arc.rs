//! The node-arc formulation (4.3), and (4.14) for aggregated demands: a flow that is conserved at
//! every node, coefficient by coefficient.

use robnet_graph::{IdVec, NodeId};
use robnet_robust::UncertainExpr;

use super::writer::{Flows, Writer};

pub(super) fn flows(writer: &mut Writer) -> Flows {
    let commodity = writer.commodity;
    let flows = writer.rule_per_leg();

    let mut outflow = IdVec::<NodeId, UncertainExpr>::filled(commodity.waypoints.len(), UncertainExpr::default());
    let mut supply = outflow.clone();
    for (leg, flow) in commodity.legs.iter().zip(&flows) {
        outflow[leg.from] += flow;
        outflow[leg.to] -= flow;
    }
    for member in &commodity.members {
        supply[member.source] += writer.volume(member);
        supply[member.sink] -= writer.volume(member);
    }
    // (4.3a), (4.14a), (4.14b); one sink's row follows from the others.
    for (((v, node), outflow), supply) in commodity.graph.nodes().entries().zip(outflow).zip(supply) {
        if v != commodity.members[0].sink {
            writer.model.identity(("conserve", &commodity.name, &node.name), outflow, supply);
        }
    }
    flows
}
