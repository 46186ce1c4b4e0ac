//! Merged cells. A workbook keeps the value in the first of them, and a reader sees it in all.

use std::collections::{BTreeMap, HashSet};

use super::cells::{Cell, Sheet};
use crate::error::Result;

/// The first and the last cell of a merged range, each by its row and its column from 0.
pub(super) type Range = [(u32, u32); 2];

/// `sheet` with the value of each of the `ranges` in all its cells.
///
/// A title stays one cell. So does a range that only widens its column, or only heightens its row.
pub(super) fn filled(sheet: Sheet, mut ranges: Vec<Range>, notes: &mut Vec<String>) -> Result<Sheet> {
    if ranges.is_empty() {
        return Ok(sheet);
    }
    ranges.sort_unstable();
    let in_use: HashSet<usize> = sheet.rows().flat_map(|row| row.filled()).map(|cell| cell.0).collect();
    let widest = sheet.rows().map(|row| row.width).max().unwrap_or(0);
    let (mut whole, mut example) = (sheet.emptied(sheet.name.clone()), None);
    let mut waiting = ranges.into_iter().peekable();
    // The ranges that reach the current row, by their first column, each with its value and the end of its columns.
    let mut open = BTreeMap::<usize, (Range, Cell, usize)>::new();
    for row in sheet.rows() {
        let index = row.line as u32 - 1;
        open.retain(|_, (range, ..)| range[1].0 >= index);
        while let Some(range @ [(top, left), (_, right)]) = waiting.next_if(|range| range[0].0 <= index) {
            let (left, value) = (left as usize, row.cell(left as usize));
            if top == index && !value.text.is_empty() {
                let is_title = row.filled().nth(1).is_none();
                open.insert(left, (range, value, if is_title { left + 1 } else { widest.min(right as usize + 1) }));
            }
        }
        let (mut cells, mut done): (Vec<Cell>, usize) = (row.cells().collect(), 0);
        for (&left, &(range, value, end)) in &open {
            for column in (left.max(done)..end).filter(|column| in_use.contains(column) && row.text(*column).is_empty())
            {
                cells.resize(cells.len().max(column + 1), Cell::default());
                cells[column] = Cell { is_continued: range[0].0 < index, ..value };
                example.get_or_insert(range);
            }
            done = done.max(end);
        }
        whole.add_row(row.line, row.is_hashed, cells)?;
    }
    if let Some([first, last]) = example {
        let (name, first, last) = (&sheet.name, address(first), address(last));
        notes.push(format!("in the sheet {name:?}, merged cells such as {first}:{last} each have the value"));
    }
    Ok(whole)
}

/// As in `AB12`.
fn address((row, column): (u32, u32)) -> String {
    let (mut letters, mut rest) = (String::new(), u64::from(column) + 1);
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("{letters}{}", u64::from(row) + 1)
}
