//! Traffic in a table: which layout it has.

use robnet_graph::NodeKind::{Group, Lan};

use super::cells::{PREAMBLE, Row, Sheet};
use super::columns::Columns;
use super::known::{Known, Table};
use super::numbers::is_number;
use super::{grid, headless, listed, series};
use crate::error::{FormatError, Result};
use crate::read::fields::{DEMAND_FIELDS, Field};

pub(super) fn no_traffic() -> FormatError {
    FormatError::new(
        "it holds no traffic for this network's nodes; a table must be a list with the columns from, to and value (see \
         --column), a square matrix with the nodes' names on both sides, or a time series with a column such as A->B per pair",
    )
}

/// The matrices in `sheets`.
pub(crate) fn read(sheets: &[Sheet], known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let mut all = Vec::new();
    for sheet in sheets {
        match of_sheet(sheet, known, notes)? {
            Some(tables) if sheets.len() > 1 => all.extend(tables.into_iter().map(|table| table.named_after(sheet))),
            Some(tables) => all.extend(tables),
            None => notes.push(format!("the sheet {:?} holds no traffic, and is left unused", sheet.name)),
        }
    }
    if sheets.len() > 1 {
        series::drop_summaries(&mut all, notes);
    }
    if all.is_empty() { Err(no_traffic()) } else { Ok(all) }
}

/// The matrices in `sheet`; `None` if it has none of the layouts.
pub(super) fn of_sheet(sheet: &Sheet, known: &Known, notes: &mut Vec<String>) -> Result<Option<Vec<Table>>> {
    let completed = match Columns::find(sheet, DEMAND_FIELDS, known.context)? {
        Some(_) => None,
        None => headless::numbers(sheet, known, notes)?
            .map_or_else(|| headless::traffic(sheet, known, notes), |sheet| Ok(Some(sheet)))?,
    };
    let laid_out = completed.as_ref().unwrap_or(sheet);
    let tables = match Columns::find(laid_out, DEMAND_FIELDS, known.context)? {
        Some(columns) if !grid::is_square(columns.header, known) => Some(listed::read(columns, known, notes)?),
        Some(_) => grid::read(laid_out, known, notes)?,
        None => match with_pairs(laid_out, known)? {
            Some(columns) => Some(listed::read(columns, known, notes)?),
            None => grid::read(laid_out, known, notes)?,
        },
    };
    let Some(mut tables) = tables else { return Ok(None) };
    // A matrix has a cell for each pair, even for one that can have no demand.
    let kind = |node: robnet_graph::NodeId| known.network.nodes()[node].kind;
    let can_be = |(from, to)| !matches!((kind(from), kind(to)), (Lan, _) | (_, Lan) | (Group, Group));
    for table in &mut tables {
        table.entries.retain(|entry| entry.volume != 0.0 || can_be(entry.ends));
    }
    series::drop_summaries(&mut tables, notes);
    series::join_polls(&mut tables, notes);
    tables.iter_mut().for_each(|table| table.sheet.clone_from(&sheet.name));
    Ok(Some(tables))
}

/// The list in `sheet` that names both ends in one column, as `A->B`. Dashboards export their series so.
fn with_pairs<'a>(sheet: &'a Sheet, known: &Known) -> Result<Option<Columns<'a>>> {
    let is_pair = |text: &str| known.node(text).is_none() && !grid::pairs(text, known).is_empty();
    let mut above: Option<Row> = None;
    for row in sheet.rows().take(PREAMBLE).filter(|row| row.filled().nth(1).is_some()) {
        let mut pairs = row.filled().filter(|cell| is_pair(cell.1));
        let Some((column, _)) = pairs.next() else {
            above = Some(row);
            continue;
        };
        // The header of a series with a column per pair has no volume.
        let Some(header) = above.filter(|_| pairs.next().is_none() && row.texts().any(is_number)) else { break };
        let mut columns = Columns::under(header, DEMAND_FIELDS, known.context)?;
        if columns.of(Field::Pair).is_none() {
            columns.adopt(&[column], Field::Pair);
        }
        return Ok(Some(columns));
    }
    Ok(None)
}
