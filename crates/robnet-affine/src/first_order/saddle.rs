//! The whole model as the primal-dual loop sees it.

use rayon::prelude::*;
use robnet_pdhg::{Distances, Model, Simd, Step, WithSimd, vectorized};

use super::block::{Block, FLOOR_SHARE, Scratch};
use super::cone::{Dual, Lengths};
use super::layout::{Goal, Layout, Set};
use super::rows::{Rows, add};
use super::scales;

pub(super) struct Saddle<'a> {
    pub layout: &'a Layout,
    pub blocks: Vec<Block<'a>>,
    /// Each resource's price, times the point at which it is paid.
    pub prices: Vec<Dual>,
    lengths: Vec<Lengths>,
    congestion: Congestion,
    workers: Vec<Worker>,
}

/// The primal variable that makes the installed capacities worth 1 at the prices. It rests under the cost objective.
#[derive(Default)]
struct Congestion {
    value: f32,
    anchor: f32,
    scale: f32,
}

/// A thread's share of the flows is fixed, so that a run can be repeated.
struct Worker {
    loads: Rows<f32>,
    scratch: Scratch,
}

impl<'a> Saddle<'a> {
    /// Starts from these `slopes` of each flow, whose objective is about 1.
    pub fn new(layout: &'a Layout, slopes: Vec<Rows<f32>>) -> Self {
        let expected = scales::prices(&layout.goal);
        let block =
            |(flow, slopes)| Block::new(flow, slopes, scales::conductances(flow, &expected), scales::sizes(flow));
        let blocks: Vec<Block> = layout.flows.par_iter().zip(slopes).map(block).collect();
        let price = |(resource, &size): (usize, &f64)| {
            let mut row = vec![0.0; layout.width];
            row[0] = match &layout.goal {
                Goal::Cost(costs) => costs[resource] as f32,
                Goal::Congestion(_) => size as f32,
            };
            let mut price = Dual::new(&layout.set, row);
            (price.size, price.scale) = (size as f32, 1.0 - FLOOR_SHARE);
            price
        };
        let prices: Vec<Dual> = expected.iter().enumerate().map(price).collect();
        let worker = |_| Worker { loads: Rows::zeros(prices.len(), layout.width), scratch: Scratch::default() };
        let workers = (0..rayon::current_num_threads().min(blocks.len())).map(worker).collect();
        let congestion = Congestion { value: 1.0, anchor: 1.0, scale: 0.0 };
        let mut saddle = Self { layout, blocks, prices, lengths: Vec::new(), congestion, workers };
        saddle.rescale_prices();
        saddle
    }

    /// Gives the prices the longest steps that the flows' scales allow.
    fn rescale_prices(&mut self) {
        let mut sums = Rows::<f32>::zeros(self.prices.len(), self.layout.width);
        for block in &self.blocks {
            for (leg, conductance) in block.flow.legs.iter().zip(&block.conductances) {
                for &resource in &leg.resources {
                    for (own, place) in block.flow.stretches() {
                        add(&mut sums[resource][place], conductance * leg.resources.len() as f32, &block.sizes[own]);
                    }
                }
            }
        }
        match &self.layout.goal {
            Goal::Cost(_) => sums.iter_mut().for_each(|row| row[0] = 0.0),
            Goal::Congestion(capacities) => {
                // The congestion takes as much of each price's step as the flows do.
                sums.iter_mut().for_each(|row| row[0] *= 2.0);
                let used = sums.iter().zip(capacities).filter(|(row, _)| row[0] > 0.0);
                let stiffness: f64 = used.map(|(row, capacity)| capacity * capacity / f64::from(row[0])).sum();
                self.congestion.scale = (0.5 / stiffness) as f32;
            }
        }
        self.lengths = sums.iter().map(|row| Lengths::new(&self.layout.set, row.iter().copied())).collect();
    }

    /// Returns its value a step ahead, and how far it moved.
    fn step_congestion(&mut self, step: &Step) -> (f32, f64) {
        let Goal::Congestion(capacities) = &self.layout.goal else { return (0.0, 0.0) };
        let worth: f64 =
            capacities.iter().zip(&self.prices).map(|(capacity, price)| capacity * f64::from(price.row[0])).sum();
        let Congestion { value, anchor, scale } = self.congestion;
        let change = step.primal * scale * (worth - 1.0) as f32;
        self.congestion.value = step.blend(value, value + change, anchor);
        (value + 2.0 * change, f64::from(change / scale * change))
    }
}

