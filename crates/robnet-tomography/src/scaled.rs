//! A system in the simplex method's units, in which every counter and every volume is at most 1.
//!
//! The variables are the volumes that can be above zero, then a *filler* for each counter that the least volumes leave too
//! low, and then the counters' readings. Each row says that a counter's shares, less its reading, sum to zero.

use crate::system::System;

#[derive(Debug)]
pub(crate) struct Scaled {
    /// For each row, its counter's position and greatest value.
    pub counters: Vec<(usize, f64)>,
    /// For each of the first variables, its volume's position and greatest value.
    pub volumes: Vec<(usize, f64)>,
    /// For each volume, its variable.
    pub variables: Vec<Option<u32>>,
    pub columns: Vec<Vec<(u32, f64)>>,
    pub rows: Vec<Vec<(u32, f64)>>,
}

impl Scaled {
    /// With each variable's bounds and a start that meets every row, unless some counter cannot be met at all.
    pub fn of(system: &System, rounding: f64) -> Option<(Self, Vec<[f64; 2]>, Vec<f64>)> {
        let at_least = system.readings(system.bounds().iter().map(|bounds| bounds[0]).enumerate());
        let mut ends = at_least.iter().zip(system.ranges()).map(|(&least, range)| [least, range[1]]);
        if ends.any(|[least, most]| least > most * (1.0 + rounding))
            || system.bounds().iter().any(|&[least, most]| least > most * (1.0 + rounding))
        {
            return None;
        }
        let positive = |ends: &[[f64; 2]]| -> Vec<(usize, f64)> {
            ends.iter().map(|ends| ends[1]).enumerate().filter(|entry| entry.1 > 0.0).collect()
        };
        let (counters, volumes) = (positive(system.ranges()), positive(system.bounds()));
        let mut row_of = vec![0; system.ranges().len()];
        for (row, &(counter, _)) in (0..).zip(&counters) {
            row_of[counter] = row;
        }
        let mut variables = vec![None; system.bounds().len()];
        let (mut columns, mut bounds, mut start) = (Vec::new(), Vec::new(), Vec::new());
        for (variable, &(position, most)) in (0..).zip(&volumes) {
            variables[position] = Some(variable);
            let entry = |&(counter, share): &(u32, f64)| {
                (row_of[counter as usize], share * most / system.ranges()[counter as usize][1])
            };
            columns.push(system.shares(position).iter().map(entry).collect());
            let least = (system.bounds()[position][0] / most).min(1.0);
            bounds.push([least, 1.0]);
            start.push(least);
        }
        let mut readings = Vec::new();
        for (row, &(counter, most)) in (0..).zip(&counters) {
            let (least, reading) = (system.ranges()[counter][0] / most, at_least[counter] / most);
            // A start in the middle of its range makes fewer pivots degenerate.
            let filling = if reading < least { least.midpoint(1.0) - reading } else { 0.0 };
            if filling > 0.0 {
                columns.push(vec![(row, 1.0)]);
                bounds.push([0.0, filling]);
                start.push(filling);
            }
            readings.push(([least, 1.0], reading + filling));
        }
        for (row, (range, reading)) in (0..).zip(readings) {
            columns.push(vec![(row, -1.0)]);
            bounds.push(range);
            start.push(reading);
        }
        let mut rows = vec![Vec::new(); counters.len()];
        for (variable, column) in (0..).zip(&columns) {
            for &(row, entry) in column {
                rows[row as usize].push((variable, entry));
            }
        }
        Some((Self { counters, volumes, variables, columns, rows }, bounds, start))
    }

    /// The variable of the first row's reading.
    pub fn first_reading(&self) -> usize {
        self.columns.len() - self.rows.len()
    }
}
