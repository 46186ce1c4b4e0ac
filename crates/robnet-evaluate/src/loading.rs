//! Worst-case loads of a routing, and of routings that differ from it in a few demands.

use std::borrow::Cow;
use std::sync::OnceLock;

use rayon::prelude::*;
use robnet_graph::{ArcId, DemandId, IdVec, Network, ResourceId};
use robnet_sets::{Budget, DesignError, Stated, spend};

pub(crate) mod tally;

/// A resource keeps this many leaders besides four for each unit of Γ, so that few states move them all.
const SPARE_LEADERS: usize = 32;

/// A load for each resource.
pub type Loads = IdVec<ResourceId, f64>;

/// A demand's share on each resource that it crosses, in the order of the resources.
pub type Footprint = Vec<(ResourceId, f64)>;

/// The footprint of these shares on arcs.
pub fn footprint(network: &Network, shares: impl IntoIterator<Item = (ArcId, f64)>) -> Footprint {
    let mut shares = shares.into_iter().map(|(arc, share)| (network.arcs()[arc].resource, share)).collect();
    sort_and_merge(&mut shares);
    shares
}

/// Puts `shares` in order, and adds up those of one resource.
pub(crate) fn sort_and_merge(shares: &mut Footprint) {
    shares.sort_unstable_by_key(|entry| entry.0);
    shares.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        if is_same {
            kept.1 += later.1;
        }
        is_same
    });
}

/// The demands' footprints, and the greatest load that the set makes of them on each resource.
#[derive(Clone, Debug)]
pub struct Loading<'a> {
    problem: &'a dyn Stated,
    /// The set's, unless a volume was changed.
    budget: Option<Cow<'a, Budget>>,
    footprints: IdVec<DemandId, Footprint>,
    /// The positions of the demands on each resource, with their shares.
    crossings: IdVec<ResourceId, Vec<(usize, f64)>>,
    loads: Loads,
    /// Under a budget.
    splits: IdVec<ResourceId, Split>,
    /// Under any other set, the most that each demand can be.
    peaks: Vec<OnceLock<f64>>,
}

/// A resource's load under a budget. A demand's *term* is its share times its rise.
#[derive(Clone, Debug, Default)]
struct Split {
    /// The load when no demand rises.
    least: f64,
    /// The positions of the demands with the largest terms, and those terms, the largest first.
    leaders: Vec<(usize, f64)>,
    /// Whether no other demand has a term.
    is_complete: bool,
}

impl Split {
    fn of(budget: &Budget, crossing: &[(usize, f64)]) -> Self {
        let least = crossing.iter().fold(0.0, |sum, &(index, share)| sum + share * budget.least[index]);
        if budget.gamma == 0.0 {
            return Self { least, leaders: Vec::new(), is_complete: true };
        }
        let terms = crossing.iter().map(|&(index, share)| (index, share * budget.rises[index]));
        let mut leaders: Vec<(usize, f64)> = terms.filter(|entry| entry.1 > 0.0).collect();
        let largest_first = |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1);
        let most = 4 * budget.gamma.ceil() as usize + SPARE_LEADERS;
        let is_complete = leaders.len() <= most;
        if !is_complete {
            leaders.select_nth_unstable_by(most, largest_first);
            leaders.truncate(most);
            leaders.shrink_to_fit();
        }
        leaders.sort_unstable_by(largest_first);
        Self { least, leaders, is_complete }
    }

    fn load(&self, gamma: f64) -> f64 {
        let mut terms: Vec<f64> = self.leaders.iter().take(gamma.ceil() as usize).map(|entry| entry.1).collect();
        self.least + spend(gamma, &mut terms)
    }
}

impl<'a> Loading<'a> {
    /// The loading of `footprints` over the set of `problem`.
    pub fn new(problem: &'a dyn Stated, footprints: IdVec<DemandId, Footprint>) -> Result<Self, DesignError> {
        let resources = problem.statement().network().resources();
        let mut counts = IdVec::<ResourceId, usize>::filled(resources.len(), 0);
        for &(resource, _) in footprints.iter().flatten() {
            counts[resource] += 1;
        }
        let mut crossings: IdVec<ResourceId, Vec<_>> = counts.into_iter().map(Vec::with_capacity).collect();
        for (id, footprint) in footprints.entries() {
            for &(resource, share) in footprint {
                crossings[resource].push((id.index(), share));
            }
        }
        let budget = problem.traffic().budget();
        let mut loading = Self {
            problem,
            budget: budget.map(Cow::Borrowed),
            peaks: vec![OnceLock::new(); if budget.is_some() { 0 } else { footprints.len() }],
            footprints,
            crossings,
            loads: Loads::filled(resources.len(), 0.0),
            splits: IdVec::filled(resources.len(), Split::default()),
        };
        loading.maximize(resources.ids().collect())?;
        Ok(loading)
    }

