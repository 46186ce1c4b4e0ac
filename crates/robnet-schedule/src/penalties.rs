//! The limits that a better plan must keep, and what it costs to break them.
//!
//! To improve on a plan at one cell, the *focus*, every other cell that is as full or fuller must keep its level. All
//! the rest, the focus among them, must stay below the level of the focus. Each limit has a weight, and so has each
//! budget. A limit that stays broken grows heavier, until it is cheaper to break others in its place.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::ranking::{Ranking, Scale};
use crate::state::State;

/// The ranges from which each attempt draws its prices. A cell's excess counts as a share of its limit.
const JUMP: [f64; 2] = [0.01, 0.3];
const GROWTH: [f64; 2] = [0.1, 1.0];
/// These two are shares of the jump, and the third is a share of the crowding.
const CROWDING: [f64; 2] = [0.01, 0.3];
const CHANGE_PRICE: [f64; 2] = [0.003, 0.1];
const SEGMENT_PRICE: [f64; 2] = [0.001, 0.03];

/// A budget's first weight, and its part in the growth, as shares of the jump.
const BUDGET_WEIGHT: f64 = 0.5;
const BUDGET_GROWTH: f64 = 0.3;

/// A broken cell asks so many others for their limits.
const TRADERS: usize = 64;

/// Something that a plan can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Cell(usize),
    Budget(usize),
}

#[derive(Clone, Copy, Default)]
struct Room {
    /// One over the most load that the cell may have.
    scale: f64,
    weight: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Penalties {
    rooms: Vec<Room>,
    /// The cells that may be as full as the focus was, or fuller.
    privileged: Vec<usize>,
    /// By slot, the weight of a change above its budget.
    budget_weights: Vec<f64>,
    pub broken: Vec<Limit>,
    /// What a broken limit costs before its excess counts.
    jump: f64,
    /// What a cell costs when it is just full. It makes moves prefer room.
    crowding: f64,
    /// What any change costs, and any segment.
    change_price: f64,
    pub segment_price: f64,
    /// What a weight grows by.
    growth: f64,
}

/// A number from `low` to `high` whose logarithm is uniform.
pub(crate) fn log_uniform(random: &mut SmallRng, [low, high]: [f64; 2]) -> f64 {
    low * (high / low).powf(random.random())
}

impl Penalties {
    /// Sets the limits for one of the cells of `level`, and draws the prices. No one choice of those suits all networks.
    pub fn aim(&mut self, state: &mut State, ranking: &Ranking, level: u64, random: &mut SmallRng) {
        let problem = state.atlas.problem;
        let below = ranking.scale.ceiling(level - 1);
        self.rooms.clear();
        for _ in 0..problem.slots() {
            self.rooms.extend(
                problem.capacities.iter().map(|capacity| Room { scale: (below * capacity).recip(), weight: 1.0 }),
            );
        }
        self.privileged.clear();
        self.privileged.extend((0..ranking.levels.len()).filter(|&cell| ranking.levels[cell] >= level));
        let tier = self.privileged.iter().copied().filter(|&cell| ranking.levels[cell] == level);
        let focus = tier.clone().nth(random.random_range(0..tier.count())).expect("a tier has cells");
        self.privileged.retain(|&cell| cell != focus);
        for &cell in &self.privileged {
            self.rooms[cell].scale *= below / ranking.scale.ceiling(ranking.levels[cell]);
        }
        self.broken = vec![Limit::Cell(focus)];
        self.jump = log_uniform(random, JUMP);
        self.crowding = self.jump * log_uniform(random, CROWDING);
        self.segment_price = self.crowding * log_uniform(random, SEGMENT_PRICE);
        self.change_price = self.jump * log_uniform(random, CHANGE_PRICE);
        self.growth = log_uniform(random, GROWTH);
        self.budget_weights = vec![self.jump * BUDGET_WEIGHT; problem.slots()];
        state.work += 2 * self.rooms.len() as u64;
    }

    /// What it costs to add `added` to `load` on `cell`.
    #[inline]
    pub fn rise(&self, cell: usize, load: f64, added: f64) -> f64 {
        let room = self.rooms[cell];
        let cost = |fullness: f64| {
            let square = fullness * fullness;
            if fullness > 1.0 {
                self.crowding + room.weight * (self.jump + fullness - 1.0)
            } else {
                self.crowding * square * square
            }
        };
        cost((load + added) * room.scale) - cost(load * room.scale)
    }

    /// What `own` changes into `slot` cost, beside those of the `others` and under this `budget`.
    #[inline]
    pub fn of_changes(&self, slot: usize, own: usize, others: usize, budget: usize) -> f64 {
        if own > budget {
            f64::INFINITY
        } else if budget == usize::MAX {
            self.segment_price * own as f64
        } else {
            let excess = (own + others).saturating_sub(budget).min(own);
            self.change_price * own as f64 + self.budget_weights[slot] * excess as f64
        }
    }

    #[inline]
    pub fn breaks(&self, cell: usize, load: f64) -> bool {
        load * self.rooms[cell].scale > 1.0
    }

    pub fn is_broken(&self, state: &State, limit: Limit) -> bool {
        match limit {
            Limit::Cell(cell) => self.breaks(cell, state.loads[cell]),
            Limit::Budget(slot) => state.changes[slot] > state.atlas.problem.budget(slot),
        }
    }

    /// Brings the list of broken limits up to date, once these `cells` have other loads.
    pub fn review(&mut self, state: &State, cells: &[usize]) {
        let mut broken = std::mem::take(&mut self.broken);
        let budgets = (0..state.changes.len()).map(Limit::Budget);
        for limit in cells.iter().map(|&cell| Limit::Cell(cell)).chain(budgets) {
            if self.is_broken(state, limit) && !broken.contains(&limit) {
                broken.push(limit);
            }
        }
        broken.retain(|&limit| self.is_broken(state, limit));
        self.broken = broken;
    }

    /// Lets the broken `cell` swap limits with a privileged one that is less full. The order does not ask which cell
    /// has which level.
    pub fn trade(&mut self, state: &mut State, scale: Scale, cell: usize) {
        let capacities = &state.atlas.problem.capacities;
        let ceiling = |cell: usize| (self.rooms[cell].scale * capacities[cell % capacities.len()]).recip();
        let (own, needed) = (ceiling(cell), scale.level(state.utilization(cell)));
        let offers = self.privileged.iter().enumerate().take(TRADERS);
        let fitting = offers.filter(|&(_, &other)| {
            ceiling(other) > own * (1.0 + 1e-12) && scale.level(state.utilization(other)) < needed
        });
        let best = fitting.min_by(|a, b| state.utilization(*a.1).total_cmp(&state.utilization(*b.1)));
        state.work += 5 * self.privileged.len().min(TRADERS) as u64;
        let Some((position, &other)) = best else { return };
        let ratio = ceiling(other) / own;
        self.rooms[cell].scale /= ratio;
        self.rooms[other].scale *= ratio;
        if !self.privileged.contains(&cell) {
            self.privileged[position] = cell;
        }
        self.review(state, &[other]);
    }

    /// Makes `limit` heavier.
    pub fn stress(&mut self, limit: Limit) {
        match limit {
            Limit::Cell(cell) => self.rooms[cell].weight += self.growth,
            Limit::Budget(slot) => self.budget_weights[slot] += self.growth * self.jump * BUDGET_GROWTH,
        }
    }
}
