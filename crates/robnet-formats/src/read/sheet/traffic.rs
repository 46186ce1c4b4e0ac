//! Traffic in a table: which layout it has, and the layouts that are lists.

use std::collections::{HashMap, HashSet};

use super::cells::{Row, Sheet, is_total};
use super::columns::Columns;
use super::known::{Entry, Known, Table};
use super::{grid, headless, series};
use crate::error::{FormatError, Result};
use crate::read::fields::{DEMAND_FIELDS, Field, LINK_FIELDS};
use crate::read::records::{Extras, Records};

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
        Some(columns) if !grid::is_square(columns.header, known) => Some(list(columns, known, notes)?),
        _ => grid::read(laid_out, known, notes)?,
    };
    let Some(mut tables) = tables else { return Ok(None) };
    series::drop_summaries(&mut tables, notes);
    series::join_polls(&mut tables, notes);
    tables.iter_mut().for_each(|table| table.sheet.clone_from(&sheet.name));
    Ok(Some(tables))
}

/// The rows of a list of traffic, without the subtotals of a pivot table.
fn rows<'a>(columns: &Columns<'a>, known: &Known) -> impl Iterator<Item = Row<'a>> + Clone {
    columns.rows().filter(|&row| ![Field::From, Field::To].iter().any(|&end| known.is_total(columns.text(row, end))))
}

/// One row per demand, per demand and time, or per demand with a column per time.
fn list(mut columns: Columns, known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let header = columns.header;
    let is_time = |&column: &usize| header.text(column).contains(|c: char| c.is_ascii_digit());
    let has_times = columns.others.iter().any(is_time);
    // In a table with a column per time, "Peak" is one more of them.
    if let Some(column) =
        columns.of(Field::Value).filter(|&column| has_times && header.text(column).eq_ignore_ascii_case("peak"))
    {
        return by_time(&columns, columns.others.iter().copied().chain([column]).collect(), known, notes);
    } else if columns.of(Field::Value).is_none() {
        let is_of_links = |&column: &usize| known.context.field(header.text(column), LINK_FIELDS).is_some();
        let is_summary = |&column: &usize| is_total(header.text(column)) || series::is_statistic(header.text(column));
        match columns.others[..] {
            [_, ..] if has_times && columns.others.iter().all(|column| is_time(column) || is_summary(column)) => {
                return by_time(&columns, columns.others.clone(), known, notes);
            }
            [only] if !is_of_links(&only) => {
                notes.push(format!("the column {:?} is read as the volume", header.text(only)));
                columns.adopt(only, Field::Value);
            }
            _ => {
                return Err(header
                    .error("no column holds the volumes; name it value, or choose it with --column value=HEADING"));
            }
        }
    }
    grid::check_room(rows(&columns, known).count(), known)?;
    let (decimal, mut records) = (columns.decimal(known.context)?, Records::new());
    records.rates.usual = header.sheet.stated_rate(header);
    let (mut tables, mut positions, mut pairs) = (Vec::<Table>::new(), HashMap::new(), HashSet::new());
    for row in rows(&columns, known) {
        let [from, to] = columns.ends(row)?;
        let ends = (known.required(row, from)?, known.required(row, to)?);
        let (volume, extras) = records.demand(&columns.record(row, decimal)?).map_err(|cause| row.error(cause))?;
        let time = [Field::Date, Field::Time].map(|field| columns.text(row, field));
        if time == ["", ""] && columns.of(Field::Date).or(columns.of(Field::Time)).is_some() {
            return Err(row.error("the time is missing"));
        }
        let position = *positions.entry(time).or_insert_with(|| {
            tables.push(Table { name: time.join(" ").trim().into(), ..Table::default() });
            tables.len() - 1
        });
        let id = columns.text(row, Field::Id);
        if !columns.others.is_empty() && !pairs.insert((position, ends, id)) {
            let other = header.text(columns.others[0]);
            return Err(row.error(format_args!(
                "{from:?} to {to:?} is given twice; if a column such as {other:?} holds the time, name it time"
            )));
        }
        let extras = (extras != Extras::default()).then(|| Box::new(extras));
        tables[position].entries.push(Entry { extras, ..Entry::new(row, id, ends, volume) });
    }
    columns.note(notes);
    tables.iter_mut().for_each(|table| table.units = records.units());
    if tables.is_empty() { Err(header.error("no demands follow this header")) } else { Ok(tables) }
}

fn by_time(columns: &Columns, times: Vec<usize>, known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let mut volumes = grid::Volumes::new(columns.header, rows(columns, known), &times, 0, known)?;
    let mut tables: Vec<Table> =
        times.iter().map(|&column| Table { name: columns.header.text(column).into(), ..Table::default() }).collect();
    for row in rows(columns, known) {
        let [from, to] = columns.ends(row)?;
        let (ends, id) = ((known.required(row, from)?, known.required(row, to)?), columns.text(row, Field::Id));
        volumes.take_unit_from(row, columns.text(row, Field::Unit))?;
        for (table, &column) in tables.iter_mut().zip(&times) {
            table.entries.extend(volumes.entry(row, column, id, ends)?);
        }
    }
    Ok(volumes.finish(tables, notes))
}
