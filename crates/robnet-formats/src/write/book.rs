//! Tables as a workbook.

use crate::error::FormatError;

/// One cell of a sheet. Text is never taken for a formula.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum WorkbookCell {
    /// A name or words.
    Text(String),
    /// An amount.
    Number(f64),
    /// Nothing.
    Empty,
}

/// `text` behind an apostrophe, if a reader would take it for a comment or for guarded text.
#[cfg(feature = "xlsx")]
pub(super) fn guarded(text: &str) -> String {
    if text.starts_with(['#', '\'']) { format!("'{text}") } else { text.into() }
}

/// An XLSX file with these sheets, each by its name and its rows. The first row is the header.
#[cfg(feature = "xlsx")]
pub fn workbook(sheets: &[(&str, Vec<Vec<WorkbookCell>>)]) -> Result<Vec<u8>, FormatError> {
    use rust_xlsxwriter::{Format, Workbook, XlsxError};

    let write = || -> Result<Vec<u8>, XlsxError> {
        let (mut book, bold) = (Workbook::new(), Format::new().set_bold());
        for (name, rows) in sheets {
            let sheet = book.add_worksheet().set_name(*name)?.set_freeze_panes(1, 0)?;
            for (row, cells) in (0..).zip(rows) {
                for (column, cell) in (0..).zip(cells) {
                    match cell {
                        WorkbookCell::Text(text) if row == 0 => {
                            _ = sheet.write_string_with_format(row, column, text, &bold)?
                        }
                        WorkbookCell::Text(text) => _ = sheet.write_string(row, column, guarded(text))?,
                        WorkbookCell::Number(number) => _ = sheet.write_number(row, column, *number)?,
                        WorkbookCell::Empty => {}
                    }
                }
            }
            sheet.autofit();
        }
        book.save_to_buffer()
    };
    write().map_err(|error| FormatError::new(format_args!("a workbook cannot hold this: {error}")))
}

/// An error, since this build lacks the feature `xlsx`.
#[cfg(not(feature = "xlsx"))]
pub fn workbook(_: &[(&str, Vec<Vec<WorkbookCell>>)]) -> Result<Vec<u8>, FormatError> {
    Err(FormatError::new("this build lacks the cargo feature xlsx, so it writes no workbooks"))
}
