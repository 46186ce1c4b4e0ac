//! A layout as a saddle point, for the first-order method.
//!
//! The primal holds the shares, the thresholds and the amounts. The dual holds the duals, the peaks, and a *dual* for
//! each cut of the supply model. A step moves the amounts, then the splits, and then the rows. Splits and rows are shared out
//! among the threads, and meet on two boards: the *lengths* that rows charge, and the *extrapolated* shares.
//!
//! Most rows have room to spare and no dual, and most splits keep to one column. Those *rest*: they take only every few
//! steps, and each plain one, until such a step moves them.

use std::ops::Range;

use rayon::prelude::*;
use robnet_graph::IdVec;
use robnet_pdhg::{Board, Distances, Model, Step, Variable, ceiling, simplex_level};

use crate::incidence::Incidence;
use crate::layout::{Layout, Row};
use robnet_design::SupplyModel;
use robnet_evaluate::Loads;

/// A thread takes about this many terms at once. Fewer are done sooner than another thread wakes.
const TERMS_PER_TASK: usize = 12_000;

/// A column on free resources has no pull of its own, and gets this share of the greatest in its split.
const LEAST_PULL: f64 = 1e-3;

/// A cut's dual is expected to be this share of what its cheapest term costs.
const CUT_DUAL_SIZE: f64 = 0.1;

/// What rests takes one step in so many.
const REST: usize = 8;

/// Some splits that one thread steps, with the shares of all their columns.
struct Batch {
    splits: Vec<Range<usize>>,
    shares: Vec<Variable>,
}

pub(crate) struct Saddle<'a> {
    supply: &'a SupplyModel,
    pub rows: Vec<Row>,
    /// Where each row's crossings start on the board of lengths, which starts with the duals.
    firsts: Vec<usize>,
    batches: Vec<Batch>,
    /// For each column, where its entries start in `charges`: places on the board of lengths, with their factors.
    starts: Vec<u32>,
    charges: Vec<(u32, f64)>,
    lengths: Board,
    extrapolated: Board,
    pub amounts: Vec<Variable>,
    pub cut_duals: Vec<Variable>,
    tasks: usize,
    steps: usize,
}

impl<'a> Saddle<'a> {
    pub fn new(
        layout: Layout,
        incidence: &Incidence,
        supply: &'a SupplyModel,
        amounts: &[f64],
        cut_duals: impl Iterator<Item = f64>,
    ) -> Self {
        let Layout { mut rows, share_sizes, amount_sizes, .. } = layout;
        let (mut firsts, mut places) = (Vec::new(), rows.len());
        let (mut starts, mut pulls) = (vec![0u32; incidence.shares.len() + 1], vec![0.0; incidence.shares.len()]);
        for row in &rows {
            firsts.push(places);
            places += row.crossings.len();
            for term in row.direct.iter().chain(&row.terms) {
                starts[term.0 as usize + 1] += 1;
            }
        }
        for column in 1..starts.len() {
            starts[column] += starts[column - 1];
        }
        let (mut charges, mut ends) = (vec![(0, 0.0); starts[starts.len() - 1] as usize], starts.clone());
        let mut charge = |terms: &[(u32, f64)], place: usize, pull: f64| {
            for &(column, factor) in terms {
                charges[ends[column as usize] as usize] = (place as u32, factor);
                ends[column as usize] += 1;
                pulls[column as usize] += factor * pull;
            }
        };
        let mut demanded = IdVec::filled(supply.prices.len(), 0.0);
        for (index, row) in rows.iter().enumerate() {
            charge(&row.direct, index, row.dual_travel);
            for ((place, (_, terms)), &pull) in (firsts[index]..).zip(row.crossings()).zip(&row.pulls) {
                charge(terms, place, pull);
            }
            demanded[row.resource()] += row.dual_size;
        }
        let tasks = 1 + (charges.len() + places) / TERMS_PER_TASK;
        let mut batches = vec![Batch { splits: Vec::new(), shares: Vec::new() }];
        for columns in incidence.choices() {
            let least = LEAST_PULL * pulls[columns.clone()].iter().copied().fold(0.0, f64::max);
            let share =
                |column: usize| Variable::new(incidence.shares[column], share_sizes[column], pulls[column].max(least));
            if starts[columns.start] as usize * tasks > batches.len() * charges.len() {
                batches.push(Batch { splits: Vec::new(), shares: Vec::new() });
            }
            if let Some(batch) = batches.last_mut().filter(|_| columns.clone().all(|column| share(column).scale > 0.0))
            {
                batch.shares.extend(columns.clone().map(share));
                batch.splits.push(columns);
            }
        }
        let mut on_amounts: Vec<f64> = supply
            .offers
            .iter()
            .map(|offer| offer.gives.iter().map(|&(id, gives)| gives * demanded[id]).sum())
            .collect();
        let cut_dual = |(cut, cut_dual): (&robnet_lp::Cut, f64)| {
            let cheapest = cut
                .terms
                .iter()
                .map(|&(offer, weight)| supply.offers[offer].cost / weight.abs())
                .filter(|&cost| cost > 0.0);
            let size = cut_dual + CUT_DUAL_SIZE * cheapest.reduce(f64::min).unwrap_or(0.0);
            for &(offer, weight) in cut.terms.iter() {
                on_amounts[offer] += weight.abs() * size;
            }
            Variable::new(
                cut_dual,
                size,
                cut.terms.iter().map(|&(offer, weight)| weight.abs() * amount_sizes[offer]).sum(),
            )
        };
        let cut_duals = supply.rules.iter().zip(cut_duals).map(cut_dual).collect();
        // An offer that nothing pulls at must still fall to its bound.
        let amount = |offer: usize| {
            Variable::new(amounts[offer], amount_sizes[offer], on_amounts[offer].max(supply.offers[offer].cost))
        };
        let lengths = Board::new(std::iter::repeat_n(0.0, places));
        for (index, (row, &first)) in rows.iter_mut().zip(&firsts).enumerate() {
            publish(row, index, first, &lengths);
        }
        let extrapolated = Board::new(incidence.shares.iter().copied());
        let amounts = (0..amounts.len()).map(amount).collect();
        Self {
            supply,
            rows,
            firsts,
            batches,
            starts,
            charges,
            lengths,
            extrapolated,
            amounts,
            cut_duals,
            tasks,
            steps: 0,
        }
    }

