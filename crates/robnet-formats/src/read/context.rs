//! What every reader is given: the options, with the headings that they name, and the account that it adds to.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

use super::fields::{DEMAND_FIELDS, Field, NODE_FIELDS, Rank};
use super::headings;
use crate::account::{Account, Doubt, Table, Topic};
use crate::error::{FormatError, Result};
use crate::options::{Flag, ReadOptions};
use crate::text::composed;
use crate::units::RateUnit;

/// Which part of a file is wanted. Notes speak of that part alone.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Network,
    Demands,
    /// Any number of matrices.
    History,
}

pub(crate) struct Context<'a> {
    pub options: &'a ReadOptions,
    columns: Vec<Named<'a>>,
    /// Each `--ignore-column` as it was given, and folded.
    ignored: Vec<(&'a str, String)>,
    /// The folded headings of an inventory's columns of addresses.
    addresses: RefCell<Vec<String>>,
    /// The file that is being read, unless it is the first.
    file: RefCell<Option<PathBuf>>,
    account: RefCell<Account>,
    /// The units of traffic that robnet cannot convert, each with the heading that states it.
    foreign_units: RefCell<Vec<(String, FormatError)>>,
}

/// One `--column`.
struct Named<'a> {
    text: &'a str,
    field: Field,
    heading: String,
    is_found: Cell<bool>,
}

fn folded(heading: &str) -> String {
    composed(heading.trim()).to_lowercase()
}

/// Whether a flag's folded `name` means `heading`. It may leave out the unit in brackets.
fn means(name: &str, heading: &str) -> bool {
    let heading = heading.trim().to_lowercase();
    heading.strip_prefix(name).is_some_and(|rest| rest.is_empty() || headings::is_unit_in_brackets(rest))
}

