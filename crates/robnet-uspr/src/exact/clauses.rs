//! Consistent paths as clauses.
//!
//! Any weights can be nudged so that all shortest paths are unique, so every node has one next hop to every
//! other that it reaches. Those hops obey Bellman's principle: if the way from `s` to `t` passes `v`, then
//! the way from `s` to `v` starts with the same hop.

use batsat::{Lit, Solver, SolverInterface, lbool};
use robnet_core::Stop;
use robnet_graph::{ArcId, IdVec, NodeId, shortest_path_tree};

use super::budget::Budget;
use super::sums::{SumId, Sums};
use crate::bound::Certified;
use crate::error::check_stop;
use crate::problem::{DELAY_ROUNDING, Pair, Problem, Use};
use crate::realize::Hop;

/// No sum exceeds this, so that floats hold each one exactly.
const RANGE: f64 = (1u64 << 50) as f64;

/// A detour below this share of the flow bound is left out, which only admits more.
const LEAST_DETOUR: f64 = 1e-7;

/// For each destination, origin and node, whether the way passes that node.
type Passes = IdVec<NodeId, IdVec<NodeId, IdVec<NodeId, Lit>>>;

pub(super) struct Clauses {
    solver: Solver<Budget>,
    sums: Sums,
    truth: Lit,
    /// For each destination, whether each arc is its tail's next hop; `None` if it cannot be.
    next: IdVec<NodeId, IdVec<ArcId, Option<Lit>>>,
    contradictory: bool,
    /// For each pair, whether its path takes each arc.
    uses: Vec<IdVec<ArcId, Option<Lit>>>,
    /// Each sum that congestion limits, with that limit at a congestion of zero and its growth per unit of it.
    limits: Vec<(SumId, f64, f64)>,
    /// The congestion that they are limited to.
    congestion: f64,
}

/// The greatest power of two by which `total` stays in range. Whole numbers stay whole.
fn scale_for(total: f64) -> f64 {
    if total > 0.0 { 2f64.powf((RANGE / total).log2().floor().clamp(-1000.0, 1000.0)) } else { 1.0 }
}

impl Clauses {
    /// The clauses for congestions up to `ceiling`, unless the stop comes first.
    pub fn new(problem: &Problem, pairs: &[Pair], flow: &Certified, ceiling: f64, stop: &Stop) -> Option<Self> {
        let mut solver = Solver::new(Default::default(), Budget::new(0, &Stop::never()));
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        let mut clauses = Self {
            solver,
            sums: Sums::default(),
            truth,
            next: IdVec::default(),
            contradictory: false,
            uses: Vec::new(),
            limits: Vec::new(),
            congestion: f64::INFINITY,
        };
        let passes = clauses.add_hops(problem, stop)?;
        clauses.add_uses(problem, pairs, &passes, stop)?;
        clauses.add_loads(problem, pairs, ceiling);
        clauses.add_detours(problem, pairs, flow, ceiling);
        Some(clauses)
    }

    pub fn budget(&mut self) -> &mut Budget {
        self.solver.cb_mut()
    }

