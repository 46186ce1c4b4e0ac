//! One flow's part of a step: two passes over its legs, with a solve for its potentials between them.

use robnet_pdhg::{Distances, Lanes, Simd, Step};

use super::cone::{Dual, Lengths, distance};
use super::laplacian::Laplacian;
use super::layout::{Flow, Leg};
use super::rows::{Rows, add};

/// The share of the dual step lengths that the floors get. The prices get the rest.
pub(super) const FLOOR_SHARE: f32 = 0.5;

/// The variables of one flow. The scale of a slope is its leg's conductance times its column's size.
pub(super) struct Block<'a> {
    pub flow: &'a Flow,
    pub slopes: Rows<f32>,
    pub anchor: Rows<f32>,
    /// The dual of each leg's "never negative".
    pub floors: Vec<Dual>,
    pub conductances: Vec<f32>,
    pub sizes: Vec<f32>,
    pub inverse_sizes: Vec<f32>,
    lengths: Lengths,
    laplacian: Laplacian,
}

/// What one thread works in.
#[derive(Default)]
pub(super) struct Scratch {
    pub nodes: Rows<f32>,
    /// A leg's prices, its slopes a step ahead, and its floor's target.
    prices: Vec<f32>,
    ahead: Vec<f32>,
    target: Vec<f32>,
}

impl<'a> Block<'a> {
    pub fn new(flow: &'a Flow, slopes: Rows<f32>, conductances: Vec<f32>, sizes: Vec<f32>) -> Self {
        let mut floors = vec![Dual::new(&flow.set, vec![0.0; flow.width()]); flow.legs.len()];
        floors.iter_mut().zip(&conductances).for_each(|(floor, conductance)| floor.size = conductance.recip());
        let (inverse_sizes, lengths, laplacian) = Default::default();
        let anchor = slopes.clone();
        let mut block = Self { flow, slopes, anchor, floors, conductances, sizes, inverse_sizes, lengths, laplacian };
        block.rescale();
        block
    }

    /// Derives all that follows from the conductances and the sizes.
    pub fn rescale(&mut self) {
        self.inverse_sizes = self.sizes.iter().map(|&size| if size > 0.0 { size.recip() } else { 0.0 }).collect();
        self.lengths = Lengths::new(&self.flow.set, self.sizes.iter().copied());
        self.laplacian = Laplacian::new(self.flow, &self.conductances);
        for (floor, conductance) in self.floors.iter_mut().zip(&self.conductances) {
            floor.scale = FLOOR_SHARE / conductance;
        }
    }

