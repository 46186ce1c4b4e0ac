//! New routes for a demand that is to relieve a limit.
//!
//! A list that serves many slots costs no change between them, and one that differs from its neighbour in a single
//! waypoint costs three or four. So a proposal is either a whole new list for some slots, or a *detour*: a known list
//! with one stretch replaced.

use std::ops::Range;

use rand::Rng;
use rand::rngs::SmallRng;

use crate::penalties::{Limit, Penalties};
use crate::response::{Query, Responder};
use crate::state::State;

/// Adding one waypoint makes this many changes, and no other move of traffic makes fewer.
const LEAST_CHANGES: usize = 3;

/// The chance that a proposal is for all slots. Otherwise it takes in each further slot with a chance up to the second.
const ALL_SLOTS: f64 = 0.5;
const MOST_EAGERNESS: f64 = 0.5;

/// The chances that it is a detour, that this replaces one more segment, and that it may have one more waypoint.
const DETOUR: f64 = 0.6;
const LONGER_STRETCH: f64 = 0.3;
const FURTHER_WAYPOINT: f64 = 0.35;

/// The chances that a best response looks for a split, and that it does without its estimate.
const SPLITTING: f64 = 0.2;
const THOROUGH: f64 = 0.03;

/// The most trees that it passes over, with the estimate and without.
const PASSES: usize = 20;
const THOROUGH_PASSES: usize = 300;

pub(crate) struct Proposer<'a, 'b> {
    pub state: &'b mut State<'a>,
    pub penalties: &'b Penalties,
    pub responder: &'b mut Responder,
    pub random: &'b mut SmallRng,
    /// It must be off the loads.
    pub demand: usize,
    pub limit: Limit,
}

impl Proposer<'_, '_> {
    /// The stops of a few routes that are worth a try.
    pub fn proposals(&mut self) -> Vec<Vec<u16>> {
        let problem = self.state.atlas.problem;
        let core = match self.limit {
            Limit::Cell(cell) => cell / problem.resources()..cell / problem.resources() + 1,
            Limit::Budget(slot) => slot.saturating_sub(1)..slot + 1,
        };
        let slots = self.widened(core);
        let (itinerary, today) = (&self.state.itineraries[self.demand], &self.state.atlas.today[self.demand]);
        let before = if slots.start == 0 { today } else { &itinerary[slots.start - 1] };
        let mut neighbours = Vec::new();
        if problem.budget(slots.start) < usize::MAX {
            neighbours.push((before.clone(), problem.budget(slots.start)));
        }
        if slots.end < problem.slots() && problem.budget(slots.end) < usize::MAX {
            neighbours.push((itinerary[slots.end].clone(), problem.budget(slots.end)));
        }
        if !neighbours.is_empty() && self.random.random_bool(DETOUR) {
            let (base, budget) = neighbours.swap_remove(self.random.random_range(0..neighbours.len()));
            return Vec::from_iter(self.detour(&base.stops, slots, budget));
        }
        let ends = [today.stops[0], today.stops[today.stops.len() - 1]];
        let Some(whole) = self.respond(ends, slots.clone(), problem.calendar().max_segments) else { return Vec::new() };
        // The slots beside it may do better with a detour from the new list than with their own.
        let mut proposals = Vec::new();
        if slots.start > 0 {
            proposals.extend(self.detour(&whole, 0..slots.start, problem.budget(slots.start)));
        }
        if slots.end < problem.slots() {
            proposals.extend(self.detour(&whole, slots.end..problem.slots(), problem.budget(slots.end)));
        }
        proposals.push(whole);
        proposals
    }

