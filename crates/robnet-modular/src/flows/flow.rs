//! One matrix on paths in one state.

use robnet_columns::Loads;
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId};

use super::paths::{Paths, Route};

/// A piece with less than this share of its demand's largest one joins that.
const CRUMB: f64 = 1e-9;

/// A part of a demand that keeps to one route.
#[derive(Clone)]
pub(super) struct Piece {
    pub demand: DemandId,
    pub to: NodeId,
    pub volume: f64,
    pub route: Route,
}

#[derive(Clone)]
pub(super) struct Flow {
    pub is_up: IdVec<ResourceId, bool>,
    /// Those of each source. A demand that the state cuts off has none.
    pub pieces: Vec<(NodeId, Vec<Piece>)>,
    pub loads: Loads,
    /// The position of the source that is straightened next.
    pub turn: usize,
}

pub(super) fn add(loads: &mut Loads, route: &Route, volume: f64) {
    for step in route.iter() {
        loads[step.resource] += volume;
    }
}

/// A length that keeps a `volume` off the resources that have little to `spare`.
#[inline]
pub(super) fn crowding(spare: f64, volume: f64) -> f64 {
    1.0 + 4.0 * volume / (spare.max(0.0) + volume)
}

impl Flow {
    /// Joins the pieces of a demand that share a route, and sums the loads anew.
    pub fn tidy(&mut self) {
        self.loads.iter_mut().for_each(|load| *load = 0.0);
        for (_, pieces) in &mut self.pieces {
            pieces.sort_by(|a, b| a.demand.cmp(&b.demand).then(b.volume.total_cmp(&a.volume)));
            let mut kept = 0;
            for position in 0..pieces.len() {
                let piece = &pieces[position];
                let own = (0..kept).rev().take_while(|&other| pieces[other].demand == piece.demand);
                let mut alike = own.filter(|&other| {
                    piece.volume <= CRUMB * pieces[other].volume || pieces[other].route == piece.route
                });
                if let Some(other) = alike.next() {
                    pieces[other].volume += pieces[position].volume;
                } else {
                    pieces.swap(kept, position);
                    kept += 1;
                }
            }
            pieces.truncate(kept);
            for piece in pieces {
                add(&mut self.loads, &piece.route, piece.volume);
            }
        }
    }

    /// Moves the pieces that `matter` off the resources that are not open. Returns the position of a source for which that is
    /// impossible; `paths` then holds what it reaches.
    pub fn avoid(
        &mut self,
        paths: &mut Paths,
        is_open: impl Fn(ResourceId) -> bool,
        matter: impl Fn(&Piece) -> bool,
        capacities: &Loads,
    ) -> Option<usize> {
        let is_hit = |piece: &Piece| matter(piece) && piece.route.iter().any(|step| !is_open(step.resource));
        for (position, (source, pieces)) in self.pieces.iter_mut().enumerate() {
            let Some(volume) = pieces.iter().filter(|piece| is_hit(piece)).map(|piece| piece.volume).reduce(f64::max)
            else {
                continue;
            };
            let (loads, volume) = (&self.loads, volume.max(f64::MIN_POSITIVE));
            let length = |id| if is_open(id) { crowding(capacities[id] - loads[id], volume) } else { f64::INFINITY };
            paths.search(*source, f64::INFINITY, length);
            for piece in pieces.iter_mut().filter(|piece| is_hit(piece)) {
                if !paths.has_reached(piece.to) {
                    return Some(position);
                }
                add(&mut self.loads, &piece.route, -piece.volume);
                piece.route = paths.steps_to(piece.to).collect();
                add(&mut self.loads, &piece.route, piece.volume);
            }
        }
        None
    }

    /// Moves the pieces of the next source to shorter routes that have room. Without that, routes would only ever grow.
    pub fn straighten(&mut self, paths: &mut Paths, capacities: &Loads) {
        self.turn = (self.turn + 1) % self.pieces.len();
        let (source, pieces) = &mut self.pieces[self.turn];
        let mut spare: Loads = capacities.iter().zip(&self.loads).map(|(capacity, load)| capacity - load).collect();
        for piece in pieces.iter() {
            add(&mut spare, &piece.route, piece.volume);
        }
        let has_room = |id: ResourceId| self.is_up[id] && spare[id] > CRUMB * capacities[id] && capacities[id] > 0.0;
        paths.search(*source, f64::INFINITY, |id| if has_room(id) { 1.0 } else { f64::INFINITY });
        for piece in pieces.iter_mut().filter(|piece| paths.distances[piece.to] <= piece.route.len() as f64) {
            add(&mut self.loads, &piece.route, -piece.volume);
            let fits = |id: ResourceId| self.loads[id] + piece.volume <= capacities[id];
            if !paths.steps_to(piece.to).eq(piece.route.iter().copied())
                && paths.steps_to(piece.to).all(|step| fits(step.resource))
            {
                piece.route = paths.steps_to(piece.to).collect();
            }
            add(&mut self.loads, &piece.route, piece.volume);
        }
    }
}
