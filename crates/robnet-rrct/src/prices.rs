//! A Lagrangean bound that needs only shortest paths.
//!
//! A change Δ in the use of a link costs at least λΔ, for any price λ from −δ to ι. Under such prices the periods
//! are independent, and an arc costs its weight plus this period's price less the next one's. Negative costs
//! are counted as gained, whether or not the path takes the arc, so Dijkstra's algorithm is enough.
//!
//! The prices climb by subgradient steps: a price's *slope* is the change in its link's use between two periods. The
//! shortest paths on the way form a *pool*, whose best sequence is the plan. An arc stays *usable* in a period only
//! while the *detour* through it does not close the gap, which leaves the MILP a small part of the network.

use petgraph::graph::NodeIndex;
use petgraph::visit::Reversed;
use robnet_graph::{ArcId, IdVec, Path, ResourceId, shortest_path_tree};
use robnet_lp::Stop;

use crate::outcome::Found;
use crate::precision::{BLUR, SHARP};
use crate::problem::Usable;
use crate::{OPTIMALITY_GAP, Plan, Problem, Proof, sequence};

/// The most pairs of an arc and a period. Each takes about 40 bytes.
pub(crate) const MOST_PRICES: usize = 50_000_000;

/// Each step takes a shortest path per period. Most runs end sooner, with a step length that has run out.
const STEPS: usize = 600;

/// Polyak's step converges for lengths up to this.
const FIRST_LENGTH: f64 = 2.0;

/// A bound within this share closes the search: so far inside the gap that counts as optimal that rounding cannot
/// matter.
const CLOSED: f64 = OPTIMALITY_GAP / 100.0;

/// The step length halves after this many steps without a better bound. The paths so far are then combined anew.
const PATIENCE: usize = 15;
const SHORTEST_STEP: f64 = 4e-3;

/// The most recent paths that are combined.
const POOL: usize = 48;

/// One number per period and resource.
type Prices = Vec<IdVec<ResourceId, f64>>;

struct Pricer<'a> {
    problem: &'a Problem,
    usable: Usable,
    best: Plan,
    whole: bool,
    dearest: f64,
    pool: Vec<Path>,
    stop: &'a Stop,
}

/// A plan and a bound, and the only arcs that a better plan can take.
pub(crate) fn run(problem: &Problem, first: Plan, stop: &Stop) -> (Found, Usable) {
    let mut pricer = Pricer {
        problem,
        usable: problem.usable(),
        pool: problem.installed().into_iter().cloned().collect(),
        best: first,
        whole: problem.numbers().all(|number| number.fract() == 0.0),
        dearest: problem.dearest(),
        stop,
    };
    let mut prices = first_prices(problem, stop);
    let (mut bound, mut length, mut fruitless) = (0.0, FIRST_LENGTH, 0);
    let mut best_prices = None;
    for step in 0..STEPS {
        let Some((value, used)) = pricer.evaluate(&prices) else { break };
        fruitless += 1;
        if value > bound {
            (bound, fruitless, best_prices) = (value, 0, Some(prices.clone()));
        } else if fruitless == PATIENCE {
            (length, fruitless) = (length / 2.0, 0);
        }
        if step % PATIENCE == 0 {
            pricer.combine();
            pricer.bar_dear_arcs(&prices, value);
        }
        // Beside a far cheaper plan, the dearest number drowns the steps; the caller lowers it.
        if pricer.closes(bound) || pricer.best.cost < SHARP * pricer.dearest || stop.is_due() {
            break;
        }
        let slopes = slopes(problem, &prices, &used);
        if slopes.is_empty() || length < SHORTEST_STEP {
            break;
        }
        // Every slope is 1 or −1, so their number is the squared norm.
        let stride = length * (pricer.best.cost - value) / slopes.len() as f64;
        for (period, resource, slope) in slopes {
            let (price, link) = (&mut prices[period][resource], problem.network().link_of_resource(resource));
            *price = (*price + stride * slope).clamp(-link.uninstall, link.install);
        }
    }
    pricer.combine();
    if let Some(prices) = best_prices
        && let Some((value, _)) = pricer.evaluate(&prices)
    {
        bound = bound.max(value);
        pricer.bar_dear_arcs(&prices, value);
    }
    // The bound holds for the plans that are better than the best.
    let bound = pricer.rounded(bound).min(pricer.best.cost);
    (Found { plan: pricer.best, bound, proof: Proof::Prices }, pricer.usable)
}

/// Each link's installation, spread over the periods that it has left. The stop may cut the list short.
fn first_prices(problem: &Problem, stop: &Stop) -> Prices {
    let (network, periods) = (problem.network(), problem.periods());
    let installed = problem.resources(problem.installed());
    let left_from = |period: u32| f64::from(periods + 1 - period);
    let price = |period: u32, resource: ResourceId| {
        let link = network.link_of_resource(resource);
        match installed.contains(&resource) {
            true if period == 1 => -link.uninstall,
            true => 0.0,
            false => link.install * (left_from(period) / left_from(link.since.min(periods))).min(1.0),
        }
    };
    let of_period = |period| network.resources().ids().map(|resource| price(period, resource)).collect();
    (1..=periods).take_while(|_| !stop.is_due()).map(of_period).collect()
}

