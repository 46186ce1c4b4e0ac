//! Tables that lack a header or some labels. Each gets the ones that it lacks, and a note says so.

use std::collections::HashSet;

use robnet_graph::{NodeId, NodeKind};

use super::cells::{Cell, PREAMBLE, Row, Sheet};
use super::known::Known;
use super::numbers::is_number;
use crate::error::Result;
use crate::read::context::Context;
use crate::read::fields::{DEMAND_FIELDS, LINK_FIELDS};

/// The most nodes that a note lists.
const LISTED: usize = 4;

/// The rows of `sheet` without its titles and comments.
fn body(sheet: &Sheet) -> impl Iterator<Item = Row<'_>> + Clone {
    sheet.rows().filter(|row| !row.is_hashed).skip_while(|row| row.filled().count() == 1)
}

/// The width of the rows of the body, if all have the same.
fn width_of<'a>(mut rows: impl Iterator<Item = Row<'a>>) -> Option<usize> {
    let first = rows.next()?.width;
    rows.all(|row| row.width == first).then_some(first)
}

fn with_header<'a>(sheet: &'a Sheet, headings: Vec<String>, notes: &mut Vec<String>) -> Result<Option<Sheet>> {
    notes.push(format!("it has no header, so its columns are read as {} (see --column)", headings.join(", ")));
    sheet.rebuilt(&headings, body(sheet).map(|row: Row<'a>| (row.line, row.cells()))).map(Some)
}

/// A list of links: two ends, and perhaps a capacity.
pub(super) fn links(sheet: &Sheet, context: &Context, notes: &mut Vec<String>) -> Result<Option<Sheet>> {
    let (Some(first), Some(width)) = (body(sheet).next(), body(sheet).map(|row| row.width).max()) else {
        return Ok(None);
    };
    // A header in words that robnet does not know has ends that no other link has.
    let is_joined =
        || body(sheet).skip(1).flat_map(Row::texts).any(|text| [first.text(0), first.text(1)].contains(&text));
    let is_plain = match width_of(body(sheet)) {
        Some(2) => is_joined(),
        Some(3) => body(sheet).all(|row| is_number(row.text(2))),
        _ => false,
    };
    if !is_plain && !context.has_numbered(LINK_FIELDS) {
        return Ok(None);
    }
    let usual = ["from", "to", if width == 3 { "capacity" } else { "?" }].into_iter().chain(std::iter::repeat("?"));
    with_header(sheet, context.headings(&usual.take(width).collect::<Vec<_>>(), LINK_FIELDS), notes)
}

/// Traffic that is only numbers: one square matrix, or a whole matrix in each row, perhaps after its time.
pub(super) fn numbers(sheet: &Sheet, known: &Known, notes: &mut Vec<String>) -> Result<Option<Sheet>> {
    let nodes = node_order(known);
    let count = nodes.len();
    let is_numeric = |skipped: usize| body(sheet).take(PREAMBLE).all(|row| row.texts().skip(skipped).all(is_number));
    let Some(width) = body(sheet).next().map(|row| row.width) else { return Ok(None) };
    let flat = [(count * count, true), (count * count.saturating_sub(1), false)].into_iter().filter(|_| count > 2);
    let flat = flat
        .flat_map(|shape| [(shape, 0), (shape, 1)])
        .find(|&((cells, _), labels)| width == cells + labels && is_numeric(labels));
    let is_square = width == count && is_numeric(0) && body(sheet).count() == count;
    if (flat.is_none() && !is_square) || width_of(body(sheet)).is_none() {
        return Ok(None);
    }
    let name = |node: NodeId| known.network.nodes()[node].name.as_str();
    let order = nodes.iter().take(LISTED).map(|&node| format!("{:?}", name(node))).collect::<Vec<_>>().join(", ");
    let order = format!("the nodes are taken in the order {order}{}", if count > LISTED { ", …" } else { "" });
    if let Some(((_, has_diagonal), labels)) = flat {
        notes.push(format!("it has no header, so each row is read as a whole matrix, sender after sender; {order}"));
        let pairs: Vec<_> = nodes.iter().flat_map(|&from| nodes.iter().map(move |&to| (from, to))).collect();
        let pairs = pairs.into_iter().filter(|(from, to)| has_diagonal || from != to);
        let times = body(sheet).map(|row| if labels == 1 { row.text(0).into() } else { sheet.place(row.line) });
        let header: Vec<String> = ["from", "to"].map(String::from).into_iter().chain(times).collect();
        let rows: Vec<Row> = body(sheet).collect();
        let series = pairs.enumerate().map(|(index, (from, to))| {
            let volumes = rows.iter().map(move |row| row.cell(labels + index));
            (rows[0].line, [from, to].map(|node| Cell::of(name(node))).into_iter().chain(volumes))
        });
        return sheet.rebuilt(&header, series).map(Some);
    }
    let names_ends = |row: Row| known.node(row.text(0)).and(known.node(row.text(1))).is_some();
    if count == 3 && body(sheet).all(names_ends) {
        let has_empty_diagonal = body(sheet).enumerate().all(|(index, row)| row.text(index).parse() == Ok(0.0));
        let doubt = "these three rows could be a list of demands or a square matrix; give them a header";
        return body(sheet).next().filter(|_| has_empty_diagonal).map_or(Ok(None), |row| Err(row.error(doubt)));
    }
    notes.push(format!("it has no labels, so it is read as a square matrix whose rows send; {order}"));
    let names: Vec<&str> = nodes.into_iter().map(name).collect();
    square(sheet, &names, names.iter().copied().zip(body(sheet)), 0).map(Some)
}

/// The network's order, unless its nodes are numbered.
fn node_order(known: &Known) -> Vec<NodeId> {
    let nodes = known.network.nodes();
    let mut order: Vec<NodeId> = nodes.ids().filter(|&node| nodes[node].kind == NodeKind::Router).collect();
    if order.iter().all(|&node| nodes[node].name.parse::<u64>().is_ok()) {
        order.sort_by_key(|&node| nodes[node].name.parse::<u64>().ok());
    }
    order
}

/// The square matrix with these `targets`, from each sender's row. Its volumes start in the column `first`.
fn square<'a>(
    sheet: &Sheet,
    targets: &[&str],
    rows: impl Iterator<Item = (&'a str, Row<'a>)>,
    first: usize,
) -> Result<Sheet> {
    let header: Vec<String> = [""].iter().chain(targets).map(|&name| name.into()).collect();
    let labelled = |(name, row): (&'a str, Row<'a>)| {
        (row.line, [Cell::of(name)].into_iter().chain(row.cells().skip(first).take(targets.len())))
    };
    sheet.rebuilt(&header, rows.map(labelled))
}

/// Traffic whose labels are incomplete, or in an unusual place.
pub(super) fn traffic(sheet: &Sheet, known: &Known, notes: &mut Vec<String>) -> Result<Option<Sheet>> {
    let Some(first) = body(sheet).next() else { return Ok(None) };
    let is_node = |text: &str| known.node(text).is_some();
    let targets: Vec<&str> = first.texts().take_while(|text| is_node(text)).collect();
    let (rows, count) = (body(sheet).skip(1), targets.len());
    let are_distinct = |names: &[&str]| names.len() > 1 && names.iter().collect::<HashSet<_>>().len() == names.len();
    let starts_with_volume = |row: Row| row.text(0).is_empty() || is_number(row.text(0)) || !is_node(row.text(0));
    if are_distinct(&targets)
        && first.width <= count + 1
        && !is_number(first.text(count))
        && rows.clone().next().is_some()
        && rows.clone().all(starts_with_volume)
    {
        if rows.clone().all(|row| row.width == count + 1 && is_node(row.text(count)) && !is_number(row.text(count))) {
            notes.push("the senders' names are read from the last column".into());
            return square(sheet, &targets, rows.map(|row| (row.text(count), row)), 0).map(Some);
        } else if rows.clone().count() == count && rows.clone().all(|row| row.width <= count) {
            notes.push("the rows have no labels, so they are the senders in the order of the columns".into());
            return square(sheet, &targets, targets.iter().copied().zip(rows), 0).map(Some);
        }
    }
    if let Some(headings) = list_headings(sheet, first, known) {
        return with_header(sheet, headings, notes);
    }
    let Some(width) = width_of(body(sheet)).filter(|&width| body(sheet).count() + 1 == width) else { return Ok(None) };
    for (labels, start) in [(0, 1), (width - 1, 0)] {
        let senders: Vec<&str> = body(sheet).map(|row| row.text(labels)).collect();
        if are_distinct(&senders)
            && senders.iter().all(|name| is_node(name))
            && first.texts().skip(start).take(width - 1).all(is_number)
        {
            notes.push("the columns have no labels, so they are the receivers in the order of the rows".into());
            return square(sheet, &senders, senders.iter().copied().zip(body(sheet)), start).map(Some);
        }
    }
    Ok(None)
}

/// The headings of a list whose `first` row has two nodes and a volume, perhaps after a time or an id.
fn list_headings(sheet: &Sheet, first: Row, known: &Known) -> Option<Vec<String>> {
    let has_demand_at = |column: usize| {
        known.node(first.text(column)).and(known.node(first.text(column + 1))).is_some()
            && is_number(first.text(column + 2))
    };
    let mut usual = vec!["from", "to", "value"];
    if known.context.has_numbered(DEMAND_FIELDS) && first.texts().any(|text| known.node(text).is_some()) {
        usual.resize(first.width, "?");
    } else if first.width == 4 && has_demand_at(1) && known.node(first.text(0)).is_none() {
        // The header of a square matrix looks the same if its last node has a number for a name.
        if super::grid::is_square(first, known) && known.node(first.text(3)).is_some() {
            return None;
        }
        let mut pairs = HashSet::new();
        let pairs_repeat = !body(sheet).all(|row| pairs.insert((row.text(1), row.text(2))));
        let labels_repeat = body(sheet).skip(1).any(|row| row.text(0) == first.text(0));
        usual.insert(0, if pairs_repeat || labels_repeat || first.text(0).contains(':') { "time" } else { "id" });
    } else if first.width != 3 || !has_demand_at(0) {
        return None;
    }
    Some(known.context.headings(&usual, DEMAND_FIELDS))
}
