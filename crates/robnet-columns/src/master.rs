//! What an engine keeps from round to round, and the work of a round on the columns that it has.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;
use robnet_design::{DesignError, Problem, Settings};
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::Run;

use crate::cells::{Cell, Line};
use crate::designer::{Effort, Round};
use crate::duals::DualSolution;
use crate::exact;
use crate::incidence::Incidence;
use crate::layout::{Layout, Row, Source};
use crate::packing::Packing;
use crate::saddle::Saddle;
use crate::scheme::Block;
use robnet_design::SupplyModel;
use robnet_evaluate::Loads;
use robnet_lp::Cut;

/// Under congestion most shares do not matter, and their long journeys would drag the primal weight below this.
const LEAST_WEIGHT: f64 = 0.3;
const GREATEST_WEIGHT: f64 = 1e3;

/// A cell gets a new line once the set loads it this share more than its lines do, and it is this full.
const MISSED_LOAD: f64 = 1e-8;
const NEARLY_FULL: f64 = 0.98;

/// A cell with more lines than this loses those without dual.
const MOST_LINES: usize = 12;

/// The [work](crate::Designer::work) of a round for each use of a cell and for pricing each column; and that of a
/// coefficient in a step, and in an LP.
const WORK_PER_USE: u64 = 60;
const WORK_PER_COLUMN: u64 = 600;
const WORK_PER_STEP_TERM: u64 = 2;
const WORK_PER_LP_TERM: u64 = 10_000;

/// All that does not depend on the scheme.
#[derive(Clone)]
pub(crate) struct RestrictedMaster<'a> {
    problem: &'a Problem,
    pub packing: Arc<Packing>,
    cells: Vec<Cell>,
    amounts: Vec<f64>,
    cut_duals: HashMap<u64, f64>,
    weight: f64,
    pub growth: usize,
    pub work: u64,
    /// For each group and demand, how many columns it has been given.
    pub given: Vec<Vec<usize>>,
}

