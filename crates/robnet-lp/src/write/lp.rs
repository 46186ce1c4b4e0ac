//! CPLEX's LP format.

use std::fmt;

use super::listing::{Listing, Number, OBJECTIVE};
use crate::Sense;

const LINE_WIDTH: usize = 110;

pub(super) struct LpFile<'a>(pub &'a Listing);

impl fmt::Display for LpFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Listing { numbers, maximizing, columns, rows, .. } = self.0;
        self.0.write_units(f, '\\')?;
        writeln!(f, "{}", if *maximizing { "Maximize" } else { "Minimize" })?;
        let mut in_a_row = vec![false; columns.len()];
        numbers.entries.iter().for_each(|&(column, _)| in_a_row[column as usize] = true);
        // A variable that appears nowhere before the bounds is unknown to some readers.
        let costs =
            (0..).zip(&numbers.columns).filter(|&(index, column)| column.cost != 0.0 || !in_a_row[index as usize]);
        let costs: Vec<_> = costs.map(|(index, column)| (index, column.cost)).collect();
        self.write_sum(f, OBJECTIVE, &costs)?;

        writeln!(f, "\nSubject To")?;
        for (name, (head, entries)) in rows.iter().zip(numbers.iter_rows()) {
            self.write_sum(f, name, entries)?;
            let sense = match head.sense {
                Sense::AtMost => "<=",
                Sense::AtLeast => ">=",
                Sense::Equal => "=",
            };
            writeln!(f, " {sense} {}", Number(head.rhs))?;
        }

        writeln!(f, "Bounds")?;
        for (name, column) in columns.iter().zip(&numbers.columns) {
            match (column.lower, column.upper) {
                (0.0, f64::INFINITY) => {}
                (f64::NEG_INFINITY, f64::INFINITY) => writeln!(f, " {name} free")?,
                (lower, f64::INFINITY) => writeln!(f, " {name} >= {}", Number(lower))?,
                (lower, upper) if lower == upper => writeln!(f, " {name} = {}", Number(lower))?,
                (lower, upper) => writeln!(f, " {} <= {name} <= {}", Number(lower), Number(upper))?,
            }
        }
        if numbers.has_integers() {
            writeln!(f, "Generals")?;
            for (name, _) in columns.iter().zip(&numbers.columns).filter(|(_, column)| column.integer) {
                writeln!(f, " {name}")?;
            }
        }
        writeln!(f, "End")
    }
}

impl LpFile<'_> {
    fn write_sum(&self, f: &mut fmt::Formatter<'_>, label: &str, terms: &[(u32, f64)]) -> fmt::Result {
        write!(f, " {label}:")?;
        let mut width = label.len();
        let terms = if terms.is_empty() { &[(0, 0.0)] } else { terms };
        for (position, &(column, coefficient)) in terms.iter().enumerate() {
            let sign = match (coefficient < 0.0, position) {
                (true, _) => " -",
                (false, 0) => "",
                (false, _) => " +",
            };
            let name = &self.0.columns[column as usize];
            let term = match coefficient.abs() {
                1.0 => format!("{sign} {name}"),
                size => format!("{sign} {} {name}", Number(size)),
            };
            if position > 0 && width + term.len() > LINE_WIDTH {
                f.write_str("\n   ")?;
                width = 0;
            }
            width += term.len();
            f.write_str(&term)?;
        }
        Ok(())
    }
}
