//! What the user has made of the network so far, and the request that says the same.

use robnet_formats::Instance;
use robnet_formats::changes::{self, Change};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::refusal::{Answer, Refusal};
use super::request::Serve;
use crate::jobs::simulate::Simulate;
use crate::request::counters::CounterFlags;
use crate::request::problem::SetKind;

/// What commands call the file of the changes.
pub const CHANGES: &str = "changes.csv";

#[derive(Clone, Debug, PartialEq)]
pub struct Draft {
    pub settings: Settings,
    pub changes: Vec<Change>,
}

/// The flags that the page can set. None of them names a file.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub uncertainty: Option<SetKind>,
    pub gamma: Option<f64>,
    pub deviation: Option<f64>,
    pub failures: Vec<Failing>,
    /// The share of its capacity that a link may carry.
    pub limit: f64,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Failing {
    Links,
    Risks,
    Nodes,
    Members,
    Pairs,
}

impl Settings {
    /// Those of `request`. If it names no failures, each link and each risk of `instance` fails.
    pub fn of(Serve { simulate, max_utilization, .. }: &Serve, instance: &Instance) -> Self {
        let words = simulate.failures.failures.iter().flat_map(|text| text.split(','));
        let mut failures: Vec<Failing> =
            words.filter_map(|word| Failing::deserialize(Value::from(word.trim())).ok()).collect();
        if !simulate.failures.name_failures() {
            let has_risks = instance.network.links().iter().any(|link| !link.risks.is_empty());
            failures = if has_risks { vec![Failing::Links, Failing::Risks] } else { vec![Failing::Links] };
        }
        let set = &simulate.set;
        let limit = max_utilization.unwrap_or(1.0);
        Self { uncertainty: set.uncertainty, gamma: set.gamma, deviation: set.deviation, failures, limit }
    }

    pub fn check(&self) -> Answer<()> {
        for (field, value) in [("gamma", self.gamma), ("deviation", self.deviation)] {
            if value.is_some_and(|value| value < 0.0) {
                return Err(Refusal::of_field(field, "it cannot be negative"));
            }
        }
        if !(self.limit > 0.0 && self.limit <= 1.0) {
            return Err(Refusal::of_field("limit", "the limit must be above 0% and at most 100%"));
        }
        Ok(())
    }
}

impl Draft {
    /// The same settings on the network as its file has it.
    pub fn unchanged(&self) -> Self {
        Self { settings: self.settings.clone(), changes: Vec::new() }
    }

    /// `flags` with these settings, but not yet with the changes.
    pub fn settled(&self, flags: &Simulate) -> Simulate {
        let (mut request, settings) = (flags.clone(), &self.settings);
        request.set.uncertainty = settings.uncertainty;
        request.set.gamma = settings.gamma;
        request.set.deviation = settings.deviation;
        // A set that the page chooses sheds the flags of another. Those of the command line are honoured or refused.
        let chosen = settings.uncertainty.filter(|_| settings.uncertainty != flags.set.uncertainty);
        if chosen.is_some_and(|kind| kind != SetKind::Scenarios) {
            request.set.traffic.clear();
        }
        if chosen.is_some_and(|kind| kind != SetKind::Counters) {
            request.counters = CounterFlags::default();
            request.gap = None;
        }
        let kinds = settings.failures.iter().map(|kind| format!("{kind:?}").to_lowercase());
        request.failures.failures =
            kinds.chain(flags.failures.files().map(|path| path.display().to_string())).collect();
        request
    }

    /// The simulation of this draft of `instance`. It reads the changes from the very table that the page saves.
    pub fn request(&self, flags: &Simulate, instance: &Instance) -> Simulate {
        let mut request = self.settled(flags);
        if !self.changes.is_empty() {
            let table = changes::to_csv(&self.changes, instance.units);
            request.input.changes = Some(request.tables.give(CHANGES, table.into()));
        }
        request
    }
}
