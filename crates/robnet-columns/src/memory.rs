//! What an engine keeps from round to round, and the work of a round on the columns that it has.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;
use robnet_design::{DesignError, Problem, Settings};
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::Run;

use crate::cells::{Cell, Line};
use crate::designer::{Effort, Round};
use crate::exact;
use crate::layout::{Layout, Row, Source};
use crate::loading::Loads;
use crate::market::{Market, Rule};
use crate::packing::Packing;
use crate::saddle::Saddle;
use crate::scheme::Block;
use crate::tariff::Tariff;
use crate::traces::Traces;

/// Under congestion most shares do not matter, and their long journeys would drag the primal weight below this.
const LEAST_WEIGHT: f64 = 0.3;
const GREATEST_WEIGHT: f64 = 1e3;

/// A cell gets a new line once the set loads it this share more than its lines do, and it is this full.
const MISSED_LOAD: f64 = 1e-8;
const NEARLY_FULL: f64 = 0.98;

/// A cell with more lines than this loses those without worth.
const MOST_LINES: usize = 12;

/// All that does not depend on the scheme.
#[derive(Clone)]
pub(crate) struct Memory<'a> {
    problem: &'a Problem,
    pub packing: Arc<Packing>,
    cells: Vec<Cell>,
    amounts: Vec<f64>,
    fines: HashMap<u64, f64>,
    weight: f64,
    pub growth: usize,
    /// For each group and demand, how many columns it has been given.
    pub given: Vec<Vec<usize>>,
}

/// What tells a rule from others, so that it keeps its fine from round to round.
fn key(rule: &Rule) -> u64 {
    let mix = |key: u64, bits: u64| (key.rotate_left(23) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    rule.terms.iter().fold(rule.least.to_bits(), |key, &(offer, weight)| mix(mix(key, offer as u64), weight.to_bits()))
}

impl<'a> Memory<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, DesignError> {
        let (packing, (cells, amounts, fines, given)) = (Arc::new(Packing::of(problem)?), Default::default());
        Ok(Self { problem, packing, cells, amounts, fines, weight: 1.0, growth: 0, given })
    }

    pub fn round(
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
