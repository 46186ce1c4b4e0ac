//! The lists at hand, with their loads and their changes. A *cell* is a resource in a slot.

use std::sync::Arc;

use robnet_graph::NodeId;
use robnet_model::Timetable;

use crate::ScheduleError;
use crate::route::{Atlas, Route};

/// A demand's route in each slot.
pub(crate) type Itinerary = Vec<Arc<Route>>;

#[derive(Clone)]
pub(crate) struct State<'a> {
    pub atlas: &'a Atlas<'a>,
    /// By demand.
    pub itineraries: Vec<Itinerary>,
    /// By cell: the worst load, and the demands with their parts.
    pub loads: Vec<f64>,
    pub users: Vec<Vec<(usize, f64)>>,
    /// By slot: the changes that lead into it, and the demands that make them.
    pub changes: Vec<usize>,
    pub changers: Vec<Vec<usize>>,
    /// The cells whose loads have changed since their reader last emptied this. A cell may come more than once.
    pub touched: Vec<usize>,
    /// What has been done so far, in steps of about a nanosecond.
    pub work: u64,
}

impl<'a> State<'a> {
    /// Today's lists in every slot.
    pub fn new(atlas: &'a Atlas<'a>) -> Result<Self, ScheduleError> {
        let (slots, cells) = (atlas.problem.slots(), atlas.problem.slots() * atlas.problem.resources());
        let mut state = Self {
            atlas,
            itineraries: atlas.today.iter().map(|route| vec![route.clone(); slots]).collect(),
            loads: vec![0.0; cells],
            users: vec![Vec::new(); cells],
            changes: vec![0; slots],
            changers: vec![Vec::new(); slots],
            touched: Vec::new(),
            work: 0,
        };
        for (demand, route) in atlas.today.iter().enumerate() {
            for slot in 0..slots {
                for (cell, part) in cells_of(atlas, demand, route, slot) {
                    state.users[cell].push((demand, part));
                }
            }
        }
        for cell in 0..cells {
            state.reload(cell)?;
        }
        Ok(state)
    }

    /// Works out the load of `cell` afresh.
    pub fn reload(&mut self, cell: usize) -> Result<(), ScheduleError> {
        let traffic = &self.atlas.problem.traffic[cell / self.atlas.problem.resources()];
        self.loads[cell] = traffic.greatest(&self.users[cell])?;
        self.work += traffic.effort * (10 + self.users[cell].len() as u64);
        Ok(())
    }

    pub fn utilization(&self, cell: usize) -> f64 {
        let capacity = self.atlas.problem.capacities[cell % self.atlas.problem.resources()];
        if capacity > 0.0 { self.loads[cell] / capacity } else { 0.0 }
    }

    pub fn peak(&self) -> f64 {
        (0..self.loads.len()).map(|cell| self.utilization(cell)).fold(0.0, f64::max)
    }

    pub fn timetable(&self) -> Timetable {
        let (problem, resources) = (self.atlas.problem, self.atlas.problem.resources());
        let list = |route: &Route| {
            route.stops[1..route.stops.len() - 1].iter().map(|&node| NodeId::new(node.into())).collect()
        };
        let lists = |slot: usize| self.itineraries.iter().map(|itinerary| list(&itinerary[slot])).collect();
        let loads = |slot: usize| self.loads[slot * resources..][..resources].to_vec().into();
        let (waypoints, loads) = (0..problem.slots()).map(|slot| (lists(slot), loads(slot))).unzip();
        let cut_off = (0..problem.slots()).map(|slot| problem.cut_off(slot).collect()).collect();
        Timetable::new(&problem.calendar().network, waypoints, loads, self.changes.clone(), cut_off)
    }

    /// The changes of `demand` that lead into `slot`.
    pub fn changes_of(&self, demand: usize, slot: usize) -> usize {
        let itinerary = &self.itineraries[demand];
        itinerary[slot].changes(if slot == 0 { &self.atlas.today[demand] } else { &itinerary[slot - 1] })
    }

    pub fn keeps_budgets(&self) -> bool {
        self.changes.iter().enumerate().all(|(slot, &changes)| changes <= self.atlas.problem.budget(slot))
    }

    /// Gives `demand` another itinerary, and returns the one that it had.
    pub fn reroute(&mut self, demand: usize, itinerary: Itinerary) -> Result<Itinerary, ScheduleError> {
        for slot in 0..itinerary.len() {
            let changes = self.changes_of(demand, slot);
            if changes > 0 {
                self.changes[slot] -= changes;
                self.changers[slot].retain(|&other| other != demand);
            }
        }
        let old = std::mem::replace(&mut self.itineraries[demand], itinerary);
        for (slot, before) in old.iter().enumerate() {
            let changes = self.changes_of(demand, slot);
            if changes > 0 {
                self.changes[slot] += changes;
                self.changers[slot].push(demand);
            }
            self.shift(demand, slot, before)?;
        }
        self.work += 100 * old.len() as u64;
        Ok(old)
    }

    /// Moves the load of `demand` in `slot` from the route `before` to the one that it has now.
    fn shift(&mut self, demand: usize, slot: usize, before: &Route) -> Result<(), ScheduleError> {
        let (atlas, now) = (self.atlas, self.itineraries[demand][slot].clone());
        let mut old = cells_of(atlas, demand, before, slot).peekable();
        let mut new = cells_of(atlas, demand, &now, slot).peekable();
        while let Some(cell) = old.peek().into_iter().chain(new.peek()).map(|entry| entry.0).min() {
            let was = old.next_if(|entry| entry.0 == cell).map_or(0.0, |entry| entry.1);
            let is = new.next_if(|entry| entry.0 == cell).map_or(0.0, |entry| entry.1);
            if was == is {
                continue;
            }
            let users = &mut self.users[cell];
            if let Some(position) = users.iter().rposition(|user| user.0 == demand) {
                users.swap_remove(position);
            }
            if is > 0.0 {
                users.push((demand, is));
            }
            self.touched.push(cell);
            self.reload(cell)?;
        }
        Ok(())
    }
}

/// The cells that `demand` loads on `route` in `slot`, in order, with its parts.
#[inline]
pub(crate) fn cells_of<'r>(
    atlas: &Atlas,
    demand: usize,
    route: &'r Route,
    slot: usize,
) -> impl Iterator<Item = (usize, f64)> + use<'r> {
    let problem = atlas.problem;
    let (first, is_idle) = (slot * problem.resources(), problem.traffic[slot].guide[demand] == 0.0);
    let shares = if is_idle { &[] } else { route.shares(problem.topology_of[slot]).unwrap_or_default() };
    shares.iter().map(move |share| (first + share.resource as usize, share.part))
}
