//! A planner's own failures: by name, or as a list in a file.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use robnet_design::State;
use robnet_graph::{Link, LinkId, Network, NodeId};
use unicode_normalization::UnicodeNormalization;

use crate::error::{FormatError, Noted};
use crate::names;
use crate::options::ReadOptions;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet::{self, Failure, Items, Sheet};

const KINDS: [&str; 4] = ["link", "node", "risk", "cable"];

/// What may stand between the two ends of a link.
const JOINERS: [&str; 8] = ["<->", "->", "--", "↔", "→", " to ", "–", "-"];

/// No pair of names is longer.
const LONGEST_PAIR: usize = 500;

/// Something that is down: what it is called in full, and its links.
type Item = (String, Vec<LinkId>);

/// The state in which all of `items` are down. Each is the name of a link, a node, a shared-risk group or a cable, or
/// says which it is, as in `node:Paris`. Two nodes, as in `Paris-Lyon`, stand for all links between them.
pub fn failure_named(network: &Network, items: &[&str]) -> Result<State, FormatError> {
    let found = items.iter().map(|text| item(network, text)).collect::<Result<Vec<_>, _>>();
    found.and_then(|found| state(network, None, found)).map_err(FormatError::new)
}

/// The failures in a table. The cells of a row are the items that are down together, and so are rows of one name.
pub fn read_failures(path: &Path, network: &Network, options: &ReadOptions) -> Result<Noted<Vec<State>>, FormatError> {
    let read = || {
        let (context, mut notes) = (&Context::new(options)?, Vec::new());
        let Content::Sheets(sheets) = content::of(&options.load(path)?, Purpose::Network, context, &mut notes)? else {
            return Err(FormatError::new("a list of failures is a table with one failure in each row"));
        };
        let rows = rows_of(&sheets, network, context, &mut notes)?;
        let states = states(&rows, network, &mut notes)?;
        if states.is_empty() {
            Err(FormatError::new("it lists no failures"))
        } else {
            Ok(Noted { value: states, notes })
        }
    };
    read().map_err(|error| error.in_file(path))
}

/// What each row of `sheet` takes down, by the row's place. A row that names nothing is left out.
pub(crate) fn by_row(
    sheet: &Sheet,
    network: &Network,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<HashMap<String, State>, FormatError> {
    let mut states = HashMap::new();
    for row in rows_of(std::slice::from_ref(sheet), network, &Context::new(options)?, notes)? {
        let placed = |cause| FormatError::at(&row.place, cause);
        let items = in_row(network, &row, notes).map_err(placed)?;
        if !items.is_empty() {
            states.insert(row.place.clone(), state(network, None, items).map_err(placed)?);
        }
    }
    Ok(states)
}

fn rows_of<'a>(
    sheets: &'a [Sheet],
    network: &Network,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Vec<Failure<'a>>, FormatError> {
    let is_down = |text: &str| in_cell(network, text, None).is_ok_and(|items| !items.is_empty());
    let is_near = |text: &str| names::is_near_any(text, known_names(network).into_iter());
    sheet::failure_rows(sheets, &Items { is_down: &is_down, is_near: &is_near }, context, notes)
}

fn states(rows: &[Failure], network: &Network, notes: &mut Vec<String>) -> Result<Vec<State>, FormatError> {
    let mut listed = Vec::new();
    for row in rows {
        listed.push(in_row(network, row, notes).map_err(|cause| FormatError::at(&row.place, cause))?);
    }
    // With an item per row, people write a name only where it changes.
    let is_long = listed.iter().all(|items| items.len() <= 1);
    let (mut failures, mut positions) = (Vec::<(&Failure, Vec<Item>)>::new(), HashMap::new());
    let (mut above, mut joined) = (None, None);
    for (row, items) in rows.iter().zip(listed) {
        let name = row.name.or(above.filter(|_| is_long));
        let position = name.map_or(failures.len(), |name| *positions.entry(folded(name)).or_insert(failures.len()));
        match failures.get_mut(position) {
            Some(failure) => {
                failure.1.extend(items);
                joined = joined.or(name);
            }
            None => failures.push((row, items)),
        }
        above = name;
    }
    if let Some(name) = joined {
        notes.push(format!("a failure may take several rows, as {name:?} does; their items are down together"));
    }
    let placed = |(row, items): (&Failure, _)| {
        state(network, row.name, items).map_err(|cause| FormatError::at(&row.place, cause))
    };
    failures.into_iter().map(placed).collect()
}

/// Names that differ only in case or in a final stop are one.
fn folded(name: &str) -> String {
    name.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect()
}

fn in_row(network: &Network, row: &Failure, notes: &mut Vec<String>) -> Result<Vec<Item>, String> {
    let mut items = Vec::new();
    for &(text, kind) in &row.cells {
        items.extend(in_cell(network, text, kind)?);
    }
    let named = items.len();
    for &[from, to] in &row.ends {
        let ends = between(network, node(network, from)?, node(network, to)?)?;
        // Beside a link's name, its ends only describe it.
        if items[..named]
            .iter()
            .any(|item| !item.0.starts_with("node ") && item.1.iter().any(|link| ends.1.contains(link)))
        {
            continue;
        }
        let twins = network.twins();
        if ends.1.iter().filter(|&&link| twins[link].is_none_or(|twin| link < twin)).count() > 1 {
            notes.push(format!(
                "several links join {from:?} and {to:?}, and all fail together; name one to fail it alone"
            ));
        }
        items.push(ends);
    }
    Ok(items)
}

