//! The links that have some value in some column.

use std::collections::BTreeSet;

use robnet_graph::{Link, LinkId, Network, Tags};
use serde_json::Value;

use crate::draft::LinkRecord;
use crate::names;
use crate::read::fields::{Field, LINK_FIELDS, known_as, plain};

/// The links with one of the `wanted` values under `heading`, in order.
///
/// That is a tag of links, one of their fields, `node` for either end, or a tag of either end.
pub(super) fn with(network: &Network, heading: &str, wanted: &[String]) -> Result<Vec<LinkId>, String> {
    let all = values(network, heading)?;
    let is_same = |own: &String, wanted: &String| {
        own.to_lowercase() == wanted.to_lowercase() || own.parse::<f64>().is_ok_and(|own| wanted.parse() == Ok(own))
    };
    if let Some(missing) = wanted.iter().find(|wanted| !all.iter().flatten().any(|own| is_same(own, wanted))) {
        return Err(names::unknown("value", missing, BTreeSet::from_iter(all.iter().flatten()).into_iter()));
    }
    let has_one = |id: &LinkId| all[id.index()].iter().any(|own| wanted.iter().any(|wanted| is_same(own, wanted)));
    Ok(network.links().ids().filter(has_one).collect())
}

/// Each link's values under `heading`.
fn values(network: &Network, heading: &str) -> Result<Vec<Vec<String>>, String> {
    let name = plain(heading);
    // A cell may list several values, as a row of limits may.
    let tag = |tags: &Tags| -> Vec<String> {
        let cells = tags.iter().filter(|entry| plain(entry.0) == name).map(|entry| entry.1);
        cells.flat_map(|cell| cell.split([',', ';'])).map(|value| value.trim().into()).collect()
    };
    let ends = |link: &Link| [link.from, link.to].map(|node| &network.nodes()[node]);
    let field = known_as(if name == "links" { "link" } else { &name }, LINK_FIELDS).map(|found| found.0);
    type Source<'a> = &'a dyn Fn(&Link) -> Vec<String>;
    let sources: [Source; 4] = [
        &|link| tag(&link.tags),
        &|link| field.map_or_else(Vec::new, |field| of_field(network, link, field)),
        &|link| ends(link).iter().flat_map(|node| tag(&node.tags)).collect(),
        &|link| match &*name {
            "node" | "nodes" | "router" | "routers" => ends(link).map(|node| node.name.clone()).into(),
            _ => Vec::new(),
        },
    ];
    let mut found = sources.into_iter().map(|source| Vec::from_iter(network.links().iter().map(source)));
    found.find(|all| all.iter().any(|own| !own.is_empty())).ok_or_else(|| {
        let of_nodes = network.nodes().iter().map(|node| &node.tags);
        let tags = network.links().iter().map(|link| &link.tags).chain(of_nodes).flat_map(Tags::keys);
        let unknown = names::unknown("column of the links", heading, BTreeSet::from_iter(tags).into_iter());
        format!("{unknown}; leave it out with --ignore-column {heading:?}")
    })
}

fn of_field(network: &Network, link: &Link, field: Field) -> Vec<String> {
    let member = match field {
        // The way back of a link that an upgrade has split is still that link.
        Field::Id | Field::Circuit => {
            return [&link.name, link.name.trim_end_matches('\'')]
                .into_iter()
                .chain(link.cable.as_deref())
                .map(Into::into)
                .collect();
        }
        Field::Metric => Field::Weight.name(),
        _ => field.name(),
    };
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    match &serde_json::to_value(LinkRecord::of(network, link)).unwrap_or_default()[member] {
        Value::Null => Vec::new(),
        Value::Array(values) => values.iter().map(text).collect(),
        value => vec![text(value)],
    }
}
