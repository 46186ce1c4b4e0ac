//! The cheapest counts for a few links, while all others stay as they are.
//!
//! The rules shrink to those links' items, so the master is tiny and a plain depth-first search is enough. The designer
//! is asked wherever the counts are whole, and each refusal becomes rules for everyone.

use robnet_columns::{Designer, Rule};
use robnet_design::DesignError;

use crate::fit::{self, Patience, Verdict};
use crate::master::Master;
use crate::record::Record;
use crate::rules::BROKEN;
use crate::shop::Counts;

/// A search ends after so many nodes, or so many questions to the designer.
const MOST_NODES: usize = 4_000;
const MOST_QUESTIONS: usize = 25;

const PATIENCE: Patience = Patience { rounds: 8, may_use_lp: false };

pub(crate) struct Patch<'a> {
    record: &'a Record<'a>,
    /// The items that may change, and the counts of all others.
    items: Vec<usize>,
    fixed: Counts,
    master: Master,
    /// How many of the known rules the master has seen.
    seen: usize,
}

impl<'a> Patch<'a> {
    pub fn new(record: &'a Record, mut fixed: Counts, items: Vec<usize>) -> Self {
        items.iter().for_each(|&item| fixed[item] = 0.0);
        let own = || items.iter().map(|&item| &record.shop.items[item]);
        let master = Master::new(own().map(|item| item.cost).collect(), own().map(|item| [0.0, item.most]).collect());
        Self { record, items, fixed, master, seen: 0 }
    }

    /// Shrinks the rules that are new. Tells whether the fixed counts alone break none.
    fn take(&mut self, rules: &[Rule]) -> bool {
        let mut positions = vec![None; self.fixed.len()];
        self.items.iter().enumerate().for_each(|(position, &item)| positions[item] = Some(position));
        for rule in &rules[std::mem::replace(&mut self.seen, rules.len())..] {
            let (least, is_rising) = (rule.shortfall(&self.fixed), rule.terms.iter().all(|term| term.1 >= 0.0));
            if least > BROKEN || !is_rising {
                let cap = if is_rising { least } else { f64::INFINITY };
                let own = |&(item, weight): &(usize, f64)| Some((positions[item]?, weight.min(cap)));
                match rule.terms.iter().filter_map(own).collect::<Vec<_>>() {
                    terms if !terms.is_empty() => self.master.rules.push(Rule::new(terms, least)),
                    _ if least > BROKEN => return false,
                    _ => {}
                }
            }
        }
        true
    }

    /// The cheapest counts found that are enough and cost at most `limit`, and whether the search was complete.
    pub fn search(
        mut self,
        designer: &mut dyn Designer,
        rules: &mut Vec<Rule>,
        limit: f64,
    ) -> Result<(Option<Counts>, bool), DesignError> {
        let (record, shop) = (self.record, self.record.shop);
        let (mut open, mut best, mut questions) = (vec![self.master.bounds.clone()], None, 0);
        let mut cutoff = limit * (1.0 + 1e-9) - shop.price(&self.fixed);
        record.fetch(rules);
        for _ in 0..MOST_NODES {
            let Some(bounds) = open.pop().filter(|_| self.seen == rules.len() || self.take(rules)) else {
                return Ok((best, true));
            };
            self.master.bounds = bounds;
            if record.is_due() || questions >= MOST_QUESTIONS {
                break;
            } else if self.master.solve(cutoff, true) >= cutoff {
                continue;
            }
            let own = &self.master.vertex.counts;
            let doubt = |at: usize| (own[at] - own[at].round()).abs();
            let stake = |&at: &usize| doubt(at).sqrt() * shop.items[self.items[at]].cost;
            let branched = (0..own.len()).filter(|&at| doubt(at) > 1e-6).max_by(|a, b| stake(a).total_cmp(&stake(b)));
            if let Some(at) = branched {
                let [mut below, mut above] = [0, 1].map(|_| self.master.bounds.clone());
                (below[at][1], above[at][0]) = (own[at].floor(), own[at].ceil());
                open.extend(if own[at].fract() < 0.3 { [above, below] } else { [below, above] });
                continue;
            }
            let mut counts = self.fixed.clone();
            self.items.iter().zip(own).for_each(|(&item, count)| counts[item] = count.round().max(0.0));
            questions += 1;
            match fit::test(record, designer, &counts, PATIENCE, &record.settings)? {
                Verdict::Enough(counts) => {
                    cutoff = cutoff.min(shop.price(&counts) * (1.0 - 1e-7) - shop.price(&self.fixed));
                    best = Some(counts);
                }
                Verdict::Short(requirement) => {
                    record.share(fit::rules_against(record, &requirement, &counts));
                    record.fetch(rules);
                    open.push(self.master.bounds.clone());
                }
                Verdict::Unknown => {}
            }
        }
        Ok((best, false))
    }
}
