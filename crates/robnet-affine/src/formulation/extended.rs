//! The extended graph (4.13): the node-arc equations, with virtual arcs from the sink to every node
//! and from every node to the source.
//!
//! The thesis's row (4.12) for the source leaves out the network's arcs that enter it. Here the
//! flow is conserved at the source as at any other node.

use crate::commodity::{Commodity, Member};

pub(super) fn add_legs(commodity: &mut Commodity) {
    let Member { source, sink, .. } = commodity.members[0];
    for v in commodity.touched_nodes(&[source, sink]) {
        commodity.add_virtual_leg(sink, v);
        commodity.add_virtual_leg(v, source);
    }
    commodity.add_virtual_leg(sink, source);
}
