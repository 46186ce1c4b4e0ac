//! Configuration, one file per router. A name from a file keeps only the characters that cannot end a word or a line.

use std::fmt::Write;
use std::net::Ipv4Addr;

use robnet_design::Forwarded;
use robnet_graph::{ArcId, IdVec, NodeId};

use super::text::words;
use crate::Instance;
use crate::error::{FormatError, Noted};

/// Linux allows an interface's name this many bytes.
const LONGEST_INTERFACE: usize = 15;

/// The usual block of segment routing's labels starts here, and has this many.
const FIRST_LABEL: usize = 16_000;
const LABELS: usize = 8_000;

/// Routers that are not named by an address are numbered from this one.
const FIRST_ADDRESS: Ipv4Addr = Ipv4Addr::new(10, 255, 0, 1);

/// A router's language, and the protocol whose costs are set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// FRR, OSPF.
    #[default]
    Frr,
    /// FRR, IS-IS with wide metrics.
    FrrIsis,
    /// Cisco IOS XR, OSPF process 1 and area 0.
    IosXr,
    /// Junos, OSPF area 0.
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

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._-".contains(c)
}

/// Each router as one word, and as a file's name.
fn routers(instance: &Instance) -> IdVec<NodeId, (String, String)> {
    let short: Vec<String> =
        instance.network.nodes().iter().map(|node| node.name.chars().take(100).collect()).collect();
    let names = words(short.iter().map(String::as_str), is_plain);
    let lower: Vec<String> = names.iter().map(|name| name.trim_start_matches(['.', '-']).to_lowercase()).collect();
    let files = words(lower.iter().map(|name| if name.is_empty() { "router" } else { name }), is_plain);
    names.into_iter().zip(files).collect()
}

impl Dialect {
    /// The files that set `weights`, or only those of them that differ from the instance's.
    pub fn write(
        self,
        instance: &Instance,
        weights: &IdVec<ArcId, u32>,
        only_changes: bool,
    ) -> Result<Noted<Vec<RouterFile>>, FormatError> {
        let (network, routers) = (&instance.network, routers(instance));
        let today = |arc: ArcId| network.link_of(arc).weight_from(network.arcs()[arc].from);
        let (most, protocol) = if self == Self::FrrIsis { (16_777_215.0, "IS-IS") } else { (65_535.0, "OSPF") };
        let is_valid = |weight: &f64| weight.fract() == 0.0 && (1.0..=most).contains(weight);
        if let Some((arc, weight)) = weights.entries().find(|(_, weight)| !is_valid(&f64::from(**weight))) {
            let place = format!("link {:?}", network.link_of(arc).name);
            return Err(FormatError::at(
                place,
                format_args!("its weight is {weight}, but {protocol} takes 1 to {most}"),
            ));
        }
        let (mut files, mut made_up, mut irreversible) = (Vec::new(), 0, None);
        for (node, (router, file)) in routers.entries() {
            let mut arcs: Vec<ArcId> = network.outgoing(node).filter(|&arc| network.arcs()[arc].to != node).collect();
            arcs.sort();
            let (mut new, mut old) = (Vec::new(), Some(Vec::new()));
            for (&arc, (interface, is_given)) in arcs.iter().zip(self.interfaces(instance, &arcs)) {
                if only_changes && today(arc) == Some(weights[arc].into()) {
                    continue;
                }
                let peer = &routers[network.arcs()[arc].to].0;
                made_up += usize::from(!is_given);
                new.push(self.stanza(&interface, peer, weights[arc]));
                match today(arc).filter(is_valid) {
                    Some(weight) => {
                        old.iter_mut().for_each(|old| old.push(self.stanza(&interface, peer, weight as u32)))
                    }
                    None => (old, irreversible) = (None, Some(arc)),
                }
            }
            let name = format!("{file}.{}", if self == Self::Junos { "set" } else { "conf" });
            files.extend((!new.is_empty()).then(|| RouterFile {
                name,
                text: self.page(router, &new),
                rollback: old.map(|old| self.page(router, &old)),
            }));
        }
        let unnamed = format!(
            "{made_up} interfaces have no name in the input, and are named after their neighbours (see from_interface and to_interface)"
        );
        let no_rollback = |arc| {
            format!(
                "some routers have no rollback, since link {:?} has no weight today that {protocol} takes",
                network.link_of(arc).name
            )
        };
        Ok(Noted {
            value: files,
            notes: (made_up > 0).then_some(unnamed).into_iter().chain(irreversible.map(no_rollback)).collect(),
        })
    }

