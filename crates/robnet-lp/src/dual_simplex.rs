//! The dual simplex method for one shape of LP: few variables with bounds, costs that are not negative, and very many cuts.
//!
//! The *basis* is as many tight constraints as there are variables, with a dense inverse. Each row of that is the direction
//! that loosens one constraint alone. A pivot takes in a violated constraint, and lets go of the one whose dual falls to
//! zero first. The duals do not depend on the bounds, so any node of a tree can start from where the last one ended. Only
//! the *active* cuts are looked at in each pivot, and the others once those hold.
//!
//! Nothing rests on its accuracy: each bound is derived anew from the duals.

use crate::cut::{CUT_TOLERANCE, Cut};

/// A direction that moves a constraint by less than this is taken to leave it alone.
const LEAST_PIVOT: f64 = 1e-7;

/// The costs are made to differ by up to this share, so that pivots do not cycle.
const PERTURBATION: f64 = 2e-8;

/// The inverse gathers rounding, so it is started afresh after so many pivots for each variable.
const PIVOTS_PER_START: usize = 400;

/// One solve takes at most so many pivots for each variable.
const PIVOTS_PER_SOLVE: usize = 40;

/// So many cuts become active at once.
const CUTS_PER_SCAN: usize = 20;

/// An active cut that has not entered the basis during so many solves is set aside.
const IDLE_SOLVES: usize = 150;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Constraint {
    Lower(usize),
    Upper(usize),
    Cut(usize),
}

/// All that a pivot changes.
#[derive(Clone, Debug, Default)]
struct Basis {
    tight: Vec<Constraint>,
    /// Row after row.
    inverse: Vec<f64>,
    duals: Vec<f64>,
    values: Vec<f64>,
    pivots: usize,
}

#[derive(Debug)]
struct ActiveCut {
    position: usize,
    inverse_norm: f64,
    /// The last solve in which it entered the basis.
    last_use: usize,
}

/// The least cost within the bounds and the cuts, which may change between solves. Cuts may only be added.
#[derive(Debug)]
pub struct DualSimplex {
    costs: Vec<f64>,
    /// Each variable's least and greatest value, both finite.
    pub bounds: Vec<[f64; 2]>,
    /// The cuts.
    pub cuts: Vec<Cut>,
    active: Vec<ActiveCut>,
    solves: usize,
    basis: Basis,
    /// How fast each direction moves the constraint that enters.
    rates: Vec<f64>,
    work: usize,
}

impl DualSimplex {
    /// The LP without cuts.
    pub fn new(costs: Vec<f64>, bounds: Vec<[f64; 2]>) -> Self {
        let rates = vec![0.0; costs.len()];
        let mut lp = Self {
            costs,
            bounds,
            cuts: Vec::new(),
            active: Vec::new(),
            solves: 0,
            basis: Basis::default(),
            rates,
            work: 0,
        };
        lp.start();
        lp
    }

    fn start(&mut self) {
        let size = self.costs.len();
        let perturbed = |(variable, cost): (usize, &f64)| {
            cost * (1.0 + PERTURBATION * (variable as f64 * std::f64::consts::SQRT_2).fract())
        };
        self.basis = Basis {
            tight: (0..size).map(Constraint::Lower).collect(),
            inverse: (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect(),
            duals: self.costs.iter().enumerate().map(perturbed).collect(),
            values: vec![0.0; size],
            pivots: 0,
        };
    }

    /// The variables, as the last solve has left them.
    pub fn values(&self) -> &[f64] {
        &self.basis.values
    }

    /// About how many operations it has taken since this was last asked.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) as u64
    }

    fn right_side(&self, constraint: Constraint) -> f64 {
        match constraint {
            Constraint::Lower(variable) => self.bounds[variable][0],
            Constraint::Upper(variable) => -self.bounds[variable][1],
            Constraint::Cut(cut) => self.cuts[cut].least,
        }
    }

    /// It only rises during a solve.
    fn objective(&self) -> f64 {
        self.costs.iter().zip(&self.basis.values).map(|(cost, value)| cost * value).sum()
    }

