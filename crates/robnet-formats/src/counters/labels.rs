//! From the labels of a row or of a Prometheus series to the counter that they name.

use std::collections::HashMap;

use robnet_graph::{ArcId, LinkId, Network, NodeId, NodeKind};

use super::interface::Name;
use super::meaning::{Meaning, Way};
use super::ports::Ports;
use super::series::{Counter, Subject};
use crate::names;
use crate::read::context::Context;
use crate::read::fields::{Field, Rank, plain};
use crate::read::headings::is_among;
use crate::read::sheet::Known;

/// What a label says.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) enum Role {
    Router,
    /// A router to SNMP, and an interface to Linux.
    Device,
    /// What may name the router if nothing else does.
    Target,
    Interface,
    Link,
    /// That of a link, an interface or a node, whichever the other labels leave.
    Name,
    From,
    To,
    Bundle,
    /// The direction, the metric, or the whole name of a series.
    Kind,
    Unit,
    Date,
    Time,
}

const ROLES: [(Role, &str); 7] = [
    (Role::Router, "router routername hostname host node nodename nodeid sysname switch devicename ne"),
    (Role::Device, "device"),
    (Role::Target, "instance exportedinstance agenthost job site pop"),
    (Role::Interface, "interface interfacename ifname ifdescr port portname portid intf iface if"),
    (Role::Name, "name"),
    (Role::Bundle, "bundle lag parent memberof aggregate portchannel channelgroup"),
    (Role::Kind, "direction dir metric metricname series sensor oid field"),
];

const FIELDS: [(Field, Role); 11] = [
    (Field::Router, Role::Router),
    (Field::Bundle, Role::Bundle),
    (Field::FromInterface, Role::Interface),
    (Field::Interface, Role::Interface),
    (Field::Id, Role::Link),
    (Field::Circuit, Role::Link),
    (Field::From, Role::From),
    (Field::To, Role::To),
    (Field::Unit, Role::Unit),
    (Field::Date, Role::Date),
    (Field::Time, Role::Time),
];

impl Role {
    pub fn of(heading: &str, context: &Context) -> Option<Self> {
        let found = context.ranked_field(heading, &FIELDS.map(|entry| entry.0));
        let by_field = found.and_then(|(field, _)| FIELDS.iter().find(|entry| entry.0 == field)).map(|entry| entry.1);
        if found.is_some_and(|found| found.1 == Rank::Given) || context.ignores(heading) {
            return by_field;
        }
        ROLES.iter().find(|entry| is_among(&plain(heading), entry.1)).map(|entry| entry.0).or(by_field)
    }
}

#[derive(Clone, Default)]
pub(super) struct Labels(pub Vec<(Role, String)>);

impl Labels {
    pub fn all(&self, role: Role) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().filter(move |label| label.0 == role && !label.1.is_empty()).map(|label| label.1.as_str())
    }

    fn first(&self, role: Role) -> Option<&str> {
        self.all(role).next()
    }
}

/// What labels can name.
pub(super) struct Directory<'a> {
    pub known: Known<'a>,
    pub ports: Ports<'a>,
    /// The nodes by their names without a domain; `None` where that is ambiguous.
    hosts: HashMap<String, Option<NodeId>>,
    cables: HashMap<&'a str, LinkId>,
}

/// `name` without its domain. An address has none.
fn host(name: &str) -> &str {
    let has_domain = |(_, domain): &(&str, &str)| domain.starts_with(char::is_alphabetic) && !domain.contains(' ');
    name.split_once('.').filter(has_domain).map_or(name, |parts| parts.0)
}

impl<'a> Directory<'a> {
    pub fn new(known: Known<'a>) -> Self {
        let (network, mut hosts) = (known.network, HashMap::new());
        for (id, node) in network.nodes().entries().filter(|(_, node)| host(&node.name) != node.name) {
            hosts.entry(host(&node.name).to_lowercase()).and_modify(|other| *other = None).or_insert(Some(id));
        }
        let cables = network.links().entries().filter_map(|(id, link)| Some((link.cable.as_deref()?, id)));
        let cables = Vec::from_iter(cables).into_iter().rev().collect();
        Self { known, ports: Ports::new(network), hosts, cables }
    }

