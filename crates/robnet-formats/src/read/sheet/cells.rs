//! A sheet, and its rows and cells.

use crate::draft::row_place;
use crate::error::{FormatError, Result};
use crate::limits;
use crate::read::amounts::{Given, Unit, rate_in_title};
use crate::read::decimal::Decimal;
use crate::text::composed;

/// How many rows may stand above a header.
pub(crate) const PREAMBLE: usize = 50;

/// What a cell holds in place of a result that its workbook never computed.
pub(super) const UNSAVED: &str = "a formula with no saved value";

/// A spreadsheet's errors start as comments do.
const ERRORS: [&str; 9] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#NV"];

/// The rows that are not blank, with their cells trimmed.
#[derive(Default)]
pub(crate) struct Sheet {
    /// Empty for CSV.
    pub(crate) name: String,
    /// Whether 1.234 may well be a thousand: between semicolons, or as text in a workbook.
    pub(super) points_may_group: bool,
    text: String,
    /// Where each cell ends in `text`, whether a workbook holds it as a number, and whether it is continued.
    cells: Vec<(u32, bool, bool)>,
    /// Each row's line, where it ends in `cells`, and whether it starts with `#`.
    rows: Vec<(u32, u32, bool)>,
    /// Whether the row that is being built does.
    is_hashed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) sheet: &'a Sheet,
    pub(crate) line: usize,
    start: usize,
    /// Whether it starts with `#`.
    pub(super) is_hashed: bool,
    /// Up to its last cell that is not empty.
    pub(crate) width: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cell<'a> {
    pub(super) text: &'a str,
    pub(super) is_number: bool,
    /// Whether it is merged with the cell above.
    pub(super) is_continued: bool,
}

impl Sheet {
    pub(super) fn new(name: String, points_may_group: bool) -> Self {
        Self { name, points_may_group, ..Self::default() }
    }

    /// A sheet like this one, with `header` and then `rows` in place of its own. Each row comes with its line.
    pub(super) fn rebuilt<'a, R: IntoIterator<Item = Cell<'a>>>(
        &self,
        header: &[String],
        rows: impl Iterator<Item = (usize, R)>,
    ) -> Result<Self> {
        let mut sheet = self.emptied(self.name.clone());
        sheet.add_row(0, false, header.iter().map(|heading| Cell::of(heading)))?;
        for (line, cells) in rows {
            sheet.add_row(line, false, cells)?;
        }
        Ok(sheet)
    }

    /// A sheet like this one, with another `name` and no rows.
    pub(super) fn emptied(&self, name: String) -> Self {
        Self::new(name, self.points_may_group)
    }

    /// Adds `cells`, which come from another sheet, as a row.
    pub(super) fn add_row<'a>(
        &mut self,
        line: usize,
        is_hashed: bool,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> Result<()> {
        for (column, cell) in cells.into_iter().enumerate() {
            self.put_as_is(column, cell)?;
        }
        self.is_hashed = is_hashed;
        self.end_row(line);
        Ok(())
    }

    #[cfg(feature = "xlsx")]
    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    #[cfg(feature = "xlsx")]
    pub(super) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    fn row_start(&self) -> usize {
        self.rows.last().map_or(0, |row| row.1 as usize)
    }

