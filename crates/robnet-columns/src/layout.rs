//! The model for one pool, as rows that a first-order method or an LP can take.
//!
//! Each variable gets an expected *size*: about how far it will travel. Its step is that divided by its *pull*, the sum
//! of the sizes that it meets times their coefficients. The method is then the same in any units.

use rayon::prelude::*;
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::Variable;

use crate::cells::{Cell, Line, value_at};
use crate::incidence::{Incidence, Use};
use crate::packing::Packing;
use robnet_design::SupplyModel;

/// A column without a share is expected to get this part of what it has room for.
const IDLE_SIZE: f64 = 0.1;

/// A threshold travels about this share of the rise that decides it.
const THRESHOLD_SIZE: f64 = 0.25;

/// An amount travels about this share of what its resources carry.
const AMOUNT_SIZE: f64 = 0.15;

/// A resource that carries nothing yet is expected to get this share of an even part of all capacity.
const IDLE_LOAD: f64 = 0.1;

/// Under a budget, a demand may peak on a cell only if its whole rise is this share of the one that decides.
const WATCHED: f64 = 0.4;

/// A fixed dual pulls at nothing, but a demand that never peaks must still get a step of finite length.
const LEAST_TRAVEL: f64 = 0.01;

/// A demand that may peak on a cell.
pub(crate) struct Crossing {
    pub demand: u32,
    /// Where its terms end. They start where those of the one before end.
    pub end: u32,
    /// The positions of its thresholds in the row, and its sizes in their packs.
    pub packs: [(u32, f64); 2],
    /// The share that does not depend on a choice.
    pub fixed: f64,
    pub least: f64,
    pub rise: f64,
    pub peak: Variable,
    /// The peak after a step, before it is clipped.
    pub unclipped: f64,
}

pub(crate) struct Threshold {
    pub pack: u32,
    pub limit: f64,
    pub level: Variable,
    /// The room that the peaks take in the pack, and twice the next level less the old one.
    pub taken: f64,
    pub extrapolated: f64,
}

/// One line of a cell.
#[derive(Default)]
pub(crate) struct Row {
    pub cell: usize,
    pub line: usize,
    /// By its index.
    pub resource: usize,
    pub dual: Variable,
    /// The load that does not depend on a choice.
    pub fixed: f64,
    /// Columns of demands that do not peak here, each with the load of its whole share.
    pub direct: Vec<(u32, f64)>,
    /// The columns of the crossings, with their parts.
    pub terms: Vec<(u32, f64)>,
    pub crossings: Vec<Crossing>,
    pub thresholds: Vec<Threshold>,
    /// The size of the dual, how far it is taken to travel, and each crossing's pull on a whole share.
    pub dual_size: f64,
    pub dual_travel: f64,
    pub pulls: Vec<f64>,
}

pub(crate) struct Layout {
    pub rows: Vec<Row>,
    pub share_sizes: Vec<f64>,
    pub amount_sizes: Vec<f64>,
    /// What each resource is expected to carry.
    pub spans: IdVec<ResourceId, f64>,
}

/// What a layout is made from.
pub(crate) struct Source<'a> {
    pub incidence: &'a Incidence,
    pub cells: &'a [Cell],
    pub packing: &'a Packing,
    pub supply: &'a SupplyModel,
    pub amounts: &'a [f64],
    /// Whether each resource has one row, whose dual is its price. Neither those nor the amounts need steps then.
    pub has_fixed_duals: bool,
}

