//! A list whose header names its columns.

use std::collections::HashSet;

use robnet_graph::Tags;

use super::accounting::Layout;
use super::cells::{PREAMBLE, Row, Sheet, UNSAVED, is_total};
use super::choice::{Choice, are_copies, choose, rivalry};
use super::numbers::decimal_mark;
use crate::error::Result;
use crate::read::amounts::Given;
use crate::read::context::Context;
use crate::read::decimal::Decimal;
use crate::read::evidence::{Surroundings, Verdict};
use crate::read::fields::{ENDS, Field, Rank};
use crate::read::headings;
use crate::read::status::Statuses;
use crate::read::values::Values;

/// The most headings that a note lists.
const LISTED: usize = 20;

#[derive(Clone)]
pub(super) struct Columns<'a> {
    pub header: Row<'a>,
    chosen: Vec<Choice>,
    /// The columns that `--ignore-column` names.
    ignored: Vec<usize>,
}

/// One row of a list.
pub(super) struct Record<'a> {
    columns: &'a Columns<'a>,
    row: Row<'a>,
    decimal: Decimal,
    /// The column of its volume, where several hold one.
    volume: Option<usize>,
}

impl Record<'_> {
    pub fn with_volume_in(self, column: usize) -> Self {
        Self { volume: Some(column), ..self }
    }

    fn given(&self, column: usize) -> Option<Given<'_>> {
        self.row.given(column, self.columns.header.text(column), self.decimal)
    }
}

impl Values for Record<'_> {
    fn get(&self, field: Field) -> Option<Given<'_>> {
        match (field, self.volume) {
            (Field::Value, Some(column)) => self.given(column),
            _ => self.given(self.columns.of(field)?),
        }
    }

    fn all(&self, field: Field) -> Vec<Given<'_>> {
        self.columns.all_of(field).into_iter().filter_map(|column| self.given(column)).collect()
    }
}

/// Whether `row` has a heading for each of `required`.
pub(super) fn names_all(row: Row, required: &[Field], context: &Context) -> bool {
    required.iter().all(|&field| row.texts().any(|text| context.field(text, &[field]).is_some()))
}

/// The first row of `sheet` that names each of `required`. One that is commented out counts if no other does.
pub(super) fn header_with<'a>(sheet: &'a Sheet, required: &[Field], context: &Context) -> Option<Row<'a>> {
    sheet.rows().take(PREAMBLE).filter(|&row| names_all(row, required, context)).min_by_key(|row| row.is_hashed)
}

impl<'a> Columns<'a> {
    /// The list in `sheet` that names both ends, if there is one.
    pub fn find(sheet: &'a Sheet, fields: &[Field], context: &Context) -> Result<Option<Self>> {
        header_with(sheet, ENDS, context).map(|header| Self::under(header, fields, context)).transpose()
    }

    pub fn under(header: Row<'a>, fields: &[Field], context: &Context) -> Result<Self> {
        let ignored = header.filled().filter(|(_, heading)| context.ignores(heading)).map(|cell| cell.0).collect();
        Ok(Self { header, chosen: choose(header, fields, context)?, ignored })
    }

    pub fn of(&self, field: Field) -> Option<usize> {
        self.chosen.iter().find(|choice| choice.field == field).map(|choice| choice.column)
    }

    /// The columns of `field`, from left to right.
    pub fn all_of(&self, field: Field) -> Vec<usize> {
        let mut columns: Vec<usize> =
            self.chosen.iter().filter(|choice| choice.field == field).map(|choice| choice.column).collect();
        columns.sort_unstable();
        columns
    }

    /// The columns whose headings mean nothing to robnet.
    pub fn others(&self) -> Vec<usize> {
        let taken: HashSet<usize> =
            self.chosen.iter().map(|choice| choice.column).chain(self.ignored.clone()).collect();
        self.header.filled().map(|cell| cell.0).filter(|column| !taken.contains(column)).collect()
    }

    /// The other columns that are kept as tags. One that seems to repeat one of `fields` is not.
    pub fn tagged(&self, fields: &[Field], context: &Context) -> Vec<usize> {
        let is_own = |&column: &usize| {
            let heading = self.header.text(column);
            heading != headings::NONE
                && context.field(heading, fields).is_none_or(|field| field.is_name() || field.needs_evidence())
        };
        self.others().into_iter().filter(is_own).collect()
    }

    /// What `row` has in the `tagged` columns.
    pub fn tags(&self, row: Row, tagged: &[usize]) -> Tags {
        let filled = tagged.iter().rev().filter(|&&column| !["", UNSAVED].contains(&row.text(column)));
        filled.map(|&column| (self.header.text(column).into(), row.text(column).into())).collect()
    }

