//! The cut formulation (4.9): reservations that need not be a flow, but hold the demand across every cut.

use robnet_robust::sum;

use super::writer::{Flows, Writer};

pub(super) fn flows(writer: &mut Writer) -> Flows {
    let flows = writer.rule_per_leg();
    // (4.9)
    for (number, cut) in writer.commodity.cuts.iter().enumerate() {
        let held = sum(cut.iter().map(|&leg| &flows[leg]));
        let row = writer.for_all("cut", &number.to_string(), held.ge(writer.volume(&writer.commodity.members[0])));
        writer.cuts.push(row);
    }
    flows
}
