//! The node-link JSON of networkx.

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::attributed::Graph;
use super::context::Context;
use super::fields::{ENDS, Field};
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
    #[serde(default)]
    demands: Value,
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

pub(super) fn read<'c>(text: &str, context: &'c Context, notes: &mut Vec<String>) -> Result<Graph<'c>> {
    let NodeLink { directed, graph: mut about, mut nodes, links, demands } = json::parse(text)?;
    let mut graph = Graph::new(context);
    graph.directed = directed;
    // Before version 1.10, networkx wrote the graph's values as a list of pairs.
    let pairs = about.as_array().into_iter().flatten().filter_map(|pair| Some((pair.get(0)?.as_str()?, pair.get(1)?)));
    for (name, value) in
        about.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value)).chain(pairs)
    {
        value.as_str().iter().for_each(|text| graph.describe(name, text));
    }

    let has_ids = nodes.iter().any(|node| node.contains_key("id"));
    let id = |(position, node): (usize, &mut Object)| {
        if has_ids { required(node, "id", "nodes", position) } else { Ok(position.to_string()) }
    };
    let ids = nodes.iter_mut().enumerate().map(id).collect::<Result<Vec<String>>>()?;
    let by_position = are_ends_positions(&links, &ids, about.is_array());
    if by_position && ids.iter().zip(0usize..).any(|(id, position)| *id != position.to_string()) {
        notes.push(
            "the links' ends are read as positions in the list of nodes, as networkx wrote them before version 2"
                .into(),
        );
    }
    for (node, id) in nodes.into_iter().zip(&ids) {
        graph.add_node(None, id.clone(), values(node))?;
    }
    for (position, mut edge) in links.into_iter().enumerate() {
        let mut end = |name| {
            let end = required(&mut edge, name, "links", position)?;
            Ok(end.parse().ok().filter(|_| by_position).and_then(|at: usize| ids.get(at).cloned()).unwrap_or(end))
        };
        graph.add_edge(None, [end("source")?, end("target")?], values(edge))?;
    }
    add_demands(&mut graph, about.get_mut("demands").map_or(Value::Null, Value::take), "graph.demands", context)?;
    add_demands(&mut graph, demands, "demands", context)?;
    Ok(graph)
}

/// Whether every end is a position in the list of nodes, and either the file `is_old` or some end is no id.
fn are_ends_positions(links: &[Object], ids: &[String], is_old: bool) -> bool {
    let ends = links.iter().flat_map(|link| [link.get("source"), link.get("target")]);
    let positions: Option<Vec<u64>> = ends.map(|end| end?.as_u64().filter(|&at| at < ids.len() as u64)).collect();
    let ids: HashSet<&String> = ids.iter().collect();
    positions.is_some_and(|positions| is_old || positions.iter().any(|at| !ids.contains(&at.to_string())))
}

/// The demands under `member`: a list of objects, or for each source an object from targets to volumes.
fn add_demands(graph: &mut Graph, demands: Value, member: &str, context: &Context) -> Result<()> {
    match demands {
        Value::Null => {}
        Value::Array(list) => {
            for (position, demand) in list.into_iter().enumerate() {
                let refusal = || {
                    FormatError::at(
                        format_args!("{member}[{position}]"),
                        "a demand is an object with a source, a target and a value",
                    )
                };
                let Value::Object(mut demand) = demand else { return Err(refusal()) };
                let mut end = |end: Field| {
                    let name = demand.keys().find(|name| context.field(name, ENDS) == Some(end)).cloned();
                    name.and_then(|name| demand.remove(&name)).map(text_of).ok_or_else(refusal)
                };
                graph.add_demand([end(Field::From)?, end(Field::To)?], values(demand))?;
            }
        }
        Value::Object(rows) => {
            for (from, row) in rows {
                let Value::Object(row) = row else {
                    return Err(FormatError::at(member, format_args!("{from:?} must map each target to a number")));
                };
                for (to, value) in row {
                    graph.add_demand([from.clone(), to], vec![("value".into(), text_of(value))])?;
                }
            }
        }
        _ => return Err(FormatError::at(member, "it must be a list of demands")),
    }
    Ok(())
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
