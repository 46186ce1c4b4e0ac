//! GraphML, whose `data` elements get their names from the `key` declarations.

use std::collections::{HashMap, HashSet};

use super::attributed::{Attributes, Graph, with_captioned_capacity};
use super::context::Context;
use super::fields::Field;
use super::xml::{Document, Element};
use crate::error::Result;

struct Key<'a> {
    name: &'a str,
    /// `node`, `edge`, `graph` or `all`.
    domain: &'a str,
    default: Option<String>,
}

pub(super) fn read<'c>(document: &Document, context: &'c Context) -> Result<Graph<'c>> {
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
    let mut graph = Graph::new(context);
    graph.directed = body.attribute("edgedefault") == Some("directed");
    values(body)?.iter().for_each(|(name, value)| graph.describe(name, value));
    for node in body.children("node") {
        if let Some(inner) = node.children("graph").next() {
            return Err(inner.error("a graph inside a node is not supported"));
        }
        graph.add_node(Some(node.line()), node.required_attribute("id")?, with_drawn_node(values(node)?, node))?;
    }
    let are_keys = ids_are_keys(root, body, context);
    for edge in body.children("edge") {
        let caption = edge.descendant("EdgeLabel").map(Element::text);
        let mut values = with_captioned_capacity(values(edge)?, caption.as_deref(), context);
        let id = edge.attribute("id").filter(|id| are_keys || id.parse::<u64>().is_err());
        let mode =
            edge.attribute("directed").map(|flag| if matches!(flag, "true" | "1") { "directed" } else { "duplex" });
        for (name, value) in [(if are_keys { "key" } else { "id" }, id), ("mode", mode)] {
            if let Some(value) = value.filter(|_| values.iter().all(|entry| entry.0 != name)) {
                values.push((name.into(), value.into()));
            }
        }
        let (line, ends) =
            (Some(edge.line()), [edge.required_attribute("source")?, edge.required_attribute("target")?]);
        match edge.descendant("Arrows").filter(|_| graph.directed) {
            Some(arrows) => {
                let arrows = ["source", "target"].map(|end| arrows.attribute(end).is_some_and(|shape| shape != "none"));
                graph.add_drawn_edge(line, ends, arrows, values)?;
            }
            None => graph.add_edge(line, ends, values)?,
        }
    }
    Ok(graph)
}

/// Whether the edges' ids only tell apart the edges of one pair of nodes, as networkx writes a multigraph's keys.
///
/// They mostly repeat from pair to pair. Where they happen not to, only the manner of the file shows it.
fn ids_are_keys(root: Element, body: Element, context: &Context) -> bool {
    let ids: Vec<&str> = body.children("edge").filter_map(|edge| edge.attribute("id")).collect();
    if ids.iter().collect::<HashSet<_>>().len() < ids.len() {
        return true;
    }
    let is_number = |text: &str| text.parse::<u32>().is_ok();
    let is_numbered = |key: Element| key.attribute("id").and_then(|id| id.strip_prefix('d')).is_some_and(is_number);
    let names_links = |key: Element| {
        key.attribute("for") == Some("edge")
            && key
                .attribute("attr.name")
                .is_some_and(|name| context.field(name, &[Field::Id]).is_some() && name != "label")
    };
    let is_of_networkx = body.attribute("id").is_none() && root.children("key").all(is_numbered);
    if !is_of_networkx || ids.len() < body.children("edge").count() || root.children("key").any(names_links) {
        return false;
    }
    let numbers: Vec<usize> = ids.iter().filter_map(|id| id.parse().ok()).collect();
    if numbers.is_empty() {
        // Words that are all different also make good names, so they stay ids.
        if !ids.iter().all(|id| id.strip_prefix('e').is_some_and(is_number)) {
            context.record_keys();
        }
        return false;
    }
    // Other programs count the edges through.
    let is_counted = numbers.len() > 2 && numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    !is_counted
}

/// With the label and the position that yEd keeps in its own elements, unless the node has others.
fn with_drawn_node(mut values: Attributes, node: Element) -> Attributes {
    let label = node.descendant("NodeLabel").map(|label| label.text().split_whitespace().collect::<Vec<_>>().join(" "));
    let place = |axis| Some(node.descendant("Geometry")?.attribute(axis)?.to_owned());
    for (name, value) in [("label", label), ("x", place("x")), ("y", place("y"))] {
        if values.iter().all(|entry| !entry.0.eq_ignore_ascii_case(name) || entry.1.is_empty()) {
            values.extend(value.map(|value| (name.into(), value)));
        }
    }
    values
}
