//! How to read tables.

use std::collections::BTreeMap;
use std::path::Path;

use robnet_formats::{Decimal, ReadOptions};
use serde::{Deserialize, Serialize};

use super::table::Table;

/// What a table cannot say for itself.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct Tables {
    /// The decimal mark in CSV files, for one that leaves doubt
    #[cfg_attr(feature = "cli", arg(long, value_name = "MARK", help_heading = "Input"))]
    pub decimal: Option<Mark>,
    /// The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links, demands, traffic, prices and limits; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", help_heading = "Input"))]
    pub sheet: Vec<String>,
    /// The column or attribute that holds a field, as in from=A-end, or by its number; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "FIELD=HEADING", help_heading = "Input"))]
    pub column: Vec<String>,
    /// A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a metric; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "HEADING", help_heading = "Input"))]
    pub ignore_column: Vec<String>,
    /// Tables in memory, by name. Wherever the request takes a file, such a name stands for its table.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub given: BTreeMap<String, Table>,
}

/// A decimal mark.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mark {
    /// As in 1,234.5
    Point,
    /// As in 1.234,5
    Comma,
}

impl Tables {
    /// Holds `table` under `name`, which it returns for a field that takes a file. Messages call the table by it.
    pub fn give<Name: From<String>>(&mut self, name: &str, table: Table) -> Name {
        self.given.insert(name.into(), table);
        name.to_owned().into()
    }

    /// Whether `path` is the name of a table in memory.
    pub(crate) fn holds(&self, path: &Path) -> bool {
        path.to_str().is_some_and(|name| self.given.contains_key(name))
    }

    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new();
        options.decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        options.sheets.clone_from(&self.sheet);
        options.columns.clone_from(&self.column);
        options.ignored_columns.clone_from(&self.ignore_column);
        options.given = self.given.iter().map(|(name, table)| (name.clone(), table.text())).collect();
        options.memory = Some(crate::memory::allowed(None));
        options
    }
}
