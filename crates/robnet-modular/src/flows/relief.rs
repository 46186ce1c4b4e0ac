//! The primal simplex method that moves traffic off the overloaded resources, from wherever it is.
//!
//! It minimises the sum of their loads, and keeps every other resource within its capacity. A piece's own route takes what
//! its *detours* leave of it, so the basis has only the detours, against the *tight* resources. The duals are prices on those,
//! each overloaded resource has the price 1, and a detour may enter if it is cheaper than its piece's route.

use std::collections::VecDeque;

use robnet_columns::Loads;
use robnet_cuts::Inverse;
use robnet_design::Stop;
use robnet_graph::{IdVec, ResourceId};

use super::flow::{Flow, Piece, add, crowding};
use super::paths::{Paths, Route};
use crate::catalogue::ROUNDING;

/// A rate or a gain below this is none. Those are ratios of small whole numbers in any unit.
const TINY: f64 = 1e-7;

/// Of equally cheap routes, one that is short and has room is preferred by this much.
const PREFERENCE: f64 = 1e-6;

/// It gives up after so many pivots for each resource and each piece.
const PIVOTS: usize = 8;

/// The length of an edge is estimated from so many sums of its entries, with random signs.
const LANES: usize = 8;

/// One search of a source gives so many detours, and so many wait to enter.
const DETOURS_PER_SOURCE: usize = 3;
const MOST_WAITING: usize = 80;

/// The positions of a source, and of one of its pieces.
type Place = (usize, usize);

struct Detour {
    place: Place,
    route: Route,
    volume: f64,
}

enum Entering {
    /// The position of a tight resource.
    Slack(usize),
    Detour(Detour),
}

#[derive(Clone, Copy)]
enum Leaving {
    Slack(ResourceId),
    /// Its position.
    Detour(usize),
    OwnRoute(Place),
}

pub(super) struct Relief<'a> {
    flow: &'a mut Flow,
    paths: &'a mut Paths,
    capacities: &'a Loads,
    is_overloaded: IdVec<ResourceId, bool>,
    /// The capacities, or more where an overload is tolerated.
    limits: Loads,
    /// The volume of a piece is what stays on its own route.
    detours: Vec<Detour>,
    tight: Vec<ResourceId>,
    positions: IdVec<ResourceId, Option<usize>>,
    inverse: Inverse,
    prices: Loads,
    /// The position of the source that is asked for a detour first.
    source: usize,
    /// How the loads move with what enters.
    changes: Loads,
    sketches: IdVec<ResourceId, [f64; LANES]>,
    /// Detours that may enter, the newest last.
    waiting: VecDeque<Detour>,
    /// A piece of this volume counts half as much as a large one.
    small: f64,
}

/// Lowers the loads of `flow` to `capacities` on the resources that `is_overloaded` names, and raises none beyond them.
/// If that is impossible, it returns the prices that show it.
pub(super) fn relieve(
    flow: &mut Flow,
    paths: &mut Paths,
    capacities: &Loads,
    is_overloaded: IdVec<ResourceId, bool>,
    stop: &Stop,
) -> Option<Loads> {
    let zeros = Loads::filled(capacities.len(), 0.0);
    let most = PIVOTS * (capacities.len() + flow.pieces.iter().map(|own| own.1.len()).sum::<usize>());
    let volumes = || flow.pieces.iter().flat_map(|own| &own.1).map(|piece| piece.volume);
    let small = volumes().sum::<f64>() / (2 * volumes().count()) as f64;
    let mut relief = Relief {
        source: flow.turn,
        flow,
        paths,
        capacities,
        is_overloaded,
        limits: capacities.clone(),
        detours: Vec::new(),
        tight: Vec::new(),
        positions: IdVec::filled(capacities.len(), None),
        inverse: Inverse::default(),
        prices: zeros.clone(),
        changes: zeros,
        sketches: IdVec::filled(capacities.len(), [0.0; LANES]),
        waiting: VecDeque::new(),
        small,
    };
    relief.optimize(most, stop);
    let worst = relief.worst();
    // The prices of one overload alone give a sharper cut than those of all together.
    if let Some(worst) = worst {
        for id in capacities.ids().filter(|&id| id != worst) {
            if std::mem::take(&mut relief.is_overloaded[id]) {
                relief.limits[id] = relief.flow.loads[id];
            }
        }
        relief.optimize(most, stop);
    }
    let Relief { flow, detours, prices, .. } = relief;
    for Detour { place: (source, piece), route, volume } in detours {
        let pieces = &mut flow.pieces[source].1;
        pieces.push(Piece { route, volume, ..pieces[piece] });
    }
    flow.tidy();
    worst.map(|_| prices.into_iter().map(|price| if price > TINY { price } else { 0.0 }).collect())
}

