//! XLSX workbooks. Formulas are never run: a cell has the value that was saved with it.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::cells::{Sheet, UNSAVED};
use super::merged;
use super::styles::{self, Shown};
use crate::error::{FormatError, Result};
use crate::limits;

/// The bytes of a part that hold its root element's attributes.
const HEAD: u64 = 1 << 16;

fn unreadable(error: impl std::fmt::Display) -> FormatError {
    FormatError::new(format_args!(
        "it is an archive, but no readable XLSX workbook ({error}); unpack it, or save it as XLSX or CSV"
    ))
}

/// Unpacks every part without keeping it, since the sizes that an archive states may be false.
fn check_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limits::BYTES;
    for index in 0..archive.len() {
        let too_large = || FormatError::new("unpacked, it is larger than the limit of 1 GiB");
        let mut part = archive.by_index(index).map_err(unreadable)?;
        room.checked_sub(part.size()).ok_or_else(too_large)?;
        let mut head = Vec::new();
        part.by_ref().take(HEAD).read_to_end(&mut head).map_err(unreadable)?;
        check_strings(&String::from_utf8_lossy(&head))?;
        let rest = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(head.len() as u64 + rest).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The reader reserves memory for as many strings as the `head` of their part announces.
fn check_strings(head: &str) -> Result<()> {
    let announced = head.split_once(" uniqueCount").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)?.parse().ok());
    limits::CELLS.check(announced.unwrap_or(0))
}

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheets that have cells. A hidden one is read only if `reads_hidden` its name.
pub(super) fn read(
    bytes: &[u8],
    mut reads_hidden: impl FnMut(&str) -> bool,
    notes: &mut Vec<String>,
) -> Result<Vec<Sheet>> {
    check_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let wanted = worksheets.filter(|sheet| sheet.visible == SheetVisible::Visible || reads_hidden(&sheet.name));
    let names: Vec<String> = wanted.map(|sheet| sheet.name.clone()).collect();
    let (mut sheets, mut cells_before, styles) = (Vec::new(), 0, styles::read(bytes).unwrap_or_default());
    for name in names {
        let (mut sheet, has_gaps) = sheet_of(&mut workbook, &name, &styles, &HashSet::new())?;
        // Looking for formulas takes a second pass, which only a sheet with an empty cell needs.
        let unsaved = if has_gaps { unsaved_formulas(&mut workbook, &name)? } else { HashSet::new() };
        if !unsaved.is_empty() {
            sheet = sheet_of(&mut workbook, &name, &styles, &unsaved)?.0;
        }
        let ranges = workbook.merge_cells_by_sheet_name(&name).map_err(unreadable)?;
        sheet = merged::filled(sheet, ranges.iter().map(|range| [range.start, range.end]).collect(), notes)?;
        cells_before += sheet.cell_count();
        limits::CELLS.check(cells_before)?;
        sheets.extend((!sheet.is_empty()).then_some(sheet));
    }
    if sheets.is_empty() {
        Err(FormatError::new("the workbook is empty, or its sheets are hidden (see --sheet)"))
    } else {
        Ok(sheets)
    }
}

/// The sheet called `name`, and whether it lists a cell without a value.
fn sheet_of(
    workbook: &mut Workbook,
    name: &str,
    styles: &[Shown],
    unsaved: &HashSet<(u32, u32)>,
) -> Result<(Sheet, bool)> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let (mut sheet, mut line, mut has_gaps) = (Sheet::new(name.into(), true), 0, false);
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
        let (row, column) = cell.get_position();
        if row as usize + 1 != line {
            sheet.end_row(line);
            line = row as usize + 1;
        }
        let text = match cell.get_value() {
            _ if unsaved.contains(&(row, column)) => UNSAVED.into(),
            value @ DataRef::Float(number) => {
                styles.get(style).and_then(|shown| shown.text(*number)).unwrap_or_else(|| text_of(value))
            }
            value => text_of(value),
        };
        has_gaps |= text.is_empty();
        sheet.put(column as usize, &text, matches!(cell.get_value(), DataRef::Int(_) | DataRef::Float(_)))?;
    }
    sheet.end_row(line);
    Ok((sheet, has_gaps))
}

/// The cells that a program wrote as formulas, and that no spreadsheet has computed since.
fn unsaved_formulas(workbook: &mut Workbook, name: &str) -> Result<HashSet<(u32, u32)>> {
    let (mut cells, mut unsaved) = (workbook.worksheet_cells_reader(name).map_err(unreadable)?, HashSet::new());
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        unsaved.extend((cell.formula.is_some() && cell.value == DataRef::Empty).then_some(cell.pos));
    }
    Ok(unsaved)
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(moment) if !(0.0..3e6).contains(&moment.as_f64()) => "a date out of range".into(),
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let date = if moment.as_f64() < 1.0 { String::new() } else { format!("{year}-{month:02}-{day:02} ") };
            format!("{date}{hour:02}:{minute:02}:{second:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
