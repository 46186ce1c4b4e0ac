//! The active rows, and one pivot.
//!
//! An *item* is a variable, or after those an active row. It is *held* at a bound, or free. There are as many held rows,
//! which are *tight*, as free variables, which are *basic*. Only that square part of the matrix has an inverse.

use crate::inverse::Inverse;

/// A direction that moves an item by less than this is taken to leave it alone.
const LEAST_PIVOT: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Lower,
    Upper,
    Free,
}

/// The active rows, by row and by variable, and the bounds of all items.
#[derive(Debug, Default)]
pub(super) struct Matrix {
    pub rows: Vec<Vec<(usize, f64)>>,
    /// Each entry names its row as an item.
    pub columns: Vec<Vec<(usize, f64)>>,
    pub bounds: Vec<[f64; 2]>,
    /// For each item, one over the length of its row.
    pub scales: Vec<f64>,
}

impl Matrix {
    pub fn push(&mut self, terms: Vec<(usize, f64)>, bounds: [f64; 2]) {
        for &(variable, weight) in &terms {
            self.columns[variable].push((self.bounds.len(), weight));
        }
        self.scales.push(terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().recip());
        self.bounds.push(bounds);
        self.rows.push(terms);
    }

    pub fn terms(&self, item: usize) -> &[(usize, f64)] {
        &self.rows[item - self.columns.len()]
    }

    pub fn is_fixed(&self, item: usize) -> bool {
        self.bounds[item][0] == self.bounds[item][1]
    }
}

/// All that a pivot changes.
#[derive(Debug, Default)]
pub(super) struct Basis {
    pub sides: Vec<Side>,
    pub values: Vec<f64>,
    /// Those of held variables are their reduced costs.
    pub duals: Vec<f64>,
    /// Of basic variables and tight rows, in their lists.
    pub positions: Vec<usize>,
    pub basic: Vec<usize>,
    pub tight: Vec<usize>,
    pub inverse: Inverse,
    pub objective: f64,
    pub pivots: usize,
}

/// How fast each held item moves the one that is to be held, and how the basic variables follow the one that is freed.
#[derive(Debug, Default)]
pub(super) struct Rates {
    pub of_variables: Vec<f64>,
    pub of_tight: Vec<f64>,
    direction: Vec<f64>,
    helping: Vec<(usize, f64)>,
    pub work: usize,
}

impl Basis {
    pub fn copy(&mut self, other: &Self) {
        self.sides.clone_from(&other.sides);
        self.values.clone_from(&other.values);
        self.duals.clone_from(&other.duals);
        self.positions.clone_from(&other.positions);
        self.basic.clone_from(&other.basic);
        self.tight.clone_from(&other.tight);
        self.inverse.clone_from(&other.inverse);
        (self.objective, self.pivots) = (other.objective, other.pivots);
    }

    pub fn push(&mut self, side: Side, value: f64, dual: f64) {
        self.sides.push(side);
        self.values.push(value);
        self.duals.push(dual);
        self.positions.push(0);
    }

    #[inline]
    fn shift(&mut self, matrix: &Matrix, variable: usize, amount: f64) -> usize {
        self.values[variable] += amount;
        for &(row, weight) in &matrix.columns[variable] {
            self.values[row] += weight * amount;
        }
        matrix.columns[variable].len()
    }

    /// Holds each held item at the bound that its dual asks for, and finds the others. Tells whether that was accurate.
    pub fn settle(&mut self, matrix: &Matrix, work: &mut usize) -> bool {
        let variables = matrix.columns.len();
        for item in (0..variables).chain(self.tight.iter().copied()) {
            if self.sides[item] != Side::Free && self.duals[item] != 0.0 {
                self.sides[item] = if self.duals[item] > 0.0 { Side::Lower } else { Side::Upper };
            }
        }
        let held_at = |basis: &Self, item: usize| matrix.bounds[item][usize::from(basis.sides[item] == Side::Upper)];
        self.values.fill(0.0);
        for variable in 0..variables {
            if self.sides[variable] != Side::Free && held_at(self, variable) != 0.0 {
                *work += self.shift(matrix, variable, held_at(self, variable));
            }
        }
        let lacks: Vec<f64> = self.tight.iter().map(|&row| held_at(self, row) - self.values[row]).collect();
        for position in 0..self.basic.len() {
            let value = self.inverse.rows[position].iter().zip(&lacks).map(|(entry, lack)| entry * lack).sum();
            *work += lacks.len() + self.shift(matrix, self.basic[position], value);
        }
        self.tight
            .iter()
            .all(|&row| (held_at(self, row) - self.values[row]).abs() <= 2e-8 * (1.0 + self.values[row].abs()))
    }