    /// Pivots until every active cut holds, the objective passes `cutoff`, or `most` pivots are taken. Returns a bound.
    fn pivot_until(&mut self, cutoff: f64, most: usize) -> f64 {
        let size = self.costs.len();
        self.basis.values.fill(0.0);
        for position in 0..size {
            let side = self.right_side(self.basis.tight[position]);
            if side != 0.0 {
                let Basis { values, inverse, .. } = &mut self.basis;
                for (value, rate) in values.iter_mut().zip(&inverse[position * size..]) {
                    *value += side * rate;
                }
                self.work += size / 2;
            }
        }
        for _ in 0..most {
            let Some((entering, shortfall)) = self.most_violated() else { break };
            if self.objective() >= cutoff * (1.0 + 2.0 * PERTURBATION) {
                break;
            }
            if !self.pivot(entering, shortfall) {
                // No direction mends it, so its dual can grow without end.
                let ray = 2.0 * (cutoff - self.objective()).abs() / shortfall + cutoff.abs();
                let duals = self.basis.duals.iter().zip(&self.rates).map(|(dual, rate)| dual - ray * rate);
                return self.bound_of(self.basis.tight.iter().copied().zip(duals).chain([(entering, ray)])).0;
            }
        }
        self.reduced_costs().0
    }

    /// A lower bound, which is the optimum unless that is above `cutoff`. Unless `with_all_cuts`, only the active ones count.
    pub fn solve(&mut self, cutoff: f64, with_all_cuts: bool) -> f64 {
        self.solves += 1;
        if self.basis.pivots > PIVOTS_PER_START * self.costs.len() {
            self.start();
        }
        if self.solves.is_multiple_of(IDLE_SOLVES) {
            let is_tight = |cut: &ActiveCut| self.basis.tight.contains(&Constraint::Cut(cut.position));
            self.active.retain(|cut| cut.last_use + IDLE_SOLVES > self.solves || is_tight(cut));
        }
        loop {
            let bound = self.pivot_until(cutoff, PIVOTS_PER_SOLVE * self.costs.len().max(10));
            if bound >= cutoff || !with_all_cuts {
                return bound;
            }
            let known = self.active.len();
            self.work += self.cuts.iter().map(|cut| 4 + cut.terms.len()).sum::<usize>();
            for cut in Cut::most_violated(&self.cuts, &self.basis.values, CUTS_PER_SCAN) {
                self.activate(cut);
            }
            if self.active.len() == known {
                return bound;
            }
        }
    }

    /// The bound after at most so many `pivots`, were `variable` within `bounds`. Nothing changes.
    pub fn strong_branch(&mut self, variable: usize, bounds: [f64; 2], cutoff: f64, pivots: usize) -> f64 {
        let basis = self.basis.clone();
        let own = std::mem::replace(&mut self.bounds[variable], bounds);
        let bound = self.pivot_until(cutoff, pivots);
        self.work += basis.inverse.len() / 2;
        self.basis = basis;
        self.bounds[variable] = own;
        bound
    }

    /// Makes the cut at `position` count in every solve, until it has long been idle.
    pub fn activate(&mut self, position: usize) {
        if self.active.iter().all(|cut| cut.position != position) {
            self.active.push(ActiveCut {
                position,
                inverse_norm: self.cuts[position].norm().recip(),
                last_use: self.solves,
            });
        }
    }

    /// The bound or active cut that is furthest from the values, with its shortfall.
    fn most_violated(&mut self) -> Option<(Constraint, f64)> {
        let values = &self.basis.values;
        let mut worst = None;
        let mut distance = 0.0;
        for (variable, (value, [least, most])) in values.iter().zip(&self.bounds).enumerate() {
            for (bound, shortfall) in
                [(Constraint::Lower(variable), least - value), (Constraint::Upper(variable), value - most)]
            {
                if shortfall > CUT_TOLERANCE.max(distance) {
                    worst = Some((bound, shortfall));
                    distance = shortfall;
                }
            }
        }
        self.work += 4 * values.len();
        let mut entering = None;
        for active in &mut self.active {
            let cut = &self.cuts[active.position];
            let shortfall = cut.shortfall(values);
            self.work += 4 + cut.terms.len();
            if shortfall > CUT_TOLERANCE && shortfall * active.inverse_norm > distance {
                worst = Some((Constraint::Cut(active.position), shortfall));
                distance = shortfall * active.inverse_norm;
                entering = Some(active);
            }
        }
        if let Some(active) = entering {
            active.last_use = self.solves;
        }
        worst
    }

