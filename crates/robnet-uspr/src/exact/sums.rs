//! Limits on weighted sums of literals, as a theory of the SAT solver.
//!
//! The solver's *trail* lists the literals that it has set. Each true one is *taken* by the sums that hold it, and a
//! literal that then no longer fits is made false. The *reason* is worked out only if the solver asks, as the fewest
//! taken literals that leave no room. So a limit costs no clauses, and can be lowered without losing what was learnt.

use std::cmp::Reverse;

use batsat::{Lit, Theory, TheoryArg, lbool};

type Term = (i64, Lit);

#[derive(Clone, Copy)]
pub(super) struct SumId(usize);

struct Sum {
    /// The heaviest first.
    terms: Vec<Term>,
    limit: i64,
    /// The true terms in the order of the trail, and their total.
    taken: Vec<Term>,
    total: i64,
}

/// A literal is false since its `weight` does not fit beside the first `taken` terms of `sum`.
#[derive(Clone, Copy, Default)]
struct Reason {
    sum: usize,
    taken: usize,
    weight: i64,
}

#[derive(Default)]
pub(super) struct Sums {
    sums: Vec<Sum>,
    /// For each variable, the sums that it is in, with its weight there.
    members: Vec<Vec<(usize, i64)>>,
    reasons: Vec<Reason>,
    /// How much of the solver's trail has been read, and the sums that it has added to.
    read: usize,
    additions: Vec<usize>,
    /// Those two lengths at the start of each level.
    levels: Vec<(usize, usize)>,
    unchecked: Vec<usize>,
    explanation: Vec<Lit>,
}

impl Sums {
    /// A sum without a limit yet. Its weights and literals must be positive.
    pub fn add(&mut self, mut terms: Vec<Term>) -> SumId {
        terms.sort_by_key(|term| Reverse(term.0));
        for &(weight, literal) in &terms {
            let variable = literal.var().idx() as usize;
            self.members.resize(self.members.len().max(variable + 1), Vec::new());
            self.members[variable].push((self.sums.len(), weight));
        }
        self.reasons.resize(self.members.len(), Reason::default());
        self.sums.push(Sum { terms, limit: i64::MAX, taken: Vec::new(), total: 0 });
        SumId(self.sums.len() - 1)
    }

    /// Lowers a limit, between searches. It must not be negative.
    pub fn limit(&mut self, SumId(sum): SumId, most: i64) {
        self.sums[sum].limit = self.sums[sum].limit.min(most);
        self.unchecked.push(sum);
    }

    fn read_trail(&mut self, trail: &[Lit]) {
        for &literal in trail[self.read..].iter().filter(|literal| literal.sign()) {
            for &(sum, weight) in self.members.get(literal.var().idx() as usize).into_iter().flatten() {
                self.sums[sum].taken.push((weight, literal));
                self.sums[sum].total += weight;
                self.additions.push(sum);
                self.unchecked.push(sum);
            }
        }
        self.read = trail.len();
        self.unchecked.sort_unstable();
        self.unchecked.dedup();
    }

    fn explain(&mut self, Reason { sum, taken, weight }: Reason) -> &[Lit] {
        let mut heaviest = self.sums[sum].taken[..taken].to_vec();
        heaviest.sort_by_key(|term| Reverse(term.0));
        let mut room = self.sums[sum].limit - weight;
        self.explanation.clear();
        for (weight, literal) in heaviest {
            if room >= 0 {
                room -= weight;
                self.explanation.push(literal);
            }
        }
        &self.explanation
    }
}

impl Theory for Sums {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        self.read_trail(solver.model());
        if let Some(&sum) = self.unchecked.iter().find(|&&sum| self.sums[sum].total > self.sums[sum].limit) {
            let too_many = self.explain(Reason { sum, taken: self.sums[sum].taken.len(), weight: 0 });
            solver.raise_conflict(&too_many.iter().map(|&literal| !literal).collect::<Vec<_>>(), false);
            return self.unchecked.clear();
        }
        for sum in self.unchecked.drain(..) {
            let Sum { terms, limit, taken, total } = &self.sums[sum];
            for &(weight, literal) in terms.iter().take_while(|term| term.0 > limit - total) {
                if solver.value(literal.var()) == lbool::UNDEF {
                    self.reasons[literal.var().idx() as usize] = Reason { sum, taken: taken.len(), weight };
                    solver.propagate(!literal);
                }
            }
        }
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        self.partial_check(solver);
    }

    fn explain_propagation(&mut self, literal: Lit) -> &[Lit] {
        self.explain(self.reasons[literal.var().idx() as usize])
    }

    fn create_level(&mut self) {
        self.levels.push((self.read, self.additions.len()));
    }

    fn pop_levels(&mut self, count: usize) {
        let Some((read, additions)) = self.levels.drain(self.levels.len() - count..).next() else { return };
        self.read = read;
        for sum in self.additions.drain(additions..) {
            self.sums[sum].total -= self.sums[sum].taken.pop().map_or(0, |term| term.0);
        }
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }
}
