//! From any iterate to duals that prove a bound.

use rayon::prelude::*;
use robnet_pdhg::vectorized;

use super::block::Block;
use super::knob;
use super::layout::{Flow, Goal, Leg};
use super::rows::{Rows, add};
use super::saddle::Saddle;

pub(super) struct Proof {
    pub prices: Rows<f64>,
    pub potentials: Vec<Rows<f64>>,
    pub bound: f64,
    pub surcharge: f64,
    pub claim: f64,
}

const KEEP: [f64; 9] = [1.0, 0.999, 0.997, 0.99, 0.98, 0.95, 0.9, 0.8, 0.5];
struct Payer<'a> {
    flow: &'a Flow,
    potentials: Rows<f64>,
    /// The least price of each leg's rest.
    needs: Vec<Vec<f64>>,
    /// The same less what the iterate gave it.
    misses: Vec<f64>,
    /// What its slopes pay.
    paid: f64,
    claim: f64,
}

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

#[inline(always)]
fn close<const DOWN: bool>(flow: &Flow, order: &[usize], prices: &Rows<f64>, potentials: &mut Rows<f64>) {
    let mut changed_at = vec![1usize; flow.nodes];
    let mut seen_at = vec![0usize; flow.legs.len()];
    let mut clock = 1;
    loop {
        let before = clock;
        for i in 0..order.len() {
            let l = if DOWN { order[i] } else { order[order.len() - 1 - i] };
            let leg = &flow.legs[l];
            let (known, moved) = if DOWN { (leg.from, leg.to) } else { (leg.to, leg.from) };
            if changed_at[known] <= seen_at[l] { continue; }
            seen_at[l] = clock;
            let [a, b] = potentials.pair(known, moved);
            let mut any = false;
            for ((a, b), p) in a.iter().zip(b).zip(&prices[l]) {
                let reached = if DOWN { a + p } else { a - p };
                let better = if DOWN { reached < *b } else { reached > *b };
                any |= better;
                *b = if better { reached } else { *b };
            }
            if any { clock += 1; changed_at[moved] = clock; }
        }
        if clock == before { return; }
    }
}

impl<'a> Payer<'a> {
    #[inline(always)]
    fn new(block: &Block<'a>, saddle: &Saddle, prices: &Rows<f64>) -> Self {
        let flow = block.flow;
        let rough = block.potentials(&saddle.prices);
        let mut potentials = Rows::<f64>::zeros(flow.nodes, flow.width());
        for (row, rough) in potentials.iter_mut().zip(rough.iter()) {
            for (a, b) in row.iter_mut().zip(rough) { *a = f64::from(*b); }
        }
        let claim = flow.deliveries.iter().map(|d| d.amount * potentials[d.node][d.column]).sum();
        let prices = leg_prices(flow, prices);
        let mut order: Vec<usize> = (0..flow.legs.len()).collect();
        order.sort_by(|&a, &b| rough[flow.legs[a].from][0].total_cmp(&rough[flow.legs[b].from][0]));
        let over = knob!("OVER", 1.0) as f64 * 0.5;
        for _ in 0..knob!("SW", 0.0) as usize {
            for &l in &order {
                let leg = &flow.legs[l];
                let [from, to] = potentials.pair(leg.from, leg.to);
                let mu = (prices[l][0] + from[0] - to[0]).max(0.0);
                for ((a, b), p) in from.iter_mut().zip(to).zip(&prices[l]) {
                    let rest = p + *a - *b;
                    let c = if rest < 0.0 { 0.0 } else { rest };
                    let c = if c > mu { mu } else { c };
                    let d = over * (c - rest);
                    *a += d; *b -= d;
                }
            }
        }
        if knob!("BOTH", 1.0) > 0.0 {
            let mut up = potentials.clone();
            close::<false>(flow, &order, &prices, &mut up);
            close::<true>(flow, &order, &prices, &mut potentials);
            for (a, b) in potentials.iter_mut().zip(up.iter()) { for (a, b) in a.iter_mut().zip(b) { *a = 0.5 * (*a + b); } }
        } else {
            close::<true>(flow, &order, &prices, &mut potentials);
        }
        let mut rest = vec![0.0; flow.width()];
        let (mut needs, mut misses) = (vec![Vec::new(); KEEP.len()], Vec::new());
        for (leg, price) in flow.legs.iter().zip(prices.iter()) {
            for (i, keep) in KEEP.iter().enumerate() {
            for (((rest, price), from), to) in rest.iter_mut().zip(price).zip(&potentials[leg.from]).zip(&potentials[leg.to]) {
                *rest = price + keep * (from - to);
            }
            let given = std::mem::take(&mut rest[0]);
            let need = flow.set.least_price(&rest);
            needs[i].push(need);
            if i == 0 { misses.push(need - given); }
            }
        }
        let slopes = flow.deliveries.iter().filter(|delivery| delivery.column > 0);
        let paid = slopes.map(|d| d.amount * (potentials[d.node][d.column] - potentials[flow.root][d.column])).sum();
        Self { flow, potentials, needs, misses, paid, claim }
    }

