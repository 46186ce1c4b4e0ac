//! From any iterate to valid flows.
//!
//! A flow ignores the parameters whose slopes are all too small to matter. Single precision leaves each node lacking
//! a little, which comes along a tree of the widest legs. A leg is never negative if its constant is at least its *floor*, the most that its slopes can take away.
//! So the constants are a cheapest flow with lower bounds. Where the legs offer no way back to the root, what a floor
//! brings too much *returns* on a virtual leg.

use rayon::prelude::*;

use super::block::Block;
use super::cone::Dual;
use super::layout::{Flow, Goal};
use super::rows::{Rows, add};
use super::saddle::Saddle;
use super::transship::{Arc, even_out};

/// Under congestion, a resource without a price is charged this share of the usual one, so that flows stay short.
const SPARE_PRICE: f32 = 0.01;

/// A slope below this share of its flow's traffic, or of its column's greatest slope, is rounding.
const DUST: f32 = 1e-6;

/// The columns of a row that are not zero.
type Entries = Vec<(usize, f64)>;

/// A conserved flow that is never negative.
pub(super) struct Repaired {
    pub legs: Vec<Entries>,
    /// The constant that returns from each node.
    pub returns: Vec<f64>,
}

pub(super) struct Plan {
    pub flows: Vec<Repaired>,
    /// For a hose it can be a little too high.
    pub objective: f64,
}

/// The plan of the iterate, in which a flow ignores a parameter whose slopes are each worth less than `negligible`.
pub(super) fn repair(saddle: &Saddle, negligible: f64) -> Plan {
    let layout = saddle.layout;
    let prices: Vec<f64> = match &layout.goal {
        Goal::Cost(costs) => costs.clone(),
        Goal::Congestion(_) => {
            saddle.prices.iter().map(|price| f64::from(price.row[0] + SPARE_PRICE * price.size)).collect()
        }
    };
    let keeps = matches!(layout.goal, Goal::Congestion(_));
    let flows: Vec<Repaired> =
        saddle.blocks.par_iter().map(|block| repaired(block, &prices, keeps, negligible)).collect();

    let mut crossing = vec![Vec::new(); prices.len()];
    for (flow, repaired) in layout.flows.iter().zip(&flows) {
        for (leg, carried) in flow.legs.iter().zip(&repaired.legs) {
            leg.resources.iter().for_each(|&resource| crossing[resource].push((flow, carried)));
        }
    }
    let worst = |(legs, price): (&Vec<(&Flow, &Entries)>, &Dual)| {
        let mut load = vec![0.0; layout.width];
        for (flow, carried) in legs {
            carried.iter().for_each(|&(column, value)| load[flow.place(column)] += value);
        }
        load[0] + layout.set.greatest(1.0, &load, &price.tolls)
    };
    let loads: Vec<f64> = crossing.par_iter().zip(&saddle.prices).map(worst).collect();
    Plan { flows, objective: layout.goal.value(&loads) }
}

fn repaired(block: &Block, prices: &[f64], keeps: bool, negligible: f64) -> Repaired {
    let flow = block.flow;
    let tree = Tree::widest(block);
    let traffic = flow.deliveries.iter().map(|delivery| delivery.amount).sum::<f64>() as f32;
    let (mut least, mut worths) = (vec![0.0f32; flow.width()], vec![0.0f32; flow.width()]);
    for (slopes, leg) in block.slopes.iter().zip(&flow.legs) {
        let price = leg.resources.iter().map(|&resource| prices[resource]).sum::<f64>() as f32;
        for ((greatest, worth), slope) in least.iter_mut().zip(&mut worths).zip(slopes) {
            (*greatest, *worth) = (greatest.max(slope.abs()), worth.max(price * slope.abs()));
        }
    }
    flow.deliveries.iter().for_each(|delivery| worths[delivery.column] = f32::INFINITY);
    for (greatest, worth) in least.iter_mut().zip(worths) {
        *greatest = if worth >= negligible as f32 { DUST * greatest.min(traffic) } else { f32::INFINITY };
    }
    let mut rows = Rows::<f64>::zeros(flow.legs.len(), flow.width());
    for ((row, slopes), _) in
        rows.iter_mut().zip(block.slopes.iter()).zip(&flow.legs).filter(|(_, leg)| tree.holds[leg.from])
    {
        for ((entry, &slope), &least) in row.iter_mut().zip(slopes).zip(&least) {
            *entry = if slope.abs() > least { f64::from(slope) } else { 0.0 };
        }
    }
    tree.conserve(flow, &mut rows);
    let floors: Vec<f64> =
        rows.iter().zip(&block.floors).map(|(row, dual)| flow.set.greatest(-1.0, row, &dual.tolls)).collect();
    let returns = set_constants(flow, &tree, &floors, prices, keeps, &mut rows);
    let sparse = |row: &[f64]| row.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
    Repaired { legs: rows.iter().map(sparse).collect(), returns }
}

