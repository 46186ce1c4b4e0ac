//! A first-order method for box and budget sets, for networks on which one master LP would take minutes.
//!
//! A resource's worst-case load is `Σ vₕxₕ + min over λ ≥ 0 of Γλ + Σ (δₕxₕ − λ)⁺`. With the kink of `(·)⁺` rounded
//! off, and the maximum of the congestion replaced by a sum of exponentials, the objective is smooth. Each demand in turn
//! then moves traffic to its shortest path under the gradient. That gradient is a price and a matrix of the set per
//! resource, so pricing proves a bound from it, and the smoothing keeps those prices stable from round to round.

use rayon::prelude::*;
use robnet_design::{Bound, DesignError, Objective, Problem, Settings};
use robnet_graph::{IdVec, Path, ResourceId};

use crate::budget::Budget;
use crate::loads::{self, Shares};
use crate::pricing::Prices;
use crate::record::Record;
use crate::smooth::Smoothed;

/// How much is smoothed at first, as a share of the loads, and the factor by which that falls.
const FIRST_BLUR: f64 = 0.2;
const SHARPENING: f64 = 0.6;

/// The passes over the demands between two rounds of pricing.
const SWEEPS: usize = 8;

/// It ends once this many rounds have not shrunk the gap to this share.
const PATIENCE: usize = 40;
const PROGRESS: f64 = 0.8;

/// The steps of the search for how much traffic to move.
const SECANT_STEPS: usize = 5;

pub(crate) struct Descent<'a> {
    problem: &'a Problem,
    least: &'a [f64],
    rises: &'a [f64],
    gamma: f64,
}

impl<'a> Descent<'a> {
    pub fn new(problem: &'a Problem, budget: &'a Budget) -> Self {
        Self { problem, least: &budget.least, rises: &budget.rises, gamma: budget.gamma }
    }

    /// The best routing from `pool` on, and a bound. It ends within the share `gap`, at the stop, or when it stalls.
    pub fn run(&self, mut pool: Shares, gap: f64, settings: &Settings) -> Result<Record, DesignError> {
        let problem = self.problem;
        let evaluate = |pool: &Shares| loads::evaluate(problem, problem.set(), loads::without_dust(pool, loads::DUST));
        let mut best = evaluate(&pool)?;
        let (mut blur, mut latest) = (FIRST_BLUR, best.objective);
        let (mut bound, mut best_prices) = (0.0, None);
        let mut loads = best.loads.clone();
        let mut gaps = Vec::new();
        while best.objective > 0.0 {
            let mut resources = Smoothed::all(problem, &loads, self.gamma, blur);
            self.settle(&mut resources, &pool);
            if !gaps.is_empty() {
                for _ in (0..SWEEPS).take_while(|_| !settings.stop.is_due()) {
                    self.sweep(&mut resources, &mut pool);
                    self.settle(&mut resources, &pool);
                }
                let routing = evaluate(&pool)?;
                (latest, loads) = (routing.objective, routing.loads.clone());
                if routing.objective < best.objective {
                    best = routing;
                }
            }
            let (paid, proven, prices) = self.price(&resources, &mut pool);
            if proven > bound {
                (bound, best_prices) = (proven, Some(prices));
            }
            gaps.push(robnet_core::gap(best.objective, bound));
            settings.report(best.objective, bound);

            let (now, earlier) = (gaps[gaps.len() - 1], gaps.len().checked_sub(PATIENCE + 1).map(|round| gaps[round]));
            if now <= gap || earlier.is_some_and(|earlier| now > PROGRESS * earlier) || settings.stop.is_due() {
                break;
            }
            // The gap has two parts: what smoothing hides, and how far the demands are from their shortest paths.
            if paid - proven < latest - paid {
                blur *= SHARPENING;
            }
        }
        Ok(Record { best, bound: best_prices.map_or_else(Bound::default, |prices| Bound::new(bound, prices.certificate())) })
    }

    /// Gives each resource its best λ for the routing.
    fn settle(&self, resources: &mut IdVec<ResourceId, Smoothed>, pool: &Shares) {
        let crossings = loads::crossings(self.problem.network(), pool);
        let mut each: Vec<&mut Smoothed> = resources.iter_mut().collect();
        each.par_iter_mut().zip(&crossings).for_each(|(resource, crossing)| {
            resource.settle(crossing.iter().map(|&(h, share)| (self.least[h] * share, self.rises[h] * share)));
        });
        Smoothed::rebase(resources);
    }

