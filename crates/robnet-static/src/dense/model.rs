//! The whole saddle-point model: the windows, and the tolls and prices that join them.

use rayon::prelude::*;
use robnet_design::Stop;
use robnet_graph::ResourceId;
use robnet_pdhg::{Cell, Distances, Model, PACK, Pack, Step, Stride, vectorized};

use super::grid::Grid;
use super::prices::Prices;
use super::window::{Point, Set, Shared, Window};
use crate::loads::Shares;

pub(super) struct Saddle<'a, W> {
    grid: &'a Grid<'a>,
    windows: Vec<W>,
    gates: Vec<f32>,
    /// A row for each gate, with a lane for each resource.
    tolls: Vec<Cell>,
    /// Twice the next tolls less the old ones.
    extrapolated: Vec<f32>,
    /// Each resource's load at the extrapolated point.
    loads: Vec<Pack>,
    prices: Prices,
}

impl<'a, W: Window> Saddle<'a, W> {
    /// The model at the routing `first`, unless the stop comes while it is built.
    pub fn new(grid: &'a Grid, set: &impl Set<Window = W>, first: &Shares, stop: &Stop) -> Option<Self> {
        let windows = grid.windows.par_iter().map(|plan| (!stop.is_due()).then(|| set.window(plan, first)));
        let windows = windows.collect::<Option<Vec<W>>>()?;
        let (gates, packs) = (set.gates(), grid.padded_resources() / PACK);
        let toll = |index: usize| {
            let (gate, first) = (index / packs, index % packs * PACK);
            Cell::new(|lane| {
                let resource = Some(first + lane).filter(|&index| index < grid.spans.len()).map(ResourceId::new);
                resource.map_or((0.0, 0.0), |resource| {
                    let (size, pull) = set.toll_sizes(gate, resource);
                    (size, pull + grid.price_pull(resource, gates[gate]))
                })
            })
        };
        let load_size = |resource| {
            let tolled = gates.iter().enumerate().map(|(gate, capacity)| capacity * set.toll_sizes(gate, resource).0);
            tolled.sum::<f64>() + set.load_size(resource)
        };
        Some(Self {
            grid,
            windows,
            gates: gates.iter().map(|&capacity| capacity as f32).collect(),
            tolls: (0..gates.len() * packs).into_par_iter().map(toll).collect(),
            extrapolated: vec![0.0; gates.len() * packs * PACK],
            loads: vec![Pack::ZERO; packs],
            prices: Prices::new(grid, load_size),
        })
    }

    pub fn point(&self) -> Point<'_, W> {
        let tolls_of = |resource: usize| {
            let column = self.tolls[resource / PACK..].iter().step_by(self.loads.len());
            column.map(|cell| f64::from(cell.point.0[resource % PACK])).collect()
        };
        let tolls = (0..self.grid.spans.len()).map(tolls_of).collect();
        Point { grid: self.grid, windows: &self.windows, prices: self.prices.point(), tolls }
    }

    fn stride<const PLAIN: bool>(&mut self, step: Step) -> Distances {
        let of_tolls = vectorized(
            #[inline(always)]
            || self.step_tolls::<PLAIN>(step),
        );
        let (spans, prices) = (&self.grid.spans[..], self.prices.rounded());
        let shared = Shared { spans, prices, tolls: &self.extrapolated, row_length: self.grid.padded_resources() };
        let step_window = |window: &mut W| {
            vectorized(
                #[inline(always)]
                || {
                    let mut stride = Stride::<PLAIN>::new(step);
                    window.step(&mut stride, shared);
                    stride.distances()
                },
            )
        };
        // Collecting fixes the order of the sum, so that the threads do not change the result.
        let of_windows: Vec<Distances> = self.windows.par_iter_mut().with_max_len(1).map(step_window).collect();
        for window in &self.windows {
            let loads = self.loads.iter_mut().flat_map(|pack| &mut pack.0);
            loads.zip(&window.frame().loads).for_each(|(load, own)| *load += own);
        }
        let of_prices = self.prices.step(step, self.loads.iter().flat_map(|pack| pack.0));
        of_tolls + of_windows.into_iter().sum() + of_prices
    }

    /// A toll falls by the price of its gate's capacity, and rises by the traffic through the gate.
    #[inline(always)]
    fn step_tolls<const PLAIN: bool>(&mut self, step: Step) -> Distances {
        let mut stride = Stride::<PLAIN>::new(step);
        self.extrapolated.fill(0.0);
        for window in &self.windows {
            self.extrapolated.iter_mut().zip(&window.frame().used).for_each(|(total, used)| *total += used);
        }
        self.loads.fill(Pack::ZERO);
        let (packs, prices) = (self.loads.len(), self.prices.rounded().as_chunks::<PACK>().0);
        let rows = self.tolls.chunks_mut(packs).zip(self.extrapolated.as_chunks_mut::<PACK>().0.chunks_mut(packs));
        for ((tolls, totals), &capacity) in rows.zip(&self.gates) {
            let capacity = Pack::splat(capacity);
            for (((toll, total), price), load) in tolls.iter_mut().zip(totals).zip(prices).zip(&mut self.loads) {
                let extrapolated = stride.descend(toll, Pack(*price) * capacity - Pack(*total));
                *total = extrapolated.0;
                *load += capacity * extrapolated;
            }
        }
        stride.distances()
    }
}

impl<W: Window> Model for Saddle<'_, W> {
    fn step(&mut self, step: Step) -> Distances {
        if step.is_plain() { self.stride::<true>(step) } else { self.stride::<false>(step) }
    }

    fn drop_anchor(&mut self) -> Distances {
        let drop = |window: &mut W| {
            vectorized(
                #[inline(always)]
                || window.drop_anchors(),
            )
        };
        let of_windows: Vec<Distances> = self.windows.par_iter_mut().map(drop).collect();
        let of_shared = Distances::new(Cell::drop_anchors(&mut self.tolls), self.prices.drop_anchors());
        of_windows.into_iter().sum::<Distances>() + of_shared
    }
}
