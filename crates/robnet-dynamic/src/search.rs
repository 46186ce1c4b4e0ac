//! The order of the search: hunt while that pays, then sweep if the vertices can be listed.

use robnet_design::{
    DesignError, DynamicRouting, OPTIMALITY_GAP, Outcome, Plan, Problem, Proof, Routing, Settings, Uncertainty,
    Vertices,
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
}

/// `start` is the best static plan.
pub(crate) fn solve(problem: &Problem, start: &Plan, settings: &Settings) -> Result<Outcome, DesignError> {
    let Routing::Static(routing) = &start.routing else { unreachable!("static routing makes static plans") };
    let (capacities, proof) = (start.capacities.clone(), Proof::Routing(Box::new(start.routing.clone())));
    let mut search = Search { master: Master::new(problem, routing, settings)?, capacities, proof, round: 0 };
    if *problem.uncertainty() == Uncertainty::Routable && !problem.demands().iter().any(|demand| demand.is_restricted())
    {
        let installed = |resource| problem.network().link_of_resource(resource).capacity.unwrap_or(0.0);
        search.offer(start.capacities.ids().map(installed).collect(), || Proof::Installed);
    }
    search.hunt(FIRST_ROUNDS)?;
    if !search.is_done() {
        match problem.vertices(settings) {
            Err(DesignError::Set(PolytopeError::TooManyVertices { .. })) => {
                search.hunt(if settings.stop.remaining().is_some() { usize::MAX } else { UNPROVEN_ROUNDS })?;
                search.master.add(Vec::new(), true)?;
            }
            listed => search.sweep(&listed?)?,
        }
    }
    let (objective, bound) = (search.objective(), search.master.bound);
    let routing = Routing::Dynamic(DynamicRouting::new(search.master.deciding_matrices(), search.proof));
    Ok(Outcome::of(Plan::new(search.capacities, routing, objective), bound))
}

impl Search<'_> {
    fn objective(&self) -> f64 {
        self.master.problem.value_of(&self.capacities)
    }

    fn is_done(&self) -> bool {
        self.master.settings.report(self.objective(), self.master.bound);
        self.objective() - self.master.bound <= TARGET_GAP * self.objective() || self.master.settings.stop.is_due()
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
        while !self.is_done() {
            let swept = sweep.run(&self.master, &vertices.matrices)?;
            if let Some(capacities) = swept.capacities {
                self.offer(capacities, || Proof::vertices(swept.paths, vertices.envelope.clone()));
            }
            if self.is_done() || !self.master.add(swept.worse, false)? {
                break;
            }
        }
        Ok(())
    }
}
