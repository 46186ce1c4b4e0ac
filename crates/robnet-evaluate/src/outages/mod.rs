//! The expected share of the traffic that is not served, between two proven bounds.

mod likeliest;

use std::collections::HashMap;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_model::{Component, Forwarded, Outages, State, Statement};
use robnet_sets::{DesignError, Stated};

use self::likeliest::Likeliest;
use crate::loading::Loads;
use crate::routed::Routed;
use crate::routers::Routers;

/// A link is overloaded once it is this full. Less is rounding.
const OVERLOADED: f64 = 1.0 + 1e-6;

/// A batch has this share of the states so far, between two sizes.
const BATCH_SHARE: usize = 32;
const BATCH_SIZES: [usize; 2] = [32, 1024];

/// The most states that are listed, which take about a gigabyte, and the most that are drawn.
const MOST_STATES: usize = 3_000_000;
const MOST_DRAWS: usize = 20_000;

/// Listing gets this share of the time, and drawing the rest.
const LISTING_SHARE: f64 = 0.75;

/// When to end the list of states.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// It ends once the bounds are within this share of the upper one.
    pub gap: f64,
    /// It also ends once they are within this share of the traffic.
    pub resolution: f64,
    /// Close bounds do not end it before it has so many states.
    pub least_states: usize,
    /// The first states are listed whenever it comes.
    pub stop: Stop,
    /// For drawing states, if the list ends too soon.
    pub seed: u64,
}

/// What is proven about the traffic that is not served.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enclosure {
    /// The listed states, the likeliest first. Each is the positions of the components that are down, in order.
    pub states: Vec<Vec<usize>>,
    /// What they do.
    pub outages: Outages,
    /// The expected share of the traffic that they lose. All states together lose at most `outages.unlisted` more.
    pub lost: f64,
    /// For each component, by how much that would fall if it never failed.
    pub blamed: Vec<f64>,
    /// If the list has ended before the bounds were close enough.
    pub sample: Option<Sample>,
}

/// An estimate from states that were drawn among the unlisted ones. It proves nothing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// How many were drawn.
    pub draws: usize,
    /// The expected share of the traffic that is not served, in all states together.
    pub estimate: f64,
    /// Its interval of 95% confidence.
    pub interval: [f64; 2],
}

struct Serving<'a> {
    problem: &'a Statement,
    components: &'a [Component],
    routed: Routed<'a, Routers<'a>>,
    /// The loads above which the resources are overloaded.
    ceilings: Loads,
    total: f64,
}

/// Encloses the expected share of the demands' values that is not served, while `components` fail independently.
///
/// A demand is served if it has a route, and no matrix of the set loads a link on its routes above its capacity. States
/// are listed by falling probability. What those lose is a lower bound, and all the others can lose no more than their
/// probability. The problem's own failures play no part, but its drain does.
pub fn enclose_outages(
    stated: &dyn Stated,
    routing: &Forwarded,
    components: &[Component],
    listing: &Listing,
) -> Result<Enclosure, DesignError> {
    let serving = Serving::new(stated, routing, components)?;
    let (mut likeliest, stop) = (Likeliest::new(components), listing.stop.share(LISTING_SHARE));
    let (mut listed, mut lost, mut unlisted) = (Vec::<(Vec<usize>, f64, f64)>::new(), 0.0, 1.0);
    let mut unserved = IdVec::filled(serving.problem.demands().len(), 0.0);
    let is_close = |lost: f64, unlisted: f64| unlisted <= listing.resolution.max(listing.gap * (lost + unlisted));
    loop {
        let size = (listed.len() / BATCH_SHARE).clamp(BATCH_SIZES[0], BATCH_SIZES[1]);
        let batch: Vec<_> = likeliest.by_ref().take(size).collect();
        let found = batch.par_iter().map(|entry| serving.unserved(&entry.0)).collect::<Result<Vec<_>, _>>()?;
        let has_more = batch.len() == size;
        for ((down, probability), demands) in batch.into_iter().zip(found) {
            for &id in &demands {
                unserved[id] += probability;
            }
            let share = serving.share_of(&demands);
            lost += probability * share;
            unlisted -= probability;
            listed.push((down, probability, share));
        }
        let is_last = !has_more || stop.is_due() || listed.len() >= MOST_STATES;
        // Subtracting loses digits, so it only tells when the sum is worth making.
        if is_last || (listed.len() >= listing.least_states && is_close(lost, unlisted - 1e-13)) {
            unlisted = likeliest.unlisted();
            if is_last || is_close(lost, unlisted) {
                break;
            }
        }
    }
    let sample = if is_close(lost, unlisted) { None } else { serving.sample(&likeliest, [lost, unlisted], listing)? };
    let blamed = blame(components.len(), &listed);
    let states = listed.into_iter().map(|entry| entry.0).collect();
    Ok(Enclosure { states, outages: Outages::new(unserved, unlisted), lost, blamed, sample })
}

