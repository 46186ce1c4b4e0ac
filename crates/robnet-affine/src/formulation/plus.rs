//! The relaxation (4.7), and (4.15) by sink: a node may send more than it receives and supplies.
//!
//! As in section 4.6.2, the surplus of a node is the flow on a virtual arc from the sink, and the
//! node-arc equations then hold on the larger graph.

use crate::commodity::Commodity;

pub(super) fn add_legs(commodity: &mut Commodity) {
    let sink = commodity.members[0].sink;
    for v in commodity.touched_nodes(&[sink]) {
        commodity.add_virtual_leg(sink, v);
    }
}