impl<'a> Context<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self> {
        let named = |text: &'a String| {
            let refusal = |cause: String| FormatError::at(format_args!("--column {text}"), cause);
            let (field, heading) = text.split_once('=').ok_or_else(|| refusal("write it as in from=A-end".into()))?;
            let field =
                Field::named(field.trim()).ok_or_else(|| refusal(format!("the fields are {}", Field::listed())))?;
            Ok(Named { text, field, heading: folded(heading), is_found: Cell::new(false) })
        };
        Ok(Self {
            options,
            columns: options.columns.iter().map(named).collect::<Result<_>>()?,
            ignored: options.ignored_columns.iter().map(|text| (text.as_str(), folded(text))).collect(),
            addresses: RefCell::default(),
            file: RefCell::default(),
            account: RefCell::default(),
            foreign_units: RefCell::default(),
        })
    }

    fn found(&self, named: &Named) -> Field {
        if !named.is_found.replace(true) {
            self.options.record_match(Flag::Column, named.text);
        }
        named.field
    }

    /// Keeps the column with this `heading` from being read as a field, or called unused.
    pub(super) fn claim_for_addresses(&self, heading: &str) {
        self.addresses.borrow_mut().extend((!heading.is_empty()).then(|| folded(heading)));
    }

    fn has_addresses(&self, heading: &str) -> bool {
        self.addresses.borrow().contains(&folded(heading))
    }

    /// The sheet that was read for this `role`.
    pub fn sheet_of(&self, role: &str) -> Option<String> {
        self.account.borrow().tables.iter().find(|table| table.role == role)?.sheet.clone()
    }

    /// Whether `--ignore-column` names `heading`, or its addresses are read apart.
    pub(crate) fn ignores(&self, heading: &str) -> bool {
        let mut is_ignored = self.has_addresses(heading);
        for (text, _) in self.ignored.iter().filter(|entry| means(&entry.1, heading)) {
            self.options.record_match(Flag::IgnoreColumn, text);
            is_ignored = true;
        }
        is_ignored
    }

    /// The one of `fields` that `heading` stands for, and how surely.
    pub(crate) fn ranked_field(&self, heading: &str, fields: &[Field]) -> Option<(Field, Rank)> {
        match self.columns.iter().find(|named| fields.contains(&named.field) && means(&named.heading, heading)) {
            Some(named) => Some((self.found(named), Rank::Given)),
            None if self.ignores(heading) => None,
            None => headings::field_of(heading, fields),
        }
    }

    pub(super) fn field(&self, heading: &str, fields: &[Field]) -> Option<Field> {
        self.ranked_field(heading, fields).map(|found| found.0)
    }

    /// Whether `--column` names `heading` for `field`.
    pub(super) fn is_given(&self, heading: &str, field: Field) -> bool {
        self.ranked_field(heading, &[field]) == Some((field, Rank::Given))
    }

    /// For a table without a header: the `usual` headings, unless some of `fields` are given by their columns' numbers.
    pub(super) fn headings(&self, usual: &[&str], fields: &[Field]) -> Vec<String> {
        let mut headings: Vec<String> = usual.iter().map(|&heading| heading.into()).collect();
        for (named, number) in self.numbered(fields) {
            for heading in headings.iter_mut().filter(|heading| *heading == named.field.name()) {
                *heading = headings::NONE.into();
            }
            if let Some(heading) = headings.get_mut(number - 1) {
                *heading = self.found(named).to_string();
            }
        }
        headings
    }

    /// Whether some of `fields` is given by its column's number.
    pub(super) fn has_numbered(&self, fields: &[Field]) -> bool {
        self.numbered(fields).next().is_some()
    }

    /// The columns that are given by their numbers for some of `fields`, and that a header `admits` for them.
    pub(super) fn numbered_columns(
        &self,
        fields: &[Field],
        admits: impl Fn(Field, usize) -> bool,
    ) -> Vec<(Field, usize)> {
        let admitted = self.numbered(fields).filter(|(named, number)| admits(named.field, number - 1));
        admitted.map(|(named, number)| (self.found(named), number - 1)).collect()
    }

    fn numbered(&self, fields: &[Field]) -> impl Iterator<Item = (&Named<'a>, usize)> {
        let among = self.columns.iter().filter(|named| fields.contains(&named.field));
        among.filter_map(|named| Some((named, named.heading.parse().ok().filter(|&number| number > 0)?)))
    }

    /// Refuses a heading that was named for a field of links, and that the network's file does not have.
    pub(super) fn check_link_columns_found(&self) -> Result<()> {
        let is_of_links =
            |field| !DEMAND_FIELDS.contains(field) && (*field == Field::Capacity || !NODE_FIELDS.contains(field));
        match self
            .columns
            .iter()
            .find(|named| is_of_links(&named.field) && !named.field.is_of_counters() && !named.is_found.get())
        {
            Some(Named { field, heading, .. }) if !matches!(field, Field::CostPerKm | Field::Currency) => Err(
                FormatError::at(format_args!("--column {field}"), format_args!("the links have no column {heading:?}")),
            ),
            _ => Ok(()),
        }
    }

    /// Says that what follows is read from `file`.
    pub fn turn_to(&self, file: &Path) {
        self.file.replace(Some(file.into()));
    }

    /// Adds `table` to the account. It replaces what was known of its sheet.
    pub(super) fn record(&self, table: Table) {
        let mut table = Table { file: self.file.borrow().clone(), ..table };
        for column in table.columns.iter_mut().filter(|column| column.ignored && self.has_addresses(&column.heading)) {
            column.field = Some("address");
            column.ignored = false;
        }
        let tables = &mut self.account.borrow_mut().tables;
        match tables
            .iter_mut()
            .find(|old| old.sheet.is_some() && (&old.file, &old.sheet) == (&table.file, &table.sheet))
        {
            Some(old) => *old = table,
            None => tables.push(table),
        }
    }

    pub(super) fn record_keys(&self) {
        self.account.borrow_mut().has_keys = true;
    }

    pub(crate) fn doubt(&self, topic: Topic, error: FormatError) {
        let error = FormatError { file: self.file.borrow().clone(), ..error };
        self.account.borrow_mut().doubts.push(Doubt { topic, error });
    }

    /// Keeps a `unit` of traffic that robnet cannot convert, and where it is stated.
    pub(super) fn record_foreign_unit(&self, unit: &str, stated: FormatError) {
        let stated = FormatError { file: self.file.borrow().clone(), ..stated };
        let (mut units, unit) = (self.foreign_units.borrow_mut(), unit.to_lowercase());
        if units.len() < 2 && units.iter().all(|entry| entry.0 != unit) {
            units.push((unit, stated));
        }
    }

    /// The account so far. A foreign unit does harm only beside another, such as the `known` one.
    pub fn take_account(&self, known: Option<RateUnit>, notes: &mut Vec<String>) -> Account {
        let mut account = self.account.take();
        let foreign = self.foreign_units.take();
        for (unit, stated) in &foreign {
            let other = foreign.iter().map(|entry| entry.0.clone()).find(|other| other != unit);
            match known.map(|known| known.to_string()).or(other) {
                Some(other) => {
                    let cause = format!("{} to {other}; convert the numbers, and change the heading", stated.cause);
                    account.doubts.push(Doubt { topic: Topic::Units, error: FormatError { cause, ..stated.clone() } });
                }
                None => notes.push(format!("{}, so all capacities and volumes are taken to be in it", stated.cause)),
            }
        }
        account
    }
}
