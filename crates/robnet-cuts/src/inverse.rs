//! The inverse of a basis whose size changes from pivot to pivot.

/// How each basic variable moves with each tight row, while the other tight rows stay.
#[derive(Debug, Default)]
pub struct Inverse {
    /// For each basic variable, an entry for each tight row.
    pub rows: Vec<Vec<f64>>,
}

impl Clone for Inverse {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.rows.clone_from(&source.rows);
    }
}

impl Inverse {
    /// Adds a variable that enters, and its own bound as a tight row. Returns the position of both.
    pub fn grow(&mut self) -> usize {
        for row in &mut self.rows {
            row.push(0.0);
        }
        self.rows.push(vec![0.0; self.rows.len() + 1]);
        self.rows.len() - 1
    }

    /// Gives the place `column` to a quantity that moves at `rates` with the tight rows.
    ///
    /// As the row that has the place loosens, the basic variables move in `direction`, and the quantity by `pivot`.
    pub fn exchange(&mut self, column: usize, direction: &[f64], rates: &[f64], pivot: f64) {
        for (row, &own) in self.rows.iter_mut().zip(direction) {
            let factor = own / pivot;
            if factor.abs() > 1e-14 {
                for (entry, rate) in row.iter_mut().zip(rates) {
                    *entry -= factor * rate;
                }
            }
            row[column] = factor;
        }
    }

    /// Removes a basic variable whose own bound has the place `column`. The last of each kind takes its position.
    pub fn shrink(&mut self, row: usize, column: usize) {
        self.rows.swap_remove(row);
        for row in &mut self.rows {
            row.swap_remove(column);
        }
    }

    /// Adds `weight` times the row of a basic variable to `sum`.
    pub fn add_row(&self, row: usize, weight: f64, sum: &mut [f64]) {
        for (total, entry) in sum.iter_mut().zip(&self.rows[row]) {
            *total += weight * entry;
        }
    }
}
