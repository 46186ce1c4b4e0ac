//! The hose set in the dense model.
//!
//! A resource's worst load is the least `Σ sendₛ·αₛ + Σ receiveₜ·βₜ` for which each demand's share is at most its
//! cover, `αₛ + βₜ`. The gates are the sinks, and the β are their tolls. The α, the *dues*, stay within a window.

use robnet_design::{DesignError, Quote};
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId};
use robnet_pdhg::{Cell, Distances, PACK, Pack, Stride};

use super::grid::{Grid, WindowPlan};
use super::tile::Tile;
use super::window::{Frame, OfSet, Point, Set, Shared, Window};
use super::{paths, repair};
use crate::loads::{self, Evaluated, Shares};

/// How often a matrix that fits is raised into the room that its hoses have left.
const FILLINGS: usize = 2;

struct Hose<'a> {
    grid: &'a Grid<'a>,
    /// What each node may send and receive, as far as its demands can use that.
    hoses: [Vec<f64>; 2],
    /// The sum of the peaks of the demands that each node sends and receives.
    peaks: [Vec<f64>; 2],
}

impl<'a> Hose<'a> {
    /// `hoses` are the most that each node sends and receives, in the problem's units.
    fn new(grid: &'a Grid, hoses: &IdVec<NodeId, [f64; 2]>) -> Self {
        let mut peaks = [0, 1].map(|_| vec![0.0; grid.nodes()]);
        for (demand, peak) in grid.problem.demands().iter().zip(&grid.peaks) {
            peaks[0][demand.from.index()] += peak;
            peaks[1][demand.to.index()] += peak;
        }
        let usable = |side: usize| {
            hoses.iter().zip(&peaks[side]).map(move |(hose, &peaks)| (hose[side] / grid.volume_unit).min(peaks))
        };
        Self { grid, hoses: [0, 1].map(|side| usable(side).collect()), peaks }
    }

    /// The expected size of the due, for side 0, or the toll of `node`, and the volumes' pull on it.
    fn sizes(&self, side: usize, node: usize, resource: ResourceId) -> (f64, f64) {
        let size = self.grid.fitting_share(resource, self.hoses[side][node]);
        (size, self.grid.prices[resource] * self.peaks[side][node])
    }

    /// Scales each volume by `choose` of the two factors that would fill its hoses exactly.
    fn scale(&self, volumes: &mut [(DemandId, f64)], choose: impl Fn(f64, f64) -> f64) {
        let demands = self.grid.problem.demands();
        let mut factors = [0, 1].map(|_| vec![0.0; self.grid.nodes()]);
        for &(id, volume) in volumes.iter() {
            factors[0][demands[id].from.index()] += volume;
            factors[1][demands[id].to.index()] += volume;
        }
        for (totals, hoses) in factors.iter_mut().zip(&self.hoses) {
            totals.iter_mut().zip(hoses).for_each(|(total, hose)| *total = hose / *total);
        }
        for (id, volume) in volumes {
            *volume *= choose(factors[0][demands[*id].from.index()], factors[1][demands[*id].to.index()]);
        }
    }
}

