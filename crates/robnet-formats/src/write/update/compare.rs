//! Whether a table that was changed reads as the planned instance. It knows nothing of the changes.

use std::collections::HashMap;

use robnet_design::Uncertainty;
use robnet_graph::{ArcId, Demand, IdVec, Link, LinkMode, Network};

use crate::Instance;

/// A cell keeps 15 digits, and may be in another unit.
fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-13 * a.abs().max(b.abs())
}

fn are_close(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| is_close(a, b))
}

/// One direction of a link, and the other.
struct Way<'a> {
    link: &'a Link,
    weight: Option<f64>,
    level_1_weight: Option<u32>,
    interfaces: [Option<&'a String>; 2],
    back: Option<&'a Link>,
}

type Ways<'a> = HashMap<[&'a str; 2], Vec<Way<'a>>>;

/// The arcs by the names of their ends, since a list has the nodes and the links in an order of its own.
fn ways(network: &Network) -> Ways<'_> {
    let (mut ways, reverse): (_, IdVec<ArcId, _>) = (Ways::new(), network.reverse_arcs());
    for (id, arc) in network.arcs().entries() {
        let link = network.link_of(id);
        let side = usize::from(arc.from != link.from);
        ways.entry([arc.from, arc.to].map(|node| network.nodes()[node].name.as_str())).or_default().push(Way {
            link,
            weight: link.weight_from(arc.from),
            level_1_weight: link.level_1_weights.map(|weights| weights[side]),
            interfaces: [side, 1 - side].map(|side| link.interfaces[side].as_ref()),
            back: reverse[id].map(|back| network.link_of(back)),
        });
    }
    ways
}

impl Way<'_> {
    /// Whether both carry and fail alike.
    fn is_like(&self, other: &Self) -> bool {
        let is_alike = |a: &Link, b: &Link| {
            are_close(a.capacity, b.capacity)
                && are_close(a.largest_member, b.largest_member)
                && (a.members, a.min_links, a.scope) == (b.members, b.min_links, b.scope)
                && (a.stand_in, a.mode == LinkMode::Shared, &a.risks)
                    == (b.stand_in, b.mode == LinkMode::Shared, &b.risks)
        };
        is_alike(self.link, other.link)
            && are_close(self.weight, other.weight)
            && self.level_1_weight == other.level_1_weight
            && self.interfaces == other.interfaces
            && self.back.zip(other.back).map_or(self.back.is_none() && other.back.is_none(), |(a, b)| is_alike(a, b))
    }
}

/// Whether some links have other costs than they have in `planned`; or else which link is not as planned.
pub(super) fn links(planned: &Network, read: &Network) -> Result<bool, String> {
    let (wanted, mut found, mut has_other_costs) = (ways(planned), ways(read), false);
    let mut wanted: Vec<_> = wanted.iter().flat_map(|(ends, ways)| ways.iter().map(move |way| (ends, way))).collect();
    // A way back whose row has no id gets another name, and takes what the named ones leave.
    let is_named = |way: &Way| read.link_named(&way.link.name).is_some();
    wanted.sort_by_key(|&(_, way)| (!is_named(way), &way.link.name));
    for (ends, way) in wanted {
        let parallel = found.entry(*ends).or_default();
        let is_it = |other: &Way| other.link.name == way.link.name;
        let position = parallel.iter().position(is_it).or_else(|| parallel.iter().position(|other| way.is_like(other)));
        match position.map(|position| parallel.swap_remove(position)) {
            Some(other) if way.is_like(&other) => has_other_costs |= !is_close(way.link.cost, other.link.cost),
            _ => return Err(format!("link {:?} would not read back as planned", way.link.name)),
        }
    }
    match found.values().flatten().map(|way| &way.link.name).min() {
        Some(name) => Err(format!("link {name:?} would read back with a direction that is not planned")),
        None => Ok(has_other_costs),
    }
}

fn demand_pairs<'a>(planned: &'a Instance, read: &'a Instance) -> impl Iterator<Item = (&'a Demand, &'a Demand)> {
    planned.demands.iter().zip(read.demands.iter())
}

/// Whether `planned` has the demands of `read`, at `factor` times their values.
pub(super) fn has_demands(planned: &Instance, read: &Instance, factor: f64) -> bool {
    let ends = |instance: &Instance, demand: &Demand| {
        [demand.from, demand.to].map(|node| instance.network.nodes()[node].name.clone())
    };
    planned.demands.len() == read.demands.len()
        && demand_pairs(planned, read)
            .all(|(a, b)| ends(planned, a) == ends(read, b) && is_close(a.value, factor * b.value))
}

/// For instances with the same demands.
pub(super) fn has_deviations(planned: &Instance, read: &Instance) -> bool {
    demand_pairs(planned, read).all(|(a, b)| are_close(a.deviation, b.deviation))
}

/// For instances with the same demands.
pub(super) fn has_set(planned: &Instance, read: &Instance) -> bool {
    match (&planned.uncertainty, &read.uncertainty) {
        (Some(Uncertainty::Scenarios { matrices: a, .. }), Some(Uncertainty::Scenarios { matrices: b, .. })) => {
            let mut volumes = a.iter().zip(b).flat_map(|(a, b)| a.traffic.iter().zip(&b.traffic));
            a.len() == b.len() && volumes.all(|(a, b)| is_close(*a, *b))
        }
        (a, b) => a == b,
    }
}

/// Whether `read` has as many counters as `planned`, and of the same sum.
pub(super) fn has_counters(planned: &Instance, read: &Instance) -> bool {
    let sum = |instance: &Instance| -> f64 {
        let totals = instance.network.nodes().iter().flat_map(|node| [node.sends, node.receives]);
        instance.network.links().iter().flat_map(|link| link.loads).chain(totals).flatten().sum()
    };
    planned.counter_counts() == read.counter_counts() && (sum(planned) - sum(read)).abs() <= 1e-9 * sum(planned)
}
