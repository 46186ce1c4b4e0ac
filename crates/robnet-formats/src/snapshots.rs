//! One instance with periods, from one snapshot per period.

use std::collections::{HashMap, VecDeque};

use robnet_graph::{Demand, Demands, Link, LinkMode, Network, NodeId};

use crate::read::distinct::Distinct;
use crate::{FormatError, Instance, Units};

impl Instance {
    /// The instance in which period n has the links of the n-th snapshot. Its demands are those of the first that has any.
    ///
    /// Nodes are matched by name. A link continues one of the period before that has its ends and its mode;
    /// between parallel links the id decides, and then the order. Links with different keys of a multigraph are
    /// different links. Delays and capacities are converted to the first unit that is stated. Its cost may change, but its prices for
    /// installing and removing it may not. A link that comes back after a gap is a new one.
    pub fn from_snapshots(snapshots: &[Self]) -> Result<Self, FormatError> {
        let mut network = Network::new();
        let mut links: Vec<Link> = Vec::new();
        let mut demands = Vec::new();
        let mut units = Units::default();
        units.rate = snapshots.iter().find_map(|snapshot| snapshot.units.rate);
        units.delay = snapshots.iter().find_map(|snapshot| snapshot.units.delay);
        for (period, snapshot) in (1..).zip(snapshots) {
            let refusal = |cause: String| FormatError::at(format_args!("period {period} ({})", snapshot.name), cause);
            if snapshot.period_count() > 1 {
                return Err(refusal("it has periods of its own, so it is no snapshot".into()));
            }
            let mut nodes = Vec::new();
            for node in snapshot.network.nodes() {
                nodes.push(
                    network
                        .node_named(&node.name)
                        .map_or_else(|| network.add_node(node.clone()), Ok)
                        .map_err(FormatError::new)?,
                );
            }
            let moved = |node: NodeId| nodes[node.index()];
            if demands.is_empty() {
                demands.extend(
                    snapshot
                        .demands
                        .iter()
                        .map(|demand| Demand::new(&demand.name, moved(demand.from), moved(demand.to), demand.value)),
                );
            }
            let mut present: Vec<Link> = snapshot.network.links().iter().cloned().collect();
            present.iter_mut().for_each(|link| {
                (link.from, link.to, link.since, link.until) = (moved(link.from), moved(link.to), period, Some(period))
            });
            for link in &mut present {
                if snapshot.account.has_keys {
                    let [from, to] = [link.from, link.to].map(|node| &network.nodes()[node].name);
                    link.name = format!("{from}_{to}[{}]", link.name);
                }
                if let Some((own, common)) = snapshot.units.rate.zip(units.rate) {
                    link.capacity = link.capacity.map(|capacity| own.convert(capacity, common));
                }
                if let Some((own, common)) = snapshot.units.delay.zip(units.delay) {
                    link.delay = link.delay.map(|delay| own.convert(delay, common));
                }
            }
            for by_name in [true, false] {
                present = continue_links(&network, &mut links, present, by_name).map_err(refusal)?;
            }
            links.extend(present);
        }
        let periods = snapshots.len() as u32;
        let mut names = Distinct::new("link", links.iter().map(|link| link.name.clone()));
        for mut link in links {
            (link.name, link.until) = (names.name(&link.name), link.until.filter(|&last| last < periods));
            network.add_link(link).map_err(FormatError::new)?;
        }
        let name = snapshots.first().ok_or_else(|| FormatError::new("there are no snapshots"))?.name.clone();
        let demands = Demands::from_list(&network, demands).map_err(FormatError::new)?;
        Ok(Self { periods: Some(periods), units, ..Self::new(name, network, demands) })
    }
}

/// Extends the `known` links that `present` ones continue, and returns the rest of those.
fn continue_links(
    network: &Network,
    known: &mut [Link],
    present: Vec<Link>,
    by_name: bool,
) -> Result<Vec<Link>, String> {
    let Some(period) = present.first().map(|link| link.since) else { return Ok(present) };
    let identity = |link: &Link| {
        let is_turned = link.mode != LinkMode::Directed && link.to < link.from;
        let ends = if is_turned { (link.to, link.from) } else { (link.from, link.to) };
        // A name that was made of the ends may have them in either order.
        let [from, to] = [link.from, link.to].map(|node| &network.nodes()[node].name);
        let own = link.name.strip_prefix(&format!("{from}_{to}")).unwrap_or(&link.name);
        let is_key = own.len() < link.name.len() && own.starts_with('[');
        (ends, link.mode, (by_name || is_key).then(|| own.to_owned()))
    };
    let mut open = HashMap::<_, VecDeque<usize>>::new();
    for (position, old) in known.iter().enumerate().filter(|(_, old)| old.until == Some(period - 1)) {
        open.entry(identity(old)).or_default().push_back(position);
    }
    let mut rest = Vec::new();
    for link in present {
        let Some(old) =
            open.get_mut(&identity(&link)).and_then(VecDeque::pop_front).map(|position| &mut known[position])
        else {
            rest.push(link);
            continue;
        };
        if (old.install, old.uninstall) != (link.install, link.uninstall) {
            return Err(format!(
                "link {:?} has other prices for install and uninstall than in period {}",
                link.name, old.since
            ));
        } else if old.cost_in(period - 1) != Some(link.cost) {
            old.cost_from.insert(period, link.cost);
        }
        old.until = Some(period);
    }
    Ok(rest)
}
