//! Changes cells of a CSV file, and leaves every other byte as it is.

use std::ops::Range;

use super::edits::Cells;
use crate::error::{FormatError, Result};
use crate::layout::Layout;
use crate::text::decode;
use crate::write::book::WorkbookCell;
use crate::write::text::cell;

/// Of two that split the header equally often, the later wins, as in the reader.
const SEPARATORS: [char; 4] = [',', '|', '\t', ';'];
const BYTE_ORDER_MARK: &str = "\u{feff}";

pub(super) fn patch(bytes: &[u8], layout: &Layout, cells: &Cells, notes: &mut Vec<String>) -> Result<Vec<u8>> {
    let text = decode(bytes, &mut Vec::new())?;
    let starts: Vec<usize> = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let width_by = |&separator: &char| fields(&text, starts[layout.header - 1], separator).len();
    let separator = SEPARATORS
        .into_iter()
        .max_by_key(width_by)
        .filter(|separator| width_by(separator) > 1)
        .ok_or_else(|| FormatError::new("its cells are not separated by commas, semicolons, tabs or bars"))?;
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let width = cells.keys().map(|place| place.1 + 1).fold(layout.width, usize::max);
    let edited = |line: usize, mut row: Vec<String>| {
        for (&(_, column), edit) in cells.range((line, 0)..(line + 1, 0)) {
            row.resize(row.len().max(column + 1), String::new());
            row[column] = field(&edit.value, separator);
        }
        // Other programs refuse rows of different lengths.
        if width > layout.width || line > layout.last_line {
            row.resize(row.len().max(width), String::new());
        }
        row.join(&separator.to_string())
    };

    let is_utf8 = str::from_utf8(bytes).is_ok_and(|text| !text.contains('\0'));
    if !is_utf8 {
        notes.push("it is written in UTF-8".into());
    }
    let mut patched =
        String::from(if !is_utf8 || bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) { BYTE_ORDER_MARK } else { "" });
    let mut copied = 0;
    for line in layout.header..=layout.last_line {
        let start = starts[line - 1];
        if start < copied {
            continue;
        }
        let ranges = fields(&text, start, separator);
        let row: Vec<String> = ranges.iter().map(|range| text[range.clone()].into()).collect();
        patched += &text[copied..start];
        patched += &if row.len() > 1 { edited(line, row) } else { row.concat() };
        copied = ranges[ranges.len() - 1].end;
    }
    let last_line = cells.last_key_value().map_or(0, |(place, _)| place.0);
    for line in layout.last_line + 1..=last_line {
        patched += line_end;
        patched += &edited(line, Vec::new());
    }
    Ok((patched + &text[copied..]).into_bytes())
}

/// The fields of the record at `start`, with their quotes. There is at least one.
fn fields(text: &str, start: usize, separator: char) -> Vec<Range<usize>> {
    let (mut fields, mut field_start, mut is_quoted) = (Vec::new(), start, false);
    for (offset, c) in text[start..].char_indices() {
        let at = start + offset;
        if c == '"' && text[field_start..].starts_with('"') {
            is_quoted = !is_quoted;
        } else if !is_quoted && (c == separator || c == '\r' || c == '\n') {
            fields.push(field_start..at);
            if c != separator {
                return fields;
            }
            field_start = at + 1;
        }
    }
    fields.push(field_start..text.len());
    fields
}

fn field(value: &WorkbookCell, separator: char) -> String {
    let text = match value {
        WorkbookCell::Text(text) => cell(text),
        WorkbookCell::Number(number) => number.to_string(),
        WorkbookCell::Empty => String::new(),
    };
    if text.contains([separator, '"', '\r', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
