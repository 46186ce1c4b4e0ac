//! One round: shares over the pool, their loads, a tariff, and new columns.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;
use robnet_design::{Case, Certificate, DesignError, Freedom, Problem, Routing, Settings};
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_pdhg::Run;

use crate::cells::{Cell, Line};
use crate::exact;
use crate::layout::{Layout, Row, Source};
use crate::loading::Loads;
use crate::market::{Market, Rule};
use crate::packing::Packing;
use crate::saddle::Saddle;
use crate::scheme::{Block, Pool, Room, Scheme};
use crate::tariff::Tariff;
use crate::traces::Traces;

/// Under congestion most shares do not matter, and their long journeys would drag the primal weight below this.
const LEAST_WEIGHT: f64 = 0.3;
const GREATEST_WEIGHT: f64 = 1e3;

/// An idle column stays in the pool while, at its demand's least volume, it costs at most this many times the cheapest.
const KEPT_LENGTH: f64 = 1.1;

/// Where prices tie, a dropped column is soon wanted again. So a split keeps its newest idle columns too: one for each so
/// many that it has been given, and at most so many. An LP's rounds drop none, and therefore end.
const GIVEN_PER_KEPT: usize = 2;
const MOST_KEPT: usize = 6;

/// A scheme that spares its demands gives new columns to this many in a round, and to this share of those that have some.
const SPARED_COLUMNS: usize = 40;
const SPARED_GROWTH: f64 = 0.5;

/// A cell gets a new line once the set loads it this share more than its lines do, and it is this full.
const MISSED_LOAD: f64 = 1e-8;
const NEARLY_FULL: f64 = 0.98;

/// A cell with more lines than this loses those without worth.
const MOST_LINES: usize = 12;

/// About what one demand takes in one block: its columns, their uses and the model's variables.
const BYTES_PER_SPLIT: f64 = 4_000.0;

/// About how many times as hard a model is with uncertain traffic, and with hoses.
const UNCERTAIN_WEIGHT: usize = 8;
const HOSE_WEIGHT: usize = 24;

/// However few blocks there are, this many may join in one sweep.
const FIRST_BLOCKS: usize = 3;

/// How hard a round works on the shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// So many steps of the first-order method. None leaves the shares as they are.
    Steps(usize),
    /// An LP.
    Exact,
}

/// What a round found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// The amounts of the market's offers. They need not cover the needs exactly.
    pub amounts: Vec<f64>,
    /// The fines of the market's rules.
    pub fines: Vec<f64>,
    /// Each resource's greatest load in the blocks that are in the pool.
    pub needs: Loads,
    /// The prices. Any capacities that serve the problem are worth at least the `payment` at their totals.
    pub tariff: Tariff,
    /// What the demands pay for their cheapest columns.
    pub payment: f64,
}

/// An [`Engine`] of any scheme.
pub trait Designer: Send + Sync {
    /// Improves the shares for `market`, and prices the result. It starts from where the last round ended.
    fn round(&mut self, market: &Market, effort: Effort, settings: &Settings) -> Result<Round, DesignError>;

    /// Each resource's greatest load in the blocks that are not in the pool, which are routed to fit `capacities`.
    /// Some of those that do not fit join the pool.
    fn sweep(&mut self, market: &Market, capacities: &Loads, settings: &Settings) -> Result<Loads, DesignError>;

    /// Whether every block is in the pool, so that a sweep has nothing to do.
    fn is_complete(&self) -> bool;

    /// How many columns, lines and blocks have joined so far.
    fn growth(&self) -> usize;

    /// The number of demands times that of the blocks, as a measure of the whole model's size. A set counts several times.
    fn size(&self) -> usize;

    /// The routing of the last round and the last sweep.
    fn routing(&self) -> Routing;

    /// The evidence that `tariff` gives.
    fn certificate(&self, tariff: &Tariff) -> Certificate;

    /// A copy that goes on by itself.
    fn fork<'s>(&self) -> Box<dyn Designer + 's>
    where
        Self: 's;
}

