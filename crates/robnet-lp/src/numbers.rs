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

impl Column {
    /// The bound towards which the cost pulls.
    pub fn cheapest(&self) -> f64 {
        if self.cost > 0.0 { self.lower } else { self.upper }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RowHead {
    pub sense: Sense,
    /// Infinite in a row that was dropped.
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

    pub fn has_units(&self) -> bool {
        self.columns.iter().all(|column| column.unit.is_some())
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

    /// Whether the bounds alone keep the cost from falling without end.
    pub fn has_bounded_cost(&self) -> bool {
        self.columns.iter().all(|column| column.cost == 0.0 || column.cheapest().is_finite())
    }

    pub fn cost(&self, values: &[f64]) -> f64 {
        self.columns.iter().zip(values).map(|(column, value)| column.cost * value).sum()
    }

    /// Moves `values` into their bounds, and rounds those that must be whole.
    pub fn confine(&self, values: &mut [f64]) {
        for (value, column) in values.iter_mut().zip(&self.columns) {
            let whole = if column.integer { value.round() } else { *value };
            *value = whole.clamp(column.lower, column.upper);
        }
    }
}
