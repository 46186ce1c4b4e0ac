//! The routing of eight demands to one sink: their shares, potentials and volumes.

use robnet_graph::{ArcId, DemandId, IdVec, NodeId, ResourceId};
use robnet_pdhg::{Cell, Distances, PACK, Pack, Stride};

use super::grid::{Grid, Span, TilePlan};
use crate::loads::Shares;

/// A node's potential is about this share of what the demand pays on its first path.
const POTENTIAL_SHARE: f64 = 0.5;

pub(super) struct Tile {
    pub sink: NodeId,
    pub demands: [Option<DemandId>; PACK],
    /// x, in the order of the grid's arcs.
    pub shares: Vec<Cell>,
    /// y, for each resource.
    pub volumes: Vec<Cell>,
    /// p, for each node.
    potentials: Vec<Cell>,
}

impl Tile {
    /// The tile on the paths of `first`. `cover_size` is the expected size of a lane's cover on a resource.
    pub fn new(grid: &Grid, plan: &TilePlan, first: &Shares, cover_size: impl Fn(usize, ResourceId) -> f64) -> Self {
        let (network, demands) = (grid.problem.network(), grid.problem.demands());
        let resource_of = |arc: ArcId| network.arcs()[arc].resource;
        let share_size = |lane: usize, arc: ArcId| {
            let ends = network.arcs()[arc];
            let is_of_use =
                |&id: &DemandId| ![demands[id].from, ends.from].contains(&ends.to) && ends.from != plan.sink;
            plan.demands[lane].filter(is_of_use).map_or(0.0, |id| grid.fitting_share(ends.resource, grid.peaks[id]))
        };
        let volume_size = |lane: usize, resource| grid.volume_size(plan.demands[lane], resource);
        let first_arcs = |lane: usize| plan.demands[lane].iter().flat_map(|&id| first[id][0].0.arcs().iter().copied());
        let potential_sizes: [f64; PACK] = std::array::from_fn(|lane| {
            POTENTIAL_SHARE * first_arcs(lane).map(|arc| volume_size(lane, resource_of(arc))).sum::<f64>()
        });
        let mut start = IdVec::<ArcId, Pack>::filled(network.arcs().len(), Pack::ZERO);
        for (lane, id) in plan.demands.iter().enumerate().filter_map(|(lane, id)| Some((lane, (*id)?))) {
            for (path, share) in &first[id] {
                path.arcs().iter().for_each(|&arc| start[arc].0[lane] += *share as f32);
            }
        }

        let share = |&arc: &ArcId| {
            let pull = |lane| volume_size(lane, resource_of(arc)) + 2.0 * potential_sizes[lane];
            let mut cell = Cell::new(|lane| (share_size(lane, arc), pull(lane)));
            (0..PACK).for_each(|lane| cell.put(lane, start[arc].0[lane]));
            cell
        };
        let volume = |(resource, arcs): (ResourceId, &Vec<ArcId>)| {
            let pull = |lane| arcs.iter().map(|&arc| share_size(lane, arc)).sum::<f64>() + cover_size(lane, resource);
            Cell::new(|lane| (volume_size(lane, resource), pull(lane)))
        };
        let potential = |node: NodeId| {
            let touching: Vec<ArcId> = network.incoming(node).chain(network.outgoing(node)).collect();
            Cell::new(|lane| (potential_sizes[lane], touching.iter().map(|&arc| share_size(lane, arc)).sum()))
        };
        Self {
            sink: plan.sink,
            demands: plan.demands,
            shares: grid.arcs.iter().map(share).collect(),
            volumes: network.resources().entries().map(volume).collect(),
            potentials: network.nodes().ids().map(potential).collect(),
        }
    }

    /// One step, against the `covers` of each resource. `missing` comes as −1 at each lane's source and zero elsewhere.
    #[inline(always)]
    pub fn step<const PLAIN: bool>(
        &mut self,
        stride: &mut Stride<PLAIN>,
        spans: &[Span],
        missing: &mut [Pack],
        covers: impl Iterator<Item = Pack>,
    ) {
        let (forth, back) = self.shares.split_at_mut(spans.len());
        let (mut back, potentials) = (back.iter_mut(), &mut self.potentials[..missing.len()]);
        missing[self.sink.index()] += Pack::splat(1.0);
        for (((span, share), volume), cover) in spans.iter().zip(forth).zip(&mut self.volumes).zip(covers) {
            let rise = potentials[span.head].point - potentials[span.tail].point;
            let mut crossing = stride.descend(share, volume.point - rise);
            let mut forwards = crossing;
            if span.has_back
                && let Some(share) = back.next()
            {
                let backwards = stride.descend(share, volume.point + rise);
                crossing += backwards;
                forwards -= backwards;
            }
            missing[span.head] -= forwards;
            missing[span.tail] += forwards;
            stride.ascend(volume, crossing - cover);
        }
        for (potential, missing) in potentials.iter_mut().zip(missing) {
            stride.ascend_freely(potential, *missing);
        }
    }

    #[inline(always)]
    pub fn drop_anchors(&mut self) -> Distances {
        let dual = Cell::drop_anchors(&mut self.volumes) + Cell::drop_anchors(&mut self.potentials);
        Distances::new(Cell::drop_anchors(&mut self.shares), dual)
    }

    /// Its demands, each with its lane.
    pub fn lanes(&self) -> impl Iterator<Item = (usize, DemandId)> {
        self.demands.into_iter().enumerate().filter_map(|(lane, demand)| Some((lane, demand?)))
    }
}
