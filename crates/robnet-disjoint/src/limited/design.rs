//! The cheapest links for many demands.
//!
//! A local search gives the plan: it *drops* a few links, and routes their demands again over what the others have
//! *bought*. The proof is [branch and cut](benders). If a back end is named, or the tree cannot end, it is a *master* MILP
//! instead. That holds only the demands which its earlier solutions left *unserved*, at
//! first with fractional flows and then with whole ones. Each of its optima is a bound, and is repaired into a plan.

use std::collections::BTreeSet;

use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use robnet_graph::{DemandId, IdVec, NodeId, Path};
use robnet_lp::{Outcome as LpOutcome, Solver, Stop, sum};

use super::formulation::{Formulation, check_size};
use super::outcome::Progress;
use super::pair::Pair;
use super::problem::{Costs, Result};
use super::tightened::{MOST_VARIABLES, Tightened, lp_options};
use super::{Options, Plan, Problem, Proof, benders};

/// The local search gets this share of the time that is left, and so does each relaxation of the MILP.
const SEARCH_SHARE: f64 = 0.3;
const RELAXATION_SHARE: f64 = 0.5;

/// An interior-point method's optimum may lie this share above the true one.
const RELAXATION_ERROR: f64 = 1e-7;

/// The local search ends after this many trials per link without a better plan.
const PATIENCE: usize = 6;

/// A link that is bought already still costs this share, so that paths do not wander.
const BOUGHT: f64 = 1e-3;

/// Each round adds at least one demand to the MILP, and at most this share of those in it.
const GROWTH: f64 = 0.34;

/// A trial drops up to this many links, since a saving often needs a detour's links to go together.
const MOST_DROPPED: usize = 3;

/// A dropped link costs this many times as much in its trial. It is not barred, since some demand may need it.
const DROPPED: f64 = 3.0;

/// Each trial multiplies every cost by a random factor in this range, so that the same drop can end differently.
const NOISE: std::ops::Range<f64> = 0.8..1.2;

/// The search goes on from any trial within this factor of the best plan, which lets it leave a local optimum.
const ACCEPTED: f64 = 1.02;

#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Absent,
    Fractional,
    Whole,
}

struct Designer<'a, 'p> {
    problem: &'a Problem,
    options: &'p Options,
    progress: &'p mut Progress<'a>,
    random: SmallRng,
}

/// Improves the plan of `progress`, if it has one, and its bound. A step that fails leaves both, and a note.
pub(crate) fn run(progress: &mut Progress, options: &Options) {
    let Some(start) = progress.best.clone() else { return };
    let random = SmallRng::seed_from_u64(options.seed);
    let mut designer = Designer { problem: progress.problem, options, progress, random };
    let searched = designer.improve(start, &options.stop.share(SEARCH_SHARE));
    let proven = designer.prove();
    progress.notes.extend(searched.err().map(|error| format!("the local search ended early: {error}")));
    progress.shortfall = (proven.is_ok() && !options.stop.is_due()).then_some("the MILP ended without a proof");
    progress
        .notes
        .extend(proven.err().map(|error| format!("the search ended early, with the best plan so far: {error}")));
}

