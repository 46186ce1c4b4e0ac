//! From any iterate to duals that prove a bound.
//!
//! A flow *pays* at least the rise of a potential between its ends, if on every leg the *rest*, which is the leg's
//! prices less that rise, lies in the cone. The iterate's potentials miss that a little, and are mended in two steps.
//!
//! 1. In each parameter's column they are *closed*: moved until no rest is negative. Each leg's rest then *needs* some
//!    least price to lie in the cone.
//! 2. The constant column's potentials are distances, with each leg's price less its need as the length. Those exist
//!    unless a cycle is negative. So every price gets a *surcharge*, and the bound is divided by what that adds.
//!
//! A flow whose cycles stay negative *keeps* only a share of its potentials, which costs less than a higher surcharge
//! on all flows.

use rayon::prelude::*;
use robnet_pdhg::vectorized;

use super::block::Block;
use super::layout::{Flow, Goal, Leg};
use super::rows::{Rows, add};
use super::saddle::Saddle;

/// The shares of its potentials that a flow may keep, the best first.
const KEPT: [f64; 6] = [1.0, 0.997, 0.99, 0.97, 0.9, 0.5];

/// The surcharges that are tried are 4 and each of so many steps below it, a factor of √2 apart.
const SURCHARGES: i32 = 44;

/// A distance that falls by no more than this is rounding. A whole plan is worth about 1.
const ROUNDING: f64 = 1e-15;

/// Duals that are exactly feasible, in the layout's units.
pub(super) struct Proof {
    pub prices: Rows<f64>,
    /// For each flow, a row per node.
    pub potentials: Vec<Rows<f64>>,
    pub bound: f64,
}

pub(super) fn prove(saddle: &Saddle) -> Proof {
    let goal = &saddle.layout.goal;
    let mut prices = prices_in_cone(saddle);
    let payer = |block| {
        vectorized(
            #[inline(always)]
            || Payer::new(block, saddle, &prices),
        )
    };
    let payers: Vec<Payer> = saddle.blocks.par_iter().map(payer).collect();

    let direction = match goal {
        Goal::Cost(costs) => costs.clone(),
        // A price that only serves to mend rests is put where they miss.
        Goal::Congestion(capacities) => greatest_misses(&payers, capacities.len()),
    };
    let surcharged = |surcharge: f64| {
        let raised: Vec<f64> = prices.iter().zip(&direction).map(|(row, unit)| row[0] + surcharge * unit).collect();
        let worth = match goal {
            Goal::Cost(_) => 1.0 + surcharge,
            Goal::Congestion(capacities) => {
                capacities.iter().zip(&raised).map(|(capacity, price)| capacity * price).sum()
            }
        };
        let paid: f64 = payers.iter().map(|payer| payer.payment(&raised).amount).sum();
        (if worth > 0.0 { paid / worth } else { 0.0 }, raised, worth)
    };
    let tried = (0..=SURCHARGES).into_par_iter().map(|step| surcharged(4.0 * 0.5f64.sqrt().powi(step)));
    let (bound, raised, worth) = tried.max_by(|a, b| a.0.total_cmp(&b.0)).expect("some surcharge is tried");

    for (row, &price) in prices.iter_mut().zip(&raised) {
        row[0] = price;
        row.iter_mut().for_each(|entry| *entry /= worth);
    }
    let potentials = payers.into_par_iter().map(|payer| payer.into_potentials(&raised, worth)).collect();
    Proof { prices, potentials, bound }
}

fn prices_in_cone(saddle: &Saddle) -> Rows<f64> {
    let layout = saddle.layout;
    let mut prices = Rows::<f64>::zeros(layout.goal.resources(), layout.width);
    prices.par_iter_mut().zip(&saddle.prices).enumerate().for_each(|(resource, (row, dual))| {
        let price = match &layout.goal {
            Goal::Cost(costs) => costs[resource],
            Goal::Congestion(_) => f64::from(dual.row[0]),
        };
        row.iter_mut().zip(&dual.row).skip(1).for_each(|(entry, &value)| *entry = f64::from(value));
        layout.set.pull_in(row, price);
        row[0] = price;
    });
    prices
}

/// For each of `count` resources, the greatest miss of a leg that crosses it.
fn greatest_misses(payers: &[Payer], count: usize) -> Vec<f64> {
    let mut misses = vec![0.0f64; count];
    for (leg, miss) in payers.iter().flat_map(|payer| payer.flow.legs.iter().zip(&payer.misses)) {
        leg.resources.iter().for_each(|&resource| misses[resource] = misses[resource].max(*miss));
    }
    misses
}

/// A flow with its closed potentials.
struct Payer<'a> {
    flow: &'a Flow,
    potentials: Rows<f64>,
    /// For each share that it may keep, each leg's need.
    needs: [Vec<f64>; KEPT.len()],
    /// Each leg's need if it keeps all, less the price that the iterate gave its rest.
    misses: Vec<f64>,
    /// What its parameters' columns pay if it keeps all.
    paid: f64,
}

#[derive(Default)]
struct Payment {
    amount: f64,
    kept: f64,
    distances: Vec<f64>,
}

