//! Text in columns.

use std::fmt;

use robnet_report::text::plain;

/// Rows of cells, padded to their columns.
pub struct Table {
    /// One character per column: `<` to align it left and `>` to align it right.
    alignment: String,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(alignment: impl Into<String>) -> Self {
        Self { alignment: alignment.into(), rows: Vec::new() }
    }

    /// Two columns, for labels and what they stand for.
    pub fn of_facts() -> Self {
        Self::new("<<")
    }

    /// The first `rows` of a report's `table`, and how many more it has.
    pub fn text_of(table: &robnet_report::Table, rows: usize) -> String {
        let sides = (0..table.headings().len()).map(|column| if table.is_numeric(column) { '>' } else { '<' });
        let mut own = Self::new(String::from_iter(sides));
        own.row(table.headings());
        for row in table.shown().take(rows) {
            own.row(row);
        }
        match table.shown().count().saturating_sub(rows) {
            0 => own.to_string(),
            more => format!("{own}and {more} more; --json and --report have them all\n"),
        }
    }

    pub fn row<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) {
        self.rows.push(cells.into_iter().map(|cell| plain(cell.as_ref())).collect());
    }

    pub fn fact(&mut self, label: &str, fact: impl fmt::Display) {
        self.row([label, &fact.to_string()]);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column| self.rows.iter().filter_map(|row| Some(row.get::<usize>(column)?.chars().count())).max();
        let widths: Vec<usize> = (0..self.alignment.len()).map(|column| width(column).unwrap_or(0)).collect();
        for row in &self.rows {
            let pad = |((cell, width), side): ((&String, &usize), char)| {
                let padding = " ".repeat(width - cell.chars().count());
                if side == '<' { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
            };
            let cells: Vec<String> = row.iter().zip(&widths).zip(self.alignment.chars()).map(pad).collect();
            writeln!(f, "{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }
}
