//! Seeded random networks, made to tie often and to fall apart easily.

use std::fmt;

use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use robnet_graph::{Link, LinkId, Network, Node, NodeId, NodeKind, Scope};

/// What an OSPF router in max-metric advertises on each link.
const MAX_METRIC: u32 = 65_535;

/// What the routers speak.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Protocol {
    /// OSPFv2
    Ospf,
    /// IS-IS with wide metrics
    Isis,
}

impl Protocol {
    pub(super) fn daemon(self) -> &'static str {
        if self == Self::Ospf { "ospfd" } else { "isisd" }
    }
}

/// A network to build, and what to do to it.
#[derive(Clone, Debug)]
pub struct Blueprint {
    /// What its routers speak.
    pub protocol: Protocol,
    /// Routers come before LANs, and are called `r1`, `r2` and so on. Each interface has the name of its link.
    pub network: Network,
    /// The router in max-metric, or with the overload bit.
    pub drained: NodeId,
    /// Whether an OSPF router is drained by FRR's `max-metric`, and not by costs of 65535. At first that is so unless
    /// it is in several areas, where the command also raises its summaries, which RFC 6987 does not.
    pub uses_max_metric: bool,
    /// The links that are cut, one after the other. The first is in the backbone.
    pub cuts: [LinkId; 2],
}

/// The routers of one area, or of the backbone.
struct Region {
    scope: Scope,
    routers: Vec<usize>,
}

/// A link's router, its other end, and its scope.
type Wire = (usize, usize, Scope);

impl Blueprint {
    /// A network of 5 to 11 routers. Most OSPF networks, and half of the others, have two areas besides the backbone.
    pub fn random(protocol: Protocol, seed: u64) -> Self {
        let random = &mut StdRng::seed_from_u64(seed);
        let (routers, regions) = regions(protocol, random);
        let (lans, mut wires) = wires(routers, &regions, random);
        // isisd mixes up links to one neighbour, so only a network without any can agree on every interface.
        if protocol == Protocol::Isis && random.random_bool(0.5) {
            wires = without_parallels(wires, routers);
        }
        let ends = |router| wires.iter().filter_map(move |wire| other_end(wire, router));
        let could_carry_transit = |&router: &usize| ends(router).min() != ends(router).max();
        let drained = NodeId::new((0..routers).filter(could_carry_transit).choose(random).expect("a LAN is not all"));

        let mut network = Network::new();
        for number in 0..routers {
            let mut router = Node::new(format!("r{}", number + 1));
            router.overloaded = protocol == Protocol::Isis && number == drained.index();
            if protocol == Protocol::Ospf {
                let own: Vec<&Region> = regions.iter().filter(|region| region.routers.contains(&number)).collect();
                let Scope::Area(area) = own.choose(random).expect("it has an area").scope else { unreachable!() };
                router.area = Some(area);
            }
            network.add_node(router).expect("the router is valid");
        }
        for number in 1..=lans {
            network.add_node(Node::new(format!("lan{number}")).with_kind(NodeKind::Lan)).expect("the LAN is valid");
        }
        // Only IS-IS takes metrics above 65535.
        let unit = if protocol == Protocol::Isis && random.random_bool(0.5) { 100_000 } else { 10 };
        for (number, &wire) in wires.iter().enumerate() {
            let mut link = link(format!("e{number}"), wire, unit, random);
            if wire.1 >= routers {
                link.reverse_weight = None;
                link.interfaces[1] = None;
            }
            if protocol == Protocol::Ospf && link.from == drained {
                link.reverse_weight = link.reverse_weight.or(link.weight).filter(|_| wire.1 < routers);
                link.weight = Some(MAX_METRIC);
            } else if protocol == Protocol::Ospf && link.to == drained {
                link.reverse_weight = Some(MAX_METRIC);
            }
            network.add_link(link).expect("the link is valid");
        }

        let in_backbone = wires.iter().take_while(|wire| wire.2 == regions[0].scope).count();
        let first = random.random_range(0..in_backbone);
        let second = (first + random.random_range(1..wires.len())) % wires.len();
        let uses_max_metric = regions.iter().filter(|region| region.routers.contains(&drained.index())).count() == 1;
        Self { protocol, network, drained, uses_max_metric, cuts: [first, second].map(LinkId::new) }
    }
}

impl fmt::Display for Blueprint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (network, [first, second]) = (&self.network, self.cuts.map(|link| &self.network.links()[link].name));
        let protocol = if self.protocol == Protocol::Ospf { "OSPF" } else { "IS-IS" };
        let areas = if robnet_igp::has_areas(network) { "with areas" } else { "in one area" };
        write!(f, "{protocol} {areas}, {} routers, cuts {first} and {second}", routers(network).count())
    }
}

/// The routers of `network`, without its LANs.
pub fn routers(network: &Network) -> impl Iterator<Item = NodeId> {
    network.nodes().ids().filter(|&node| network.nodes()[node].kind == NodeKind::Router)
}

