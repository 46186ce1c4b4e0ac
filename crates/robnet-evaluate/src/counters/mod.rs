//! The worst loads of forwarding over a set of counters, between a floor and a ceiling.
//!
//! A *pair* is a resource in a state that changes its load. Each pair has a ceiling, of one of four grades:
//!
//! | grade | from | cost |
//! | --- | --- | --- |
//! | rough | the intact ceiling, and the most that the failed links carried | none |
//! | gained | the intact ceiling, and a small LP over the demands that move onto the resource | the least of the LPs |
//! | relaxed | a small LP over the demands on the resource, and a few counters | a fraction of a millisecond |
//! | exact | the LP over all counters, which also gives a matrix | milliseconds |
//!
//! Only the highest ceiling of a resource matters. So in each round the highest few get the next grade, until none is
//! above what some matrix reaches. Then each state's fullest links are refined likewise. The ceilings hold at any time.

mod advice;
mod pairs;

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_model::{Bracket, Forwarded, LoadScale, Objective, State, Statement};
use robnet_sets::{DesignError, Stated, Tomography};
use robnet_tomography::{Aim, Simplex};

pub use self::advice::{Outlook, outlook};
use self::pairs::{Grade, Nominal, Pair};
use crate::forwarding::Forwarding;
use crate::loading::Loads;
use crate::routers::weights_of;

/// A thread refines at most this many pairs of one state at once.
const PAIRS_PER_TASK: usize = 12;

/// A round raises at most so many rough ceilings of one group.
const MOST_PER_ROUND: usize = 32;

/// Less than this gap is rounding.
const LEAST_GAP: f64 = 1e-9;

/// Each resource's load in the intact network, and its greatest in any state. No bundle is thinned in them.
///
/// Under limits they are what the loads need, and `intact` is for those limits that hold without a member.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Worst {
    /// In the intact network.
    pub intact: Loads,
    /// In any state.
    pub overall: Loads,
}

impl Worst {
    /// The loads with these parts.
    pub fn new(intact: Loads, overall: Loads) -> Self {
        Self { intact, overall }
    }

    /// The loads of `factor` times the traffic.
    pub fn scaled(&self, factor: f64) -> Self {
        let scaled = |loads: &Loads| loads.iter().map(|load| factor * load).collect();
        Self::new(scaled(&self.intact), scaled(&self.overall))
    }

    /// What each resource needs in `problem`, whose bundles may lose a member.
    pub fn needs(&self, problem: &Statement) -> Loads {
        let thinned = self.intact.iter().zip(problem.thinning_factors()).map(|(load, factor)| load * factor);
        thinned.zip(&self.overall).map(|(thinned, &overall)| thinned.max(overall)).collect()
    }
}

/// The worst loads, enclosed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bracketed {
    /// The routing, with the evidence for both.
    pub routing: Forwarded,
    /// No matrix of the set passes these.
    pub ceilings: Worst,
    /// Some matrix of the set reaches each of these.
    pub floors: Worst,
}

struct Search<'a> {
    set: &'a Tomography,
    forwarding: &'a Forwarding<'a>,
    states: &'a [State],
    /// Each state's.
    scales: &'a [LoadScale],
    /// The intact pairs come first, one per resource.
    pairs: Vec<Pair>,
    gap: f64,
    stop: &'a Stop,
}

/// Some pairs, each with what its load counts for. Only the greatest matters.
type Group = Vec<(usize, f64)>;

