//! The table that a plan's network was read from, into which `--apply` writes the plan.

use std::path::{Path, PathBuf};

use robnet_formats::{Instance, Noted, SourceTable};

use crate::request::input::{Costs, Input};
use crate::request::tables::Tables;

#[derive(Clone, Debug)]
pub struct Origin {
    path: PathBuf,
    table: SourceTable,
    /// Whether the modules are those of a price list in another file.
    has_catalogue: bool,
}

pub fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

impl Origin {
    /// `None` unless the network is in a file that is named as a table. It is kept whole, since it may change meanwhile.
    pub fn of(input: &Input, tables: &Tables, has_catalogue: bool) -> Option<Self> {
        let is_table = |path: &&Path| ["xlsx", "xlsm", "csv", "tsv"].iter().any(|ending| has_ending(path, ending));
        // A pipe can be read only once.
        let path = input.file.path().filter(is_table).filter(|path| !tables.holds(path) && path.is_file())?;
        let table = SourceTable::read(path, &input.options(tables.options(), Costs::Unused)).ok()?;
        Some(Self { path: path.into(), table, has_catalogue })
    }

    /// The file to write at `path`, for the `planned` instance with its traffic's `growth`.
    ///
    /// Where that cannot be a copy of this one, the error is the note on what a new file lacks.
    pub fn updated(&self, planned: &Instance, growth: f64, path: &Path) -> Result<Noted<Vec<u8>>, String> {
        let ending = if self.table.is_workbook() { "xlsx" } else { "csv" };
        let lost =
            format!("it is written anew, without any column or sheet of {} that went unused", self.path.display());
        if has_ending(&self.path, "xlsm") {
            return Err(format!("{lost}, and without its macros"));
        } else if !has_ending(path, ending) {
            return Err(format!("{lost}; a name that ends in .{ending} keeps them"));
        }
        let mut updated = self
            .table
            .updated(planned, growth)
            .map_err(|why| format!("{lost}, since the plan cannot be written into a copy of that: {why}"))?;
        if self.has_catalogue {
            updated.notes.push("it does not hold the price list; give --catalogue again".into());
        }
        Ok(updated)
    }
}
