//! GraphML, whose `data` elements get their names from the `key` declarations.

use std::collections::HashMap;

use super::attributed::Graph;
use super::gml::without_label;
use super::xml::{Document, Element};
use crate::error::Result;

struct Key<'a> {
    name: &'a str,
    /// `node`, `edge`, `graph` or `all`.
    domain: &'a str,
    default: Option<String>,
}

pub(super) fn read(document: &Document) -> Result<Graph> {
    let root = document.root();
    let mut keys = HashMap::new();
    let mut defaults = Vec::new();
    for element in root.children("key") {
        let id = element.attribute("id").ok_or_else(|| element.error("<key> has no id"))?;
        let (name, domain) = (element.attribute("attr.name").unwrap_or(id), element.attribute("for").unwrap_or("all"));
        let key = Key { name, domain, default: element.child("default")?.map(Element::text) };
        defaults.extend(key.default.is_some().then_some(id));
        keys.insert(id, key);
    }
    let values = |element: Element| {
        let mut values = Vec::new();
        for data in element.children("data") {
            let key = data.attribute("key").and_then(|id| keys.get(id));
            values.push((key.ok_or_else(|| data.error("<data> names no declared key"))?.name.to_owned(), data.text()));
        }
        for key in defaults.iter().map(|id| &keys[id]).filter(|key| [element.name(), "all"].contains(&key.domain)) {
            if values.iter().all(|entry| entry.0 != key.name) {
                values.push((key.name.to_owned(), key.default.clone().unwrap_or_default()));
            }
        }
        Ok(values)
    };

    let body = root.required("graph")?;
    if let Some(hyperedge) = body.children("hyperedge").next() {
        return Err(hyperedge.error("a <hyperedge> is no link; replace it by a node with edges"));
    }
    let mut graph = Graph::default();
    graph.directed = body.attribute("edgedefault") == Some("directed");
    values(body)?.iter().for_each(|(name, value)| graph.describe(name, value));
    for node in body.children("node") {
        if let Some(inner) = node.children("graph").next() {
            return Err(inner.error("a graph inside a node is not supported"));
        }
        graph.add_node(Some(node.line()), node.required_attribute("id")?, values(node)?)?;
    }
    for edge in body.children("edge") {
        let mut values = without_label(values(edge)?);
        // networkx numbers the edges of each pair from zero, which is no id.
        let id = edge.attribute("id").filter(|id| id.parse::<u64>().is_err());
        let mode =
            edge.attribute("directed").map(|flag| if matches!(flag, "true" | "1") { "directed" } else { "duplex" });
        for (name, value) in [("id", id), ("mode", mode)] {
            if let Some(value) = value.filter(|_| values.iter().all(|entry| entry.0 != name)) {
                values.push((name.into(), value.into()));
            }
        }
        graph.add_edge(
            Some(edge.line()),
            [edge.required_attribute("source")?, edge.required_attribute("target")?],
            values,
        )?;
    }
    Ok(graph)
}
