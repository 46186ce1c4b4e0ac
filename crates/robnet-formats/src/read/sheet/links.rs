//! A list of links, whose ends are the nodes.

use std::collections::HashSet;

use super::columns::Columns;
use super::{Decimal, Sheet};
use crate::draft::{Draft, LinkRecord, Mode, NodeRecord};
use crate::error::{FormatError, Result};
use crate::limits;
use crate::read::attributed::link_of;
use crate::read::fields::{Field, LINK_FIELDS, WEIGHT_IS_COST, field_of};
use crate::read::{DIRECTED, DUPLEX, lists_both_directions};

/// The network in the first of `sheets` that has a list of links; `None` if none has.
pub(crate) fn read(sheets: &[Sheet], decimal: Option<Decimal>, notes: &mut Vec<String>) -> Result<Option<Draft>> {
    let lists =
        sheets.iter().filter_map(|sheet| Columns::find(sheet, LINK_FIELDS).transpose()).collect::<Result<Vec<_>>>()?;
    let Some(columns) = lists.iter().find(|columns| !is_traffic(columns)) else {
        let Some(first) = lists.first() else { return Ok(None) };
        return Err(first.header.error("this is a list of demands, not of links; give it with --demands or --traffic"));
    };
    if sheets.len() > 1 {
        notes.push(format!("the links are those of the sheet {:?}", columns.header.sheet.name));
    }
    let (decimal, mut draft, mut seen) = (columns.decimal(decimal)?, Draft::default(), HashSet::new());
    for row in columns.rows() {
        let [from, to] = columns.ends(row)?;
        let text = |field| Some(columns.cell(row, field).text).filter(|text| !text.is_empty());
        let link =
            link_of(text, |field| decimal.read(columns.cell(row, field), field)).map_err(|cause| row.error(cause))?;
        let line = Some(row.line);
        draft.links.push(LinkRecord { line, from: from.into(), to: to.into(), ..link });
        let new = [from, to].into_iter().filter(|end| seen.insert(*end));
        draft.nodes.extend(new.map(|end| NodeRecord { line, ..NodeRecord::new(end.into(), None) }));
        limits::LINKS.check(draft.links.len())?;
    }
    if draft.links.is_empty() {
        return Err(FormatError::new("it lists no links below its header"));
    }
    let mut folded = std::collections::HashMap::new();
    if let Some((a, b)) =
        draft.nodes.iter().find_map(|node| Some((folded.insert(node.id.to_lowercase(), &node.id)?, &node.id)))
    {
        notes.push(format!("{a:?} and {b:?} are different nodes"));
    }
    if columns.of(Field::Mode).is_none() {
        let directed = lists_both_directions(draft.links.iter());
        draft.links.iter_mut().for_each(|link| link.mode = directed.then_some(Mode::Directed));
        notes.push(if directed { DIRECTED } else { DUPLEX }.into());
    }
    if columns.of(Field::Weight).is_some() && columns.of(Field::Cost).is_none() {
        notes.push(WEIGHT_IS_COST.into());
    }
    columns.note(notes);
    draft.name_links(notes);
    Ok(Some(draft))
}

fn is_traffic(columns: &Columns) -> bool {
    let has_volumes =
        columns.others.iter().any(|&column| field_of(columns.header.text(column), &[Field::Value]).is_some());
    has_volumes && [Field::Capacity, Field::Cost, Field::Weight].iter().all(|&field| columns.of(field).is_none())
}