    fn network(&self) -> &'a Network {
        self.known.network
    }

    /// The node called `name`, which may have a port as in `r1.example.net:161`. One of the two may lack the domain.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        let bare = name.rsplit_once(':').filter(|parts| parts.1.parse::<u16>().is_ok()).map_or(name, |parts| parts.0);
        let shortened = bare.rmatch_indices('.').map(|(at, _)| &bare[..at]).filter(|_| host(bare) != bare).take(8);
        let found = [name, bare].into_iter().chain(shortened).find_map(|name| self.known.node(name));
        found.or_else(|| *self.hosts.get(&bare.to_lowercase())?)
    }

    pub fn link(&self, name: &str) -> Option<LinkId> {
        self.network().link_named(name).or_else(|| self.cables.get(name).copied())
    }

    fn unknown_node(&self, kind: &str, name: &str) -> String {
        names::unknown(kind, name, self.network().nodes().iter().map(|node| &node.name))
    }

    /// The node at which `labels` count, and the label that names it.
    fn near<'l>(&self, labels: &'l Labels) -> Result<Option<(NodeId, &'l str)>, String> {
        // A site must not stand in for a router that is unknown.
        let roles: &[Role] = match labels.first(Role::Router) {
            Some(_) => &[Role::Router],
            None => &[Role::From, Role::Device, Role::Target],
        };
        let mut candidates = roles.iter().flat_map(|&role| labels.all(role));
        let found = candidates.clone().find_map(|name| Some((self.node(name)?, name)));
        let has_interface = labels.first(Role::Interface).is_some();
        let meant = candidates.clone().find(|&name| has_interface || Some(name) != labels.first(Role::Device));
        match (found, meant.or(candidates.next())) {
            (None, Some(name)) => Err(self.unknown_node("router", name)),
            _ => Ok(found),
        }
    }

    pub fn counter(&mut self, labels: &Labels, meaning: Meaning) -> Result<Counter, String> {
        let link = labels.all(Role::Link).chain(labels.all(Role::Name)).find_map(|name| self.link(name));
        let near = match self.near(labels) {
            Err(_) if link.is_some() && labels.first(Role::Router).or(labels.first(Role::From)).is_none() => None,
            near => near?,
        };
        let far = labels.all(Role::To).find_map(|name| self.node(name));
        let device = labels.first(Role::Device).filter(|&device| near.is_some_and(|near| near.1 != device));
        let is_of_interface = link.is_none() && labels.first(Role::To).is_none() && !meaning.suits_nodes;
        let other_name = labels.first(Role::Name).filter(|_| is_of_interface);
        let interface = labels.first(Role::Interface).or(device).or(other_name);
        let near = near.map(|near| near.0);
        let counter = |subject, way| Counter { subject, way, interface: String::new(), bundle: None };

        if let (Some(router), Some(interface), Some(way), false) = (near, interface, meaning.way, meaning.is_far) {
            let ends = link.map(|link| [self.network().links()[link].from, self.network().links()[link].to]);
            let neighbour = far.or(ends.and_then(|ends| ends.into_iter().find(|&end| end != router)));
            let interface = self.best_spelling(router, labels).unwrap_or(interface);
            if self.network().nodes()[router].kind != NodeKind::Router {
                return Err(format!("{:?} is no router, so it has no interfaces", self.network().nodes()[router].name));
            } else if let Some(neighbour) = neighbour.filter(|&neighbour| neighbour != router) {
                self.ports.learn(router, interface, neighbour, link)?;
            }
            let bundle = labels.0.iter().find(|label| label.0 == Role::Bundle).map(|label| label.1.clone());
            let subject = Subject::Interface(router, Name::of(interface));
            return Ok(Counter { interface: interface.into(), bundle, ..counter(subject, way) });
        }
        if link.is_some() || near.and(far).is_some() {
            let way = meaning.way.unwrap_or(Way::Out);
            let leaves_near = (way == Way::Out) != meaning.is_far;
            return Ok(counter(Subject::Arc(self.arc([near, far], link, interface, leaves_near)?), way));
        }
        let named = labels.first(Role::Name).or(labels.first(Role::Link));
        match (near.or(named.and_then(|name| self.node(name))), meaning.way) {
            (Some(node), Some(Way::Out)) if meaning.suits_nodes => Ok(counter(Subject::Node(node), Way::In)),
            (Some(node), Some(Way::In)) if meaning.suits_nodes => Ok(counter(Subject::Node(node), Way::Out)),
            _ => Err(self.lack(labels, near.is_some(), interface, meaning)),
        }
    }

    /// Of labels such as `ifName` and `ifDescr`, the one that the network uses.
    fn best_spelling<'l>(&self, router: NodeId, labels: &'l Labels) -> Option<&'l str> {
        labels.all(Role::Interface).nth(1)?;
        let ports = self.ports.of(router);
        labels.all(Role::Interface).find(|text| ports.keys().any(|port| port.is_alias_of(&Name::of(text))))
    }

    /// Why `labels` name no counter.
    fn lack(&self, labels: &Labels, has_router: bool, interface: Option<&str>, meaning: Meaning) -> String {
        let named = labels.first(Role::Link).or(labels.first(Role::Name));
        match (interface, labels.first(Role::To), named) {
            (Some(interface), ..) if has_router => {
                format!("nothing says whether the traffic of {interface:?} is in or out")
            }
            (_, Some(far), _) if has_router => self.unknown_node("node", far),
            (.., Some(name)) if meaning.suits_nodes => self.unknown_node("node", name),
            (.., Some(name)) => names::unknown("link", name, self.network().links().iter().map(|link| &link.name)),
            _ if has_router => "it names no interface; the totals of a node are called sends and receives".into(),
            _ => "it names neither a router nor a link".into(),
        }
    }

    /// The arc between the near and the far end, either of which `link` may stand in for.
    fn arc(
        &self,
        ends: [Option<NodeId>; 2],
        link: Option<LinkId>,
        interface: Option<&str>,
        leaves_near: bool,
    ) -> Result<ArcId, String> {
        let network = self.network();
        let own = link.map(|link| [network.links()[link].from, network.links()[link].to]);
        let other = |end: NodeId| own.map_or(end, |[from, to]| if end == from { to } else { from });
        let [near, far] = match ends {
            [Some(near), Some(far)] => [near, far],
            [Some(near), None] => [near, other(near)],
            [None, Some(far)] => [other(far), far],
            [None, None] => own.ok_or("it names no link")?,
        };
        let [tail, head] = if leaves_near { [near, far] } else { [far, near] };
        let is_named = |own: LinkId| link.is_none_or(|link| link == own || self.ports.twins[link] == Some(own));
        let fits = |&arc: &ArcId| network.arcs()[arc].to == head && is_named(network.arcs()[arc].link);
        let mut arcs: Vec<ArcId> = network.outgoing(tail).filter(fits).collect();
        let (count, way) = (arcs.len(), if leaves_near { Way::Out } else { Way::In });
        if let Some(name) = interface.map(Name::of).filter(|_| count > 1) {
            arcs.retain(|&arc| self.ports.has_name(arc, way, &name));
        }
        let [from, to] = [tail, head].map(|node| &network.nodes()[node].name);
        match (&arcs[..], link) {
            (&[arc], _) => Ok(arc),
            _ if count > 1 => Err(format!("{count} links lead from {from:?} to {to:?}, so it needs the id of one")),
            (_, Some(link)) => {
                Err(format!("link {:?} does not lead from {from:?} to {to:?}", network.links()[link].name))
            }
            (_, None) => Err(format!("no link leads from {from:?} to {to:?}")),
        }
    }
}
