//! The LP over the counts: few variables with bounds, costs that are not negative, and very many rules.
//!
//! It is the dual simplex method in the form that suits that shape. As many constraints as there are items are *tight*,
//! and each has a *direction* that loosens it alone. A step takes in a broken constraint, and lets go of the one whose
//! *multiplier* falls to zero first. The multipliers do not depend on the bounds, so any node of a tree can start from
//! where the last one ended. Only *working* rules are looked at in each step, and the others once those hold.
//!
//! Nothing rests on its accuracy: [`Master::proven`] derives the bound anew from the multipliers.

use robnet_columns::Rule;

use crate::rules::{BROKEN, most_broken};

/// A direction that moves a constraint by less than this is taken to leave it alone.
const LEAST_PIVOT: f64 = 1e-7;

/// The costs are made to differ by up to this share, so that steps do not cycle.
const PERTURBATION: f64 = 2e-8;

/// The directions gather rounding, so they are started afresh after so many steps for each item.
const STEPS_PER_START: usize = 400;

/// One solve takes at most so many steps for each item.
const STEPS_PER_SOLVE: usize = 40;

/// So many rules start to work at once.
const RULES_PER_SCAN: usize = 20;

/// A working rule that has not been taken in during so many solves is set aside.
const IDLE_SOLVES: usize = 150;

#[derive(Clone, Copy, PartialEq)]
enum Tight {
    Least(usize),
    Most(usize),
    Rule(usize),
}

/// All that a step changes.
#[derive(Clone, Default)]
pub(crate) struct Vertex {
    tight: Vec<Tight>,
    /// One after the other.
    directions: Vec<f64>,
    multipliers: Vec<f64>,
    pub counts: Vec<f64>,
    steps: usize,
}

pub(crate) struct Master {
    costs: Vec<f64>,
    pub bounds: Vec<[f64; 2]>,
    pub rules: Vec<Rule>,
    /// Each by its position, with one over its length, and the last solve that took it in.
    working: Vec<(usize, f64, usize)>,
    solves: usize,
    pub vertex: Vertex,
    rates: Vec<f64>,
}

impl Master {
    pub fn new(costs: Vec<f64>, bounds: Vec<[f64; 2]>) -> Self {
        let (rules, working, vertex) = Default::default();
        let mut master = Self { rates: vec![0.0; costs.len()], costs, bounds, rules, working, solves: 0, vertex };
        master.start();
        master
    }