    /// Finds the loads of `resources` from their crossings.
    fn maximize(&mut self, resources: Vec<ResourceId>) -> Result<(), DesignError> {
        let greatest = |&resource: &ResourceId| match &self.budget {
            Some(budget) => {
                let split = Split::of(budget, &self.crossings[resource]);
                Ok((split.load(budget.gamma), split))
            }
            None => Ok((self.problem.traffic().greatest(&self.crossings[resource])?, Split::default())),
        };
        let found = resources.par_iter().map(greatest).collect::<Result<Vec<_>, DesignError>>()?;
        for (resource, (load, split)) in resources.into_iter().zip(found) {
            self.loads[resource] = load;
            self.splits[resource] = split;
        }
        Ok(())
    }

    /// The greatest load of each resource.
    pub fn loads(&self) -> &Loads {
        &self.loads
    }

    /// The footprint of `demand`.
    pub fn footprint(&self, demand: DemandId) -> &Footprint {
        &self.footprints[demand]
    }

    /// The demands that cross any of `resources`, in order.
    pub fn demands_on(&self, resources: impl IntoIterator<Item = ResourceId>) -> Vec<DemandId> {
        let mut demands: Vec<_> =
            resources.into_iter().flat_map(|id| &self.crossings[id]).map(|entry| DemandId::new(entry.0)).collect();
        // Each crossing is in order already, and a stable sort merges such runs quickly.
        demands.sort();
        demands.dedup();
        demands
    }

    /// The demands that cross `resource`.
    pub(crate) fn intact_demands_on(&self, resource: ResourceId) -> impl Iterator<Item = DemandId> {
        self.crossings[resource].iter().map(|entry| DemandId::new(entry.0))
    }

    /// The positions of the demands on `resource` with their shares, once some have `moved`. Those must be in order.
    pub fn crossing(&self, resource: ResourceId, moved: &[(DemandId, Footprint)]) -> Vec<(usize, f64)> {
        let stays = |entry: &&(usize, f64)| moved.binary_search_by_key(&entry.0, |moved| moved.0.index()).is_err();
        let comes = |(id, footprint): &(DemandId, Footprint)| {
            Some((id.index(), footprint.iter().find(|entry| entry.0 == resource)?.1))
        };
        self.crossings[resource].iter().filter(stays).copied().chain(moved.iter().filter_map(comes)).collect()
    }

    /// Moves some demands for good. They must be in order. Returns the resources on which a share has changed.
    pub(crate) fn replace(&mut self, moved: Vec<(DemandId, Footprint)>) -> Result<Vec<ResourceId>, DesignError> {
        let mut changed = Vec::new();
        for (id, new) in &moved {
            let old = &self.footprints[*id];
            changed.extend(old.iter().filter(|entry| !new.contains(entry)).map(|entry| entry.0));
            changed.extend(new.iter().filter(|entry| !old.contains(entry)).map(|entry| entry.0));
        }
        changed.sort_unstable();
        changed.dedup();
        let mut has_moved = vec![false; self.footprints.len()];
        for (id, _) in &moved {
            has_moved[id.index()] = true;
        }
        for &resource in &changed {
            self.crossings[resource].retain(|entry| !has_moved[entry.0]);
        }
        for (id, new) in moved {
            for &(resource, share) in new.iter().filter(|entry| changed.binary_search(&entry.0).is_ok()) {
                self.crossings[resource].push((id.index(), share));
            }
            self.footprints[id] = new;
        }
        for &resource in &changed {
            self.crossings[resource].sort_by_key(|entry| entry.0);
        }
        self.maximize(changed.clone())?;
        Ok(changed)
    }

    /// The budget, with any volumes that were changed.
    pub(crate) fn budget(&self) -> Option<&Budget> {
        self.budget.as_deref()
    }

    /// Under a budget, gives `demand` another least volume and rise.
    pub(crate) fn set_volume(&mut self, demand: DemandId, least: f64, rise: f64) -> Result<(), DesignError> {
        let budget = self.budget.as_mut().expect("only a budget has volumes to set").to_mut();
        budget.least[demand.index()] = least;
        budget.rises[demand.index()] = rise;
        self.maximize(self.footprints[demand].iter().map(|entry| entry.0).collect())
    }

    fn peak(&self, demand: DemandId) -> Result<f64, DesignError> {
        let known = &self.peaks[demand.index()];
        if let Some(&peak) = known.get() {
            return Ok(peak);
        }
        let peak = self.problem.traffic().peak(demand.index())?;
        Ok(*known.get_or_init(|| peak))
    }
}
