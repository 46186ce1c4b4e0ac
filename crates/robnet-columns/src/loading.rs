//! Worst-case loads of a routing, and of routings that differ from it in a few demands.

use rayon::prelude::*;
use robnet_design::{DesignError, Problem, Uncertainty};
use robnet_graph::{ArcId, DemandId, IdVec, Network, ResourceId};

/// A load for each resource.
pub type Loads = IdVec<ResourceId, f64>;

/// A demand's share on each resource that it crosses, in the order of the resources.
pub type Footprint = Vec<(ResourceId, f64)>;

/// The footprint of these shares on arcs.
pub fn footprint(network: &Network, shares: impl IntoIterator<Item = (ArcId, f64)>) -> Footprint {
    let mut shares: Footprint = shares.into_iter().map(|(arc, share)| (network.arcs()[arc].resource, share)).collect();
    shares.sort_unstable_by_key(|entry| entry.0);
    shares.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum())).collect()
}

/// The demands' footprints, and the greatest load that the set makes of them on each resource.
#[derive(Clone, Debug)]
pub struct Loading<'a> {
    problem: &'a Problem,
    footprints: IdVec<DemandId, Footprint>,
    /// The positions of the demands on each resource, with their shares.
    crossings: IdVec<ResourceId, Vec<(usize, f64)>>,
    loads: Loads,
}

impl<'a> Loading<'a> {
    /// The loading of `footprints` over the set of `problem`.
    pub fn new(problem: &'a Problem, footprints: IdVec<DemandId, Footprint>) -> Result<Self, DesignError> {
        let mut crossings = IdVec::<ResourceId, Vec<_>>::filled(problem.network().resources().len(), Vec::new());
        for (id, footprint) in footprints.entries() {
            footprint.iter().for_each(|&(resource, share)| crossings[resource].push((id.index(), share)));
        }
        let loads = crossings.as_slice().par_iter().map(|crossing| problem.greatest(problem.set(), crossing));
        Ok(Self { problem, loads: loads.collect::<Result<Vec<_>, _>>()?.into(), footprints, crossings })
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
        demands.sort_unstable();
        demands.dedup();
        demands
    }

    /// The positions of the demands on `resource` with their shares, once some have `moved`. Those must be in order.
    pub fn crossing(&self, resource: ResourceId, moved: &[(DemandId, Footprint)]) -> Vec<(usize, f64)> {
        let stays = |entry: &&(usize, f64)| moved.binary_search_by_key(&entry.0, |moved| moved.0.index()).is_err();
        let comes = |(id, footprint): &(DemandId, Footprint)| {
            Some((id.index(), footprint.iter().find(|entry| entry.0 == resource)?.1))
        };
        self.crossings[resource].iter().filter(stays).copied().chain(moved.iter().filter_map(comes)).collect()
    }

    /// The loads once some demands have `moved` to other footprints.
    pub fn after(&self, moved: &[(DemandId, Footprint)]) -> Result<Loads, DesignError> {
        let (mut loads, demands) = (self.loads.clone(), self.problem.demands());
        if *self.problem.uncertainty() == Uncertainty::Nominal {
            for (id, footprint) in moved {
                self.footprints[*id]
                    .iter()
                    .for_each(|&(resource, share)| loads[resource] -= share * demands[*id].value);
                footprint.iter().for_each(|&(resource, share)| loads[resource] += share * demands[*id].value);
            }
            return Ok(loads.into_iter().map(|load| load.max(0.0)).collect());
        }
        let mut arrivals = IdVec::<ResourceId, Vec<(usize, f64)>>::filled(loads.len(), Vec::new());
        let (mut has_moved, mut differs) = (vec![false; demands.len()], IdVec::filled(loads.len(), false));
        for (id, new) in moved {
            let old = &self.footprints[*id];
            has_moved[id.index()] = true;
            new.iter().for_each(|&(resource, share)| arrivals[resource].push((id.index(), share)));
            let changed =
                old.iter().filter(|entry| !new.contains(entry)).chain(new.iter().filter(|entry| !old.contains(entry)));
            changed.for_each(|entry| differs[entry.0] = true);
        }
        for (resource, mut crossing) in loads.ids().zip(arrivals).filter(|entry| differs[entry.0]) {
            crossing.extend(self.crossings[resource].iter().filter(|entry| !has_moved[entry.0]));
            loads[resource] = self.problem.greatest(self.problem.set(), &crossing)?;
        }
        Ok(loads)
    }
}