/// Encloses each resource's worst load under `routing`, to within the share `gap` or until the `stop`.
///
/// The set of `problem` must be one of counters. With more than 1,200 of those no LP takes them all, so the ceilings
/// stay relaxed, and the floors are the estimate's.
pub fn bracket(problem: &dyn Stated, routing: &Forwarded, gap: f64, stop: &Stop) -> Result<Bracketed, DesignError> {
    let statement = problem.statement();
    let unserved = |case| DesignError::Unserved { what: "enclosing the worst loads", case };
    let set = problem.traffic().counters().ok_or(unserved("sets other than counters"))?;
    if !statement.further_cases.is_empty() {
        return Err(unserved("further cases"));
    } else if statement.limits.iter().any(|limit| !limit.classes.is_empty()) {
        return Err(unserved("limits on some classes"));
    }
    let (nominal, lists) = (Nominal::of(statement)?, routing.steered.iter().cloned().collect());
    let forwarding = Forwarding::new(&nominal, &weights_of(statement)?, &lists)?;
    let scaled = statement.without_thinning().scaled_states();
    let (states, scales): (Vec<_>, Vec<_>) = scaled.into_iter().map(|scaled| (scaled.state, scaled.scale)).unzip();
    let (pairs, _) = rayon::join(|| pairs::intact(statement, set, &forwarding), || set.simplex());
    let mut search =
        Search { set, forwarding: &forwarding, states: &states, scales: &scales, pairs, gap: gap.max(LEAST_GAP), stop };
    let resources = search.pairs.len();
    let alone = |resource: usize| vec![(resource, 1.0)];
    search.refine(&Vec::from_iter((0..resources).map(alone)), Grade::Relaxed);
    let failing = pairs::failing(statement, set, &forwarding, &states, &search.pairs);
    search.pairs.extend(failing);

    let finest = if set.simplex().is_some() { Grade::Exact } else { Grade::Relaxed };
    let (mut by_limit, mut by_state) = (BTreeMap::<_, Group>::new(), vec![Group::new(); states.len()]);
    for (position, pair) in search.pairs.iter().enumerate() {
        // Each limit has a worst load of its own, and the intact one is among them.
        let (own, factor) = (pair.resource, scales[pair.state].factor(pair.resource));
        if factor > 0.0 {
            let group = by_limit.entry((own, factor.to_bits())).or_insert_with(|| alone(own.index()));
            group.extend((pair.state > 0).then_some((position, 1.0)));
        }
        by_state[pair.state].push((position, statement.unit_price(own)));
    }
    let mut by_resource: Vec<Group> = by_limit.into_values().collect();
    let thinned = statement.thinning_factors().into_iter().enumerate().filter(|entry| entry.1 > 1.0);
    by_resource.extend(thinned.map(|entry| alone(entry.0)));
    search.refine(&by_resource, Grade::Relaxed);
    search.refine(&by_resource, finest);
    if statement.objective == Objective::Congestion {
        search.refine(&by_state, if gap == 0.0 { finest } else { Grade::Relaxed });
    }
    Ok(search.into_bracketed(routing, resources, &statement.before_thinning().scaled_states()[0].scale))
}

