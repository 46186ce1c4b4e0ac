//! The order of the search: hunt while that pays, then sweep if the vertices can be listed.

use std::time::Instant;

use robnet_design::{
    DesignError, DynamicRouting, OPTIMALITY_GAP, Outcome, Plan, Problem, Proof, Routing, Settings, Vertices,
};
use robnet_graph::{IdVec, ResourceId};
use robnet_polytope::PolytopeError;

use crate::hunt;
use crate::master::Master;
use crate::sweep::Sweep;

/// The search ends inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 2.0;

/// The rounds of the cheap search that come before the vertices are listed.
const FIRST_ROUNDS: usize = 3;

/// Without a time limit, a search that can prove nothing ends after this many rounds.
const UNPROVEN_ROUNDS: usize = 25;

struct Search<'a> {
    master: Master<'a>,
    capacities: IdVec<ResourceId, f64>,
    proof: Proof,
    round: usize,
    /// The gap that is enough.
    gap: f64,
}

/// `start` is the best static plan.
pub(crate) fn solve(problem: &Problem, start: &Plan, gap: f64, settings: &Settings) -> Result<Outcome, DesignError> {
    let Routing::Static(routing) = &start.routing else { unreachable!("static routing makes static plans") };
    let (capacities, proof) = (start.capacities.clone(), Proof::Routing(Box::new(start.routing.clone())));
    let Some(master) = settings.unless_failed("the search for a bound", Master::new(problem, routing, settings))?
    else {
        let routing = Routing::Dynamic(DynamicRouting::new(Vec::new(), proof));
        return Ok(Outcome::of(Plan::new(capacities, routing, start.objective), 0.0));
    };
    let mut search = Search { master, capacities, proof, round: 0, gap: gap.max(TARGET_GAP) };
    if problem.traffic().follows_capacities() && !problem.demands().ids().any(|id| problem.is_restricted(id)) {
        let installed = |resource| problem.network().link_of_resource(resource).capacity.unwrap_or(0.0);
        search.offer(start.capacities.ids().map(installed).collect(), || Proof::Installed);
    }
    settings.unless_failed("the search for worse matrices", search.run())?;
    let (objective, bound) = (search.objective(), search.master.proven());
    let routing = Routing::Dynamic(DynamicRouting::new(search.master.deciding_matrices(), search.proof));
    Ok(Outcome::proven(Plan::new(search.capacities, routing, objective), bound))
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), DesignError> {
        let (problem, settings) = (self.master.problem, &self.master.settings.clone());
        self.hunt(FIRST_ROUNDS)?;
        if self.is_done() {
            return Ok(());
        }
        match problem.vertices(settings) {
            Err(DesignError::Set(PolytopeError::TooManyVertices { .. })) => {
                self.hunt(if settings.stop.remaining().is_some() { usize::MAX } else { UNPROVEN_ROUNDS })?;
                self.master.add(Vec::new(), true)?;
                if !self.is_done() {
                    settings.explain_gap("the set has too many vertices to prove a dynamic plan; multi-static or affine routing may give a better one");
                }
                Ok(())
            }
            listed => self.sweep(&listed?),
        }
    }

    fn objective(&self) -> f64 {
        self.master.problem.value_of(&self.capacities)
    }

    fn is_done(&self) -> bool {
        self.master.settings.report(self.objective(), self.master.bound);
        robnet_core::gap(self.objective(), self.master.bound) <= self.gap || self.master.settings.stop.is_due()
    }

    fn offer(&mut self, capacities: IdVec<ResourceId, f64>, proof: impl FnOnce() -> Proof) {
        if self.master.problem.value_of(&capacities) < self.objective() {
            (self.capacities, self.proof) = (capacities, proof());
        }
    }

    fn hunt(&mut self, last_round: usize) -> Result<(), DesignError> {
        while self.round < last_round && self.master.is_rising() && !self.is_done() {
            self.round += 1;
            let found = hunt::worse_matrices(&self.master, self.round)?;
            if found.is_empty() || !self.master.add(found, false)? {
                break;
            }
        }
        Ok(())
    }

    fn sweep(&mut self, vertices: &Vertices) -> Result<(), DesignError> {
        // A sweep over many vertices costs more than many rounds of the cheap search.
        self.hunt(vertices.matrices.len() / 200)?;
        let mut sweep = Sweep::default();
        let deadline = self.master.settings.stop.clone();
        while !self.is_done() {
            let started = Instant::now();
            let swept = sweep.run(&self.master, &vertices.matrices)?;
            if let Some(capacities) = swept.capacities {
                // Checking this plan takes a whole sweep too, which the time limit must leave room for.
                if let Some(left) = deadline.remaining() {
                    self.master.settings.stop = deadline.clone().or_after(left.saturating_sub(started.elapsed()));
                }
                self.offer(capacities, || Proof::vertices(swept.paths, vertices.envelope.clone()));
            }
            if self.is_done() || !self.master.add(swept.worse, false)? {
                break;
            }
        }
        if self.master.settings.stop.is_due() && !deadline.is_due() {
            self.master
                .settings
                .explain_gap("the search ended before the time limit, to leave time for checking every vertex");
        }
        Ok(())
    }
}
