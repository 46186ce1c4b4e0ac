//! The intact network under a routing, and what one state after another changes.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_model::State;
use robnet_sets::{DesignError, Stated};

use crate::follower::{Follower, Trip};
use crate::loading::tally::{Peak, Tally};
use crate::loading::{Footprint, Loading};

/// A thread follows at least this many demands of the intact network at once.
const DEMANDS_PER_TASK: usize = 2_000;

/// States are taken in batches, which double from the first size to the second. A batch can skip the loads that are
/// below those of earlier batches, and which those are does not depend on the threads.
const BATCH_SIZES: [usize; 2] = [8, 256];

/// `items` in those batches.
pub(crate) fn batches<T>(mut items: &[T]) -> impl Iterator<Item = &[T]> {
    let mut size = BATCH_SIZES[0];
    std::iter::from_fn(move || {
        let (batch, rest) = items.split_at(size.min(items.len()));
        items = rest;
        size = BATCH_SIZES[1].min(2 * size);
        (!batch.is_empty()).then_some(batch)
    })
}

/// Things that are dear to make, so that each thread takes one and brings it back.
struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
    fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn with<R>(&self, make: impl FnOnce() -> T, work: impl FnOnce(&mut T) -> R) -> R {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut item = spare.unwrap_or_else(make);
        let result = work(&mut item);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(item);
        result
    }
}

/// A routing's footprints, loads and trips in the intact network.
pub(crate) struct Routed<'a, F> {
    problem: &'a dyn Stated,
    /// It stays in the intact network.
    follower: F,
    /// The others have no footprint.
    is_counted: IdVec<DemandId, bool>,
    /// Each demand's position when they are sorted by their sinks, which is the quickest order to follow them in.
    ranks: IdVec<DemandId, u32>,
    pub loading: Loading<'a>,
    pub trips: IdVec<DemandId, Trip>,
    followers: Pool<F>,
    tallies: Pool<Tally>,
}

impl<'a, F: Follower + Clone + Sync> Routed<'a, F> {
    /// Follows the demands that are `counted`, or else all.
    pub fn new(problem: &'a dyn Stated, follower: F, counted: Option<&[DemandId]>) -> Result<Self, DesignError> {
        let demands = problem.statement().demands();
        let mut is_counted = IdVec::filled(demands.len(), counted.is_none());
        for &id in counted.unwrap_or_default() {
            is_counted[id] = true;
        }
        let mut by_sink: Vec<DemandId> = demands.ids().filter(|&id| is_counted[id]).collect();
        by_sink.sort_by_cached_key(|&id| demands[id].to);
        let followers = Pool::new();
        let mut ranks = IdVec::filled(demands.len(), 0);
        let mut footprints = IdVec::filled(demands.len(), Footprint::new());
        let mut trips = IdVec::filled(demands.len(), Trip::default());
        for (rank, (id, footprint, trip)) in (0..).zip(follow_all(&follower, &followers, &by_sink)) {
            ranks[id] = rank;
            footprints[id] = footprint;
            trips[id] = trip;
        }
        let loading = Loading::new(problem, footprints)?;
        Ok(Self { problem, follower, is_counted, ranks, loading, trips, followers, tallies: Pool::new() })
    }

    pub fn follower(&self) -> &F {
        &self.follower
    }

    pub fn is_counted(&self, demand: DemandId) -> bool {
        self.is_counted[demand]
    }

    /// The follower, to be changed for good. [`Self::follow_again`] must come next.
    pub fn follower_mut(&mut self) -> &mut F {
        self.followers = Pool::new();
        &mut self.follower
    }

    /// Follows `demands` through the intact network again. Returns the resources on which a share has changed.
    pub fn follow_again(&mut self, mut demands: Vec<DemandId>) -> Result<Vec<ResourceId>, DesignError> {
        demands.sort_unstable_by_key(|&id| self.ranks[id]);
        let mut moved = Vec::new();
        for (id, footprint, trip) in follow_all(&self.follower, &self.followers, &demands) {
            self.trips[id] = trip;
            moved.push((id, footprint));
        }
        moved.sort_unstable_by_key(|entry| entry.0);
        self.loading.replace(moved)
    }