/// Each listed state's loss beyond that of the same state with one component up, for that component.
fn blame(components: usize, listed: &[(Vec<usize>, f64, f64)]) -> Vec<f64> {
    let shares: HashMap<&[usize], f64> = listed.iter().map(|(down, _, share)| (&down[..], *share)).collect();
    let mut blamed = vec![0.0; components];
    for (down, probability, share) in listed {
        for (position, &component) in down.iter().enumerate() {
            let others = [&down[..position], &down[position + 1..]].concat();
            blamed[component] += probability * (share - shares.get(&others[..]).unwrap_or(&0.0));
        }
    }
    blamed
}

impl<'a> Serving<'a> {
    fn new(stated: &'a dyn Stated, routing: &Forwarded, components: &'a [Component]) -> Result<Self, DesignError> {
        let (problem, network) = (stated.statement(), stated.statement().network());
        for Component { state, availability, .. } in components {
            let are_known = state.links.iter().all(|&link| network.links().get(link).is_some());
            if !are_known || !(0.0..=1.0).contains(availability) {
                let reason = "it needs known links, and an availability from 0 to 1";
                return Err(DesignError::Mismatch { place: state.name.clone(), reason });
            }
        }
        let total: f64 = problem.demands().iter().map(|demand| demand.value).sum();
        if total == 0.0 {
            let reason = "every demand's value is 0, so there is no share of the traffic to tell";
            return Err(DesignError::Mismatch { place: "the demands".into(), reason });
        }
        let ceiling = |id| OVERLOADED * network.link_of_resource(id).capacity.unwrap_or(0.0);
        let routed = Routed::new(stated, Routers::of(problem, routing)?, None)?;
        Ok(Self { problem, components, routed, ceilings: network.resources().ids().map(ceiling).collect(), total })
    }

    fn share_of(&self, demands: &[DemandId]) -> f64 {
        demands.iter().fold(0.0, |sum, &id| sum + self.problem.demands()[id].value) / self.total
    }

    /// The demands that are not served while the components at these positions are `down`, in order.
    fn unserved(&self, down: &[usize]) -> Result<Vec<DemandId>, DesignError> {
        let links = down.iter().flat_map(|&position| &self.components[position].state.links);
        let state = State::exactly("", links.copied().filter(|&link| !self.problem.failures.drains(link)));
        let mut is_lost: IdVec<DemandId, bool> = self.routed.trips.iter().map(|trip| trip.is_cut_off).collect();
        let (mut has_moved, mut crossed) = (IdVec::filled(is_lost.len(), false), Vec::<(DemandId, ResourceId)>::new());
        let may_overload = |resource, ceiling| ceiling > self.ceilings[resource];
        let peaks = self.routed.peaks_and_shares(&state, may_overload, |id, trip, shares| {
            has_moved[id] = true;
            is_lost[id] = trip.is_cut_off;
            crossed.extend(shares.iter().map(|entry| (id, entry.0)));
        })?;
        let mut loads = self.routed.loading.loads().clone();
        for peak in peaks {
            loads[peak.resource] = peak.load;
        }
        for (id, resource) in crossed {
            is_lost[id] |= may_overload(resource, loads[resource]);
        }
        for resource in loads.ids().filter(|&resource| may_overload(resource, loads[resource])) {
            for id in self.routed.loading.intact_demands_on(resource) {
                is_lost[id] |= !has_moved[id];
            }
        }
        Ok(is_lost.ids().filter(|&id| is_lost[id]).collect())
    }

    /// The interval is the normal one, widened by what losses too rare to have been drawn could add.
    fn sample(
        &self,
        likeliest: &Likeliest,
        [lost, unlisted]: [f64; 2],
        listing: &Listing,
    ) -> Result<Option<Sample>, DesignError> {
        let drawn = likeliest.draw(MOST_DRAWS, &mut SmallRng::seed_from_u64(listing.seed));
        let mut shares = Vec::<f64>::new();
        for batch in drawn.chunks(4 * BATCH_SIZES[0]) {
            let found = batch.par_iter().map(|down| Ok(self.share_of(&self.unserved(down)?)));
            shares.extend(found.collect::<Result<Vec<f64>, DesignError>>()?);
            if listing.stop.is_due() {
                break;
            }
        }
        let count = shares.len() as f64;
        let mean = shares.iter().sum::<f64>() / count;
        let variance = shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let margin = 1.96 * (variance / count).sqrt() + 3.0 / count;
        let in_all = |share: f64| lost + unlisted * share.clamp(0.0, 1.0);
        let interval = [in_all(mean - margin), in_all(mean + margin)];
        Ok((!shares.is_empty()).then(|| Sample { draws: shares.len(), estimate: in_all(mean), interval }))
    }
}
