//! The account of one sheet: what each column was taken for, and which of the unused ones are doubtful.

use std::collections::{BTreeMap, HashMap};

use super::cells::{PREAMBLE, Row, Sheet};
use super::choice::{Choice, are_copies};
use crate::account::{Column, Table};
use crate::read::amounts::{Kind, foreign_rate_in_title};
use crate::read::context::Context;
use crate::read::doubts::{Sample, Setting, likeness};
use crate::read::fields::{ENDS, Field, Rank};
use crate::read::headings::{self, split_at_bracket};
use crate::read::records::stated_unit;

/// How a sheet was read.
pub(super) struct Layout<'a> {
    pub header: Row<'a>,
    /// By how many columns the headings stand too far left.
    pub shift: usize,
    pub role: &'static str,
    pub chosen: &'a [Choice],
}

impl Layout<'_> {
    fn heading(&self, column: usize) -> &str {
        let heading = column.checked_sub(self.shift).map_or("", |at| self.header.text(at));
        if heading == headings::NONE { "" } else { heading }
    }

    /// What flags call `column`.
    fn name(&self, column: usize) -> String {
        match self.heading(column) {
            "" => (column + 1).to_string(),
            heading => heading.into(),
        }
    }

    /// A column without a heading, or with only a direction for one, goes on with the field on its left.
    fn full_heading(&self, column: usize, fields: &HashMap<usize, Field>) -> String {
        let heading = self.heading(column);
        match column.checked_sub(1).and_then(|left| fields.get(&left)) {
            Some(left @ (Field::Risks | Field::Metric)) if heading.is_empty() => left.to_string(),
            Some(left) if headings::is_direction(heading) => format!("{left} {heading}"),
            _ => heading.into(),
        }
    }

    fn has(&self, field: Field) -> bool {
        self.chosen.iter().any(|choice| choice.field == field)
    }

    /// Adds the sheet to the account, and the doubts that its `rows` raise. Returns the names of the unused columns.
    pub fn record<'r>(&self, rows: impl Iterator<Item = Row<'r>>, context: &Context) -> Vec<String> {
        let fields: HashMap<usize, Field> = self.chosen.iter().map(|choice| (choice.column, choice.field)).collect();
        let mut samples = BTreeMap::<usize, Sample>::new();
        let headed = (0..self.header.width + self.shift).filter(|&column| !self.heading(column).is_empty());
        samples.extend(headed.chain(fields.keys().copied()).map(|column| (column, Sample::default())));
        let is_used: Vec<bool> =
            (0..self.header.width + self.shift).map(|column| fields.contains_key(&column)).collect();
        for row in rows {
            for column in (0..row.width).filter(|&column| is_used.get(column) != Some(&true)) {
                if !row.text(column).is_empty() {
                    samples.entry(column).or_default().add(row.text(column));
                }
            }
        }
        let (setting, mut columns, mut unused) = (self.setting(), Vec::new(), Vec::new());
        for (column, sample) in samples {
            let (heading, field) = (self.heading(column), fields.get(&column).copied());
            let ignored = field.is_none() && context.ignores(&self.name(column));
            let unit = field.and_then(|field| self.unit(field, heading, context));
            let number = Some(column + 1);
            columns.push(Column { number, heading: heading.into(), field: field.map(Field::name), unit, ignored });
            if field.is_some() || ignored {
                continue;
            }
            unused.push(if heading.is_empty() { format!("column {}", column + 1) } else { format!("{heading:?}") });
            let is_copy =
                |field| self.chosen.iter().any(|own| own.field == field && are_copies(self.header, own.column, column));
            if let Some(like) = likeness(&self.full_heading(column, &fields), &sample, &setting)
                .filter(|like| !like.repeats.is_some_and(is_copy))
            {
                context.doubt(like.topic, self.header.error(like.sentence("column", &self.name(column))));
            }
        }
        if setting.bare.contains(&Kind::Rate) {
            self.record_title(context);
        }
        let header = (self.header.line > 0).then_some(self.header.line);
        context.record(Table { header, columns, ..table(self.header.sheet, self.role) });
        unused
    }

    /// Keeps a unit of traffic that a title states, if robnet cannot convert it.
    fn record_title(&self, context: &Context) {
        let sheet = self.header.sheet;
        if let Some(unit) = sheet.titles(self.header).find_map(foreign_rate_in_title) {
            let cause = format!("the title says that the table is in {unit}, which robnet cannot convert");
            context.record_foreign_unit(unit, self.header.error(cause));
        }
    }

    fn unit(&self, field: Field, heading: &str, context: &Context) -> Option<String> {
        // In a matrix, the rest of a heading is a name or a time.
        let is_list = self.chosen.iter().filter(|choice| choice.field == Field::Value).nth(1).is_none()
            && (["links", "nodes", "prices"].contains(&self.role)
                || self.has(Field::Pair)
                || ENDS.iter().all(|&end| self.has(end)));
        let stated = if is_list { heading } else { split_at_bracket(heading).1 };
        stated_unit(field, stated, Some(self.header.sheet.place(self.header.line)), context)
    }

    fn setting(&self) -> Setting {
        let mut bare = Vec::new();
        for choice in self.chosen.iter().take(PREAMBLE) {
            let Some(kind) = choice.field.kind().filter(|kind| !bare.contains(kind)) else { continue };
            let is_bare = |row: Row| row.text(choice.column).ends_with(|c: char| c.is_ascii_digit());
            let has_unit = kind.unit_in(self.heading(choice.column)).is_some() || self.has(Field::unit_of(kind));
            if !has_unit && self.header.sheet.below(self.header).any(is_bare) {
                bare.push(kind);
            }
        }
        Setting {
            is_of_links: self.role == "links",
            reads_status: self.role == "prices" || ENDS.iter().all(|&end| self.has(end)) || self.has(Field::Pair),
            amount: [Field::Value, Field::Capacity].into_iter().find(|&field| self.has(field) && self.role != "nodes"),
            bare,
            has_igp_metric: self.has(Field::Metric) || self.has(Field::Weight),
            has_chosen_metric: self
                .chosen
                .iter()
                .any(|choice| (choice.field, choice.rank) == (Field::Metric, Rank::Given)),
        }
    }
}

fn table(sheet: &Sheet, role: &'static str) -> Table {
    Table { sheet: (!sheet.name.is_empty()).then(|| sheet.name.clone()), role, ..Table::default() }
}

/// The row that seems to head `sheet`.
pub(super) fn likely_header(sheet: &Sheet) -> Option<Row<'_>> {
    sheet.rows().take(PREAMBLE).find(|row| row.filled().nth(1).is_some())
}

/// Accounts for `sheet` as unused, until some reader says more.
pub(super) fn record_unused(sheet: &Sheet, context: &Context) {
    let header = likely_header(sheet);
    let column = |(column, heading): (usize, &str)| Column {
        number: Some(column + 1),
        heading: heading.into(),
        ignored: context.ignores(heading),
        ..Column::default()
    };
    let columns = header.into_iter().flat_map(Row::filled).map(column).collect();
    context.record(Table { header: header.map(|row| row.line), columns, ..table(sheet, "unused") });
}