/// The subgradient's entries that are not zero and do not push a price beyond its range, each with its period's index.
fn slopes(problem: &Problem, prices: &Prices, used: &Prices) -> Vec<(usize, ResourceId, f64)> {
    let network = problem.network();
    let slope = |period: usize, resource: ResourceId| {
        let (link, change) = (network.link_of_resource(resource), used[period][resource] - used[period - 1][resource]);
        let limit = if change > 0.0 { link.install } else { -link.uninstall };
        (change != 0.0 && prices[period][resource] != limit).then_some((period, resource, change))
    };
    let all = (1..prices.len()).flat_map(|period| network.resources().ids().map(move |resource| (period, resource)));
    all.filter_map(|(period, resource)| slope(period, resource)).collect()
}

impl Pricer<'_> {
    /// What `bound` proves, given that whole costs have whole sums.
    fn rounded(&self, bound: f64) -> f64 {
        if self.whole { (bound - BLUR * self.best.cost.max(self.dearest)).ceil().max(bound) } else { bound }
    }

    fn closes(&self, bound: f64) -> bool {
        self.rounded(bound) >= self.best.cost * (1.0 - CLOSED)
    }

    /// The priced cost of `arc` in the period at `index`, if a better plan can take it.
    fn cost(&self, prices: &Prices, index: usize, arc: ArcId) -> Option<f64> {
        let resource = self.problem.network().arcs()[arc].resource;
        let weight = self.usable[index][arc].then(|| self.problem.weight(index as u32 + 1, arc))??;
        Some(weight + prices[index][resource] - prices.get(index + 1).map_or(0.0, |next| next[resource]))
    }

    /// The bound of `prices` on better plans, and which resources each period uses under them. `None` after the stop.
    fn evaluate(&mut self, prices: &Prices) -> Option<(f64, Prices)> {
        let (problem, network) = (self.problem, self.problem.network());
        let first = prices.first()?;
        let mut value: f64 = problem.resources(problem.installed()).into_iter().map(|resource| -first[resource]).sum();
        let mut uses = Vec::with_capacity(prices.len());
        for index in 0..prices.len() {
            if self.stop.is_due() {
                return None;
            }
            uses.push(IdVec::filled(network.resources().len(), 0.0));
            let used = &mut uses[index];
            let costs: IdVec<ArcId, Option<f64>> =
                network.arcs().ids().map(|arc| self.cost(prices, index, arc)).collect();
            for (arc, gain) in network
                .arcs()
                .iter()
                .zip(&costs)
                .filter_map(|(arc, cost)| Some((arc, cost.filter(|&cost| cost < 0.0)?)))
            {
                value += gain * (1.0 - std::mem::replace(&mut used[arc.resource], 1.0));
            }
            let length = |arc: ArcId| costs[arc].map(|cost| cost.max(0.0));
            let Some(path) = problem.shortest(length) else {
                value = f64::INFINITY;
                continue;
            };
            value += path.length(length).unwrap_or(0.0);
            path.arcs().iter().for_each(|&arc| used[network.arcs()[arc].resource] = 1.0);
            self.pool.retain(|known| *known != path);
            self.pool.push(path);
            self.pool.drain(..self.pool.len().saturating_sub(POOL));
        }
        Some((value, uses))
    }

    /// Makes the best plan the best sequence of its own paths and the pool's.
    fn combine(&mut self) {
        if let Some(plan) = sequence::best(self.problem, self.pool.iter().chain(&self.best.paths).collect(), self.stop)
        {
            self.best = plan;
        }
    }

    /// Bars each arc whose detour alone closes the gap of `prices`, which have the bound `value`.
    fn bar_dear_arcs(&mut self, prices: &Prices, value: f64) {
        let (network, (from, to)) = (self.problem.network(), self.problem.ends());
        for index in (0..prices.len()).take_while(|_| !self.stop.is_due()) {
            let length = |arc| self.cost(prices, index, arc).map(|cost| cost.max(0.0));
            let early = shortest_path_tree(network, from, length);
            let late = petgraph::algo::dijkstra(Reversed(network.graph()), NodeIndex::new(to.index()), None, |edge| {
                length(*petgraph::visit::EdgeRef::weight(&edge)).unwrap_or(f64::INFINITY)
            });
            let detour = |id: ArcId| {
                let arc = network.arcs()[id];
                Some(
                    early.distance(arc.from)? + length(id)? + late.get(&NodeIndex::new(arc.to.index()))?
                        - early.distance(to)?,
                )
            };
            self.usable[index] = network
                .arcs()
                .ids()
                .map(|arc| detour(arc).is_some_and(|detour| !self.closes(value + detour)))
                .collect();
        }
    }
}
