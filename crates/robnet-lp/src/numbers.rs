//! A model without its names: what is scaled and handed to a back end.

use crate::Sense;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub integer: bool,
    /// As [`Model::set_unit`](crate::Model::set_unit) gives it.
    pub unit: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RowHead {
    pub sense: Sense,
    pub rhs: f64,
    /// Where the row's entries end; they start where the previous row's end.
    pub end: usize,
}

impl RowHead {
    /// The least and the greatest value of the row's left side.
    pub fn range(&self) -> (f64, f64) {
        match self.sense {
            Sense::AtMost => (f64::NEG_INFINITY, self.rhs),
            Sense::AtLeast => (self.rhs, f64::INFINITY),
            Sense::Equal => (self.rhs, self.rhs),
        }
    }
}

/// Minimise the columns' cost subject to the rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers {
    pub columns: Vec<Column>,
    pub rows: Vec<RowHead>,
    /// Column and coefficient, row after row.
    pub entries: Vec<(u32, f64)>,
}

impl Numbers {
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, f64)>, sense: Sense, rhs: f64) {
        self.entries.extend(entries);
        self.rows.push(RowHead { sense, rhs, end: self.entries.len() });
    }

    pub fn row(&self, index: usize) -> &[(u32, f64)] {
        let start = index.checked_sub(1).map_or(0, |before| self.rows[before].end);
        &self.entries[start..self.rows[index].end]
    }

    pub fn iter_rows(&self) -> impl Iterator<Item = (&RowHead, &[(u32, f64)])> {
        self.rows.iter().enumerate().map(|(index, head)| (head, self.row(index)))
    }

    pub fn has_integers(&self) -> bool {
        self.columns.iter().any(|column| column.integer)
    }

    /// Row and coefficient, for each column.
    pub fn by_column(&self) -> Vec<Vec<(usize, f64)>> {
        let mut columns = vec![Vec::new(); self.columns.len()];
        for (row, (_, entries)) in self.iter_rows().enumerate() {
            for &(column, coefficient) in entries {
                columns[column as usize].push((row, coefficient));
            }
        }
        columns
    }

    /// The worst miss of a row at `values`, relative to the size of the row's terms.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let miss = |(head, entries): (&RowHead, &[(u32, f64)])| {
            let terms = entries.iter().map(|&(column, coefficient)| coefficient * values[column as usize]);
            let (activity, size) = terms.fold((0.0, 1.0), |(sum, size), term| (sum + term, size + term.abs()));
            let (least, most) = head.range();
            (least - activity).max(activity - most) / size
        };
        self.iter_rows().map(miss).fold(0.0, f64::max)
    }
}
