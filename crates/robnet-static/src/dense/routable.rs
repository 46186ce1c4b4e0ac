//! The routable set in the dense model, after Applegate and Cohen (2003).
//!
//! A resource's worst load is the least `Σ capacity·toll` over all resources, for which each demand's share is at most
//! its cover: the distance from its source to its sink, with the tolls as lengths. So the gates are the resources.
//! A source's *reach* to each node stands for that distance, and may rise along an arc by no more than the toll. The
//! duals of those rows are the *flows* that carry the resource's matrix within the capacities.

use robnet_design::{DesignError, Quote};
use robnet_graph::{ArcId, IdVec, Network, NodeId, ResourceId};
use robnet_pdhg::{Cell, Pack};

use super::carriage::RoutableWindow;
use super::grid::{Grid, WindowPlan};
use super::tile::Tile;
use super::window::{Frame, OfSet, Point, Set};
use super::{carried, tolled};
use crate::loads::{Evaluated, Shares};

struct Routable<'a> {
    grid: &'a Grid<'a>,
    /// Each resource's capacity, but at most `ample`.
    capacities: Vec<f64>,
    /// Twice the sum of all peaks. No matrix fills a resource that has so much, so it takes no toll.
    ample: f64,
    /// From each source to each node, the least capacity on the widest way, but no more than the source's greatest peak.
    widths: IdVec<NodeId, IdVec<NodeId, f64>>,
    /// The sum of the flows' sizes on each resource, at price 1.
    traffic: Vec<f64>,
}

impl<'a> Routable<'a> {
    fn new(grid: &'a Grid) -> Self {
        let (network, ample) = (grid.problem.network(), 2.0 * grid.peaks.iter().sum::<f64>());
        let installed = |id| (network.link_of_resource(id).capacity.unwrap_or(0.0) / grid.volume_unit).min(ample);
        let capacities: Vec<f64> = network.resources().ids().map(installed).collect();
        let mut greatest = IdVec::<NodeId, f64>::filled(grid.nodes(), 0.0);
        for (demand, peak) in grid.problem.demands().iter().zip(&grid.peaks) {
            greatest[demand.from] = greatest[demand.from].max(*peak);
        }
        let widths = greatest.entries().map(|(source, &most)| widths(network, &capacities, source, most)).collect();
        let mut set = Self { grid, traffic: Vec::new(), capacities, ample, widths };
        let on_arc = |&arc: &ArcId| network.nodes().ids().map(|source| set.flow_size(source, arc)).sum::<f64>();
        set.traffic = network.resources().iter().map(|arcs| arcs.iter().map(on_arc).sum()).collect();
        set
    }

    /// The expected size of the flow of `source` on `arc`, at price 1.
    fn flow_size(&self, source: NodeId, arc: ArcId) -> f64 {
        let arc = self.grid.problem.network().arcs()[arc];
        let is_of_use = arc.to != source && arc.to != arc.from;
        if is_of_use { self.widths[source][arc.from].min(self.capacities[arc.resource.index()]) } else { 0.0 }
    }

    fn reach_size(&self, source: NodeId, node: NodeId, resource: ResourceId) -> f64 {
        if node == source { 0.0 } else { self.grid.fitting_share(resource, self.widths[source][node]) }
    }

    fn reaches(&self, plan: &WindowPlan, node: NodeId) -> impl Iterator<Item = Cell> {
        let (grid, network) = (self.grid, self.grid.problem.network());
        let pull = |lane: usize| {
            let touching = network.incoming(node).chain(network.outgoing(node));
            let ending = plan.tiles.iter().filter(|tile| tile.sink == node).filter_map(|tile| tile.demands[lane]);
            touching.map(|arc| self.flow_size(plan.sources[lane], arc)).chain(ending.map(|id| grid.peaks[id])).sum()
        };
        let pulls: Vec<f64> = (0..plan.sources.len()).map(pull).collect();
        grid.prices.entries().map(move |(resource, price)| {
            let sizes = |lane: usize| (self.reach_size(plan.sources[lane], node, resource), price * pulls[lane]);
            Cell::new(|lane| if lane < pulls.len() { sizes(lane) } else { (0.0, 0.0) })
        })
    }

