//! The worst loads over a set of counters, from a routing's evidence and without any LP.
//!
//! A dual proves a ceiling on one load in one state. Without one, a load is at most its intact ceiling and what it gains.
//! The gains are bounded by the demands' own limits, and by the intact ceilings of the failed links that they crossed.

use std::collections::HashMap;

use rayon::prelude::*;
use robnet_graph::{DemandId, IdVec, LinkId, ResourceId};
use robnet_model::{Bracket, Routing, Statement, Traffic, Uncertainty};

use crate::counters::Rows;
use crate::error::CheckError;
use crate::fault::Fault;
use crate::intact::{Differences, Intact, Loads, Moves};
use crate::load::Load;

/// Multipliers, by the positions of their counters.
type Dual = [(usize, f64)];

pub(crate) struct Brackets<'a> {
    problem: &'a Statement,
    pub rows: Rows,
    all: &'a [Bracket],
    duals: HashMap<(&'a [LinkId], ResourceId), &'a Dual>,
}

impl<'a> Brackets<'a> {
    /// `None` unless the set is one of counters, and `routing` has evidence.
    pub fn of(problem: &'a Statement, routing: &'a Routing) -> Result<Option<Self>, CheckError> {
        let (Uncertainty::Counters(counters), Routing::Forwarded(routing)) = (problem.uncertainty(), routing) else {
            return Ok(None);
        };
        let Some(all) = &routing.brackets else { return Ok(None) };
        let duals = all.iter().map(|bracket| ((&bracket.down[..], bracket.resource), &bracket.dual[..])).collect();
        Ok(Some(Self { problem, rows: Rows::of(problem, counters)?, all, duals }))
    }

    /// The ceilings in the `intact` network.
    pub fn intact(&self, intact: &Intact) -> Loads {
        let ceiling = |resource| {
            let dual = self.duals.get(&(&[][..], resource)).copied().unwrap_or_default();
            self.rows.ceiling(&intact.load(resource, &Differences::default()), dual)
        };
        Vec::from_iter(intact.worst.ids()).into_par_iter().map(ceiling).collect::<Vec<_>>().into()
    }

    /// The ceilings while the links `down` are. Those of `intact` must be the ones that [`Self::intact`] gives.
    pub fn after(&self, intact: &Intact, down: &[LinkId], moves: &Moves) -> Loads {
        let network = self.problem.network();
        let mut failed: Vec<ResourceId> =
            down.iter().flat_map(|&link| network.arcs_of(link)).map(|&arc| network.arcs()[arc].resource).collect();
        failed.dedup();
        let mut crossed = HashMap::<DemandId, Vec<(usize, f64)>>::new();
        for (position, &resource) in failed.iter().enumerate() {
            for &(id, _) in &moves.differences[resource].shares {
                crossed.entry(id).or_default().push((position, intact.share(id, resource)));
            }
        }
        let ceiling = |(resource, differences): (ResourceId, &Differences)| {
            let (mut by_limits, mut of_others, mut ratios) = (0.0, 0.0, vec![0.0f64; failed.len()]);
            for &(id, share) in &differences.shares {
                let gain = (share - intact.share(id, resource)).max(0.0);
                by_limits += gain * self.rows.bounds[id][1];
                let Some(own) = crossed.get(&id) else {
                    of_others += gain * self.rows.bounds[id][1];
                    continue;
                };
                let on_failed: f64 = own.iter().map(|entry| entry.1).sum();
                for &(position, _) in own {
                    ratios[position] = ratios[position].max(gain / on_failed);
                }
            }
            let by_failed: f64 = ratios.iter().zip(&failed).map(|(ratio, &failed)| ratio * intact.worst[failed]).sum();
            let rough = intact.worst[resource] + f64::min(by_limits, of_others + by_failed);
            match self.duals.get(&(down, resource)) {
                _ if failed.contains(&resource) => 0.0,
                Some(dual) => rough.min(self.rows.ceiling(&intact.load(resource, differences), dual)),
                None => rough,
            }
        };
        moves.differences.entries().map(ceiling).collect()
    }

    pub fn estimate(&self) -> Traffic {
        self.problem.demands().iter().map(|demand| demand.value).collect()
    }

    /// The entries that have a matrix, with that matrix, unless one is not in the set.
    pub fn matrices(&self) -> Result<Vec<(&'a Bracket, Traffic)>, Fault> {
        let with_matrix = |bracket: &'a Bracket| Some((bracket, bracket.matrix.as_ref()?));
        let checked = |(bracket, volumes): (&'a Bracket, &Vec<(DemandId, f64)>)| {
            let mut matrix = IdVec::filled(self.problem.demands().len(), 0.0);
            for &(id, volume) in volumes.iter().filter(|entry| self.problem.demands().get(entry.0).is_some()) {
                matrix[id] = volume;
            }
            let is_sound =
                self.problem.network().resources().get(bracket.resource).is_some() && self.rows.contain(&matrix);
            is_sound
                .then_some((bracket, matrix))
                .ok_or(Fault::Certificate { reason: "one of its matrices misses a counter".into() })
        };
        self.all.par_iter().filter_map(with_matrix).map(checked).collect()
    }

    /// Of the estimate and the `matrices` for `resource`, the one under which `load` is greatest.
    pub fn heaviest(&self, matrices: &[(&Bracket, Traffic)], resource: ResourceId, load: &Load) -> Traffic {
        let own = matrices.iter().filter(|entry| entry.0.resource == resource).map(|entry| entry.1.clone());
        let heavier = |best: Traffic, other: Traffic| if load.at(&other) > load.at(&best) { other } else { best };
        own.fold(self.estimate(), heavier)
    }
}