    /// Puts `text` in `column` of the row that is being built, which has no later cell yet.
    pub(super) fn put(&mut self, column: usize, text: &str, is_number: bool) -> Result<()> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
        self.is_hashed |= self.cells.len() == self.row_start() && text.starts_with('#') && !ERRORS.contains(&text);
        // A writer guards text that looks like a formula or a comment with an apostrophe.
        let text =
            text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@', '#', '\''])).unwrap_or(text);
        self.put_as_is(column, Cell { text: &composed(text), is_number, is_continued: false })
    }

    fn put_as_is(&mut self, column: usize, Cell { text, is_number, is_continued }: Cell) -> Result<()> {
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
        self.cells.resize(position, (self.text.len() as u32, false, false));
        self.text.push_str(text);
        self.cells.push((self.text.len() as u32, is_number, is_continued));
        Ok(())
    }

    pub(super) fn end_row(&mut self, line: usize) {
        if self.cells.len() > self.row_start() {
            self.rows.push((line as u32, self.cells.len() as u32, std::mem::take(&mut self.is_hashed)));
        }
    }

    /// The rows, without those that are only a comment.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        let starts = std::iter::once(0).chain(self.rows.iter().map(|row| row.1 as usize));
        let row = |(&(line, end, is_hashed), start): (&(u32, u32, bool), usize)| Row {
            sheet: self,
            line: line as usize,
            start,
            is_hashed,
            width: end as usize - start,
        };
        self.rows.iter().zip(starts).map(row).filter(|row| !row.is_hashed || row.filled().nth(1).is_some())
    }

    /// The rows below `header`, without any that repeat it or are commented out. If every row starts with `#`, as
    /// numbers of circuits may, none is a comment.
    pub(crate) fn below<'a>(&'a self, header: Row<'a>) -> impl Iterator<Item = Row<'a>> + Clone {
        let rows = self.rows().filter(move |row| row.line > header.line && !row.texts().eq(header.texts()));
        let has_comments = !rows.clone().all(|row| row.is_hashed) || rows.clone().nth(1).is_none();
        rows.filter(move |row| !(has_comments && row.is_hashed))
    }

    /// Notes the rows below `header` that are commented out.
    pub(crate) fn note_comments(&self, header: Row, notes: &mut Vec<String>) {
        let mut hashed = self.rows().filter(|row| row.line > header.line && row.is_hashed);
        if let Some(first) = hashed.next().filter(|_| self.below(header).all(|row| !row.is_hashed)) {
            notes.push(format!(
                "rows that start with # are left out: {}, the first in {}",
                1 + hashed.count(),
                self.place(first.line)
            ));
        }
    }

    /// What stands above `header`, and the sheet's name.
    pub(super) fn titles(&self, header: Row) -> impl Iterator<Item = &str> {
        let line = header.line;
        self.rows().take_while(move |row| row.line < line).flat_map(Row::texts).chain([self.name.as_str()])
    }

    /// The unit of traffic that one of those states.
    pub(crate) fn stated_rate(&self, header: Row) -> Option<Unit> {
        self.titles(header).find_map(rate_in_title)
    }

    pub(crate) fn place(&self, line: usize) -> String {
        row_place(&self.name, line)
    }
}

impl<'a> Row<'a> {
    pub(super) fn cell(self, column: usize) -> Cell<'a> {
        if column >= self.width {
            return Cell::default();
        }
        let position = self.start + column;
        let (start, (end, is_number, is_continued)) =
            (position.checked_sub(1).map_or(0, |before| self.sheet.cells[before].0), self.sheet.cells[position]);
        Cell { text: &self.sheet.text[start as usize..end as usize], is_number, is_continued }
    }

    pub(crate) fn text(self, column: usize) -> &'a str {
        self.cell(column).text
    }

    /// The cell in `column`, unless it is empty.
    pub(crate) fn given(self, column: usize, heading: &'a str, decimal: Decimal) -> Option<Given<'a>> {
        let Cell { text, is_number, .. } = self.cell(column);
        (!text.is_empty()).then_some(Given { text, heading, decimal: if is_number { Decimal::Point } else { decimal } })
    }

    pub(super) fn cells(self) -> impl Iterator<Item = Cell<'a>> {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub(crate) fn texts(self) -> impl Iterator<Item = &'a str> {
        (0..self.width).map(move |column| self.text(column))
    }

    /// The columns that are not empty, with their text.
    pub(crate) fn filled(self) -> impl Iterator<Item = (usize, &'a str)> {
        self.texts().enumerate().filter(|entry| !entry.1.is_empty())
    }

    pub(crate) fn error(self, cause: impl std::fmt::Display) -> FormatError {
        FormatError::at(self.sheet.place(self.line), cause)
    }

    /// Refuses a cell beyond the first `width`, which is how a decimal comma shows between commas.
    pub(crate) fn check_width(self, width: usize) -> Result<()> {
        let Some((column, text)) = self.filled().find(|entry| entry.0 >= width) else { return Ok(()) };
        Err(self.error(format_args!(
            "{text:?} stands in column {}, which has no heading; a cell that holds the separator needs quotes",
            column + 1
        )))
    }
}

impl<'a> Cell<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }
}

/// Whether `text` labels a sum, as `Total`, `Grand total (Mbps)` and `Berlin total` do.
pub(crate) fn is_total(text: &str) -> bool {
    let lower = text.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_sum =
        |word: Option<&str>| matches!(word, Some("total" | "totals" | "subtotal" | "sum" | "summe" | "gesamt" | "σ"));
    let stem = lower.split(['(', '[', '（']).next().unwrap_or_default();
    is_sum(words.next()) || is_sum(stem.split_whitespace().next_back().map(|word| word.trim_end_matches(':')))
}