    /// The interfaces of the `arcs` that leave one router, and whether the input names each.
    fn interfaces(self, instance: &Instance, arcs: &[ArcId]) -> Vec<(String, bool)> {
        let network = &instance.network;
        let given = |arc: ArcId| {
            network.link_of(arc).interfaces[usize::from(network.arcs()[arc].from != network.link_of(arc).from)].as_ref()
        };
        // Room is left for the number that tells two apart.
        let after_peer = |arc: ArcId| {
            let peer = &network.nodes()[network.arcs()[arc].to].name;
            let plain = peer.chars().map(|c| if is_plain(c) { c } else { '_' });
            "to-".chars().chain(plain).take(LONGEST_INTERFACE - 3).collect()
        };
        let names: Vec<String> =
            arcs.iter().map(|&arc| given(arc).cloned().unwrap_or_else(|| after_peer(arc))).collect();
        let names = words(names.iter().map(String::as_str), |c| is_plain(c) || "/:".contains(c));
        names.into_iter().zip(arcs).map(|(name, &arc)| (name, given(arc).is_some())).collect()
    }

    fn stanza(self, interface: &str, peer: &str, weight: u32) -> String {
        match self {
            Self::Frr => format!("! to {peer}\ninterface {interface}\n ip ospf cost {weight}\nexit\n"),
            Self::FrrIsis => format!("! to {peer}\ninterface {interface}\n isis metric {weight}\nexit\n"),
            Self::IosXr => format!("  !! to {peer}\n  interface {interface}\n   cost {weight}\n  !\n"),
            Self::Junos => {
                format!("# to {peer}\nset protocols ospf area 0.0.0.0 interface {interface} metric {weight}\n")
            }
        }
    }

    fn page(self, router: &str, stanzas: &[String]) -> String {
        let stanzas = stanzas.concat();
        match self {
            Self::Frr | Self::FrrIsis => format!("! router {router}\n{stanzas}"),
            Self::IosXr => format!("!! router {router}\nrouter ospf 1\n area 0\n{stanzas} !\n!\n"),
            Self::Junos => format!("# router {router}\n{stanzas}"),
        }
    }
}

/// FRR's policies for the lists of `routing`, in one file for each router at which a steered demand starts.
///
/// FRR does not split a policy, so each list is a policy with a colour of its own, and a comment has its share.
pub fn segment_policies(instance: &Instance, routing: &Forwarded) -> Result<Noted<Vec<RouterFile>>, FormatError> {
    let (nodes, routers) = (instance.network.nodes(), routers(instance));
    if nodes.len() >= LABELS {
        return Err(FormatError::new(format_args!(
            "{} routers need more labels than the {LABELS} of the usual block",
            nodes.len()
        )));
    }
    let addresses: Option<IdVec<NodeId, Ipv4Addr>> = nodes.iter().map(|node| node.name.parse().ok()).collect();
    let mut notes = vec![format!(
        "each router is taken to announce the label {FIRST_LABEL} plus its position in the input, from 1"
    )];
    notes.extend(
        addresses
            .is_none()
            .then(|| format!("the routers are not named by addresses, so they are numbered from {FIRST_ADDRESS}")),
    );
    let addresses =
        addresses.unwrap_or_else(|| (FIRST_ADDRESS.to_bits()..).take(nodes.len()).map(Ipv4Addr::from_bits).collect());
    let mut pages = IdVec::<NodeId, (usize, [String; 2])>::filled(nodes.len(), Default::default());
    for (id, lists) in &routing.steered {
        let demand = &instance.demands[*id];
        let ((colour, [text, rollback]), endpoint) = (&mut pages[demand.from], addresses[demand.to]);
        for (waypoints, share) in lists {
            *colour += 1;
            let stops = || waypoints.iter().chain([&demand.to]);
            let route: Vec<&str> = stops().map(|&node| routers[node].0.as_str()).collect();
            _ = writeln!(
                text,
                "  ! {:.4}% of the traffic, by {}\n  segment-list list{colour}",
                100.0 * share,
                route.join(" ")
            );
            (1..).zip(stops()).for_each(|(index, node)| {
                _ = writeln!(text, "   index {} mpls label {}", 10 * index, FIRST_LABEL + node.index() + 1)
            });
            _ = writeln!(text, "  exit\n  policy color {colour} endpoint {endpoint}");
            _ = writeln!(
                text,
                "   candidate-path preference 100 name robnet explicit segment-list list{colour}\n  exit"
            );
            _ = writeln!(rollback, "  no policy color {colour} endpoint {endpoint}\n  no segment-list list{colour}");
        }
    }
    let file = |((count, texts), (router, file)): ((usize, [String; 2]), &(String, String))| {
        let [text, rollback] =
            texts.map(|text| format!("! router {router}\nsegment-routing\n traffic-eng\n{text} exit\nexit\n"));
        (count > 0).then(|| RouterFile { name: format!("{file}.conf"), text, rollback: Some(rollback) })
    };
    Ok(Noted { value: pages.into_iter().zip(&routers).filter_map(file).collect(), notes })
}
