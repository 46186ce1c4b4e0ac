//! The step lengths, which matter more than anything else here, since volumes can span many decades.
//!
//! A slope's scale is its leg's *conductance* times its column's *size*. Both start from what the data suggests. At each
//! restart they follow the *drift*: a leg or column whose slopes have travelled further than its duals gets longer
//! primal steps, and so shorter dual ones.

use super::block::Block;
use super::cone::Dual;
use super::layout::{Flow, Goal, Leg};

/// A virtual leg costs nothing, but what it carries has come over about this many links.
const VIRTUAL_PRICE: f64 = 2.0;

/// A cheaper leg is taken to cost this share of the usual price, which keeps its conductance finite.
const LEAST_PRICE: f64 = 1e-3;

/// A flow's constant is about this share of its traffic, and its slope for another flow's demand this share of that
/// demand's range,
const SPREAD: f64 = 0.3;

/// but a flow cannot make way by much more than this share of its own traffic.
const GREATEST_YIELD: f64 = 0.1;

/// How far conductances and sizes follow the drift, in logarithm. Further makes them swing.
const LEG_RESPONSE: f32 = 0.4;
const COLUMN_RESPONSE: f32 = 0.2;

/// A drift counts as at most this factor off the mean.
const GREATEST_IMBALANCE: f32 = 4.0;

/// This share of the mean drift is added to each, so that what has hardly moved keeps its scale.
const STILL: f32 = 0.03;

/// About how large each resource's price will be.
pub(super) fn prices(goal: &Goal) -> Vec<f64> {
    match goal {
        Goal::Cost(costs) => costs.clone(),
        Goal::Congestion(capacities) => {
            let even =
                |&capacity: &f64| if capacity > 0.0 { (capacity * capacities.len() as f64).recip() } else { 0.0 };
            capacities.iter().map(even).collect()
        }
    }
}

pub(super) fn conductances(flow: &Flow, prices: &[f64]) -> Vec<f32> {
    // The geometric mean, which one prohibitive price does not sway.
    let logarithms: Vec<f64> = prices.iter().filter(|&&price| price > 0.0).map(|price| price.ln()).collect();
    let usual = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
    let price = |leg: &Leg| match &leg.resources[..] {
        [] => VIRTUAL_PRICE * usual,
        resources => resources.iter().map(|&resource| prices[resource]).sum(),
    };
    flow.legs.iter().map(|leg| price(leg).max(LEAST_PRICE * usual).recip() as f32).collect()
}

pub(super) fn sizes(flow: &Flow) -> Vec<f32> {
    let traffic: f64 = flow.deliveries.iter().map(|delivery| delivery.amount).sum();
    let mut sizes: Vec<f64> = flow.ranges.iter().map(|range| SPREAD * range.min(GREATEST_YIELD * traffic)).collect();
    flow.deliveries.iter().for_each(|delivery| sizes[delivery.column] = delivery.amount);
    sizes[0] = SPREAD * traffic;
    sizes.into_iter().map(|size| size as f32).collect()
}

/// How far one flow's slopes, and then its duals, have travelled from their anchors, in squares divided by their scales.
pub(super) struct Drift {
    columns: [Vec<f32>; 2],
    legs: [Vec<f32>; 2],
}

impl Drift {
    #[inline(always)]
    pub fn of(block: &Block, prices: &[Dual]) -> Self {
        let (flow, width) = (block.flow, block.flow.width());
        let mut drift = Self { columns: [0; 2].map(|_| vec![0.0; width]), legs: Default::default() };
        let mut squares = [0; 2].map(|_| vec![0.0f32; width]);
        for (index, leg) in flow.legs.iter().enumerate() {
            let ([primal, dual], floor) = (&mut squares, &block.floors[index]);
            primal.fill(0.0);
            dual.fill(0.0);
            add_squares(primal, &block.slopes[index], &block.anchor[index]);
            add_squares(dual, &floor.row, &floor.anchor);
            for price in leg.resources.iter().map(|&resource| &prices[resource]) {
                for (own, place) in flow.stretches() {
                    add_squares(&mut dual[own], &price.row[place.clone()], &price.anchor[place]);
                }
            }
            let conductance = block.conductances[index];
            let weights = [(conductance.recip(), &block.inverse_sizes), (conductance, &block.sizes)];
            for (side, (of_leg, of_columns)) in weights.into_iter().enumerate() {
                for ((square, total), of_column) in
                    squares[side].iter_mut().zip(&mut drift.columns[side]).zip(of_columns)
                {
                    *square *= of_leg * of_column;
                    *total += *square;
                }
                drift.legs[side].push(sum(&squares[side]));
            }
        }
        drift
    }
}

#[inline(always)]
fn add_squares(sums: &mut [f32], points: &[f32], anchors: &[f32]) {
    for ((sum, point), anchor) in sums.iter_mut().zip(points).zip(anchors) {
        *sum += (point - anchor) * (point - anchor);
    }
}

/// For a padded row, in lanes that the compiler can vectorise.
#[inline(always)]
fn sum(row: &[f32]) -> f32 {
    let mut lanes = [0.0; 8];
    for values in row.as_chunks::<8>().0 {
        lanes.iter_mut().zip(values).for_each(|(lane, value)| *lane += value);
    }
    lanes.iter().sum()
}

/// Lets each block's conductances and sizes follow its drift. The blocks must then be rescaled.
pub(super) fn follow(blocks: &mut [Block], drifts: &[Drift]) {
    let totals = [0, 1].map(|side| drifts.iter().flat_map(|drift| &drift.legs[side]).sum::<f32>());
    if !totals.iter().all(|total| total.is_normal()) {
        return;
    }
    let respond = |scales: &mut [f32], [primal, dual]: &[Vec<f32>; 2], count: usize, response: f32| {
        let relative = |drift: f32, side: usize| drift / totals[side] * count as f32 + STILL;
        for ((scale, &primal), &dual) in scales.iter_mut().zip(primal).zip(dual) {
            let imbalance = (relative(primal, 0) / relative(dual, 1)).sqrt();
            *scale *= imbalance.clamp(GREATEST_IMBALANCE.recip(), GREATEST_IMBALANCE).powf(response);
        }
    };
    let legs = blocks.iter().map(|block| block.conductances.len()).sum();
    let columns = blocks.iter().map(|block| block.sizes.len()).sum();
    for (block, drift) in blocks.iter_mut().zip(drifts) {
        respond(&mut block.conductances, &drift.legs, legs, LEG_RESPONSE);
        respond(&mut block.sizes, &drift.columns, columns, COLUMN_RESPONSE);
    }
}
