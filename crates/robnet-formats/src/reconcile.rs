//! Where a network and its demands each state a unit, the demands are converted to the network's.

use crate::draft::Draft;
use crate::units::TimeUnit;

/// Gives `network` the units of the whole instance, and converts the demands of `demands` to them.
pub(crate) fn reconcile(network: &mut Draft, demands: &mut Draft, notes: &mut Vec<String>) {
    if demands.demands.is_empty() {
        return;
    }
    let has_capacities = network.links.iter().any(|link| link.capacity.is_some());
    match (network.units.rate, demands.units.rate) {
        (Some(ours), Some(theirs)) if ours != theirs => {
            notes.push(format!("the demands are converted from {theirs} to the links' {ours}"));
            for demand in &mut demands.demands {
                demand.value = theirs.convert(demand.value, ours);
                demand.deviation = demand.deviation.map(|deviation| theirs.convert(deviation, ours));
            }
        }
        (Some(ours), None) => {
            notes.push(format!("the demands state no unit, so they are taken as {ours}, like the links"))
        }
        (None, Some(theirs)) if has_capacities => {
            notes.push(format!("the capacities state no unit, so they are taken as {theirs}, like the demands"));
        }
        _ => {}
    }
    network.units.rate = network.units.rate.or(demands.units.rate);

    if demands.demands.iter().all(|demand| demand.max_delay.is_none()) {
        return;
    }
    let has_delays = network.links.iter().any(|link| link.delay.is_some());
    // Delays that come from lengths are in milliseconds.
    let ours = network.units.delay.or((!has_delays).then_some(TimeUnit::Millisecond));
    match (ours, demands.units.delay) {
        (Some(ours), Some(theirs)) => {
            demands
                .demands
                .iter_mut()
                .filter_map(|demand| demand.max_delay.as_mut())
                .for_each(|limit| *limit = theirs.convert(*limit, ours));
            network.units.delay = Some(ours);
        }
        (Some(ours), None) if has_delays => {
            notes.push(format!("the delay limits state no unit, so they are taken as {ours}, like the links' delays"));
        }
        (None, Some(theirs)) => {
            notes.push(format!("the links' delays state no unit, so they are taken as {theirs}, like their limits"));
            network.units.delay = Some(theirs);
        }
        _ => {}
    }
}

/// Converts the counters of `network` to the unit that its demands have given it, and says whether that changes them.
///
/// Counters never give capacities their unit, since traffic that is read later may, as it does without them.
pub(crate) fn reconcile_counters(network: &mut Draft, notes: &mut Vec<String>) -> bool {
    match (network.counter_unit, network.units.rate) {
        (Some(own), Some(unit)) if own != unit => {
            notes.push(format!("the counters are converted from {own} to {unit}"));
            let loads = network.links.iter_mut().flat_map(|link| [&mut link.load, &mut link.reverse_load]);
            let totals = network.nodes.iter_mut().flat_map(|node| [&mut node.sends, &mut node.receives]);
            for counter in loads.chain(totals).flatten() {
                *counter = own.convert(*counter, unit);
            }
            return true;
        }
        (Some(own), None) if network.links.iter().any(|link| link.capacity.is_some()) => {
            notes.push(format!("the counters are in {own}, and the capacities state no unit; they must have the same"));
        }
        (Some(own), None) => network.units.rate = Some(own),
        _ => {}
    }
    false
}
