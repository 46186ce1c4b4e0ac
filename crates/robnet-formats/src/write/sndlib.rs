//! An instance in SNDlib's native text.

use std::fmt::Write;

use robnet_graph::{NodeKind, Position};

use super::text::words;
use crate::instance::Instance;

pub(super) fn write(instance: &Instance) -> String {
    let Instance { network, demands, .. } = instance;
    let is_plain = |c: char| !c.is_whitespace() && !c.is_control() && !"()#?".contains(c);
    let nodes = words(network.nodes().iter().map(|node| node.name.as_str()), is_plain);
    let links = words(network.links().iter().map(|link| link.name.as_str()), is_plain);
    let ids = words(demands.iter().map(|demand| demand.name.as_str()), is_plain);
    let mut text = String::from("?SNDlib native format; type: network; version: 1.0\n\n");
    if let Some(unit) = instance.units.rate {
        _ = writeln!(text, "META (\n  unit = {}\n)\n", unit.to_string().to_uppercase().replace("/S", "PERSEC"));
    }
    text += "NODES (\n";
    for (id, node) in nodes.iter().zip(network.nodes()).filter(|entry| entry.1.kind != NodeKind::Group) {
        _ = match node.position {
            Some(Position::Geographic { lon: x, lat: y } | Position::Plane { x, y }) => {
                writeln!(text, "  {id} ( {x} {y} )")
            }
            _ => writeln!(text, "  {id}"),
        };
    }
    text += ")\n\nLINKS (\n";
    for (id, link) in links.iter().zip(network.links()) {
        // A module of one unit carries the cost, and would stand for the capacity if none is installed.
        let is_plain = !link.modules.is_empty() || (link.cost == 1.0 && link.capacity.is_none());
        let mut modules = if is_plain { String::new() } else { format!("1 {} ", link.cost) };
        link.modules.iter().for_each(|module| _ = write!(modules, "{} {} ", module.capacity, module.cost));
        let (from, to) = (&nodes[link.from.index()], &nodes[link.to.index()]);
        _ = writeln!(text, "  {id} ( {from} {to} ) {} 0 0 {} ( {modules})", link.installed(), link.setup_cost);
    }
    text += ")\n\nDEMANDS (\n";
    for (id, demand) in ids.iter().zip(demands.iter()) {
        let hops = demand.max_hops.map_or_else(|| "UNLIMITED".into(), |hops| hops.to_string());
        _ = writeln!(
            text,
            "  {id} ( {} {} ) 1 {} {hops}",
            nodes[demand.from.index()],
            nodes[demand.to.index()],
            demand.value
        );
    }
    text += ")\n\nADMISSIBLE_PATHS (\n";
    for (id, paths) in ids.iter().zip(demands.iter()).filter_map(|(id, demand)| Some((id, demand.paths.as_ref()?))) {
        _ = writeln!(text, "  {id} (");
        for (number, path) in paths.iter().enumerate() {
            let crossed: Vec<&str> =
                path.arcs().iter().map(|&arc| links[network.arcs()[arc].link.index()].as_str()).collect();
            _ = writeln!(text, "    P_{number} ( {} )", crossed.join(" "));
        }
        text += "  )\n";
    }
    text + ")\n"
}
