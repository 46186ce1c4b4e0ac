//! Weights as a table, as a REPETITA graph, and as router configuration.

use std::fmt::Write;
use std::path::Path;

use robnet_graph::{ArcId, IdVec, Network, NodeKind, Position};

use super::interfaces;
use super::protocol::{FOLLOWS_LEVELS, Protocol};
use super::text::{cell, table, words};
use crate::error::{FormatError, Noted};

/// A way to write link weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WeightsFormat {
    /// One row per arc: `link,from,to,weight`. An arc that leaves a LAN has no weight, and no row.
    Csv,
    /// The whole graph, with one edge per arc. One that leaves a LAN weighs 0.
    Repetita,
    /// For each router, one stanza per interface: `isis metric` if the links have levels, and else `ip ospf cost`.
    /// An interface without a name is named after its link.
    Frr,
}

impl WeightsFormat {
    /// The format of a file that ends in `.csv`, `.graph`, or `.conf` or `.frr`.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "csv" => Some(Self::Csv),
            "graph" => Some(Self::Repetita),
            "conf" | "frr" => Some(Self::Frr),
            _ => None,
        }
    }

    /// The text of the file. Characters that would end a name in the format are replaced by `_`.
    ///
    /// An interface is never renamed. Where [`try_write`](Self::try_write) refuses, the text is a comment that says why.
    pub fn write(self, network: &Network, weights: &IdVec<ArcId, u32>) -> String {
        let node_names = || network.nodes().iter().map(|node| node.name.as_str());
        let arcs = || network.arcs().entries().zip(weights);
        let mut text;
        match self {
            Self::Csv => {
                let row = |((id, arc), weight): ((ArcId, &robnet_graph::LinkArc), &u32)| {
                    let names =
                        [&network.link_of(id).name, &network.nodes()[arc.from].name, &network.nodes()[arc.to].name];
                    names.map(|name| cell(name)).into_iter().chain([weight.to_string()]).collect()
                };
                let rows = arcs().filter(|((id, _), _)| !network.leaves_lan(*id)).map(row);
                text = table([["link", "from", "to", "weight"].map(String::from).into()].into_iter().chain(rows));
            }
            Self::Repetita => {
                let is_plain = |c: char| !c.is_whitespace() && !c.is_control();
                text = format!("NODES {}\nlabel x y\n", network.nodes().len());
                for (label, node) in words(node_names(), is_plain).iter().zip(network.nodes()) {
                    let (x, y) = match node.position {
                        Some(Position::Geographic { lon: x, lat: y } | Position::Plane { x, y }) => (x, y),
                        _ => (0.0, 0.0),
                    };
                    _ = writeln!(text, "{label} {x:?} {y:?}");
                }
                _ = write!(text, "\nEDGES {}\nlabel src dest weight bw delay\n", weights.len());
                // REPETITA reads whole delays. If any is not, all are counted in thousandths.
                let are_whole = network.links().iter().flat_map(|link| link.delay).all(|delay| delay.fract() == 0.0);
                let per_delay = if are_whole { 1.0 } else { 1000.0 };
                let labels: Vec<String> = network.arcs().ids().map(|arc| network.arc_label(arc)).collect();
                for (label, ((id, arc), weight)) in
                    words(labels.iter().map(String::as_str), is_plain).iter().zip(arcs())
                {
                    let [bandwidth, delay] =
                        [network.link_of(id).capacity, network.link_of(id).delay].map(Option::unwrap_or_default);
                    let delay = (delay * per_delay).round();
                    // Without this edge, no path would cross the LAN.
                    let weight = if network.leaves_lan(id) { 0 } else { *weight };
                    _ = writeln!(text, "{label} {} {} {weight} {bandwidth} {delay}", arc.from, arc.to);
                }
            }
            Self::Frr => {
                let refusal = |error: FormatError| format!("! {}\n", error.to_string().replace(char::is_control, "_"));
                text = frr(network, weights).map_or_else(refusal, |written| written.value);
            }
        }
        text
    }

    /// The same with notes, and with an error where FRR could not load the weights.
    pub fn try_write(self, network: &Network, weights: &IdVec<ArcId, u32>) -> Result<Noted<String>, FormatError> {
        match self {
            Self::Frr => frr(network, weights),
            _ => Ok(Noted { value: self.write(network, weights), notes: Vec::new() }),
        }
    }
}

fn frr(network: &Network, weights: &IdVec<ArcId, u32>) -> Result<Noted<String>, FormatError> {
    let is_plain = |c: char| interfaces::is_plain(c) || c == '/';
    let routers = words(network.nodes().iter().map(|node| node.name.as_str()), is_plain);
    let after_link = |arc: ArcId| network.link_of(arc).name.replace(|c| !is_plain(c), "_");
    let (mut text, mut notes, mut made_up) = (String::new(), Vec::new(), 0);
    let protocol = Protocol::of(network).unwrap_or(Protocol::Ospf);
    let default = protocol.default_target(network);
    if protocol == Protocol::IsIs {
        notes.push(FOLLOWS_LEVELS.into());
    }
    for (node, router) in network.nodes().ids().zip(&routers) {
        if network.nodes()[node].kind != NodeKind::Router {
            continue;
        }
        if let Some(note) = interfaces::drained(network, node, weights)? {
            notes.push(note);
            continue;
        }
        _ = writeln!(text, "! router {router}");
        for interface in interfaces::of(network, node, after_link) {
            interface.check_name(true)?;
            made_up += usize::from(!interface.is_given);
            let peers: Vec<&str> = interface.peers().map(|peer| routers[peer.index()].as_str()).collect();
            let (name, command) = (&interface.name, interface.target(default)?.in_frr(interface.weight(weights)?));
            _ = writeln!(text, "interface {name}\n ! to {}\n {command}\nexit\n!", peers.join(", "));
        }
        text.push('\n');
    }
    if made_up > 0 {
        notes.push(interfaces::unnamed(made_up, "links"));
    }
    Ok(Noted { value: text, notes })
}
