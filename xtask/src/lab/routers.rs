//! FRR routers that run, each in a namespace of its own. A LAN is a bridge in another.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::net::Ipv4Addr;
use std::path::Path;

use anyhow::{Context, Result};
use robnet_graph::{IdVec, Link, LinkId, NodeId};
use serde::Deserialize;

use super::blueprint::{self, Blueprint, Protocol};
use super::namespace::{Namespace, quoted};
use super::startup;

/// The folders in which FRR writes. Each router has its own in memory.
const FOLDERS: &str = "for folder in /var/run/frr /var/tmp/frr; do
    mkdir -p $folder; mount -t tmpfs -o mode=1777 lab $folder
done";

/// Each next hop's interface and neighbour.
pub type Hops = BTreeSet<(String, NodeId)>;

/// The next hops of each router towards each other's loopback. They are empty where it has no route.
pub type Forwarding = BTreeMap<[NodeId; 2], Hops>;

/// Why no lab can run here, if none can.
pub fn obstacle() -> Option<&'static str> {
    let Ok(mut namespace) = Namespace::new() else { return Some("it needs root, to make network namespaces") };
    let needs = [
        ("for name in zebra ospfd isisd vtysh; do command -v $name; done", "it needs FRR"),
        ("command -v ip", "it needs iproute2"),
        ("ip link add type veth; ip link add type bridge", "it needs a kernel with veth and bridge"),
    ];
    needs.into_iter().find(|(script, _)| namespace.run(script).is_err()).map(|(_, reason)| reason)
}

/// A route or one of its next hops, as `ip -json` shows them.
#[derive(Deserialize)]
struct Route {
    dst: Option<String>,
    dev: Option<String>,
    gateway: Option<Ipv4Addr>,
    #[serde(default)]
    nexthops: Vec<Route>,
}

impl Route {
    fn hops(&self) -> Hops {
        let hop = |route: &Self| Some((route.dev.clone()?, startup::owner(route.gateway?)));
        self.nexthops.iter().chain([self]).filter_map(hop).collect()
    }
}

/// A network that runs until this is dropped.
pub struct Routers {
    namespaces: IdVec<NodeId, Namespace>,
    routers: Vec<NodeId>,
}

impl Routers {
    /// Wires the routers and starts them. They have yet to converge.
    pub fn start(blueprint: &Blueprint) -> Result<Self> {
        let network = &blueprint.network;
        let namespaces = network.nodes().iter().map(|_| Namespace::new()).collect::<Result<_>>()?;
        let mut lab = Self { namespaces, routers: blueprint::routers(network).collect() };
        for link in network.links() {
            let (name, peer) = (&link.name, lab.namespaces[link.to].path());
            lab.namespaces[link.from]
                .run(&format!("ip link add name {name} type veth peer name {name} netns {peer}"))?;
        }
        for (id, node) in network.nodes().entries() {
            let started = if lab.routers.contains(&id) { lab.boot(blueprint, id) } else { lab.bridge(blueprint, id) };
            started.with_context(|| node.name.clone())?;
        }
        Ok(lab)
    }

    fn bridge(&mut self, blueprint: &Blueprint, lan: NodeId) -> Result<()> {
        self.namespaces[lan].run("ip link add name lan up type bridge mcast_snooping 0")?;
        for (_, port) in startup::links_at(&blueprint.network, lan) {
            self.namespaces[lan].run(&format!("ip link set dev {} master lan up", port.name))?;
        }
        Ok(())
    }

    fn boot(&mut self, blueprint: &Blueprint, router: NodeId) -> Result<()> {
        let (network, namespace) = (&blueprint.network, &mut self.namespaces[router]);
        namespace.run(FOLDERS)?;
        // OSPF joins up to two multicast groups on each interface.
        namespace.run("echo 200 >/proc/sys/net/ipv4/igmp_max_memberships || true")?;
        namespace.run(&format!("ip link set lo up; ip address add {}/32 dev lo", startup::loopback(router)))?;
        for (id, Link { name, .. }) in startup::links_at(network, router) {
            let address = startup::address(network, id, router);
            namespace.run(&format!("ip address add {address}/24 dev {name}; ip link set dev {name} up"))?;
        }
        let daemon = blueprint.protocol.daemon();
        for (daemon, commands) in [("zebra", ""), (daemon, startup::timers(blueprint.protocol))] {
            let (name, file) = (&network.nodes()[router].name, format!("/var/run/frr/{daemon}.conf"));
            namespace.run(&format!("echo 'hostname {name}\n{commands}' >{file}; chmod a+r {file}"))?;
            namespace
                .run(&format!("{daemon} -d -P 0 -f {file} --log file:/var/run/frr/{daemon}.log >/dev/null 2>&1"))?;
        }
        self.configure(router, &startup::configuration(blueprint, router))
    }

    /// Gives `router` these commands, as `vtysh -f` does.
    pub fn configure(&mut self, router: NodeId, commands: &str) -> Result<()> {
        let file = tempfile::NamedTempFile::new()?;
        fs::write(&file, commands)?;
        self.load(router, file.path())
    }

    /// The same from a file.
    pub fn load(&mut self, router: NodeId, file: &Path) -> Result<()> {
        self.namespaces[router].run(&format!("timeout 60 vtysh -f {}", quoted(file))).map(drop)
    }

    /// What `router` answers to `command`.
    pub fn show(&mut self, router: NodeId, command: &str) -> Result<String> {
        self.namespaces[router].run(&format!("timeout 60 vtysh -c '{command}'"))
    }

    /// Fails with the end of the log, if the routing daemon of `router` has crashed.
    pub fn check(&mut self, router: NodeId, protocol: Protocol) -> Result<()> {
        let daemon = protocol.daemon();
        let script =
            format!("timeout 60 vtysh -d {daemon} -c exit || {{ tail -n 25 /var/run/frr/{daemon}.log; false; }}");
        self.namespaces[router].run(&script).map(drop)
    }

    /// Both ends lose their carrier. On a LAN, the other routers notice only that hellos are missing.
    pub fn cut(&mut self, blueprint: &Blueprint, link: LinkId) -> Result<()> {
        let link = &blueprint.network.links()[link];
        let name = &link.name;
        // isisd 8.4 can crash if a port goes down with neighbours on it, so those time out first.
        if let Some(lan) = startup::lan_of(&blueprint.network, link).filter(|_| blueprint.protocol == Protocol::Isis) {
            self.namespaces[lan].run(&format!("ip link set dev {name} nomaster"))?;
            let has_neighbour = format!("timeout 60 vtysh -c 'show isis neighbor' | grep -qw {name}");
            self.namespaces[link.from]
                .run(&format!("for _ in $(seq 60); do {has_neighbour} || break; sleep 1; done"))?;
        }
        self.namespaces[link.from].run(&format!("ip link set dev {name} down")).map(drop)
    }

    /// What the routers have installed in their kernels. A default route serves a loopback that has no route of its own.
    pub fn forwarding(&mut self) -> Result<Forwarding> {
        let mut forwarding = Forwarding::new();
        for &router in &self.routers {
            let routes: Vec<Route> = serde_json::from_str(&self.namespaces[router].run("ip -json -4 route show")?)?;
            let route_to = |prefix: &str| routes.iter().find(|route| route.dst.as_deref() == Some(prefix));
            for &sink in self.routers.iter().filter(|&&sink| sink != router) {
                let route = route_to(&startup::loopback(sink).to_string()).or_else(|| route_to("default"));
                forwarding.insert([router, sink], route.map(Route::hops).unwrap_or_default());
            }
        }
        Ok(forwarding)
    }
}
