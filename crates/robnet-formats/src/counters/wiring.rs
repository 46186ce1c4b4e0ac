//! Which series counts which end of which link.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, IdVec, Network, NodeId};

use super::interface::Name;
use super::meaning::Way;
use super::ports::Ports;
use super::series::{Places, Series, Subject, describe_arc, note_some};
use crate::error::Result;

/// The positions of the series of one thing, by [`Way`].
pub(super) type Pair = [Option<usize>; 2];

/// An interface that the files list.
#[derive(Default)]
pub(super) struct Listed {
    pub spelling: String,
    pub bundle: Option<String>,
    pub series: Pair,
}

pub(super) struct Wiring {
    pub arcs: IdVec<ArcId, Pair>,
    /// The totals that the files state for a node.
    pub nodes: IdVec<NodeId, Pair>,
    pub interfaces: BTreeMap<NodeId, BTreeMap<Name, Listed>>,
}

impl Wiring {
    pub fn of(
        all: &[Series],
        ports: &Ports,
        network: &Network,
        places: &Places,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut arcs: IdVec<ArcId, Pair> = IdVec::filled(network.arcs().len(), [None; 2]);
        let mut nodes: IdVec<NodeId, Pair> = IdVec::filled(network.nodes().len(), [None; 2]);
        let mut interfaces = BTreeMap::<NodeId, BTreeMap<Name, Listed>>::new();
        for (position, Series { counter, .. }) in all.iter().enumerate() {
            let pair = match &counter.subject {
                Subject::Arc(arc) => &mut arcs[*arc],
                Subject::Node(node) => &mut nodes[*node],
                Subject::Interface(router, name) => {
                    let listed = interfaces.entry(*router).or_default().entry(name.clone()).or_default();
                    listed.spelling.clone_from(&counter.interface);
                    listed.bundle = listed.bundle.take().or(counter.bundle.clone());
                    &mut listed.series
                }
            };
            pair[counter.way as usize] = Some(position);
        }

        let mut unplaced = Vec::new();
        for (&router, listed) in &interfaces {
            let of_links = ports.of(router);
            for (name, port) in &of_links {
                let is_alias = |other: &Name| other.is_alias_of(name) && !of_links.contains_key(other);
                let aliases = listed.iter().filter(|(other, _)| is_alias(other)).map(|entry| entry.1);
                let candidates: Vec<&Listed> = listed.get(name).into_iter().chain(aliases).collect();
                for way in [Way::In as usize, Way::Out as usize] {
                    let Some(position) = candidates.iter().find_map(|listed| listed.series[way]) else { continue };
                    let [arc] = port.arcs[way][..] else {
                        unplaced.push(all[position].counter.describe(network));
                        continue;
                    };
                    if arcs[arc][way].replace(position).is_some() {
                        let cause = format!("{} is counted twice at one end", describe_arc(network, arc));
                        return Err(places.error(all[position].origin, cause));
                    }
                }
            }
        }
        note_some(
            notes,
            "counters of an interface that serves several links, or none that way, are left out",
            &unplaced,
        );
        Ok(Self { arcs, nodes, interfaces })
    }

    /// For each of so many series, the arc that it counts.
    pub fn arcs_of_series(&self, count: usize) -> Vec<Option<ArcId>> {
        let mut arcs = vec![None; count];
        for (arc, pair) in self.arcs.entries() {
            for &position in pair.iter().flatten() {
                arcs[position] = Some(arc);
            }
        }
        arcs
    }
}
