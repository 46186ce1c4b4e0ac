//! The cheapest counts for a few links, while all others stay as they are.
//!
//! The cuts shrink to those links' variables, so the master is tiny and a plain depth-first search is enough. The judge
//! is asked wherever the counts are whole, and each refusal becomes cuts for everyone.

use robnet_columns::Cut;
use robnet_cuts::{CUT_TOLERANCE, DualSimplex};
use robnet_design::DesignError;

use crate::catalogue::Counts;
use crate::feasibility::{self, Judge, Limits, Verdict};
use crate::record::Record;

/// A search ends after so many nodes.
const MOST_NODES: usize = 4_000;

const LIMITS: Limits = Limits { rounds: 8, may_use_lp: false };

pub(crate) struct SubMip<'a> {
    record: &'a Record<'a>,
    /// The variables that may change, and the counts of all others.
    variables: Vec<usize>,
    fixed: Counts,
    master: DualSimplex,
    /// How many of the known cuts the master has seen.
    seen: usize,
    /// It also ends after so many questions to the judge.
    most_questions: usize,
}

impl<'a> SubMip<'a> {
    pub fn new(record: &'a Record, mut fixed: Counts, variables: Vec<usize>, most_questions: usize) -> Self {
        for &variable in variables.iter() {
            fixed[variable] = 0.0;
        }
        let own = || variables.iter().map(|&variable| &record.catalogue.variables[variable]);
        let master = DualSimplex::new(
            own().map(|variable| variable.cost).collect(),
            own().map(|variable| [0.0, variable.most]).collect(),
        );
        Self { record, variables, fixed, master, seen: 0, most_questions }
    }

    /// Shrinks the cuts that are new. Tells whether the fixed counts alone break none.
    fn take(&mut self, cuts: &[Cut]) -> bool {
        let mut positions = vec![None; self.fixed.len()];
        for (position, &variable) in self.variables.iter().enumerate() {
            positions[variable] = Some(position);
        }
        for cut in &cuts[std::mem::replace(&mut self.seen, cuts.len())..] {
            let (least, is_rising) = (cut.shortfall(&self.fixed), cut.terms.iter().all(|term| term.1 >= 0.0));
            if least > CUT_TOLERANCE || !is_rising {
                let cap = if is_rising { least } else { f64::INFINITY };
                let own = |&(variable, weight): &(usize, f64)| Some((positions[variable]?, weight.min(cap)));
                match cut.terms.iter().filter_map(own).collect::<Vec<_>>() {
                    terms if !terms.is_empty() => self.master.cuts.push(Cut::new(terms, least)),
                    _ if least > CUT_TOLERANCE => return false,
                    _ => {}
                }
            }
        }
        true
    }

    /// The cheapest counts found that are feasible and cost at most `limit`, and whether the search was complete.
    pub fn search(
        mut self,
        judge: &mut Judge,
        cuts: &mut Vec<Cut>,
        limit: f64,
    ) -> Result<(Option<Counts>, bool), DesignError> {
        let (record, catalogue) = (self.record, self.record.catalogue);
        let (mut open, mut best, mut questions) = (vec![self.master.bounds.clone()], None, 0);
        let mut cutoff = limit * (1.0 + 1e-9) - catalogue.price(&self.fixed);
        record.count_scan(cuts);
        record.fetch(cuts);
        for _ in 0..MOST_NODES {
            let Some(bounds) = open.pop() else { return Ok((best, true)) };
            if self.seen < cuts.len() && !self.take(cuts) {
                return Ok((best, true));
            } else if record.is_due() || questions >= self.most_questions {
                break;
            }
            self.master.bounds = bounds;
            let bound = self.master.solve(cutoff, true);
            record.count(self.master.take_work());
            if bound >= cutoff {
                continue;
            }
            let own = self.master.values();
            let doubt = |at: usize| (own[at] - own[at].round()).abs();
            let stake = |&at: &usize| doubt(at).sqrt() * catalogue.variables[self.variables[at]].cost;
            let branched = (0..own.len()).filter(|&at| doubt(at) > 1e-6).max_by(|a, b| stake(a).total_cmp(&stake(b)));
            if let Some(at) = branched {
                let [mut below, mut above] = [0, 1].map(|_| self.master.bounds.clone());
                below[at][1] = own[at].floor();
                above[at][0] = own[at].ceil();
                open.extend(if own[at].fract() < 0.3 { [above, below] } else { [below, above] });
                continue;
            }
            let mut counts = self.fixed.clone();
            for (&variable, count) in self.variables.iter().zip(own) {
                counts[variable] = count.round().max(0.0);
            }
            questions += 1;
            match judge.test(&counts, LIMITS, None)? {
                Verdict::Feasible(counts) => {
                    cutoff = cutoff.min(catalogue.price(&counts) * (1.0 - 1e-7) - catalogue.price(&self.fixed));
                    best = Some(counts);
                }
                Verdict::Infeasible(inequality) => {
                    record.share(feasibility::cuts_against(record, &inequality, &counts));
                    record.fetch(cuts);
                    open.push(self.master.bounds.clone());
                }
                Verdict::Unknown => {}
            }
        }
        Ok((best, false))
    }
}