    /// Lets `columns` stand for `field`, in place of any other.
    pub fn adopt(&mut self, columns: &[usize], field: Field) {
        self.chosen.retain(|choice| choice.field != field && !columns.contains(&choice.column));
        self.chosen.extend(columns.iter().map(|&column| Choice { field, column, rank: Rank::Given }));
    }

    /// Leaves the column of `field` unused.
    pub fn release(&mut self, field: Field) {
        self.adopt(&[], field);
    }

    pub fn surroundings(&self) -> Surroundings {
        Surroundings::new(self.rows().count(), self.header.texts().collect::<Vec<_>>().into_iter())
    }

    /// Keeps of the columns whose headings have other uses only those that `judge` admits by their values.
    pub fn vet(
        &mut self,
        judge: impl Fn(Field, &str, &[&str]) -> Verdict,
        context: &Context,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let header = self.header;
        let open: Vec<Choice> = self.chosen.extract_if(.., |choice| choice.field.needs_evidence()).collect();
        for choice in open {
            let (field, heading) = (choice.field, header.text(choice.column));
            let texts = self.rows().map(|row| row.text(choice.column));
            let values: Vec<&str> = texts.filter(|text| !text.is_empty()).collect();
            let rival = self.chosen.iter().find(|old| old.field == field && !field.is_cumulative()).copied();
            let is_settled = |old: Choice| old.rank < choice.rank || are_copies(header, old.column, choice.column);
            if rival.is_some_and(is_settled) || (values.is_empty() && rival.is_some()) {
                continue;
            }
            let verdict = if choice.rank == Rank::Given { Verdict::Read } else { judge(field, heading, &values) };
            if !verdict.carry_out(("column", heading, field), Some(header.sheet.place(header.line)), context, notes) {
                continue;
            }
            match rival {
                Some(old) => return Err(rivalry(header, old, choice)),
                None => self.chosen.push(choice),
            }
        }
        Ok(())
    }

    pub fn is_in_service(&self, row: Row<'a>, statuses: &mut Statuses) -> bool {
        let record = Record { columns: self, row, decimal: Decimal::Point, volume: None };
        self.of(Field::Status).is_none() || statuses.admits(&record, || row.sheet.place(row.line))
    }

    pub fn text(&self, row: Row<'a>, field: Field) -> &'a str {
        self.of(field).map_or("", |column| row.text(column))
    }

    /// The values in `row`, which must fit under the header.
    pub fn record(&'a self, row: Row<'a>, decimal: Decimal) -> Result<Record<'a>> {
        row.check_width(self.header.width)?;
        match self.chosen.iter().find(|choice| row.text(choice.column) == UNSAVED) {
            Some(Choice { field, .. }) => {
                Err(row
                    .error(format_args!("{field} is {UNSAVED}; open the workbook in a spreadsheet, and save it again")))
            }
            None => Ok(Record { columns: self, row, decimal, volume: None }),
        }
    }

    /// The rows of the list, without those of totals.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        let ends = [Field::From, Field::To].map(|end| self.of(end));
        let is_sum = move |row: Row<'a>| match ends.map(|end| end.map_or("", |column| row.text(column))) {
            ["", _] | [_, ""] => row.texts().any(is_total),
            // The label may be merged across both.
            [from, to] => from == to && is_total(from),
        };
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
        let numeric = self.chosen.iter().filter(|choice| choice.field.is_numeric()).map(|choice| choice.column);
        decimal_mark(
            context.options.decimal,
            self.rows().flat_map(|row| numeric.clone().map(move |column| (row, column))),
        )
    }

    /// Accounts for the list in this `role`, and notes what it leaves out.
    pub fn account(&self, role: &'static str, context: &Context, notes: &mut Vec<String>) {
        self.account_by(self.rows(), role, context, notes);
    }

    /// The same, where only some `rows` can raise a doubt.
    pub fn account_by(
        &self,
        rows: impl Iterator<Item = Row<'a>>,
        role: &'static str,
        context: &Context,
        notes: &mut Vec<String>,
    ) {
        self.header.sheet.note_comments(self.header, notes);
        let mut unused = Layout { header: self.header, shift: 0, role, chosen: &self.chosen }.record(rows, context);
        unused.truncate(LISTED);
        if !unused.is_empty() {
            let as_tags = if ["links", "nodes"].contains(&role) { ", unless a limit or a rate names them" } else { "" };
            notes.push(format!("these columns are left unused{as_tags}: {}", unused.join(", ")));
        }
    }
}