impl<'a> Designer<'a, '_> {
    fn prove(&mut self) -> Result<()> {
        let stop = &self.options.stop;
        if self.options.solver == Solver::Auto {
            benders::run(self.progress, self.options)?;
        }
        let mut presence = IdVec::filled(self.problem.demands().len(), Presence::Absent);
        while !self.progress.is_closed() && !stop.is_due() {
            let tightened = Tightened::new(self.problem, self.progress.upper());
            let Some(master) = self.master(&tightened.costs, &presence)? else { break };
            // A search that the deadline cuts short may have no bound to show. If this fails, the search still runs.
            if stop.remaining().is_some() {
                let relaxed = master.model.relaxation().solve(&lp_options(stop.share(RELAXATION_SHARE)));
                let bound = relaxed.ok().and_then(LpOutcome::into_solution).and_then(|solution| solution.bound());
                self.progress.raise(tightened.proves(bound) * (1.0 - RELAXATION_ERROR), Proof::Milp);
            }
            if stop.is_due() {
                break;
            }
            let (solved, bound) =
                master.model.solve_with_bound(&lp_options(stop.clone()).with_solver(self.options.solver))?;
            self.progress.raise(tightened.proves(bound), Proof::Milp);
            let Some(solution) = solved.into_solution() else { break };
            let has_grown = self.add_unserved(&master.purchase(&solution), &mut presence)?;
            if !has_grown && !tightened.is_loose(self.progress.upper()) {
                break;
            }
        }
        Ok(())
    }

    /// `None` if the stop comes first.
    fn master<'c>(&self, costs: &'c Costs, presence: &IdVec<DemandId, Presence>) -> Result<Option<Formulation<'c>>>
    where
        'a: 'c,
    {
        let (problem, network, stop) = (self.problem, self.problem.network(), &self.options.stop);
        let present = || presence.ids().filter(|&id| presence[id] != Presence::Absent);
        check_size(problem, costs, present(), true, MOST_VARIABLES, stop)?;
        let mut master = Formulation::of_links(problem, costs);
        let ends: BTreeSet<NodeId> =
            problem.routed().map(|id| &problem.demands()[id]).flat_map(|demand| [demand.from, demand.to]).collect();
        for node in ends {
            let arcs = network.outgoing(node).chain(network.incoming(node)).map(|arc| network.arcs()[arc]);
            let around: BTreeSet<_> = arcs.filter(|arc| arc.from != arc.to).map(|arc| arc.link).collect();
            master.model.row("", sum(around.into_iter().map(|link| &master.bought[link])).ge(problem.k() as f64));
        }
        for id in present() {
            if master.add_demand(id, true, presence[id] == Presence::Whole, stop)?.is_none() {
                return Ok(None);
            }
        }
        Ok(Some(master))
    }

    /// Completes `purchase` to a plan, and gives the demands that it serves worst more say in the master.
    /// Tells whether there were any.
    fn add_unserved(&mut self, purchase: &Costs, presence: &mut IdVec<DemandId, Presence>) -> Result<bool> {
        let (problem, stop) = (self.problem, &self.options.stop);
        let extra: Costs = purchase.iter().zip(&problem.costs).map(|(paid, &cost)| paid.min(cost)).collect();
        let (mut paths, mut unserved) = (IdVec::filled(problem.demands().len(), Vec::new()), Vec::new());
        for id in problem.routed() {
            if stop.is_due() {
                return Ok(false);
            }
            let pair = Pair::new(problem, id, &extra);
            let Some(found) = pair.solve(stop)?.paths else { return Ok(false) };
            unserved.extend(
                (pair.total(&found) > 0.0 && presence[id] != Presence::Whole).then(|| (pair.total(&found), id)),
            );
            paths[id] = found;
        }
        self.progress.offer(problem.plan(paths));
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
        let (mut fruitless, mut patience) = (0, PATIENCE * current.links.len());
        while fruitless < patience && !stop.is_due() {
            fruitless += 1;
            let count = self.random.random_range(1..=MOST_DROPPED);
            let dropped: Vec<_> = current.links.choose_multiple(&mut self.random, count).copied().collect();
            let links_of = |paths: &[Path]| {
                paths.iter().flat_map(Path::arcs).map(|&arc| network.arcs()[arc].link).collect::<Vec<_>>()
            };
            let (mut moved, kept): (Vec<DemandId>, Vec<DemandId>) = problem
                .demands()
                .ids()
                .partition(|&id| links_of(&current.paths[id]).iter().any(|link| dropped.contains(link)));
            moved.shuffle(&mut self.random);
            let mut costs: Costs = problem.costs.iter().map(|cost| cost * self.random.random_range(NOISE)).collect();
            dropped.iter().for_each(|&link| costs[link] *= DROPPED);
            let buy = |costs: &mut Costs, paths: &[Path]| {
                links_of(paths).into_iter().for_each(|link| costs[link] = BOUGHT * problem.costs[link])
            };
            kept.iter().for_each(|&id| buy(&mut costs, &current.paths[id]));
            let mut paths = current.paths.clone();
            for id in moved.into_iter().take_while(|_| !stop.is_due()) {
                Pair::new(problem, id, &costs).solve(stop)?.paths.into_iter().for_each(|found| paths[id] = found);
                buy(&mut costs, &paths[id]);
            }
            let trial = problem.plan(paths);
            if self.progress.offer(trial.clone()) {
                (fruitless, patience) = (0, PATIENCE * trial.links.len());
            }
            if problem.units(&trial) <= self.progress.upper() * ACCEPTED {
                current = trial;
            }
        }
        Ok(())
    }
}
