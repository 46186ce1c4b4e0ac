//! A counter that is far above its link's capacity has most likely the wrong unit.

use robnet_graph::{ArcId, Network};

use super::series::describe_arc;
use crate::error::FormatError;
use crate::instance::Instance;
use crate::units::RateUnit;

/// So many times the capacity is refused. Less may be a stale inventory, or the jitter of polls.
pub(super) const FAR_ABOVE: f64 = 2.0;

/// The capacity of `arc`, if it has one to hold a counter to.
pub(super) fn of(network: &Network, arc: ArcId) -> Option<f64> {
    Some(network.link_of(arc).installed()).filter(|&capacity| capacity > 0.0)
}

/// `value` with four digits, in a unit that suits it.
pub(super) fn show(value: f64, unit: Option<RateUnit>) -> String {
    let rounded = |value: f64| format!("{value:.3e}").parse::<f64>().unwrap_or(value);
    match unit.map(|unit| unit.readable(value)) {
        Some((value, unit)) => format!("{} {unit}", rounded(value)),
        None => rounded(value).to_string(),
    }
}

/// What is wrong with `load` on `arc`, if it is far above the capacity.
pub(super) fn excess(network: &Network, arc: ArcId, load: f64, unit: Option<RateUnit>) -> Option<String> {
    let capacity = of(network, arc).filter(|capacity| load > FAR_ABOVE * capacity)?;
    let [load, capacity] = [load, capacity].map(|value| show(value, unit));
    let link = &network.link_of(arc).name;
    Some(format!("is {load}, but link {link:?} has a capacity of {capacity}; check the units of both"))
}

impl Instance {
    /// How many counters its links have, one per direction, and how many its nodes have.
    pub fn counter_counts(&self) -> [usize; 2] {
        let of_links = self.network.links().iter().flat_map(|link| link.loads);
        let of_nodes = self.network.nodes().iter().flat_map(|node| [node.sends, node.receives]);
        [of_links.flatten().count(), of_nodes.flatten().count()]
    }

    /// Refuses an instance without any counter, or with a load of more than twice its link's capacity.
    pub fn check_counters(&self) -> Result<(), FormatError> {
        if self.counter_counts() == [0, 0] {
            return Err(FormatError::new(
                "it has no counters; give them with --counters FILE, or as the links' load and reverse_load",
            ));
        }
        for (id, link) in self.network.links().entries() {
            for (&arc, load) in self.network.arcs_of(id).iter().zip(link.loads) {
                if let Some(excess) = load.and_then(|load| excess(&self.network, arc, load, self.units.rate)) {
                    let arc = describe_arc(&self.network, arc);
                    return Err(FormatError::new(format_args!("the load of {arc} {excess}")));
                }
            }
        }
        Ok(())
    }
}
