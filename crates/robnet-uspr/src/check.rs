//! The checker. It reads the problem's data and the weights, and shares no algorithm with the solvers.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{ArcId, DemandId, IdVec, LinkMode, Network, NodeId, Path, ResourceId};
use thiserror::Error;

use crate::{Problem, Weights};

/// One thing that is wrong with some weights.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Fault {
    #[error("there is not one weight per arc")]
    Shape,
    #[error("link {link:?} has the weight {weight}, which is not from 1 to 65535")]
    Range { link: String, weight: u32 },
    #[error("link {link:?} has no reverse of the same weight")]
    Asymmetric { link: String },
    #[error("{changed} weights differ from today's, but at most {most} may")]
    Changes { changed: usize, most: usize },
    #[error("demand {demand:?} has no route")]
    NoRoute { demand: String },
    #[error("demand {demand:?} has several shortest paths")]
    Tie { demand: String },
    #[error("demand {demand:?} has the delay {delay}, but its limit is {limit}")]
    Late { demand: String, delay: f64, limit: f64 },
    #[error("demand {demand:?} leaves its fixed path")]
    Moved { demand: String },
    #[error("link {link:?} carries traffic, but has no capacity")]
    Blocked { link: String },
}

/// What routers do with some weights.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// Everything that is wrong.
    pub faults: Vec<Fault>,
    /// Each demand's shortest path, if it has exactly one.
    pub paths: IdVec<DemandId, Option<Path>>,
    /// The demands that have several.
    pub tied: Vec<DemandId>,
    /// Each resource's load. Where next hops tie, a router splits its traffic evenly between them.
    pub loads: IdVec<ResourceId, f64>,
    /// The greatest ratio of load to capacity.
    pub congestion: f64,
    /// How many weights differ from those in the instance, if it has any.
    pub changed: Option<usize>,
}

impl Report {
    /// Whether the weights are valid.
    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }
}

/// Checks `weights`: whole numbers from 1 to 65535, a unique shortest path per demand, the delay limits,
/// the fixed paths, and the rules on symmetry and changes. Distances are exact integers, and parallel
/// links count as different paths. It does not judge optimality.
pub fn check(problem: &Problem, weights: &Weights) -> Report {
    let (network, demands) = (problem.network(), problem.demands());
    let mut report = Report { congestion: f64::NAN, ..Report::default() };
    if weights.len() != network.arcs().len() {
        return Report { faults: vec![Fault::Shape], ..report };
    }
    let name = |arc: ArcId| network.link_of(arc).name.clone();
    let outside = weights.entries().filter(|(_, weight)| !(1..=65_535).contains(*weight));
    report.faults.extend(outside.map(|(arc, &weight)| Fault::Range { link: name(arc), weight }));
    if !report.passed() {
        return report;
    }
    if problem.is_symmetric() {
        report.faults.extend(asymmetric(network, weights).map(|arc| Fault::Asymmetric { link: name(arc) }));
    }
    let differs = |(id, arc): (ArcId, &robnet_graph::LinkArc)| {
        let link = &network.links()[arc.link];
        let backwards = link.mode != LinkMode::Directed && arc.from != link.from;
        Some(usize::from(weights[id] != if backwards { link.reverse_weight.or(link.weight)? } else { link.weight? }))
    };
    report.changed = network.arcs().entries().map(differs).sum();
    let excess = report.changed.zip(problem.max_changes()).filter(|(changed, most)| changed > most);
    report.faults.extend(excess.map(|(changed, most)| Fault::Changes { changed, most }));

    let mut by_sink = BTreeMap::<NodeId, Vec<DemandId>>::new();
    demands.entries().for_each(|(id, demand)| by_sink.entry(demand.to).or_default().push(id));
    let next_hops: BTreeMap<NodeId, _> =
        by_sink.par_iter().map(|(&sink, _)| (sink, next_hops(network, weights, sink))).collect();
    report.loads = IdVec::filled(network.resources().len(), 0.0);
    for (sink, ids) in by_sink {
        let mut passing = IdVec::<NodeId, f64>::filled(network.nodes().len(), 0.0);
        ids.iter().for_each(|&id| passing[demands[id].from] += demands[id].value);
        let (farthest_first, hops) = &next_hops[&sink];
        for (&node, &arc) in farthest_first.iter().flat_map(|node| hops[*node].iter().map(move |arc| (node, arc))) {
            let amount = passing[node] / hops[node].len() as f64;
            passing[network.arcs()[arc].to] += amount;
            report.loads[network.arcs()[arc].resource] += amount;
        }
    }
    for (id, demand) in demands.entries() {
        let hops = &next_hops[&demand.to].1;
        let (mut node, mut arcs) = (demand.from, Vec::new());
        while let [arc] = hops[node][..] {
            arcs.push(arc);
            node = network.arcs()[arc].to;
        }
        let delay: f64 = arcs.iter().filter_map(|&arc| network.link_of(arc).delay).sum();
        let (path, name) = (Path::new(arcs), || demand.name.clone());
        if hops[node].len() > 1 {
            report.tied.push(id);
            report.faults.push(Fault::Tie { demand: name() });
        } else if node != demand.to {
            report.faults.push(Fault::NoRoute { demand: name() });
        } else if let Some(limit) = demand.max_delay.filter(|limit| delay > limit * (1.0 + 2e-9)) {
            report.faults.push(Fault::Late { demand: name(), delay, limit });
        } else if matches!(demand.paths.as_deref(), Some([fixed]) if *fixed != path) {
            report.faults.push(Fault::Moved { demand: name() });
        }
        report.paths.push((node == demand.to).then_some(path));
    }
    report.congestion = 0.0;
    for (arcs, &load) in network.resources().iter().zip(&report.loads).filter(|(_, load)| **load > 0.0) {
        let capacity = network.link_of(arcs[0]).capacity.unwrap_or(0.0);
        report.congestion = report.congestion.max(load / capacity);
        report.faults.extend((capacity == 0.0).then(|| Fault::Blocked { link: name(arcs[0]) }));
    }
    report
}

