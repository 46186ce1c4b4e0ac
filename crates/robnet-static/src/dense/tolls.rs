//! Loads over the routable set that are proven without an LP.
//!
//! Put a *toll* on every resource. If each demand's share of some resource is at most its distance under the tolls,
//! no routable matrix loads that resource with more than `Σ capacity·toll`. Any tolls can be made to do: they are
//! *stretched* by a factor, and a demand that is still short gets the rest on a *cut*, which all its routes cross.

use rayon::prelude::*;
use robnet_design::Problem;
use robnet_graph::{ArcId, DemandId, IdVec, NodeId, ResourceId, shortest_path_tree};

use crate::loads::{self, Evaluated, Shares};

/// The stretches that are tried, as shares of the way from 1 to the stretch that leaves no distance above zero short.
const STRETCHES: [f64; 6] = [1.0, 0.5, 0.25, 0.1, 0.02, 0.0];

/// The share by which the tolls are raised at last, so that no rounding of the checker's sums leaves a demand short.
const MARGIN: f64 = 1e-12;

type Tolls = IdVec<ResourceId, f64>;

/// Tolls with the distances that they give.
pub(crate) struct Metric {
    tolls: Tolls,
    /// Infinite for a demand that no routable matrix has.
    pub distances: IdVec<DemandId, f64>,
}

impl Metric {
    pub fn new(problem: &Problem, tolls: Tolls) -> Self {
        let network = problem.network();
        let length = |arc| (network.link_of(arc).capacity > Some(0.0)).then(|| tolls[network.arcs()[arc].resource]);
        let mut trees = IdVec::<NodeId, _>::filled(network.nodes().len(), None);
        let distance = |demand: &robnet_graph::Demand| {
            let tree = trees[demand.from].get_or_insert_with(|| shortest_path_tree(network, demand.from, length));
            tree.distance(demand.to).unwrap_or(f64::INFINITY)
        };
        Self { distances: problem.demands().iter().map(distance).collect(), tolls }
    }
}

/// Resources that every route of a demand crosses.
#[derive(Clone, Copy)]
enum Cut {
    Leaving(NodeId),
    Entering(NodeId),
    /// So many of the thinnest: all that are no wider than the demand's peak.
    Thinnest(usize),
}

pub(crate) struct Tolling<'a> {
    problem: &'a Problem,
    capacities: Tolls,
    /// The resources, the thinnest first.
    by_capacity: Vec<ResourceId>,
    /// For each demand that can cross a link, the cut of least capacity among those three.
    cuts: IdVec<DemandId, Option<Cut>>,
}

impl<'a> Tolling<'a> {
    /// `peaks` are the demands' maximum flows, or zero for those that cross no link.
    pub fn new(problem: &'a Problem, peaks: &IdVec<DemandId, f64>) -> Self {
        let network = problem.network();
        let installed = |id| network.link_of_resource(id).capacity.unwrap_or(0.0);
        let capacities: Tolls = network.resources().ids().map(installed).collect();
        let mut by_capacity: Vec<ResourceId> = capacities.ids().collect();
        by_capacity.sort_by(|&a, &b| capacities[a].total_cmp(&capacities[b]));
        let mut thinnest = vec![0.0];
        by_capacity.iter().for_each(|&id| thinnest.push(thinnest[thinnest.len() - 1] + capacities[id]));
        let of_arc = |arc: ArcId| capacities[network.arcs()[arc].resource];
        let cut = |(demand, &peak): (&robnet_graph::Demand, &f64)| {
            let count = by_capacity.partition_point(|&id| capacities[id] <= peak * (1.0 + 1e-9));
            let cuts = [
                (network.outgoing(demand.from).map(of_arc).sum(), Cut::Leaving(demand.from)),
                (network.incoming(demand.to).map(of_arc).sum(), Cut::Entering(demand.to)),
                (thinnest[count], Cut::Thinnest(count)),
            ];
            cuts.into_iter().filter(|_| peak > 0.0).min_by(|a, b| f64::total_cmp(&a.0, &b.0)).map(|cut| cut.1)
        };
        let cuts = problem.demands().iter().zip(peaks).map(cut).collect();
        Self { problem, capacities, by_capacity, cuts }
    }

    /// The routing with the loads that follow from a metric for each resource.
    pub fn evaluate(&self, shares: Shares, metrics: &[Metric]) -> Evaluated {
        let crossings = loads::crossings(self.problem.network(), &shares);
        let tolls = crossings.par_iter().zip(metrics).map(|(crossing, metric)| self.covering(crossing, metric));
        self.plan(shares, tolls.collect())
    }

    /// The routing with the loads that cuts alone prove, which may be far above the exact ones.
    pub fn evaluate_by_cuts(&self, shares: Shares) -> Evaluated {
        let free = Metric::new(self.problem, Tolls::filled(self.capacities.len(), 0.0));
        let crossings = loads::crossings(self.problem.network(), &shares);
        self.plan(shares, crossings.par_iter().map(|crossing| self.covering(crossing, &free)).collect())
    }

    fn plan(&self, shares: Shares, tolls: Vec<Tolls>) -> Evaluated {
        let loads = tolls.iter().map(|tolls| self.load(tolls)).collect();
        Evaluated { objective: self.problem.value_of(&loads), shares, loads, tolls: Some(tolls.into()) }
    }

    fn load(&self, tolls: &Tolls) -> f64 {
        tolls.iter().zip(&self.capacities).map(|(toll, capacity)| toll * capacity).sum()
    }

    /// The cheapest tolls that it finds near those of `metric` under which no `crossing` demand is short.
    fn covering(&self, crossing: &[(usize, f64)], metric: &Metric) -> Tolls {
        let needs = crossing.iter().map(|&(h, share)| share / metric.distances[DemandId::new(h)]);
        let whole = needs.filter(|need| need.is_finite()).fold(0.0, f64::max);
        let stretches = if whole > 1.0 { &STRETCHES[..] } else { &STRETCHES[..1] };
        let stretch = |way: &f64| (1.0 - way) + way * whole;
        let tried = stretches.iter().map(|way| self.stretched(crossing, metric, stretch(way) * (1.0 + MARGIN)));
        tried.min_by(|a, b| self.load(a).total_cmp(&self.load(b))).expect("some stretch is tried")
    }

    fn stretched(&self, crossing: &[(usize, f64)], metric: &Metric, stretch: f64) -> Tolls {
        let network = self.problem.network();
        let (mut ends, mut thin) =
            (IdVec::filled(network.nodes().len(), [0.0; 2]), vec![0.0; self.capacities.len() + 1]);
        for (id, share) in crossing.iter().map(|&(h, share)| (DemandId::new(h), share)) {
            let added: &mut f64 = match self.cuts[id] {
                Some(Cut::Leaving(node)) => &mut ends[node][0],
                Some(Cut::Entering(node)) => &mut ends[node][1],
                Some(Cut::Thinnest(count)) => &mut thin[count],
                None => continue,
            };
            *added = added.max(share - stretch * metric.distances[id]);
        }
        let (mut tolls, mut of_wider) = (metric.tolls.clone(), 0.0);
        for (&id, &own) in self.by_capacity.iter().zip(&thin[1..]).rev() {
            of_wider = own.max(of_wider);
            let arcs = network.resources()[id].iter().map(|&arc| network.arcs()[arc]);
            let added = arcs.map(|arc| ends[arc.from][0].max(ends[arc.to][1])).fold(of_wider, f64::max);
            tolls[id] = (stretch * tolls[id] + added) * (1.0 + MARGIN);
        }
        tolls
    }
}
