//! What a record says about forwarding: areas and levels, LANs, overloaded routers, groups, backups and tunnels.

use std::collections::HashMap;

use super::context::Context;
use super::fields::Field;
use super::headings::{has_any, words};
use super::spellings::{self, is_blank};
use super::values::Values;
use crate::account::Topic;
use crate::draft::{Draft, Level, LinkRecord, NodeRecord};
use crate::error::FormatError;
use crate::risks;

/// The value of `field`, which must be `expected` unless it is blank.
fn parsed<T>(
    values: &impl Values,
    field: Field,
    parse: fn(&str) -> Option<T>,
    expected: &str,
) -> Result<Option<T>, String> {
    let text = values.text(field).filter(|text| !is_blank(text));
    text.map(|text| parse(text).ok_or_else(|| format!("{field} must be {expected}, but is {text:?}"))).transpose()
}

fn area(values: &impl Values) -> Result<Option<u32>, String> {
    parsed(values, Field::Area, spellings::area, "a number, or dotted as in 0.0.0.1")
}

pub(super) fn read_node(values: &impl Values, node: &mut NodeRecord) -> Result<(), String> {
    let says_lan = |text: &str| spellings::is_lan(text) || spellings::flag(text) == Some(true);
    node.lan = values.all(Field::Lan).iter().any(|given| says_lan(given.text));
    node.overloaded = parsed(values, Field::Overloaded, spellings::flag, "yes or no")?.unwrap_or(false);
    // A sheet's columns are often filled to the bottom, through the rows of LANs too.
    if !node.lan {
        node.groups = values.all(Field::Groups).iter().flat_map(|given| risks::split(given.text)).collect();
        node.area = area(values)?;
        node.max_paths = parsed(values, Field::MaxPaths, spellings::count, "a whole number")?;
    }
    Ok(())
}

/// `link` already has its weights.
pub(super) fn read_link(values: &impl Values, link: &mut LinkRecord) -> Result<(), String> {
    link.area = area(values)?;
    link.level = parsed(values, Field::Level, spellings::level, "L1, L2 or L1L2")?;
    let cells = values.all(Field::Level1Weights);
    let texts = cells.iter().filter(|given| !is_blank(given.text)).flat_map(|given| given.text.split([';', ',', '/']));
    let weights: Option<Vec<u32>> = texts.map(|text| spellings::count(text.trim_matches(['[', ']', ' ']))).collect();
    let weights = match weights.as_deref() {
        Some([]) => return Ok(()),
        Some(&[both]) => [both, both],
        Some(&[there, back]) => [there, back],
        _ => return Err(format!("level_1_weights must be one or two whole numbers, but is {:?}", cells[0].text)),
    };
    match link.level {
        Some(Level::Both) => link.level_1_weights = Some(weights),
        Some(Level::One) => {
            link.weight = Some(weights[0].into());
            link.reverse_weight = (weights[0] != weights[1]).then_some(weights[1].into());
        }
        _ => {}
    }
    Ok(())
}

/// A demand's backups for its source and its sink.
pub(super) fn backups(values: &impl Values) -> [Option<String>; 2] {
    [Field::BackupFrom, Field::BackupTo].map(|field| values.text(field).filter(|text| !is_blank(text)).map(Into::into))
}

/// A demand's tunnels, those of a standby column last.
pub(super) fn tunnels(values: &impl Values) -> Vec<Vec<String>> {
    let mut cells = values.all(Field::Tunnels);
    cells.sort_by_key(|given| has_any(&words(given.heading), "standby secondary backup"));
    cells.iter().flat_map(|given| spellings::tunnels(given.text)).collect()
}

/// Spells each group in one way, and keeps two protocols apart.
pub(super) fn finish(draft: &mut Draft, context: &Context, notes: &mut Vec<String>) {
    let (mut spellings, mut respelt) = (HashMap::new(), None);
    for group in draft.nodes.iter_mut().flat_map(|node| &mut node.groups) {
        let first = spellings.entry(group.to_lowercase()).or_insert_with(|| group.clone());
        if first != group {
            respelt.get_or_insert_with(|| format!("{first:?} and {group:?}"));
            group.clone_from(first);
        }
    }
    notes.extend(respelt.map(|names| format!("names that differ only in case, as {names} do, are one group")));

    if draft.links.iter().any(|link| link.area.is_some()) && draft.links.iter().any(|link| link.level.is_some()) {
        let cause = "the links have OSPF areas and levels of IS-IS; leave one of the two out with --ignore-column";
        context.doubt(Topic::Forwarding, FormatError::new(cause));
        for link in &mut draft.links {
            link.area = None;
            link.level = None;
            link.level_1_weights = None;
        }
        for node in &mut draft.nodes {
            node.area = None;
        }
    }
}
