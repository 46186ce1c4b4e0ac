//! From flags to the failures that count.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use robnet_design::{Failures, State};
use robnet_formats::account::Topic;
use robnet_formats::{failure_named, read_failures};
use robnet_graph::Network;
use serde::{Deserialize, Serialize};

use super::tables::Tables;
use crate::run::Run;

const KINDS: [&str; 5] = ["links", "pairs", "nodes", "risks", "members"];

/// What may fail.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct FailureFlags {
    /// What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or a file with one failure per row; joined by commas
    #[cfg_attr(feature = "cli", arg(long, value_name = "KINDS", value_delimiter = ',', help_heading = "Failures"))]
    pub failures: Vec<String>,
    /// One more state, in which this link, node or risk is down; repeat it for several that are down together
    #[cfg_attr(feature = "cli", arg(long, value_name = "LINK", help_heading = "Failures"))]
    pub fail: Vec<String>,
    /// Take this link, node or risk out of every state, as for maintenance; failures come on top; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", help_heading = "Failures"))]
    pub drain: Vec<String>,
}

/// The state in which all of `items`, the values of `flag`, are down, if there are any.
pub fn state_of(flag: &'static str, items: &[String], network: &Network) -> Result<Option<State>> {
    let items: Vec<&str> = items.iter().map(String::as_str).collect();
    (!items.is_empty()).then(|| failure_named(network, &items).context(flag)).transpose()
}

/// A state is named after its items, as in `link e1 and risk duct`.
pub fn names_a_risk(state: &State) -> bool {
    state.name.split(" and ").any(|item| item.starts_with("risk "))
}

/// A duct that is spelled in two ways would never fail as a whole.
fn check_spelling(network: &Network) -> Result<()> {
    let mut known = HashMap::new();
    for (link, risk) in network.links().iter().flat_map(|link| link.risks.iter().map(move |risk| (link, risk))) {
        let lower = risk.to_lowercase();
        let words: Vec<&str> = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let (other, first) = *known.entry(words.join(" ")).or_insert((link, risk));
        ensure!(
            first == risk,
            "link {:?} has the risk {risk:?}, and link {:?} has {first:?}; spell them alike, or more differently",
            link.name,
            other.name
        );
    }
    Ok(())
}

/// Refuses a doubt about the risks or the bundles on which `failures` depend.
pub fn rely_on(failures: &Failures, network: &Network, run: &mut Run) -> Result<()> {
    if failures.members {
        run.reading.rely_on(&[Topic::Bundles])?;
    }
    if failures.members && network.links().iter().all(|link| link.members == 1) {
        run.assume("no link has several members, so --failures members takes each link down");
    }
    if failures.risks || failures.listed.iter().any(names_a_risk) {
        run.reading.rely_on(&[Topic::Risks])?;
        check_spelling(network)?;
    }
    Ok(())
}

impl FailureFlags {
    pub(crate) fn are_given(&self) -> bool {
        *self != Self::default()
    }

    /// Whether anything fails, besides what is drained.
    pub(crate) fn name_failures(&self) -> bool {
        !self.failures.is_empty() || !self.fail.is_empty()
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.failures.iter().flat_map(|text| text.split(',')).map(str::trim)
    }

    /// What fails, as it was written.
    pub(crate) fn in_words(&self) -> Vec<String> {
        let together = (!self.fail.is_empty()).then(|| self.fail.join(" + "));
        self.words().map(String::from).chain(together).collect()
    }

    /// The lists that it reads.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.words().filter(|word| !KINDS.contains(word)).map(Path::new)
    }

    pub(crate) fn read(&self, network: &Network, tables: &Tables, run: &mut Run) -> Result<Failures> {
        let mut failures = Failures::default();
        [failures.links, failures.pairs, failures.nodes, failures.risks, failures.members] =
            KINDS.map(|kind| self.words().any(|word| word == kind));
        rely_on(&failures, network, run)?;
        run.reading.rely_on_risks_among(&self.fail, network)?;
        let drain = [self.drain.clone(), run.changes.outages()].concat();
        run.reading.rely_on_risks_among(&drain, network)?;
        let failed = state_of("--fail", &self.fail, network)?;
        let drained = state_of("--drain", &drain, network)?;
        if failed.iter().chain(&drained).any(names_a_risk) {
            check_spelling(network)?;
        }
        for path in self.files() {
            ensure!(
                tables.holds(path) || path.exists(),
                "--failures: {:?} is none of {}, and no file",
                path.display().to_string(),
                KINDS.join(", ")
            );
            let options = run.reading.options(tables);
            run.reading.rely_on_named_risks(network, |network| read_failures(path, network, &options))?;
            let read = read_failures(path, network, &options)?;
            run.assume_all(read.notes);
            failures.listed.extend(read.value);
        }
        if let Some(state) = failed.as_ref().filter(|_| !self.failures.is_empty()) {
            run.assume(format!(
                "--fail adds one state, in which only {} is down; --drain takes it out of every state, with failures on top",
                state.name
            ));
        }
        failures.listed.extend(failed);
        failures.drained = drained;
        Ok(failures)
    }
}
