//! Instances in other tools' formats.

use std::fmt::Write;
use std::path::Path;

use robnet_graph::{Link, LinkMode, Position};

use super::{cell, losses, table, words};
use crate::{FormatError, Instance, Noted};

/// A way to write an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstanceFormat {
    /// robnet's own, which holds everything.
    Json,
    /// SNDlib's native text.
    Sndlib,
    /// GraphML, without demands.
    Graphml,
    /// A list of the links in CSV.
    Links,
    /// A list of the demands in CSV.
    Demands,
}

/// A name, a GraphML type, and how to get the value.
type Attribute<T> = (&'static str, &'static str, fn(&T) -> Option<String>);

const LINK_ATTRIBUTES: [Attribute<Link>; 11] = [
    ("mode", "string", |link| Some(mode(link.mode).into())),
    ("capacity", "double", |link| text(link.capacity)),
    ("cost", "double", |link| text(Some(link.cost))),
    ("delay", "double", |link| text(link.delay)),
    ("risks", "string", |link| (!link.risks.is_empty()).then(|| crate::risks::join(&link.risks))),
    ("weight", "long", |link| text(link.weights()[0])),
    ("reverse_weight", "long", |link| text(link.weights()[1])),
    ("since", "long", |link| text((link.since > 1).then_some(link.since))),
    ("until", "long", |link| text(link.until)),
    ("install", "double", |link| text((link.install > 0.0).then_some(link.install))),
    ("uninstall", "double", |link| text((link.uninstall > 0.0).then_some(link.uninstall))),
];

fn text(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

fn mode(mode: LinkMode) -> &'static str {
    match mode {
        LinkMode::Directed => "directed",
        LinkMode::Shared => "shared",
        _ => "duplex",
    }
}

impl InstanceFormat {
    /// The format of a file that ends in `.json`, `.txt` or `.sndlib`, `.graphml`, or `.csv`, which is for links.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "json" => Some(Self::Json),
            "txt" | "sndlib" => Some(Self::Sndlib),
            "graphml" => Some(Self::Graphml),
            "csv" => Some(Self::Links),
            _ => None,
        }
    }

    /// The text of the file, with a note on each thing that it cannot hold. Those are found by reading the text back.
    pub fn write(self, instance: &Instance) -> Result<Noted<String>, FormatError> {
        let value = match self {
            Self::Json => return Ok(Noted { value: instance.to_json(), notes: Vec::new() }),
            Self::Sndlib => sndlib(instance),
            Self::Graphml => graphml(instance),
            Self::Links => links(instance),
            Self::Demands if instance.demands.is_empty() => return Err(FormatError::new("it lists no demands")),
            Self::Demands => demands(instance),
        };
        Ok(Noted { notes: losses::notes(instance, self, &value)?, value })
    }
}

/// A list of the `items`, each with its id and ends, and those attributes that any has.
fn list<T>(items: &[T], names: impl Fn(&T) -> [String; 3], attributes: &[Attribute<T>]) -> String {
    let used: Vec<_> =
        attributes.iter().filter(|attribute| items.iter().any(|item| attribute.2(item).is_some())).collect();
    let header =
        ["id", "from", "to"].into_iter().chain(used.iter().map(|attribute| attribute.0)).map(String::from).collect();
    let row = |item| {
        names(item)
            .map(|name| cell(&name))
            .into_iter()
            .chain(used.iter().map(|attribute| cell(&attribute.2(item).unwrap_or_default())))
            .collect()
    };
    table(std::iter::once(header).chain(items.iter().map(row)))
}

fn links(instance: &Instance) -> String {
    let nodes = instance.network.nodes();
    let names = |link: &Link| [link.name.clone(), nodes[link.from].name.clone(), nodes[link.to].name.clone()];
    list(instance.network.links().as_slice(), names, &LINK_ATTRIBUTES)
}

fn demands(instance: &Instance) -> String {
    let nodes = instance.network.nodes();
    let attributes: [Attribute<robnet_graph::Demand>; 4] = [
        ("value", "double", |demand| text(Some(demand.value))),
        ("deviation", "double", |demand| text(demand.deviation)),
        ("max_delay", "double", |demand| text(demand.max_delay)),
        ("max_hops", "long", |demand| text(demand.max_hops)),
    ];
    let names = |demand: &robnet_graph::Demand| {
        [demand.name.clone(), nodes[demand.from].name.clone(), nodes[demand.to].name.clone()]
    };
    list(instance.demands.as_slice(), names, &attributes)
}

fn graphml(instance: &Instance) -> String {
    let network = &instance.network;
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
    );
    let keys = ["name", "description", "source"].map(|name| ("graph", name, "string")).into_iter();
    let keys = keys.chain([("node", "label", "string"), ("edge", "id", "string")]);
    let keys = keys.chain(["Longitude", "Latitude", "x", "y", "capacity", "cost"].map(|name| ("node", name, "double")));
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
    ];
    _ = writeln!(xml, "  <graph edgedefault=\"{}directed\">{}", if directed { "" } else { "un" }, data("graph", about));
    for (id, node) in network.nodes().entries() {
        let mut values =
            vec![("label", Some(node.name.clone())), ("capacity", text(node.capacity)), ("cost", text(node.cost))];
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

fn sndlib(instance: &Instance) -> String {
    let Instance { network, demands, .. } = instance;
    let is_plain = |c: char| !c.is_whitespace() && !c.is_control() && !"()#?".contains(c);
    let nodes = words(network.nodes().iter().map(|node| node.name.as_str()), is_plain);
    let links = words(network.links().iter().map(|link| link.name.as_str()), is_plain);
    let ids = words(demands.iter().map(|demand| demand.name.as_str()), is_plain);
    let mut text = String::from("?SNDlib native format; type: network; version: 1.0\n\nNODES (\n");
    for (id, node) in nodes.iter().zip(network.nodes()) {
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
        let module =
            if link.cost == 1.0 && link.capacity.is_none() { String::new() } else { format!("1 {} ", link.cost) };
        let (from, to, installed) = (&nodes[link.from.index()], &nodes[link.to.index()], link.capacity.unwrap_or(0.0));
        _ = writeln!(text, "  {id} ( {from} {to} ) {installed} 0 0 0 ( {module})");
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