/// The state of a search under one [`Scheme`].
#[derive(Clone)]
pub struct Engine<'a, S: Scheme> {
    problem: &'a Problem,
    scheme: S,
    pool: Pool<S::Column>,
    memory: Memory<'a>,
}

/// All that does not depend on the scheme.
#[derive(Clone)]
struct Memory<'a> {
    problem: &'a Problem,
    packing: Arc<Packing>,
    cells: Vec<Cell>,
    amounts: Vec<f64>,
    fines: HashMap<u64, f64>,
    weight: f64,
    growth: usize,
    /// For each group and demand, how many columns it has been given.
    given: Vec<Vec<usize>>,
}

impl<'a, S: Scheme> Engine<'a, S> {
    /// The search from `pool`, whose splits must serve every demand that needs a route.
    pub fn new(problem: &'a Problem, scheme: S, pool: Pool<S::Column>) -> Result<Self, DesignError> {
        let (packing, (cells, amounts, fines)) = (Arc::new(Packing::of(problem)?), Default::default());
        Ok(Self {
            problem,
            scheme,
            pool,
            memory: Memory { problem, packing, cells, amounts, fines, weight: 1.0, growth: 0, given: Vec::new() },
        })
    }

    /// Adds each demand's cheapest column at `tariff` if that saves something, drops those that are of no more use, and
    /// returns what the demands pay.
    fn renew(&mut self, traces: &Traces, tariff: &Tariff, effort: Effort) -> f64 {
        self.memory.given.resize(self.pool.groups.len(), vec![0; self.problem.demands().len()]);
        let (scheme, pool) = (&self.scheme, &self.pool);
        let cheapest = || {
            (0..pool.groups.len()).into_par_iter().map(|group| scheme.cheapest(pool, group, tariff)).collect::<Vec<_>>()
        };
        let (offers, lengths) = rayon::join(cheapest, || traces.lengths(tariff));
        let (mut payment, mut new, mut split_count) = (0.0, Vec::new(), 0);
        for (group, (splits, offers)) in self.pool.groups.iter_mut().zip(offers).enumerate() {
            for (h, (split, offer)) in splits.iter_mut().zip(offers).enumerate() {
                let Some((length, column)) = offer else { continue };
                let mut own = lengths[traces.columns(group, DemandId::new(h))].iter();
                let known = own.clone().map(|lengths| lengths[1]).fold(f64::INFINITY, f64::min);
                let first = usize::from(self.scheme.is_sparing());
                let newest = if effort == Effort::Exact {
                    usize::MAX
                } else {
                    (self.memory.given[group][h] / GIVEN_PER_KEPT).min(MOST_KEPT)
                };
                let (mut position, droppable) = (0.., first..split.len().saturating_sub(newest));
                split.retain(|(_, share)| {
                    position.next().is_some_and(|position| !droppable.contains(&position))
                        | own.next().is_some_and(|own| own[0] <= KEPT_LENGTH * length)
                        | (*share > 0.0)
                });
                (payment, split_count) = (payment + length.min(known), split_count + usize::from(split.len() > 1));
                if length < known * (1.0 - 1e-8) && split.iter().all(|known| known.0 != column) {
                    new.push((known - length, group, DemandId::new(h), column));
                }
            }
        }
        if self.scheme.is_sparing() {
            new.sort_by(|a, b| b.0.total_cmp(&a.0));
            new.truncate(SPARED_COLUMNS + (SPARED_GROWTH * split_count as f64) as usize);
        }
        self.memory.growth += new.len();
        for (_, group, demand, column) in new {
            self.pool.groups[group][demand].push((column, 0.0));
            self.memory.given[group][demand.index()] += 1;
        }
        payment
    }
}