impl Search<'_> {
    /// Raises the grades within each of `groups`, up to the `finest`, until its greatest ceiling can fall no further.
    fn refine(&mut self, groups: &[Group], finest: Grade) {
        for round in 0.. {
            let mut wanted = BTreeMap::<usize, Vec<(usize, f64)>>::new();
            let chosen: Vec<_> = groups.par_iter().flat_map_iter(|group| self.choose(group, finest, round)).collect();
            for (pair, cutoff) in chosen {
                wanted.entry(self.pairs[pair].state).or_default().push((pair, cutoff));
            }
            if wanted.is_empty() || self.stop.is_due() {
                return;
            }
            // Each task reroutes its state anew, which takes longer than the small LPs.
            let size = if finest == Grade::Exact { PAIRS_PER_TASK } else { usize::MAX };
            let size = |own: &[(usize, f64)]| if self.pairs[own[0].0].state == 0 { PAIRS_PER_TASK } else { size };
            let tasks: Vec<&[(usize, f64)]> = wanted.values().flat_map(|own| own.chunks(size(own))).collect();
            let raised: Vec<_> = tasks.par_iter().with_max_len(1).flat_map_iter(|task| self.raise(task)).collect();
            for (position, pair) in raised {
                self.pairs[position] = pair;
            }
        }
    }

    /// The pairs of `group` that get the next grade, each with the ceiling below which it no longer matters.
    fn choose(&self, group: &Group, finest: Grade, round: usize) -> Vec<(usize, f64)> {
        let settled = |&(position, factor): &(usize, f64)| {
            let pair = &self.pairs[position];
            factor
                * if pair.grade >= finest {
                    pair.ceiling.max(pair.floor * (1.0 + self.gap))
                } else {
                    pair.floor * (1.0 + self.gap)
                }
        };
        // What is settled is within the gap of a floor already, or as low as it can be proven.
        let enough = group.iter().map(settled).fold(0.0, f64::max);
        let ceiling = |&(position, factor): &(usize, f64)| factor * self.pairs[position].ceiling;
        let mut open: Group = group.iter().copied().filter(|entry| ceiling(entry) > enough).collect();
        open.sort_by(|a, b| ceiling(b).total_cmp(&ceiling(a)));
        open.truncate(MOST_PER_ROUND.min(1 << round.min(8)));
        let is_due =
            |(rank, entry): &(usize, (usize, f64))| self.pairs[entry.0].grade == Grade::Rough || *rank <= round / 2;
        open.into_iter().enumerate().filter(is_due).map(|(_, (position, factor))| (position, enough / factor)).collect()
    }

    /// Some pairs of one state with their next grades. Their LPs start from the same basis, and then from each other's.
    fn raise(&self, task: &[(usize, f64)]) -> Vec<(usize, Pair)> {
        let state = self.pairs[task[0].0].state;
        let moved = if state == 0 { Vec::new() } else { self.forwarding.moved(&self.states[state]) };
        let (mut simplex, mut raised): (Option<Simplex>, _) = (None, Vec::new());
        for &(position, cutoff) in task.iter().take_while(|_| !self.stop.is_due()) {
            let mut pair = self.pairs[position].clone();
            let (weights, aim) =
                (self.forwarding.intact().crossing(pair.resource, &moved), Aim::new(self.gap / 2.0, cutoff));
            match self.set.simplex().filter(|_| pair.grade >= Grade::Relaxed) {
                Some(first) => {
                    let found = simplex.get_or_insert_with(|| first.clone()).maximize(&weights, aim);
                    pair.lower(self.set, &weights, found.dual, Grade::Exact);
                    pair.reach(self.set, &weights, found.volumes);
                }
                None if pair.grade == Grade::Rough && state > 0 && !self.set.is_small() => {
                    let intact = &self.pairs[pair.resource.index()];
                    let gains = pairs::gains(self.forwarding, &moved, pair.resource);
                    let mut dual = self.set.system().relaxed_dual(&gains, Aim::new(aim.gap, cutoff - intact.ceiling));
                    dual.extend(intact.dual.iter().flatten());
                    pair.lower(self.set, &weights, dual, Grade::Gained);
                }
                None => pair.lower(self.set, &weights, self.set.system().relaxed_dual(&weights, aim), Grade::Relaxed),
            }
            raised.push((position, pair));
        }
        raised
    }

    /// The `intact` scale is that of the limits which hold without a member.
    fn into_bracketed(self, routing: &Forwarded, resources: usize, intact: &LoadScale) -> Bracketed {
        let factor = |pair: &Pair| self.scales[pair.state].factor(pair.resource);
        let worst = |load: fn(&Pair) -> f64| {
            let intact = intact.needs(&self.pairs[..resources].iter().map(load).collect());
            let mut overall = Loads::filled(resources, 0.0);
            for pair in &self.pairs {
                overall[pair.resource] = overall[pair.resource].max(factor(pair) * load(pair));
            }
            Worst { intact, overall }
        };
        let (ceilings, floors) = (worst(|pair| pair.ceiling), worst(|pair| pair.floor));
        let mut has_matrix = IdVec::<ResourceId, bool>::filled(resources, false);
        let mut brackets = Vec::new();
        for pair in self.pairs {
            let is_worst = factor(&pair) * pair.floor == floors.overall[pair.resource]
                && pair.matrix.is_some()
                && !has_matrix[pair.resource];
            has_matrix[pair.resource] |= is_worst;
            let volumes = pair.matrix.filter(|_| is_worst || pair.state == 0);
            if pair.dual.is_some() || volumes.is_some() {
                let mut bracket =
                    Bracket::new(self.states[pair.state].links.clone(), pair.resource, pair.dual.unwrap_or_default());
                bracket.matrix = volumes
                    .map(|volumes| volumes.into_iter().map(|(at, volume)| (DemandId::new(at), volume)).collect());
                brackets.push(bracket);
            }
        }
        let mut routing = routing.clone();
        routing.brackets = Some(brackets);
        Bracketed { routing, ceilings, floors }
    }
}
