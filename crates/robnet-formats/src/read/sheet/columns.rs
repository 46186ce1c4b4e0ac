//! A list whose header names its columns.

use super::cells::{PREAMBLE, Row, Sheet, UNSAVED, is_total};
use super::numbers::{decimal_mark, is_number};
use crate::error::Result;
use crate::read::amounts::Given;
use crate::read::context::Context;
use crate::read::decimal::Decimal;
use crate::read::fields::{ENDS, Field, Rank};
use crate::read::records::Values;

/// The most headings that a note lists.
const LISTED: usize = 20;

pub(super) struct Columns<'a> {
    pub header: Row<'a>,
    known: Vec<(Field, usize, Rank)>,
    /// The columns whose headings mean nothing to robnet.
    pub others: Vec<usize>,
}

/// One row of a list.
pub(super) struct Record<'a> {
    columns: &'a Columns<'a>,
    row: Row<'a>,
    decimal: Decimal,
}

impl Values for Record<'_> {
    fn get(&self, field: Field) -> Option<Given<'_>> {
        let column = self.columns.of(field)?;
        self.row.given(column, self.columns.header.text(column), self.decimal)
    }
}

/// The first row of `sheet` that names each of `required`. One that is commented out counts if no other does.
pub(super) fn header_with<'a>(sheet: &'a Sheet, required: &[Field], context: &Context) -> Option<Row<'a>> {
    let names_all =
        |row: &Row| required.iter().all(|&field| row.texts().any(|text| context.field(text, &[field]).is_some()));
    sheet.rows().take(PREAMBLE).filter(names_all).min_by_key(|row| row.is_hashed)
}

impl<'a> Columns<'a> {
    /// The list in `sheet` that names both ends, if there is one.
    pub fn find(sheet: &'a Sheet, fields: &[Field], context: &Context) -> Result<Option<Self>> {
        header_with(sheet, ENDS, context).map(|header| Self::under(header, fields, context)).transpose()
    }

    pub fn under(header: Row<'a>, fields: &[Field], context: &Context) -> Result<Self> {
        let mut found: Vec<(Field, usize, Rank)> = Vec::new();
        let mut columns = Self { header, known: Vec::new(), others: Vec::new() };
        for (column, heading) in header.filled() {
            match context.ranked_field(heading, fields) {
                Some((field, rank)) => found.push((field, column, rank)),
                None => columns.others.push(column),
            }
        }
        // "demand" heads a column of ids as often as one of volumes.
        let has_two_values = found.iter().filter(|entry| entry.0 == Field::Value).count() > 1;
        for (field, column, _) in found.iter_mut().filter(|entry| has_two_values && entry.2 != Rank::Given) {
            let holds_numbers = || header.sheet.below(header).next().is_some_and(|row| is_number(row.text(*column)));
            if header.text(*column).eq_ignore_ascii_case("demand") && !holds_numbers() {
                *field = Field::Id;
            }
        }
        found.sort_by_key(|entry| entry.2);
        for (field, column, rank) in found {
            match columns.known.iter().find(|entry| entry.0 == field) {
                None => columns.known.push((field, column, rank)),
                Some(&(_, _, surest)) if surest < rank || matches!(field, Field::Id | Field::Label) => {
                    columns.others.push(column)
                }
                Some(&(_, earlier, _)) => {
                    let (earlier, heading) = (header.text(earlier), header.text(column));
                    return Err(header.error(format_args!(
                        "both {earlier:?} and {heading:?} could be the column {field}; choose as in --column {:?}",
                        format!("{field}={earlier}")
                    )));
                }
            }
        }
        columns.others.sort_unstable();
        Ok(columns)
    }

    pub fn of(&self, field: Field) -> Option<usize> {
        self.known.iter().find(|entry| entry.0 == field).map(|entry| entry.1)
    }

    /// Lets `column` stand for `field`, in place of any other.
    pub fn adopt(&mut self, column: usize, field: Field) {
        self.others.extend(self.of(field));
        self.others.retain(|&other| other != column);
        self.known.retain(|entry| entry.0 != field && entry.1 != column);
        self.known.push((field, column, Rank::Given));
    }

    pub fn text(&self, row: Row<'a>, field: Field) -> &'a str {
        self.of(field).map_or("", |column| row.text(column))
    }

    /// The values in `row`, which must fit under the header.
    pub fn record(&'a self, row: Row<'a>, decimal: Decimal) -> Result<Record<'a>> {
        row.check_width(self.header.width)?;
        match self.known.iter().find(|entry| row.text(entry.1) == UNSAVED) {
            Some((field, ..)) => {
                Err(row
                    .error(format_args!("{field} is {UNSAVED}; open the workbook in a spreadsheet, and save it again")))
            }
            None => Ok(Record { columns: self, row, decimal }),
        }
    }

    /// The rows of the list, without those of totals.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        let is_sum = |row: Row<'a>| ENDS.iter().any(|&end| self.text(row, end).is_empty()) && row.texts().any(is_total);
        self.header.sheet.below(self.header).filter(move |&row| !is_sum(row))
    }

    /// The two ends in `row`, which must fit under the header.
    pub fn ends(&self, row: Row<'a>) -> Result<[&'a str; 2]> {
        row.check_width(self.header.width)?;
        let ends = [Field::From, Field::To].map(|end| (end, self.text(row, end)));
        match ends.iter().find(|end| end.1.is_empty() || end.1 == UNSAVED || matches!(end.1, "#N/A" | "#REF!")) {
            Some((end, "")) => Err(row.error(format_args!("the column {end} is empty"))),
            Some((end, text)) => Err(row.error(format_args!("the column {end} holds {text}"))),
            None => Ok(ends.map(|end| end.1)),
        }
    }

    pub fn decimal(&self, context: &Context) -> Result<Decimal> {
        use Field::*;
        let texts =
            [Id, Label, From, To, FromInterface, ToInterface, Cable, Mode, Modules, Risks, Key, Unit, Date, Time];
        let numeric = self.known.iter().filter(|entry| !texts.contains(&entry.0)).map(|entry| entry.1);
        decimal_mark(
            context.options.decimal,
            self.rows().flat_map(|row| numeric.clone().map(move |column| (row, column))),
        )
    }

    pub fn note(&self, notes: &mut Vec<String>) {
        self.header.sheet.note_comments(self.header, notes);
        if !self.others.is_empty() {
            let headings: Vec<String> =
                self.others.iter().take(LISTED).map(|&column| format!("{:?}", self.header.text(column))).collect();
            notes.push(format!("these columns are left unused: {}", headings.join(", ")));
        }
    }
}
