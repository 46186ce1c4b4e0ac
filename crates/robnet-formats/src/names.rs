//! From the names in a file to ids.

use robnet_graph::{ArcId, DemandId, Demands, LinkId, Network, NodeId, Path};

use crate::{FormatError, text};

const SUGGESTIONS: usize = 3;

/// The node called `name`, or an error that offers the nearest names.
pub fn node_named(network: &Network, name: &str) -> Result<NodeId, FormatError> {
    node(network, name).map_err(FormatError::new)
}

/// The link called `name`, or an error that offers the nearest names.
pub fn link_named(network: &Network, name: &str) -> Result<LinkId, FormatError> {
    link(network, name).map_err(FormatError::new)
}

/// The demand called `name`, or an error that offers the nearest names.
pub fn demand_named(demands: &Demands, name: &str) -> Result<DemandId, FormatError> {
    demand(demands, name).map_err(FormatError::new)
}

pub(crate) fn node(network: &Network, name: &str) -> Result<NodeId, String> {
    let composed_alike = || {
        let wanted = text::composed(name);
        let mut alike = network.nodes().entries().filter(|(_, node)| text::composed(&node.name) == wanted);
        network.node_named(&wanted).or_else(|| alike.next().map(|entry| entry.0))
    };
    let found = network.node_named(name).or_else(composed_alike);
    found.ok_or_else(|| unknown("node", name, network.nodes().iter().map(|node| &node.name)))
}

pub(crate) fn link(network: &Network, name: &str) -> Result<LinkId, String> {
    network.link_named(name).ok_or_else(|| unknown("link", name, network.links().iter().map(|link| &link.name)))
}

pub(crate) fn demand(demands: &Demands, name: &str) -> Result<DemandId, String> {
    demands.named(name).ok_or_else(|| unknown("demand", name, demands.iter().map(|demand| &demand.name)))
}

/// The arc of the link called `name` that leads from `from` to `to`.
pub(crate) fn arc(network: &Network, name: &str, from: &str, to: &str) -> Result<ArcId, String> {
    let head = node(network, to)?;
    let arc = network.arc_leaving(link(network, name)?, node(network, from)?);
    arc.filter(|&arc| network.arcs()[arc].to == head)
        .ok_or_else(|| format!("link {name:?} does not lead from {from:?} to {to:?}"))
}

pub(crate) fn links(network: &Network, names: &[String]) -> Result<Vec<LinkId>, String> {
    names.iter().map(|name| link(network, name)).collect()
}

pub(crate) fn path(network: &Network, from: NodeId, names: &[String]) -> Result<Path, String> {
    Path::along(network, from, links(network, names)?).map_err(|error| error.to_string())
}

/// The names of the link of `arc`, its tail and its head.
pub(crate) fn of_arc(network: &Network, arc: ArcId) -> [String; 3] {
    let ends = network.arcs()[arc];
    [&network.link_of(arc).name, &network.nodes()[ends.from].name, &network.nodes()[ends.to].name].map(String::clone)
}

/// The names of the links of `path`.
pub(crate) fn of_path(network: &Network, path: &Path) -> Vec<String> {
    path.arcs().iter().map(|&arc| network.link_of(arc).name.clone()).collect()
}

/// Those of the `known` names that `name` may be a slip for, the likeliest first.
fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> Vec<&'a String> {
    let folded = |name: &str| name.trim().chars().take(64).collect::<String>().to_lowercase();
    let wanted = folded(name);
    let likeness = |other: &'a String| (strsim::normalized_damerau_levenshtein(&wanted, &folded(other)), other);
    let mut near: Vec<(f64, &String)> = known.map(likeness).filter(|entry| entry.0 >= 0.5).collect();
    near.sort_by(|a, b| b.0.total_cmp(&a.0));
    near.into_iter().map(|entry| entry.1).collect()
}

pub(crate) fn is_near_any<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> bool {
    !nearest(name, known).is_empty()
}

pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a String>) -> String {
    let near: Vec<String> = nearest(name, known).iter().take(SUGGESTIONS).map(|other| format!("{other:?}")).collect();
    let hint = if near.is_empty() { String::new() } else { format!(" (nearest: {})", near.join(", ")) };
    format!("unknown {kind} {name:?}{hint}")
}
