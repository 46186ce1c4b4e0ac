//! The Lagrangean relaxation of rows (4), section 3.
//!
//! "Each claim is used at most once" is dropped, and each use pays that claim's *multiplier* instead. What remains is a
//! *flow* of K units in the layered graph. Its cost less the sum of the multipliers is a bound, whatever they are.
//!
//! A claim that the flow uses twice is a *conflict*, and should be dearer. The paper's *update* raises one such
//! multiplier at a time. To *ascend* is to move all of them along the subgradient, which is the uses less 1, by
//! Polyak's step towards a *target*. Each better flow is *repaired* into disjoint paths, whose cost is the *upper*
//! bound. A bound *closes* the search if nothing that has it can beat those.

use petgraph::graph::{EdgeIndex, EdgeReference};
use petgraph::visit::EdgeRef;
use robnet_graph::Path;
use robnet_lp::Stop;

use super::layers::{Hop, Layers, Outline};
use super::pair::{Found, Pair};
use super::problem::Result;
use super::{OPTIMALITY_GAP, Proof};
use crate::Paths;
use crate::unit_flow::cheapest;

/// The most updates of the paper's kind, and then subgradient steps, of the method by itself.
const UPDATES: usize = 100;
const STEPS: usize = 2_000;

/// The step length halves after at least this many steps without a better bound, until it is this small.
const PATIENCE: usize = 6;
const SHORTEST_STEP: f64 = 1e-3;

/// A bound is the difference of two sums that both hold the multipliers. This share of them covers its rounding.
const CANCELLATION: f64 = 1e-13;

/// A long ascent is more patient: it waits for one in this many of its steps.
const STEPS_PER_PATIENCE: usize = 40;

/// A step aims at no more than this many times the bound. Without any paths, or with some over a penalty link, the
/// upper bound is far too high to aim at.
const FARTHEST_TARGET: f64 = 2.0;

/// A bound that is above a whole number by less than this share is not rounded up to the next.
const ROUNDING: f64 = 1e-9;

/// One multiplier per claim, and the arcs that are ruled out.
#[derive(Clone)]
pub(crate) struct State {
    pub multipliers: Vec<f64>,
    pub barred: Vec<bool>,
}

/// The optimum of the subproblem (5) to (8).
pub(crate) struct Flow {
    pub bound: f64,
    pub paths: Paths<EdgeIndex, f64>,
    /// How many paths use each claim.
    uses: Vec<u32>,
}

pub(crate) struct Relaxation<'a> {
    pair: &'a Pair<'a>,
    pub layers: Layers,
    pub best: Option<Vec<Path>>,
    /// The cost of the best paths, or else more than any paths cost.
    pub upper: f64,
    /// The least cost above zero.
    cheapest: f64,
    whole: bool,
}

impl Flow {
    /// A claim that several paths use.
    pub fn conflict(&self, state: &State) -> Option<usize> {
        (0..self.uses.len())
            .filter(|&claim| self.uses[claim] > 1)
            .max_by(|&a, &b| state.multipliers[a].total_cmp(&state.multipliers[b]))
    }
}

impl<'a> Relaxation<'a> {
    /// `None` if the stop comes before the layered graph is built.
    pub fn new(pair: &'a Pair<'a>, stop: &Stop) -> Result<Option<(Self, State)>> {
        let Some(layers) = Layers::new(pair, Outline::new(pair, true)?, stop) else { return Ok(None) };
        let costs = || pair.costs.iter().copied().filter(|&cost| cost > 0.0 && cost.is_finite());
        let (cheapest, dearest) = costs().reduce(f64::min).zip(costs().reduce(f64::max)).unwrap_or((1.0, 0.0));
        let upper = (2.0 * dearest * pair.k as f64 * pair.max_hops as f64).max(cheapest);
        let whole = costs().all(|cost| cost.fract() == 0.0);
        let state = State { multipliers: vec![0.0; layers.claims], barred: vec![false; layers.graph.edge_count()] };
        Ok(Some((Self { pair, layers, best: None, upper, cheapest, whole }, state)))
    }

    /// What `bound` proves, given that whole costs have whole sums.
    fn rounded(&self, bound: f64) -> f64 {
        if self.whole { (bound * (1.0 - ROUNDING)).ceil().max(bound) } else { bound }
    }

    /// Whether nothing with this bound can beat the best paths.
    pub fn closes(&self, bound: f64) -> bool {
        self.rounded(bound) >= self.upper * (1.0 - OPTIMALITY_GAP / 2.0)
    }

    pub fn found(self, bound: f64, proof: Proof) -> Found {
        let bound = if self.best.is_none() && self.closes(bound) { f64::INFINITY } else { self.rounded(bound) };
        Found { paths: self.best, bound, proof }
    }

    fn route(&self, state: &State, k: usize, is_open: impl Fn(usize) -> bool) -> Option<Paths<EdgeIndex, f64>> {
        let Layers { graph, source, sink, .. } = &self.layers;
        let length = |(hop, &barred): (&Hop, &bool)| {
            if barred || !is_open(hop.claim) { f64::INFINITY } else { hop.cost + state.multipliers[hop.claim] }
        };
        let lengths: Vec<f64> = graph.edge_weights().zip(&state.barred).map(length).collect();
        // These distances steer the searches, and leave out what cannot reach the sink.
        let left = self.layers.to_sink(&lengths);
        let potential = |node: usize| if left[node].is_finite() { -left[node] } else { 0.0 };
        let cost = |edge: EdgeReference<Hop>| {
            Some(lengths[edge.id().index()]).filter(|length| length + left[edge.target().index()] < f64::INFINITY)
        };
        cheapest(graph, *source, *sink, k, potential, cost).ok()
    }

