//! Weights as configuration, one file per router.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::net::Ipv4Addr;

use robnet_graph::{ArcId, IdVec, Network, NodeId, NodeKind};

use super::interfaces::{self, LONGEST_IN_LINUX, is_plain};
use super::protocol::{FOLLOWS_LEVELS, Protocol, Target};
use super::text::words;
use crate::Instance;
use crate::error::{FormatError, Noted};

/// A router's language. The costs that it sets are those of IS-IS if the links have levels, and else those of OSPF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// FRR.
    #[default]
    Frr,
    /// FRR, and IS-IS with wide metrics even if the links have no levels. Links with OSPF areas are refused.
    FrrIsis,
    /// Cisco IOS XR, for the process or instance `1`.
    IosXr,
    /// Junos.
    Junos,
}

/// One router's configuration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RouterFile {
    /// A file's name, which has no folder and differs from the others' in more than case.
    pub name: String,
    /// The commands.
    pub text: String,
    /// The commands that take those back, if what is there today is known.
    pub rollback: Option<String>,
}

/// One interface's cost.
#[derive(Clone)]
struct Setting {
    interface: String,
    peers: String,
    target: Target,
    cost: u32,
}

/// Each router as one word, and as a file's name.
pub(super) fn routers(instance: &Instance) -> IdVec<NodeId, (String, String)> {
    let short: Vec<String> =
        instance.network.nodes().iter().map(|node| node.name.chars().take(100).collect()).collect();
    let names = words(short.iter().map(String::as_str), is_plain);
    let lower: Vec<String> = names.iter().map(|name| name.trim_start_matches(['.', '-']).to_lowercase()).collect();
    let files = words(lower.iter().map(|name| if name.is_empty() { "router" } else { name }), is_plain);
    names.into_iter().zip(files).collect()
}

impl Dialect {
    /// The files that set `weights`, or only those of them that differ from the instance's.
    ///
    /// Links that leave a router by one interface must have one weight. A drained router, which advertises the greatest
    /// metric on all its links, gets no file: its configured costs are unknown, and could not be restored. Nor
    /// does a LAN or a group.
    pub fn write(
        self,
        instance: &Instance,
        weights: &IdVec<ArcId, u32>,
        only_changes: bool,
    ) -> Result<Noted<Vec<RouterFile>>, FormatError> {
        let (network, routers) = (&instance.network, routers(instance));
        let spoken = self.protocol(network)?;
        let (most, protocol, default) = (spoken.greatest_cost(), spoken.name(), spoken.default_target(network));
        let is_valid = |weight: &f64| weight.fract() == 0.0 && (1.0..=most).contains(weight);
        // Room is left for the number that tells two apart.
        let after_peer = |arc: ArcId| {
            let peer = &routers[network.arcs()[arc].to].0;
            "to-".chars().chain(peer.chars()).take(LONGEST_IN_LINUX - 3).collect()
        };
        let (mut files, mut notes, mut made_up, mut irreversible) = (Vec::new(), Vec::new(), 0, None);
        if spoken == Protocol::IsIs && self != Self::FrrIsis {
            notes.push(FOLLOWS_LEVELS.into());
        }
        for (node, (router, file)) in routers.entries() {
            if network.nodes()[node].kind != NodeKind::Router {
                continue;
            }
            if let Some(note) = interfaces::drained(network, node, weights)? {
                notes.push(note);
                continue;
            }
            let (mut new, mut old) = (Vec::new(), Vec::new());
            for interface in interfaces::of(network, node, after_peer) {
                let (weight, today) = (interface.weight(weights)?, interface.today());
                if only_changes && today == Some(weight.into()) {
                    continue;
                }
                if !is_valid(&weight.into()) {
                    let place = format!("link {:?}", interface.link().name);
                    let cause = format!("its weight is {weight}, but {protocol} takes 1 to {most}");
                    return Err(FormatError::at(place, cause));
                }
                interface.check_name(matches!(self, Self::Frr | Self::FrrIsis))?;
                made_up += usize::from(!interface.is_given);
                let peers: Vec<&str> = interface.peers().map(|peer| routers[peer].0.as_str()).collect();
                let target = interface.target(default)?;
                let setting =
                    Setting { interface: interface.name.clone(), peers: peers.join(", "), target, cost: weight };
                new.push(setting.clone());
                match today.filter(is_valid) {
                    Some(weight) => old.push(Setting { cost: weight as u32, ..setting }),
                    None => irreversible = Some(interface.link()),
                }
            }
            if !new.is_empty() {
                files.push(RouterFile {
                    name: format!("{file}.{}", if self == Self::Junos { "set" } else { "conf" }),
                    text: self.page(router, &new),
                    rollback: (old.len() == new.len()).then(|| self.page(router, &old)),
                });
            }
        }
        if made_up > 0 {
            notes.push(interfaces::unnamed(made_up, "neighbours"));
        }
        if let Some(link) = irreversible {
            notes.push(format!(
                "some routers have no rollback, since the interface of link {:?} has no single weight today that {protocol} takes",
                link.name
            ));
        }
        Ok(Noted { value: files, notes })
    }