    fn find_rates(&self, matrix: &Matrix, item: usize, rates: &mut Rates) {
        let size = self.tight.len();
        rates.of_variables.fill(0.0);
        rates.of_tight.clear();
        rates.of_tight.resize(size, 0.0);
        let own = [(item, 1.0)];
        for &(variable, weight) in if item < matrix.columns.len() { &own } else { matrix.terms(item) } {
            if self.sides[variable] == Side::Free {
                self.inverse.add_row(self.positions[variable], weight, &mut rates.of_tight);
                rates.work += size / 2;
            } else {
                rates.of_variables[variable] += weight;
            }
        }
        for (&row, &rate) in self.tight.iter().zip(&rates.of_tight).filter(|entry| entry.1.abs() > 1e-13) {
            for &(variable, weight) in matrix.terms(row) {
                rates.of_variables[variable] -= rate * weight;
            }
            rates.work += matrix.terms(row).len();
        }
    }

    /// The held item whose dual first falls to zero as `sign` times the rates pull on them, with its rate.
    fn first_to_loosen(&self, matrix: &Matrix, sign: f64, rates: &mut Rates) -> Option<(usize, f64)> {
        let of_tight = self.tight.iter().copied().zip(rates.of_tight.iter().copied());
        let all = rates.of_variables.iter().copied().enumerate().chain(of_tight);
        rates.helping.clear();
        rates.helping.extend(all.filter(|&(item, rate)| rate.abs() > 1e-13 && self.sides[item] != Side::Free));
        let helps = |&&(item, rate): &&(usize, f64)| {
            let pull = if self.sides[item] == Side::Lower { sign * rate } else { -sign * rate };
            pull > LEAST_PIVOT && !matrix.is_fixed(item)
        };
        // Harris's ratio test: of those that fall to zero at nearly the same time, the greatest rate loses the fewest digits.
        let reach = |&(item, rate): &(usize, f64)| self.duals[item].abs() * (1.0 + 1e-9) / rate.abs();
        let ratio = rates.helping.iter().filter(helps).map(reach).fold(f64::INFINITY, f64::min);
        let first = rates.helping.iter().filter(|entry| self.duals[entry.0].abs() <= ratio * entry.1.abs());
        first.filter(helps).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).copied()
    }

    /// Holds the free `item` at `side`, and tells whether that was possible.
    pub fn pivot(&mut self, matrix: &Matrix, item: usize, side: Side, rates: &mut Rates) -> bool {
        let variables = matrix.columns.len();
        self.find_rates(matrix, item, rates);
        rates.work += 4 * (variables + self.tight.len());
        let sign = if side == Side::Lower { 1.0 } else { -1.0 };
        let Some((freed, pivot)) = self.first_to_loosen(matrix, sign, rates) else { return false };

        let dual = self.duals[freed] / pivot;
        let step = (matrix.bounds[item][usize::from(side == Side::Upper)] - self.values[item]) / pivot;
        self.objective += self.duals[freed] * step;
        for &(held, rate) in &rates.helping {
            let own = self.duals[held] - dual * rate;
            self.duals[held] = match self.sides[held] {
                _ if matrix.is_fixed(held) => own,
                Side::Upper => own.min(0.0),
                _ => own.max(0.0),
            };
        }
        let column = self.find_direction(matrix, freed, rates);
        for position in 0..self.basic.len() {
            if rates.direction[position].abs() > 1e-14 {
                let shifted = self.shift(matrix, self.basic[position], step * rates.direction[position]);
                rates.work += shifted + self.basic.len() / 2;
            }
        }
        self.inverse.exchange(column, &rates.direction, &rates.of_tight, pivot);
        if item < variables {
            let row = self.positions[item];
            self.inverse.shrink(row, column);
            for (list, position) in [(&mut self.basic, row), (&mut self.tight, column)] {
                list.swap_remove(position);
                if let Some(&moved) = list.get(position) {
                    self.positions[moved] = position;
                }
            }
        } else {
            (self.tight[column], self.positions[item]) = (item, column);
        }
        (self.sides[freed], self.duals[freed]) = (Side::Free, 0.0);
        (self.sides[item], self.duals[item]) = (side, dual);
        self.pivots += 1;
        true
    }

    /// Returns the place of `freed` among the tight rows. A variable gets one, and becomes basic.
    fn find_direction(&mut self, matrix: &Matrix, freed: usize, rates: &mut Rates) -> usize {
        rates.direction.clear();
        if freed >= matrix.columns.len() {
            rates.direction.extend(self.inverse.rows.iter().map(|row| row[self.positions[freed]]));
            return self.positions[freed];
        }
        rates.direction.resize(self.basic.len(), 0.0);
        for &(row, weight) in matrix.columns[freed].iter().filter(|entry| self.sides[entry.0] != Side::Free) {
            for (own, entries) in rates.direction.iter_mut().zip(&self.inverse.rows) {
                *own -= weight * entries[self.positions[row]];
            }
            rates.work += self.basic.len();
        }
        rates.direction.push(1.0);
        self.positions[freed] = self.basic.len();
        self.basic.push(freed);
        self.tight.push(freed);
        self.inverse.grow()
    }
}
