//! The resources' prices. Under cost they are fixed. Under congestion they are dual variables, which are never
//! negative, and at which all the rooms together are worth 1.

use robnet_design::Objective;
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::{Distances, Step};

use super::grid::Grid;
use robnet_pdhg::simplex_level;

/// One resource's price times its room: its share of the worth.
#[derive(Clone, Copy)]
struct Worth {
    point: f64,
    anchor: f64,
    scale: f64,
    room: f64,
}

pub(super) struct Prices {
    /// For each resource; empty under cost.
    worths: Vec<Worth>,
    exact: IdVec<ResourceId, f64>,
    /// In single precision, padded to whole packs.
    rounded: Vec<f32>,
}

impl Prices {
    /// `load_size` is the expected size of a resource's load.
    pub fn new(grid: &Grid, load_size: impl Fn(ResourceId) -> f64) -> Self {
        let worth = |(resource, &room): (ResourceId, &f64)| {
            let (point, pull) = (grid.prices[resource] * room, load_size(resource) / room);
            Worth { point, anchor: point, scale: if pull > 0.0 { point / pull } else { 0.0 }, room }
        };
        let moves = grid.problem.objective() != Objective::Cost;
        let mut rounded: Vec<f32> = grid.prices.iter().map(|&price| price as f32).collect();
        rounded.resize(grid.padded_resources(), 0.0);
        Self {
            worths: grid.rooms.entries().filter(|_| moves).map(worth).collect(),
            exact: grid.prices.clone(),
            rounded,
        }
    }

    pub fn point(&self) -> IdVec<ResourceId, f64> {
        self.exact.clone()
    }

    pub fn rounded(&self) -> &[f32] {
        &self.rounded
    }

    /// Each worth rises with its resource's fullness, less a common level at which they sum to 1.
    pub fn step(&mut self, step: Step, loads: impl Iterator<Item = f32>) -> Distances {
        let rate = |worth: &Worth| f64::from(step.dual) * worth.scale;
        let raise = |(worth, load): (&Worth, f32)| match worth.scale {
            0.0 => (0.0, 0.0),
            _ => (worth.point + rate(worth) * f64::from(load) / worth.room, rate(worth)),
        };
        let raised: Vec<(f64, f64)> = self.worths.iter().zip(loads).map(raise).collect();
        let level = simplex_level(&raised);
        let mut distance = 0.0;
        let prices = self.exact.iter_mut().zip(&mut self.rounded);
        for ((worth, (raised, rate)), (exact, rounded)) in self.worths.iter_mut().zip(raised).zip(prices) {
            if rate > 0.0 {
                let next = (raised - rate * level).max(0.0);
                distance += (next - worth.point).powi(2) / worth.scale;
                let parts = [(step.old, worth.point), (step.next, next), (step.anchor, worth.anchor)];
                worth.point = parts.iter().map(|&(share, value)| f64::from(share) * value).sum();
                *exact = worth.point / worth.room;
                *rounded = *exact as f32;
            }
        }
        Distances::new(0.0, distance)
    }

    pub fn drop_anchors(&mut self) -> f64 {
        let drop =
            |worth: &mut Worth| (std::mem::replace(&mut worth.anchor, worth.point) - worth.point).powi(2) / worth.scale;
        self.worths.iter_mut().filter(|worth| worth.scale > 0.0).map(drop).sum()
    }
}