impl<S: Scheme> Designer for Engine<'_, S> {
    fn round(&mut self, market: &Market, effort: Effort, settings: &Settings) -> Result<Round, DesignError> {
        let mut traces = Traces::of(&self.scheme, &self.pool, market.prices.len());
        let mut round = self.memory.round(&self.pool.blocks, &mut traces, market, effort, settings)?;
        self.pool
            .groups
            .iter_mut()
            .flat_map(|group| group.iter_mut())
            .flatten()
            .zip(&traces.shares)
            .for_each(|(column, &share)| column.1 = share);
        round.payment = self.renew(&traces, &round.tariff, effort);
        Ok(round)
    }

    fn sweep(&mut self, market: &Market, capacities: &Loads, settings: &Settings) -> Result<Loads, DesignError> {
        let blocks = self.pool.blocks.len();
        if self.is_complete() {
            return Ok(Loads::filled(capacities.len(), 0.0));
        }
        // Each resource that is bought by itself can have a worst state of its own.
        let wanted = FIRST_BLOCKS.max(blocks / 2).max(market.offers.len().min(capacities.len()) / 2 + 1);
        let fits = |count: &usize| {
            settings
                .check_memory("", BYTES_PER_SPLIT * ((blocks + count) * self.problem.demands().len()) as f64)
                .is_ok()
        };
        let vacancies = (1..=wanted).rev().find(fits).unwrap_or(0);
        if vacancies == 0 {
            settings.explain_gap(format!(
                "the memory holds only {blocks} failure states at once; the others are routed from those"
            ));
        }
        let room = Room {
            capacities,
            prices: &market.prices,
            peaks: &self.memory.packing.peaks,
            vacancies,
            stop: &settings.stop,
        };
        let needs = self.scheme.sweep(&mut self.pool, &room)?;
        self.memory.growth += self.pool.blocks.len() - blocks;
        Ok(needs)
    }

    fn is_complete(&self) -> bool {
        self.pool.blocks.len() == self.scheme.block_count()
    }

    fn growth(&self) -> usize {
        self.memory.growth
    }

    fn size(&self) -> usize {
        let is_certain = self.memory.packing.is_certain() || self.pool.blocks[0].matrix.is_some();
        let weight = match self.memory.packing.limits.len() {
            _ if is_certain => 1,
            0 | 1 => UNCERTAIN_WEIGHT,
            _ => HOSE_WEIGHT,
        };
        self.problem.demands().len() * self.scheme.block_count() * weight
    }

    fn routing(&self) -> Routing {
        self.scheme.routing(&self.pool)
    }

    fn certificate(&self, tariff: &Tariff) -> Certificate {
        let (freedom, priced) =
            (self.scheme.freedom(), |&block: &usize| tariff.prices(block).iter().any(|&price| price > 0.0));
        let blocks = (0..tariff.blocks.len()).filter(|block| priced(block) || freedom == Freedom::Pairs);
        Certificate::Cases(
            freedom,
            blocks.map(|block| Case::new(self.pool.blocks[block].state.links.clone(), tariff.quotes(block))).collect(),
        )
    }

    fn fork<'s>(&self) -> Box<dyn Designer + 's>
    where
        Self: 's,
    {
        Box::new(self.clone())
    }
}

