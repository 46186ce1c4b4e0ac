//! Weights as configuration, one file per router.

use robnet_graph::{ArcId, IdVec, NodeId};

use super::interfaces::{self, LONGEST_IN_LINUX, is_plain};
use super::text::words;
use crate::Instance;
use crate::error::{FormatError, Noted};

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
    /// metric on all its links, gets no file: its configured costs are unknown, and could not be restored.
    pub fn write(
        self,
        instance: &Instance,
        weights: &IdVec<ArcId, u32>,
        only_changes: bool,
    ) -> Result<Noted<Vec<RouterFile>>, FormatError> {
        let (network, routers) = (&instance.network, routers(instance));
        let (most, protocol) = if self == Self::FrrIsis { (16_777_215.0, "IS-IS") } else { (65_535.0, "OSPF") };
        let is_valid = |weight: &f64| weight.fract() == 0.0 && (1.0..=most).contains(weight);
        // Room is left for the number that tells two apart.
        let after_peer = |arc: ArcId| {
            let peer = &routers[network.arcs()[arc].to].0;
            "to-".chars().chain(peer.chars()).take(LONGEST_IN_LINUX - 3).collect()
        };
        let (mut files, mut notes, mut made_up, mut irreversible) = (Vec::new(), Vec::new(), 0, None);
        for (node, (router, file)) in routers.entries() {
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
                new.push(self.stanza(&interface.name, &peers.join(", "), weight));
                match today.filter(is_valid) {
                    Some(weight) => old.push(self.stanza(&interface.name, &peers.join(", "), weight as u32)),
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
