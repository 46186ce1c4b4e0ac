//! A network's areas: which arcs and routers each has, and which routers join two.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use robnet_graph::{ArcId, IdVec, Link, Network, NodeId, NodeKind, Scope};

/// The position of the backbone among the areas: OSPF's area 0, or level 2 of IS-IS. It may have no arcs.
pub(crate) const BACKBONE: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Protocol {
    Ospf,
    IsIs,
}

#[derive(Debug)]
pub(crate) struct Areas {
    pub protocol: Protocol,
    /// Each arc's area besides the backbone, and whether it is in the backbone. Under IS-IS it may have both.
    pub of_arc: IdVec<ArcId, (Option<usize>, bool)>,
    /// The areas in which each node has an arc, in order.
    pub of_node: IdVec<NodeId, Vec<usize>>,
    /// The area in which each router's loopback is advertised. Under IS-IS a router of both levels has that of level 1.
    pub homes: IdVec<NodeId, usize>,
    /// For each area, its routers that are in another too.
    pub borders: Vec<Vec<NodeId>>,
}

/// Whether routes in `network` may differ from the shortest paths, because it has several areas or levels.
pub fn has_areas(network: &Network) -> bool {
    let scope = |link: &Link| link.scope.filter(|scope| ![Scope::Area(0), Scope::Level2].contains(scope));
    let first = network.links().iter().next().and_then(scope);
    network.links().iter().any(|link| scope(link) != first || link.level_1_weights.is_some())
}

impl Areas {
    /// A network without [several](has_areas) is all backbone.
    pub fn of(network: &Network) -> Self {
        let has_areas = has_areas(network);
        let scope = |link: &Link| link.scope.filter(|_| has_areas).unwrap_or(Scope::Area(0));
        let is_level_1 = |link: &&Link| matches!(scope(link), Scope::Level1 | Scope::BothLevels);
        let mut joined = UnionFind::new(network.nodes().len());
        let mut protocol = Protocol::Ospf;
        for link in network.links().iter().filter(is_level_1) {
            joined.union(link.from.index(), link.to.index());
            protocol = Protocol::IsIs;
        }
        // An area of level 1 takes the number of one of its nodes.
        let number = |link: &Link| match scope(link) {
            Scope::Area(0) | Scope::Level2 => None,
            Scope::Area(number) => Some(number as usize),
            _ => Some(joined.find(link.from.index())),
        };
        let mut positions: BTreeMap<usize, usize> =
            network.links().iter().filter_map(number).map(|own| (own, 0)).collect();
        for (position, entry) in (1..).zip(positions.values_mut()) {
            *entry = position;
        }
        let areas_of = |link: &Link| {
            let own = number(link).map(|own| positions[&own]);
            (own, own.is_none() || scope(link) == Scope::BothLevels)
        };
        let of_arc: IdVec<ArcId, _> = network.arcs().ids().map(|arc| areas_of(network.link_of(arc))).collect();

        let mut of_node = IdVec::<NodeId, Vec<usize>>::filled(network.nodes().len(), Vec::new());
        for (arc, &(own, is_backbone)) in network.arcs().iter().zip(&of_arc) {
            for end in [arc.from, arc.to] {
                of_node[end].extend(own.into_iter().chain(is_backbone.then_some(BACKBONE)));
            }
        }
        let mut borders = vec![Vec::new(); 1 + positions.len()];
        let mut homes = IdVec::default();
        for ((id, node), areas) in network.nodes().entries().zip(of_node.iter_mut()) {
            areas.sort_unstable();
            areas.dedup();
            let stated = node
                .area
                .and_then(|own| if own == 0 { Some(BACKBONE) } else { positions.get(&(own as usize)).copied() });
            let home = match protocol {
                Protocol::Ospf if has_areas && node.area.is_some() => stated.unwrap_or(usize::MAX),
                Protocol::Ospf => areas.first().copied().unwrap_or(BACKBONE),
                Protocol::IsIs => areas.last().copied().unwrap_or(BACKBONE),
            };
            homes.push(home);
            if node.kind == NodeKind::Router && areas.iter().any(|&area| area != home) {
                for &area in areas.iter() {
                    borders[area].push(id);
                }
            }
        }
        Self { protocol, of_arc, of_node, homes, borders }
    }

    pub fn count(&self) -> usize {
        self.borders.len()
    }

    /// The areas in which `router` advertises its own loopback.
    pub fn advertising(&self, router: NodeId) -> impl Iterator<Item = usize> + '_ {
        let is_own = move |&area: &usize| self.protocol == Protocol::IsIs || area == self.homes[router];
        self.of_node[router].iter().copied().filter(is_own)
    }
}
