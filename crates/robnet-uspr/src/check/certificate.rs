//! A lower bound from its evidence, by shortest paths alone.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{ArcId, Demand, DemandId, IdVec, NodeId, ResourceId};

use super::forward::{distances_to, is_late};
use crate::Problem;

/// Evidence that no valid weights have less than some congestion. [`proven_bound`] tells which.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// One length per resource, or none at all.
    pub lengths: IdVec<ResourceId, f64>,
    /// A demand that is too large for the widest path it can take.
    pub demand: Option<DemandId>,
}

impl Certificate {
    /// The certificate with these parts.
    pub fn new(lengths: IdVec<ResourceId, f64>, demand: Option<DemandId>) -> Self {
        Self { lengths, demand }
    }
}

/// The congestion below which `certificate` rules out all weights: the greater of two bounds.
///
/// - Under any lengths, the loads times the lengths sum to at least the volumes times their distances, and to at most
///   the congestion times the sum of capacities times lengths. A fixed path counts with its own length.
/// - All demands between two nodes take one path. So the named demand and its like fill the narrowest link of the
///   widest path that meets their delay limits.
///
/// Evidence that is malformed, such as a negative length, proves 0.
pub fn proven_bound(problem: &Problem, certificate: &Certificate) -> f64 {
    let named = certificate.demand.and_then(|id| problem.demands().get(id));
    let bounds = [by_lengths(problem, &certificate.lengths), named.and_then(|demand| by_widest_path(problem, demand))];
    bounds.into_iter().flatten().filter(|bound| bound.is_finite()).fold(0.0, f64::max)
}

fn capacity(problem: &Problem, arc: ArcId) -> f64 {
    problem.network().link_of(arc).capacity.unwrap_or(0.0)
}

fn by_lengths(problem: &Problem, lengths: &IdVec<ResourceId, f64>) -> Option<f64> {
    let (network, demands) = (problem.network(), problem.demands());
    if lengths.len() != network.resources().len() || !lengths.iter().all(|length| (0.0..f64::INFINITY).contains(length))
    {
        return None;
    }
    let room: f64 =
        network.resources().iter().zip(lengths).map(|(arcs, length)| capacity(problem, arcs[0]) * length).sum();
    // Below the normal numbers, products are rounded too coarsely to prove anything.
    if !room.is_normal() {
        return None;
    }
    let length = |arc: ArcId| (capacity(problem, arc) > 0.0).then(|| lengths[network.arcs()[arc].resource]);
    let fixed: BTreeMap<_, _> =
        demands.iter().filter_map(|demand| Some(((demand.from, demand.to), Problem::fixed_path(demand)?))).collect();
    let mut by_sink = BTreeMap::<NodeId, Vec<&Demand>>::new();
    demands.iter().for_each(|demand| by_sink.entry(demand.to).or_default().push(demand));
    let carried = |(&sink, demands): (&NodeId, &Vec<&Demand>)| {
        let distances = distances_to(network, sink, |arc, rest: f64| Some(rest + length(arc)?));
        let distance =
            |from: NodeId| fixed.get(&(from, sink)).map_or(distances[from], |path| path.length(length)).unwrap_or(0.0);
        demands.iter().map(|demand| demand.value * distance(demand.from)).sum::<f64>()
    };
    let totals: Vec<f64> = by_sink.par_iter().map(carried).collect();
    Some(totals.iter().sum::<f64>() / room)
}

fn by_widest_path(problem: &Problem, named: &Demand) -> Option<f64> {
    let network = problem.network();
    if named.from == named.to {
        return None;
    }
    let alike = || problem.demands().iter().filter(|demand| (demand.from, demand.to) == (named.from, named.to));
    let limit = alike().filter_map(|demand| demand.max_delay).fold(f64::INFINITY, f64::min);
    let is_passable = |&width: &f64| {
        let delay = |arc| (capacity(problem, arc) >= width).then(|| network.link_of(arc).delay.unwrap_or(0.0));
        let least = distances_to(network, named.to, |arc, rest: f64| Some(rest + delay(arc)?))[named.from];
        least.is_some_and(|least| !is_late(least, limit))
    };
    let mut widths: Vec<f64> = network.arcs().ids().map(|arc| capacity(problem, arc)).collect();
    widths.sort_by(f64::total_cmp);
    let widest = widths[..widths.partition_point(is_passable)].last()?;
    Some(alike().map(|demand| demand.value).sum::<f64>() / widest)
}
