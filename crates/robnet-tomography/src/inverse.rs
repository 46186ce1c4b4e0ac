//! The inverse of a basis, kept whole.
//!
//! With a few hundred rows it fits in the processor's cache, and each operation is a few vector additions. It is stored by
//! columns, so an update skips each column that is zero in the pivot's row, as those of basic readings are.

/// A smaller entry is rounding.
const ZERO: f64 = 1e-13;

#[derive(Clone, Debug)]
pub(crate) struct Inverse {
    size: usize,
    entries: Vec<f64>,
}

impl Inverse {
    /// That of the basis of all readings.
    pub fn of_readings(size: usize) -> Self {
        let mut entries = vec![0.0; size * size];
        for diagonal in entries.iter_mut().step_by(size + 1) {
            *diagonal = -1.0;
        }
        Self { size, entries }
    }

    fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks_exact(self.size.max(1))
    }

    /// Writes the inverse times a sparse `column` to `product`.
    pub fn times(&self, column: impl IntoIterator<Item = (u32, f64)>, product: &mut [f64]) {
        product.fill(0.0);
        for (row, factor) in column {
            for (sum, entry) in product.iter_mut().zip(&self.entries[row as usize * self.size..][..self.size]) {
                *sum += factor * entry;
            }
        }
    }

    /// A sparse `row` times the inverse.
    pub fn after(&self, row: &[(usize, f64)]) -> Vec<f64> {
        self.columns().map(|column| row.iter().map(|&(position, factor)| factor * column[position]).sum()).collect()
    }

    /// Lets a column into the basis at `position`. `product` is the inverse times that column.
    ///
    /// `visit` is told each entry that is not zero in the new inverse's row at that position, with its column.
    pub fn pivot(&mut self, position: usize, product: &[f64], mut visit: impl FnMut(usize, f64)) {
        let reciprocal = product[position].recip();
        for (index, column) in self.entries.chunks_exact_mut(self.size).enumerate() {
            if column[position].abs() <= ZERO {
                column[position] = 0.0;
                continue;
            }
            let factor = column[position] * reciprocal;
            for (entry, step) in column.iter_mut().zip(product) {
                *entry -= factor * step;
            }
            column[position] = factor;
            visit(index, factor);
        }
    }
}