    fn protocol(self, network: &Network) -> Result<Protocol, FormatError> {
        match (self, Protocol::of(network)) {
            (Self::FrrIsis, Some(Protocol::Ospf)) => Err(FormatError::at(
                "--dialect frr-isis",
                "the links have OSPF areas, so IS-IS metrics would change no route; use --dialect frr",
            )),
            (Self::FrrIsis, _) => Ok(Protocol::IsIs),
            (_, stated) => Ok(stated.unwrap_or(Protocol::Ospf)),
        }
    }

    fn page(self, router: &str, settings: &[Setting]) -> String {
        match self {
            Self::Frr | Self::FrrIsis => frr(router, settings),
            Self::IosXr => ios_xr(router, settings),
            Self::Junos => junos(router, settings),
        }
    }
}

fn frr(router: &str, settings: &[Setting]) -> String {
    let mut text = format!("! router {router}\n");
    for Setting { interface, peers, target, cost } in settings {
        _ = writeln!(text, "! to {peers}\ninterface {interface}\n {}\nexit", target.in_frr(*cost));
    }
    text
}

fn ios_xr(router: &str, settings: &[Setting]) -> String {
    let (mut areas, mut isis) = (BTreeMap::<u32, String>::new(), String::new());
    for Setting { interface, peers, target, cost } in settings {
        if let Target::Area(area) = target {
            let stanzas = areas.entry(*area).or_default();
            _ = writeln!(stanzas, "  !! to {peers}\n  interface {interface}\n   cost {cost}\n  !");
            continue;
        }
        _ = writeln!(isis, " !! to {peers}\n interface {interface}\n  address-family ipv4 unicast");
        // A metric without a level would yield to one that the router has for a level.
        for level in target.levels() {
            _ = writeln!(isis, "   metric {cost} level {level}");
        }
        isis += "  !\n !\n";
    }
    if areas.is_empty() {
        return format!("!! router {router}\nrouter isis 1\n{isis}!\n");
    }
    let areas: Vec<String> = areas.iter().map(|(area, stanzas)| format!(" area {area}\n{stanzas} !\n")).collect();
    format!("!! router {router}\nrouter ospf 1\n{}!\n", areas.concat())
}

fn junos(router: &str, settings: &[Setting]) -> String {
    let mut text = format!("# router {router}\n");
    for Setting { interface, peers, target, cost } in settings {
        _ = writeln!(text, "# to {peers}");
        if let Target::Area(area) = *target {
            let area = Ipv4Addr::from_bits(area);
            _ = writeln!(text, "set protocols ospf area {area} interface {interface} metric {cost}");
        }
        for level in target.levels() {
            _ = writeln!(text, "set protocols isis interface {interface} level {level} metric {cost}");
        }
    }
    text
}
