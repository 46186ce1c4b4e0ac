//! The primal simplex method for bounded variables, with Harris's ratio test and Devex pricing.
//!
//! A new objective leaves the basis feasible, so each search starts where the last one ended. Every variable is bounded, so
//! every basis also gives a ceiling: its value, and what each variable that is not in it could still gain. A search can
//! therefore end as soon as that is low enough. Nothing rests on its rounding, since the caller gets a dual and volumes.

use std::sync::Arc;

use crate::inverse::Inverse;
use crate::scaled::Scaled;
use crate::system::System;

/// A variable may pass its bound by this much.
const SLACK: f64 = 2e-10;

/// The fillers together may keep this much, and the system still counts as met.
const UNFILLED: f64 = 1e-8;

/// No smaller entry is pivoted on, and no smaller gain is taken.
const LEAST_PIVOT: f64 = 1e-9;
const LEAST_GAIN: f64 = 1e-12;

/// The inverse is built anew after so many pivots for each row. A search gives up after the second number.
const PIVOTS_PER_INVERSION: usize = 6;
const MOST_PIVOTS: usize = 200;

/// When a search may end.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Aim {
    /// Once the ceiling is within this share of the value.
    pub gap: f64,
    /// Once the ceiling is no higher than this.
    pub cutoff: f64,
}

impl Aim {
    /// At the optimum.
    pub const EXACT: Self = Self::new(0.0, f64::NEG_INFINITY);

    /// The aim with these parts.
    pub const fn new(gap: f64, cutoff: f64) -> Self {
        Self { gap, cutoff }
    }
}

/// Where a search ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Found {
    /// The positions of the volumes that are above zero, with their values.
    pub volumes: Vec<(usize, f64)>,
    /// The positions of some counters with their multipliers, for [`System::ceiling`].
    pub dual: Vec<(usize, f64)>,
}

/// A feasible basis of a system. It takes memory and time in the square of the number of counters.
#[derive(Clone, Debug)]
pub struct Simplex {
    scaled: Arc<Scaled>,
    bounds: Vec<[f64; 2]>,
    values: Vec<f64>,
    /// The variable at each position of the basis.
    basis: Vec<usize>,
    /// The way that each variable can move: 1 from its least value, −1 from its greatest, and 0 if it is basic or fixed.
    directions: Vec<f64>,
    inverse: Inverse,
    /// Since the inverse was built.
    pivots: usize,
}

/// What one search keeps.
struct Pricing {
    costs: Vec<f64>,
    reduced: Vec<f64>,
    /// Devex's estimate of each edge's squared length.
    lengths: Vec<f64>,
    pivot_row: Vec<f64>,
    pivot_column: Vec<f64>,
    value: f64,
}

impl Simplex {
    /// `None` if no volumes meet `system`. Each must be bounded.
    pub fn new(system: &System) -> Option<Self> {
        let (scaled, bounds, values) = Scaled::of(system, UNFILLED)?;
        let (fillers, size) = (scaled.volumes.len()..scaled.first_reading(), scaled.rows.len());
        let direction = |variable: usize| match bounds[variable] {
            _ if variable >= fillers.end => 0.0,
            _ if variable >= fillers.start => -1.0,
            [least, most] => f64::from(least < most),
        };
        let mut simplex = Self {
            basis: (fillers.end..bounds.len()).collect(),
            directions: (0..bounds.len()).map(direction).collect(),
            inverse: Inverse::of_readings(size),
            scaled: Arc::new(scaled),
            bounds,
            values,
            pivots: 0,
        };
        if fillers.is_empty() {
            return Some(simplex);
        }
        let costs = (0..simplex.values.len()).map(|variable| -f64::from(fillers.contains(&variable))).collect();
        simplex.search(costs, |value, gain| value > -LEAST_GAIN || value + gain < -2.0 * UNFILLED);
        if simplex.values[fillers.clone()].iter().sum::<f64>() > UNFILLED {
            return None;
        }
        for filler in fillers {
            simplex.bounds[filler] = [0.0; 2];
            simplex.directions[filler] = 0.0;
        }
        simplex.invert();
        Some(simplex)
    }

