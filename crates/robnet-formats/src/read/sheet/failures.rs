//! The rows of a list of failures.

use super::cells::Sheet;
use crate::error::{FormatError, Result};

/// Each row's line and cells.
type Rows<'a> = Vec<(usize, Vec<&'a str>)>;

/// The name and the rows of the only sheet, or of the one that is named for failures.
pub(crate) fn rows(sheets: &[Sheet]) -> Result<(&str, Rows<'_>)> {
    let mut named = sheets.iter().filter(|sheet| sheets.len() == 1 || sheet.name.to_lowercase().contains("failure"));
    match (named.next(), named.next()) {
        (Some(sheet), None) => {
            let rows = sheet.rows().filter(|row| !row.is_hashed).map(|row| (row.line, row.texts().collect()));
            Ok((&sheet.name, rows.collect()))
        }
        _ => Err(FormatError::new("it has several sheets; give the one that lists the failures the name Failures")),
    }
}
