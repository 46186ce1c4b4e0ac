//! A planning policy as its table states it: by names, which a job finds in its instance.

mod links;

use std::path::Path;

use robnet_design::{Failures, Limit};
use robnet_graph::{Demands, Network};

use crate::error::{FormatError, Noted, Result};
use crate::limit_row::LimitRow;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet;
use crate::{Instance, ReadOptions, failure_named, names};

/// What a limit is called that has no name, as in `voice at 50% after links, nodes`.
pub fn limit_name(classes: &[String], failures: &[String], max_utilization: f64) -> String {
    let traffic = if classes.is_empty() { "all".into() } else { classes.join(", ") };
    let failures: Vec<&str> = failures.iter().map(String::as_str).filter(|word| !is_none(word)).collect();
    let when = if failures.is_empty() { "normally".into() } else { format!("after {}", failures.join(", ")) };
    format!("{traffic} at {}% {when}", (1e8 * max_utilization).round() / 1e6)
}

fn is_none(word: &str) -> bool {
    ["none", "normal", "intact"].contains(&&*word.to_lowercase())
}

/// The rows of a table with the columns `classes`, `failures` and `max utilization`. Any other column narrows them to links.
pub fn read_limits(path: &Path, options: &ReadOptions) -> Result<Noted<Vec<LimitRow>>, FormatError> {
    let read = || {
        let (context, mut notes) = (&Context::new(options)?, Vec::new());
        let Content::Sheets(sheets) = content::of(&options.load(path)?, Purpose::Network, context, &mut notes)? else {
            return Err(FormatError::new("limits are a table with the columns classes, failures and max utilization"));
        };
        let position = sheet::limits_sheet(&sheets, context)?.or((sheets.len() == 1).then_some(0));
        let position = position
            .ok_or_else(|| FormatError::new("it has several sheets; give the one with the limits the name Limits"))?;
        Ok(Noted { value: sheet::limit_rows(&sheets[position], context, &mut notes)?, notes })
    };
    read().map_err(|error| error.in_file(path))
}

impl Instance {
    /// The limits that its rows state, each with a name of its own. A class, link or failure that it lacks is an error.
    pub fn resolve_limits(&self) -> Result<Vec<Limit>, FormatError> {
        let mut limits = Vec::<Limit>::new();
        for (position, row) in self.limits.iter().enumerate() {
            let mut limit = row.resolve(position, &self.network, &self.demands)?;
            if limits.iter().any(|other| other.name == limit.name) {
                limit.name += &format!(" (row {})", position + 1);
            }
            limits.push(limit);
        }
        Ok(limits)
    }
}

impl LimitRow {
    fn resolve(&self, position: usize, network: &Network, demands: &Demands) -> Result<Limit> {
        let in_cell = |column: &str, cause: String| match &self.place {
            Some(place) => FormatError::at(format_args!("{place}, column {column:?}"), cause),
            None => FormatError::at(format_args!("limits[{position}], {column}"), cause),
        };
        let share = self.max_utilization;
        if !(share > 0.0 && share <= 1.0) {
            return Err(in_cell("max_utilization", format!("it is {share}, but must be above 0 and at most 1")));
        }
        let failures = failures(&self.failures, network).map_err(|cause| in_cell("failures", cause))?;
        let mut limit = Limit::new(limit_name(&self.classes, &self.failures, share), failures, share);
        limit.classes = classes(&self.classes, demands).map_err(|cause| in_cell("classes", cause))?;
        for (column, values) in &self.links {
            let mut held = links::with(network, column, values).map_err(|cause| in_cell(column, cause))?;
            held.retain(|&link| limit.holds(link));
            if held.is_empty() {
                return Err(in_cell(column, "no link has this and the row's other values together".into()));
            }
            limit.name += &format!(" on {column} {}", values.join(", "));
            limit.links = Some(held);
        }
        limit.name = self.name.clone().unwrap_or(limit.name);
        Ok(limit)
    }
}

/// The classes that `wanted` names in any letter case, in order.
fn classes(wanted: &[String], demands: &Demands) -> Result<Vec<String>, String> {
    let known = std::collections::BTreeSet::from_iter(demands.iter().filter_map(|demand| demand.class.as_ref()));
    let mut classes = Vec::new();
    for name in wanted {
        let before = classes.len();
        classes.extend(known.iter().filter(|class| class.to_lowercase() == name.to_lowercase()).copied().cloned());
        if known.is_empty() {
            return Err(format!("no demand has a class, so none is of {name:?}; give the demands a column class"));
        } else if classes.len() == before {
            return Err(names::unknown("class", name, known.into_iter()));
        }
    }
    classes.sort();
    classes.dedup();
    Ok(classes)
}

fn failures(words: &[String], network: &Network) -> Result<Failures, String> {
    let mut failures = Failures::default();
    for word in words.iter().filter(|word| !is_none(word)) {
        match &*word.to_lowercase() {
            "links" => failures.links = true,
            "pairs" => failures.pairs = true,
            "nodes" => failures.nodes = true,
            "members" => failures.members = true,
            "risks" if network.links().iter().all(|link| link.risks.is_empty()) => {
                return Err("no link has any risks that could fail".into());
            }
            "risks" => failures.risks = true,
            _ => {
                let together = || failure_named(network, &Vec::from_iter(word.split('+').map(str::trim)));
                let state = failure_named(network, &[word]).or_else(|_| together());
                let kinds = "the kinds are none, links, pairs, nodes, risks and members";
                failures.listed.push(state.map_err(|error| format!("{}; {kinds}", error.cause))?);
            }
        }
    }
    Ok(failures)
}