    /// Whether there is a solution, unless the budget ends first.
    pub fn solve(&mut self) -> Option<bool> {
        let answer = if self.contradictory { lbool::FALSE } else { self.solver.solve_limited_th(&mut self.sums, &[]) };
        self.contradictory = answer == lbool::FALSE;
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    /// Whether the last solution has this hop.
    pub fn has(&self, (sink, arc): Hop) -> bool {
        self.next[sink][arc].is_some_and(|hop| self.solver.value_lit(hop) == lbool::TRUE)
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.contradictory = self.contradictory || !self.solver.add_clause_reuse(&mut literals.into_iter().collect());
    }

    fn at_most_one(&mut self, literals: &[Lit]) {
        for (position, &a) in literals.iter().enumerate() {
            literals[..position].iter().for_each(|&b| self.clause([!a, !b]));
        }
    }

    /// The weights must add up to at most `RANGE`.
    fn sum(&mut self, terms: impl Iterator<Item = (f64, Lit)>) -> SumId {
        self.sums.add(terms.map(|(weight, literal)| (weight as i64, literal)).filter(|term| term.0 > 0).collect())
    }

    fn cap(&mut self, sum: SumId, most: f64) {
        self.contradictory |= most < 0.0;
        self.sums.limit(sum, most.max(0.0) as i64);
    }

    /// The next hops, and the nodes that they lead through.
    fn add_hops(&mut self, problem: &Problem, stop: &Stop) -> Option<Passes> {
        let network = problem.network();
        let (arcs, nodes) = (network.arcs(), || network.nodes().ids());
        let least = problem.least_delays();
        let reaches = |from: NodeId, to: NodeId| least[from][to].is_finite();
        let (truth, falsity) = (self.truth, !self.truth);
        let mut passes = Passes::default();
        for t in nodes() {
            let hop = |arc: &robnet_graph::LinkArc| {
                (arc.from != t && arc.from != arc.to && reaches(arc.to, t))
                    .then(|| Lit::new(self.solver.new_var_default(), true))
            };
            let hops = arcs.iter().map(hop).collect();
            self.next.push(hops);
            let mut on_way = |s: NodeId, v: NodeId| match reaches(s, v) && reaches(v, t) {
                true if v == s || v == t => truth,
                true if s != t => Lit::new(self.solver.new_var_default(), true),
                _ => falsity,
            };
            passes.push(nodes().map(|s| nodes().map(|v| on_way(s, v)).collect()).collect());
        }
        for (t, s) in nodes().flat_map(|t| nodes().map(move |s| (t, s))).filter(|&(t, s)| s != t && reaches(s, t)) {
            check_stop(stop).ok()?;
            let ways: Vec<(ArcId, Lit)> =
                network.outgoing(s).filter_map(|arc| Some((arc, self.next[t][arc]?))).collect();
            let literals: Vec<Lit> = ways.iter().map(|way| way.1).collect();
            self.at_most_one(&literals);
            self.clause(literals);
            for &(arc, hop) in &ways {
                let onward = &passes[t][arcs[arc].to];
                self.clause([!hop, !onward[s]]);
                for v in nodes().filter(|&v| v != s && v != t) {
                    let (passed, to_v) = (passes[t][s][v], self.next[v][arc].unwrap_or(falsity));
                    self.clause([!hop, !onward[v], passed]);
                    self.clause([!hop, !passed, onward[v]]);
                    self.clause([!hop, !passed, to_v]);
                    self.clause([hop, !passed, !to_v]);
                }
            }
        }
        let twins = problem.twins();
        if arcs.entries().all(|(id, arc)| twins[id].is_some() || arc.from == arc.to) {
            for (t, s, v) in nodes().flat_map(|t| nodes().flat_map(move |s| nodes().map(move |v| (t, s, v)))) {
                self.clause([!passes[t][s][v], passes[s][t][v]]);
            }
            for (id, twin) in twins.entries().filter_map(|(id, twin)| Some((id, (*twin)?))) {
                self.clause([
                    !self.next[arcs[id].to][id].unwrap_or(falsity),
                    self.next[arcs[id].from][twin].unwrap_or(falsity),
                ]);
            }
        }
        Some(passes)
    }

    fn add_uses(&mut self, problem: &Problem, pairs: &[Pair], passes: &Passes, stop: &Stop) -> Option<()> {
        let network = problem.network();
        let least = problem.least_delays();
        for pair in pairs {
            check_stop(stop).ok()?;
            let (s, t, passed) = (pair.from, pair.to, &passes[pair.to][pair.from]);
            let most = pair.max_delay.map_or(f64::INFINITY, |most| most * (1.0 + 2.0 * DELAY_ROUNDING));
            let mut uses = IdVec::default();
            for (id, arc) in network.arcs().entries() {
                let Some(hop) = self.next[t][id] else {
                    uses.push(None);
                    continue;
                };
                let possible = arc.to != s
                    && problem.admits(pair.volume, id)
                    && least[s][arc.from] + problem.delay(id) + least[arc.to][t] <= most
                    && pair.fixed.as_ref().is_none_or(|path| path.arcs().contains(&id));
                let used =
                    possible.then(|| if arc.from == s { hop } else { Lit::new(self.solver.new_var_default(), true) });
                self.clause([!passed[arc.from], !hop].into_iter().chain(used));
                if let Some(used) = used.filter(|_| arc.from != s) {
                    [hop, passed[arc.from], passed[arc.to]]
                        .into_iter()
                        .for_each(|implied| self.clause([!used, implied]));
                }
                uses.push(used);
            }
            // These follow from the rest, but let the solver reason along the path in both directions.
            for v in network.nodes().ids().filter(|&v| v != s) {
                let entering: Vec<Lit> = network.incoming(v).filter_map(|arc| uses[arc]).collect();
                self.at_most_one(&entering);
                self.clause(entering.into_iter().chain([!passed[v]]));
                if v != t {
                    self.clause(network.outgoing(v).filter_map(|arc| uses[arc]).chain([!passed[v]]));
                }
            }
            if most.is_finite() {
                let delays = || {
                    uses.entries().filter_map(|(arc, used): (ArcId, &Option<Lit>)| Some((problem.delay(arc), (*used)?)))
                };
                let scale = scale_for(delays().map(|term| term.0).sum());
                let delay = self.sum(delays().map(|(delay, used)| (delay * scale, used)));
                self.cap(delay, most * scale);
            }
            self.uses.push(uses);
        }
        Some(())
    }

    /// A sum of `terms` that may reach `offset` plus `growth` times the congestion, which is at most `ceiling`.
    ///
    /// A term beyond that can never be taken. It is cut down first, so that it does not round the others away.
    fn add_limited(&mut self, mut terms: Vec<(f64, Lit)>, offset: f64, growth: f64, ceiling: f64) {
        terms.iter_mut().for_each(|term| term.0 = term.0.min(2.0 * growth * ceiling));
        let scale = scale_for(terms.iter().map(|term| term.0).sum());
        let sum = self.sum(terms.into_iter().map(|(amount, literal)| (amount * scale, literal)));
        self.limits.push((sum, offset * scale, growth * scale));
    }

    fn add_loads(&mut self, problem: &Problem, pairs: &[Pair], ceiling: f64) {
        for arcs in problem.network().resources() {
            let crossing = pairs
                .iter()
                .zip(&self.uses)
                .flat_map(|(pair, uses)| arcs.iter().filter_map(|&arc| Some((pair.volume, uses[arc]?))));
            self.add_limited(crossing.collect(), 0.0, problem.capacity(arcs[0]), ceiling);
        }
    }

    /// Under the lengths of the splittable bound, volume times detour sums to at most the congestion less that bound.
    /// It is a sum of the load rows, which clause learning cannot form by itself.
    fn add_detours(&mut self, problem: &Problem, pairs: &[Pair], flow: &Certified, ceiling: f64) {
        let network = problem.network();
        let length = |arc: ArcId| flow.certificate.lengths.get(network.arcs()[arc].resource).copied().unwrap_or(0.0);
        let trees: IdVec<NodeId, _> = network
            .nodes()
            .ids()
            .map(|node| shortest_path_tree(network, node, |arc| problem.admits(1.0, arc).then(|| length(arc))))
            .collect();
        let (mut direct, mut terms) = (0.0, Vec::new());
        for (pair, uses) in pairs.iter().zip(&self.uses).filter(|(pair, _)| pair.volume > 0.0) {
            let distance = |node: NodeId| trees[node].distance(pair.to);
            direct += pair.volume * distance(pair.from).unwrap_or(0.0);
            let detour = |(id, arc): (ArcId, &robnet_graph::LinkArc)| {
                Some((pair.volume * (length(id) + distance(arc.to)? - distance(arc.from)?), uses[id]?))
            };
            terms.extend(network.arcs().entries().filter_map(detour).filter(|term| term.0 > LEAST_DETOUR * flow.bound));
        }
        // The distances are rounded, so a little less than their sum is certain.
        self.add_limited(terms, -direct * (1.0 - 1e-9), 1.0, ceiling);
    }

    pub fn limit_congestion(&mut self, congestion: f64) {
        if congestion >= self.congestion {
            return;
        }
        self.congestion = congestion;
        for (limit, offset, growth) in self.limits.clone() {
            self.cap(limit, offset + growth * congestion);
        }
    }

    pub fn forbid_hops(&mut self, hops: &[Hop]) {
        let literals: Vec<Lit> = hops.iter().filter_map(|&(sink, arc)| self.next[sink][arc]).collect();
        self.clause(literals.into_iter().map(|hop| !hop));
    }

    /// Not all of these pairs may take these arcs.
    pub fn forbid_uses(&mut self, uses: &[Use]) {
        let literals: Vec<Lit> = uses.iter().filter_map(|&(pair, arc)| self.uses[pair][arc]).collect();
        self.clause(literals.into_iter().map(|used| !used));
    }
}
