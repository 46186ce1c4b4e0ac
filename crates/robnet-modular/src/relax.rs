//! The LP in which any part of a module can be bought, with the designer's routes and the rules that matter.

use robnet_columns::{Designer, Effort, Market, Round, Rule};
use robnet_design::DesignError;

use crate::record::Record;
use crate::rules::most_broken;

/// So many rules join in a round.
const RULES_PER_ROUND: usize = 40;

/// A rule leaves once it has no fine, and is met with this much to spare.
const SPARE: f64 = 0.3;

/// While states are missing from the designer's pool, they are swept once in so many rounds.
const ROUNDS_PER_SWEEP: usize = 8;

pub(crate) struct Relaxation<'a> {
    record: &'a Record<'a>,
    pub designer: Box<dyn Designer + 'a>,
    pub market: Market,
    /// All that are known.
    pub rules: Vec<Rule>,
    rounds: usize,
}

impl<'a> Relaxation<'a> {
    pub fn new(record: &'a Record, designer: Box<dyn Designer + 'a>) -> Self {
        Self { record, designer, market: record.shop.market(), rules: Vec::new(), rounds: 0 }
    }

    /// One round of so many `steps`. Its amounts are those of all items, and open every link for nothing.
    pub fn round(&mut self, steps: usize) -> Result<Round, DesignError> {
        let (record, shop) = (self.record, self.record.shop);
        let mut round = self.designer.round(&self.market, Effort::Steps(steps), &record.settings)?;
        self.rounds += 1;
        if self.rounds.is_multiple_of(ROUNDS_PER_SWEEP) || self.designer.is_complete() {
            let capacities = self
                .market
                .capacities(&round.amounts)
                .into_iter()
                .zip(&round.needs)
                .map(|(capacity, need)| capacity.max(*need))
                .collect();
            let others = self.designer.sweep(&self.market, &capacities, &record.settings)?;
            record.offer(
                round.needs.iter().zip(others).map(|(need, other)| need.max(other)).collect(),
                self.designer.as_ref(),
            );
        }
        let mut fines = round.fines.iter();
        self.market
            .rules
            .retain(|rule| fines.next().is_some_and(|&fine| fine > 0.0) || rule.shortfall(&round.amounts) > -SPARE);
        // Rules on openings then hold, and never join.
        round.amounts.resize(shop.items.len(), 1.0);
        record.fetch(&mut self.rules);
        let broken = most_broken(&self.rules, &round.amounts, RULES_PER_ROUND + self.market.rules.len());
        let is_new = |rule: &&Rule| {
            rule.terms.iter().all(|term| term.0 < shop.module_count) && !self.market.rules.contains(rule)
        };
        let joining: Vec<Rule> =
            broken.into_iter().map(|rule| &self.rules[rule]).filter(is_new).take(RULES_PER_ROUND).cloned().collect();
        self.market.rules.extend(joining);
        Ok(round)
    }
}