    fn distances(&self, i: usize, prices: &[f64]) -> Option<Vec<f64>> {
        let flow = self.flow;
        let length = |(leg, need): (&Leg, &f64)| leg.resources.iter().map(|&r| prices[r]).sum::<f64>() - need;
        let lengths: Vec<f64> = flow.legs.iter().zip(&self.needs[i]).map(length).collect();
        let mut distances = vec![lengths.iter().map(|length| length.abs()).sum::<f64>(); flow.nodes];
        distances[flow.root] = 0.0;
        for _ in 0..=flow.nodes {
            let mut settled = true;
            for (leg, length) in flow.legs.iter().zip(&lengths) {
                if distances[leg.from] + length < distances[leg.to] - 1e-14 {
                    (distances[leg.to], settled) = (distances[leg.from] + length, false);
                }
            }
            if settled { return Some(distances); }
        }
        None
    }

    fn payment(&self, prices: &[f64]) -> f64 { (0..knob!("NK", 9.0) as usize).map(|i| self.pay(i, prices)).find(|&p| p > 0.0).unwrap_or(0.0) }
    fn pay(&self, i: usize, prices: &[f64]) -> f64 {
        let Some(distances) = self.distances(i, prices) else { return 0.0 };
        let constants = self.flow.deliveries.iter().filter(|delivery| delivery.column == 0);
        (KEEP[i] * self.paid + constants.map(|d| d.amount * distances[d.node]).sum::<f64>()).max(0.0)
    }
}

pub(super) fn prove(saddle: &Saddle) -> Proof {
    let layout = saddle.layout;
    let mut prices = Rows::<f64>::zeros(layout.goal.resources(), layout.width);
    prices.par_iter_mut().zip(&saddle.prices).enumerate().for_each(|(resource, (row, dual))| {
        let price = match &layout.goal { Goal::Cost(costs) => costs[resource], Goal::Congestion(_) => f64::from(dual.row[0]) };
        row.iter_mut().zip(&dual.row).skip(1).for_each(|(entry, &value)| *entry = f64::from(value));
        layout.set.pull_in(row, price);
        row[0] = price;
    });
    let payers: Vec<Payer> = saddle.blocks.par_iter().map(|block| vectorized(#[inline(always)] || Payer::new(block, saddle, &prices))).collect();
    let base: Vec<f64> = prices.iter().map(|row| row[0]).collect();
    let direction = match &layout.goal {
        Goal::Cost(costs) => costs.clone(),
        Goal::Congestion(_) => {
            let mut misses = vec![0.0f64; base.len()];
            for payer in &payers {
                for (leg, miss) in payer.flow.legs.iter().zip(&payer.misses) {
                    leg.resources.iter().for_each(|&r| misses[r] = misses[r].max(*miss));
                }
            }
            misses
        }
    };
    let bound = |surcharge: f64| {
        let prices: Vec<f64> = base.iter().zip(&direction).map(|(price, unit)| price + surcharge * unit).collect();
        let worth = match &layout.goal {
            Goal::Cost(_) => 1.0 + surcharge,
            Goal::Congestion(capacities) => capacities.iter().zip(&prices).map(|(a, b)| a * b).sum(),
        };
        (payers.iter().map(|payer| payer.payment(&prices)).sum::<f64>() / worth, surcharge)
    };
    let tried: Vec<(f64, f64)> = (-24..=4).into_par_iter().map(|order| bound(2f64.powf(order as f64 / 2.0))).collect();
    let (bound, surcharge) = tried.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    if knob!("DIAG", 0.0) > 0.0 { for p in &payers {
        let m = (-48..4).map(|o| 2f64.powf(o as f64 / 4.0)).find(|s| p.pay(0, &base.iter().map(|b| b * (1.0 + s)).collect::<Vec<_>>()) > 0.0).unwrap_or(9.0);
        println!("claim {:.1} min sur {:.4} loss {:.3}%", p.claim, m, 100.0 * (1.0 - p.pay(0, &base.iter().map(|b| b * (1.0 + m)).collect::<Vec<_>>()) / (1.0 + m) / p.claim)); } }
    let claim = payers.iter().map(|p| p.claim).sum();
    let raised: Vec<f64> = base.iter().zip(&direction).map(|(price, unit)| price + surcharge * unit).collect();
    let worth: f64 = match &layout.goal {
        Goal::Cost(_) => 1.0 + surcharge,
        Goal::Congestion(capacities) => capacities.iter().zip(&raised).map(|(a, b)| a * b).sum(),
    };
    for (row, &price) in prices.iter_mut().zip(&raised) {
        row[0] = price;
        row.iter_mut().for_each(|entry| *entry /= worth);
    }
    let settled = |mut payer: Payer| {
        let i = (0..KEEP.len()).find(|&i| payer.pay(i, &raised) > 0.0);
        let distances = i.and_then(|i| payer.distances(i, &raised));
        let keep = i.map_or(0.0, |i| KEEP[i]);
        for (node, row) in payer.potentials.iter_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry *= keep / worth);
            row[0] = distances.as_ref().map_or(0.0, |distances| distances[node] / worth);
        }
        payer.potentials
    };
    Proof { prices, potentials: payers.into_par_iter().map(settled).collect(), bound, surcharge, claim }
}
