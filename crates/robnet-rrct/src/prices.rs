//! A Lagrangean bound that needs only shortest paths.
//!
//! A change Δ in the use of a link costs at least λΔ, for any price λ from −δ to ι. Under such prices the periods
//! are independent, and an arc costs its weight plus this period's price less the next one's. Negative costs
//! are counted as gained, whether or not the path takes the arc, so Dijkstra's algorithm is enough.

use petgraph::graph::NodeIndex;
use petgraph::visit::Reversed;
use robnet_graph::{ArcId, IdVec, Path, ResourceId, shortest_path_tree};
use robnet_lp::Stop;

use crate::outcome::Found;
use crate::problem::Usable;
use crate::rounds::{BLUR, SHARP};
use crate::{OPTIMALITY_GAP, Plan, Problem, Proof};

/// The most pairs of an arc and a period. Each takes about 40 bytes.
pub(crate) const MOST_PRICES: usize = 50_000_000;

const STEPS: usize = 600;

/// The step length halves after this many steps without a better bound. The paths so far are then combined anew.
const PATIENCE: usize = 15;
const SHORTEST_STEP: f64 = 4e-3;

/// The most recent paths that are combined.
const POOL: usize = 48;

/// With more different paths than this, the table of changes between them takes too long.
const MOST_PATHS: usize = 4096;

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
    let (network, periods) = (problem.network(), problem.periods());
    let mut pricer = Pricer {
        problem,
        usable: problem.usable(),
        pool: problem.installed().into_iter().cloned().collect(),
        best: first,
        whole: problem.numbers().all(|number| number.fract() == 0.0),
        dearest: problem.dearest(),
        stop,
    };
    let installed = problem.resources(problem.installed());
    let link = |resource| network.link_of_resource(resource);
    // At first, each link's installation is spread over the periods that it has left.
    let spread = |period: u32, resource: ResourceId| match installed.contains(&resource) {
        true if period == 1 => -link(resource).uninstall,
        true => 0.0,
        false => {
            link(resource).install
                * (f64::from(periods + 1 - period) / f64::from(periods + 1 - link(resource).since.min(periods)))
                    .min(1.0)
        }
    };
    let mut prices: Prices = (1..=periods)
        .take_while(|_| !stop.is_due())
        .map(|period| network.resources().ids().map(|resource| spread(period, resource)).collect())
        .collect();
    let (mut bound, mut length, mut fruitless) = (0.0, 2.0, 0);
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
        let slope = |period: usize, resource: ResourceId| {
            let (change, price) = (used[period][resource] - used[period - 1][resource], prices[period][resource]);
            let at_limit = price == if change > 0.0 { link(resource).install } else { -link(resource).uninstall };
            if at_limit { 0.0 } else { change }
        };
        let all =
            (1..prices.len()).flat_map(|period| network.resources().ids().map(move |resource| (period, resource)));
        let slopes: Vec<_> = all
            .map(|(period, resource)| (period, resource, slope(period, resource)))
            .filter(|entry| entry.2 != 0.0)
            .collect();
        if slopes.is_empty() || length < SHORTEST_STEP {
            break;
        }
        let stride = length * (pricer.best.cost - value) / slopes.len() as f64;
        for (period, resource, slope) in slopes {
            prices[period][resource] =
                (prices[period][resource] + stride * slope).clamp(-link(resource).uninstall, link(resource).install);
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

impl Pricer<'_> {
    /// What `bound` proves, given that whole costs have whole sums.
    fn rounded(&self, bound: f64) -> f64 {
        if self.whole { (bound - BLUR * self.best.cost.max(self.dearest)).ceil().max(bound) } else { bound }
    }

    fn closes(&self, bound: f64) -> bool {
        self.rounded(bound) >= self.best.cost * (1.0 - OPTIMALITY_GAP / 100.0)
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

    /// The best sequence of known paths, by dynamic programming over the periods.
    fn combine(&mut self) {
        let problem = self.problem;
        let mut paths: Vec<&Path> = self.pool.iter().chain(&self.best.paths).collect();
        paths.sort();
        paths.dedup();
        if paths.len() > MOST_PATHS {
            return;
        }
        let resources: Vec<_> = paths.iter().map(|path| problem.resources(Some(path))).collect();
        let link = |resource: &ResourceId| problem.network().link_of_resource(*resource);
        let change = |old: &std::collections::BTreeSet<ResourceId>, new: &std::collections::BTreeSet<ResourceId>| {
            new.difference(old)
                .map(|resource| link(resource).install)
                .chain(old.difference(new).map(|resource| link(resource).uninstall))
                .sum::<f64>()
        };
        let row = |new| (!self.stop.is_due()).then(|| resources.iter().map(|old| change(old, new)).collect());
        let Some(changes) = resources.iter().map(row).collect::<Option<Vec<Vec<f64>>>>() else { return };
        let least = |costs: &mut dyn Iterator<Item = f64>| {
            costs.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).expect("the best plan has paths")
        };
        let mut totals: Vec<f64> =
            paths.iter().map(|path| problem.breakdown(1, problem.installed(), path).total()).collect();
        let mut earlier: Vec<Vec<usize>> = Vec::new();
        for period in 2..=problem.periods() {
            if self.stop.is_due() {
                return;
            }
            let arrive = |(path, changes): (&&Path, &Vec<f64>)| {
                let (total, before) = least(&mut totals.iter().zip(changes).map(|(total, change)| total + change));
                (total + path.length(|arc| problem.weight(period, arc)).unwrap_or(f64::INFINITY), before)
            };
            let (next, before) = paths.iter().zip(&changes).map(arrive).unzip();
            totals = next;
            earlier.push(before);
        }
        let mut chosen = vec![least(&mut totals.into_iter()).1];
        earlier.iter().rev().for_each(|before| chosen.push(before[chosen[chosen.len() - 1]]));
        self.best = problem.plan(chosen.into_iter().rev().map(|index| paths[index].clone()).collect());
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