    /// Looks for the greatest sum of weight times volume. `weights` name each volume's position at most once.
    pub fn maximize(&mut self, weights: &[(usize, f64)], aim: Aim) -> Found {
        let (scaled, mut costs) = (self.scaled.clone(), vec![0.0; self.values.len()]);
        for &(position, weight) in weights {
            if let Some(variable) = scaled.variables[position] {
                costs[variable as usize] = weight * scaled.volumes[variable as usize].1;
            }
        }
        let unit = costs.iter().map(|cost| cost.abs()).fold(f64::MIN_POSITIVE, f64::max);
        for cost in &mut costs {
            *cost /= unit;
        }
        let costs = self.search(costs, |value, gain| gain <= aim.gap * value || (value + gain) * unit <= aim.cutoff);
        let multipliers = self.multipliers(&costs).into_iter().zip(&scaled.counters);
        let priced = multipliers.filter(|entry| entry.0.abs() > LEAST_GAIN);
        let in_bounds = self.values.iter().zip(&self.bounds).map(|(value, &[least, most])| value.clamp(least, most));
        let risen = in_bounds.zip(&scaled.volumes).filter(|entry| entry.0 > 0.0);
        Found {
            dual: priced.map(|(multiplier, &(counter, most))| (counter, multiplier * unit / most)).collect(),
            volumes: risen.map(|(value, &(position, most))| (position, value * most)).collect(),
        }
    }

    /// Pivots until nothing gains, or `is_enough` says so of the value and of the most that can still be gained.
    fn search(&mut self, costs: Vec<f64>, is_enough: impl Fn(f64, f64) -> bool) -> Vec<f64> {
        let (count, size) = (costs.len(), self.basis.len());
        let mut pricing = Pricing {
            costs,
            reduced: Vec::new(),
            lengths: vec![1.0; count],
            pivot_row: vec![0.0; count],
            pivot_column: vec![0.0; size],
            value: 0.0,
        };
        self.price_anew(&mut pricing);
        for _ in 0..MOST_PIVOTS * (size + 10) + 2 * count {
            let (Some(entering), gain) = self.choose_entering(&pricing) else { break };
            if is_enough(pricing.value, gain) {
                break;
            }
            self.step(entering, &mut pricing);
            if self.pivots > PIVOTS_PER_INVERSION * (size + 10) {
                self.invert();
                self.price_anew(&mut pricing);
            }
        }
        pricing.costs
    }

    fn multipliers(&self, costs: &[f64]) -> Vec<f64> {
        let basic = self.basis.iter().map(|&variable| costs[variable]).enumerate();
        self.inverse.after(&Vec::from_iter(basic.filter(|entry| entry.1 != 0.0)))
    }

    fn price_anew(&self, pricing: &mut Pricing) {
        pricing.reduced.clone_from(&pricing.costs);
        for (row, multiplier) in
            self.scaled.rows.iter().zip(self.multipliers(&pricing.costs)).filter(|entry| entry.1 != 0.0)
        {
            for &(variable, entry) in row {
                pricing.reduced[variable as usize] -= multiplier * entry;
            }
        }
        pricing.value = pricing.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum();
    }

    /// The variable that gains most for its edge's length, and what all could gain together.
    fn choose_entering(&self, pricing: &Pricing) -> (Option<usize>, f64) {
        let (mut best, mut steepest, mut total) = (None, 0.0, 0.0);
        for (variable, (reduced, direction)) in pricing.reduced.iter().zip(&self.directions).enumerate() {
            let gain = reduced * direction;
            if gain > LEAST_GAIN {
                total += gain * (self.bounds[variable][1] - self.bounds[variable][0]);
                if gain * gain > steepest * pricing.lengths[variable] {
                    best = Some(variable);
                    steepest = gain * gain / pricing.lengths[variable];
                }
            }
        }
        (best, total)
    }

