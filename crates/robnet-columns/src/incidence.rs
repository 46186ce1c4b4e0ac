//! The pool in flat form: which columns load which cells.

use std::ops::Range;

use rayon::prelude::*;
use robnet_graph::DemandId;

use crate::cells::value_at;
use crate::duals::DualSolution;
use crate::scheme::{Pool, Scheme};

/// A split leaves closed resources at once when this much of it has left them already.
const MOSTLY_OPEN: f64 = 0.7;

/// The share of its demand that a column puts on a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Use {
    pub demand: u32,
    pub column: u32,
    pub part: f64,
}

/// Columns are numbered by group, then by demand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Incidence {
    /// For each cell, in the order of the demands.
    pub uses: Vec<Vec<Use>>,
    /// For each group and demand, where its columns start; and at the end their number.
    starts: Vec<u32>,
    pub shares: Vec<f64>,
    /// Whether each column is the only one of its demand.
    pub is_alone: Vec<bool>,
    demands: usize,
}

impl Incidence {
    pub fn of<S: Scheme>(scheme: &S, pool: &Pool<S::Column>, resources: usize) -> Self {
        let mut incidence = Self { demands: pool.groups[0].len(), ..Self::default() };
        for split in pool.groups.iter().flatten() {
            incidence.starts.push(incidence.shares.len() as u32);
            incidence.shares.extend(split.iter().map(|column| column.1));
            incidence.is_alone.resize(incidence.shares.len(), split.len() == 1);
        }
        incidence.starts.push(incidence.shares.len() as u32);
        let of_block = |block: usize| {
            let (group, mut uses) = (pool.blocks[block].group, vec![Vec::new(); resources]);
            let scale = &pool.blocks[block].scale;
            for (id, split) in pool.groups[group].entries().filter(|entry| scale.counts(entry.0)) {
                for (column, (own, _)) in incidence.columns(group, id).zip(split) {
                    let (demand, column) = (id.index() as u32, column as u32);
                    scheme.trace(block, id, own, |resource, part| {
                        let factor = scale.factor(resource);
                        if factor > 0.0 {
                            uses[resource.index()].push(Use { demand, column, part: factor * part });
                        }
                    });
                }
            }
            uses
        };
        let uses: Vec<Vec<Vec<Use>>> = (0..pool.blocks.len()).into_par_iter().map(of_block).collect();
        Self { uses: uses.into_iter().flatten().collect(), ..incidence }
    }

    /// How many uses and cells there are.
    pub fn size(&self) -> u64 {
        self.uses.iter().map(|uses| 4 + uses.len() as u64).sum()
    }

    pub fn columns(&self, group: usize, demand: DemandId) -> Range<usize> {
        let at = group * self.demands + demand.index();
        self.starts[at] as usize..self.starts[at + 1] as usize
    }

    /// The columns of each split that has several.
    pub fn choices(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize).filter(|columns| columns.len() > 1)
    }

    /// Takes what is left of the shares off the resources that are `closed`, where no rounding is forgiven.
    pub fn avoid(&mut self, closed: &[bool]) {
        if !closed.contains(&true) {
            return;
        }
        let mut is_open = vec![true; self.shares.len()];
        let uses = self.uses.iter().zip(closed.iter().cycle()).filter(|entry| *entry.1).flat_map(|entry| entry.0);
        for own in uses {
            is_open[own.column as usize] = false;
        }
        for columns in self.choices().collect::<Vec<_>>() {
            let open: f64 = columns.clone().filter(|&column| is_open[column]).map(|column| self.shares[column]).sum();
            for column in columns.filter(|_| open >= MOSTLY_OPEN) {
                self.shares[column] = if is_open[column] { self.shares[column] / open } else { 0.0 };
            }
        }
    }

    /// The uses of `cell`, demand by demand.
    pub fn by_demand(&self, cell: usize) -> impl Iterator<Item = &[Use]> {
        self.uses[cell].chunk_by(|a, b| a.demand == b.demand)
    }

    /// The share that one demand's `uses` give it.
    #[inline]
    pub fn share(&self, uses: &[Use]) -> f64 {
        uses.iter().map(|own| own.part * self.shares[own.column as usize]).sum()
    }

    /// The positions of the demands on `cell`, with their shares.
    pub fn crossing(&self, cell: usize) -> Vec<(usize, f64)> {
        self.by_demand(cell)
            .map(|uses| (uses[0].demand as usize, self.share(uses)))
            .filter(|entry| entry.1 > 0.0)
            .collect()
    }

    /// What each column costs at `solution`: at its demand's least volume, and in all.
    pub fn lengths(&self, solution: &DualSolution) -> Vec<[f64; 2]> {
        let mut lengths = vec![[0.0; 2]; self.shares.len()];
        let cells = solution
            .blocks
            .iter()
            .flat_map(|block| block.prices.iter().zip(&block.rises).map(|cell| (cell, &block.least)));
        for (((&price, rises), least), uses) in cells.zip(&self.uses).filter(|(((price, _), _), _)| **price > 0.0) {
            for &Use { demand, column, part } in uses {
                let (length, least) = (&mut lengths[column as usize], least[demand as usize]);
                *length =
                    [length[0] + price * part * least, length[1] + price * part * (least + value_at(rises, demand))];
            }
        }
        lengths
    }
}