    /// Drops the idle paths and adds the shortest ones. Returns what the routing pays at the prices, their
    /// bound, and the prices.
    fn price(&self, resources: &IdVec<ResourceId, Smoothed>, pool: &mut Shares) -> (f64, f64, Prices) {
        let (problem, network) = (self.problem, self.problem.network());
        let mut prices: IdVec<ResourceId, f64> = resources.iter().map(|resource| resource.price(0.0)).collect();
        if problem.objective() == Objective::Congestion {
            let capacity = |id| network.link_of_resource(id).capacity.unwrap_or(0.0);
            let total: f64 = prices.entries().map(|(id, price)| price * capacity(id)).sum();
            prices.iter_mut().for_each(|price| *price /= total);
        }
        let (mut volumes, mut paid) = (vec![Vec::new(); pool.len()], 0.0);
        for ((id, resource), crossing) in resources.entries().zip(loads::crossings(network, pool)) {
            for (h, share) in crossing {
                let rise = self.rises[h] * resource.level(self.rises[h] * share);
                paid += prices[id] * (self.least[h] + rise) * share;
                if rise > 0.0 {
                    volumes[h].push((id, self.least[h] + rise));
                }
            }
        }
        pool.iter_mut().for_each(|paths| paths.retain(|path| path.1 > 0.0));
        let prices = Prices::new(prices, self.least.to_vec(), volumes);
        let offers = prices.offers(problem, pool);
        let bound = offers.iter().map(|offer| offer.length).sum();
        for (paths, offer) in pool.iter_mut().zip(offers) {
            if let Some((path, _)) = offer.better.filter(|(_, saving)| *saving > 1e-9 * offer.length) {
                paths.push((path, if paths.is_empty() { 1.0 } else { 0.0 }));
            }
        }
        (paid, bound, prices)
    }

    fn sweep(&self, resources: &mut IdVec<ResourceId, Smoothed>, pool: &mut Shares) {
        let mut split: Vec<_> = pool.iter_mut().enumerate().filter(|(_, paths)| paths.len() > 1).collect();
        if self.problem.objective() == Objective::Cost {
            // Prices are fixed, so the demands do not see each other.
            split.par_iter_mut().for_each(|(h, paths)| _ = self.balance(*h, paths, resources));
            return;
        }
        for (h, paths) in split {
            for (resource, growth) in self.balance(h, paths, resources) {
                resources[resource].grow(growth);
            }
        }
    }

    /// Moves traffic of demand `h` from its dearest path in use to its cheapest. Returns how the smoothed loads grow.
    fn balance(
        &self,
        h: usize,
        paths: &mut [(Path, f64)],
        resources: &IdVec<ResourceId, Smoothed>,
    ) -> Vec<(ResourceId, f64)> {
        let (arcs, least, rise) = (self.problem.network().arcs(), self.least[h], self.rises[h]);
        let crosses = |path: &Path, resource| path.arcs().iter().any(|&arc| arcs[arc].resource == resource);
        let share_on =
            |resource| paths.iter().filter(|path| crosses(&path.0, resource)).map(|path| path.1).sum::<f64>();
        let growth = |resource: ResourceId, share: f64, moved: f64| {
            least * moved + resources[resource].excess(rise * (share + moved))
                - resources[resource].excess(rise * share)
        };
        let slope = |resource: ResourceId, share: f64, moved: f64| {
            let smoothed = &resources[resource];
            smoothed.price(growth(resource, share, moved)) * (least + rise * smoothed.level(rise * (share + moved)))
        };
        let length = |path: &(Path, f64)| {
            let on_path = path.0.arcs().iter().map(|&arc| arcs[arc].resource);
            on_path.map(|resource| slope(resource, share_on(resource), 0.0)).sum::<f64>()
        };
        let lengths: Vec<f64> = paths.iter().map(length).collect();
        let by_length = |a: &usize, b: &usize| lengths[*a].total_cmp(&lengths[*b]);
        let dear = (0..paths.len()).filter(|&p| paths[p].1 > 0.0).max_by(by_length);
        let Some((dear, cheap)) = dear.zip((0..paths.len()).min_by(by_length)) else { return Vec::new() };
        if lengths[dear] <= lengths[cheap] * (1.0 + 1e-9) {
            return Vec::new();
        }

        let mut changed = Vec::new();
        for (path, other, sign) in [(cheap, dear, 1.0), (dear, cheap, -1.0)] {
            let own = paths[path].0.arcs().iter().map(|&arc| arcs[arc].resource);
            changed.extend(own.filter(|&id| !crosses(&paths[other].0, id)).map(|id| (id, share_on(id), sign)));
        }
        let side = |wanted: f64, moved: f64| {
            let on_side = changed.iter().filter(|entry| entry.2 == wanted);
            on_side.map(|&(id, share, sign)| slope(id, share, sign * moved)).sum::<f64>().max(f64::MIN_POSITIVE)
        };
        // The logarithm of the ratio is nearly linear even where the prices are exponential.
        let moved = root(|moved| side(1.0, moved).ln() - side(-1.0, moved).ln(), paths[dear].1);
        let grown = changed.iter().map(|&(id, share, sign)| (id, growth(id, share, sign * moved))).collect();
        paths[dear].1 -= moved;
        paths[cheap].1 += moved;
        grown
    }
}

/// A point from 0 to `most` near that at which the rising `function` reaches zero, by the Illinois method.
fn root(function: impl Fn(f64) -> f64, most: f64) -> f64 {
    let (mut low, mut high) = ((0.0, function(0.0)), (most, function(most)));
    if low.1 >= 0.0 {
        return 0.0;
    } else if high.1 <= 0.0 {
        return most;
    }
    let (first, mut was_low) = (low.1, None);
    for _ in 0..SECANT_STEPS {
        let point = low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
        let value = function(point);
        if value.abs() <= -0.05 * first {
            return point;
        }
        let (moved, kept) = if value < 0.0 { (&mut low, &mut high) } else { (&mut high, &mut low) };
        *moved = (point, value);
        if was_low.replace(value < 0.0) == Some(value < 0.0) {
            kept.1 /= 2.0;
        }
    }
    low.0
}
