//! Names and cells that stay text.

use crate::read::distinct::Distinct;

/// The names with every character that is not `allowed` replaced, and still different from each other.
pub(super) fn words<'a>(names: impl Iterator<Item = &'a str>, allowed: impl Fn(char) -> bool) -> Vec<String> {
    let plain: Vec<String> =
        names.map(|name| name.chars().map(|c| if allowed(c) { c } else { '_' }).collect()).collect();
    let mut distinct = Distinct::new("", plain.iter().cloned()).with_mark('.');
    plain.iter().map(|name| distinct.name(name)).collect()
}

/// `text` as a cell of a CSV file. What starts like a formula, which a spreadsheet would run, or like a comment,
/// gets an apostrophe in front.
pub fn cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@', '#', '\'']) || text.starts_with(['\t', '\r']) {
        "'"
    } else {
        ""
    };
    format!("{guard}{text}")
}

/// The `rows` as CSV, with quotes where they are needed.
pub fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.write_record(row).expect("memory takes every write"));
    String::from_utf8(writer.into_inner().expect("memory takes every write")).expect("the cells are UTF-8")
}
