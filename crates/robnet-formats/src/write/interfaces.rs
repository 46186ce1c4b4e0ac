//! The interfaces of a router. A name from the input is written as it is or refused, since any other names something else.

use std::collections::{HashMap, HashSet};

use robnet_graph::{ArcId, IdVec, Link, Network, NodeId};

use super::protocol::Target;
use crate::error::{FormatError, Result};

/// Linux allows an interface's name this many bytes.
pub(super) const LONGEST_IN_LINUX: usize = 15;

/// Whether `c` can end neither a word nor a line of configuration.
pub(super) fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._-".contains(c)
}

pub(super) struct Interface<'a> {
    network: &'a Network,
    pub name: String,
    /// Whether the input names it.
    pub is_given: bool,
    /// The arcs that leave by it: several if a LAN is given as links between its routers.
    arcs: Vec<ArcId>,
}

/// The interfaces of `router`, in the order of the links. One that the input does not name is `made_up`, in plain characters.
pub(super) fn of(network: &Network, router: NodeId, made_up: impl Fn(ArcId) -> String) -> Vec<Interface<'_>> {
    let arcs = leaving(network, router);
    let given = |arc: ArcId| {
        let link = network.link_of(arc);
        link.interfaces[usize::from(router != link.from)].as_ref()
    };
    let mut taken: HashSet<String> = arcs.iter().filter_map(|&arc| given(arc).cloned()).collect();
    let (mut interfaces, mut positions) = (Vec::new(), HashMap::new());
    for arc in arcs {
        let name = given(arc).cloned().unwrap_or_else(|| unused(&made_up(arc), &mut taken));
        let position = *positions.entry(name.clone()).or_insert(interfaces.len());
        if position == interfaces.len() {
            interfaces.push(Interface { network, name, is_given: given(arc).is_some(), arcs: Vec::new() });
        }
        interfaces[position].arcs.push(arc);
    }
    interfaces
}

/// The number follows a dash, since after a dot it would name a VLAN.
fn unused(stem: &str, taken: &mut HashSet<String>) -> String {
    let (mut name, mut number) = (stem.to_owned(), 1);
    while !taken.insert(name.clone()) {
        number += 1;
        name = format!("{stem}-{number}");
    }
    name
}

fn leaving(network: &Network, router: NodeId) -> Vec<ArcId> {
    let mut arcs: Vec<ArcId> = network.outgoing(router).filter(|&arc| network.arcs()[arc].to != router).collect();
    arcs.sort();
    arcs
}

fn today(network: &Network, arc: ArcId) -> Option<f64> {
    network.link_of(arc).weight_from(network.arcs()[arc].from)
}

/// The note on `router`, if it is drained. No configuration can then give it other `weights`.
pub(super) fn drained(network: &Network, router: NodeId, weights: &IdVec<ArcId, u32>) -> Result<Option<String>> {
    let arcs = leaving(network, router);
    let is_at_most = |&arc: &ArcId| today(network, arc).is_some_and(|weight| Link::MAX_METRICS.contains(&weight));
    if arcs.is_empty() || !arcs.iter().all(is_at_most) {
        return Ok(None);
    }
    let place = format!("router {:?}", network.nodes()[router].name);
    let state = "has the greatest metric on all its links, as a drained router does";
    match arcs.iter().find(|&&arc| f64::from(weights[arc]) < Link::MAX_METRICS[0]) {
        Some(&arc) => Err(FormatError::at(
            place,
            format_args!(
                "it {state}, so the plan's weight {} on link {:?} would take no effect; put its configured costs in the input",
                weights[arc],
                network.link_of(arc).name
            ),
        )),
        None => Ok(Some(format!("{place} {state}; its configured costs are unknown, so none is set or rolled back"))),
    }
}

/// The note on so many interfaces that are named after their `namesakes`.
pub(super) fn unnamed(count: usize, namesakes: &str) -> String {
    format!(
        "{count} interfaces have no name in the input, and are named after their {namesakes} (see from_interface and to_interface)"
    )
}

impl<'a> Interface<'a> {
    /// The first link that it serves.
    pub fn link(&self) -> &'a Link {
        self.network.link_of(self.arcs[0])
    }

    pub fn peers(&self) -> impl Iterator<Item = NodeId> {
        self.arcs.iter().map(|&arc| self.network.arcs()[arc].to)
    }

    /// Its one cost under `weights`.
    pub fn weight(&self, weights: &IdVec<ArcId, u32>) -> Result<u32> {
        let weight = weights[self.arcs[0]];
        let Some(&other) = self.arcs.iter().find(|&&arc| weights[arc] != weight) else { return Ok(weight) };
        Err(self.error(format_args!(
            "it has one cost, but the plan gives link {:?} {weight} and link {:?} {}; make their LAN a node, or correct the names",
            self.link().name,
            self.network.link_of(other).name,
            weights[other]
        )))
    }

    /// Its one area or level, which is `default` if its links state none.
    pub fn target(&self, default: Target) -> Result<Target> {
        let target = |link: &Link| Target::of(link).unwrap_or(default);
        let mut links = self.arcs.iter().map(|&arc| self.network.link_of(arc));
        let Some(other) = links.find(|link| target(link) != target(self.link())) else {
            return Ok(target(self.link()));
        };
        Err(self.error(format_args!(
            "its links {:?} and {:?} differ in their area or level; correct that, or the names",
            self.link().name,
            other.name
        )))
    }

    /// Its cost today, if its links agree on one.
    pub fn today(&self) -> Option<f64> {
        let weight = today(self.network, self.arcs[0]);
        weight.filter(|_| self.arcs.iter().all(|&arc| today(self.network, arc) == weight))
    }

    pub fn check_name(&self, is_for_linux: bool) -> Result<()> {
        let remedy = format!("correct it on link {:?}", self.link().name);
        if !self.is_given {
            Ok(())
        } else if self.name.is_empty() || !self.name.chars().all(|c| is_plain(c) || "/:".contains(c)) {
            Err(self.error(format_args!("configuration takes a name of letters, digits and . _ - / : only; {remedy}")))
        } else if is_for_linux && self.name.len() > LONGEST_IN_LINUX {
            Err(self.error(format_args!(
                "FRR takes a name of at most {LONGEST_IN_LINUX} characters; {remedy}, or give --config another --dialect"
            )))
        } else {
            Ok(())
        }
    }

    fn error(&self, cause: impl std::fmt::Display) -> FormatError {
        let router = &self.network.nodes()[self.network.arcs()[self.arcs[0]].from].name;
        FormatError::at(format_args!("interface {:?} of router {router:?}", self.name), cause)
    }
}
