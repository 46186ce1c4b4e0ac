//! The cheapest links for many demands.
//!
//! A local search gives the plan. The proof is a MILP that holds only the demands which its earlier solutions
//! failed to serve, at first with fractional flows. Each of its optima is a bound, and is repaired into a plan.

use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use robnet_graph::{DemandId, IdVec, NodeId, Path};
use robnet_lp::{Outcome as LpOutcome, Stop, sum};

use super::milp::Formulation;
use super::pair::{Costs, Pair};
use super::problem::Result;
use super::{OPTIMALITY_GAP, Options, Outcome, Plan, Problem};

/// The local search ends after this many trials per link without a better plan.
const PATIENCE: usize = 6;

/// A link that is bought already still costs this share, so that paths do not wander.
const BOUGHT: f64 = 1e-3;

/// Each round adds at least one demand to the MILP, and at most this share of those in it.
const GROWTH: f64 = 0.34;

#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Absent,
    Fractional,
    Whole,
}

struct Designer<'a> {
    problem: &'a Problem,
    options: &'a Options,
    best: Plan,
    random: SmallRng,
}

pub(crate) fn run(problem: &Problem, start: Plan, mut bound: f64, options: &Options) -> Result<Outcome> {
    let mut designer = Designer { problem, options, best: start, random: SmallRng::seed_from_u64(options.seed) };
    let part = |share: f64| {
        options.stop.remaining().map_or(options.stop.clone(), |left| options.stop.clone().or_after(left.mul_f64(share)))
    };
    designer.improve(designer.best.clone(), &part(0.3))?;
    let mut presence = IdVec::filled(problem.demands().len(), Presence::Absent);
    while bound < designer.best.cost * (1.0 - OPTIMALITY_GAP / 2.0) && !options.stop.is_due() {
        let master = designer.master(&presence)?;
        // A search that the deadline cuts short may have no bound to show.
        if options.stop.remaining().is_some() {
            let relaxed = master.model.relaxation().solve(&robnet_lp::Options::new().with_stop(part(0.5)));
            bound = bound.max(
                relaxed.ok().and_then(LpOutcome::into_solution).and_then(|solution| solution.bound()).unwrap_or(0.0),
            );
        }
        let solved = master
            .model
            .solve(&robnet_lp::Options::new().with_solver(options.solver).with_stop(options.stop.clone()))?;
        let Some(solution) = solved.into_solution() else { break };
        bound = bound.max(solution.bound().unwrap_or(0.0));
        let purchase = master.purchase(&solution);
        if !designer.add_unserved(&purchase, &mut presence)? {
            break;
        }
    }
    Ok(Outcome::of(designer.best, bound))
}

impl<'a> Designer<'a> {
    fn master(&self, presence: &IdVec<DemandId, Presence>) -> Result<Formulation<'a>> {
        let (problem, network) = (self.problem, self.problem.network());
        let mut master = Formulation::of_links(problem);
        let is_end = |node: &NodeId| problem.demands().iter().any(|demand| [demand.from, demand.to].contains(node));
        for node in network.nodes().ids().filter(is_end) {
            let around = network.links().entries().filter(|(_, link)| (link.from == node) != (link.to == node));
            master.model.row("", sum(around.map(|(id, _)| &master.bought[id])).ge(problem.k() as f64));
        }
        for (id, &presence) in presence.entries().filter(|entry| *entry.1 != Presence::Absent) {
            master.add_demand(id, true, presence == Presence::Whole)?;
        }
        Ok(master)
    }

    /// Completes `purchase` to a plan, and gives the demands that it serves worst more say in the master.
    /// Tells whether there were any.
    fn add_unserved(&mut self, purchase: &Costs, presence: &mut IdVec<DemandId, Presence>) -> Result<bool> {
        let (problem, stop) = (self.problem, &self.options.stop);
        let extra: Costs =
            purchase.iter().zip(problem.network().links()).map(|(paid, link)| paid.min(link.cost)).collect();
        let (mut paths, mut unserved) = (self.best.paths.clone(), Vec::new());
        for id in problem.demands().ids() {
            let pair = Pair::new(problem, id, &extra);
            let Some(found) = pair.solve(stop)?.paths else { return Ok(false) };
            unserved.extend(
                (pair.total(&found) > 0.0 && presence[id] != Presence::Whole).then(|| (pair.total(&found), id)),
            );
            paths[id] = found;
        }
        let completed = problem.plan(paths);
        if completed.cost < self.best.cost {
            self.best = completed;
        }
        unserved.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Whole flows are dear to solve for, so they come only when no other demand is left to add.
        let absent = unserved.iter().any(|entry| presence[entry.1] == Presence::Absent);
        unserved.retain(|entry| !absent || presence[entry.1] == Presence::Absent);
        let present = presence.iter().filter(|&&presence| presence != Presence::Absent).count();
        for &(_, id) in unserved.iter().take(1 + (GROWTH * present as f64) as usize) {
            presence[id] = if absent { Presence::Fractional } else { Presence::Whole };
        }
        Ok(!unserved.is_empty())
    }

    /// Gives up a few links at a time, and routes their demands again over what the others have bought.
    fn improve(&mut self, mut current: Plan, stop: &Stop) -> Result<()> {
        let (problem, network) = (self.problem, self.problem.network());
        let mut fruitless = 0;
        while fruitless < PATIENCE * self.best.links.len() && !stop.is_due() {
            fruitless += 1;
            let count = self.random.random_range(1..=3);
            let dropped: Vec<_> = current.links.choose_multiple(&mut self.random, count).copied().collect();
            let links_of = |paths: &[Path]| {
                paths.iter().flat_map(Path::arcs).map(|&arc| network.arcs()[arc].link).collect::<Vec<_>>()
            };
            let (mut moved, kept): (Vec<DemandId>, Vec<DemandId>) = problem
                .demands()
                .ids()
                .partition(|&id| links_of(&current.paths[id]).iter().any(|link| dropped.contains(link)));
            moved.shuffle(&mut self.random);
            let mut costs: Costs =
                network.links().iter().map(|link| link.cost * self.random.random_range(0.8..1.2)).collect();
            dropped.iter().for_each(|&link| costs[link] *= 3.0);
            let buy = |costs: &mut Costs, paths: &[Path]| {
                links_of(paths).into_iter().for_each(|link| costs[link] = BOUGHT * network.links()[link].cost)
            };
            kept.iter().for_each(|&id| buy(&mut costs, &current.paths[id]));
            let mut paths = current.paths.clone();
            for id in moved.into_iter().take_while(|_| !stop.is_due()) {
                Pair::new(problem, id, &costs).solve(stop)?.paths.into_iter().for_each(|found| paths[id] = found);
                buy(&mut costs, &paths[id]);
            }
            let trial = problem.plan(paths);
            if trial.cost < self.best.cost {
                (self.best, fruitless) = (trial.clone(), 0);
            }
            if trial.cost <= self.best.cost * 1.02 {
                current = trial;
            }
        }
        Ok(())
    }
}
