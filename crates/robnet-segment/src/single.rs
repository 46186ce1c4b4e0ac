//! One list per demand, by local search.
//!
//! The search works on *rows*: a resource in one state, under one matrix that has filled it. A resource's *need* is its
//! greatest row, and its *penalty* is what that need costs, or under congestion a high power of its fullness. A move picks
//! a demand on a full row, and tries each list that adds, drops or changes one waypoint. The best is kept unless the
//! penalties rise by more than a random amount. After each *epoch* the plan is judged exactly, and what was missed
//! becomes new rows.
//!
//! Under congestion the order is lexicographic. At the end the fullest resources are *held* one after the other: such a
//! resource has no penalty while it needs no more than it does, so the search turns to the next.

use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use robnet_columns::SupplyModel;
use robnet_design::{DesignError, Problem, Stop, Total};
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId};
use robnet_survive::{Forwarding, Lists};

use crate::options::Options;
use crate::table::Tables;

/// The powers of the fullness, epoch by epoch. A low one spreads traffic, and a high one sees only the worst links.
const POWERS: [i32; 4] = [16, 32, 64, 128];

/// An epoch makes this many moves, and one more for each demand.
const MOVES: usize = 300;

/// The mean rise that a move may make, as a share of the objective.
const HEAT: f64 = 2e-5;

/// The search ends after this many epochs without a better plan, unless it has a time limit.
const PATIENCE: usize = 12;

/// An epoch adds at most this many rows under congestion, and a resource keeps at most this many.
const NEW_ROWS: usize = 40;
const MOST_ROWS: usize = 24;

/// So many of the highest utilisations count at least, and this share of all.
const RANKED: usize = 20;
const RANKED_SHARE: f64 = 0.1;

/// Those below the peak get this share of the time, and each at most so many epochs.
const RANKED_TIME: f64 = 0.15;
const RANKED_EPOCHS: usize = 4;

/// Utilisations within this share are the same.
const ROUNDING: f64 = 1e-9;

/// A demand is drawn from this many, the one with most traffic on the row.
const DRAWS: usize = 3;

#[derive(Clone)]
struct Row {
    state: usize,
    matrix: Arc<Vec<f64>>,
    load: f64,
}

#[derive(Clone)]
struct Walk<'a> {
    problem: &'a Problem,
    tables: &'a Tables<'a>,
    supply_model: &'a SupplyModel,
    options: &'a Options,
    lists: IdVec<DemandId, Vec<NodeId>>,
    steered: usize,
    rows: IdVec<ResourceId, Vec<Row>>,
    /// The states that have a row.
    states: Vec<usize>,
    /// For each resource, demands that have crossed it in this epoch.
    visitors: IdVec<ResourceId, Vec<DemandId>>,
    /// Under congestion, the power and the congestion that fullness is measured against.
    norm: Option<(i32, f64)>,
    /// For each resource, the need up to which it is held.
    held: IdVec<ResourceId, f64>,
    /// The shares of the list at hand, by resource and then by the position in `states`; zero between trials.
    shares: Vec<f64>,
    touched: Vec<ResourceId>,
}

/// A plan, judged exactly.
#[derive(Clone)]
struct Judged {
    objective: f64,
    lists: Lists,
    needs: IdVec<ResourceId, f64>,
}

/// How many of the highest utilisations of `problem` count; none unless it minimises congestion.
pub(crate) fn ranked_count(problem: &Problem) -> usize {
    let resources = problem.network().resources().len();
    let count = RANKED.max((RANKED_SHARE * resources as f64) as usize).min(resources);
    if problem.objective().total() == Total::Greatest { count } else { 0 }
}