    /// The resources of the links that `state` takes down.
    pub fn resources_down(&self, state: &State) -> impl Iterator<Item = ResourceId> {
        let network = self.problem.statement().network();
        state.links.iter().flat_map(|&link| network.arcs_of(link)).map(|&arc| network.arcs()[arc].resource)
    }

    /// Gives `work` a follower in `state`, and the demands that the state moves.
    fn in_state<R>(&self, state: &State, work: impl FnOnce(&mut F, Vec<DemandId>) -> R) -> R {
        let mut moving = self.loading.demands_on(self.resources_down(state));
        let prepared = |follower: &mut F| {
            follower.enter(state, &mut moving);
            moving.retain(|&id| self.is_counted[id] && !self.trips[id].is_cut_off);
            moving.sort_by_cached_key(|&id| self.ranks[id]);
            moving.dedup();
            work(follower, moving)
        };
        self.followers.with(|| self.follower.clone(), prepared)
    }

    /// The demands that `state` moves, in order, with their new footprints.
    pub fn moved(&self, state: &State) -> Vec<(DemandId, Footprint)> {
        let mut moved: Vec<_> = self
            .in_state(state, |follower, moving| moving.into_iter().map(|id| (id, followed(follower, id).0)).collect());
        moved.sort_unstable_by_key(|entry| entry.0);
        moved
    }

    /// The loads that `state` may change. `see` is told the trip of each demand that it moves.
    pub fn peaks(
        &self,
        state: &State,
        is_of_interest: impl Fn(ResourceId, f64) -> bool,
        mut see: impl FnMut(DemandId, Trip),
    ) -> Result<Vec<Peak>, DesignError> {
        self.peaks_and_shares(state, is_of_interest, |id, trip, _| see(id, trip))
    }

    /// The same, where `see` is also told the demand's new shares, in any order.
    pub fn peaks_and_shares(
        &self,
        state: &State,
        is_of_interest: impl Fn(ResourceId, f64) -> bool,
        mut see: impl FnMut(DemandId, Trip, &Footprint),
    ) -> Result<Vec<Peak>, DesignError> {
        let tallied = |tally: &mut Tally| {
            self.in_state(state, |follower, moving| {
                tally.start(moving.iter().copied());
                let mut shares = Footprint::new();
                for id in moving {
                    see(id, follower.follow(id, &mut shares), &shares);
                    tally.record_move(&self.loading, id, &shares)?;
                }
                Ok::<_, DesignError>(())
            })?;
            tally.finish(&self.loading, is_of_interest)
        };
        self.tallies.with(|| Tally::new(&self.loading), tallied)
    }
}

fn followed(follower: &mut impl Follower, demand: DemandId) -> (Footprint, Trip) {
    let mut shares = Footprint::with_capacity(64);
    let trip = follower.follow(demand, &mut shares);
    shares.sort_unstable_by_key(|entry| entry.0);
    // A copy has no room to spare.
    (shares.clone(), trip)
}

/// Follows `demands` through the intact network.
fn follow_all<F: Follower + Clone + Sync>(
    intact: &F,
    followers: &Pool<F>,
    demands: &[DemandId],
) -> Vec<(DemandId, Footprint, Trip)> {
    let follow_some = |some: &[DemandId]| {
        let follow = |follower: &mut F| {
            follower.enter(&State::exactly("", []), &mut Vec::new());
            let one = |&id: &DemandId| {
                let (footprint, trip) = followed(follower, id);
                (id, footprint, trip)
            };
            some.iter().map(one).collect::<Vec<_>>()
        };
        followers.with(|| intact.clone(), follow)
    };
    demands.par_chunks(DEMANDS_PER_TASK).flat_map_iter(follow_some).collect()
}