    /// Steps the slopes and the floors, and adds to `loads` what the legs carry a step ahead.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        step: &Step,
        prices: &[Dual],
        loads: &mut Rows<f32>,
        scratch: &mut Scratch,
    ) -> Distances {
        self.find_lacks(simd, step.primal, prices, scratch);
        self.laplacian.solve(&mut scratch.nodes);
        let mut moved = Distances::default();
        for (index, leg) in self.flow.legs.iter().enumerate() {
            moved.primal += self.step_slopes(simd, index, step, prices, scratch);
            moved += self.floors[index].step(simd, &self.flow.set, &self.lengths, step, &mut scratch.target);
            for &resource in &leg.resources {
                for (own, place) in self.flow.stretches() {
                    add(&mut loads[resource][place], 1.0, &scratch.ahead[own]);
                }
            }
        }
        moved
    }

    /// What each node would lack after a step of this `length` down the gradient.
    #[inline(always)]
    fn find_lacks<S: Simd>(&self, simd: S, length: f32, prices: &[Dual], scratch: &mut Scratch) {
        let width = self.flow.width();
        scratch.nodes.reset(self.flow.nodes, width);
        for delivery in &self.flow.deliveries {
            scratch.nodes[delivery.node][delivery.column] += delivery.amount as f32;
        }
        for (index, leg) in self.flow.legs.iter().enumerate() {
            let price = &prices_of(self.flow, leg, prices, &mut scratch.prices)[..width];
            let (slopes, floor, sizes) =
                (&self.slopes[index][..width], &self.floors[index].row[..width], &self.sizes[..width]);
            let [from, to] = scratch.nodes.pair(leg.from, leg.to);
            let length = Lanes::splat(simd, length * self.conductances[index]);
            let read = |row: &[f32], i| Lanes::read(simd, row, i);
            for i in 0..Lanes::count(simd, slopes) {
                let carried = (read(floor, i) - read(price, i)).mul_add(length * read(sizes, i), read(slopes, i));
                (read(from, i) + carried).write(from, i);
                (read(to, i) - carried).write(to, i);
            }
        }
    }

    /// Steps the slopes of one leg, and fills the scratch rows for it. Returns how far they moved.
    #[inline(always)]
    fn step_slopes<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        step: &Step,
        prices: &[Dual],
        scratch: &mut Scratch,
    ) -> f64 {
        let (leg, width) = (&self.flow.legs[index], self.flow.width());
        let price = &prices_of(self.flow, leg, prices, &mut scratch.prices)[..width];
        scratch.ahead.resize(width, 0.0);
        scratch.target.resize(width, 0.0);
        let (ahead, target) = (&mut scratch.ahead[..width], &mut scratch.target[..width]);
        let (slopes, anchor) = (&mut self.slopes[index][..width], &self.anchor[index][..width]);
        let (from, to) = (&scratch.nodes[leg.from][..width], &scratch.nodes[leg.to][..width]);
        let (floor, sizes, lengths) =
            (&self.floors[index].row[..width], &self.sizes[..width], &self.lengths.columns[..width]);
        let [conductance, primal, dual] =
            [self.conductances[index], step.primal, -step.dual * self.floors[index].scale]
                .map(|value| Lanes::splat(simd, value));
        let (read, step) = (|row: &[f32], i| Lanes::read(simd, row, i), *step);
        for i in 0..Lanes::count(simd, slopes) {
            let pull = (read(floor, i) - read(price, i)).mul_add(primal * read(sizes, i), read(to, i) - read(from, i));
            let old = read(slopes, i);
            let next = pull.mul_add(conductance, old);
            let further = pull.mul_add(conductance, next);
            old.blend(&step, next, read(anchor, i)).write(slopes, i);
            further.write(ahead, i);
            further.mul_add(dual * read(lengths, i), read(floor, i)).write(target, i);
        }
        if step.is_plain() {
            distance(simd, slopes, ahead, &self.inverse_sizes) / f64::from(self.conductances[index])
        } else {
            0.0
        }
    }

    #[inline(always)]
    pub fn drop_anchor<S: Simd>(&mut self, simd: S) -> Distances {
        let mut moved = Distances::default();
        for (index, floor) in self.floors.iter_mut().enumerate() {
            let travelled = distance(simd, &self.slopes[index], &self.anchor[index], &self.inverse_sizes);
            moved.primal += travelled / f64::from(self.conductances[index]);
            self.anchor[index].copy_from_slice(&self.slopes[index]);
            moved += floor.drop_anchor(simd, &self.lengths);
        }
        moved
    }

    /// The potentials whose rises are nearest to each leg's prices less its floor.
    #[inline(always)]
    pub fn potentials(&self, prices: &[Dual]) -> Rows<f32> {
        let (mut nodes, mut buffer) = (Rows::zeros(self.flow.nodes, self.flow.width()), Vec::new());
        for ((leg, floor), &conductance) in self.flow.legs.iter().zip(&self.floors).zip(&self.conductances) {
            let price = prices_of(self.flow, leg, prices, &mut buffer);
            let [from, to] = nodes.pair(leg.from, leg.to);
            for (((from, to), price), floor) in from.iter_mut().zip(to).zip(price).zip(&floor.row) {
                let rise = conductance * (price - floor);
                (*from, *to) = (*from - rise, *to + rise);
            }
        }
        self.laplacian.solve(&mut nodes);
        nodes
    }
}

/// The sum of the rows of the leg's resources, in the flow's columns.
#[inline(always)]
fn prices_of<'a>(flow: &Flow, leg: &Leg, prices: &'a [Dual], buffer: &'a mut Vec<f32>) -> &'a [f32] {
    if let ([resource], true) = (&leg.resources[..], flow.private.is_empty()) {
        return &prices[*resource].row[..flow.width()];
    }
    buffer.clear();
    buffer.resize(flow.width(), 0.0);
    for &resource in &leg.resources {
        for (own, place) in flow.stretches() {
            add(&mut buffer[own], 1.0, &prices[resource].row[place]);
        }
    }
    buffer
}