/// The best single lists that the search finds from the `split` ones. It seeks no objective below `enough`.
pub(crate) fn search(
    problem: &Problem,
    tables: &Tables,
    split: &Lists,
    enough: f64,
    options: &Options,
) -> Result<Lists, DesignError> {
    let (supply_model, stop, resources) =
        (SupplyModel::of(problem), &options.settings.stop, problem.network().resources().len());
    let lists = problem.demands().ids().map(|id| tables.timely.first_list(id)).collect();
    let (rows, visitors) = (IdVec::filled(resources, Vec::new()), IdVec::default());
    let (states, shares, touched) = Default::default();
    let straight = Walk {
        problem,
        tables,
        supply_model: &supply_model,
        options,
        lists,
        steered: 0,
        rows,
        states,
        visitors,
        norm: None,
        held: IdVec::filled(resources, 0.0),
        shares,
        touched,
    };
    let mut walks = vec![straight; rayon::current_num_threads().max(2)];
    for (&id, own) in split.iter().filter(|_| options.max_steered.is_none_or(|most| split.len() <= most)) {
        walks[0].lists[id] = own.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or_else(Vec::new, |list| list.0.clone());
    }
    let main = if ranked_count(problem) > 0 { stop.share(1.0 - RANKED_TIME) } else { stop.clone() };
    let (mut best, mut idle) = (walks[0].judge()?, 0);
    for epoch in 0.. {
        let judged = walks.par_iter_mut().map(Walk::judge).collect::<Result<Vec<_>, _>>()?;
        idle += 1;
        for own in &judged {
            if own.objective < best.objective * (1.0 - ROUNDING) {
                (best, idle) = (own.clone(), 0);
            }
        }
        options.settings.report(best.objective, 0.0);
        let is_stale = idle >= PATIENCE && stop.remaining().is_none();
        if best.objective <= enough || main.is_due() || is_stale || options.waypoints == 0 {
            break;
        }
        walks.par_iter_mut().zip(judged).enumerate().for_each(|(number, (walk, Judged { objective, .. }))| {
            walk.norm =
                (problem.objective().total() == Total::Greatest).then_some((POWERS[epoch % POWERS.len()], objective));
            walk.epoch(objective, &mut seeded(options, epoch, number), &main);
        });
    }
    if options.waypoints > 0 {
        best = lower_the_rest(&mut walks, best, stop)?;
    }
    Ok(best.lists)
}

fn seeded(options: &Options, epoch: usize, walk: usize) -> SmallRng {
    SmallRng::seed_from_u64(options.settings.seed ^ (((epoch as u64) << 16) + walk as u64))
}

/// Holds the fullest resources of `best` one after the other, and lowers the fullest of the others.
fn lower_the_rest(walks: &mut [Walk], mut best: Judged, stop: &Stop) -> Result<Judged, DesignError> {
    let problem = walks[0].problem;
    let mut held = IdVec::filled(best.needs.len(), 0.0);
    let highest = |needs: &IdVec<ResourceId, f64>, held: &IdVec<ResourceId, f64>| {
        let free = needs.entries().filter(|&(id, &need)| need > held[id]);
        free.map(|(id, need)| need * problem.unit_price(id)).fold(0.0, f64::max)
    };
    while held.iter().filter(|&&need| need > 0.0).count() < ranked_count(problem) && !stop.is_due() {
        let level = highest(&best.needs, &held);
        if level == 0.0 {
            break;
        }
        for (id, &need) in
            best.needs.entries().filter(|&(id, need)| need * problem.unit_price(id) >= level * (1.0 - ROUNDING))
        {
            held[id] = need * (1.0 + ROUNDING);
        }
        for epoch in 0..RANKED_EPOCHS {
            let level = highest(&best.needs, &held);
            if level == 0.0 || stop.is_due() {
                break;
            }
            let from_best = |(number, walk): (usize, &mut Walk)| {
                walk.lists = problem
                    .demands()
                    .ids()
                    .map(|id| best.lists.get(&id).map_or_else(Vec::new, |own| own[0].0.clone()))
                    .collect();
                walk.held.clone_from(&held);
                walk.norm = Some((POWERS[(epoch + number) % POWERS.len()], level));
                walk.reload();
                walk.judge()?;
                walk.epoch(level, &mut seeded(walk.options, epoch, number), stop);
                walk.judge()
            };
            let judged = walks.par_iter_mut().enumerate().map(from_best).collect::<Result<Vec<_>, _>>()?;
            // A resource that passes what it is held to counts again, and is fuller than `level`.
            let lowest =
                judged.into_iter().min_by(|a, b| highest(&a.needs, &held).total_cmp(&highest(&b.needs, &held)));
            match lowest.filter(|own| highest(&own.needs, &held) < level * (1.0 - ROUNDING)) {
                Some(better) => best = better,
                None => break,
            }
        }
    }
    Ok(best)
}

