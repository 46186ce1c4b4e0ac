//! From a table of limits, and the flags that make one more row, to a problem's limits.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use robnet_design::{Failures, Limit};
use robnet_formats::account::Topic;
use robnet_formats::{Instance, limit_name, read_limits};
use robnet_report::text::counted;
use serde::{Deserialize, Serialize};

use super::failures::{self, FailureFlags};
use super::tables::Tables;
use crate::run::Run;

/// The planning policy.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct LimitFlags {
    /// A table of limits with the columns classes, failures and max utilization; any other column narrows a row to links; none for no table [default: the network's sheet Limits]
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Failures"))]
    pub limits: Option<PathBuf>,
}

impl LimitFlags {
    /// The table that it reads.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.limits.as_deref().filter(|&path| path != Path::new("none"))
    }

    /// Whether there is a table, or something that was meant as one.
    pub(crate) fn are_stated(&self, instance: &Instance) -> bool {
        let has_own = !instance.limits.is_empty() || instance.account.check(&[Topic::Limits]).is_err();
        self.file().is_some() || (self.limits.is_none() && has_own)
    }

    /// The limits of the table, if there is one.
    pub(crate) fn read(&self, instance: &mut Instance, tables: &Tables, run: &mut Run) -> Result<Vec<Limit>> {
        if self.limits.is_some() && !instance.limits.is_empty() {
            run.assume("--limits takes the place of the network's own limits");
        }
        let limits = match self.file() {
            Some(path) => {
                let read = read_limits(path, &run.reading.options(tables))?;
                run.assume_all(read.notes);
                let own = std::mem::replace(&mut instance.limits, read.value);
                let resolved = instance.resolve_limits();
                instance.limits = own;
                resolved.with_context(|| path.display().to_string())?
            }
            None if self.limits.is_some() => Vec::new(),
            None => {
                run.reading.rely_on(&[Topic::Limits])?;
                if !instance.limits.is_empty() {
                    run.assume("the limits are the network's own (see --limits)");
                }
                instance.resolve_limits().with_context(|| instance.name.clone())?
            }
        };
        for limit in &limits {
            failures::rely_on(&limit.failures, &instance.network, run)?;
        }
        Ok(limits)
    }
}

/// The value of `--max-utilization`, or else 1.
pub fn share(max_utilization: Option<f64>) -> Result<f64> {
    let share = max_utilization.unwrap_or(1.0);
    ensure!(
        share > 0.0 && share <= 1.0,
        "--max-utilization is {share}, but must be above 0 and at most 1, such as 0.8"
    );
    Ok(share)
}

/// The row that holds all traffic to `share`, in the `failures` that these `flags` name.
pub fn row_of(flags: &FailureFlags, failures: &Failures, share: f64) -> Limit {
    let mut failures = failures.clone();
    failures.drained = None;
    let words = match flags.in_words() {
        none if none.is_empty() && !failures.is_none() => vec!["the plan's failures".into()],
        words => words,
    };
    Limit::new(limit_name(&[], &words, share), failures, share)
}

/// The failures of those `limits` that count all traffic, which is what a simulation does.
pub fn failures_for_all(limits: &[Limit]) -> Failures {
    let mut failures = Failures::default();
    for limit in limits.iter().filter(|limit| limit.classes.is_empty()) {
        failures.join(&limit.failures);
    }
    failures
}

/// The note of a job that takes only those failures.
pub fn note_on_classes(limits: &[Limit]) -> Option<String> {
    let note = "the failures are those of the limits that count all traffic; robnet check takes every limit";
    limits.iter().any(|limit| !limit.classes.is_empty()).then(|| note.into())
}

/// Makes `failures` those of all `limits`, and notes what no limit holds. What is drained stays.
pub fn complete(limits: &mut [Limit], failures: &mut Failures, instance: &Instance, run: &mut Run) {
    if limits.is_empty() {
        return;
    }
    *failures = failures.only_drained();
    for position in 0..limits.len() {
        if limits[..position].iter().any(|other| other.name == limits[position].name) {
            limits[position].name += &format!(" (row {})", position + 1);
        }
        failures.join(&limits[position].failures);
    }
    let for_all = Vec::from_iter(limits.iter().filter(|limit| instance.demands.iter().all(|own| limit.counts(own))));
    let links = instance.network.links();
    let unheld = Vec::from_iter(links.ids().filter(|&link| !for_all.iter().any(|limit| limit.holds(link))));
    if let Some(&first) = unheld.first() {
        run.assume(format!(
            "warning: no limit counts all traffic on {}, such as {:?}, so those may be overloaded even while nothing has failed",
            counted(unheld.len(), "link"),
            links[first].name
        ));
    }
}
