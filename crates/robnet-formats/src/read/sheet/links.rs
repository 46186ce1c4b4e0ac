//! A list of links, and perhaps one of nodes. Without the second, the links' ends are the nodes.

use std::collections::{HashMap, HashSet};

use super::cells::{PREAMBLE, Row, Sheet};
use super::columns::Columns;
use super::counters;
use super::known::fold;
use crate::counters::embedded::Embedded;
use crate::draft::{Draft, LinkRecord, Mode, NodeRecord};
use crate::error::{FormatError, Result};
use crate::read::context::Context;
use crate::read::directions::are_directed;
use crate::read::fields::{ENDS, Field, LINK_FIELDS, NODE_FIELDS};
use crate::read::money::scale_in_title;
use crate::read::records::Records;
use crate::read::status::Statuses;
use crate::{limits, names};

/// The memory of a link while it is read, and as part of a network.
const BYTES_PER_LINK: f64 = 2000.0;

pub(super) fn read(
    links: &Columns,
    nodes: Option<&Sheet>,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Draft> {
    let count = links.rows().count();
    if count == 0 {
        return Err(FormatError::new("it lists no links below its header"));
    }
    limits::LINKS.check(count)?;
    context.options.check_room(count, "links", BYTES_PER_LINK)?;
    let (decimal, mut draft, mut records) = (links.decimal(context)?, Draft::default(), Records::new());
    let (sheet, mut statuses, mut ends) = (links.header.sheet, Statuses::default(), Vec::new());
    records.prices.usual = links.header.sheet.titles(links.header).find_map(scale_in_title);
    records.rates.usual = sheet.stated_rate(links.header);
    let mut listed = Vec::new();
    for row in links.rows() {
        if !links.is_in_service(row, &mut statuses) {
            ends.extend(ENDS.iter().map(|&end| (row.line, links.text(row, end))).filter(|end| !end.1.is_empty()));
            continue;
        }
        check_is_new(links, row)?;
        let [from, to] = links.ends(row)?;
        ends.extend([(row.line, from), (row.line, to)]);
        let link = records.link(&links.record(row, decimal)?).map_err(|cause| row.error(cause))?;
        draft.links.push(LinkRecord { line: Some(row.line), from: from.into(), to: to.into(), ..link });
        records.raise_doubts(context, |cause| row.error(cause));
        listed.push(row);
    }
    if draft.links.is_empty() {
        return Err(links.header.error("none of the links below this header is in service (see --ignore-column)"));
    }
    statuses.finish("links", context, notes);
    let mut embedded = Embedded::new(&records.rates, context);
    match nodes {
        Some(nodes) => {
            draft.nodes = listed_nodes(nodes, &draft.links, &mut records, &mut embedded, context, notes)?;
            match_ends(&mut draft, sheet, nodes)?;
        }
        None => draft.nodes = ends_as_nodes(&ends, &mut draft.links, notes),
    }
    if draft.links.iter().all(|link| link.mode.is_none()) {
        let directed = are_directed(draft.links.iter(), context.options, notes)?;
        draft.links.iter_mut().for_each(|link| link.mode = directed.then_some(Mode::Directed));
    }
    records.finish(&mut draft, &sheet.name, context, notes)?;
    // The layout below has them as unused, so that a new row does not repeat them.
    let mut with_loads = links.clone();
    counters::adopt(&mut with_loads, &listed, context, |open| embedded.read_links(&mut draft.links, open, notes))?;
    draft.counter_unit = embedded.unit;
    let tagged = with_loads.tagged(LINK_FIELDS, context);
    for (link, &row) in draft.links.iter_mut().zip(&listed) {
        link.tags = with_loads.tags(row, &tagged);
    }
    with_loads.account("links", context, notes);
    draft.name_links(notes);
    draft.layout = Some(super::layout::layout_of(links, decimal));
    Ok(draft)
}

/// Refuses a row that may only go on with the link above, since reading it as another would double the capacity.
fn check_is_new<'a>(links: &Columns<'a>, row: Row<'a>) -> Result<()> {
    let cell = |field| links.of(field).map(|column| row.cell(column)).unwrap_or_default();
    let is_own = |field| !cell(field).is_continued && !cell(field).text.is_empty();
    let telling = [Field::Id, Field::Circuit, Field::Capacity, Field::FromInterface, Field::ToInterface];
    if ENDS.iter().all(|&end| cell(end).is_continued) && !telling.into_iter().any(is_own) {
        return Err(row.error(
            "its ends are merged with those above, and it has no id or capacity of its own; give each link one row",
        ));
    }
    Ok(())
}

