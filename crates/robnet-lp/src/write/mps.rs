//! Free MPS format.

use std::fmt;

use super::listing::{Listing, Number, OBJECTIVE};
use crate::Sense;
use crate::numbers::Column;

pub(super) struct MpsFile<'a>(pub &'a Listing);

impl fmt::Display for MpsFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Listing { numbers, maximizing, columns, rows, .. } = self.0;
        self.0.write_units(f, '*')?;
        if *maximizing {
            writeln!(f, "* A maximisation: this file minimises the negative of its objective.")?;
        }
        writeln!(f, "NAME model FREE\nROWS\n N {OBJECTIVE}")?;
        for (name, head) in rows.iter().zip(&numbers.rows) {
            let kind = match head.sense {
                Sense::AtMost => 'L',
                Sense::AtLeast => 'G',
                Sense::Equal => 'E',
            };
            writeln!(f, " {kind} {name}")?;
        }

        writeln!(f, "COLUMNS")?;
        for ((name, column), entries) in columns.iter().zip(&numbers.columns).zip(numbers.by_column()) {
            if column.integer {
                writeln!(f, " MARKER 'MARKER' 'INTORG'")?;
            }
            if column.cost != 0.0 || entries.is_empty() {
                writeln!(f, " {name} {OBJECTIVE} {}", Number(if *maximizing { -column.cost } else { column.cost }))?;
            }
            for (row, coefficient) in entries {
                writeln!(f, " {name} {} {}", rows[row], Number(coefficient))?;
            }
            if column.integer {
                writeln!(f, " MARKER 'MARKER' 'INTEND'")?;
            }
        }

        writeln!(f, "RHS")?;
        for (name, head) in rows.iter().zip(&numbers.rows).filter(|(_, head)| head.rhs != 0.0) {
            writeln!(f, " RHS {name} {}", Number(head.rhs))?;
        }
        writeln!(f, "BOUNDS")?;
        for (name, column) in columns.iter().zip(&numbers.columns) {
            write_bounds(f, name, column)?;
        }
        writeln!(f, "ENDATA")
    }
}

fn write_bounds(f: &mut fmt::Formatter<'_>, name: &str, column: &Column) -> fmt::Result {
    match (column.lower, column.upper) {
        // An integer variable without bounds would read as a binary one.
        (0.0, f64::INFINITY) if column.integer => writeln!(f, " PL BOUND {name}"),
        (0.0, f64::INFINITY) => Ok(()),
        (f64::NEG_INFINITY, f64::INFINITY) => writeln!(f, " FR BOUND {name}"),
        (lower, upper) if lower == upper => writeln!(f, " FX BOUND {name} {}", Number(lower)),
        (lower, upper) => {
            match lower {
                f64::NEG_INFINITY => writeln!(f, " MI BOUND {name}")?,
                _ => writeln!(f, " LO BOUND {name} {}", Number(lower))?,
            }
            match upper {
                f64::INFINITY => writeln!(f, " PL BOUND {name}"),
                _ => writeln!(f, " UP BOUND {name} {}", Number(upper)),
            }
        }
    }
}
