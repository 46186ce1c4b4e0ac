//! What a written file fails to hold, found by reading it back.

use serde::Serialize;
use serde_json::Value;

use crate::error::{FormatError, Result};
use crate::instance::demands_of;
use crate::load::demands_apart;
use crate::read::context::Context;
use crate::{Instance, ReadOptions};

/// What a file is meant to hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Whole,
    /// The links, whose ends are the nodes.
    Links,
    Demands,
}

pub(super) fn notes(instance: &Instance, holds: Holds, bytes: &[u8]) -> Result<Vec<String>> {
    let options = ReadOptions { restrict: true, ..ReadOptions::new() };
    let read = match holds {
        Holds::Demands => demands_apart(bytes, &instance.network, &Context::new(&options)?, &mut Vec::new())
            .and_then(|draft| demands_of(&draft, &instance.network))
            .map(|demands| Instance { demands, uncertainty: None, ..instance.clone() }),
        _ => Instance::parse(bytes, &options).map(|read| read.value),
    };
    let read =
        read.map_err(|error| FormatError::new(format_args!("this format cannot hold the instance: {}", error.cause)))?;
    let (given, mut kept) = (instance.to_draft(), read.to_draft());
    if holds == Holds::Links {
        // A list of links has its nodes in another order.
        kept.nodes.sort_by_key(|node| instance.network.node_named(&node.id).map_or(usize::MAX, |id| id.index()));
    }

    let mut lost = Vec::new();
    let renamed =
        given.nodes.iter().zip(&kept.nodes).any(|(a, b)| a.id != b.id) && given.nodes.len() == kept.nodes.len();
    let ends: &[&str] = if renamed { &["from", "to"] } else { &[] };
    if holds == Holds::Links && given.nodes.len() > kept.nodes.len() {
        lost.push(format!("{} nodes without links", given.nodes.len() - kept.nodes.len()));
        let linked = given.nodes.iter().filter(|node| read.network.node_named(&node.id).is_some());
        lost.extend(differences("nodes", &linked.collect::<Vec<_>>(), &kept.nodes, &[]));
    } else {
        lost.extend(differences("nodes", &given.nodes, &kept.nodes, &[]));
    }
    lost.extend(differences("links", &given.links, &kept.links, ends));
    lost.extend(differences("demands", &given.demands, &kept.demands, ends));
    let whole = [
        ("the traffic set", instance.uncertainty != read.uncertainty),
        ("the limits", instance.limits.len() != read.limits.len()),
        ("the units", instance.units != read.units),
        ("the number of periods", given.periods != kept.periods),
        ("the description", given.description != kept.description),
        ("the source", given.source != kept.source),
        ("the network", holds == Holds::Demands),
    ];
    lost.extend(whole.iter().filter(|entry| entry.1).map(|entry| entry.0.to_owned()));
    Ok(lost.into_iter().map(|what| format!("the file cannot hold {what}")).collect())
}

/// Each field that some of the `given` records have otherwise than the `kept` ones, unless it is `excused`.
fn differences(kind: &str, given: &[impl Serialize], kept: &[impl Serialize], excused: &[&str]) -> Vec<String> {
    if kept.len() != given.len() {
        return vec![format!("the {} {kind}", given.len())];
    }
    let mut counts = std::collections::BTreeMap::<String, usize>::new();
    for (given, kept) in given.iter().zip(kept) {
        let [given, kept] =
            [serde_json::to_value(given), serde_json::to_value(kept)].map(|value| value.unwrap_or(Value::Null));
        let fields = [&given, &kept].into_iter().filter_map(Value::as_object).flat_map(|object| object.keys());
        // SNDlib states a cost as a module, which loses nothing.
        let fields: std::collections::BTreeSet<&String> =
            fields.filter(|&field| field != "modules" || !given[field].is_null()).collect();
        for field in
            fields.into_iter().filter(|&field| given[field] != kept[field] && !excused.contains(&field.as_str()))
        {
            *counts.entry(field.clone()).or_default() += 1;
        }
    }
    counts.into_iter().map(|(field, count)| format!("the {field:?} of {count} of the {kind} as it is")).collect()
}