    fn flows(&self, plan: &WindowPlan, arc: ArcId) -> impl Iterator<Item = Cell> {
        let ends = self.grid.problem.network().arcs()[arc];
        let sizes: Vec<f64> = plan.sources.iter().map(|&source| self.flow_size(source, arc)).collect();
        self.grid.prices.entries().map(move |(resource, price)| {
            let toll = self.toll_sizes(ends.resource.index(), resource).0;
            let reaches =
                |source| self.reach_size(source, ends.from, resource) + self.reach_size(source, ends.to, resource);
            Cell::new(|lane| {
                plan.sources.get(lane).map_or((0.0, 0.0), |&source| (price * sizes[lane], toll + reaches(source)))
            })
        })
    }
}

impl OfSet for RoutableWindow {
    fn set<'a>(grid: &'a Grid) -> impl Set<Window = Self> + 'a {
        Routable::new(grid)
    }
}

impl Set for Routable<'_> {
    type Window = RoutableWindow;

    fn gates(&self) -> &[f64] {
        &self.capacities
    }

    fn toll_sizes(&self, gate: usize, resource: ResourceId) -> (f64, f64) {
        let capacity = self.capacities[gate];
        let size = if capacity >= self.ample { 0.0 } else { self.grid.fitting_share(resource, capacity) };
        (size, self.grid.prices[resource] * self.traffic[gate])
    }

    fn load_size(&self, _: ResourceId) -> f64 {
        0.0
    }

    fn cells_per_window(&self) -> usize {
        (self.grid.arcs.len() + 2 * self.grid.nodes()) * self.grid.spans.len()
    }

    fn window(&self, plan: &WindowPlan, first: &Shares) -> RoutableWindow {
        let grid = self.grid;
        let tiles = plan.tiles.iter().map(|tile| {
            let cover_size = |lane: usize, resource| {
                plan.sources.get(lane).map_or(0.0, |&from| self.reach_size(from, tile.sink, resource))
            };
            Tile::new(grid, tile, first, cover_size)
        });
        let reaches: Vec<Cell> =
            grid.problem.network().nodes().ids().flat_map(|node| self.reaches(plan, node)).collect();
        let mut flows = Vec::with_capacity(grid.arcs.len() * grid.spans.len());
        grid.arcs.iter().for_each(|&arc| flows.extend(self.flows(plan, arc)));
        RoutableWindow {
            frame: Frame::new(grid, plan, tiles.collect(), grid.spans.len()),
            extrapolated: vec![Pack::ZERO; reaches.len()],
            surpluses: vec![Pack::ZERO; reaches.len()],
            reaches,
            flows,
        }
    }

    fn plan(&self, point: &Point<RoutableWindow>, first: &Shares) -> Result<Evaluated, DesignError> {
        Ok(tolled::plan(point, first))
    }

    fn matrix(&self, point: &Point<RoutableWindow>, resource: ResourceId) -> Quote {
        carried::matrix(point, resource)
    }
}

/// The least capacity on the widest way from `source` to each node, but at most `most`.
fn widths(network: &Network, capacities: &[f64], source: NodeId, most: f64) -> IdVec<NodeId, f64> {
    let mut widths = IdVec::filled(network.nodes().len(), 0.0);
    widths[source] = most;
    let mut waiting = std::collections::VecDeque::from([source]);
    while let Some(node) = waiting.pop_front() {
        for arc in network.outgoing(node).map(|arc| network.arcs()[arc]) {
            let width = f64::min(widths[node], capacities[arc.resource.index()]);
            if width > widths[arc.to] {
                widths[arc.to] = width;
                waiting.push_back(arc.to);
            }
        }
    }
    widths
}
