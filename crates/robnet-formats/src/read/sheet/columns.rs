//! A list whose header names its columns, among them the two ends.

use super::{Cell, Decimal, PREAMBLE, Row, Sheet, is_total};
use crate::error::Result;
use crate::read::fields::{Field, field_of};

pub(super) struct Columns<'a> {
    pub header: Row<'a>,
    known: Vec<(Field, usize)>,
    /// The columns whose headings mean nothing to robnet.
    pub others: Vec<usize>,
}

impl<'a> Columns<'a> {
    /// The first row of `sheet` that names both ends, if there is one.
    pub fn find(sheet: &'a Sheet, fields: &[Field]) -> Result<Option<Self>> {
        let has = |row: &Row, end| row.texts().any(|text| field_of(text, &[end]).is_some());
        let Some(header) = sheet.rows().take(PREAMBLE).find(|row| has(row, Field::From) && has(row, Field::To)) else {
            return Ok(None);
        };
        let mut columns = Self { header, known: Vec::new(), others: Vec::new() };
        for (column, heading) in header.filled() {
            let Some(mut field) = field_of(heading, fields) else {
                columns.others.push(column);
                continue;
            };
            // "demand" heads a column of ids as often as one of volumes.
            let is_value = |(other, text)| other != column && field_of(text, fields) == Some(Field::Value);
            if heading.eq_ignore_ascii_case("demand") && field == Field::Value && header.filled().any(is_value) {
                let first = sheet.below(header).next();
                field = if first.is_some_and(|row| super::numbers::is_number(row.text(column))) {
                    field
                } else {
                    Field::Id
                };
            }
            match columns.of(field) {
                Some(_) if field == Field::Id => columns.others.push(column),
                Some(earlier) => {
                    let earlier = header.text(earlier);
                    return Err(header.error(format_args!(
                        "both {earlier:?} and {heading:?} could be the column {field}; rename one"
                    )));
                }
                None => columns.known.push((field, column)),
            }
        }
        Ok(Some(columns))
    }

    pub fn of(&self, field: Field) -> Option<usize> {
        self.known.iter().find(|entry| entry.0 == field).map(|entry| entry.1)
    }

    /// Lets one of the other columns stand for `field`.
    pub fn adopt(&mut self, column: usize, field: Field) {
        self.others.retain(|&other| other != column);
        self.known.push((field, column));
    }

    pub fn cell(&self, row: Row<'a>, field: Field) -> Cell<'a> {
        self.of(field).map_or_else(Cell::default, |column| row.cell(column))
    }

    /// The rows of the list, without one of totals.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        let is_sum = |row: Row| {
            let lacks_an_end = [Field::From, Field::To]
                .iter()
                .any(|&end| self.of(end).is_none_or(|column| row.text(column).is_empty()));
            lacks_an_end && row.texts().any(is_total)
        };
        self.header.sheet.below(self.header).filter(move |&row| !is_sum(row))
    }

    /// The two ends in `row`, which must fit under the header.
    pub fn ends(&self, row: Row<'a>) -> Result<[&'a str; 2]> {
        row.check_width(self.header.width)?;
        let ends = [Field::From, Field::To].map(|end| (end, self.cell(row, end).text));
        match ends.iter().find(|end| end.1.is_empty()) {
            Some((end, _)) => Err(row.error(format_args!("the column {end} is empty"))),
            None => Ok(ends.map(|end| end.1)),
        }
    }

    pub fn decimal(&self, given: Option<Decimal>) -> Result<Decimal> {
        let is_text = |field| {
            matches!(
                field,
                Field::Id | Field::From | Field::To | Field::Mode | Field::Risks | Field::Date | Field::Time
            )
        };
        let numeric = self.known.iter().filter(|entry| !is_text(entry.0)).map(|entry| entry.1);
        Decimal::of(given, self.rows().flat_map(|row| numeric.clone().map(move |column| (row, column))))
    }

    pub fn note(&self, notes: &mut Vec<String>) {
        if !self.others.is_empty() {
            let headings: Vec<String> =
                self.others.iter().take(20).map(|&column| format!("{:?}", self.header.text(column))).collect();
            notes.push(format!("these columns are left unused: {}", headings.join(", ")));
        }
    }
}