    /// The coefficients that one step reads.
    pub fn size(&self) -> usize {
        self.charges.len() + self.rows.iter().map(|row| 4 + 2 * row.crossings.len()).sum::<usize>()
    }

    /// Writes the shares of the point into `shares`.
    pub fn share_out(&self, shares: &mut [f64]) {
        for batch in &self.batches {
            for (column, share) in batch.splits.iter().cloned().flatten().zip(&batch.shares) {
                shares[column] = share.point;
            }
        }
    }

    /// Moves the amounts and the duals, and returns the capacities that the rows answer.
    fn step_supply(&mut self, step: &Step) -> (Loads, Distances) {
        let (supply, mut duals) = (self.supply, IdVec::filled(self.supply.prices.len(), 0.0));
        let resources = self.rows.iter().map(|row| row.resource());
        for (index, resource) in resources.enumerate() {
            duals[resource] += self.lengths.read(index);
        }
        let mut slopes: Vec<f64> = supply
            .offers
            .iter()
            .map(|offer| offer.gives.iter().fold(offer.cost, |rest, &(id, gives)| rest - gives * duals[id]))
            .collect();
        for (cut, cut_dual) in supply.rules.iter().zip(&self.cut_duals) {
            for &(offer, weight) in cut.terms.iter() {
                slopes[offer] -= weight * cut_dual.point;
            }
        }
        let mut distances = Distances::default();
        for ((amount, offer), slope) in self.amounts.iter_mut().zip(&supply.offers).zip(&mut slopes) {
            let next =
                (amount.point - f64::from(step.primal) * amount.scale * *slope).clamp(offer.bounds[0], offer.bounds[1]);
            *slope = next + next - amount.point;
            distances.primal += amount.arrive(step, next);
        }
        let extrapolated = slopes;
        for (cut, cut_dual) in supply.rules.iter().zip(&mut self.cut_duals) {
            let next = (cut_dual.point + f64::from(step.dual) * cut_dual.scale * cut.shortfall(&extrapolated)).max(0.0);
            distances.dual += cut_dual.arrive(step, next);
        }
        (supply.capacities(&extrapolated), distances)
    }
}

#[inline]
fn dot(terms: &[(u32, f64)], board: &Board) -> f64 {
    terms.iter().fold(0.0, |sum, &(place, factor)| sum + factor * board.read(place as usize))
}

/// Works out what the next step reads of a row's duals.
#[inline]
fn publish(row: &mut Row, index: usize, first: usize, lengths: &Board) {
    lengths.write(index, row.dual.point);
    for threshold in row.thresholds.iter_mut() {
        threshold.taken = 0.0;
    }
    for (place, crossing) in (first..).zip(&row.crossings) {
        lengths.write(place, row.dual.point * crossing.least + crossing.peak.point * crossing.rise);
        for &(at, size) in crossing.packs.iter() {
            row.thresholds[at as usize].taken += size * crossing.peak.point;
        }
    }
}

