//! The topology that containerlab exports as JSON: nodes by their names, and links by the ports at their ends.

use serde::Deserialize;
use serde::de::IgnoredAny;
use std::collections::BTreeMap;

use super::attributed::Graph;
use super::context::Context;
use crate::error::Result;
use crate::{json, limits};

#[derive(Deserialize)]
struct Lab {
    #[serde(default)]
    name: String,
    nodes: BTreeMap<String, IgnoredAny>,
    #[serde(deserialize_with = "limits::links")]
    links: Vec<Link>,
}

/// Later versions keep the ends in a member of their own.
#[derive(Deserialize)]
#[serde(untagged, expecting = "a link has the ends a and z, each with its node")]
enum Link {
    Plain(Ends),
    Nested { endpoints: Ends },
}

#[derive(Deserialize)]
struct Ends {
    a: End,
    z: End,
}

#[derive(Deserialize)]
struct End {
    node: String,
    #[serde(default)]
    interface: String,
}

pub(super) fn recognises(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Head {
        #[serde(rename = "type")]
        kind: String,
    }
    json::parse::<Head>(text).is_ok_and(|head| head.kind == "clab")
}

pub(super) fn read<'c>(text: &str, context: &'c Context) -> Result<Graph<'c>> {
    let Lab { name, nodes, links } = json::parse(text)?;
    let mut graph = Graph::new(context);
    graph.describe("name", &name);
    for id in nodes.into_keys() {
        graph.add_node(None, id, Vec::new())?;
    }
    for Link::Plain(Ends { a, z }) | Link::Nested { endpoints: Ends { a, z } } in links {
        let ports = vec![("from_interface".into(), a.interface), ("to_interface".into(), z.interface)];
        graph.add_edge(None, [a.node, z.node], ports)?;
    }
    Ok(graph)
}
