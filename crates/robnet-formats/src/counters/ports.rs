//! The interfaces at the ends of the network's links.

use std::collections::{BTreeMap, HashSet};

use robnet_graph::{ArcId, IdVec, LinkId, Network, NodeId};

use super::interface::Name;
use super::meaning::Way;

pub(super) struct Ports<'a> {
    network: &'a Network,
    pub twins: IdVec<LinkId, Option<LinkId>>,
    /// For each arc, by [`Way`]: the interface that it comes in by, and the one that it goes out by.
    names: IdVec<ArcId, [Option<String>; 2]>,
    /// The ends that the counters name, and the network does not.
    learned: HashSet<(ArcId, Way)>,
    /// The interfaces that the counters show to face another node.
    inner: HashSet<(NodeId, Name)>,
}

/// An interface of one router that serves links.
#[derive(Default)]
pub(super) struct LinkPort {
    pub spelling: String,
    /// By [`Way`].
    pub arcs: [Vec<ArcId>; 2],
}

impl LinkPort {
    pub fn all_arcs(&self) -> impl Iterator<Item = ArcId> {
        self.arcs.iter().flatten().copied()
    }
}

impl<'a> Ports<'a> {
    pub fn new(network: &'a Network) -> Self {
        let twins = network.twins();
        let mut names = IdVec::filled(network.arcs().len(), [None, None]);
        for (id, link) in network.links().entries() {
            // A list with a row per direction often names only the near end in each.
            let of_twin = |end: usize| network.links()[twins[id]?].interfaces[1 - end].clone();
            let ends = [0, 1].map(|end| link.interfaces[end].clone().or_else(|| of_twin(end)));
            for (tail, &arc) in network.arcs_of(id).iter().enumerate() {
                names[arc] = [ends[1 - tail].clone(), ends[tail].clone()];
            }
        }
        Self { network, twins, names, learned: HashSet::new(), inner: HashSet::new() }
    }

    /// The arcs at `router`, each with the way that it goes there.
    fn ends(&self, router: NodeId) -> impl Iterator<Item = (ArcId, Way)> + use<'a> {
        let network = self.network;
        network.incoming(router).map(|arc| (arc, Way::In)).chain(network.outgoing(router).map(|arc| (arc, Way::Out)))
    }

    pub fn has_name(&self, arc: ArcId, way: Way, name: &Name) -> bool {
        self.names[arc][way as usize].as_ref().is_some_and(|own| Name::of(own).is_alias_of(name))
    }

    /// Takes note that `interface` of `router` leads to `neighbour`, by `link` if that is given.
    pub fn learn(
        &mut self,
        router: NodeId,
        interface: &str,
        neighbour: NodeId,
        link: Option<LinkId>,
    ) -> Result<(), String> {
        let (network, name) = (self.network, Name::of(interface));
        self.inner.insert((router, name.clone()));
        if self.ends(router).any(|(arc, way)| self.has_name(arc, way, &name)) {
            return Ok(());
        }
        let fits = |&(arc, _): &(ArcId, Way)| {
            let arc = network.arcs()[arc];
            let is_named = link.is_none_or(|link| link == arc.link || self.twins[link] == Some(arc.link));
            is_named && (arc.from == neighbour || arc.to == neighbour)
        };
        let ends: Vec<(ArcId, Way)> = self.ends(router).filter(fits).collect();
        if ends.windows(2).any(|pair| pair[0].1 == pair[1].1) {
            return Ok(());
        }
        for (arc, way) in ends {
            match &self.names[arc][way as usize] {
                None => {
                    self.names[arc][way as usize] = Some(interface.into());
                    self.learned.insert((arc, way));
                }
                Some(other) if self.learned.contains(&(arc, way)) => {
                    return Err(format!(
                        "both {other:?} and {interface:?} could be link {:?}; give it a from_interface and a to_interface",
                        network.link_of(arc).name
                    ));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    pub fn faces_a_node(&self, router: NodeId, name: &Name) -> bool {
        self.inner.contains(&(router, name.clone()))
    }

    pub fn of(&self, router: NodeId) -> BTreeMap<Name, LinkPort> {
        let mut ports = BTreeMap::<Name, LinkPort>::new();
        for (arc, way) in self.ends(router) {
            if let Some(spelling) = &self.names[arc][way as usize] {
                let port = ports.entry(Name::of(spelling)).or_default();
                port.spelling.clone_from(spelling);
                port.arcs[way as usize].push(arc);
            }
        }
        ports
    }

    /// An arc whose interface at `router` is not known. A link that is only planned has none to know.
    pub fn unnamed(&self, router: NodeId) -> Option<ArcId> {
        let exists =
            |arc: ArcId| self.network.link_of(arc).since == 1 && self.network.link_of(arc).capacity != Some(0.0);
        self.ends(router).find(|&(arc, way)| self.names[arc][way as usize].is_none() && exists(arc)).map(|end| end.0)
    }
}
