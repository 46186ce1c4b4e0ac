//! The node-link JSON of networkx.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::attributed::Graph;
use super::gml::without_label;
use crate::error::{FormatError, Result};
use crate::{json, limits};

type Object = Map<String, Value>;

#[derive(Deserialize)]
#[serde(expecting = "a node-link graph")]
struct NodeLink {
    #[serde(default)]
    directed: bool,
    #[serde(default)]
    graph: Value,
    #[serde(deserialize_with = "limits::nodes")]
    nodes: Vec<Object>,
    #[serde(alias = "edges", deserialize_with = "limits::links")]
    links: Vec<Object>,
}

/// Whether a JSON object without a `format` is such a graph, and not an instance that lacks its own.
pub(super) fn recognises(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Edge {
        target: Option<serde::de::IgnoredAny>,
    }
    #[derive(Deserialize)]
    struct Head {
        directed: Option<serde::de::IgnoredAny>,
        #[serde(default, alias = "edges")]
        links: Vec<Edge>,
    }
    json::parse::<Head>(text)
        .is_ok_and(|head| head.directed.is_some() || head.links.iter().any(|edge| edge.target.is_some()))
}

pub(super) fn read(text: &str) -> Result<Graph> {
    let file: NodeLink = json::parse(text)?;
    let mut graph = Graph::default();
    graph.directed = file.directed;
    for (name, value) in file.graph.as_object().into_iter().flatten() {
        value.as_str().iter().for_each(|text| graph.describe(name, text));
    }
    for (from, row) in file.graph.get("demands").and_then(Value::as_object).into_iter().flatten() {
        let refusal = || FormatError::at("graph.demands", format_args!("{from:?} must map each target to a number"));
        for (to, value) in row.as_object().ok_or_else(refusal)? {
            graph.demands.push((from.clone(), to.clone(), value.as_f64().ok_or_else(refusal)?));
        }
    }
    let pair = |node: &Object| match node.get("pos")?.as_array()?.as_slice() {
        [x, y] => x.as_f64().zip(y.as_f64()),
        _ => None,
    };
    let in_degrees = file.nodes.iter().filter_map(pair).all(|(x, y)| x.abs() <= 180.0 && y.abs() <= 90.0);
    for (position, mut node) in file.nodes.into_iter().enumerate() {
        if let Some((x, y)) = pair(&node) {
            let names = if in_degrees { ["lon", "lat"] } else { ["x", "y"] };
            node.remove("pos");
            names.into_iter().zip([x, y]).for_each(|(name, value)| _ = node.entry(name).or_insert(value.into()));
        }
        graph.add_node(None, required(&mut node, "id", "nodes", position)?, values(node))?;
    }
    for (position, mut edge) in file.links.into_iter().enumerate() {
        let ends =
            [required(&mut edge, "source", "links", position)?, required(&mut edge, "target", "links", position)?];
        graph.add_edge(None, ends, without_label(values(edge)))?;
    }
    Ok(graph)
}

fn text_of(value: Value) -> String {
    match value {
        Value::String(text) => text,
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

fn required(object: &mut Object, name: &str, list: &str, position: usize) -> Result<String> {
    let missing = || FormatError::at(format_args!("{list}[{position}]"), format_args!("it has no {name:?}"));
    object.remove(name).map(text_of).ok_or_else(missing)
}

fn values(object: Object) -> Vec<(String, String)> {
    object.into_iter().map(|(name, value)| (name, text_of(value))).collect()
}