/// What tells a rule from others, so that it keeps its fine from round to round.
fn key(rule: &Rule) -> u64 {
    let mix = |key: u64, bits: u64| (key.rotate_left(23) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    rule.terms.iter().fold(rule.least.to_bits(), |key, &(offer, weight)| mix(mix(key, offer as u64), weight.to_bits()))
}

impl Memory<'_> {
    fn round(
        &mut self,
        blocks: &[Block],
        traces: &mut Traces,
        market: &Market,
        effort: Effort,
        settings: &Settings,
    ) -> Result<Round, DesignError> {
        let (resources, known) = (market.prices.len(), self.cells.len());
        for block in &blocks[known.checked_div(resources).unwrap_or(blocks.len())..] {
            let matrix = block.matrix.as_ref().or(self.packing.first_matrix.as_ref()).unwrap_or(&self.packing.least);
            self.cells.resize(self.cells.len() + resources, Cell { lines: vec![Line::new(matrix.clone())], load: 0.0 });
        }
        self.measure(blocks, traces, known)?;
        if self.amounts.len() != market.offers.len() {
            self.enter(market, known == 0);
        }
        self.amounts
            .iter_mut()
            .zip(&market.offers)
            .for_each(|(amount, offer)| *amount = amount.clamp(offer.bounds[0], offer.bounds[1]));
        if effort != Effort::Steps(0) {
            self.improve(traces, market, effort, settings)?;
            traces.avoid(&market.closed());
            self.measure(blocks, traces, 0)?;
        }
        self.add_lines(blocks, traces, market, settings)?;
        let least = blocks.iter().map(|block| block.matrix.as_ref().unwrap_or(&self.packing.least).clone()).collect();
        let tariff = Tariff::of(&self.cells, least, &self.packing, market, &self.amounts);
        let fines = market.rules.iter().map(|rule| self.fines.get(&key(rule)).copied().unwrap_or(0.0)).collect();
        Ok(Round { amounts: self.amounts.clone(), fines, needs: self.needs(resources), tariff, payment: 0.0 })
    }

    fn needs(&self, resources: usize) -> Loads {
        (0..resources)
            .map(|first| self.cells[first..].iter().step_by(resources).map(|cell| cell.load).fold(0.0, f64::max))
            .collect()
    }

    /// Starts on a market with other offers: the worths get its size, and the amounts cover the loads.
    fn enter(&mut self, market: &Market, is_first: bool) {
        let (resources, needs) = (market.prices.len(), self.needs(market.prices.len()));
        let price = |index: usize| market.prices[ResourceId::new(index % resources)];
        if is_first {
            let blocks = (self.cells.len() / resources.max(1)) as f64;
            self.cells.iter_mut().enumerate().for_each(|(index, cell)| cell.lines[0].worth = price(index) / blocks);
        }
        let worth = |(index, cell): (usize, &Cell)| {
            cell.lines.iter().map(|line| line.worth).sum::<f64>() * needs[ResourceId::new(index % resources)]
        };
        let gross: f64 = needs.iter().zip(&market.prices).map(|(need, price)| need * price).sum();
        let factor = Some(gross / self.cells.iter().enumerate().map(worth).sum::<f64>())
            .filter(|factor| factor.is_normal())
            .unwrap_or(1.0);
        for line in self.cells.iter_mut().flat_map(|cell| &mut cell.lines) {
            line.worth *= factor;
            line.peaks.iter_mut().for_each(|peak| peak.1 *= factor);
        }
        let mut offered = IdVec::<ResourceId, f64>::filled(resources, 0.0);
        market.offers.iter().flat_map(|offer| &offer.gives).for_each(|entry| offered[entry.0] += 1.0);
        let shared = market.offers.iter().map(|offer| offer.gives.first().map_or(1.0, |entry| offered[entry.0]));
        (self.amounts, self.weight) =
            (market.cover(&needs).into_iter().zip(shared).map(|(amount, among)| amount / among).collect(), 1.0);
    }

    fn improve(
        &mut self,
        traces: &mut Traces,
        market: &Market,
        effort: Effort,
        settings: &Settings,
    ) -> Result<(), DesignError> {
        let mut layout =
            Layout::of(&Source { traces, cells: &self.cells, packing: &self.packing, market, amounts: &self.amounts });
        let Effort::Steps(steps) = effort else {
            if exact::solve(&mut layout, traces, market, &mut self.amounts, settings)? {
                self.store(&layout.rows);
            }
            return Ok(());
        };
        let fines = market.rules.iter().map(|rule| self.fines.get(&key(rule)).copied().unwrap_or(0.0));
        let (mut saddle, mut run) = (Saddle::new(layout, traces, market, &self.amounts, fines), Run::new(self.weight));
        // Within the pool, a step hands out its parts without waking a thread first.
        rayon::scope(|_| while run.steps() < steps && run.advance(&mut saddle, &settings.stop) {});
        if run.residual().is_finite() {
            self.weight = run.weight().clamp(LEAST_WEIGHT, GREATEST_WEIGHT);
            saddle.share_out(&mut traces.shares);
            for columns in traces.choices().collect::<Vec<_>>() {
                let total: f64 = traces.shares[columns.clone()].iter().sum();
                traces.shares[columns].iter_mut().for_each(|share| *share /= total);
            }
            self.amounts = saddle.amounts.iter().map(|amount| amount.point).collect();
            self.fines = market.rules.iter().zip(&saddle.fines).map(|(rule, fine)| (key(rule), fine.point)).collect();
            self.store(&saddle.rows);
        }
        Ok(())
    }

    /// A line without a row has nothing on it, or no limit, and so no worth.
    fn store(&mut self, rows: &[Row]) {
        self.cells.iter_mut().flat_map(|cell| &mut cell.lines).for_each(|line| line.worth = 0.0);
        rows.iter().for_each(|row| row.store(&mut self.cells[row.cell].lines[row.line]));
    }

    /// Gives the cells from `first` on their greatest loads.
    fn measure(&mut self, blocks: &[Block], traces: &Traces, first: usize) -> Result<(), DesignError> {
        let (problem, packing, resources) = (self.problem, &self.packing, self.problem.network().resources().len());
        let measure = |(index, cell): (usize, &mut Cell)| {
            cell.load =
                match blocks[index / resources].matrix.as_ref().or(packing.is_certain().then_some(&packing.least)) {
                    Some(matrix) => traces.uses[index]
                        .iter()
                        .map(|own| own.part * traces.shares[own.column as usize] * matrix[own.demand as usize])
                        .sum(),
                    None => problem.greatest(problem.set(), &traces.crossing(index))?.max(0.0),
                };
            Ok(())
        };
        self.cells.par_iter_mut().enumerate().skip(first).with_min_len(resources / 4 + 1).try_for_each(measure)
    }

    /// Over a set that is no packing, gives each full cell the matrix that loads it most.
    fn add_lines(
        &mut self,
        blocks: &[Block],
        traces: &Traces,
        market: &Market,
        settings: &Settings,
    ) -> Result<(), DesignError> {
        if self.packing.first_matrix.is_none() {
            return Ok(());
        }
        let (problem, capacities) = (self.problem, market.capacities(&self.amounts));
        let add = |(index, cell): (usize, &mut Cell)| {
            let (crossing, resource) = (traces.crossing(index), ResourceId::new(index % capacities.len()));
            let load = |matrix: &[f64]| crossing.iter().map(|&(h, share)| share * matrix[h]).sum::<f64>();
            let known = cell.lines.iter().map(|line| load(&line.matrix)).fold(0.0, f64::max) * (1.0 + MISSED_LOAD);
            let matters = market.prices[resource] > 0.0 && cell.load >= NEARLY_FULL * capacities[resource];
            if !matters
                || cell.load <= known
                || blocks[index / capacities.len()].matrix.is_some()
                || settings.stop.is_due()
            {
                return Ok(0);
            }
            let mut weights = vec![0.0; problem.demands().len()];
            crossing.iter().for_each(|&(h, share)| weights[h] = share);
            let matrix: Vec<f64> = problem.heaviest(&weights)?.into_iter().map(|volume| volume.max(0.0)).collect();
            if load(&matrix) <= known {
                return Ok(0);
            }
            if let Some(idle) =
                cell.lines.iter().position(|line| line.worth == 0.0).filter(|_| cell.lines.len() > MOST_LINES)
            {
                cell.lines.remove(idle);
            }
            cell.lines.push(Line::new(Arc::new(matrix)));
            Ok(1)
        };
        self.growth += self.cells.par_iter_mut().enumerate().map(add).sum::<Result<usize, DesignError>>()?;
        Ok(())
    }
}
