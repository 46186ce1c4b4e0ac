use rayon::prelude::*;

use super::block::Block;
use super::cone::Dual;
use super::knob;
use super::layout::{Flow, Goal};

/// About how large each resource's price will be.
pub(super) fn prices(goal: &Goal) -> Vec<f64> {
    let prices: Vec<f64> = match goal {
        Goal::Cost(costs) => costs.clone(),
        Goal::Congestion(capacities) => {
            capacities.iter().map(|&each| if each > 0.0 { (each * capacities.len() as f64).recip() } else { 0.0 }).collect()
        }
    };
    prices
}

pub(super) fn conductances(flow: &Flow, prices: &[f64]) -> Vec<f32> {
    let mean = prices.iter().sum::<f64>() / prices.len() as f64;
    let price = |resources: &[usize]| if resources.is_empty() { knob!("VIRT", 2.0) as f64 * mean } else {resources.iter().map(|&resource| prices[resource]).sum::<f64>()};
    flow.legs.iter().map(|leg| price(&leg.resources).max(1e-3 * mean).recip() as f32).collect()
}

pub(super) fn sizes(flow: &Flow) -> Vec<f32> {
    let traffic: f64 = flow.deliveries.iter().map(|delivery| delivery.amount).sum();
    let (a, b, c) = (knob!("OTHER", 0.3) as f64, knob!("TENTH", 0.1) as f64, knob!("CONST", 0.3) as f64);
    let mut sizes: Vec<f64> = flow.ranges.iter().map(|range| a * range.min(b * traffic)).collect();
    flow.deliveries.iter().for_each(|delivery| sizes[delivery.column] = delivery.amount);
    sizes[0] = c * traffic;
    let p = knob!("POW", 1.0) as f64;
    sizes.into_iter().map(|size| size.powf(p) as f32).collect()
}

pub(super) struct Drift {
    columns: Vec<[f32; 2]>,
    legs: Vec<[f32; 2]>,
}

impl Drift {
    pub fn of(block: &Block, prices: &[Dual]) -> Self {
        let mut columns = vec![[0.0f32; 2]; block.sizes.len()];
        let mut legs = Vec::new();
        if knob!("AC", 0.0) + knob!("AL", 0.0) == 0.0 { return Self { columns, legs }; }
        let pw = knob!("PW", 1.0);
        let inv: Vec<f32> = block.sizes.iter().map(|&s| if s > 0.0 {1.0/s} else {0.0}).collect();
        for (l, leg) in block.flow.legs.iter().enumerate() {
            let (mut sum, a, f) = ([0.0; 2], block.conductances[l], &block.floors[l]);
            let p = leg.resources.first().map(|&r| &prices[r]);
            for h in 0..columns.len() {
                let dx = block.slopes[l][h] - block.anchor[l][h];
                let dp = p.map_or(0.0, |p| p.row[h] - p.anchor[h]);
                let d = [dx * dx * inv[h] / a, ((f.row[h] - f.anchor[h]).powi(2) + pw * dp * dp) * a * block.sizes[h]];
                for s in 0..2 { sum[s] += d[s]; columns[h][s] += d[s]; }
            }
            legs.push(sum);
        }
        Self { columns, legs }
    }
}

pub(super) fn adapt(blocks: &mut [Block], drifts: &[Drift]) {
    if knob!("AC", 0.0) + knob!("AL", 0.0) == 0.0 { return; }
    let total = [0, 1].map(|s| drifts.iter().flat_map(|d| &d.legs).map(|d| d[s]).sum::<f32>());
    let nl = drifts.iter().map(|d| d.legs.len()).sum::<usize>() as f32;
    let nc = drifts.iter().map(|d| d.columns.len()).sum::<usize>() as f32;
    let cl = knob!("CL", 4.0);
    let (r0, r1) = (knob!("R0", 1e-3), knob!("R1", 1e-3));
    let f = |d: &[f32; 2], n: f32, p: f32| ((d[0] / total[0] * n + r0) / (d[1] / total[1] * n + r1)).sqrt().clamp(1.0 / cl, cl).powf(p);
    blocks.par_iter_mut().zip(drifts).for_each(|(b, d)| {
        b.sizes.iter_mut().zip(&d.columns).for_each(|(s, d)| *s *= f(d, nc, knob!("AC", 0.0)));
        b.conductances.iter_mut().zip(&d.legs).for_each(|(s, d)| *s *= f(d, nl, knob!("AL", 0.0)));
        b.rescale();
    });
}
