//! Tables of text and numbers.

use robnet_formats::{Units, WorkbookCell};
use serde::Serialize;

use crate::text::{escaped, heading, number, percent};

/// One value in a table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Cell {
    /// A name or words.
    Text(String),
    /// An amount.
    Number(f64),
    /// Nothing.
    Empty,
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Number(value) } else { Self::Empty }
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// What a click on a row shows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Subject {
    Link,
    Demand,
    View,
}

/// A table with a title.
#[derive(Clone, Debug, Serialize)]
pub struct Table {
    title: String,
    headings: Vec<String>,
    /// Whether each column holds shares, which are shown as percentages.
    shares: Vec<bool>,
    rows: Vec<Vec<Cell>>,
    subject: Option<Subject>,
    /// For each row, the number of its subject.
    keys: Vec<usize>,
    /// The column that a page adds up below the rows.
    total: Option<usize>,
}

impl Table {
    /// A table without rows. A heading that ends in ` %` is that of shares, and is shown without the sign.
    pub fn new<T: AsRef<str>>(title: impl Into<String>, headings: impl IntoIterator<Item = T>) -> Self {
        let split = |heading: T| (heading.as_ref().trim_end_matches(" %").to_owned(), heading.as_ref().ends_with(" %"));
        let (headings, shares) = headings.into_iter().map(split).unzip();
        Self { title: title.into(), headings, shares, rows: Vec::new(), subject: None, keys: Vec::new(), total: None }
    }

    /// Adds a row, which is cut or filled to the table's width.
    pub fn push(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push(cells.into_iter().chain(std::iter::repeat(Cell::Empty)).take(self.headings.len()).collect());
    }

    pub(crate) fn push_about(&mut self, subject: Subject, key: usize, cells: impl IntoIterator<Item = Cell>) {
        self.subject = Some(subject);
        self.keys.push(key);
        self.push(cells);
    }

    /// The same table with the `units` in the headings of its rates and delays.
    pub(crate) fn in_units(mut self, units: Units) -> Self {
        for name in &mut self.headings {
            *name = match name.as_str() {
                "needs" | "likely" | "at worst" | "installed" | "value" | "deviation" | "load" | "capacity"
                | "cut off" | "added" | "left" | "mean" | "peak" => heading(name, units.rate),
                "delay" | "delay limit" | "worst delay" => heading(name, units.delay),
                _ => continue,
            };
        }
        self
    }

    /// The table as the rows of a workbook's sheet.
    pub fn to_rows(&self) -> Vec<Vec<WorkbookCell>> {
        let cell = |cell: &Cell| match cell {
            Cell::Text(text) => WorkbookCell::Text(text.clone()),
            Cell::Number(value) => WorkbookCell::Number(*value),
            Cell::Empty => WorkbookCell::Empty,
        };
        let header = self.headings.iter().cloned().map(WorkbookCell::Text).collect();
        std::iter::once(header).chain(self.rows.iter().map(|row| row.iter().map(cell).collect())).collect()
    }

    /// The same table without the columns that are empty throughout.
    pub(crate) fn trimmed(mut self) -> Self {
        for column in (0..self.headings.len()).rev() {
            if !self.rows.is_empty() && self.rows.iter().all(|row| row[column] == Cell::Empty) {
                self.headings.remove(column);
                self.shares.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self
    }

    /// The same table with the sum of the column under `heading` below it, on a page. Its columns must be final.
    pub(crate) fn with_total(self, heading: &str) -> Self {
        Self { total: self.headings.iter().position(|own| own == heading), ..self }
    }

    /// The title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The headings.
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// Whether `column` holds a number anywhere.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row.get(column), Some(Cell::Number(_))))
    }

    /// Each row as people read it.
    pub fn shown(&self) -> impl Iterator<Item = Vec<String>> {
        let show = |(cell, &share): (&Cell, &bool)| match cell {
            Cell::Text(text) => text.clone(),
            Cell::Number(value) => {
                if share {
                    percent(*value)
                } else {
                    number(*value)
                }
            }
            Cell::Empty => String::new(),
        };
        self.rows.iter().map(move |row| row.iter().zip(&self.shares).map(show).collect())
    }

    /// The table as CSV, with every digit. Text that looks like a formula is guarded by an apostrophe.
    pub fn to_csv(&self) -> String {
        let field = |cell: &Cell| match cell {
            Cell::Text(text) => robnet_formats::csv_cell(text),
            Cell::Number(value) => value.to_string(),
            Cell::Empty => String::new(),
        };
        let header = self.headings.iter().map(|heading| robnet_formats::csv_cell(heading)).collect();
        robnet_formats::csv_table(
            std::iter::once(header).chain(self.rows.iter().map(|row| row.iter().map(field).collect())),
        )
    }

    /// An HTML table of the first `rows`.
    pub fn to_html(&self, rows: usize) -> String {
        let sides: Vec<&str> =
            (0..self.headings.len()).map(|column| if self.is_numeric(column) { " class=\"n\"" } else { "" }).collect();
        let line = |tag: &str, cells: &[String]| {
            let cells: String = cells
                .iter()
                .zip(&sides)
                .map(|(text, side)| format!("<{tag}{side}>{}</{tag}>", escaped(text)))
                .collect();
            format!("<tr>{cells}</tr>\n")
        };
        let body: String = self.shown().take(rows).map(|cells| line("td", &cells)).collect();
        let foot = self.total.map_or_else(String::new, |column| {
            let amount = |row: &Vec<Cell>| if let Cell::Number(value) = row[column] { value } else { 0.0 };
            let mut cells = vec![String::new(); self.headings.len()];
            cells[0] = "Total".into();
            cells[column] = number(self.rows.iter().map(amount).sum());
            format!("<tfoot>{}</tfoot>", line("td", &cells))
        });
        format!("<table><thead>{}</thead><tbody>\n{body}</tbody>{foot}</table>", line("th", &self.headings))
    }
}
