//! From the sheets of a file to tables that each have one header.

use super::cells::Sheet;
use super::{accounting, header, roles, sections};
use crate::error::Result;
use crate::read::context::Context;

/// Each table of `sheets` as a sheet of its own. The account has them as unused, until they are read.
pub(crate) fn tidied(sheets: Vec<Sheet>, context: &Context, notes: &mut Vec<String>) -> Result<Vec<Sheet>> {
    let mut tables = Vec::new();
    for sheet in sheets {
        let parts = match sections::split(&sheet, context)? {
            Some(parts) => {
                let whole =
                    if sheet.name.is_empty() { "the file".into() } else { format!("the sheet {:?}", sheet.name) };
                notes
                    .push(format!("{whole} holds several tables, which are read as sheets: {}", roles::listed(&parts)));
                parts
            }
            None => vec![sheet],
        };
        for part in parts {
            tables.push(header::joined(part, context, notes)?);
        }
    }
    for table in tables.iter().filter(|table| !table.name.is_empty()) {
        roles::record_choices(table, context);
        accounting::record_unused(table, context);
    }
    Ok(tables)
}
