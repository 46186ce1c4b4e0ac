//! Prices and matrices: what a column costs, and the evidence for a bound.

use std::sync::Arc;

use rayon::prelude::*;
use robnet_design::{LoadScale, Quote};
use robnet_graph::{DemandId, IdVec, ResourceId};

use crate::cells::Cell;
use crate::packing::Packing;
use robnet_design::SupplyModel;

/// The nudges of all columns together cost at most this share of the bound.
const NUDGE: f64 = 1e-10;

/// A resource with room to spare is nudged by this share of a full one's nudge.
const IDLE_NUDGE: f64 = 0.02;

/// For each block and resource, a price and a matrix of the set.
#[derive(Clone, Debug)]
pub struct DualSolution {
    pub(crate) blocks: Vec<Prices>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Prices {
    pub prices: IdVec<ResourceId, f64>,
    pub least: Arc<Vec<f64>>,
    /// For each resource, the demands that are above their least volumes, and by how much.
    pub rises: Vec<Vec<(u32, f64)>>,
    /// For each demand, the resources on which it pays more than for its least volume, and how much.
    surcharges: Vec<Vec<(ResourceId, f64)>>,
    nudges: IdVec<ResourceId, f64>,
    /// The quotes as they were given, if they did not come from cells.
    given: Option<IdVec<ResourceId, Quote>>,
}

impl DualSolution {
    /// The duals of `cells`, made feasible. `least` has each block's least volumes.
    pub(crate) fn of(
        cells: &[Cell],
        least: Vec<Arc<Vec<f64>>>,
        packing: &Packing,
        supply: &SupplyModel,
        amounts: &[f64],
    ) -> Self {
        let resources = supply.prices.len();
        let dual = |cell: &Cell| cell.lines.iter().map(|line| line.dual).sum::<f64>();
        let mut totals = IdVec::<ResourceId, f64>::filled(resources, 0.0);
        for (index, cell) in cells.iter().enumerate() {
            totals[ResourceId::new(index % resources)] += dual(cell);
        }
        let (factors, capacities) = (crate::supply::feasible_factors(supply, &totals), supply.capacities(amounts));
        let paid: f64 = cells
            .iter()
            .enumerate()
            .map(|(index, cell)| dual(cell) * factors[ResourceId::new(index % resources)] * cell.load)
            .sum();
        let most = least.len() as f64 * packing.peaks.iter().sum::<f64>() * supply.prices.iter().sum::<f64>();
        let nudge = Some(NUDGE * paid / most).filter(|nudge| nudge.is_normal()).unwrap_or(NUDGE * NUDGE);
        let block = |(cells, least): (&[Cell], Arc<Vec<f64>>)| {
            let prices: IdVec<ResourceId, f64> =
                cells.iter().zip(&factors).map(|(cell, factor)| dual(cell) * factor).collect();
            let rises: Vec<_> = cells.iter().map(|cell| rises_of(cell, &least, packing)).collect();
            let mut surcharges = vec![Vec::new(); if rises.iter().all(Vec::is_empty) { 0 } else { least.len() }];
            for ((id, price), rises) in prices.entries().zip(&rises) {
                for &(h, rise) in rises.iter() {
                    surcharges[h as usize].push((id, price * rise));
                }
            }
            let nudges = prices.ids().zip(cells).map(|(id, cell)| {
                let fullness = if cell.load < capacities[id] { cell.load / capacities[id] } else { 1.0 };
                nudge * supply.prices[id] * (IDLE_NUDGE + fullness.powi(4))
            });
            Prices { nudges: nudges.collect(), prices, least, rises, surcharges, given: None }
        };
        Self { blocks: cells.par_chunks(resources.max(1)).zip(least).map(block).collect() }
    }

    /// The dual solution with these quotes in each block. It serves for totals and certificates, and prices no columns.
    pub fn of_quotes(blocks: Vec<IdVec<ResourceId, Quote>>) -> Self {
        let block = |quotes: IdVec<ResourceId, Quote>| Prices {
            prices: quotes.iter().map(|quote| quote.price).collect(),
            given: Some(quotes),
            ..Prices::default()
        };
        Self { blocks: blocks.into_iter().map(block).collect() }
    }

    /// Each resource's price in the block at position `block`.
    #[inline]
    pub fn prices(&self, block: usize) -> &IdVec<ResourceId, f64> {
        &self.blocks[block].prices
    }