impl Walk<'_> {
    /// The plan at hand. Cells that the rows underrate get new ones.
    fn judge(&mut self) -> Result<Judged, DesignError> {
        let (problem, states) = (self.problem, &self.tables.states);
        let lists: Lists = self
            .lists
            .entries()
            .filter(|entry| !entry.1.is_empty())
            .map(|(id, list)| (id, vec![(list.clone(), 1.0)]))
            .collect();
        let forwarding = Forwarding::new(problem, self.tables.weights(), &lists)?;
        let loads = forwarding.needs_in(states, &Stop::never())?;
        let worst = |id: ResourceId| {
            (0..states.len())
                .rev()
                .map(|state| (state, loads[state][id]))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or_default()
        };
        let mut missed: Vec<(ResourceId, usize, f64)> =
            self.rows.ids().map(|id| (id, worst(id).0, worst(id).1)).collect();
        let needs = missed.iter().map(|cell| cell.2).collect();
        let objective = problem.value_of(&needs);
        if self.states.is_empty() {
            let matrix = Arc::new(problem.heaviest(&vec![1.0; self.lists.len()])?);
            self.rows.iter_mut().for_each(|rows| rows.push(Row { state: 0, matrix: matrix.clone(), load: 0.0 }));
            self.reload();
        }
        missed.retain(|&(id, _, load)| load > self.need(id) * (1.0 + 1e-6));
        missed.sort_by(|a, b| (b.2 * self.supply_model.prices[b.0]).total_cmp(&(a.2 * self.supply_model.prices[a.0])));
        for &(id, state, _) in
            missed.iter().take(if problem.objective().total() == Total::Sum { usize::MAX } else { NEW_ROWS })
        {
            let mut weights = vec![0.0; self.lists.len()];
            for (h, share) in forwarding.crossings(&states[state], &[id]).concat() {
                weights[h] = share;
            }
            let matrix = problem.heaviest(&weights)?;
            let known = self.rows[id].iter().map(|row| &row.matrix).find(|known| ***known == matrix).cloned();
            self.rows[id].sort_by(|a, b| b.load.total_cmp(&a.load));
            self.rows[id].truncate(MOST_ROWS - 1);
            self.rows[id].push(Row { state, matrix: known.unwrap_or_else(|| Arc::new(matrix)), load: 0.0 });
        }
        self.reload();
        drop(forwarding);
        Ok(Judged { objective, lists, needs })
    }

    /// Works out the rows' loads and the visitors afresh.
    fn reload(&mut self) {
        self.states = self.rows.iter().flatten().map(|row| row.state).collect();
        self.states.sort_unstable();
        self.states.dedup();
        self.shares = vec![0.0; self.rows.len() * self.states.len()];
        self.visitors = IdVec::filled(self.rows.len(), Vec::new());
        self.rows.iter_mut().flatten().for_each(|row| row.load = 0.0);
        self.lists.ids().for_each(|id| self.load(id, 1.0));
        self.steered = self.lists.iter().filter(|list| !list.is_empty()).count();
    }

    /// Adds the demand on its list to the rows, times `sign`.
    fn load(&mut self, id: DemandId, sign: f64) {
        for &state in &self.states {
            self.tables.trace_needs(state, id, &self.lists[id], |resource, share| {
                self.rows[resource]
                    .iter_mut()
                    .filter(|row| row.state == state)
                    .for_each(|row| row.load += sign * share * row.matrix[id.index()]);
                if sign > 0.0 && self.visitors[resource].last() != Some(&id) {
                    self.visitors[resource].push(id);
                }
            });
        }
    }

    #[inline]
    fn penalty(&self, id: ResourceId, need: f64) -> f64 {
        match self.norm {
            Some(_) if need <= self.held[id] => 0.0,
            Some((power, congestion)) => {
                (need * self.problem.unit_price(id) / congestion).powi(power) * congestion / f64::from(power)
            }
            None => self.supply_model.prices[id] * (need - self.supply_model.free[id]).max(0.0),
        }
    }

    fn need(&self, id: ResourceId) -> f64 {
        self.rows[id].iter().map(|row| row.load).fold(0.0, f64::max)
    }

    /// What the penalties rise by if the demand, which is off the rows, takes `list`. `now` has each one's penalty.
    fn rise(&mut self, id: DemandId, list: &[NodeId], now: &IdVec<ResourceId, f64>) -> f64 {
        let count = self.states.len();
        for (position, &state) in self.states.iter().enumerate() {
            self.tables.trace_needs(state, id, list, |resource, share| {
                let shares = &mut self.shares[resource.index() * count..][..count];
                self.touched.extend((share > 0.0 && shares.iter().all(|&share| share == 0.0)).then_some(resource));
                shares[position] += share;
            });
        }
        let mut rise = 0.0;
        while let Some(resource) = self.touched.pop() {
            let share = |row: &Row| {
                self.shares[resource.index() * count + self.states.partition_point(|&state| state < row.state)]
            };
            let need = self.rows[resource]
                .iter()
                .map(|row| row.load + share(row) * row.matrix[id.index()])
                .fold(0.0, f64::max);
            rise += self.penalty(resource, need) - now[resource];
            self.shares[resource.index() * count..][..count].fill(0.0);
        }
        rise
    }

    fn epoch(&mut self, objective: f64, random: &mut SmallRng, stop: &Stop) {
        let (nodes, moves) = (self.problem.network().nodes().len(), MOVES + self.lists.len());
        let mut now: IdVec<ResourceId, f64> = self.rows.ids().map(|id| self.penalty(id, self.need(id))).collect();
        for _ in (0..moves).take_while(|_| !stop.is_due()) {
            let mut drawn = random.random::<f64>() * now.iter().sum::<f64>();
            let is_drawn = |&id: &ResourceId| {
                drawn -= now[id];
                drawn < 0.0
            };
            let Some(full) = now.ids().find(is_drawn) else { return };
            let visitors = (0..DRAWS).filter_map(|_| {
                self.visitors[full].get(random.random_range(0..self.visitors[full].len().max(1))).copied()
            });
            let Some(id) = visitors
                .max_by(|a, b| self.rows[full][0].matrix[a.index()].total_cmp(&self.rows[full][0].matrix[b.index()]))
            else {
                continue;
            };
            let old = self.lists[id].clone();
            if old.is_empty() && self.options.max_steered.is_some_and(|most| self.steered >= most) {
                continue;
            }
            self.shift(id, -1.0, &mut now);
            let allowance = -HEAT * objective * random.random::<f64>().ln();
            let (mut best, mut trial) = ((self.rise(id, &old, &now) + allowance, old.clone()), Vec::new());
            for (position, dropped) in (0..=old.len())
                .flat_map(|position| [(position, 0), (position, 1)])
                .filter(|own| own.0 + own.1 <= old.len())
            {
                let added =
                    (0..nodes).map(NodeId::new).filter(|_| old.len() - dropped < self.options.waypoints).map(Some);
                for node in [None].into_iter().chain(added) {
                    trial.clear();
                    trial.extend(
                        old[..position].iter().copied().chain(node).chain(old[position + dropped..].iter().copied()),
                    );
                    if !self.tables.timely.allows(id, &trial) {
                        continue;
                    }
                    // Each waypoint must earn more than the mean of what a move may lose.
                    let rise = self.rise(id, &trial, &now) + HEAT * objective * (trial.len() as f64 - old.len() as f64);
                    if rise < best.0 && trial != old {
                        best = (rise, trial.clone());
                    }
                }
            }
            self.steered = self.steered + usize::from(!best.1.is_empty()) - usize::from(!old.is_empty());
            self.lists[id] = best.1;
            self.shift(id, 1.0, &mut now);
        }
    }

    /// Puts the demand on the rows or takes it off, and keeps the penalties `now` true.
    fn shift(&mut self, id: DemandId, sign: f64, now: &mut IdVec<ResourceId, f64>) {
        self.load(id, sign);
        for &state in &self.states {
            self.tables.trace_needs(state, id, &self.lists[id], |resource, _| {
                now[resource] = self.penalty(resource, self.need(resource))
            });
        }
    }
}