/// The number of routers, and the regions. The backbone is the first.
fn regions(protocol: Protocol, random: &mut StdRng) -> (usize, Vec<Region>) {
    let has_areas = random.random_bool(if protocol == Protocol::Ospf { 0.8 } else { 0.5 });
    let core = if has_areas { random.random_range(3..=5) } else { random.random_range(5..=9) };
    let backbone = if protocol == Protocol::Ospf { Scope::Area(0) } else { Scope::Level2 };
    let mut regions = vec![Region { scope: backbone, routers: (0..core).collect() }];
    if !has_areas {
        return (core, regions);
    }
    let (mut count, mut candidates) = (core, Vec::from_iter(0..core));
    for area in [1, 2] {
        candidates.shuffle(random);
        // An IS-IS router is in one area only.
        let (scope, mut routers) = match protocol {
            Protocol::Ospf => (Scope::Area(area), candidates[..random.random_range(2..=3)].to_vec()),
            Protocol::Isis => (Scope::Level1, candidates.split_off(candidates.len().saturating_sub(2))),
        };
        if protocol == Protocol::Ospf && area == 2 && random.random_bool(0.3) {
            // This one joins two areas, and is not in the backbone.
            routers.push(core);
        }
        let inner = random.random_range(1..=3);
        routers.extend(count..count + inner);
        count += inner;
        regions.push(Region { scope, routers });
    }
    (count, regions)
}

/// The number of LANs, which are numbered after the `routers`, and the links. Each region is a tree and a little more.
fn wires(routers: usize, regions: &[Region], random: &mut StdRng) -> (usize, Vec<Wire>) {
    let (mut lans, mut wires) = (0, Vec::new());
    for (position, Region { scope, routers: members }) in regions.iter().enumerate().rev() {
        let (mut members, mut own) = (members.clone(), Vec::new());
        members.shuffle(random);
        let mut joined = 1;
        if members.len() >= 3 && (random.random_bool(0.5) || (position == 0 && lans == 0)) {
            joined = random.random_range(3..=members.len().min(4));
            own.extend(members[..joined].iter().map(|&router| (router, routers + lans, *scope)));
            lans += 1;
        }
        for next in joined..members.len() {
            own.push((members[next], members[random.random_range(0..next)], *scope));
        }
        for _ in 0..random.random_range(0..=members.len() / 2 + 1) {
            members.shuffle(random);
            own.push((members[0], members[1], *scope));
        }
        wires.splice(0..0, own);
    }
    let direct: Vec<Wire> = wires.iter().copied().filter(|wire| wire.1 < routers).collect();
    wires.extend(direct.choose_multiple(random, 2));
    for region in regions.iter().filter(|region| region.scope == Scope::Level1) {
        let borders: Vec<usize> = region.routers.iter().copied().filter(|r| regions[0].routers.contains(r)).collect();
        if borders.len() == 2 && random.random_bool(0.7) {
            wires.push((borders[0], borders[1], Scope::BothLevels));
        }
    }
    (lans, wires)
}

fn other_end(&(from, to, _): &Wire, node: usize) -> Option<usize> {
    (from == node).then_some(to).or((to == node).then_some(from))
}

/// Drops each direct link between routers that a LAN or an earlier link joins in the same level.
fn without_parallels(wires: Vec<Wire>, routers: usize) -> Vec<Wire> {
    let mut kept: Vec<Wire> = Vec::new();
    for &wire @ (from, to, scope) in &wires {
        let shares_level = |other: &&Wire| other.2 == scope || [other.2, scope].contains(&Scope::BothLevels);
        let ports =
            |router| wires.iter().filter(shares_level).filter(move |port| port.0 == router && port.1 >= routers);
        let shares_lan = ports(from).any(|own| ports(to).any(|other| other.1 == own.1));
        let is_joined = kept.iter().filter(shares_level).any(|other| other_end(other, from) == Some(to));
        if !shares_lan && !is_joined {
            kept.push(wire);
        }
    }
    kept
}

fn link(name: String, (from, to, scope): Wire, unit: u32, random: &mut StdRng) -> Link {
    let weight = |random: &mut StdRng| unit * [1, 1, 1, 2, 2, 3][random.random_range(0..6)];
    let mut link = Link::new(&name, NodeId::new(from), NodeId::new(to));
    link.interfaces = [Some(name.clone()), Some(name)];
    link.capacity = Some([40.0, 100.0, 400.0][random.random_range(0..3)]);
    link.scope = Some(scope);
    link.weight = Some(weight(random));
    link.reverse_weight = random.random_bool(0.3).then(|| weight(random));
    if scope == Scope::BothLevels && random.random_bool(0.5) {
        link.level_1_weights = Some([weight(random), weight(random)]);
    }
    link
}