    /// Tiny further prices, which are higher on full resources. They break the ties among resources without a price.
    #[inline]
    pub fn nudges(&self, block: usize) -> &IdVec<ResourceId, f64> {
        &self.blocks[block].nudges
    }

    /// The volume for which `demand` pays each price.
    #[inline]
    pub fn least(&self, block: usize, demand: DemandId) -> f64 {
        self.blocks[block].least[demand.index()]
    }

    /// What it pays besides, for its whole share of some resources.
    #[inline]
    pub fn surcharges(&self, block: usize, demand: DemandId) -> &[(ResourceId, f64)] {
        self.blocks[block].surcharges.get(demand.index()).map_or(&[], Vec::as_slice)
    }

    /// Fills `lengths` with what `demand` pays for each resource, and with the nudges for a volume of `nudged`.
    pub fn lengths(&self, block: usize, demand: DemandId, nudged: f64, lengths: &mut IdVec<ResourceId, f64>) {
        let (least, own) = (self.least(block, demand), &self.blocks[block]);
        for (length, (price, nudge)) in lengths.iter_mut().zip(own.prices.iter().zip(&own.nudges)) {
            *length = least * price + nudged * nudge;
        }
        for &(resource, surcharge) in self.surcharges(block, demand).iter() {
            lengths[resource] += surcharge;
        }
    }

    /// One block, in which a column costs what it does in all of these together, each under its scale.
    ///
    /// They must have the same least volumes.
    pub(crate) fn combined(&self, blocks: &[(usize, &LoadScale)]) -> Self {
        let first = &self.blocks[blocks[0].0];
        let mut sum = Prices {
            prices: IdVec::filled(first.prices.len(), 0.0),
            least: first.least.clone(),
            surcharges: vec![Vec::new(); first.least.len()],
            nudges: first.nudges.clone(),
            ..Prices::default()
        };
        for &(block, scale) in blocks {
            let own = &self.blocks[block];
            for (resource, price) in own.prices.entries() {
                sum.prices[resource] += scale.factor(resource) * price;
            }
            for (all, own) in sum.surcharges.iter_mut().zip(&own.surcharges) {
                all.extend(own.iter().map(|&(resource, surcharge)| (resource, scale.factor(resource) * surcharge)));
            }
        }
        Self { blocks: vec![sum] }
    }

    /// Each resource's price, summed over the blocks.
    pub fn totals(&self) -> IdVec<ResourceId, f64> {
        let count = self.blocks.first().map_or(0, |block| block.prices.len());
        (0..count).map(|index| self.blocks.iter().map(|block| block.prices[ResourceId::new(index)]).sum()).collect()
    }

    /// The prices and the matrices of the block at position `block`, as a certificate states them.
    pub fn quotes(&self, block: usize) -> IdVec<ResourceId, Quote> {
        let Prices { prices, least, rises, given, .. } = &self.blocks[block];
        if let Some(quotes) = given {
            return quotes.clone();
        }
        let volume = |&(h, rise): &(u32, f64)| (DemandId::new(h as usize), least[h as usize] + rise);
        prices.iter().zip(rises).map(|(&price, rises)| Quote::new(price, rises.iter().map(volume).collect())).collect()
    }
}

/// The cell's matrix, as its rises above `least`: the peaks scaled into their packs, or the mean of its lines.
fn rises_of(cell: &Cell, least: &Arc<Vec<f64>>, packing: &Packing) -> Vec<(u32, f64)> {
    let dual: f64 = cell.lines.iter().map(|line| line.dual).sum();
    match &cell.lines[..] {
        _ if dual <= 0.0 => Vec::new(),
        [line] if Arc::ptr_eq(&line.matrix, least) => {
            let mut taken = vec![0.0; packing.limits.len()];
            for &(h, peak) in &line.peaks {
                for &(pack, size) in packing.packs[h as usize].iter() {
                    taken[pack as usize] += size * (peak / dual).min(1.0);
                }
            }
            let rise = |&(h, peak): &(u32, f64)| {
                let fits = packing.packs[h as usize]
                    .map(|(pack, _)| (packing.limits[pack as usize] / taken[pack as usize]).min(1.0));
                (h, packing.rises[h as usize] * (peak / dual).min(1.0) * fits[0].min(fits[1]))
            };
            line.peaks.iter().map(rise).collect()
        }
        lines => {
            let mean = |h: usize| lines.iter().map(|line| line.dual / dual * line.matrix[h]).sum::<f64>();
            (0..least.len()).map(|h| (h as u32, mean(h))).filter(|entry| entry.1 > 0.0).collect()
        }
    }
}