impl Layout {
    pub fn of(source: &Source) -> Self {
        let Source { incidence, cells, packing, supply, amounts, .. } = source;
        let resources = supply.prices.len();
        let resource = |cell: usize| ResourceId::new(cell % resources);
        let mut spans = IdVec::<ResourceId, f64>::filled(resources, 0.0);
        for (index, cell) in cells.iter().enumerate() {
            spans[resource(index)] = spans[resource(index)].max(cell.load);
        }
        let (gross, traffic): (f64, f64) =
            (spans.iter().zip(&supply.prices).map(|(span, price)| span * price).sum(), packing.peaks.iter().sum());
        let even = |id: ResourceId| (gross / supply.prices[id] / resources as f64).min(traffic);
        let spans: IdVec<ResourceId, f64> = spans.entries().map(|(id, span)| span + IDLE_LOAD * even(id)).collect();

        let mut offered = IdVec::<ResourceId, f64>::filled(resources, 0.0);
        let mut rooms = IdVec::filled(resources, f64::INFINITY);
        for (offer, &(id, gives)) in
            supply.offers.iter().flat_map(|offer| offer.gives.iter().map(move |gives| (offer, gives)))
        {
            offered[id] += 1.0;
            rooms[id] = f64::min(rooms[id], gross * gives / offer.cost).max(spans[id]);
        }
        let amount_size = |(offer, amount): (&robnet_design::CapacityVariable, &f64)| {
            let span =
                offer.gives.iter().map(|&(id, gives)| spans[id] / gives / offered[id]).reduce(f64::max).unwrap_or(1.0);
            (AMOUNT_SIZE * (amount + span)).min(offer.bounds[1] - offer.bounds[0])
        };
        let amount_sizes: Vec<f64> = supply.offers.iter().zip(*amounts).map(amount_size).collect();
        let mut supplied = IdVec::<ResourceId, f64>::filled(resources, 0.0);
        for (offer, size) in supply.offers.iter().zip(&amount_sizes) {
            for &(id, gives) in offer.gives.iter() {
                supplied[id] += gives * size;
            }
        }

        let mut share_sizes = vec![1.0f64; incidence.shares.len()];
        for (cell, uses) in incidence.uses.iter().enumerate() {
            for &Use { demand, column, part } in uses {
                let fits = rooms[resource(cell)] / (part * packing.peaks[demand as usize]);
                share_sizes[column as usize] = share_sizes[column as usize].min(fits);
            }
        }
        for (size, share) in share_sizes.iter_mut().zip(&incidence.shares) {
            *size = share + IDLE_SIZE * *size;
        }

        let blocks = (cells.len() / resources.max(1)) as f64;
        let of_cell = |(index, cell): (usize, &Cell)| {
            let (id, lines) = (resource(index), cell.lines.len());
            let row = |line: usize| {
                let even = supply.prices[id] / blocks / lines as f64;
                let dual_size = if source.has_fixed_duals { even } else { cell.lines[line].dual + even };
                // Where nothing can be bought, a load that has no other column must still raise the dual.
                let supplied = if supplied[id] > 0.0 { supplied[id] } else { IDLE_LOAD * AMOUNT_SIZE * spans[id] };
                Row::new(source, &share_sizes, (index, line, id), dual_size, supplied)
            };
            (0..if supply.prices[id] > 0.0 && !incidence.uses[index].is_empty() { lines } else { 0 })
                .map(row)
                .collect::<Vec<_>>()
        };
        let rows = cells.par_iter().enumerate().with_min_len(resources).flat_map_iter(of_cell).collect();
        Self { rows, share_sizes, amount_sizes, spans }
    }
}

impl Row {
    fn new(
        source: &Source,
        share_sizes: &[f64],
        (cell, line, resource): (usize, usize, ResourceId),
        dual_size: f64,
        supplied: f64,
    ) -> Self {
        let (Source { incidence, packing, .. }, old) = (source, &source.cells[cell].lines[line]);
        let mut row = Self { cell, line, resource: resource.index(), dual_size, ..Self::default() };
        let may_rise = !packing.limits.is_empty() && std::sync::Arc::ptr_eq(&old.matrix, &packing.least);
        let deciding = if may_rise { deciding_rise(source, cell) } else { None };
        let (mut on_dual, mut sizes) = (supplied, Vec::new());
        for uses in incidence.by_demand(cell) {
            let (demand, h) = (uses[0].demand, uses[0].demand as usize);
            let (least, rise) = (old.matrix[h], if may_rise { packing.rises[h] } else { 0.0 });
            let is_alone = incidence.is_alone[uses[0].column as usize];
            let chosen = || uses.iter().filter(|_| !is_alone);
            let fixed = if is_alone { incidence.share(uses) } else { 0.0 };
            let size = chosen().map(|own| own.part * share_sizes[own.column as usize]).sum::<f64>();
            let (most, peak) = (uses.iter().map(|own| own.part).fold(fixed, f64::max), value_at(&old.peaks, demand));
            on_dual += least * size;
            if rise > 0.0 && (peak > 0.0 || deciding.is_none_or(|deciding| rise * most >= WATCHED * deciding)) {
                row.terms.extend(chosen().map(|own| (own.column, own.part)));
                let packs = packing.packs[h].map(|(pack, size)| (row.threshold(pack, packing), size));
                let (end, peak) = (row.terms.len() as u32, Variable::new(peak, 0.0, 0.0));
                row.crossings.push(Crossing { demand, end, packs, fixed, least, rise, peak, unclipped: 0.0 });
                sizes.push(size);
            } else if least > 0.0 {
                row.fixed += least * fixed;
                row.direct.extend(chosen().map(|own| (own.column, least * own.part)));
            }
        }
        let (dual, travel) = if source.has_fixed_duals { (dual_size, 0.0) } else { (old.dual, dual_size) };
        row.dual_travel = travel.max(LEAST_TRAVEL * dual_size);
        on_dual += row.scale_peaks(old, &sizes, deciding);
        row.dual = Variable::new(dual, travel, on_dual);
        row
    }

