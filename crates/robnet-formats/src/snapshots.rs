//! One instance with periods, from one snapshot per period.

use robnet_graph::{Demand, Demands, Link, LinkMode, Network, NodeId};

use crate::read::distinct::Distinct;
use crate::{FormatError, Instance};

impl Instance {
    /// The instance in which period n has the links of the n-th snapshot. Its demands are those of the first that has any.
    ///
    /// Nodes are matched by name. A link continues one of the period before that has its ends and its mode;
    /// between parallel links the id decides, and then the order. Its cost may change, but its prices for
    /// installing and removing it may not. A link that comes back after a gap is a new one.
    pub fn from_snapshots(snapshots: &[Self]) -> Result<Self, FormatError> {
        let mut network = Network::new();
        let mut links: Vec<Link> = Vec::new();
        let mut demands = Vec::new();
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
            for by_name in [true, false] {
                present = continue_links(&mut links, present, by_name).map_err(refusal)?;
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
        Ok(Self { periods: Some(periods), ..Self::new(name, network, demands) })
    }
}

/// Extends the `known` links that `present` ones continue, and returns the rest of those.
fn continue_links(known: &mut [Link], present: Vec<Link>, by_name: bool) -> Result<Vec<Link>, String> {
    let ends = |link: &Link| {
        if link.mode == LinkMode::Directed {
            (link.from, link.to)
        } else {
            (link.from.min(link.to), link.from.max(link.to))
        }
    };
    let mut rest = Vec::new();
    for link in present {
        let period = link.since;
        let is_same = |old: &&mut Link| {
            old.until == Some(period - 1)
                && old.mode == link.mode
                && ends(old) == ends(&link)
                && (!by_name || old.name == link.name)
        };
        let Some(old) = known.iter_mut().find(is_same) else {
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
