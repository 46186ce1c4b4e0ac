//! A bound on every routing under failures, from metric inequalities alone.
//!
//! At any prices in one state, the capacities must be worth what the worst matrix pays for its cheapest paths. The LP over
//! those inequalities has the optimum of dynamic routing. Finding one that is violated is hard, so it *climbs*: from some
//! prices to their worst matrix, and from that matrix to the prices that show why it does not fit.
//!
//! Over a hose this is far quicker than the prices of a static routing, which must settle in all states at once.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use robnet_columns::{Cut, Loads, SupplyModel};
use robnet_cuts::DualSimplex;
use robnet_design::{Bound, Case, Certificate, DesignError, Freedom, Objective, Problem, Quote, Settings, State, Stop};
use robnet_graph::{IdVec, NodeId, ResourceId};

use crate::flows::{Router, has_free_routes};

/// So many climbs are made for one LP, each of at most so many steps.
const CLIMBS: u64 = 64;
const STEPS: usize = 2;

/// This share of the climbs starts from a cutset, and the others from an inequality that is tight.
const CUTSET_SHARE: f64 = 0.5;

/// The prices of that one rise by up to this share of the highest.
const NOISE: f64 = 0.15;

/// A step asks about the capacities at which its prices are just met, but about at least this share of them.
const LEAST_SCALE: f64 = 0.9;

/// An inequality is kept if the capacities are worth less than this many times its payment.
const NEARLY_TIGHT: f64 = 1.02;

/// The climbs see this share of the LP's capacities, and the rest from those that they saw last.
const NEWS: f64 = 0.5;

/// It ends once so many rounds have raised the bound by less than this share.
const IDLE_ROUNDS: usize = 30;
const LEAST_GAIN: f64 = 1e-3;

#[derive(Clone)]
struct Inequality {
    /// Its position.
    state: usize,
    prices: Loads,
    payment: f64,
}

struct Climber<'a> {
    problem: &'a Problem,
    states: &'a [State],
    capacities: &'a Loads,
    tight: &'a [&'a Inequality],
    random: SmallRng,
}

/// A certified bound on the cost of any routing. `None` unless routes are free and any amount of capacity can be bought.
///
/// It ends once the bound has stopped rising, or at the stop.
pub fn floor(problem: &Problem, settings: &Settings) -> Result<Option<Bound>, DesignError> {
    let supply = SupplyModel::of(problem);
    let all: Vec<(usize, f64)> = (0..problem.demands().len()).map(|h| (h, 1.0)).collect();
    let traffic = problem.greatest(problem.set(), &all)?;
    let is_priced = supply.offers.iter().all(|offer| offer.cost > 0.0);
    if !(has_free_routes(problem) && problem.objective() == Objective::Cost && is_priced && traffic > 0.0) {
        return Ok(None);
    }
    let (states, count) = (problem.states(), supply.offers.len());
    // In this unit no variable need be above 1.
    let unit = traffic
        / supply.offers.iter().flat_map(|offer| &offer.gives).map(|entry| entry.1).fold(f64::INFINITY, f64::min);
    let mut master =
        DualSimplex::new(supply.offers.iter().map(|offer| offer.cost * unit).collect(), vec![[0.0, 2.0]; count]);
    let mut capacities: Loads = supply.free.iter().map(|free| free.max(1e-4 * traffic)).collect();
    let (mut known, mut bounds) = (Vec::<Inequality>::new(), Vec::<f64>::new());
    while !settings.stop.is_due() {
        let tight = Vec::from_iter(master.duals().map(|(cut, _)| &known[cut]));
        let climb = |number: u64| {
            let random = SmallRng::seed_from_u64(settings.seed.wrapping_add(CLIMBS * bounds.len() as u64 + number));
            Climber { problem, states: &states, capacities: &capacities, tight: &tight, random }.climb(&settings.stop)
        };
        let found = (0..CLIMBS).into_par_iter().map(climb).collect::<Result<Vec<_>, _>>()?;
        for (cut, inequality) in found.into_iter().flatten().filter_map(|own| own.into_cut(&supply, unit)) {
            master.cuts.push(cut);
            known.push(inequality);
        }
        let bound = master.solve(f64::MAX, true);
        if bounds.iter().nth_back(IDLE_ROUNDS).is_some_and(|earlier| bound <= earlier * (1.0 + LEAST_GAIN)) {
            break;
        }
        bounds.push(bound);
        let amounts = Vec::from_iter(master.values().iter().map(|value| value.max(0.0) * unit));
        for (seen, new) in capacities.iter_mut().zip(supply.capacities(&amounts)) {
            *seen += NEWS * (new.max(1e-4 * traffic) - *seen);
        }
    }
    Ok(Some(certified(&master, &known, &states, &supply, unit)))
}

