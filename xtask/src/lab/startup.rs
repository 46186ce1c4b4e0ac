//! The addresses and the first configuration of each router. It shares no code with the configuration under test.

use std::fmt::Write;
use std::net::Ipv4Addr;

use robnet_graph::{Link, LinkId, Network, NodeId, NodeKind, Scope};

use super::blueprint::{Blueprint, Protocol};

/// Hellos come each second. A neighbour may miss this many, as it will on a busy machine.
const DEAD_SECONDS: u32 = 8;

/// What is configured on a router in max-metric, which advertises something else.
const HIDDEN_COST: f64 = 10.0;

/// Every address of a router ends in its number.
fn number(router: NodeId) -> u8 {
    router.index() as u8 + 1
}

/// The router that has `address`.
pub fn owner(address: Ipv4Addr) -> NodeId {
    NodeId::new(usize::from(address.octets()[3]) - 1)
}

pub fn loopback(router: NodeId) -> Ipv4Addr {
    Ipv4Addr::new(10, 0, 0, number(router))
}

/// The address of `router` on `link`, in a subnet of 24 bits.
pub fn address(network: &Network, link: LinkId, router: NodeId) -> Ipv4Addr {
    match lan_of(network, &network.links()[link]) {
        Some(lan) => Ipv4Addr::new(10, 2, lan.index() as u8, number(router)),
        None => Ipv4Addr::new(10, 1, link.index() as u8, number(router)),
    }
}

pub fn lan_of(network: &Network, link: &Link) -> Option<NodeId> {
    (network.nodes()[link.to].kind == NodeKind::Lan).then_some(link.to)
}

pub fn links_at(network: &Network, router: NodeId) -> impl Iterator<Item = (LinkId, &Link)> {
    network.links().entries().filter(move |(_, link)| link.from == router || link.to == router)
}

/// Whether `router` has a link of level 1, and whether it has one of level 2.
pub fn levels(network: &Network, router: NodeId) -> [bool; 2] {
    let has = |level| links_at(network, router).any(|(_, link)| is_in(link, level));
    [has(Scope::Level1), has(Scope::Level2)]
}

pub fn is_in(link: &Link, level: Scope) -> bool {
    link.scope == Some(level) || link.scope == Some(Scope::BothLevels)
}

/// The number of the IS-IS area of `router`: that of the first router that links of level 1 join to it.
pub fn isis_area(network: &Network, router: NodeId) -> u8 {
    let (mut reached, mut position) = (vec![router], 0);
    while let Some(&node) = reached.get(position) {
        for (_, link) in links_at(network, node).filter(|(_, link)| is_in(link, Scope::Level1)) {
            let other = if link.from == node { link.to } else { link.from };
            if !reached.contains(&other) {
                reached.push(other);
            }
        }
        position += 1;
    }
    reached.into_iter().min().map_or(0, number)
}

/// What the protocol's daemon reads when it starts. Later, isisd would already have put off its next LSP for 30 s.
pub fn timers(protocol: Protocol) -> &'static str {
    match protocol {
        Protocol::Ospf => "",
        // Routes wait for the router's own new LSP, from which isisd takes its neighbours.
        Protocol::Isis => concat!(
            "router isis lab\n lsp-gen-interval 1\n",
            " spf-delay-ietf init-delay 1500 short-delay 1500 long-delay 1500 holddown 2000 time-to-learn 500\n"
        ),
    }
}

pub fn configuration(blueprint: &Blueprint, router: NodeId) -> String {
    match blueprint.protocol {
        Protocol::Ospf => ospf(&blueprint.network, router, router == blueprint.drained && blueprint.uses_max_metric),
        Protocol::Isis => isis(&blueprint.network, router),
    }
}

fn ospf(network: &Network, router: NodeId, is_in_max_metric: bool) -> String {
    let mut text = format!("router ospf\n ospf router-id {}\n", loopback(router));
    text += " timers throttle spf 50 100 500\n timers throttle lsa all 100\n timers lsa min-arrival 0\nexit\n";
    _ = writeln!(text, "interface lo\n ip ospf area {}\nexit", network.nodes()[router].area.unwrap_or(0));
    for (_, link) in links_at(network, router) {
        let area = if let Some(Scope::Area(area)) = link.scope { area } else { 0 };
        let cost = if is_in_max_metric { HIDDEN_COST } else { link.weight_from(router).expect("it has a weight") };
        let kind = if lan_of(network, link).is_some() { "broadcast" } else { "point-to-point" };
        _ = writeln!(text, "interface {}\n ip ospf network {kind}\n ip ospf cost {cost}", link.name);
        _ = writeln!(text, " ip ospf hello-interval 1\n ip ospf dead-interval {DEAD_SECONDS}");
        _ = writeln!(text, " ip ospf retransmit-interval 3\n ip ospf area {area}\nexit");
    }
    if is_in_max_metric {
        text += "router ospf\n max-metric router-lsa administrative\nexit\n";
    }
    text
}

fn isis(network: &Network, router: NodeId) -> String {
    let kind = |levels: [bool; 2]| match levels {
        [true, false] => "level-1",
        [true, true] => "level-1-2",
        _ => "level-2-only",
    };
    let mut text = String::from("router isis lab\n");
    _ = writeln!(text, " is-type {}", kind(levels(network, router)));
    _ = writeln!(text, " net 49.{:04}.0000.0000.{:04}.00", isis_area(network, router), number(router));
    if network.nodes()[router].overloaded {
        text += " set-overload-bit\n";
    }
    text += "exit\ninterface lo\n ip router isis lab\n isis passive\nexit\n";
    for (_, link) in links_at(network, router) {
        _ = writeln!(text, "interface {}\n ip router isis lab", link.name);
        if lan_of(network, link).is_none() {
            text += " isis network point-to-point\n";
        }
        _ = writeln!(text, " isis circuit-type {}", kind([Scope::Level1, Scope::Level2].map(|own| is_in(link, own))));
        _ = writeln!(text, " isis hello-interval 1\n isis hello-multiplier {DEAD_SECONDS}\n isis csnp-interval 2");
        _ = writeln!(text, " isis metric {}", link.weight_from(router).expect("it has a weight"));
        if let Some(weights) = link.level_1_weights {
            _ = writeln!(text, " isis metric level-1 {}", weights[usize::from(router != link.from)]);
        }
        text += "exit\n";
    }
    text
}
