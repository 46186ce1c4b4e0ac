//! The dual simplex method for one shape of LP: few variables with bounds, costs that are not negative, and very many cuts.
//!
//! The duals do not depend on the bounds, so any node of a tree can start from where the last one ended. Only the *active*
//! cuts are looked at in each pivot, and the others once those hold.
//!
//! Nothing rests on its accuracy: each bound is derived anew from the duals.

mod basis;
mod pool;
mod steepest;

use robnet_lp::Cut;

use self::basis::{Basis, Matrix, Rates, Side};
use self::pool::Pool;
use self::steepest::Steepest;

/// The costs are made to differ by up to this share, so that pivots do not cycle.
const PERTURBATION: f64 = 2e-8;

/// The duals gather rounding, so it starts afresh after so many pivots for each variable.
const PIVOTS_PER_START: usize = 200;

/// One solve takes at most so many pivots for each variable.
const PIVOTS_PER_SOLVE: usize = 40;

/// So many cuts become active at once.
const CUTS_PER_SCAN: usize = 30;

/// Every so many solves, the active cuts that none of those has left tight are set aside.
const IDLE_SOLVES: usize = 4;

#[derive(Clone, Copy, Debug)]
struct ActiveCut {
    position: usize,
    /// The last solve that left it tight.
    last_use: usize,
}

/// The least cost within the bounds and the cuts, which may change between solves. Cuts may only be added.
#[derive(Debug)]
pub struct DualSimplex {
    costs: Vec<f64>,
    /// The least and the greatest value of each variable, and then of each sum. All are finite.
    pub bounds: Vec<[f64; 2]>,
    /// The cuts.
    pub cuts: Vec<Cut>,
    /// In the order of their rows, which follow the sums'.
    active: Vec<ActiveCut>,
    is_active: Vec<bool>,
    pool: Pool,
    matrix: Matrix,
    basis: Basis,
    saved: Basis,
    rates: Rates,
    steepest: Steepest,
    solves: usize,
}

impl DualSimplex {
    /// The LP without cuts.
    pub fn new(costs: Vec<f64>, bounds: Vec<[f64; 2]>) -> Self {
        let size = costs.len();
        let matrix = Matrix {
            rows: Vec::new(),
            columns: vec![Vec::new(); size],
            bounds: bounds.clone(),
            scales: vec![1.0; size],
        };
        let mut lp = Self {
            costs,
            bounds,
            cuts: Vec::new(),
            active: Vec::new(),
            is_active: Vec::new(),
            pool: Pool::new(size),
            matrix,
            basis: Basis::default(),
            saved: Basis::default(),
            rates: Rates::default(),
            steepest: Steepest::default(),
            solves: 0,
        };
        lp.rates.of_variables.resize(size, 0.0);
        lp.start();
        lp
    }

    /// Adds the sum of some `variables`, which then has bounds and a value of its own. Sums come before the first solve.
    pub fn add_sum(&mut self, variables: &[usize]) {
        assert!(self.active.is_empty(), "the rows of sums precede those of cuts");
        let bounds = [0, 1].map(|side| variables.iter().map(|&variable| self.bounds[variable][side]).sum());
        self.bounds.push(bounds);
        self.matrix.push(variables.iter().map(|&variable| (variable, 1.0)).collect(), bounds);
        self.basis.push(Side::Free, 0.0, 0.0);
    }

    fn start(&mut self) {
        self.basis = Basis::default();
        for (variable, cost) in self.costs.iter().enumerate() {
            let perturbed = cost * (1.0 + PERTURBATION * (variable as f64 * std::f64::consts::SQRT_2).fract());
            self.basis.push(Side::Lower, 0.0, perturbed);
        }
        for _ in &self.matrix.rows {
            self.basis.push(Side::Free, 0.0, 0.0);
        }
    }

    /// The variables, as the last solve has left them.
    pub fn values(&self) -> &[f64] {
        &self.basis.values[..self.costs.len()]
    }