/// The duals, lowered until no offer is worth more than its cost.
fn certified(master: &DualSimplex, known: &[Inequality], states: &[State], supply: &SupplyModel, unit: f64) -> Bound {
    let mut worths = vec![0.0; supply.offers.len()];
    for (cut, dual) in master.duals() {
        master.cuts[cut].terms.iter().for_each(|&(offer, weight)| worths[offer] += dual * weight);
    }
    let excess =
        worths.iter().zip(&supply.offers).map(|(worth, offer)| worth / (offer.cost * unit)).fold(1.0, f64::max);
    let case = |(cut, dual): (usize, f64)| {
        let quotes = known[cut].prices.iter().map(|price| Quote::new(price * dual / excess, Vec::new()));
        Case::new(states[known[cut].state].links.clone(), quotes.collect())
    };
    let value: f64 = master.duals().map(|(cut, dual)| dual / excess * master.cuts[cut].least).sum();
    Bound::new(value, Certificate::Cases(Freedom::Flows, master.duals().map(case).collect()))
}

fn worth(prices: &Loads, capacities: &Loads) -> f64 {
    prices.iter().zip(capacities).map(|(price, capacity)| price * capacity).sum()
}

impl Inequality {
    /// Its cut on amounts in this `unit`, and itself in the scale of that cut.
    fn into_cut(mut self, supply: &SupplyModel, unit: f64) -> Option<(Cut, Self)> {
        let weights = supply
            .offers
            .iter()
            .map(|offer| offer.gives.iter().map(|&(id, gives)| unit * gives * self.prices[id]).sum());
        let terms: Vec<(usize, f64)> = weights.enumerate().filter(|term| term.1 > 0.0).collect();
        let greatest = terms.iter().map(|term| term.1).reduce(f64::max)?;
        let cut = Cut::new(terms, self.payment - worth(&self.prices, &supply.free)).normalized();
        self.prices.iter_mut().for_each(|price| *price /= greatest);
        self.payment /= greatest;
        (cut.least > 0.0).then_some((cut, self))
    }
}

impl Climber<'_> {
    /// The most violated inequality on its way, if that is nearly tight.
    fn climb(mut self, stop: &Stop) -> Result<Option<Inequality>, DesignError> {
        let (mut prices, state) = self.start();
        let mut router = Router::new(self.problem, &self.states[state]);
        let (mut best, mut overload) = (None, NEARLY_TIGHT.recip());
        for steps_left in (0..=STEPS).rev().take_while(|_| !stop.is_due()) {
            let (matrix, payment) = router.worst_matrix(&mut prices)?;
            let own = payment / worth(&prices, self.capacities);
            if own > overload {
                (best, overload) = (Some(Inequality { state, prices: prices.clone(), payment }), own);
            }
            let scaled: Loads =
                self.capacities.iter().map(|capacity| capacity * own.max(LEAST_SCALE) * 1.001).collect();
            match (steps_left > 0).then(|| router.prices_against(&matrix, &scaled, stop)).flatten() {
                Some(next) => prices = next,
                None => break,
            }
        }
        Ok(best)
    }

    /// Prices, and the position of a state.
    fn start(&mut self) -> (Loads, usize) {
        let from_cutset = self.random.random_bool(CUTSET_SHARE);
        let Some(&known) = self.tight.choose(&mut self.random).filter(|_| !from_cutset) else {
            let prices = self.cutset();
            let state = self.telling_state(&prices);
            return (prices, state);
        };
        let noise = NOISE * self.random.random::<f64>() * known.prices.iter().copied().fold(0.0, f64::max);
        let prices = known.prices.iter().map(|price| price + noise * self.random.random::<f64>().powi(4)).collect();
        let state = if self.random.random() { known.state } else { self.telling_state(&known.prices) };
        (prices, state)
    }

    /// The price 1 on the arcs that leave, or enter, a random region that hangs together.
    fn cutset(&mut self) -> Loads {
        let network = self.problem.network();
        let mut is_inside = IdVec::<NodeId, bool>::filled(network.nodes().len(), false);
        let mut edge = vec![NodeId::new(self.random.random_range(0..is_inside.len()))];
        let size = (is_inside.len() as f64).powf(self.random.random()) as usize;
        for _ in 0..size {
            let Some(&node) = edge.choose(&mut self.random) else { break };
            is_inside[node] = true;
            edge.extend(network.outgoing(node).map(|arc| network.arcs()[arc].to));
            edge.retain(|&other| !is_inside[other]);
        }
        let is_leaving: bool = self.random.random();
        let mut prices = Loads::filled(network.resources().len(), 0.0);
        for arc in
            network.arcs().iter().filter(|arc| is_inside[arc.from] == is_leaving && is_inside[arc.to] != is_leaving)
        {
            prices[arc.resource] = 1.0;
        }
        prices
    }

    /// The position of a state that takes away much of what the capacities are worth.
    fn telling_state(&mut self, prices: &Loads) -> usize {
        let network = self.problem.network();
        let lost = |state: &State| -> f64 {
            let resources =
                state.links.iter().flat_map(|&link| network.arcs_of(link)).map(|&arc| network.arcs()[arc].resource);
            resources.map(|id: ResourceId| prices[id] * self.capacities[id]).sum()
        };
        let shaken = self.states.iter().map(|state| lost(state) * self.random.random_range(0.3..1.0));
        shaken.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
    }
}