impl<'a> Payer<'a> {
    #[inline(always)]
    fn new(block: &Block<'a>, saddle: &Saddle, prices: &Rows<f64>) -> Self {
        let (flow, prices) = (block.flow, leg_prices(block.flow, prices));
        let potentials = closed(flow, &block.potentials(&saddle.prices), &prices);
        let (mut needs, mut misses) = (KEPT.map(|_| Vec::new()), Vec::new());
        let mut rest = vec![0.0; flow.width()];
        for (leg, price) in flow.legs.iter().zip(prices.iter()) {
            for (kept, needs) in KEPT.iter().zip(&mut needs) {
                let ends = potentials[leg.from].iter().zip(&potentials[leg.to]);
                for ((rest, price), (from, to)) in rest.iter_mut().zip(price).zip(ends) {
                    *rest = price + kept * (from - to);
                }
                rest[0] = 0.0;
                needs.push(flow.set.least_price(&rest));
            }
            misses.push(needs[0][misses.len()] - (price[0] + potentials[leg.from][0] - potentials[leg.to][0]));
        }
        let varying = flow.deliveries.iter().filter(|delivery| delivery.column > 0);
        let rise = |node: usize, column: usize| potentials[node][column] - potentials[flow.root][column];
        let paid = varying.map(|delivery| delivery.amount * rise(delivery.node, delivery.column)).sum();
        Self { flow, potentials, needs, misses, paid }
    }

    /// What it pays at these prices, when it keeps as much as it can. It can always pay nothing.
    fn payment(&self, prices: &[f64]) -> Payment {
        let payment = |(&kept, needs): (&f64, &Vec<f64>)| {
            let distances = self.distances(needs, prices)?;
            let constants = self.flow.deliveries.iter().filter(|delivery| delivery.column == 0);
            let amount = kept * self.paid + constants.map(|each| each.amount * distances[each.node]).sum::<f64>();
            (amount > 0.0).then_some(Payment { amount, kept, distances })
        };
        KEPT.iter().zip(&self.needs).find_map(payment).unwrap_or_default()
    }

    /// Bellman and Ford's distances from the root, unless a cycle is negative.
    fn distances(&self, needs: &[f64], prices: &[f64]) -> Option<Vec<f64>> {
        let flow = self.flow;
        let length = |(leg, need): (&Leg, &f64)| leg.resources.iter().map(|&each| prices[each]).sum::<f64>() - need;
        let lengths: Vec<f64> = flow.legs.iter().zip(needs).map(length).collect();
        // A node that the root does not reach needs a potential too.
        let mut distances = vec![lengths.iter().map(|length| length.abs()).sum::<f64>(); flow.nodes];
        distances[flow.root] = 0.0;
        for _ in 0..=flow.nodes {
            let mut settled = true;
            for (leg, length) in flow.legs.iter().zip(&lengths) {
                if distances[leg.from] + length < distances[leg.to] - ROUNDING {
                    (distances[leg.to], settled) = (distances[leg.from] + length, false);
                }
            }
            if settled || distances[flow.root] < 0.0 {
                return settled.then_some(distances);
            }
        }
        None
    }

    /// The potentials behind its payment at `prices`, divided by `worth`.
    fn into_potentials(mut self, prices: &[f64], worth: f64) -> Rows<f64> {
        let Payment { kept, distances, .. } = self.payment(prices);
        for (node, row) in self.potentials.iter_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry *= kept / worth);
            row[0] = distances.get(node).map_or(0.0, |distance| distance / worth);
        }
        self.potentials
    }
}

#[inline(always)]
fn leg_prices(flow: &Flow, prices: &Rows<f64>) -> Rows<f64> {
    let mut rows = Rows::zeros(flow.legs.len(), flow.width());
    for (leg, row) in flow.legs.iter().zip(rows.iter_mut()) {
        for &resource in &leg.resources {
            for (own, place) in flow.stretches() {
                add(&mut row[own], 1.0, &prices[resource][place]);
            }
        }
    }
    rows
}

/// The mean of the nearest potentials below `rough` and of those above it that leave no rest negative.
#[inline(always)]
fn closed(flow: &Flow, rough: &Rows<f32>, prices: &Rows<f64>) -> Rows<f64> {
    let mut below = Rows::<f64>::zeros(flow.nodes, flow.width());
    for (row, rough) in below.iter_mut().zip(rough.iter()) {
        row.iter_mut().zip(rough).for_each(|(entry, &value)| *entry = f64::from(value));
    }
    let mut above = below.clone();
    // Changes spread away from the root when potentials fall, and towards it when they rise.
    let mut order: Vec<usize> = (0..flow.legs.len()).collect();
    order.sort_by(|&a, &b| rough[flow.legs[a].from][0].total_cmp(&rough[flow.legs[b].from][0]));
    close::<true>(flow, &order, prices, &mut below);
    order.reverse();
    close::<false>(flow, &order, prices, &mut above);
    for (below, above) in below.iter_mut().zip(above.iter()) {
        below.iter_mut().zip(above).for_each(|(below, above)| *below = 0.5 * (*below + above));
    }
    below
}

/// Lowers each leg's head, or else raises its tail, until no rest is negative.
#[inline(always)]
fn close<const LOWERS: bool>(flow: &Flow, order: &[usize], prices: &Rows<f64>, potentials: &mut Rows<f64>) {
    let (mut changed_at, mut seen_at, mut clock) = (vec![1; flow.nodes], vec![0; flow.legs.len()], 1usize);
    loop {
        let before = clock;
        for &index in order {
            let leg = &flow.legs[index];
            let (held, moved) = if LOWERS { (leg.from, leg.to) } else { (leg.to, leg.from) };
            if changed_at[held] <= std::mem::replace(&mut seen_at[index], clock) {
                continue;
            }
            let ([known, own], mut has_moved) = (potentials.pair(held, moved), false);
            for ((known, own), price) in known.iter().zip(own).zip(&prices[index]) {
                let reached = if LOWERS { known + price } else { known - price };
                let moves = if LOWERS { reached < *own } else { reached > *own };
                has_moved |= moves;
                *own = if moves { reached } else { *own };
            }
            if has_moved {
                clock += 1;
                changed_at[moved] = clock;
            }
        }
        if clock == before {
            return;
        }
    }
}