    /// Some slots around `core`, at whose ends the budgets allow a change.
    fn widened(&mut self, core: Range<usize>) -> Range<usize> {
        let problem = self.state.atlas.problem;
        let eagerness =
            if self.random.random_bool(ALL_SLOTS) { 1.0 } else { self.random.random::<f64>() * MOST_EAGERNESS };
        let mut passes = |slot: usize| problem.budget(slot) < LEAST_CHANGES || self.random.random_bool(eagerness);
        let Range { mut start, mut end } = core;
        while start > 0 && passes(start) {
            start -= 1;
        }
        while end < problem.slots() && passes(end) {
            end += 1;
        }
        start..end
    }

    /// The stops of `base` with a stretch replaced for `slots`, in at most `budget` changes.
    fn detour(&mut self, base: &[u16], slots: Range<usize>, budget: usize) -> Option<Vec<u16>> {
        let (segments, most) = (base.len() - 1, self.state.atlas.problem.calendar().max_segments);
        let mut start = self.dearest_segment(base, &slots);
        let mut end = start + 1;
        while end - start < segments && (segments - (end - start) + 2 > most || self.random.random_bool(LONGER_STRETCH))
        {
            if end == segments || (start > 0 && self.random.random()) {
                start -= 1;
            } else {
                end += 1;
            }
        }
        let mut added = 2;
        while self.random.random_bool(FURTHER_WAYPOINT) {
            added += 1;
        }
        let added = added.min(most - (segments - (end - start))).min(budget.saturating_sub(end - start));
        if added == 0 {
            return None;
        }
        let stretch = self.respond([base[start], base[end]], slots, added)?;
        Some([&base[..start], &stretch, &base[end + 1..]].concat())
    }

    /// The position of a segment of `stops`, drawn by what it costs in one of `slots`.
    fn dearest_segment(&mut self, stops: &[u16], slots: &Range<usize>) -> usize {
        let (atlas, shunned) = (self.state.atlas, self.shunned(slots));
        let slot = shunned.map_or(self.random.random_range(slots.clone()), |cell| cell / atlas.problem.resources());
        let (volume, mut shares) = (atlas.problem.traffic[slot].guide[self.demand], Vec::new());
        let mut dearest = (0.0, 0);
        for (position, ends) in stops.windows(2).enumerate() {
            shares.clear();
            let exists =
                atlas.segments.trace(atlas.problem.topology_of[slot], ends[0].into(), ends[1].into(), &mut shares);
            let mut cost = if exists { 0.0 } else { f64::INFINITY };
            for share in &shares {
                let cell = slot * atlas.problem.resources() + share.resource as usize;
                let rise = self.penalties.rise(cell, self.state.loads[cell], share.part * volume);
                cost += if Some(cell) == shunned { f64::INFINITY } else { rise };
            }
            cost *= self.random.random_range(0.1..1.0);
            if cost > dearest.0 {
                dearest = (cost, position);
            }
        }
        self.state.work += 100 * stops.len() as u64;
        dearest.1
    }

    /// The cell to relieve, if it lies in `slots`.
    fn shunned(&self, slots: &Range<usize>) -> Option<usize> {
        match self.limit {
            Limit::Cell(cell) if slots.contains(&(cell / self.state.atlas.problem.resources())) => Some(cell),
            _ => None,
        }
    }

    fn respond(&mut self, [from, to]: [u16; 2], slots: Range<usize>, most_segments: usize) -> Option<Vec<u16>> {
        let is_thorough = self.random.random_bool(THOROUGH);
        let splits = self.random.random_bool(SPLITTING);
        // With one waypoint, a single pass is cheaper than the estimate.
        let part = match (is_thorough || most_segments <= 2, splits) {
            (true, _) => 0.0,
            (false, true) => 0.5,
            (false, false) => 1.0,
        };
        let query = Query {
            demand: self.demand,
            shunned: self.shunned(&slots),
            slots,
            from: from.into(),
            to: to.into(),
            most_segments,
            splits,
            part,
            passes: if is_thorough { THOROUGH_PASSES } else { PASSES },
        };
        self.responder.respond(self.state, self.penalties, &query)
    }
}
