//! Files for other tools. Names from users' files stay text in each of them.

mod weights;

pub use weights::WeightsFormat;

use crate::read::distinct::Distinct;

/// The names with every character that is not `allowed` replaced, and still different from each other.
fn words<'a>(names: impl Iterator<Item = &'a str>, allowed: impl Fn(char) -> bool) -> Vec<String> {
    let plain: Vec<String> =
        names.map(|name| name.chars().map(|c| if allowed(c) { c } else { '_' }).collect()).collect();
    let mut distinct = Distinct::new("", plain.iter().cloned()).with_mark('.');
    plain.iter().map(|name| distinct.name(name)).collect()
}

/// A spreadsheet runs a cell that starts like a formula, so such a cell gets an apostrophe in front.
fn cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@', '\'']) || text.starts_with(['\t', '\r']) {
        "'"
    } else {
        ""
    };
    format!("{guard}{text}")
}

fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter()
        .for_each(|row| writer.write_record(row).expect("the rows are equally long, and memory takes every write"));
    String::from_utf8(writer.into_inner().expect("memory takes every write")).expect("the cells are UTF-8")
}
