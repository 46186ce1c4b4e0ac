//! Where a table's links and volumes stand, for a writer that changes them in place.

use std::collections::{BTreeSet, HashMap};

use robnet_graph::Network;

use super::book::demands_and_history;
use super::cells::{Row, Sheet};
use super::columns::Columns;
use super::numbers::{decimal_mark, is_number};
use crate::account::{Account, Column};
use crate::draft::Draft;
use crate::error::Result;
use crate::read::amounts::{self, Given};
use crate::read::context::Context;
use crate::read::decimal::Decimal;
use crate::read::fields::Field;

/// The list that links were read from. Columns count from 0, and lines from 1.
#[derive(Debug)]
pub(crate) struct Layout {
    /// Empty for CSV.
    pub sheet: String,
    /// The header's line, which is 0 if the list has none.
    pub header: usize,
    pub headings: Vec<String>,
    /// No row of the sheet has more columns, and none comes after this line.
    pub width: usize,
    pub last_line: usize,
    pub decimal: Decimal,
    pub id: Option<usize>,
    pub ends: [Option<usize>; 2],
    pub interfaces: [Option<usize>; 2],
    pub cable: Option<usize>,
    pub mode: Option<usize>,
    pub capacity: Option<usize>,
    pub stand_in: Option<usize>,
    pub weights: [Option<usize>; 2],
    pub unused: Vec<usize>,
}

/// A cell as it was read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Content {
    pub text: String,
    /// Whether a workbook holds it as a number.
    pub is_number: bool,
}

/// A cell that holds traffic.
pub(crate) struct Volume {
    pub sheet: String,
    pub line: usize,
    pub column: usize,
    pub content: Content,
    /// In the cell's own unit.
    pub number: f64,
    pub decimal: Decimal,
}

impl Layout {
    pub(super) fn of(columns: &Columns, decimal: Decimal) -> Self {
        let (header, sheet) = (columns.header, columns.header.sheet);
        Self {
            sheet: sheet.name.clone(),
            header: header.line,
            headings: header.texts().map(String::from).collect(),
            width: sheet.rows().map(|row| row.width).max().unwrap_or(0),
            last_line: sheet.rows().last().map_or(0, |row| row.line),
            decimal,
            id: columns.of(Field::Id),
            ends: [Field::From, Field::To].map(|field| columns.of(field)),
            interfaces: [Field::FromInterface, Field::ToInterface].map(|field| columns.of(field)),
            cable: columns.of(Field::Cable),
            mode: columns.of(Field::Mode),
            capacity: columns.of(Field::Capacity),
            stand_in: columns.of(Field::StandIn),
            weights: [columns.of(Field::Metric).or(columns.of(Field::Weight)), columns.of(Field::ReverseWeight)],
            unused: columns.others(),
        }
    }

    /// The line and the cells of each link of `draft`, which was read from `sheets`.
    pub fn rows(&self, sheets: &[Sheet], draft: &Draft) -> Option<Vec<(usize, Vec<Content>)>> {
        let sheet = sheets.iter().find(|sheet| sheet.name == self.sheet)?;
        let rows: HashMap<usize, Row> = sheet.rows().map(|row| (row.line, row)).collect();
        let cells = |row: &Row| (row.line, (0..self.width).map(|column| content(*row, column)).collect());
        draft.links.iter().map(|link| rows.get(&link.line?).map(cells)).collect()
    }
}

fn content(row: Row, column: usize) -> Content {
    let cell = row.cell(column);
    Content { text: cell.text.into(), is_number: cell.is_number }
}

impl Content {
    /// What follows its number, such as ` Gbit/s`; `None` if it is no amount.
    ///
    /// A stored number gets any unit from its format, which stays with the cell.
    pub fn unit(&self) -> Option<&str> {
        let starts_with_number = self.text.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let end = self.text.rfind(|c: char| c.is_ascii_digit()).filter(|_| starts_with_number)?;
        Some(if self.is_number { "" } else { &self.text[end + 1..] })
    }
}

/// The cells of `sheets` that hold the volumes of demands or matrices, or deviations that are no percentages.
///
/// `account` is that of the instance which was read from them.
pub(crate) fn volumes(
    sheets: &[Sheet],
    network: &Network,
    account: &Account,
    context: &Context,
) -> Result<Vec<Volume>> {
    let (listed, history) = demands_and_history(sheets, network, context, &mut Vec::new())?;
    let mut volumes = Vec::new();
    for sheet in sheets {
        let tables = listed.iter().chain(&history).filter(|table| table.sheet == sheet.name);
        let lines: BTreeSet<usize> = tables.flat_map(|table| &table.entries).filter_map(|entry| entry.line).collect();
        let accounts = account.tables.iter().filter(|table| table.sheet.as_ref() == Some(&sheet.name));
        let columns: Vec<usize> = accounts.flat_map(|table| &table.columns).filter_map(traffic_column).collect();
        let rows = sheet.rows().filter(|row| lines.contains(&row.line));
        let cells = rows.flat_map(|row| columns.iter().map(move |&column| (row, column)));
        let cells = cells.filter(|(row, column)| is_number(row.text(*column)));
        let mark = decimal_mark(context.options.decimal, cells.clone())?;
        for (row, column) in cells {
            let content = content(row, column);
            let written = amounts::split(&content.text);
            let decimal = if content.is_number { Decimal::Point } else { mark };
            if let Some(number) = decimal.parse(written.number).map(|number| written.count * number) {
                volumes.push(Volume { sheet: sheet.name.clone(), line: row.line, column, content, number, decimal });
            }
        }
    }
    Ok(volumes)
}

/// The position of `column`, if it holds amounts of traffic.
fn traffic_column(column: &Column) -> Option<usize> {
    let is_percentage = Given { text: "1", heading: &column.heading, decimal: Decimal::Point }.percentage().is_some();
    match Field::named(column.field?)? {
        Field::Value => Some(column.number? - 1),
        Field::Deviation if !is_percentage => Some(column.number? - 1),
        _ => None,
    }
}
