//! An instance without some of its links, or without its counters.

use anyhow::{Result, ensure};
use robnet_design::{State, Uncertainty};
use robnet_formats::Instance;
use robnet_graph::{Demand, Demands, IdVec, LinkId, Network, Path};

/// Takes the links of `down` out of `instance`, and with them each path and tunnel that crosses one.
pub fn remove_links(instance: &mut Instance, down: &State) -> Result<()> {
    ensure!(
        !matches!(instance.uncertainty, Some(Uncertainty::Counters(_))),
        "the file's set of counters needs every link, so this command cannot take {} out",
        down.name
    );
    let (old, mut network) = (&instance.network, Network::new());
    for node in old.nodes() {
        network.add_node(node.clone())?;
    }
    let mut ids = IdVec::<LinkId, Option<LinkId>>::default();
    for (id, link) in old.links().entries() {
        ids.push((!down.holds(id)).then(|| network.add_link(link.clone())).transpose()?);
    }
    let moved_path = |path: &Path| {
        let arcs = path.arcs().iter().map(|&arc| old.arcs()[arc]);
        arcs.map(|arc| network.arc_leaving(ids[arc.link]?, arc.from)).collect::<Option<_>>().map(Path::new)
    };
    let moved = |demand: &Demand| {
        let mut demand = demand.clone();
        demand.paths = demand.paths.map(|paths| paths.iter().filter_map(moved_path).collect());
        demand.links = demand.links.map(|links| links.iter().filter_map(|&link| ids[link]).collect());
        demand.tunnels = demand.tunnels.iter().filter_map(moved_path).collect();
        demand
    };
    instance.demands = Demands::from_list(&network, instance.demands.iter().map(moved))?;
    instance.network = network;
    Ok(())
}

pub fn remove_counters(instance: &mut Instance) -> Result<()> {
    let mut network = Network::new();
    for mut node in instance.network.nodes().iter().cloned() {
        node.sends = None;
        node.receives = None;
        network.add_node(node)?;
    }
    for mut link in instance.network.links().iter().cloned() {
        link.loads = [None; 2];
        network.add_link(link)?;
    }
    instance.network = network;
    Ok(())
}