    fn start(&mut self) {
        let size = self.costs.len();
        let perturbed = |(item, cost): (usize, &f64)| {
            cost * (1.0 + PERTURBATION * (item as f64 * std::f64::consts::SQRT_2).fract())
        };
        self.vertex = Vertex {
            tight: (0..size).map(Tight::Least).collect(),
            directions: (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect(),
            multipliers: self.costs.iter().enumerate().map(perturbed).collect(),
            counts: vec![0.0; size],
            steps: 0,
        };
    }

    fn least(&self, constraint: Tight) -> f64 {
        match constraint {
            Tight::Least(item) => self.bounds[item][0],
            Tight::Most(item) => -self.bounds[item][1],
            Tight::Rule(rule) => self.rules[rule].least,
        }
    }

    /// The price of the counts. It only rises during a solve.
    pub fn value(&self) -> f64 {
        self.costs.iter().zip(&self.vertex.counts).map(|(cost, count)| cost * count).sum()
    }

    /// Steps until every working rule holds, the value passes `cutoff`, or so many `steps` are taken. Returns a bound.
    pub fn probe(&mut self, cutoff: f64, steps: usize) -> f64 {
        let size = self.costs.len();
        self.vertex.counts.fill(0.0);
        for position in 0..size {
            let least = self.least(self.vertex.tight[position]);
            if least != 0.0 {
                let Vertex { counts, directions, .. } = &mut self.vertex;
                counts.iter_mut().zip(&directions[position * size..]).for_each(|(count, rate)| *count += least * rate);
            }
        }
        for _ in 0..steps {
            let Some((broken, shortfall)) =
                self.most_broken().filter(|_| self.value() < cutoff * (1.0 + 2.0 * PERTURBATION))
            else {
                break;
            };
            if !self.step(broken, shortfall) {
                // No step mends it, so its multiplier can grow without end.
                let reach = 2.0 * (cutoff - self.value()).abs() / shortfall + cutoff.abs();
                let multipliers: Vec<f64> =
                    self.vertex.multipliers.iter().zip(&self.rates).map(|(own, rate)| own - reach * rate).collect();
                return self.proven(self.vertex.tight.iter().copied().zip(multipliers).chain([(broken, reach)])).0;
            }
        }
        self.slopes().0
    }

    /// The same to the end. If `is_thorough`, the rules that do not work yet must hold too.
    pub fn solve(&mut self, cutoff: f64, is_thorough: bool) -> f64 {
        self.solves += 1;
        if self.vertex.steps > STEPS_PER_START * self.costs.len() {
            self.start();
        }
        if self.solves.is_multiple_of(IDLE_SOLVES) {
            let (tight, solves) = (&self.vertex.tight, self.solves);
            self.working.retain(|&(rule, _, used)| used + IDLE_SOLVES > solves || tight.contains(&Tight::Rule(rule)));
        }
        loop {
            let bound = self.probe(cutoff, STEPS_PER_SOLVE * self.costs.len().max(10));
            if bound >= cutoff || !is_thorough {
                return bound;
            }
            let known = self.working.len();
            most_broken(&self.rules, &self.vertex.counts, RULES_PER_SCAN)
                .into_iter()
                .for_each(|rule| self.put_to_work(rule));
            if self.working.len() == known {
                return bound;
            }
        }
    }

    pub fn put_to_work(&mut self, rule: usize) {
        if self.working.iter().all(|entry| entry.0 != rule) {
            let length = self.rules[rule].terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
            self.working.push((rule, length.recip(), self.solves));
        }
    }

    fn most_broken(&mut self) -> Option<(Tight, f64)> {
        let (counts, mut worst, mut distance, mut entry) = (&self.vertex.counts, None, 0.0, None);
        for (item, (count, [least, most])) in counts.iter().zip(&self.bounds).enumerate() {
            for (constraint, shortfall) in [(Tight::Least(item), least - count), (Tight::Most(item), count - most)] {
                if shortfall > BROKEN.max(distance) {
                    (worst, distance) = (Some((constraint, shortfall)), shortfall);
                }
            }
        }
        for (position, &(rule, scale, _)) in self.working.iter().enumerate() {
            let shortfall = self.rules[rule].shortfall(counts);
            if shortfall > BROKEN && shortfall * scale > distance {
                (worst, distance, entry) = (Some((Tight::Rule(rule), shortfall)), shortfall * scale, Some(position));
            }
        }
        entry.into_iter().for_each(|position| self.working[position].2 = self.solves);
        worst
    }

    /// Makes `broken` tight, and tells whether that was possible.
    fn step(&mut self, broken: Tight, shortfall: f64) -> bool {
        let (size, Vertex { tight, directions, multipliers, counts, steps }) = (self.costs.len(), &mut self.vertex);
        for (rate, direction) in self.rates.iter_mut().zip(directions.chunks_exact(size)) {
            *rate = match broken {
                Tight::Least(item) => direction[item],
                Tight::Most(item) => -direction[item],
                Tight::Rule(rule) => {
                    self.rules[rule].terms.iter().map(|&(item, weight)| weight * direction[item]).sum()
                }
            };
        }
        // Of those that fall to zero at nearly the same time, the one with the greatest rate loses the fewest digits.
        let helping = || (0..size).filter(|&position| self.rates[position] > LEAST_PIVOT);
        let slack = 1e-10 * multipliers.iter().copied().fold(0.0, f64::max);
        let reach = helping()
            .map(|position| (multipliers[position] + slack) / self.rates[position])
            .fold(f64::INFINITY, f64::min);
        let first = helping().filter(|&position| multipliers[position] <= reach * self.rates[position]);
        let Some(leaving) = first.max_by(|&a, &b| self.rates[a].total_cmp(&self.rates[b])) else { return false };
        let pivot = self.rates[leaving];
        let own: Vec<f64> = directions[leaving * size..][..size].iter().map(|rate| rate / pivot).collect();
        let multiplier = multipliers[leaving] / pivot;
        for ((direction, other), &rate) in
            directions.chunks_exact_mut(size).zip(multipliers.iter_mut()).zip(&self.rates)
        {
            if rate.abs() > 1e-14 {
                direction.iter_mut().zip(&own).for_each(|(entry, own)| *entry -= rate * own);
                *other = (*other - multiplier * rate).max(0.0);
            }
        }
        directions[leaving * size..][..size].copy_from_slice(&own);
        counts.iter_mut().zip(&own).for_each(|(count, rate)| *count += shortfall * rate);
        (tight[leaving], multipliers[leaving]) = (broken, multiplier);
        *steps += 1;
        true
    }

    /// The bound of the present multipliers, and how fast it rises with each item.
    pub fn slopes(&self) -> (f64, Vec<f64>) {
        self.proven(self.vertex.tight.iter().copied().zip(self.vertex.multipliers.iter().copied()))
    }

    /// With any multipliers that are not negative, the rules can be moved into the price, and leave only the bounds.
    fn proven(&self, multipliers: impl Iterator<Item = (Tight, f64)>) -> (f64, Vec<f64>) {
        let (mut slopes, mut bound) = (self.costs.clone(), 0.0);
        for (constraint, multiplier) in multipliers.filter(|entry| entry.1 > 0.0) {
            if let Tight::Rule(rule) = constraint {
                bound += multiplier * self.rules[rule].least;
                self.rules[rule].terms.iter().for_each(|&(item, weight)| slopes[item] -= multiplier * weight);
            }
        }
        bound += slopes
            .iter()
            .zip(&self.bounds)
            .map(|(&slope, [least, most])| slope * if slope < 0.0 { most } else { least })
            .sum::<f64>();
        (bound, slopes)
    }
}
