//! What each sheet and column was taken for.

use std::fmt::Write;

use robnet_formats::account::{self, Account, Column};
use robnet_report::text::plain;

use super::table::Table;

/// More columns than this in a row, all of one field, are shown as a range.
const LONGEST_RUN: usize = 4;

/// A paragraph for each table of `account`.
pub fn tables(account: &Account) -> String {
    let mut text = String::new();
    for table in &account.tables {
        _ = writeln!(text, "\n{}", plain(&title(table)));
        let mut rows = Table::new("<<<");
        for run in table.columns.chunk_by(|a, b| a.field.is_some() && (a.field, &a.unit) == (b.field, &b.unit)) {
            match run {
                [first, .., last] if run.len() > LONGEST_RUN => {
                    let range = format!("{} to {}", heading(first), heading(last));
                    rows.row(["", &range, &format!("{} ({} columns)", meaning(first), run.len())]);
                }
                _ => {
                    for column in run {
                        rows.row(["", &heading(column), &meaning(column)]);
                    }
                }
            }
        }
        text += &rows.to_string();
    }
    text
}

fn title(table: &account::Table) -> String {
    let file = table.file.as_ref().and_then(|file| file.file_name()).map(|name| name.display().to_string());
    let sheet = table.sheet.as_ref().map(|name| format!("sheet {name:?}"));
    let source: Vec<String> = file.into_iter().chain(sheet).collect();
    if source.is_empty() { table.role.into() } else { format!("{}: {}", source.join(", "), table.role) }
}

fn heading(column: &Column) -> String {
    match column.number {
        Some(number) if column.heading.is_empty() => format!("column {number}"),
        _ => column.heading.clone(),
    }
}

fn meaning(column: &Column) -> String {
    match (column.field, &column.unit) {
        (Some(field), Some(unit)) => format!("{field}, in {unit}"),
        (Some(field), None) => field.into(),
        (None, _) if column.ignored => "ignored".into(),
        (None, _) => "unused".into(),
    }
}