/// What tells a cut from others, so that it keeps its dual from round to round.
fn key(cut: &Cut) -> u64 {
    let mix = |key: u64, bits: u64| (key.rotate_left(23) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    cut.terms.iter().fold(cut.least.to_bits(), |key, &(offer, weight)| mix(mix(key, offer as u64), weight.to_bits()))
}

impl<'a> RestrictedMaster<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, DesignError> {
        let (packing, (cells, amounts, cut_duals, given)) = (Arc::new(Packing::of(problem)?), Default::default());
        Ok(Self { problem, packing, cells, amounts, cut_duals, weight: 1.0, growth: 0, work: 0, given })
    }

    pub fn round(
        &mut self,
        blocks: &[Block],
        incidence: &mut Incidence,
        supply: &SupplyModel,
        effort: Effort,
        settings: &Settings,
    ) -> Result<Round, DesignError> {
        let (resources, known) = (supply.prices.len(), self.cells.len());
        for block in &blocks[known.checked_div(resources).unwrap_or(blocks.len())..] {
            let matrix = block.matrix.as_ref().or(self.packing.first_matrix.as_ref()).unwrap_or(&self.packing.least);
            self.cells.resize(self.cells.len() + resources, Cell { lines: vec![Line::new(matrix.clone())], load: 0.0 });
        }
        self.work += WORK_PER_USE * incidence.size() + WORK_PER_COLUMN * incidence.shares.len() as u64;
        self.measure(blocks, incidence, known)?;
        if self.amounts.len() != supply.offers.len() {
            self.enter(supply, known == 0);
        }
        for (amount, offer) in self.amounts.iter_mut().zip(&supply.offers) {
            *amount = amount.clamp(offer.bounds[0], offer.bounds[1]);
        }
        if effort != Effort::Steps(0) {
            self.improve(incidence, supply, effort, settings)?;
            incidence.avoid(&crate::supply::closed(supply));
            self.measure(blocks, incidence, 0)?;
        }
        self.add_lines(blocks, incidence, supply, settings)?;
        let least = blocks.iter().map(|block| block.matrix.as_ref().unwrap_or(&self.packing.least).clone()).collect();
        let solution = DualSolution::of(&self.cells, least, &self.packing, supply, &self.amounts);
        let cut_duals = supply.rules.iter().map(|cut| self.cut_duals.get(&key(cut)).copied().unwrap_or(0.0)).collect();
        Ok(Round {
            amounts: self.amounts.clone(),
            fines: cut_duals,
            needs: self.needs(resources),
            tariff: solution,
            payment: 0.0,
        })
    }

    fn needs(&self, resources: usize) -> Loads {
        (0..resources)
            .map(|first| self.cells[first..].iter().step_by(resources).map(|cell| cell.load).fold(0.0, f64::max))
            .collect()
    }

    /// Starts on a supply model with other offers: the duals get its size, and the amounts cover the loads.
    fn enter(&mut self, supply: &SupplyModel, is_first: bool) {
        let (resources, needs) = (supply.prices.len(), self.needs(supply.prices.len()));
        let price = |index: usize| supply.prices[ResourceId::new(index % resources)];
        if is_first {
            let blocks = (self.cells.len() / resources.max(1)) as f64;
            for (index, cell) in self.cells.iter_mut().enumerate() {
                cell.lines[0].dual = price(index) / blocks;
            }
        }
        let dual = |(index, cell): (usize, &Cell)| {
            cell.lines.iter().map(|line| line.dual).sum::<f64>() * needs[ResourceId::new(index % resources)]
        };
        let gross: f64 = needs.iter().zip(&supply.prices).map(|(need, price)| need * price).sum();
        let factor = Some(gross / self.cells.iter().enumerate().map(dual).sum::<f64>())
            .filter(|factor| factor.is_normal())
            .unwrap_or(1.0);
        for line in self.cells.iter_mut().flat_map(|cell| &mut cell.lines) {
            line.dual *= factor;
            for peak in line.peaks.iter_mut() {
                peak.1 *= factor;
            }
        }
        let mut offered = IdVec::<ResourceId, f64>::filled(resources, 0.0);
        for entry in supply.offers.iter().flat_map(|offer| &offer.gives) {
            offered[entry.0] += 1.0;
        }
        let shared = supply.offers.iter().map(|offer| offer.gives.first().map_or(1.0, |entry| offered[entry.0]));
        self.amounts = supply.cover(&needs).into_iter().zip(shared).map(|(amount, among)| amount / among).collect();
        self.weight = 1.0;
    }

    fn improve(
        &mut self,
        incidence: &mut Incidence,
        supply: &SupplyModel,
        effort: Effort,
        settings: &Settings,
    ) -> Result<(), DesignError> {
        let has_fixed_duals = self.cells.len() == supply.prices.len()
            && self.packing.first_matrix.is_none()
            && crate::supply::is_separable(supply);
        let (cells, packing, amounts) = (&self.cells, &self.packing, &self.amounts);
        let mut layout = Layout::of(&Source { incidence, cells, packing, supply, amounts, has_fixed_duals });
        let Effort::Steps(steps) = effort else {
            self.work += WORK_PER_LP_TERM * incidence.size();
            if exact::solve(&mut layout, incidence, supply, &mut self.amounts, settings)? {
                self.store(&layout.rows);
            }
            return Ok(());
        };
        let cut_duals = supply.rules.iter().map(|cut| self.cut_duals.get(&key(cut)).copied().unwrap_or(0.0));
        let (mut saddle, mut run) =
            (Saddle::new(layout, incidence, supply, &self.amounts, cut_duals), Run::new(self.weight));
        // Within the pool, a step hands out its parts without waking a thread first.
        rayon::scope(|_| while run.steps() < steps && run.advance(&mut saddle, &settings.stop) {});
        self.work += WORK_PER_STEP_TERM * (run.steps() * saddle.size()) as u64;
        if run.residual().is_finite() {
            self.weight = run.weight().clamp(LEAST_WEIGHT, GREATEST_WEIGHT);
            saddle.share_out(&mut incidence.shares);
            for columns in incidence.choices().collect::<Vec<_>>() {
                let total: f64 = incidence.shares[columns.clone()].iter().sum();
                for share in incidence.shares[columns].iter_mut() {
                    *share /= total;
                }
            }
            self.amounts = saddle.amounts.iter().map(|amount| amount.point).collect();
            self.cut_duals =
                supply.rules.iter().zip(&saddle.cut_duals).map(|(cut, cut_dual)| (key(cut), cut_dual.point)).collect();
            self.store(&saddle.rows);
        }
        Ok(())
    }

    /// A line without a row has nothing on it, or no limit, and so no dual.
    fn store(&mut self, rows: &[Row]) {
        for line in self.cells.iter_mut().flat_map(|cell| &mut cell.lines) {
            line.dual = 0.0;
        }
        for row in rows.iter() {
            row.store(&mut self.cells[row.cell].lines[row.line]);
        }
    }

    /// Gives the cells from `first` on their greatest loads.
    fn measure(&mut self, blocks: &[Block], incidence: &Incidence, first: usize) -> Result<(), DesignError> {
        let (problem, packing, resources) = (self.problem, &self.packing, self.problem.network().resources().len());
        let measure = |(index, cell): (usize, &mut Cell)| {
            cell.load =
                match blocks[index / resources].matrix.as_ref().or(packing.is_certain().then_some(&packing.least)) {
                    Some(matrix) => incidence.uses[index]
                        .iter()
                        .map(|own| own.part * incidence.shares[own.column as usize] * matrix[own.demand as usize])
                        .sum(),
                    None => problem.greatest(problem.set(), &incidence.crossing(index))?.max(0.0),
                };
            Ok(())
        };
        self.cells.par_iter_mut().enumerate().skip(first).with_min_len(resources / 4 + 1).try_for_each(measure)
    }

    /// Over a set that is no packing, gives each full cell the matrix that loads it most.
    fn add_lines(
        &mut self,
        blocks: &[Block],
        incidence: &Incidence,
        supply: &SupplyModel,
        settings: &Settings,
    ) -> Result<(), DesignError> {
        if self.packing.first_matrix.is_none() {
            return Ok(());
        }
        let (problem, capacities) = (self.problem, supply.capacities(&self.amounts));
        let add = |(index, cell): (usize, &mut Cell)| {
            let (crossing, resource) = (incidence.crossing(index), ResourceId::new(index % capacities.len()));
            let load = |matrix: &[f64]| crossing.iter().map(|&(h, share)| share * matrix[h]).sum::<f64>();
            let known = cell.lines.iter().map(|line| load(&line.matrix)).fold(0.0, f64::max) * (1.0 + MISSED_LOAD);
            let matters = supply.prices[resource] > 0.0 && cell.load >= NEARLY_FULL * capacities[resource];
            if !matters
                || cell.load <= known
                || blocks[index / capacities.len()].matrix.is_some()
                || settings.stop.is_due()
            {
                return Ok(0);
            }
            let mut weights = vec![0.0; problem.demands().len()];
            for &(h, share) in crossing.iter() {
                weights[h] = share;
            }
            let matrix: Vec<f64> = problem.heaviest(&weights)?.into_iter().map(|volume| volume.max(0.0)).collect();
            if load(&matrix) <= known {
                return Ok(0);
            }
            if let Some(idle) =
                cell.lines.iter().position(|line| line.dual == 0.0).filter(|_| cell.lines.len() > MOST_LINES)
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
