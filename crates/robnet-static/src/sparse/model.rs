//! The model for one pool of paths.

use rayon::prelude::*;
use robnet_design::{Objective, Problem};
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::{Distances, Model, Step};

use super::links::{Crossing, Link};
use super::lists::Lists;
use super::splits::{Split, Wiring};
use crate::budget::Budget;
use crate::loads::{self, Shares};
use crate::pricing::Prices;
use robnet_pdhg::{Board, Variable};

/// A thread takes about this many crossings at once. Fewer are done sooner than another thread wakes.
const CROSSINGS_PER_TASK: usize = 4_000;

/// A path without a share is expected to get this part of what it has room for.
const IDLE_SIZE: f64 = 0.1;

pub(super) struct Saddle<'a> {
    problem: &'a Problem,
    budget: &'a Budget,
    /// The objective that the rooms come from.
    unit: f64,
    splits: Vec<Split>,
    links: Vec<Link>,
    wiring: Wiring,
    congestion: Variable,
    tasks: usize,
}

impl<'a> Saddle<'a> {
    /// The model at the shares of `pool`, and at the other variables of the `earlier` model.
    pub fn new(problem: &'a Problem, budget: &'a Budget, pool: &Shares, unit: f64, earlier: Option<&Self>) -> Self {
        let (mut links, uses) = cross(problem, budget, pool, unit);
        let crossings = links.iter().map(|link| link.crossings.len()).sum();
        let paths = || pool.entries().flat_map(|(id, paths)| paths.iter().map(move |path| (id, paths.len(), path)));
        let wiring = Wiring {
            crossings_of_paths: Lists::new(paths().count(), uses.iter().copied()),
            paths_of_crossings: Lists::new(crossings, uses.iter().map(|&(path, crossing)| (crossing, path))),
            lengths: Board::new(std::iter::repeat_n(0.0, crossings)),
            extrapolated: Board::new(paths().map(|(.., path)| path.1)),
        };
        let share_sizes: Vec<f64> = paths()
            .map(|(id, count, (path, share))| match count {
                1 => 0.0,
                _ => share + IDLE_SIZE * loads::greatest_share(problem, budget.peak(id.index()), path.arcs(), unit),
            })
            .collect();

        let moves = problem.objective() != Objective::Cost;
        let (even, mut pulls, mut on_congestion) = ((links.len() as f64).recip(), Vec::new(), 0.0);
        for (index, link) in links.iter_mut().enumerate() {
            let earlier = earlier.map(|earlier| &earlier.links[index]);
            let worth = earlier.map_or(if moves { even } else { 1.0 }, |earlier| earlier.worth.point);
            let worth_size = if moves { worth + even } else { 1.0 };
            let paths = |crossing| wiring.paths_of_crossings.of(crossing).iter();
            let share_size = |crossing| paths(crossing).map(|&path| share_sizes[path as usize]).sum();
            pulls.extend(link.start(earlier, (worth, worth_size, moves), budget.gamma, share_size));
            link.publish(&wiring);
            on_congestion += worth_size;
        }
        let congestion = earlier.map_or(1.0, |earlier| earlier.congestion.point);
        let congestion = Variable::new(congestion, if moves { 1.0 } else { 0.0 }, on_congestion);

        let (mut splits, mut first) = (Vec::new(), 0);
        for (demand, paths) in pool.entries() {
            let pull = |path| wiring.crossings_of_paths.of(path).iter().map(|&at| pulls[at as usize]).sum::<f64>();
            // A path of free links has no pull of its own.
            let least_pull = 1e-3 * (first..first + paths.len()).map(pull).fold(0.0, f64::max);
            let share = |(path, (_, share)): (usize, &(_, f64))| {
                Variable::new(*share, share_sizes[path], pull(path).max(least_pull))
            };
            let shares: Vec<Variable> = (first..).zip(paths).map(share).collect();
            if shares.len() > 1 && shares.iter().all(|share| share.scale > 0.0) {
                splits.push(Split { demand, first, shares });
            }
            first += paths.len();
        }
        Self { problem, budget, unit, splits, links, wiring, congestion, tasks: 1 + crossings / CROSSINGS_PER_TASK }
    }

    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// Writes the shares of the point into the `pool` that the model was built from.
    pub fn share_out(&self, pool: &mut Shares) {
        for split in &self.splits {
            pool[split.demand].iter_mut().zip(&split.shares).for_each(|(path, share)| path.1 = share.point);
        }
    }