    /// Solves the subproblem, unless it has no flow, and keeps its paths if they are disjoint.
    pub fn evaluate(&mut self, state: &State) -> Option<Flow> {
        let paths = self.route(state, self.pair.k, |_| true)?;
        let mut uses = vec![0; self.layers.claims];
        paths.paths.iter().flatten().for_each(|&edge| uses[self.layers.graph[edge].claim] += 1);
        if uses.iter().all(|&count| count <= 1) {
            self.offer(&paths.paths);
        }
        let priced: f64 = state.multipliers.iter().sum();
        Some(Flow { bound: paths.cost - priced * (1.0 + CANCELLATION), paths, uses })
    }

    fn offer(&mut self, walks: &[Vec<EdgeIndex>]) {
        let paths: Vec<Path> =
            walks.iter().map(|walk| self.pair.shortcut(walk.iter().map(|&edge| self.layers.graph[edge].arc))).collect();
        if self.pair.total(&paths) < self.upper {
            (self.upper, self.best) = (self.pair.total(&paths), Some(paths));
        }
    }

    /// Keeps the paths of `flow` that fit together, and finds the others one by one.
    pub fn repair(&mut self, state: &State, flow: &Flow, stop: &Stop) {
        let (mut taken, mut walks) = (vec![false; self.layers.claims], Vec::new());
        let claim = |edge: &EdgeIndex| self.layers.graph[*edge].claim;
        let mut given = flow.paths.paths.iter();
        while walks.len() < self.pair.k {
            let kept = given.find(|walk| walk.iter().all(|edge| !taken[claim(edge)])).cloned();
            if kept.is_none() && self.layers.outlasts(stop) {
                return;
            }
            let Some(walk) = kept.or_else(|| self.route(state, 1, |claim| !taken[claim])?.paths.pop()) else { return };
            walk.iter().for_each(|edge| taken[claim(edge)] = true);
            walks.push(walk);
        }
        self.offer(&walks);
    }

    /// The paper's update, for as long as it raises the bound: a claim that is used twice gets dearer by what
    /// it costs a path to avoid it.
    pub fn update(&mut self, state: &mut State, mut flow: Flow, stop: &Stop) -> Flow {
        for _ in (0..UPDATES).take_while(|_| !stop.is_due()) {
            self.repair(state, &flow, stop);
            let Some(claim) = flow.conflict(state).filter(|_| !self.closes(flow.bound)) else { break };
            let length = |walk: &Vec<EdgeIndex>| {
                walk.iter()
                    .map(|&edge| self.layers.graph[edge])
                    .map(|hop| hop.cost + state.multipliers[hop.claim])
                    .sum::<f64>()
            };
            let shortest = flow.paths.paths.iter().map(length).fold(f64::INFINITY, f64::min);
            let Some(detour) = self.route(state, 1, |other| other != claim) else { break };
            let mut raised = state.clone();
            raised.multipliers[claim] += (detour.cost - shortest).max(0.0);
            let Some(better) = self.evaluate(&raised).filter(|next| next.bound > flow.bound) else { break };
            (*state, flow) = (raised, better);
        }
        flow
    }

    /// Subgradient steps towards the upper bound. It leaves the best multipliers in `state`, and returns their flow.
    pub fn ascend(&mut self, state: &mut State, mut best: Flow, steps: usize, stop: &Stop) -> Flow {
        let mut trial = state.clone();
        let (mut uses, mut bound) = (best.uses.clone(), best.bound);
        let (mut length, mut fruitless, patience) = (1.0, 0, PATIENCE.max(steps / STEPS_PER_PATIENCE));
        for _ in 0..steps {
            let slope = |claim: usize| {
                if uses[claim] == 0 && trial.multipliers[claim] == 0.0 { 0.0 } else { f64::from(uses[claim]) - 1.0 }
            };
            let subgradient: Vec<f64> = (0..uses.len()).map(slope).collect();
            let norm: f64 = subgradient.iter().map(|slope| slope * slope).sum();
            if self.closes(best.bound) || norm == 0.0 || length < SHORTEST_STEP || stop.is_due() {
                break;
            }
            let target = self.upper.min(FARTHEST_TARGET * best.bound.max(self.cheapest));
            let step = length * (target - bound) / norm;
            trial
                .multipliers
                .iter_mut()
                .zip(subgradient)
                .for_each(|(multiplier, slope)| *multiplier = (*multiplier + step * slope).max(0.0));
            let Some(flow) = self.evaluate(&trial) else { break };
            (uses, bound) = (flow.uses.clone(), flow.bound);
            fruitless += 1;
            if flow.bound > best.bound {
                self.repair(&trial, &flow, stop);
                state.multipliers.clone_from(&trial.multipliers);
                (best, fruitless) = (flow, 0);
            } else if fruitless == patience {
                (length, fruitless) = (length / 2.0, 0);
            }
        }
        best
    }
}

/// The method by itself: the paper's updates, and subgradient steps where they stall.
pub(crate) fn run(pair: &Pair, stop: &Stop) -> Result<Found> {
    let Some((mut relaxation, mut state)) = Relaxation::new(pair, stop)? else {
        return Ok(Found { paths: None, bound: 0.0, proof: Proof::Prices });
    };
    let Some(flow) = relaxation.evaluate(&state) else { return Ok(relaxation.found(f64::INFINITY, Proof::Prices)) };
    let flow = relaxation.update(&mut state, flow, stop);
    let bound = relaxation.ascend(&mut state, flow, STEPS, stop).bound;
    Ok(relaxation.found(bound, Proof::Prices))
}