    /// Makes `entering` tight, and tells whether that was possible.
    fn pivot(&mut self, entering: Constraint, shortfall: f64) -> bool {
        let size = self.costs.len();
        let Basis { tight, inverse, duals, values, pivots } = &mut self.basis;
        for (rate, direction) in self.rates.iter_mut().zip(inverse.chunks_exact(size)) {
            *rate = match entering {
                Constraint::Lower(variable) => direction[variable],
                Constraint::Upper(variable) => -direction[variable],
                Constraint::Cut(cut) => {
                    self.cuts[cut].terms.iter().map(|&(variable, weight)| weight * direction[variable]).sum()
                }
            };
        }
        self.work += size * if let Constraint::Cut(cut) = entering { 8 + self.cuts[cut].terms.len() } else { 8 };
        // Harris's ratio test: of those that fall to zero at nearly the same time, the greatest rate loses the fewest digits.
        let helping = || (0..size).filter(|&position| self.rates[position] > LEAST_PIVOT);
        let slack = 1e-10 * duals.iter().copied().fold(0.0, f64::max);
        let ratio =
            helping().map(|position| (duals[position] + slack) / self.rates[position]).fold(f64::INFINITY, f64::min);
        let first = helping().filter(|&position| duals[position] <= ratio * self.rates[position]);
        let Some(leaving) = first.max_by(|&a, &b| self.rates[a].total_cmp(&self.rates[b])) else { return false };

        let pivot_row: Vec<f64> =
            inverse[leaving * size..][..size].iter().map(|entry| entry / self.rates[leaving]).collect();
        let entering_dual = duals[leaving] / self.rates[leaving];
        for ((direction, dual), &rate) in inverse.chunks_exact_mut(size).zip(duals.iter_mut()).zip(&self.rates) {
            if rate.abs() > 1e-14 {
                for (entry, of_pivot) in direction.iter_mut().zip(&pivot_row) {
                    *entry -= rate * of_pivot;
                }
                *dual = (*dual - entering_dual * rate).max(0.0);
                self.work += size / 2;
            }
        }
        inverse[leaving * size..][..size].copy_from_slice(&pivot_row);
        for (value, rate) in values.iter_mut().zip(&pivot_row) {
            *value += shortfall * rate;
        }
        tight[leaving] = entering;
        duals[leaving] = entering_dual;
        *pivots += 1;
        true
    }

    /// The bound of the present duals, and each variable's reduced cost.
    pub fn reduced_costs(&self) -> (f64, Vec<f64>) {
        self.bound_of(self.basis.tight.iter().copied().zip(self.basis.duals.iter().copied()))
    }

    /// With any duals that are not negative, the cuts can be moved into the objective, and leave only the bounds.
    fn bound_of(&self, duals: impl Iterator<Item = (Constraint, f64)>) -> (f64, Vec<f64>) {
        let mut reduced_costs = self.costs.clone();
        let mut bound = 0.0;
        for (constraint, dual) in duals.filter(|entry| entry.1 > 0.0) {
            let Constraint::Cut(cut) = constraint else { continue };
            bound += dual * self.cuts[cut].least;
            for &(variable, weight) in &self.cuts[cut].terms {
                reduced_costs[variable] -= dual * weight;
            }
        }
        for (&cost, [least, most]) in reduced_costs.iter().zip(&self.bounds) {
            bound += cost * if cost < 0.0 { most } else { least };
        }
        (bound, reduced_costs)
    }
}