impl Set for Hose<'_> {
    type Window = HoseWindow;

    fn gates(&self) -> &[f64] {
        &self.hoses[1]
    }

    fn toll_sizes(&self, gate: usize, resource: ResourceId) -> (f64, f64) {
        self.sizes(1, gate, resource)
    }

    fn load_size(&self, resource: ResourceId) -> f64 {
        self.hoses[0].iter().enumerate().map(|(node, send)| send * self.sizes(0, node, resource).0).sum()
    }

    fn cells_per_window(&self) -> usize {
        2 * self.grid.spans.len()
    }

    fn window(&self, plan: &WindowPlan, first: &Shares) -> HoseWindow {
        let grid = self.grid;
        let source = |lane: usize| plan.sources.get(lane).map(|source| source.index());
        let sends: [f64; PACK] = std::array::from_fn(|lane| source(lane).map_or(0.0, |node| self.hoses[0][node]));
        let due_sizes = |lane, resource| source(lane).map_or((0.0, 0.0), |node| self.sizes(0, node, resource));
        let due = |resource| {
            Cell::new(|lane| {
                let (size, pull) = due_sizes(lane, resource);
                (size, pull + grid.price_pull(resource, sends[lane]))
            })
        };
        let tiles = plan.tiles.iter().map(|tile| {
            let cover_size =
                |lane, resource| due_sizes(lane, resource).0 + self.sizes(1, tile.sink.index(), resource).0;
            Tile::new(grid, tile, first, cover_size)
        });
        HoseWindow {
            frame: Frame::new(grid, plan, tiles.collect(), grid.nodes()),
            sends: Pack(sends.map(|send| send as f32)),
            dues: grid.rooms.ids().map(due).collect(),
            extrapolated: vec![Pack::ZERO; grid.spans.len()],
            sent: vec![Pack::ZERO; grid.spans.len()],
        }
    }

    fn plan(&self, point: &Point<HoseWindow>, first: &Shares) -> Result<Evaluated, DesignError> {
        let problem = self.grid.problem;
        let route = |id: DemandId, flow| paths::split(problem.network(), &problem.demands()[id], flow, self.grid.dust);
        loads::evaluate(problem, problem.set(), repair::routing(point, first, route))
    }

    fn matrix(&self, point: &Point<HoseWindow>, resource: ResourceId) -> Quote {
        let mut volumes = Vec::new();
        for tile in point.tiles() {
            let priced = tile.volumes[resource.index()].point.0;
            let positive = tile.lanes().filter(|&(lane, _)| priced[lane].is_normal());
            volumes.extend(positive.map(|(lane, id)| (id, f64::from(priced[lane]) / point.prices[resource])));
        }
        self.scale(&mut volumes, |sent, _| sent.min(1.0));
        self.scale(&mut volumes, |_, received| received.min(1.0));
        (0..FILLINGS).for_each(|_| self.scale(&mut volumes, f64::min));
        volumes.iter_mut().for_each(|entry| entry.1 *= self.grid.volume_unit);
        volumes.retain(|entry| entry.1.is_normal());
        Quote::new(0.0, volumes)
    }
}

pub(super) struct HoseWindow {
    frame: Frame,
    /// What each lane's source may send.
    sends: Pack,
    /// α, for each resource.
    dues: Vec<Cell>,
    /// Twice the next dues less the old ones.
    extrapolated: Vec<Pack>,
    /// The sum of each source's volumes, for each resource.
    sent: Vec<Pack>,
}

impl OfSet for HoseWindow {
    fn set<'a>(grid: &'a Grid) -> impl Set<Window = Self> + 'a {
        Hose::new(grid, grid.problem.hoses().expect("the set is a hose"))
    }
}

impl Window for HoseWindow {
    fn frame(&self) -> &Frame {
        &self.frame
    }

    #[inline(always)]
    fn step<const PLAIN: bool>(&mut self, stride: &mut Stride<PLAIN>, shared: Shared) {
        let dues = self.dues.iter_mut().zip(&mut self.extrapolated).zip(&mut self.sent);
        for ((((due, extrapolated), sent), &price), load) in dues.zip(shared.prices).zip(&mut self.frame.loads) {
            *extrapolated = stride.descend(due, Pack::splat(price) * self.sends - std::mem::take(sent));
            *load = (self.sends * *extrapolated).sum();
        }
        self.frame.used.fill(0.0);
        for index in 0..self.frame.tiles.len() {
            let row = self.frame.tiles[index].sink.index() * shared.row_length;
            let covers = self.extrapolated.iter().zip(&shared.tolls[row..]).map(
                #[inline(always)]
                |(&due, &toll)| due + Pack::splat(toll),
            );
            self.frame.step_tile(index, stride, shared.spans, covers);
            let totals = self.sent.iter_mut().zip(&mut self.frame.used[row..]);
            for (volume, (sent, received)) in self.frame.tiles[index].volumes.iter().zip(totals) {
                *sent += volume.point;
                *received += volume.point.sum();
            }
        }
    }

    #[inline(always)]
    fn drop_anchors(&mut self) -> Distances {
        let mut distances = Distances::new(Cell::drop_anchors(&mut self.dues), 0.0);
        for tile in &mut self.frame.tiles {
            distances += tile.drop_anchors();
        }
        distances
    }
}