    /// How far the entering variable can go, and the position of the variable that then leaves the basis, if one does.
    ///
    /// Of those that reach a bound within the slack, the one that moves fastest leaves, which keeps the basis stable.
    fn choose_leaving(&self, entering: usize, column: &[f64]) -> (f64, Option<usize>) {
        let moving = || self.basis.iter().zip(column).enumerate().filter(|entry| entry.1.1.abs() > LEAST_PIVOT);
        let room = |variable: usize, entry: f64| {
            let ([least, most], value) = (self.bounds[variable], self.values[variable]);
            if entry * self.directions[entering] > 0.0 { value - least } else { most - value }
        };
        let range = self.bounds[entering][1] - self.bounds[entering][0];
        let reach = moving().map(|(_, (&variable, &entry))| (room(variable, entry).max(0.0) + SLACK) / entry.abs());
        let reach = reach.fold(f64::INFINITY, f64::min);
        if range <= reach {
            return (range, None);
        }
        let (mut leaving, mut fastest, mut length) = (None, 0.0, range);
        for (position, (&variable, &entry)) in moving() {
            if entry.abs() > fastest && room(variable, entry) <= reach * entry.abs() {
                leaving = Some(position);
                fastest = entry.abs();
                length = room(variable, entry).max(0.0) / fastest;
            }
        }
        (length, leaving)
    }

    fn step(&mut self, entering: usize, pricing: &mut Pricing) {
        let Pricing { reduced, lengths, pivot_row, pivot_column, value, .. } = pricing;
        self.inverse.times(self.scaled.columns[entering].iter().copied(), pivot_column);
        let (length, leaving) = self.choose_leaving(entering, pivot_column);
        let (direction, gain) = (self.directions[entering], reduced[entering]);
        for (&variable, entry) in self.basis.iter().zip(pivot_column.iter()) {
            self.values[variable] -= direction * length * entry;
        }
        self.values[entering] += direction * length;
        *value += gain * direction * length;
        let Some(position) = leaving else {
            self.directions[entering] = -direction;
            return;
        };
        let leaving = std::mem::replace(&mut self.basis[position], entering);
        let [least, most] = self.bounds[leaving];
        self.directions[leaving] = if least < most { (direction * pivot_column[position]).signum() } else { 0.0 };
        self.directions[entering] = 0.0;

        self.inverse.pivot(position, pivot_column, |row, factor| {
            for &(variable, entry) in &self.scaled.rows[row] {
                pivot_row[variable as usize] += factor * entry;
            }
        });
        self.pivots += 1;
        let own_length = lengths[entering];
        for ((entry, reduced), length) in pivot_row.iter_mut().zip(reduced.iter_mut()).zip(lengths.iter_mut()) {
            *reduced -= gain * *entry;
            let through = *entry * *entry * own_length;
            *length = if through > *length { through } else { *length };
            *entry = 0.0;
        }
        lengths[leaving] = (own_length / pivot_column[position].powi(2)).max(1.0);
        if own_length > 1e8 {
            lengths.fill(1.0);
        }
    }

    /// Builds the inverse and the basic values from the system again, which sheds their rounding.
    fn invert(&mut self) {
        let (size, first_reading) = (self.basis.len(), self.scaled.first_reading());
        let (mut inverse, mut column) = (Inverse::of_readings(size), vec![0.0; size]);
        let mut basis: Vec<Option<usize>> = vec![None; size];
        for &variable in self.basis.iter().filter(|&&variable| variable >= first_reading) {
            basis[variable - first_reading] = Some(variable);
        }
        let mut others: Vec<usize> = self.basis.iter().copied().filter(|&variable| variable < first_reading).collect();
        others.sort_by_key(|&variable| self.scaled.columns[variable].len());
        self.pivots = 0;
        for variable in others {
            inverse.times(self.scaled.columns[variable].iter().copied(), &mut column);
            let free = (0..size).filter(|&position| basis[position].is_none());
            let largest = free.max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()));
            // If rounding has made the basis singular, the inverse that it has is the best there is.
            let Some(position) = largest.filter(|&position| column[position].abs() > 1e-13) else { return };
            inverse.pivot(position, &column, |_, _| ());
            basis[position] = Some(variable);
        }
        self.basis = basis.into_iter().flatten().collect();
        self.inverse = inverse;

        for (variable, &direction) in self.directions.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.values[variable] = self.bounds[variable][usize::from(direction < 0.0)];
        }
        let miss =
            |row: &Vec<(u32, f64)>| row.iter().map(|&(variable, entry)| entry * self.values[variable as usize]).sum();
        self.inverse.times((0..).zip(self.scaled.rows.iter().map(miss)), &mut column);
        for (&variable, miss) in self.basis.iter().zip(column) {
            self.values[variable] -= miss;
        }
    }
}
