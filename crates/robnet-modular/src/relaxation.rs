//! The LP in which any part of a module can be bought, with the designer's routes and the cuts that matter.

use robnet_columns::{Cut, Designer, Effort, Round, SupplyModel};
use robnet_design::DesignError;

use crate::record::Record;

/// So many cuts join in a round.
const CUTS_PER_ROUND: usize = 40;

/// A cut leaves once it has no dual, and is met with this much to spare.
const SPARE: f64 = 0.3;

/// While states are missing from the designer's pool, they are swept once in so many rounds.
const ROUNDS_PER_SWEEP: usize = 8;

pub(crate) struct Relaxation<'a> {
    record: &'a Record<'a>,
    pub designer: Box<dyn Designer + 'a>,
    pub supply: SupplyModel,
    /// All that are known.
    pub cuts: Vec<Cut>,
    rounds: usize,
}

impl<'a> Relaxation<'a> {
    pub fn new(record: &'a Record, designer: Box<dyn Designer + 'a>) -> Self {
        Self { record, designer, supply: record.catalogue.supply(), cuts: Vec::new(), rounds: 0 }
    }

    /// One round of so many `steps`. Its amounts are those of all variables, and open every link for nothing.
    pub fn round(&mut self, steps: usize) -> Result<Round, DesignError> {
        let (record, catalogue) = (self.record, self.record.catalogue);
        let mut round = record.round(self.designer.as_mut(), &self.supply, Effort::Steps(steps), &record.settings)?;
        self.rounds += 1;
        if self.rounds.is_multiple_of(ROUNDS_PER_SWEEP) || self.designer.is_complete() {
            let capacities = self
                .supply
                .capacities(&round.amounts)
                .into_iter()
                .zip(&round.needs)
                .map(|(capacity, need)| capacity.max(*need))
                .collect();
            let needs = record.all_needs(
                self.designer.as_mut(),
                &self.supply,
                [&round.needs, &capacities],
                &record.settings,
            )?;
            record.offer(needs, || self.designer.routing());
        }
        let mut cut_duals = round.fines.iter();
        self.supply
            .rules
            .retain(|cut| cut_duals.next().is_some_and(|&dual| dual > 0.0) || cut.shortfall(&round.amounts) > -SPARE);
        // Cuts on openings then hold, and never join.
        round.amounts.resize(catalogue.variables.len(), 1.0);
        record.count_scan(&self.cuts);
        record.fetch(&mut self.cuts);
        let violated = Cut::most_violated(&self.cuts, &round.amounts, CUTS_PER_ROUND + self.supply.rules.len());
        let is_new = |cut: &&Cut| {
            cut.terms.iter().all(|term| term.0 < catalogue.module_count) && !self.supply.rules.contains(cut)
        };
        let joining: Vec<Cut> =
            violated.into_iter().map(|cut| &self.cuts[cut]).filter(is_new).take(CUTS_PER_ROUND).cloned().collect();
        self.supply.rules.extend(joining);
        Ok(round)
    }
}