    /// The duals of the point, scaled until they are exactly feasible.
    pub fn prices(&self) -> Prices {
        let (problem, budget) = (self.problem, self.budget);
        let unit_price = |index| problem.unit_price(ResourceId::new(index));
        let priced = self.links.iter().enumerate().filter(|(index, _)| unit_price(*index) > 0.0);
        let total =
            if problem.objective() == Objective::Cost { 1.0 } else { priced.map(|link| link.1.worth.point).sum() };
        let (mut prices, mut volumes) = (IdVec::default(), vec![Vec::new(); budget.least.len()]);
        for (index, link) in self.links.iter().enumerate() {
            let resource = prices.push(if total > 0.0 { unit_price(index) * link.worth.point / total } else { 0.0 });
            let whole = link.worth.point.max(link.spent / budget.gamma);
            for Crossing { demand, peak, .. } in link.crossings.iter().filter(|crossing| crossing.peak.point > 0.0) {
                volumes[*demand].push((resource, budget.least[*demand] + budget.rises[*demand] * peak.point / whole));
            }
        }
        Prices::new(prices, budget.least.clone(), volumes)
    }
}

/// The links with their crossings, and each pair of a path's number and the number of a crossing on it.
fn cross(problem: &Problem, budget: &Budget, pool: &Shares, unit: f64) -> (Vec<Link>, Vec<(u32, u32)>) {
    let network = problem.network();
    let mut links: Vec<Link> = network.resources().iter().map(|_| Link::default()).collect();
    let per_volume: IdVec<ResourceId, f64> =
        network.resources().ids().map(|id| problem.unit_price(id) / unit).collect();
    let mut uses = Vec::new();
    let paths = pool.entries().flat_map(|(id, paths)| paths.iter().map(move |path| (id.index(), &path.0)));
    for (number, (h, path)) in (0..).zip(paths) {
        for resource in path.arcs().iter().map(|&arc| network.arcs()[arc].resource) {
            let (crossings, per_volume) = (&mut links[resource.index()].crossings, per_volume[resource]);
            if crossings.last().is_none_or(|last| last.demand != h) {
                crossings.push(Crossing::new(h, budget.least[h] * per_volume, budget.rises[h] * per_volume));
            }
            uses.push((number, resource.index(), crossings.len() - 1));
        }
    }
    (1..links.len()).for_each(|index| links[index].first = links[index - 1].first + links[index - 1].crossings.len());
    let uses = uses.into_iter().map(|(path, link, position)| (path, (links[link].first + position) as u32)).collect();
    (links, uses)
}

impl Model for Saddle<'_> {
    fn step(&mut self, step: Step) -> Distances {
        let unpaid = 1.0 - self.links.iter().map(|link| link.worth.point).sum::<f64>();
        let congestion = self.congestion.point - f64::from(step.primal) * self.congestion.scale * unpaid;
        let extrapolated = congestion + congestion - self.congestion.point;
        let of_congestion = self.congestion.arrive(&step, congestion);

        // Fixed chunks and collected sums keep the threads from changing the result.
        let (wiring, gamma, chunk) = (&self.wiring, self.budget.gamma, |count: usize| 1 + count / self.tasks);
        let (splits, links) = (chunk(self.splits.len()), chunk(self.links.len()));
        let step_splits = |splits: &mut [Split]| {
            let mut terms = Vec::new();
            splits.iter_mut().map(|split| split.step(&step, wiring, &mut terms)).sum()
        };
        let of_splits: Vec<f64> = self.splits.par_chunks_mut(splits).map(step_splits).collect();
        let step_links =
            |links: &mut [Link]| links.iter_mut().map(|link| link.step(&step, wiring, gamma, extrapolated)).sum();
        let of_links: Vec<Distances> = self.links.par_chunks_mut(links).map(step_links).collect();
        Distances::new(of_congestion + of_splits.iter().sum::<f64>(), 0.0) + of_links.into_iter().sum()
    }

    fn drop_anchor(&mut self) -> Distances {
        let shares = self.splits.iter_mut().flat_map(|split| &mut split.shares);
        let mut distances = Distances::new(shares.chain([&mut self.congestion]).map(Variable::drop_anchor).sum(), 0.0);
        for link in &mut self.links {
            let peaks: f64 = link.crossings.iter_mut().map(|crossing| crossing.peak.drop_anchor()).sum();
            distances += Distances::new(link.threshold.drop_anchor(), link.worth.drop_anchor() + peaks);
        }
        distances
    }
}
