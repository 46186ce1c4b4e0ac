//! Finding a table in a file.

use std::path::Path;

use crate::error::{FormatError, Result};
use crate::options::ReadOptions;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet::Sheet;

/// The only sheet of the file at `path`, or the one whose name holds `role`.
pub(super) fn sheet_of(path: &Path, role: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Sheet> {
    // The flags that name sheets are for the network's own tables.
    let plain = ReadOptions::new();
    let Content::Sheets(mut sheets) =
        content::of(&options.load(path)?, Purpose::Network, &Context::new(&plain)?, notes)?
    else {
        return Err(FormatError::new(format_args!("the {role} must be a table, as CSV or in a workbook")));
    };
    if sheets.len() > 1 {
        sheets.retain(|sheet| sheet.name.to_lowercase().contains(role));
        notes.extend(sheets.first().map(|sheet| format!("the {role} are those of the sheet {:?}", sheet.name)));
    }
    match (sheets.pop(), sheets.is_empty()) {
        (Some(sheet), true) => Ok(sheet),
        _ => Err(FormatError::new(format_args!("it has several sheets; give the name {role:?} to just one"))),
    }
}
