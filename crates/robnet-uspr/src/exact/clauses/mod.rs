//! Consistent paths of low congestion, as clauses and limited sums.
//!
//! There are three kinds of literal:
//!
//! | literal | says that |
//! | --- | --- |
//! | `next[t][arc]` | the arc is its tail's *hop* towards `t` |
//! | `passes[t][s][v]` | the way from `s` to `t` passes `v` |
//! | `uses[pair][arc]` | the pair's path takes the arc |
//!
//! `paths` ties them together, and `loads` limits sums of the uses. Sums are whole numbers, each rounded down.

mod loads;
mod paths;

use batsat::{Lit, Solver, SolverInterface, lbool};
use robnet_core::Stop;
use robnet_graph::{ArcId, IdVec, NodeId};

use super::budget::Budget;
use super::sums::{SumId, Sums};
use crate::bound::Certified;
use crate::problem::{Pair, Problem, Use};
use crate::realize::Hop;

/// No sum exceeds this, so that floats hold each one exactly.
const RANGE: f64 = (1u64 << 50) as f64;

/// A double has exponents up to about 1,023, so a scale within this is finite and not zero.
const MOST_EXPONENT: f64 = 1000.0;

/// A sum that may reach `offset` plus `growth` times the congestion.
#[derive(Clone, Copy)]
struct Limit {
    sum: SumId,
    offset: f64,
    growth: f64,
}

pub(super) struct Clauses {
    solver: Solver<Budget>,
    sums: Sums,
    truth: Lit,
    /// For each destination, whether each arc is its tail's next hop; `None` if it cannot be.
    next: IdVec<NodeId, IdVec<ArcId, Option<Lit>>>,
    contradictory: bool,
    /// For each pair, whether its path takes each arc.
    uses: Vec<IdVec<ArcId, Option<Lit>>>,
    limits: Vec<Limit>,
    /// The congestion that they are limited to.
    congestion: f64,
}

/// The greatest power of two by which `total` stays in range. Whole numbers stay whole.
fn scale_for(total: f64) -> f64 {
    if total > 0.0 { 2f64.powf((RANGE / total).log2().floor().clamp(-MOST_EXPONENT, MOST_EXPONENT)) } else { 1.0 }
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

    pub fn limit_congestion(&mut self, congestion: f64) {
        if congestion >= self.congestion {
            return;
        }
        self.congestion = congestion;
        for Limit { sum, offset, growth } in self.limits.clone() {
            self.cap(sum, offset + growth * congestion);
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
