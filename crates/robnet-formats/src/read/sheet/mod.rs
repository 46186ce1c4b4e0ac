//! Tables as people keep them, in CSV or in a workbook.

mod columns;
mod grid;
mod links;
mod numbers;
mod separated;
mod traffic;
#[cfg(feature = "xlsx")]
mod workbook;

pub(super) use self::links::read as link_list;
pub use self::numbers::Decimal;
pub(crate) use self::traffic::{Entry, Known, Table, read as traffic};
use crate::error::{FormatError, Result};
use crate::limits;

/// How many rows may stand above a header.
const PREAMBLE: usize = 50;

/// The rows that are not blank, with their cells trimmed.
#[derive(Default)]
pub(crate) struct Sheet {
    /// Empty for CSV.
    name: String,
    /// Whether semicolons separate the cells, as they do where the comma is the decimal mark.
    semicolons: bool,
    text: String,
    /// Where each cell ends in `text`, and whether a workbook holds it as a number.
    cells: Vec<(u32, bool)>,
    /// Each row's line, and where it ends in `cells`.
    rows: Vec<(u32, u32)>,
}

#[derive(Clone, Copy)]
struct Row<'a> {
    sheet: &'a Sheet,
    line: usize,
    start: usize,
    /// Up to its last cell that is not empty.
    width: usize,
}

#[derive(Clone, Copy, Default)]
struct Cell<'a> {
    text: &'a str,
    is_number: bool,
}

impl Sheet {
    pub(super) fn of_text(text: &str) -> Result<Vec<Self>> {
        Ok(vec![separated::read(text)?])
    }

    #[cfg(feature = "xlsx")]
    pub(super) fn of_workbook(bytes: &[u8]) -> Result<Vec<Self>> {
        workbook::read(bytes)
    }

    #[cfg(not(feature = "xlsx"))]
    pub(super) fn of_workbook(_: &[u8]) -> Result<Vec<Self>> {
        Err(FormatError::new("it is a workbook, and this build lacks the cargo feature xlsx; save its sheets as CSV"))
    }

    fn row_start(&self) -> usize {
        self.rows.last().map_or(0, |row| row.1 as usize)
    }

    /// Puts `text` in `column` of the row that is being built, which has no later cell yet.
    fn put(&mut self, column: usize, text: &str, is_number: bool) -> Result<()> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
        // A writer guards text that looks like a formula with an apostrophe.
        let text = text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@', '\''])).unwrap_or(text);
        if text.is_empty() {
            return Ok(());
        }
        let position = self.row_start() + column;
        limits::CELLS.check(position)?;
        if (self.text.len() + text.len()) as u64 > limits::BYTES {
            return Err(FormatError::new("its cells hold more than the limit of 1 GiB"));
        } else if position < self.cells.len() {
            return Err(FormatError::new("its cells are out of order"));
        }
        self.cells.resize(position, (self.text.len() as u32, false));
        self.text.push_str(text);
        self.cells.push((self.text.len() as u32, is_number));
        Ok(())
    }

    fn end_row(&mut self, line: usize) {
        if self.cells.len() > self.row_start() {
            self.rows.push((line as u32, self.cells.len() as u32));
        }
    }

    /// The rows, without those that are only a comment.
    fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        let starts = std::iter::once(0).chain(self.rows.iter().map(|row| row.1 as usize));
        let row = |(&(line, end), start): (&(u32, u32), usize)| Row {
            sheet: self,
            line: line as usize,
            start,
            width: end as usize - start,
        };
        self.rows.iter().zip(starts).map(row).filter(|row| row.width > 1 || !row.text(0).starts_with('#'))
    }

    /// The rows below `header`, without any that repeat it.
    fn below<'a>(&'a self, header: Row<'a>) -> impl Iterator<Item = Row<'a>> + Clone {
        self.rows().filter(move |row| row.line > header.line && !row.texts().eq(header.texts()))
    }

    fn place(&self, line: usize) -> String {
        place(&self.name, line)
    }
}

/// A line of a text file, or a row of the workbook's sheet called `sheet`.
pub(crate) fn place(sheet: &str, line: usize) -> String {
    if sheet.is_empty() { format!("line {line}") } else { format!("sheet {sheet:?}, row {line}") }
}

impl<'a> Row<'a> {
    fn cell(self, column: usize) -> Cell<'a> {
        if column >= self.width {
            return Cell::default();
        }
        let position = self.start + column;
        let (start, (end, is_number)) =
            (position.checked_sub(1).map_or(0, |before| self.sheet.cells[before].0), self.sheet.cells[position]);
        Cell { text: &self.sheet.text[start as usize..end as usize], is_number }
    }

    fn text(self, column: usize) -> &'a str {
        self.cell(column).text
    }

    fn texts(self) -> impl Iterator<Item = &'a str> {
        (0..self.width).map(move |column| self.text(column))
    }

    /// The columns that are not empty, with their text.
    fn filled(self) -> impl Iterator<Item = (usize, &'a str)> {
        self.texts().enumerate().filter(|entry| !entry.1.is_empty())
    }

    fn error(self, cause: impl std::fmt::Display) -> FormatError {
        FormatError::at(self.sheet.place(self.line), cause)
    }

    /// Refuses a cell beyond the first `width`, which is how a decimal comma shows between commas.
    fn check_width(self, width: usize) -> Result<()> {
        let Some((column, text)) = self.filled().find(|entry| entry.0 >= width) else { return Ok(()) };
        Err(self.error(format_args!(
            "{text:?} stands in column {}, which has no heading; a cell that holds the separator needs quotes",
            column + 1
        )))
    }
}

fn is_total(text: &str) -> bool {
    let text = text.trim_end_matches(':');
    ["total", "totals", "sum", "grand total"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}
