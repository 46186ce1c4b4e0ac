//! The cells of a workbook that hold traffic, for a writer that changes them in place.

use std::collections::BTreeSet;

use robnet_graph::Network;

use super::book::demands_and_history;
use super::cells::Sheet;
use super::layout::{Content, content};
use super::numbers::{decimal_mark, is_number};
use crate::account::{Account, Column};
use crate::error::Result;
use crate::read::amounts::{self, Given};
use crate::read::context::Context;
use crate::read::decimal::Decimal;
use crate::read::fields::Field;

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