impl Relief<'_> {
    fn piece(&self, (source, piece): Place) -> &Piece {
        &self.flow.pieces[source].1[piece]
    }

    /// The resource that is overloaded by most.
    fn worst(&self) -> Option<ResourceId> {
        let excess = |id: ResourceId| self.flow.loads[id] - self.capacities[id];
        let overloaded = self
            .capacities
            .ids()
            .filter(|&id| self.is_overloaded[id] && excess(id) > ROUNDING / 2.0 * self.capacities[id]);
        overloaded.max_by(|&a, &b| excess(a).total_cmp(&excess(b)))
    }

    fn optimize(&mut self, most: usize, stop: &Stop) {
        for pivots in 1..most {
            if self.worst().is_none() || (pivots % 64 == 0 && stop.is_due()) {
                return;
            }
            let Some(entering) = self.entering() else { return };
            self.pivot(entering);
        }
    }

    /// How the sum of the loads on the resources that `count` moves with each tight one.
    fn rates(&self, counts: impl Fn(ResourceId) -> bool) -> Vec<f64> {
        let mut rates = vec![0.0; self.detours.len()];
        let crossings = |route: &Route| route.iter().filter(|step| counts(step.resource)).count() as f64;
        for (position, detour) in self.detours.iter().enumerate() {
            let weight = crossings(&detour.route) - crossings(&self.piece(detour.place).route);
            if weight != 0.0 {
                self.inverse.add_row(position, weight, &mut rates);
            }
        }
        rates
    }

    /// The prices, and a sketch of how the basis moves with each tight resource.
    fn reprice(&mut self) {
        self.prices
            .iter_mut()
            .zip(&self.is_overloaded)
            .for_each(|(price, &is_overloaded)| *price = f64::from(is_overloaded));
        let rates = self.rates(|id| self.is_overloaded[id]);
        let mut lanes = [(); LANES].map(|()| vec![0.0; self.tight.len()]);
        for row in 0..self.tight.len() {
            let sign = if (row as u32).wrapping_mul(0x9E37_79B9) >> 31 == 0 { 1.0 } else { -1.0 };
            self.inverse.add_row(row, sign, &mut lanes[row % LANES]);
        }
        for (position, &id) in self.tight.iter().enumerate() {
            self.prices[id] = -rates[position];
            self.sketches[id] = std::array::from_fn(|lane| lanes[lane][position]);
        }
        self.paths.work += (self.tight.len() * (20 + self.tight.len() / 2)) as u64;
    }

    /// How steeply the overload falls if `piece` moves to the `detour`, if it does.
    fn steepness(&self, piece: &Piece, detour: impl Iterator<Item = ResourceId> + Clone) -> Option<f64> {
        let own = || piece.route.iter().map(|step| step.resource);
        let gain = own().map(|id| self.prices[id]).sum::<f64>() - detour.clone().map(|id| self.prices[id]).sum::<f64>();
        if gain <= TINY {
            return None;
        }
        let mut moves = [0.0; LANES];
        for (id, sign) in own().map(|id| (id, -1.0)).chain(detour.map(|id| (id, 1.0))) {
            if self.positions[id].is_some() {
                moves.iter_mut().zip(&self.sketches[id]).for_each(|(sum, own)| *sum += sign * own);
            }
        }
        let size = (piece.volume + TINY * self.small) / (piece.volume + self.small);
        Some(gain * gain / (2.0 + moves.iter().map(|own| own * own).sum::<f64>()) * size)
    }

    /// The steepest edge among the tight resources and the detours that were found or dropped lately.
    fn entering(&mut self) -> Option<Entering> {
        self.reprice();
        let of_slack = |(position, &id): (usize, &ResourceId)| {
            let length = 2.0 + self.sketches[id].iter().map(|own| own * own).sum::<f64>();
            (self.prices[id] < -TINY).then(|| (self.prices[id].powi(2) / length, position))
        };
        let steepest = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
        let slack = self.tight.iter().enumerate().filter_map(of_slack).max_by(steepest);
        self.waiting.drain(..self.waiting.len().saturating_sub(MOST_WAITING));
        let (mut best, mut rated) = (None::<(f64, usize)>, 0);
        for _ in 0..self.flow.pieces.len() {
            self.source = (self.source + 1) % self.flow.pieces.len();
            self.find_detours();
            let of_detour = |position: usize| {
                let Detour { place, route, .. } = &self.waiting[position];
                Some((self.steepness(self.piece(*place), route.iter().map(|step| step.resource))?, position))
            };
            best = (rated..self.waiting.len()).filter_map(of_detour).chain(best).max_by(steepest);
            self.paths.work += 30 * (self.waiting.len() - rated) as u64;
            rated = self.waiting.len();
            if best.is_some() || slack.is_some() {
                break;
            }
        }
        match (slack, best) {
            (Some(slack), _) if best.is_none_or(|best| best.0 < slack.0) => Some(Entering::Slack(slack.1)),
            _ => self.waiting.remove(best?.1).map(Entering::Detour),
        }
    }

    /// The steepest of those on the cheapest routes from the present source.
    fn find_detours(&mut self) {
        let Self { flow, paths, capacities, prices, small, .. } = self;
        let (source, pieces) = &flow.pieces[self.source];
        let paid = |piece: &Piece| piece.route.iter().map(|step| prices[step.resource].max(0.0)).sum::<f64>();
        let dearest = pieces.iter().map(paid).fold(0.0, f64::max);
        paths.work += 24 * pieces.len() as u64;
        if dearest <= TINY {
            return;
        }
        let length = |id: ResourceId| match capacities[id] {
            capacity if capacity > 0.0 && flow.is_up[id] => {
                prices[id].max(0.0) + PREFERENCE * crowding(capacity - flow.loads[id], 3.0 * *small)
            }
            _ => f64::INFINITY,
        };
        paths.search(*source, dearest, length);
        let rated = |(position, piece): (usize, &Piece)| {
            let detour = self.paths.steps_to(piece.to).map(|step| step.resource);
            self.paths.has_reached(piece.to).then(|| Some((self.steepness(piece, detour)?, position, piece.to)))?
        };
        let mut found = Vec::from_iter(self.flow.pieces[self.source].1.iter().enumerate().filter_map(rated));
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, position, to) in found.into_iter().take(DETOURS_PER_SOURCE) {
            let route = self.paths.steps_to(to).collect();
            self.waiting.push_back(Detour { place: (self.source, position), route, volume: 0.0 });
        }
    }

    /// How the basis moves as `entering` grows, and its place among the tight resources. A detour joins the basis here.
    fn direction(&mut self, entering: Entering) -> (Vec<f64>, usize) {
        let detour = match entering {
            Entering::Slack(position) => {
                return (self.inverse.rows.iter().map(|row| -row[position]).collect(), position);
            }
            Entering::Detour(detour) => detour,
        };
        let mut direction = vec![0.0; self.tight.len()];
        for (route, sign) in [(&detour.route, 1.0), (&self.piece(detour.place).route, -1.0)] {
            for position in route.iter().filter_map(|step| self.positions[step.resource]) {
                for (rate, row) in direction.iter_mut().zip(&self.inverse.rows) {
                    *rate -= sign * row[position];
                }
            }
        }
        direction.push(1.0);
        self.detours.push(detour);
        (direction, self.inverse.grow())
    }

    /// What first falls to zero in `direction`, after which step, and at what rate.
    fn leaving(&mut self, direction: &[f64]) -> (Leaving, f64, f64) {
        self.changes.iter_mut().for_each(|change| *change = 0.0);
        let mut own_routes: Vec<(Place, f64)> = Vec::new();
        let mut first = (Leaving::Detour(0), f64::INFINITY, 0.0);
        let mut consider = |leaving: Leaving, amount: f64, rate: f64| {
            let step = amount.max(0.0) / -rate;
            if rate < -TINY && (step < first.1 || (step == first.1 && rate < first.2)) {
                first = (leaving, step, rate);
            }
        };
        for (position, (detour, &rate)) in self.detours.iter().zip(direction.iter()).enumerate() {
            if rate.abs() > 1e-13 {
                add(&mut self.changes, &detour.route, rate);
                add(&mut self.changes, &self.flow.pieces[detour.place.0].1[detour.place.1].route, -rate);
                consider(Leaving::Detour(position), detour.volume, rate);
                match own_routes.iter_mut().find(|known| known.0 == detour.place) {
                    Some(known) => known.1 -= rate,
                    None => own_routes.push((detour.place, -rate)),
                }
            }
        }
        for (place, rate) in own_routes {
            consider(Leaving::OwnRoute(place), self.piece(place).volume, rate);
        }
        for (id, &change) in self.changes.entries().filter(|entry| entry.1.abs() > TINY) {
            let spare = self.limits[id] - self.flow.loads[id];
            if self.is_overloaded[id] {
                consider(Leaving::Slack(id), -spare, change);
            } else if self.positions[id].is_none() {
                consider(Leaving::Slack(id), spare, -change);
            }
        }
        first
    }

    fn pivot(&mut self, entering: Entering) {
        let (mut direction, column) = self.direction(entering);
        let (leaving, step, rate) = self.leaving(&direction);
        self.paths.work += (8 * self.changes.len() + direction.len() * (40 + direction.len() / 2)) as u64;
        for (detour, rate) in self.detours.iter_mut().zip(direction.iter()) {
            let piece = &mut self.flow.pieces[detour.place.0].1[detour.place.1];
            detour.volume = (detour.volume + step * rate).max(0.0);
            piece.volume -= step * rate;
        }
        for (load, change) in self.flow.loads.iter_mut().zip(&self.changes) {
            *load += step * change;
        }
        match leaving {
            Leaving::Slack(id) => self.tighten(id, column, &direction),
            Leaving::Detour(position) => self.drop_detour(position, column, &direction),
            Leaving::OwnRoute(place) => {
                let position = self.swap_routes(place);
                direction[position] = rate;
                self.drop_detour(position, column, &direction);
            }
        }
    }

    fn tighten(&mut self, id: ResourceId, column: usize, direction: &[f64]) {
        self.inverse.exchange(column, direction, &self.rates(|other| other == id), self.changes[id]);
        self.is_overloaded[id] = false;
        match self.tight.get_mut(column) {
            Some(loosened) => self.positions[std::mem::replace(loosened, id)] = None,
            None => self.tight.push(id),
        }
        self.positions[id] = Some(column);
    }

    /// Makes one of a piece's detours its own route, and the reverse. Returns the position of that detour.
    fn swap_routes(&mut self, place: Place) -> usize {
        let (mut row, mut last) = (vec![0.0; self.inverse.rows.len()], 0);
        for (position, _) in self.detours.iter().enumerate().filter(|entry| entry.1.place == place) {
            self.inverse.add_row(position, -1.0, &mut row);
            last = position;
        }
        self.inverse.rows[last] = row;
        let (piece, detour) = (&mut self.flow.pieces[place.0].1[place.1], &mut self.detours[last]);
        std::mem::swap(&mut piece.route, &mut detour.route);
        std::mem::swap(&mut piece.volume, &mut detour.volume);
        last
    }

    fn drop_detour(&mut self, position: usize, column: usize, direction: &[f64]) {
        let rates = self.inverse.rows[position].clone();
        if rates.iter().any(|&rate| rate != 0.0) {
            self.inverse.exchange(column, direction, &rates, direction[position]);
        }
        self.inverse.shrink(position, column);
        let dropped = self.detours.swap_remove(position);
        self.flow.pieces[dropped.place.0].1[dropped.place.1].volume += dropped.volume;
        self.waiting.push_back(Detour { volume: 0.0, ..dropped });
        if column < self.tight.len() {
            self.positions[self.tight.swap_remove(column)] = None;
            if let Some(&moved) = self.tight.get(column) {
                self.positions[moved] = Some(column);
            }
        }
    }
}