#[inline]
fn step_row(row: &mut Row, step: &Step, capacity: f64, shares: &Board) -> Distances {
    let (primal, dual, mut distances) = (f64::from(step.primal), f64::from(step.dual), Distances::default());
    let mut load = row.fixed + dot(&row.direct, shares);
    for threshold in &mut row.thresholds {
        let level = &mut threshold.level;
        let next = (level.point - primal * level.scale * (threshold.limit * row.dual.point - threshold.taken)).max(0.0);
        threshold.extrapolated = next + next - level.point;
        distances.primal += level.arrive(step, next);
        load += threshold.limit * threshold.extrapolated;
    }
    let mut start = 0;
    for crossing in &mut row.crossings {
        let share = crossing.fixed + dot(&row.terms[start..crossing.end as usize], shares);
        let [first, second] = crossing.packs.map(|(at, size)| size * row.thresholds[at as usize].extrapolated);
        crossing.unclipped =
            crossing.peak.point + dual * crossing.peak.scale * (crossing.rise * share - first - second);
        load += crossing.least * share;
        start = crossing.end as usize;
    }
    let peaks = row.crossings.iter().map(|crossing| (crossing.unclipped, crossing.peak.scale));
    let dual = ceiling(row.dual.point + dual * row.dual.scale * (load - capacity), row.dual.scale, peaks);
    distances.dual += row.dual.arrive(step, dual);
    for crossing in &mut row.crossings {
        distances.dual += crossing.peak.arrive(step, crossing.unclipped.min(dual).max(0.0));
    }
    distances
}

impl Model for Saddle<'_> {
    fn step(&mut self, step: Step) -> Distances {
        let (capacities, distances) = self.step_supply(&step);
        self.steps += 1;
        let steps = self.steps;
        let may_rest = |position: usize| !step.is_plain() && !(position + steps).is_multiple_of(REST);
        let Self { rows, firsts, batches, starts, charges, lengths, extrapolated, tasks, .. } = self;
        // Each share falls with its column's length, and all rise again to a sum of 1.
        let step_batch = |batch: &mut Batch| {
            let (mut terms, mut rest, mut distance) = (Vec::new(), &mut batch.shares[..], 0.0);
            for columns in &batch.splits {
                let shares = rest.split_off_mut(..columns.len()).expect("each column has a share");
                if may_rest(columns.start)
                    && shares.iter().all(|share| share.is_anchored_at(0.0) || share.is_anchored_at(1.0))
                {
                    continue;
                }
                terms.clear();
                terms.extend(
                    columns.clone().map(|column| {
                        (dot(&charges[starts[column] as usize..starts[column + 1] as usize], lengths), 0.0)
                    }),
                );
                // Only differences of length count, and without their common part a long step loses no digits.
                let shortest = terms.iter().map(|term| term.0).fold(f64::INFINITY, f64::min);
                for (term, share) in terms.iter_mut().zip(shares.iter()) {
                    let rate = f64::from(step.primal) * share.scale;
                    *term = (share.point - rate * (term.0 - shortest), rate);
                }
                let level = simplex_level(&terms);
                for ((column, share), (value, rate)) in columns.clone().zip(shares).zip(&terms) {
                    // Rounding must not keep a whole share from resting.
                    let next =
                        Some(value - rate * level).filter(|&next| next < 1.0 - 1e-14).map_or(1.0, |next| next.max(0.0));
                    extrapolated.write(column, next + next - share.point);
                    distance += share.arrive(&step, next);
                }
            }
            distance
        };
        // Fixed parts and collected sums keep the threads from changing the result.
        let of_splits: Vec<f64> = batches.par_iter_mut().map(step_batch).collect();
        let chunk = 1 + rows.len() / *tasks;
        let step_rows = |(number, rows): (usize, &mut [Row])| {
            let one = |(index, row): (usize, &mut Row)| {
                if may_rest(index) && row.dual.is_anchored_at(0.0) {
                    return Distances::default();
                }
                let distances = step_row(row, &step, capacities[row.resource()], extrapolated);
                publish(row, index, firsts[index], lengths);
                distances
            };
            (number * chunk..).zip(rows).map(one).sum()
        };
        let of_rows: Vec<Distances> = rows.par_chunks_mut(chunk).enumerate().map(step_rows).collect();
        distances + Distances::new(of_splits.iter().sum(), 0.0) + of_rows.into_iter().sum()
    }

    fn drop_anchor(&mut self) -> Distances {
        let primal = self.batches.iter_mut().flat_map(|batch| &mut batch.shares).chain(&mut self.amounts);
        let mut distances = Distances::new(
            primal.map(Variable::drop_anchor).sum(),
            self.cut_duals.iter_mut().map(Variable::drop_anchor).sum(),
        );
        for row in &mut self.rows {
            let levels = row.thresholds.iter_mut().map(|threshold| threshold.level.drop_anchor()).sum();
            let peaks: f64 = row.crossings.iter_mut().map(|crossing| crossing.peak.drop_anchor()).sum();
            distances += Distances::new(levels, row.dual.drop_anchor() + peaks);
        }
        distances
    }
}
