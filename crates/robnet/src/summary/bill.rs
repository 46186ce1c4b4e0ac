//! The bill of materials, and the spend in each year.

use anyhow::Result;
use robnet_formats::PlanFile;
use robnet_report::text::{self, number};

use super::table::Table;

const LISTED_LINKS: usize = 25;

/// The columns of the report's bill that a terminal has room for, and how each is aligned.
const COLUMNS: [(&str, char); 15] = [
    ("year", '>'),
    ("link", '<'),
    ("from", '<'),
    ("to", '<'),
    ("installed", '>'),
    ("add", '<'),
    ("added", '>'),
    ("members", '>'),
    ("members after", '>'),
    ("price", '>'),
    ("load", '>'),
    ("left", '>'),
    ("full", '>'),
    ("limit", '<'),
    ("failure", '<'),
];

/// `None` unless the plan adds to an installed network.
pub fn of(file: &PlanFile) -> Result<Option<String>> {
    let Some(bill) = robnet_report::Table::bill_of(file)? else { return Ok(None) };
    let position = |name: &str| bill.headings().iter().position(|heading| heading.split(" (").next() == Some(name));
    // Modules serve a whole link, and say how much they add.
    let by_modules = position("add").is_some();
    let shown = COLUMNS.iter().filter(|column| !(by_modules && ["from", "to", "added"].contains(&column.0)));
    let (columns, alignment): (Vec<usize>, String) =
        shown.filter_map(|&(name, side)| Some((position(name)?, side))).unzip();
    let (mut table, count) = (Table::new(alignment), bill.shown().count());
    table.row(columns.iter().map(|&column| match bill.headings()[column].as_str() {
        "link" => "to buy for",
        "members after" => "then",
        "full" => "then full",
        "failure" => "after the failure of",
        heading => heading,
    }));
    for row in bill.shown().take(LISTED_LINKS) {
        table.row(columns.iter().map(|&column| &row[column]));
    }
    let text = match count {
        0 => "Nothing needs to be bought.\n".into(),
        1..=LISTED_LINKS => table.to_string(),
        _ => format!("{table}and {} more; --bill writes them all\n", count - LISTED_LINKS),
    };
    Ok(Some(text + &if file.discount().is_some() { years_together(file)? } else { years(file) }))
}

fn years_together(file: &PlanFile) -> Result<String> {
    let tables = robnet_report::Table::finance_of(file)?;
    Ok(tables.first().map_or_else(String::new, |by_year| format!("\n{}", Table::text_of(by_year, usize::MAX))))
}

fn years(file: &PlanFile) -> String {
    let (mut table, years) = (Table::new("<>><"), text::years(file));
    table.row(["", "spend", "bound", "status"]);
    for ((name, spend), year) in years.iter().zip(file.earlier.iter().chain([file])) {
        table.row([name.clone(), number(*spend), year.bound.map(number).unwrap_or_default(), year.status.to_string()]);
    }
    table.row(["all years".into(), number(years.iter().map(|year| year.1).sum())]);
    if file.earlier.is_empty() { String::new() } else { format!("\n{table}") }
}
