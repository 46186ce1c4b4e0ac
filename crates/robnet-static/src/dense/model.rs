//! The whole saddle-point model: the windows, and the tolls and prices that join them.

use rayon::prelude::*;
use robnet_design::{DesignError, Settings, Stop};
use robnet_graph::ResourceId;
use robnet_pdhg::{Cell, Distances, Model, PACK, Pack, Step, Stride, vectorized};

use super::grid::Grid;
use super::prices::{self, Prices};
use super::window::{OfSet, Point, Set, Shared};
use crate::loads::Shares;

/// The memory of a solve as a multiple of its cells'. The repair lists the shares and volumes again, in double precision.
const MEMORY_PER_CELL: f64 = 2.0;

pub(super) struct Saddle<'a, W> {
    pub layers: Vec<Layer<'a, W>>,
}

/// The variables of one state.
pub(super) struct Layer<'a, W> {
    pub grid: Grid<'a>,
    windows: Vec<W>,
    gates: Vec<f32>,
    /// A row for each gate, with a lane for each resource.
    tolls: Vec<Cell>,
    /// Twice the next tolls less the old ones.
    extrapolated: Vec<f32>,
    /// Each resource's load at the extrapolated point.
    loads: Vec<Pack>,
    pub prices: Prices,
}

impl<W> Default for Saddle<'_, W> {
    fn default() -> Self {
        Self { layers: Vec::new() }
    }
}

impl<'a, W: OfSet> Saddle<'a, W> {
    /// Adds a layer at the routing `first`, if the memory holds so many `layers`. Tells whether that was done before the stop.
    pub fn add(
        &mut self,
        grid: Grid<'a>,
        first: &Shares,
        layers: usize,
        settings: &Settings,
    ) -> Result<bool, DesignError> {
        let bytes = (grid.cells() + grid.windows.len() * W::set(&grid).cells_per_window()) * size_of::<Cell>();
        settings.check_memory("the first-order model", MEMORY_PER_CELL * (layers * bytes) as f64)?;
        Ok(Layer::new(grid, first, &settings.stop).map(|layer| self.layers.push(layer)).is_some())
    }
}

impl<'a, W: OfSet> Layer<'a, W> {
    fn new(grid: Grid<'a>, first: &Shares, stop: &Stop) -> Option<Self> {
        let set = W::set(&grid);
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
        let (tolls, prices) =
            ((0..gates.len() * packs).into_par_iter().map(toll).collect(), Prices::new(&grid, load_size));
        let gates: Vec<f32> = gates.iter().map(|&capacity| capacity as f32).collect();
        let (extrapolated, loads) = (vec![0.0; gates.len() * packs * PACK], vec![Pack::ZERO; packs]);
        drop(set);
        Some(Self { grid, windows, gates, tolls, extrapolated, loads, prices })
    }

    pub fn point(&self) -> Point<'_, W> {
        let tolls_of = |resource: usize| {
            let column = self.tolls[resource / PACK..].iter().step_by(self.loads.len());
            column.map(|cell| f64::from(cell.point.0[resource % PACK])).collect()
        };
        let tolls = (0..self.grid.spans.len()).map(tolls_of).collect();
        Point { grid: &self.grid, windows: &self.windows, prices: self.prices.point(), tolls }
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
        self.prices.meet(&self.loads);
        of_tolls + of_windows.into_iter().sum()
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

impl<W: OfSet> Model for Saddle<'_, W> {
    fn step(&mut self, step: Step) -> Distances {
        let stride = |layer: &mut Layer<W>| {
            if step.is_plain() { layer.stride::<true>(step) } else { layer.stride::<false>(step) }
        };
        let of_layers: Vec<Distances> = self.layers.par_iter_mut().map(stride).collect();
        let total = self.layers[0].grid.problem.objective().total();
        let mut prices: Vec<&mut Prices> = self.layers.iter_mut().map(|layer| &mut layer.prices).collect();
        of_layers.into_iter().sum::<Distances>() + prices::step(&mut prices, total, step)
    }

    fn drop_anchor(&mut self) -> Distances {
        self.layers.par_iter_mut().map(Layer::drop_anchor).collect::<Vec<_>>().into_iter().sum()
    }
}