    /// The position of the threshold of `pack`.
    fn threshold(&mut self, pack: u32, packing: &Packing) -> u32 {
        let known = self.thresholds.iter().rposition(|threshold| threshold.pack == pack);
        known.unwrap_or_else(|| {
            let (limit, level) = (packing.limits[pack as usize], Variable::default());
            self.thresholds.push(Threshold { pack, limit, level, taken: 0.0, extrapolated: 0.0 });
            self.thresholds.len() - 1
        }) as u32
    }

    /// Gives the peaks and the thresholds their scales, and returns the thresholds' pull on the dual.
    fn scale_peaks(&mut self, old: &Line, share_sizes: &[f64], deciding: Option<f64>) -> f64 {
        let level_size = THRESHOLD_SIZE * deciding.unwrap_or(1.0);
        let (mut wanted, mut on_levels) = (vec![0.0; self.thresholds.len()], vec![0.0; self.thresholds.len()]);
        for (at, size) in self.crossings.iter().flat_map(|crossing| crossing.packs) {
            wanted[at as usize] += size;
        }
        for (crossing, share_size) in self.crossings.iter_mut().zip(share_sizes) {
            let size = match deciding {
                Some(deciding) => self.dual_size * (crossing.rise / deciding).min(1.0),
                None => {
                    let even = crossing.packs.map(|(at, _)| self.thresholds[at as usize].limit / wanted[at as usize]);
                    crossing.peak.point + self.dual_size * even[0].min(even[1]).min(1.0)
                }
            };
            let on_peak = crossing.rise * share_size + level_size * (crossing.packs[0].1 + crossing.packs[1].1);
            crossing.peak = Variable::new(crossing.peak.point, size, on_peak);
            for &(at, taken) in crossing.packs.iter() {
                on_levels[at as usize] += taken * size;
            }
            self.pulls.push(crossing.rise * size + crossing.least * self.dual_travel);
        }
        for (threshold, pull) in self.thresholds.iter_mut().zip(on_levels) {
            let known =
                old.thresholds.binary_search_by_key(&threshold.pack, |entry| entry.0).map(|at| old.thresholds[at].1);
            let level = known.unwrap_or(if old.dual > 0.0 { 0.0 } else { deciding.unwrap_or(0.0) });
            threshold.level = Variable::new(level, level_size, pull + threshold.limit * self.dual_travel);
        }
        self.thresholds.iter().map(|threshold| threshold.limit * level_size).sum()
    }

    pub fn resource(&self) -> ResourceId {
        ResourceId::new(self.resource)
    }

    /// Each crossing with its terms.
    pub fn crossings(&self) -> impl Iterator<Item = (&Crossing, &[(u32, f64)])> {
        let starts = [0].into_iter().chain(self.crossings.iter().map(|crossing| crossing.end));
        self.crossings
            .iter()
            .zip(starts)
            .map(|(crossing, start)| (crossing, &self.terms[start as usize..crossing.end as usize]))
    }

    /// Keeps the row's variables for the next round.
    pub fn store(&self, line: &mut Line) {
        line.dual = self.dual.point;
        line.peaks = self
            .crossings
            .iter()
            .map(|crossing| (crossing.demand, crossing.peak.point))
            .filter(|peak| peak.1 > 0.0)
            .collect();
        line.thresholds = self.thresholds.iter().map(|threshold| (threshold.pack, threshold.level.point)).collect();
        line.thresholds.sort_unstable_by_key(|entry| entry.0);
    }
}

/// Under a budget, about the Γ-th greatest rise on the cell, or the least if there are fewer. The threshold is near it.
fn deciding_rise(Source { incidence, packing, .. }: &Source, cell: usize) -> Option<f64> {
    let [gamma] = packing.limits[..] else { return None };
    let rise =
        |uses: &[Use]| packing.rises[uses[0].demand as usize] * incidence.share(uses).max(IDLE_SIZE * uses[0].part);
    let mut rises: Vec<f64> = incidence.by_demand(cell).map(rise).filter(|&rise| rise > 0.0).collect();
    let last = rises.len().checked_sub(1)?.min(gamma as usize);
    Some(*rises.select_nth_unstable_by(last, |a, b| b.total_cmp(a)).1)
}
