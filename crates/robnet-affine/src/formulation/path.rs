//! The arc-path formulation (4.4): each leg is a whole path.

use robnet_robust::sum;

use super::writer::{Flows, Writer};

pub(super) fn flows(writer: &mut Writer) -> Flows {
    let flows = writer.rule_per_leg();
    // (4.4b)
    let volume = writer.volume(&writer.commodity.members[0]);
    writer.model.identity(("carry", &writer.commodity.name), sum(&flows), volume);
    flows
}
