//! The relaxation (4.8), and (4.16) by source: a node may receive more than it sends and consumes.
//!
//! As in section 4.6.2, what a node keeps is the flow on a virtual arc to the source, and the
//! node-arc equations then hold on the larger graph.

use crate::commodity::Commodity;

pub(super) fn add_legs(commodity: &mut Commodity) {
    let source = commodity.members[0].source;
    for v in commodity.touched_nodes(&[source]) {
        commodity.add_virtual_leg(v, source);
    }
}