/// Makes column 0 a flow above the `floors`, and returns what each node sends back.
fn set_constants(
    flow: &Flow,
    tree: &Tree,
    floors: &[f64],
    prices: &[f64],
    keeps: bool,
    rows: &mut Rows<f64>,
) -> Vec<f64> {
    let mut surpluses = vec![0.0; flow.nodes];
    for delivery in flow.deliveries.iter().filter(|delivery| delivery.column == 0) {
        surpluses[delivery.node] -= delivery.amount;
        surpluses[flow.root] += delivery.amount;
    }
    let mut arcs = Vec::new();
    for ((leg, row), floor) in flow.legs.iter().zip(rows.iter()).zip(floors) {
        let kept = if keeps { (row[0] - floor).max(0.0) } else { 0.0 };
        surpluses[leg.from] -= floor + kept;
        surpluses[leg.to] += floor + kept;
        let cost = leg.resources.iter().map(|&resource| prices[resource]).sum();
        arcs.push(Arc { from: leg.from, to: leg.to, cost, kept, added: 0.0 });
    }
    let last_resort = 2.0 * arcs.iter().map(|arc| arc.cost).sum::<f64>();
    arcs.extend((0..flow.nodes).map(|from| Arc { from, to: flow.root, cost: last_resort, kept: 0.0, added: 0.0 }));
    even_out(&mut arcs, &mut surpluses);
    for ((row, arc), floor) in rows.iter_mut().zip(&arcs).zip(floors) {
        row[0] = floor + arc.kept + arc.added;
    }
    // Rounding leaves some node a little short.
    for &index in tree.legs.iter().rev() {
        let (leg, lack) = (&flow.legs[index], (-surpluses[flow.legs[index].to]).max(0.0));
        rows[index][0] += lack;
        surpluses[leg.from] -= lack;
    }
    arcs[flow.legs.len()..].iter().map(|arc| arc.added).collect()
}

/// Legs that lead from the root to every node that it reaches.
struct Tree {
    /// Each comes after the one that leads to its start.
    legs: Vec<usize>,
    holds: Vec<bool>,
}

impl Tree {
    fn widest(block: &Block) -> Self {
        let flow = block.flow;
        let width = |row: &[f32]| row[0] + row[1..].iter().map(|slope| slope.max(0.0)).sum::<f32>();
        let widths: Vec<f32> = block.slopes.iter().map(width).collect();
        let mut order: Vec<usize> = (0..flow.legs.len()).collect();
        order.sort_by(|&a, &b| widths[b].total_cmp(&widths[a]));
        let (mut legs, mut holds) = (Vec::new(), vec![false; flow.nodes]);
        holds[flow.root] = true;
        while let Some(&leg) = order.iter().find(|&&leg| holds[flow.legs[leg].from] && !holds[flow.legs[leg].to]) {
            holds[flow.legs[leg].to] = true;
            legs.push(leg);
        }
        Self { legs, holds }
    }

    /// Adds to `rows` what brings each node what it lacks.
    fn conserve(&self, flow: &Flow, rows: &mut Rows<f64>) {
        let mut lacks = Rows::<f64>::zeros(flow.nodes, flow.width());
        flow.deliveries.iter().for_each(|delivery| lacks[delivery.node][delivery.column] += delivery.amount);
        self.legs.iter().for_each(|&leg| rows[leg].fill(0.0));
        for (leg, row) in flow.legs.iter().zip(rows.iter()) {
            add(&mut lacks[leg.from], 1.0, row);
            add(&mut lacks[leg.to], -1.0, row);
        }
        for &leg in self.legs.iter().rev() {
            let [from, to] = lacks.pair(flow.legs[leg].from, flow.legs[leg].to);
            rows[leg].copy_from_slice(to);
            add(from, 1.0, to);
        }
    }
}