/// The nodes that `ends` name, each on its line. Names that differ only in case are one node, unless a link joins them.
fn ends_as_nodes(ends: &[(usize, &str)], links: &mut [LinkRecord], notes: &mut Vec<String>) -> Vec<NodeRecord> {
    let is_telling = |link: &&LinkRecord| link.from != link.to && fold(&link.from) == fold(&link.to);
    let case_matters = links.iter().find(is_telling).inspect(|LinkRecord { from, to, .. }| {
        notes.push(format!("{from:?} and {to:?} are different nodes"));
    });
    let case_matters = case_matters.is_some();
    let (mut nodes, mut firsts, mut spellings) = (Vec::new(), HashMap::new(), HashMap::new());
    for &(line, name) in ends {
        if spellings.contains_key(name) {
            continue;
        }
        let first = *firsts.entry(if case_matters { name.into() } else { fold(name) }).or_insert(name);
        if first == name {
            nodes.push(NodeRecord { line: Some(line), ..NodeRecord::new(name.into(), None) });
        } else if spellings.len() == nodes.len() {
            notes.push(format!("names that differ only in case, as {first:?} and {name:?} do, are one node"));
        }
        spellings.insert(name, first);
    }
    if spellings.len() > nodes.len() {
        for end in links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
            *end = spellings[end.as_str()].into();
        }
    }
    nodes
}

/// The row of `sheet` that heads a list of nodes: the first with a column of names, and if any has, with more.
pub(super) fn node_header<'a>(sheet: &'a Sheet, context: &Context) -> Option<Row<'a>> {
    let has_names = |row: &Row| row.texts().any(|text| context.field(text, &[Field::Label, Field::Id]).is_some());
    sheet.rows().take(PREAMBLE).filter(has_names).min_by_key(|row| row.filled().count() == 1)
}

fn listed_nodes(
    sheet: &Sheet,
    links: &[LinkRecord],
    records: &mut Records,
    embedded: &mut Embedded,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Vec<NodeRecord>> {
    let refusal = || {
        FormatError::at(
            format_args!("sheet {:?}", sheet.name),
            "no column holds the nodes' names; name it as in --column label=Site",
        )
    };
    let header = node_header(sheet, context).ok_or_else(refusal)?;
    let mut columns = Columns::under(header, NODE_FIELDS, context)?;
    // A sheet may have codes, names and cities. The links say which of them name the nodes.
    let ends: HashSet<String> = links.iter().flat_map(|link| [fold(&link.from), fold(&link.to)]).collect();
    let candidates = header.filled().filter(|(_, text)| context.field(text, &[Field::Label, Field::Id]).is_some());
    let matches = |column: usize| columns.rows().filter(|row| ends.contains(&fold(row.text(column)))).count();
    let names =
        candidates.map(|entry| entry.0).min_by_key(|&column| usize::MAX - matches(column)).ok_or_else(refusal)?;
    columns.adopt(&[names], Field::Label);
    let mut around = columns.surroundings();
    around.links_have_areas = Some(links.iter().any(|link| link.area.is_some()));
    around.node_names = columns.rows().map(|row| fold(row.text(names))).collect();
    columns.vet(|field, heading, values| around.judge(field, heading, values), context, notes)?;

    let (decimal, mut nodes, mut seen) = (columns.decimal(context)?, Vec::new(), HashSet::new());
    for row in sheet.below(header) {
        let (record, name) = (columns.record(row, decimal)?, row.text(names));
        if name.is_empty() || !seen.insert(name) {
            return Err(row.error(if name.is_empty() {
                "the node has no name".into()
            } else {
                format!("node {name:?} is listed twice")
            }));
        }
        nodes.push(NodeRecord {
            line: Some(row.line),
            ..records.node(name.into(), &record).map_err(|cause| row.error(cause))?
        });
        records.raise_doubts(context, |cause| row.error(cause));
    }
    let rows = Vec::from_iter(sheet.below(header));
    counters::adopt(&mut columns, &rows, context, |open| embedded.read_nodes(&mut nodes, open, notes))?;
    let tagged = columns.tagged(NODE_FIELDS, context);
    for (node, &row) in nodes.iter_mut().zip(&rows) {
        node.tags = columns.tags(row, &tagged);
    }
    // A site that no link reaches may well be planned or closed.
    columns.account_by(columns.rows().filter(|row| ends.contains(&fold(row.text(names)))), "nodes", context, notes);
    Ok(nodes)
}

/// Spells each link's ends as the list of nodes does, and refuses one that is not in it.
fn match_ends(draft: &mut Draft, links: &Sheet, nodes: &Sheet) -> Result<()> {
    let exact: HashSet<&String> = draft.nodes.iter().map(|node| &node.id).collect();
    let mut folded = HashMap::new();
    exact.iter().for_each(|&id| _ = folded.entry(fold(id)).and_modify(|other| *other = None).or_insert(Some(id)));
    for LinkRecord { line, from, to, .. } in &mut draft.links {
        for end in [from, to].into_iter().filter(|end| !exact.contains(&**end)) {
            let Some(Some(listed)) = folded.get(&fold(end)) else {
                let unknown = names::unknown("node", end, draft.nodes.iter().map(|node| &node.id));
                return Err(FormatError::at(
                    links.place(line.unwrap_or(0)),
                    format_args!("{unknown}; the sheet {:?} lists the nodes", nodes.name),
                ));
            };
            end.clone_from(listed);
        }
    }
    Ok(())
}
