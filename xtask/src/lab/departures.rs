//! Where FRR departs from the standards that robnet follows. Such routes are counted apart, and never as agreeing.
//!
//! A departure explains a route only if its cause is there, and FRR's next hops are those that it leads to.

use robnet_graph::{ArcId, Link, LinkId, Network, NodeId, Scope};
use robnet_igp::Routes;

use super::blueprint::routers;
use super::routers::Hops;
use super::startup::{is_in, isis_area, lan_of};

/// A known reason for a route of FRR's to differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Departure {
    /// A path to the router's own LAN through a neighbour ties with its port, and is left out.
    TieToOwnLan,
    /// The neighbours are right, but the metrics of the links to one of them are mixed up.
    ParallelLinks,
    /// The best way is through level 2, and then through level 1.
    NotLeaked,
    /// A router counts as attached although it is overloaded, or reaches no other area.
    Attached,
}

impl Departure {
    /// What FRR does.
    pub fn cause(self) -> &'static str {
        match self {
            Self::TieToOwnLan => "ospfd drops a path to a router's own LAN that ties with its port",
            Self::ParallelLinks => "isisd mixes up the metrics of several links to one neighbour",
            Self::NotLeaked => "isisd does not advertise the routes of level 1 in level 2",
            Self::Attached => "isisd takes every router with a neighbour in level 2 to be attached",
        }
    }
}

/// A network with some links down.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub network: &'a Network,
    pub down: &'a [LinkId],
}

impl State<'_> {
    /// The departure that gives `router` the next hops `found` towards `sink`, in place of the `expected` ones.
    pub fn explain(self, [router, sink]: [NodeId; 2], expected: &Hops, found: &Hops) -> Option<Departure> {
        if self.network.links().iter().any(|link| matches!(link.scope, Some(Scope::Area(_)))) {
            return self.lacks_ties_to_own_lan(router, expected, found).then_some(Departure::TieToOwnLan);
        }
        let [level_1, level_2] = [Scope::Level1, Scope::Level2].map(|level| self.routes(level));
        let has_level_2 =
            |router| routers(self.network).any(|other| other != router && level_2.distance(router, other).is_some());
        let is_within = level_1.distance(router, sink).is_some();
        let level = if is_within || !has_level_2(router) { Scope::Level1 } else { Scope::Level2 };
        if self.are_parallel(level, expected, found) {
            return Some(Departure::ParallelLinks);
        }
        if is_within {
            return None;
        }
        let is_overloaded = |router: NodeId| self.network.nodes()[router].overloaded;
        let leaves_area = |router| {
            let is_elsewhere = |&other: &NodeId| isis_area(self.network, other) != isis_area(self.network, router);
            routers(self.network).filter(is_elsewhere).any(|other| level_2.distance(router, other).is_some())
        };
        if level == Scope::Level1 {
            let exits = nearest(&level_1, router, routers(self.network).filter(|&other| has_level_2(other)));
            let has_cause = exits.iter().any(|&exit| is_overloaded(exit) || !leaves_area(exit));
            let fits = self.are_parallel(level, &self.hops(&level_1, router, &exits), found);
            return (has_cause && fits).then_some(Departure::Attached);
        }
        if !self.are_parallel(level, &self.hops(&level_2, router, &[sink]), found) {
            return None;
        }
        let direct = level_2.distance(router, sink);
        let by_way_of = |border| Some(level_2.distance(router, border)? + level_1.distance(border, sink)?);
        let borders = routers(self.network).filter(|&border| border != sink && !is_overloaded(border));
        if borders.filter_map(by_way_of).any(|leaked| direct.is_none_or(|direct| leaked <= direct)) {
            return Some(Departure::NotLeaked);
        }
        // An attached router takes no default route.
        (direct.is_none() && !leaves_area(router)).then_some(Departure::Attached)
    }

    /// The shortest paths of one area or level.
    fn routes(self, scope: Scope) -> Routes {
        let weight = |arc: ArcId| {
            let (link, ends) = (self.network.link_of(arc), &self.network.arcs()[arc]);
            let in_level_1 = link.level_1_weights.filter(|_| scope == Scope::Level1);
            let weight = match in_level_1 {
                Some(weights) => weights[usize::from(ends.from != link.from)].into(),
                None => link.weight_from(ends.from)? as u64,
            };
            (is_in(link, scope) && !self.down.contains(&ends.link)).then_some(weight)
        };
        Routes::new(self.network, weight, self.network.nodes().ids())
    }

    fn hops(self, routes: &Routes, router: NodeId, sinks: &[NodeId]) -> Hops {
        let mut hops = Hops::new();
        for &sink in sinks {
            for arc in routes.hops(router, sink) {
                let link = self.network.link_of(arc);
                let last = lan_of(self.network, link).map_or(vec![arc], |lan| routes.hops(lan, sink).collect());
                hops.extend(last.into_iter().map(|arc| (link.name.clone(), self.network.arcs()[arc].to)));
            }
        }
        hops
    }

    fn link(&self, interface: &str) -> &Link {
        &self.network.links()[self.network.link_named(interface).expect("an interface has its link's name")]
    }

    /// Whether both have as many next hops to each neighbour, and those `found` are on links of `level` that are up.
    fn are_parallel(self, level: Scope, expected: &Hops, found: &Hops) -> bool {
        let neighbours = |hops: &Hops| {
            let mut neighbours = Vec::from_iter(hops.iter().map(|hop| hop.1));
            neighbours.sort();
            neighbours
        };
        let is_down = |interface: &str| self.down.iter().any(|&link| self.network.links()[link].name == interface);
        neighbours(expected) == neighbours(found)
            && found.iter().all(|(interface, _)| is_in(self.link(interface), level) && !is_down(interface))
    }

    fn lacks_ties_to_own_lan(self, router: NodeId, expected: &Hops, found: &Hops) -> bool {
        let ties_with_port = |interface: &str, port: &Link| {
            let (Some(lan), Some(area)) = (lan_of(self.network, port), port.scope) else { return false };
            let routes = self.routes(area);
            routes.hops(router, lan).any(|arc| self.network.link_of(arc).name == interface) && port.name != interface
        };
        let is_dropped =
            |(missing, _): &(String, NodeId)| found.iter().any(|hop| ties_with_port(missing, self.link(&hop.0)));
        found.is_subset(expected) && expected.difference(found).all(is_dropped)
    }
}

fn nearest(routes: &Routes, router: NodeId, others: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
    let reached: Vec<(u64, NodeId)> =
        others.filter_map(|other| Some((routes.distance(router, other)?, other))).collect();
    let least = reached.iter().map(|entry| entry.0).min();
    reached.into_iter().filter(|entry| Some(entry.0) == least).map(|entry| entry.1).collect()
}