/// The items in a cell, which are of this `kind` if they can be. It may hold several, unless it is one name.
fn in_cell(network: &Network, text: &str, kind: Option<&str>) -> Result<Vec<Item>, String> {
    let one = |text: &str| match kind.map(|kind| item(network, &format!("{kind}:{text}"))) {
        Some(Ok(found)) => Ok(found),
        _ => item(network, text),
    };
    if let Ok(found) = one(text) {
        return Ok(vec![found]);
    }
    let mut items = Vec::new();
    for part in text.split([';', ',', '+', '|', '\n']).map(str::trim).filter(|part| !part.is_empty()) {
        match one(part) {
            Ok(found) => items.push(found),
            Err(cause) => {
                let words = part.split([' ', '/', '&']).filter(|word| !matches!(*word, "" | "and"));
                items.extend(words.map(one).collect::<Result<Vec<_>, _>>().or(Err(cause))?);
            }
        }
    }
    Ok(items)
}

fn state(network: &Network, name: Option<&str>, items: Vec<Item>) -> Result<State, String> {
    if items.is_empty() {
        return Err("the failure names no link, node or risk".into());
    }
    let (words, links): (Vec<String>, Vec<Vec<LinkId>>) = items.into_iter().unzip();
    Ok(State::new(name.map_or_else(|| words.join(" and "), Into::into), network, links.concat()))
}

fn links_with(network: &Network, test: impl Fn(&Link) -> bool) -> Option<Vec<LinkId>> {
    let links: Vec<LinkId> = network.links().ids().filter(|&id| test(&network.links()[id])).collect();
    (!links.is_empty()).then_some(links)
}

/// The node called `name`, in any case if that leaves no choice.
fn node(network: &Network, name: &str) -> Result<NodeId, String> {
    let folded = name.to_lowercase();
    let mut alike = network.nodes().entries().filter(|(_, node)| node.name.to_lowercase() == folded);
    match (alike.next(), alike.next()) {
        (Some((id, _)), None) => Ok(id),
        _ => names::node(network, name),
    }
}

fn between(network: &Network, a: NodeId, b: NodeId) -> Result<Item, String> {
    let [from, to] = [a, b].map(|node| &network.nodes()[node].name);
    let links = links_with(network, |link| [(a, b), (b, a)].contains(&(link.from, link.to)));
    links.map(|links| (format!("link {from}-{to}"), links)).ok_or_else(|| format!("no link joins {from:?} and {to:?}"))
}

/// The links between the two nodes that `text` names, if it names just one pair that has any.
fn by_ends(network: &Network, text: &str) -> Option<Item> {
    if text.len() > LONGEST_PAIR {
        return None;
    }
    let pair = |(at, joiner): (usize, &str)| {
        let [a, b] = [&text[..at], &text[at + joiner.len()..]].map(|name| network.node_named(name.trim()));
        between(network, a?, b?).ok()
    };
    let found: BTreeSet<Item> = JOINERS.iter().flat_map(|joiner| text.match_indices(joiner)).filter_map(pair).collect();
    if found.len() == 1 { found.into_iter().next() } else { None }
}

fn item(network: &Network, text: &str) -> Result<Item, String> {
    let (stated, name) = match text.split_once(':') {
        Some((kind, name)) if KINDS.contains(&kind) && network.link_named(text).is_none() => (Some(kind), name.trim()),
        _ => (None, text),
    };
    let allows = |kind: &str| stated.is_none_or(|stated| stated == kind);
    let node = names::node(network, name).ok();
    let meanings = [
        network.link_named(name).map(|link| vec![link]),
        node.filter(|&node| !network.is_group(node)).map(|node| State::links_at(network, node).collect()),
        links_with(network, |link| link.risks.iter().any(|risk| risk == name)),
    ];
    let is_of_cable = |link: &Link| link.cable.as_deref() == Some(name);
    let allowed = KINDS.into_iter().zip(meanings).filter(|(kind, _)| allows(kind));
    let mut meanings = allowed.filter_map(|(kind, links)| Some((kind, links?)));
    match (meanings.next(), meanings.next()) {
        (Some((kind, links)), None) => Ok((format!("{kind} {name}"), links)),
        (Some((one, _)), Some((other, _))) => {
            Err(format!("{name:?} is both a {one} and a {other}; write {one}:{name} or {other}:{name}"))
        }
        _ if node.is_some_and(|node| network.is_group(node)) && links_with(network, is_of_cable).is_none() => {
            Err(format!("{name:?} is a group, which does not fail as one; name its routers"))
        }
        // A cable often has the name of one of its links, so it comes after them.
        _ if allows("link") || allows("cable") => links_with(network, is_of_cable)
            .map(|links| (format!("cable {name}"), links))
            .or_else(|| by_ends(network, name))
            .ok_or_else(|| unknown(network, stated, name)),
        _ => Err(unknown(network, stated, name)),
    }
}

fn known_names(network: &Network) -> BTreeSet<&String> {
    let of_links = network.links().iter().flat_map(|link| link.risks.iter().chain([&link.name]).chain(&link.cable));
    of_links.chain(network.nodes().iter().map(|node| &node.name)).collect()
}

fn unknown(network: &Network, kind: Option<&str>, name: &str) -> String {
    names::unknown(kind.unwrap_or("link, node or risk"), name, known_names(network).into_iter())
}