/// The arcs whose weight differs from that of the other direction: of the same link, or of the directed
/// link that is listed in the same place among those that run the other way.
fn asymmetric<'a>(network: &'a Network, weights: &'a Weights) -> impl Iterator<Item = ArcId> + 'a {
    let mut lanes = BTreeMap::<_, Vec<ArcId>>::new();
    for (id, arc) in network.arcs().entries() {
        let own = (network.links()[arc.link].mode != LinkMode::Directed).then_some(arc.link);
        lanes.entry((arc.from, arc.to, own)).or_default().push(id);
    }
    let forwards = lanes.iter().filter(|((from, to, _), _)| from < to);
    let opposed = forwards
        .flat_map(|(&(from, to, own), arcs)| arcs.iter().zip(lanes.get(&(to, from, own)).into_iter().flatten()));
    opposed.filter(|(a, b)| weights[**a] != weights[**b]).map(|pair| *pair.0).collect::<Vec<_>>().into_iter()
}

/// By Bellman and Ford's rounds: the nodes, farthest from `sink` first, and each one's arcs on shortest paths to it.
fn next_hops(network: &Network, weights: &Weights, sink: NodeId) -> (Vec<NodeId>, IdVec<NodeId, Vec<ArcId>>) {
    let mut distances = IdVec::<NodeId, Option<u64>>::filled(network.nodes().len(), None);
    distances[sink] = Some(0);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (arc, &weight) in network.arcs().iter().zip(weights) {
            let through = distances[arc.to].map(|rest| rest + u64::from(weight));
            if through.is_some() && (distances[arc.from].is_none() || through < distances[arc.from]) {
                (distances[arc.from], changed) = (through, true);
            }
        }
    }
    let mut hops = IdVec::filled(distances.len(), Vec::new());
    for (id, arc) in network.arcs().entries() {
        if distances[arc.to].is_some_and(|rest| Some(rest + u64::from(weights[id])) == distances[arc.from]) {
            hops[arc.from].push(id);
        }
    }
    let mut nodes: Vec<NodeId> = distances.ids().collect();
    nodes.sort_by_key(|&node| std::cmp::Reverse(distances[node]));
    (nodes, hops)
}
