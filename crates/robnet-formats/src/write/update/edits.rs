//! Changes to the cells of a table, whichever kind of file holds it.

use std::collections::BTreeMap;

use crate::read::decimal::Decimal;
use crate::read::sheet::Content;
use crate::write::book::WorkbookCell;
use crate::write::lists::Rows;

/// A line from 1, and a column from 0.
pub(super) type Place = (usize, usize);

#[derive(Clone)]
pub(super) struct Edit {
    pub value: WorkbookCell,
    /// The cell whose formatting it takes in a workbook.
    #[cfg_attr(not(feature = "xlsx"), allow(dead_code, reason = "only a workbook has formatting"))]
    pub styled_like: Place,
}

pub(super) type Cells = BTreeMap<Place, Edit>;

#[derive(Clone, Default)]
pub(super) struct Edits {
    /// By the name of their sheet, which is empty for CSV.
    pub cells: BTreeMap<String, Cells>,
    pub new_sheets: Vec<(&'static str, Rows)>,
}

/// How a cell writes its amount.
#[derive(Clone)]
pub(super) struct Notation {
    /// What follows the number.
    pub unit: String,
    pub decimal: Decimal,
    /// Whether a number without a unit can be stored as a number.
    pub in_workbook: bool,
}

impl Notation {
    pub fn write(&self, number: f64) -> WorkbookCell {
        // A spreadsheet keeps 15 digits, and the further ones are the rounding of a change of unit.
        let number: f64 = format!("{number:.14e}").parse().unwrap_or(number);
        if self.in_workbook && self.unit.is_empty() {
            return WorkbookCell::Number(number);
        }
        let mut text = number.to_string();
        // Three decimals could be taken for a group of thousands.
        if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
            text.push('0');
        }
        if self.decimal == Decimal::Comma {
            text = text.replace('.', ",");
        }
        WorkbookCell::Text(text + &self.unit)
    }
}

/// The cell that reads as `content` again.
pub(super) fn copy_of(content: &Content) -> WorkbookCell {
    match content.text.parse() {
        Ok(number) if content.is_number => WorkbookCell::Number(number),
        _ if content.text.is_empty() => WorkbookCell::Empty,
        _ => WorkbookCell::Text(content.text.clone()),
    }
}
