//! Reading and writing a table of changes.

use std::collections::BTreeSet;
use std::path::Path;

use super::change::{Change, Column, folded};
use crate::error::{FormatError, Noted, Result};
use crate::options::ReadOptions;
use crate::read::amounts::Kind as Measure;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet::{PREAMBLE, Row, decimal_mark};
use crate::units::Units;
use crate::write;

/// The heading of the column that says what each row does.
const KIND: &str = "change";

/// The changes in a CSV file or a workbook for a network in `units`, in order, each with its place in the file.
pub fn read(path: &Path, units: Units, options: &ReadOptions) -> Result<Noted<Vec<(String, Change)>>, FormatError> {
    let read = || {
        // The flags that name sheets and columns are for the network's own tables.
        let (plain, mut notes) = (ReadOptions::new(), Vec::new());
        let sheets = match content::of(&options.load(path)?, Purpose::Network, &Context::new(&plain)?, &mut notes)? {
            Content::Sheets(sheets) => sheets,
            Content::Records(_) => Vec::new(),
        };
        let is_header = |row: &Row| row.texts().any(|text| folded(text) == KIND);
        let mut headers = sheets.iter().filter_map(|sheet| sheet.rows().take(PREAMBLE).find(is_header));
        let header = match (headers.next(), headers.next()) {
            (Some(header), None) => header,
            (Some(_), Some(second)) => return Err(second.error("it starts a second table of changes; keep one")),
            (None, _) => return Err(FormatError::new("a list of changes is a table with a column headed \"change\"")),
        };
        Ok(Noted { value: below(header, units, options, &mut notes)?, notes })
    };
    read().map_err(|error| error.in_file(path))
}

fn below(header: Row, units: Units, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Vec<(String, Change)>> {
    let (mut kinds, mut columns) = (None, Vec::<(usize, &str, Column)>::new());
    for (position, heading) in header.filled() {
        match Column::headed(heading) {
            None if folded(heading) == KIND && kinds.is_none() => kinds = Some(position),
            None => notes.push(format!("the column {heading:?} of the changes is left unused")),
            Some(column) if columns.iter().any(|other| other.2 == column) => {
                return Err(header.error(format_args!("two columns are headed {:?}", column.heading())));
            }
            Some(column) => columns.push((position, heading, column)),
        }
    }
    let rows = header.sheet.below(header);
    header.sheet.note_comments(header, notes);
    let numeric = || columns.iter().filter(|entry| !entry.2.is_text()).map(|entry| entry.0);
    let cells = rows.clone().flat_map(|row| numeric().map(move |position| (row, position)));
    // A table that robnet wrote has points, whatever --decimal says of the user's own files.
    let decimal = decimal_mark(None, cells).or_else(|doubt| options.decimal.ok_or(doubt))?;
    let mut changes = Vec::new();
    for row in rows {
        row.check_width(header.width)?;
        let cells = columns.iter().filter_map(|&(position, heading, _)| row.given(position, heading, decimal));
        let change = Change::of_cells(row.text(kinds.expect("a header has that column")), cells, units);
        changes.push((row.sheet.place(row.line), change.map_err(|flaw| row.error(flaw))?));
    }
    Ok(changes)
}

/// The table of `changes` to a network in `units`, which its headings state.
pub fn to_csv(changes: &[Change], units: Units) -> String {
    let columns: BTreeSet<Column> = changes.iter().flat_map(Change::columns).chain([Column::Name]).collect();
    let heading = |column: &Column| match (column.measure(), units.rate, units.delay) {
        (Some(Measure::Rate), Some(unit), _) => format!("{} ({unit})", column.heading()),
        (Some(Measure::Time), _, Some(unit)) => format!("{} ({unit})", column.heading()),
        (Some(Measure::Length), ..) => format!("{} (km)", column.heading()),
        _ => column.heading().into(),
    };
    let mut rows = vec![Vec::from_iter([KIND.to_owned()].into_iter().chain(columns.iter().map(heading)))];
    for change in changes {
        let cell = |&column: &Column| match change.number(column) {
            Some(number) => number.to_string(),
            None => write::cell(change.text(column).unwrap_or_default()),
        };
        rows.push([change.kind().to_string()].into_iter().chain(columns.iter().map(cell)).collect());
    }
    write::table(rows)
}
