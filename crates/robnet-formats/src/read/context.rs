//! What every reader is given: the options, with the headings that they name.

use std::sync::atomic::{AtomicBool, Ordering};

use super::fields::{self, DEMAND_FIELDS, Field, NODE_FIELDS, Rank};
use crate::error::{FormatError, Result};
use crate::options::ReadOptions;
use crate::text::composed;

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
    columns: Vec<Named>,
}

/// One `--column`.
struct Named {
    field: Field,
    heading: String,
    is_found: AtomicBool,
}

impl<'a> Context<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self> {
        let named = |text: &String| {
            let refusal = |cause: String| FormatError::at(format_args!("--column {text}"), cause);
            let (field, heading) = text.split_once('=').ok_or_else(|| refusal("write it as in from=A-end".into()))?;
            let field =
                Field::named(field.trim()).ok_or_else(|| refusal(format!("the fields are {}", Field::listed())))?;
            Ok(Named { field, heading: composed(heading.trim()).to_lowercase(), is_found: AtomicBool::new(false) })
        };
        Ok(Self { options, columns: options.columns.iter().map(named).collect::<Result<_>>()? })
    }

    /// The one of `fields` that `heading` stands for, and how surely.
    pub(super) fn ranked_field(&self, heading: &str, fields: &[Field]) -> Option<(Field, Rank)> {
        let mut given = self.columns.iter().filter(|named| fields.contains(&named.field));
        match given.find(|named| named.heading == heading.trim().to_lowercase()) {
            Some(named) => {
                named.is_found.store(true, Ordering::Relaxed);
                Some((named.field, Rank::Given))
            }
            None => fields::ranked_field(heading, fields),
        }
    }

    pub(super) fn field(&self, heading: &str, fields: &[Field]) -> Option<Field> {
        self.ranked_field(heading, fields).map(|found| found.0)
    }

    /// For a table without a header: the `usual` headings, unless some of `fields` are given by their columns' numbers.
    pub(super) fn headings(&self, usual: &[&str], fields: &[Field]) -> Vec<String> {
        let mut headings: Vec<String> = usual.iter().map(|&heading| heading.into()).collect();
        for (named, number) in self.numbered(fields) {
            headings
                .iter_mut()
                .filter(|heading| **heading == named.field.to_string())
                .for_each(|heading| *heading = "?".into());
            if let Some(heading) = headings.get_mut(number - 1) {
                *heading = named.field.to_string();
                named.is_found.store(true, Ordering::Relaxed);
            }
        }
        headings
    }

    /// Whether some of `fields` is given by its column's number.
    pub(super) fn has_numbered(&self, fields: &[Field]) -> bool {
        self.numbered(fields).next().is_some()
    }

    fn numbered(&self, fields: &[Field]) -> impl Iterator<Item = (&Named, usize)> {
        let among = self.columns.iter().filter(|named| fields.contains(&named.field));
        among.filter_map(|named| Some((named, named.heading.parse().ok().filter(|&number| number > 0)?)))
    }

    /// Refuses a heading that was named for a field of links, and that the network's file does not have.
    pub(super) fn check_link_columns_found(&self) -> Result<()> {
        let is_of_links =
            |field| !DEMAND_FIELDS.contains(field) && (*field == Field::Capacity || !NODE_FIELDS.contains(field));
        match self.columns.iter().find(|named| is_of_links(&named.field) && !named.is_found.load(Ordering::Relaxed)) {
            Some(Named { field, heading, .. }) if *field != Field::CostPerKm => Err(FormatError::at(
                format_args!("--column {field}"),
                format_args!("the links have no column {heading:?}"),
            )),
            _ => Ok(()),
        }
    }
}
