//! Which routers and adjacencies each area has.

use std::collections::{BTreeMap, BTreeSet};

use robnet_graph::{ArcId, IdVec, Link, Network, NodeId, NodeKind, Scope};
use robnet_model::Statement;

use crate::adjacency::{self, Adjacency, Counted};
use crate::fault::Fault;
use crate::states::is_up;

/// OSPF's area 0, or level 2 of IS-IS, is the first area.
pub(super) const BACKBONE: usize = 0;

/// Its routers have positions of their own, so that a search takes no room for the others.
#[derive(Default)]
pub(super) struct Area {
    pub routers: Vec<NodeId>,
    /// By the position of one end, with that of the other.
    pub outgoing: Vec<Vec<(Adjacency, usize)>>,
    pub incoming: Vec<Vec<(Adjacency, usize)>>,
    /// The positions of the routers that have a link or their loopback in another area.
    pub borders: Vec<usize>,
}

pub(super) struct Layout {
    pub is_isis: bool,
    pub areas: Vec<Area>,
    /// Each router's areas, with its position in each.
    pub places: IdVec<NodeId, Vec<(usize, usize)>>,
    /// The number of the area of each router's loopback, in which the backbone is 0.
    pub homes: IdVec<NodeId, u64>,
    /// The number of each area.
    pub numbers: Vec<u64>,
    /// The usable arcs by which each router enters the backbone, even if they lead to a LAN with no other router.
    pub backbone_ports: IdVec<NodeId, Vec<ArcId>>,
    /// The adjacencies that cross each arc, each with its area and the positions of its tail and its head.
    pub crossing: IdVec<ArcId, Vec<(usize, Adjacency, [usize; 2])>>,
}

/// Whether the links are in several areas, or have two weights.
pub(crate) fn are_several(network: &Network) -> bool {
    let scope = |link: &Link| match link.scope {
        None | Some(Scope::Level2) => Scope::Area(0),
        Some(scope) => scope,
    };
    BTreeSet::from_iter(network.links().iter().map(scope)).len() > 1
        || network.links().iter().any(|link| link.level_1_weights.is_some())
}

fn is_in_level_1(link: &Link) -> bool {
    matches!(link.scope, Some(Scope::Level1 | Scope::BothLevels))
}

/// For each node, one more than the least index among the nodes that links of level 1 join to it.
fn level_1_numbers(network: &Network) -> IdVec<NodeId, u64> {
    let mut numbers: IdVec<NodeId, u64> = network.nodes().ids().map(|node| 1 + node.index() as u64).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for link in network.links().iter().filter(|link| is_in_level_1(link)) {
            let least = numbers[link.from].min(numbers[link.to]);
            has_changed |= numbers[link.from] != numbers[link.to];
            numbers[link.from] = least;
            numbers[link.to] = least;
        }
    }
    numbers
}

impl Layout {
    pub fn of(problem: &Statement, counted: Counted) -> Result<Self, Fault> {
        let (network, weights) = (problem.network(), adjacency::whole_weights(problem.network())?);
        let (is_isis, in_level_1) = (network.links().iter().any(is_in_level_1), level_1_numbers(network));
        let numbers_of = |link: &Link| match link.scope {
            Some(Scope::Area(number)) => vec![number.into()],
            Some(Scope::Level1) => vec![in_level_1[link.from]],
            Some(Scope::BothLevels) => vec![0, in_level_1[link.from]],
            _ => vec![0],
        };
        let of_arcs: IdVec<ArcId, Vec<u64>> =
            network.arcs().ids().map(|arc| numbers_of(network.link_of(arc))).collect();
        let mut routers = BTreeMap::from([(0, BTreeSet::new())]);
        for (arc, numbers) in network.arcs().iter().zip(&of_arcs) {
            let ends = [arc.from, arc.to].into_iter().filter(|&end| network.nodes()[end].kind == NodeKind::Router);
            for &number in numbers {
                routers.entry(number).or_default().extend(ends.clone());
            }
        }
        let numbers: Vec<u64> = routers.keys().copied().collect();
        let mut places = IdVec::<NodeId, Vec<_>>::filled(network.nodes().len(), Vec::new());
        for (area, routers) in routers.values().enumerate() {
            for (position, &router) in routers.iter().enumerate() {
                places[router].push((area, position));
            }
        }
        let home = |(id, places): (NodeId, &Vec<(usize, usize)>)| {
            let own = places.iter().map(|place| numbers[place.0]);
            if is_isis { own.max() } else { network.nodes()[id].area.map(u64::from).or(own.min()) }.unwrap_or(0)
        };
        let homes: IdVec<NodeId, u64> = places.entries().map(home).collect();

        let (mut areas, mut crossing) = (Vec::new(), IdVec::<ArcId, Vec<_>>::filled(of_arcs.len(), Vec::new()));
        for (number, routers) in routers {
            let routers = Vec::from_iter(routers);
            let is_border =
                |&position: &usize| places[routers[position]].len() > 1 || homes[routers[position]] != number;
            let none = vec![Vec::new(); routers.len()];
            let borders = (0..routers.len()).filter(is_border).collect();
            let mut area = Area { borders, outgoing: none.clone(), incoming: none, routers };
            let weight = |arc| of_arcs[arc].contains(&number).then(|| weights[arc][usize::from(number > 0)]);
            for adjacency in adjacency::list(problem, counted, weight) {
                let [tail, head] =
                    [adjacency.tail, adjacency.head].map(|end| area.routers.partition_point(|&other| other < end));
                area.outgoing[tail].push((adjacency, head));
                area.incoming[head].push((adjacency, tail));
                for arc in adjacency.arcs() {
                    crossing[arc].push((areas.len(), adjacency, [tail, head]));
                }
            }
            areas.push(area);
        }
        let mut backbone_ports = IdVec::<NodeId, Vec<_>>::filled(network.nodes().len(), Vec::new());
        for (arc, ends) in network.arcs().entries() {
            if of_arcs[arc].contains(&0) && ends.from != ends.to && is_up(problem, &[], arc) {
                backbone_ports[ends.from].push(arc);
            }
        }
        Ok(Self { is_isis, areas, places, homes, numbers, backbone_ports, crossing })
    }
}
