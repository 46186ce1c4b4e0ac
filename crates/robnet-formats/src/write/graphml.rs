//! A network as GraphML.

use std::fmt::Write;

use robnet_graph::{Link, LinkMode, Position};

use super::lists::{Attribute, LINK_ATTRIBUTES, ROUTER_ATTRIBUTES, text};
use crate::instance::Instance;

pub(super) fn write(instance: &Instance) -> String {
    let network = &instance.network;
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
    );
    let keys =
        ["name", "description", "source", "rate_unit", "delay_unit"].map(|name| ("graph", name, "string")).into_iter();
    let keys = keys.chain([("node", "label", "string"), ("edge", "id", "string")]);
    let keys = keys.chain(["Longitude", "Latitude", "x", "y", "capacity", "cost"].map(|name| ("node", name, "double")));
    let keys = keys.chain(ROUTER_ATTRIBUTES.map(|(name, kind, _)| ("node", name, kind)));
    let has_real_weights = network.links().iter().any(|link| link.real_weights != [None; 2]);
    let edge_key = |(name, kind, _): Attribute<Link>| {
        ("edge", name, if has_real_weights && name.ends_with("weight") { "double" } else { kind })
    };
    for (domain, name, kind) in keys.chain(LINK_ATTRIBUTES.map(edge_key)) {
        _ = writeln!(xml, "  <key id=\"{domain}_{name}\" for=\"{domain}\" attr.name=\"{name}\" attr.type=\"{kind}\"/>");
    }
    let data = |domain: &str, values: Vec<(&str, Option<String>)>| -> String {
        let element = |(name, value): (&str, Option<String>)| {
            // XML cannot hold these even as references.
            let value = value?.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "_");
            Some(format!("<data key=\"{domain}_{name}\">{}</data>", html_escape::encode_text(&value)))
        };
        values.into_iter().filter_map(element).collect()
    };
    // Readers refuse a mix of directed and undirected edges, so the mode attribute tells them apart.
    let directed = network.links().iter().all(|link| link.mode == LinkMode::Directed);
    let about = vec![
        ("name", Some(instance.name.clone())),
        ("description", instance.description.clone()),
        ("source", instance.source.clone()),
        ("rate_unit", text(instance.units.rate)),
        ("delay_unit", text(instance.units.delay)),
    ];
    _ = writeln!(xml, "  <graph edgedefault=\"{}directed\">{}", if directed { "" } else { "un" }, data("graph", about));
    for (id, node) in network.nodes().entries().filter(|&(id, _)| !network.is_group(id)) {
        let mut values =
            vec![("label", Some(node.name.clone())), ("capacity", text(node.capacity)), ("cost", text(node.cost))];
        values.extend(ROUTER_ATTRIBUTES.map(|attribute| (attribute.0, attribute.2(node))));
        match node.position {
            Some(Position::Geographic { lon, lat }) => {
                values.extend([("Longitude", text(Some(lon))), ("Latitude", text(Some(lat)))])
            }
            Some(Position::Plane { x, y }) => values.extend([("x", text(Some(x))), ("y", text(Some(y)))]),
            _ => {}
        }
        _ = writeln!(xml, "    <node id=\"n{id}\">{}</node>", data("node", values));
    }
    for link in network.links() {
        let values = std::iter::once(("id", Some(link.name.clone())))
            .chain(LINK_ATTRIBUTES.map(|attribute| (attribute.0, attribute.2(link))));
        _ = writeln!(
            xml,
            "    <edge source=\"n{}\" target=\"n{}\">{}</edge>",
            link.from,
            link.to,
            data("edge", values.collect())
        );
    }
    xml + "  </graph>\n</graphml>\n"
}