    /// The variables, and then the sums.
    pub(crate) fn values_and_sums(&self) -> &[f64] {
        &self.basis.values[..self.bounds.len()]
    }

    /// About how many operations it has taken since this was last asked.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.rates.work) as u64
    }

    /// The positions of the cuts that decide the last solve, with their duals.
    pub fn duals(&self) -> impl Iterator<Item = (usize, f64)> {
        let of_cut =
            |&row: &usize| Some((self.active[row.checked_sub(self.bounds.len())?].position, self.basis.duals[row]));
        self.basis.tight.iter().filter_map(of_cut)
    }

    fn settle(&mut self) {
        if self.basis.pivots > PIVOTS_PER_START * self.costs.len()
            || !self.basis.settle(&self.matrix, &mut self.rates.work)
        {
            self.start();
            self.basis.settle(&self.matrix, &mut self.rates.work);
        }
        self.basis.objective = self.costs.iter().zip(&self.basis.values).map(|(cost, value)| cost * value).sum();
    }

    /// Pivots until every active cut holds, the objective passes `cutoff`, or `most` pivots are taken. Returns a bound.
    fn pivot_until(&mut self, cutoff: f64, most: usize) -> f64 {
        for _ in 0..most {
            let Some((item, side, shortfall)) = self.steepest.choose(&self.basis, &self.matrix, &mut self.rates.work)
            else {
                break;
            };
            if self.basis.objective >= cutoff * (1.0 + 2.0 * PERTURBATION) {
                break;
            } else if !self.basis.pivot(&self.matrix, item, side, &mut self.rates) {
                // No direction mends it, so its dual can grow without end.
                let length = 2.0 * (cutoff - self.basis.objective).abs() / shortfall + cutoff.abs();
                let ray = if side == Side::Lower { length } else { -length };
                let tight = self.basis.tight.iter().zip(&self.rates.of_tight);
                let duals = tight.map(|(&row, rate)| (row, self.basis.duals[row] - ray * rate));
                return self.bound_of(duals.chain((item >= self.costs.len()).then_some((item, ray)))).0;
            }
        }
        self.rates.work += 2 * self.costs.len() + 16 * self.basis.tight.len();
        self.reduced_costs().0
    }

    /// A lower bound, which is the optimum unless that is above `cutoff`. Unless `with_all_cuts`, cuts that have long been
    /// idle may not count.
    pub fn solve(&mut self, cutoff: f64, with_all_cuts: bool) -> f64 {
        self.solves += 1;
        self.matrix.bounds[..self.bounds.len()].copy_from_slice(&self.bounds);
        self.pool.update(&self.cuts, self.solves);
        if self.solves.is_multiple_of(IDLE_SOLVES) {
            self.set_idle_aside();
        }
        self.settle();
        let bound = loop {
            let bound = self.pivot_until(cutoff, PIVOTS_PER_SOLVE * self.costs.len().max(10));
            if bound >= cutoff {
                break bound;
            }
            let (suspects, work) = self.pool.suspects(&self.basis.values);
            self.rates.work += work;
            if !(self.activate_violated(suspects)
                || with_all_cuts && self.activate_violated(self.pool.retired().collect()))
            {
                break bound;
            }
        };
        for cut in self.basis.tight.iter().filter_map(|row| row.checked_sub(self.bounds.len())) {
            self.active[cut].last_use = self.solves;
            self.pool.touch(&self.cuts, self.active[cut].position, self.solves);
        }
        bound
    }

    /// Tells whether any of the cuts at these `positions` became active.
    fn activate_violated(&mut self, mut positions: Vec<usize>) -> bool {
        self.is_active.resize(self.cuts.len(), false);
        positions.retain(|&position| !self.is_active[position]);
        self.rates.work += positions.iter().map(|&position| 8 + 2 * self.cuts[position].terms.len()).sum::<usize>();
        let violation = |position: usize| Some((position, self.cuts[position].violation(&self.basis.values)?));
        let mut violated: Vec<(usize, f64)> = positions.into_iter().filter_map(violation).collect();
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        violated.dedup_by(|later, kept| self.cuts[later.0] == self.cuts[kept.0]);
        for &(position, _) in violated.iter().take(CUTS_PER_SCAN) {
            self.activate(position);
        }
        !violated.is_empty()
    }

    /// The bound after at most so many `pivots`, were the variable or sum `item` within `bounds`. Nothing changes.
    pub fn strong_branch(&mut self, item: usize, bounds: [f64; 2], cutoff: f64, pivots: usize) -> f64 {
        self.saved.copy(&self.basis);
        self.rates.work += self.basis.tight.len().pow(2) / 2 + self.basis.values.len();
        let own = std::mem::replace(&mut self.matrix.bounds[item], bounds);
        if self.basis.sides[item] != Side::Free {
            self.settle();
        }
        let bound = self.pivot_until(cutoff, pivots);
        std::mem::swap(&mut self.basis, &mut self.saved);
        self.matrix.bounds[item] = own;
        bound
    }

    /// Makes the cut at `position` count in every pivot, until it has been idle for a while.
    pub fn activate(&mut self, position: usize) {
        self.is_active.resize(self.cuts.len(), false);
        if !std::mem::replace(&mut self.is_active[position], true) {
            let cut = &self.cuts[position];
            self.active.push(ActiveCut { position, last_use: self.solves.saturating_sub(IDLE_SOLVES - 1) });
            self.basis.push(Side::Free, cut.least - cut.shortfall(&self.basis.values), 0.0);
            self.matrix.push(cut.terms.clone(), [cut.least, f64::INFINITY]);
            self.rates.work += 50 + 4 * cut.terms.len();
        }
    }

    fn set_idle_aside(&mut self) {
        let (variables, first) = (self.costs.len(), self.bounds.len());
        let (rows, active) = (std::mem::take(&mut self.matrix.rows), std::mem::take(&mut self.active));
        let bounds = self.matrix.bounds.split_off(variables);
        self.matrix.scales.truncate(variables);
        self.matrix.columns.iter_mut().for_each(Vec::clear);
        for (item, (terms, bounds)) in (variables..).zip(rows.into_iter().zip(bounds)) {
            let Basis { sides, duals, positions, tight, .. } = &mut self.basis;
            if let Some(cut) = item.checked_sub(first).map(|cut| active[cut]) {
                if sides[item] == Side::Free && cut.last_use + IDLE_SOLVES < self.solves {
                    self.is_active[cut.position] = false;
                    continue;
                }
                self.active.push(cut);
            }
            let place = self.matrix.bounds.len();
            (sides[place], duals[place], positions[place]) = (sides[item], duals[item], positions[item]);
            if sides[place] != Side::Free {
                tight[positions[place]] = place;
            }
            self.rates.work += 4 * terms.len();
            self.matrix.push(terms, bounds);
        }
        let count = self.matrix.bounds.len();
        self.basis.sides.truncate(count);
        self.basis.values.truncate(count);
        self.basis.duals.truncate(count);
        self.basis.positions.truncate(count);
    }

    /// The bound of the present duals, and each variable's reduced cost.
    pub fn reduced_costs(&self) -> (f64, Vec<f64>) {
        self.bound_of(self.basis.tight.iter().map(|&row| (row, self.basis.duals[row])))
    }

    /// With any duals of the right sign, the rows can be moved into the objective, and leave only the bounds.
    fn bound_of(&self, duals: impl Iterator<Item = (usize, f64)>) -> (f64, Vec<f64>) {
        let mut reduced_costs = self.costs.clone();
        let mut bound = 0.0;
        for (row, dual) in duals {
            let side = self.matrix.bounds[row][usize::from(dual < 0.0)];
            if side.is_finite() {
                bound += dual * side;
                for &(variable, weight) in self.matrix.terms(row) {
                    reduced_costs[variable] -= dual * weight;
                }
            }
        }
        for (&cost, [least, most]) in reduced_costs.iter().zip(&self.matrix.bounds) {
            bound += cost * if cost < 0.0 { most } else { least };
        }
        (bound, reduced_costs)
    }
}