impl Model for Saddle<'_> {
    fn step(&mut self, step: Step) -> Distances {
        let (congestion, moved) = self.step_congestion(&step);
        let (prices, share) = (&self.prices, self.blocks.len().div_ceil(self.workers.len()));
        let shares = self.blocks.par_chunks_mut(share).zip(&mut self.workers);
        let mut parts: Vec<Distances> =
            shares.map(|(blocks, worker)| vectorized(FlowPass { blocks, worker, prices, step })).collect();

        let (layout, workers) = (self.layout, &self.workers[..parts.len()]);
        let rows = self.prices.par_iter_mut().zip(&self.lengths).enumerate();
        parts.par_extend(rows.map_init(Vec::new, |target, (resource, (price, lengths))| {
            let allowed = match &layout.goal {
                Goal::Cost(_) => 0.0,
                Goal::Congestion(capacities) => congestion * capacities[resource] as f32,
            };
            vectorized(PricePass { set: &layout.set, resource, price, lengths, allowed, workers, target, step })
        }));
        parts.into_iter().sum::<Distances>() + Distances::new(moved, 0.0)
    }

    fn drop_anchor(&mut self) -> Distances {
        let prices = &self.prices;
        let drift = |block| {
            vectorized(
                #[inline(always)]
                || scales::Drift::of(block, prices),
            )
        };
        let drifts: Vec<_> = self.blocks.par_iter().map(drift).collect();
        let mut parts: Vec<Distances> = self.blocks.par_iter_mut().map(|block| vectorized(DropBlock(block))).collect();
        parts.par_extend(
            self.prices.par_iter_mut().zip(&self.lengths).map(|(price, lengths)| vectorized(DropPrice(price, lengths))),
        );
        let Congestion { value, anchor, scale } = self.congestion;
        parts.extend((scale > 0.0).then(|| Distances::new(f64::from((value - anchor).powi(2) / scale), 0.0)));
        self.congestion.anchor = value;
        scales::follow(&mut self.blocks, &drifts);
        self.blocks.par_iter_mut().for_each(Block::rescale);
        self.rescale_prices();
        parts.into_iter().sum()
    }
}

struct FlowPass<'a, 'b> {
    blocks: &'a mut [Block<'b>],
    worker: &'a mut Worker,
    prices: &'a [Dual],
    step: Step,
}

impl WithSimd for FlowPass<'_, '_> {
    type Output = Distances;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Distances {
        let Worker { loads, scratch } = self.worker;
        loads.iter_mut().for_each(|row| row.fill(0.0));
        let mut moved = Distances::default();
        for block in self.blocks {
            moved += block.step(simd, &self.step, self.prices, loads, scratch);
        }
        moved
    }
}

struct PricePass<'a> {
    set: &'a Set,
    resource: usize,
    price: &'a mut Dual,
    lengths: &'a Lengths,
    /// The load that the congestion allows the resource.
    allowed: f32,
    workers: &'a [Worker],
    target: &'a mut Vec<f32>,
    step: Step,
}

impl WithSimd for PricePass<'_> {
    type Output = Distances;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Distances {
        self.target.clear();
        self.target.resize(self.price.row.len(), 0.0);
        self.target[0] = -self.allowed;
        for worker in self.workers {
            add(self.target, 1.0, &worker.loads[self.resource]);
        }
        let factor = self.step.dual * self.price.scale;
        for ((load, entry), length) in self.target.iter_mut().zip(&self.price.row).zip(&self.lengths.columns) {
            *load = entry + factor * length * *load;
        }
        self.price.step(simd, self.set, self.lengths, &self.step, self.target)
    }
}

struct DropBlock<'a, 'b>(&'a mut Block<'b>);
impl WithSimd for DropBlock<'_, '_> {
    type Output = Distances;
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Distances {
        self.0.drop_anchor(simd)
    }
}
struct DropPrice<'a>(&'a mut Dual, &'a Lengths);
impl WithSimd for DropPrice<'_> {
    type Output = Distances;
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Distances {
        self.0.drop_anchor(simd, self.1)
    }
}
