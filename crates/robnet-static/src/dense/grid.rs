//! Where each demand and arc lies in the arrays, and the sizes that the variables are expected to have.
//!
//! Volumes are counted in units of the greatest peak, and the objective in units of the first plan's.

use std::collections::BTreeMap;

use robnet_design::{Objective, Problem, State};
use robnet_graph::{ArcId, DemandId, IdVec, NodeId, ResourceId};
use robnet_pdhg::PACK;

/// A share below this is noise of the iteration.
const DUST: f64 = 1e-6;

/// With many states the search ends at a wider gap, and the paths of smaller shares would make most of the plan.
const DUST_OF_STATES: f64 = 2e-3;

/// A price gathers in the few states that fill its resource, so it is expected to be this many times an even part.
const PRICE_CONCENTRATION: f64 = 6.0;

/// The ends of a resource's first arc, and whether a second arc runs back.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub tail: usize,
    pub head: usize,
    pub has_back: bool,
}

/// The demands from a window's sources to one sink.
#[derive(Clone, Debug)]
pub(super) struct TilePlan {
    pub sink: NodeId,
    pub demands: [Option<DemandId>; PACK],
}

/// Up to eight sources, one in each lane.
#[derive(Clone, Debug)]
pub(super) struct WindowPlan {
    pub sources: Vec<NodeId>,
    pub tiles: Vec<TilePlan>,
}

pub(super) struct Grid<'a> {
    pub problem: &'a Problem,
    /// One for each resource.
    pub spans: Vec<Span>,
    /// Each resource's first arc, and then the second arcs.
    pub arcs: Vec<ArcId>,
    pub windows: Vec<WindowPlan>,
    /// The greatest peak, in the problem's units.
    pub volume_unit: f64,
    /// The most that each demand can be; zero if it crosses no link.
    pub peaks: IdVec<DemandId, f64>,
    /// The most that each resource carries in a plan as good as the first; infinite if it is free.
    pub rooms: IdVec<ResourceId, f64>,
    /// Each resource's cost. Under congestion, its price when all resources are worth the same.
    pub prices: IdVec<ResourceId, f64>,
    /// Whether the prices are variables, of which those are the expected sizes.
    pub prices_move: bool,
    /// The least share that is made a path.
    pub dust: f64,
    is_up: IdVec<ResourceId, bool>,
}

impl<'a> Grid<'a> {
    /// `peaks` are in the problem's units, and `objective` is that of the first plan, which must be positive.
    pub fn new(problem: &'a Problem, peaks: &IdVec<DemandId, f64>, objective: f64) -> Self {
        let (network, resources) = (problem.network(), problem.network().resources());
        let volume_unit = peaks.iter().copied().fold(0.0, f64::max);
        let peaks: IdVec<DemandId, f64> = peaks.iter().map(|peak| peak / volume_unit).collect();
        let rooms: IdVec<ResourceId, f64> =
            resources.ids().map(|id| problem.room(id, objective) / volume_unit).collect();
        let parts = if problem.objective() == Objective::Cost { 1.0 } else { resources.len() as f64 };
        let prices = rooms.iter().map(|&room| if room > 0.0 { (parts * room).recip() } else { 0.0 }).collect();
        let span = |arcs: &Vec<ArcId>| {
            let arc = network.arcs()[arcs[0]];
            Span { tail: arc.from.index(), head: arc.to.index(), has_back: arcs.len() > 1 }
        };
        let arcs = (0..2).flat_map(|way| resources.iter().filter_map(move |arcs| arcs.get(way).copied())).collect();
        let (spans, windows) = (resources.iter().map(span).collect(), windows(problem, &peaks));
        let is_up = resources.iter().map(|arcs| problem.is_usable(arcs[0])).collect();
        let prices_move = problem.objective() != Objective::Cost;
        Self { problem, spans, arcs, windows, volume_unit, peaks, rooms, prices, prices_move, dust: DUST, is_up }
    }

    /// The grid for `state`, which shares the prices with the others of so many `states`.
    pub fn in_state(mut self, state: &State, states: usize) -> Self {
        let part = (PRICE_CONCENTRATION / states as f64).min(1.0);
        for (id, arcs) in self.problem.network().resources().entries() {
            self.is_up[id] = self.problem.is_up(state, arcs[0]);
            (self.rooms[id], self.prices[id]) =
                if self.is_up[id] { (self.rooms[id], part * self.prices[id]) } else { (0.0, 0.0) };
        }
        Self { prices_move: true, dust: DUST_OF_STATES, ..self }
    }

    /// Whether `arc` can carry traffic.
    pub fn is_up(&self, arc: ArcId) -> bool {
        self.is_up[self.problem.network().arcs()[arc].resource]
    }

    pub fn nodes(&self) -> usize {
        self.problem.network().nodes().len()
    }

    /// The resources, rounded up to whole packs.
    pub fn padded_resources(&self) -> usize {
        self.spans.len().next_multiple_of(PACK)
    }

    pub fn tiles(&self) -> impl Iterator<Item = &TilePlan> {
        self.windows.iter().flat_map(|window| &window.tiles)
    }

    /// The cells of all tiles.
    pub fn cells(&self) -> usize {
        self.tiles().count() * (self.arcs.len() + self.spans.len() + self.nodes())
    }

    /// The greatest share of `volume` that `resource` has room for.
    pub fn fitting_share(&self, resource: ResourceId, volume: f64) -> f64 {
        if volume > 0.0 { (self.rooms[resource] / volume).min(1.0) } else { 0.0 }
    }

    /// The expected size of a demand's volume in the matrix of `resource`, times the price.
    pub fn volume_size(&self, demand: Option<DemandId>, resource: ResourceId) -> f64 {
        demand.map_or(0.0, |demand| self.prices[resource] * self.peaks[demand])
    }

    /// How much the prices pull at a variable that adds `capacity` to the load of `resource`. Fixed prices do not
    /// pull.
    pub fn price_pull(&self, resource: ResourceId, capacity: f64) -> f64 {
        if self.prices_move { self.prices[resource] * capacity } else { 0.0 }
    }
}

/// Sources with about as many demands tend to have the same sinks, so they share a window and leave few lanes empty.
fn windows(problem: &Problem, peaks: &IdVec<DemandId, f64>) -> Vec<WindowPlan> {
    let mut by_source = BTreeMap::<NodeId, Vec<DemandId>>::new();
    for (id, demand) in problem.demands().entries().filter(|(id, _)| peaks[*id] > 0.0) {
        by_source.entry(demand.from).or_default().push(id);
    }
    let mut sources: Vec<(NodeId, Vec<DemandId>)> = by_source.into_iter().collect();
    sources.sort_by_key(|(_, demands)| std::cmp::Reverse(demands.len()));
    let window = |sources: &[(NodeId, Vec<DemandId>)]| {
        let mut by_sink = BTreeMap::<NodeId, Vec<TilePlan>>::new();
        for (lane, (_, demands)) in sources.iter().enumerate() {
            for &id in demands {
                let sink = problem.demands()[id].to;
                let tiles = by_sink.entry(sink).or_default();
                // A second demand between the same nodes needs a second tile.
                let free = tiles.partition_point(|tile| tile.demands[lane].is_some());
                if free == tiles.len() {
                    tiles.push(TilePlan { sink, demands: [None; PACK] });
                }
                tiles[free].demands[lane] = Some(id);
            }
        }
        WindowPlan {
            sources: sources.iter().map(|source| source.0).collect(),
            tiles: by_sink.into_values().flatten().collect(),
        }
    };
    sources.chunks(PACK).map(window).collect()
}
