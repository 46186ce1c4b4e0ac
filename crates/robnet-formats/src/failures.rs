//! A planner's own failures: by name, or as a list in a file.

use std::path::Path;

use robnet_design::State;
use robnet_graph::{LinkId, Network};

use crate::error::{FormatError, Noted};
use crate::options::ReadOptions;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet;
use crate::{file, names};

const KINDS: [&str; 3] = ["link", "node", "risk"];

/// The column under one of these headings has the failures' own names.
const NAME_HEADINGS: [&str; 5] = ["name", "failure", "state", "scenario", "case"];

/// The state in which all of `items` are down. Each is the name of a link, a node or a shared-risk group, or says
/// which it is, as in `node:Paris`.
pub fn failure_named(network: &Network, items: &[&str]) -> Result<State, FormatError> {
    state(network, None, items).map_err(FormatError::new)
}

/// The failures in a table. Each row is one, and its cells are the items that are down together.
pub fn read_failures(path: &Path, network: &Network, options: &ReadOptions) -> Result<Noted<Vec<State>>, FormatError> {
    let read = || {
        let (context, mut notes) = (&Context::new(options)?, Vec::new());
        let Content::Sheets(sheets) = content::of(&file::load(path)?, Purpose::Network, context, &mut notes)? else {
            return Err(FormatError::new("a list of failures is a table with one failure in each row"));
        };
        let (name, rows) = sheet::failure_rows(&sheets)?;
        let is_item = |text: &&str| item(network, text).is_ok();
        let is_heading = |cell: &&str| NAME_HEADINGS.iter().any(|heading| cell.eq_ignore_ascii_case(heading));
        let header = rows.iter().enumerate().find_map(|(row, (_, cells))| {
            Some((row, cells.iter().position(|cell| is_heading(cell) && !is_item(cell))?))
        });
        let listed = |(line, cells): &(usize, Vec<&str>)| {
            let mut items = cells.clone();
            let own = header.and_then(|(_, column)| items.get_mut(column)).map(std::mem::take);
            let mut parts = Vec::new();
            for cell in items.iter().filter(|cell| !cell.is_empty()) {
                // A cell may hold several, unless the marks are part of one name.
                let marks: &[char] = if is_item(cell) { &[] } else { &[';', ',', '+'] };
                parts.extend(cell.split(marks).map(str::trim));
            }
            state(network, own.filter(|own| !own.is_empty()), &parts)
                .map_err(|cause| FormatError::at(sheet::place(name, *line), cause))
        };
        let states = rows[header.map_or(0, |(row, _)| row + 1)..].iter().map(listed).collect::<Result<Vec<_>, _>>()?;
        if states.is_empty() {
            Err(FormatError::new("it lists no failures"))
        } else {
            Ok(Noted { value: states, notes })
        }
    };
    read().map_err(|error| error.in_file(path))
}

fn state(network: &Network, name: Option<&str>, items: &[&str]) -> Result<State, String> {
    let found = items.iter().map(|text| item(network, text)).collect::<Result<Vec<_>, _>>()?;
    if found.is_empty() {
        return Err("the failure names no link, node or risk".into());
    }
    let (words, links): (Vec<String>, Vec<Vec<LinkId>>) = found.into_iter().unzip();
    Ok(State::new(name.map_or_else(|| words.join(" and "), Into::into), network, links.concat()))
}

/// What `text` is called in full, and its links.
fn item(network: &Network, text: &str) -> Result<(String, Vec<LinkId>), String> {
    let (stated, name) = match text.split_once(':') {
        Some((kind, name)) if KINDS.contains(&kind) && network.link_named(text).is_none() => (Some(kind), name.trim()),
        _ => (None, text),
    };
    let in_group: Vec<LinkId> =
        network.links().ids().filter(|&id| network.links()[id].risks.iter().any(|risk| risk == name)).collect();
    let meanings = [
        network.link_named(name).map(|link| vec![link]),
        names::node(network, name).ok().map(|node| State::links_at(network, node).collect()),
        (!in_group.is_empty()).then_some(in_group),
    ];
    let allowed = KINDS.into_iter().zip(meanings).filter(|(kind, _)| stated.is_none_or(|stated| stated == *kind));
    let mut meanings = allowed.filter_map(|(kind, links)| Some((kind, links?)));
    match (meanings.next(), meanings.next()) {
        (Some((kind, links)), None) => Ok((format!("{kind} {name}"), links)),
        (Some((one, _)), Some((other, _))) => {
            Err(format!("{name:?} is both a {one} and a {other}; write {one}:{name} or {other}:{name}"))
        }
        _ => {
            let of_links = network.links().iter().flat_map(|link| link.risks.iter().chain([&link.name]));
            let known: std::collections::BTreeSet<&String> =
                of_links.chain(network.nodes().iter().map(|node| &node.name)).collect();
            Err(names::unknown(stated.unwrap_or("link, node or risk"), name, known.into_iter()))
        }
    }
}
