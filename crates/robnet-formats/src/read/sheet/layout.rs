//! The layout and the cells of a list of links.

use std::collections::HashMap;

use super::cells::{Row, Sheet};
use super::columns::Columns;
use crate::draft::Draft;
use crate::layout::Layout;
use crate::read::decimal::Decimal;
use crate::read::fields::Field;

/// A cell as it was read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Content {
    pub text: String,
    /// Whether a workbook holds it as a number.
    pub is_number: bool,
}

pub(super) fn layout_of(columns: &Columns, decimal: Decimal) -> Layout {
    let (header, sheet) = (columns.header, columns.header.sheet);
    Layout {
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
        members: columns.of(Field::Members),
        member_capacity: columns.of(Field::MemberCapacity),
        min_links: columns.of(Field::MinLinks),
        largest_member: columns.of(Field::LargestMember),
        stand_in: columns.of(Field::StandIn),
        weights: [columns.of(Field::Metric).or(columns.of(Field::Weight)), columns.of(Field::ReverseWeight)],
        unused: columns.others(),
    }
}

/// The line and the cells of each link of `draft`, which was read from `sheets`.
pub(crate) fn link_rows(layout: &Layout, sheets: &[Sheet], draft: &Draft) -> Option<Vec<(usize, Vec<Content>)>> {
    let sheet = sheets.iter().find(|sheet| sheet.name == layout.sheet)?;
    let rows: HashMap<usize, Row> = sheet.rows().map(|row| (row.line, row)).collect();
    let cells = |row: &Row| (row.line, (0..layout.width).map(|column| content(*row, column)).collect());
    draft.links.iter().map(|link| rows.get(&link.line?).map(cells)).collect()
}

pub(super) fn content(row: Row, column: usize) -> Content {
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
