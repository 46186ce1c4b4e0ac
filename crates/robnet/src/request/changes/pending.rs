//! A job's changes, and which of them it has yet to heed.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use robnet_design::Uncertainty;
use robnet_formats::account::Topic;
use robnet_formats::changes::{self, Change, Column, Flaw, Kind};
use robnet_formats::{Instance, ReadOptions, failure_named};
use robnet_graph::{Demands, Network};
use robnet_report::text::counted;

use super::links::{self, Edited};
use super::words::in_words;
use super::{removal, traffic};

/// The note names so many changes.
const NAMED: usize = 5;

#[derive(Default)]
pub struct Pending {
    /// Each with its file and its line.
    changes: Vec<(String, Change)>,
    /// The network as its counters were measured, if it has any.
    measured: Option<Instance>,
    is_traffic_due: bool,
    are_outages_due: bool,
}

impl Pending {
    /// Reads the changes at `path`, and makes those to the links of `instance`. Returns the rest, and the notes.
    pub fn read(path: &Path, instance: &mut Instance, options: &ReadOptions) -> Result<(Self, Vec<String>)> {
        let read = changes::read(path, instance.units, options)?;
        let placed = read.value.into_iter().map(|(place, change)| (format!("{}: {place}", path.display()), change));
        let (pending, notes) = Self::start(placed.collect(), instance)?;
        let first = pending.changes.iter().take(NAMED).map(|entry| in_words(&entry.1, instance.units));
        let more = (pending.changes.len() > NAMED).then(|| "...".into());
        let summary = match Vec::from_iter(first.chain(more)).join("; ") {
            none if none.is_empty() => format!("{} lists no changes", path.display()),
            words => format!("{} makes {}: {words}", path.display(), counted(pending.changes.len(), "change")),
        };
        Ok((pending, [vec![summary], read.notes, notes].concat()))
    }

    /// The same for `changes` in memory, each with the place by which an error calls it.
    pub fn start(changes: Vec<(String, Change)>, instance: &mut Instance) -> Result<(Self, Vec<String>)> {
        let measured = (instance.counter_counts() != [0, 0]).then(|| {
            let mut measured = Instance::new("", instance.network.clone(), Demands::new());
            measured.units = instance.units;
            measured
        });
        let (network, mut edited, mut notes) = (&mut instance.network, Edited::new(), Vec::new());
        for (place, change) in &changes {
            let made = match change.kind() {
                Kind::Weight => links::set_weight(network, &mut edited, change).map(Vec::from_iter),
                Kind::Capacity => links::set_capacity(network, &mut edited, change).map(|()| Vec::new()),
                Kind::AddLink => links::add(network, change),
                Kind::Fail | Kind::Drain => failure_named(network, &[change.text(Column::Name).unwrap_or_default()])
                    .map(|_| Vec::new())
                    .map_err(|error| Flaw::new(Column::Name, error)),
                _ => continue,
            };
            notes.extend(made.with_context(|| place.clone())?);
        }
        commit(network, edited)?;
        if let Some(Uncertainty::Counters(counters)) = &mut instance.uncertainty {
            while counters.weights.len() < network.arcs().len() {
                counters.weights.push(None);
            }
        }
        let mut pending = Self { is_traffic_due: !changes.is_empty(), changes, measured, are_outages_due: false };
        pending.are_outages_due = pending.has_outages();
        Ok((pending, notes))
    }

    fn of_kinds(&self, kinds: &[Kind]) -> impl Iterator<Item = &(String, Change)> {
        self.changes.iter().filter(move |entry| kinds.contains(&entry.1.kind()))
    }

    /// The network before the changes, if it has counters.
    pub fn as_measured(&self) -> Option<&Instance> {
        self.measured.as_ref()
    }

    /// Sets the weights that the changes state again, after a metric has replaced them all.
    pub fn reweigh(&self, network: &mut Network) -> Result<()> {
        let added: Vec<_> = self.of_kinds(&[Kind::AddLink]).collect();
        let mut edited = Edited::new();
        for (id, (_, change)) in network.links().ids().rev().zip(added.into_iter().rev()) {
            edited.extend(change.number(Column::Weight).map(|own| (id, network.links()[id].clone().with_weight(own))));
        }
        for (place, change) in self.of_kinds(&[Kind::Weight]) {
            links::set_weight(network, &mut edited, change).with_context(|| place.clone())?;
        }
        commit(network, edited)
    }

    /// Makes the changes to the traffic of `instance`, unless that has been done. Returns the notes.
    pub fn change_traffic(&mut self, instance: &mut Instance) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        if !std::mem::take(&mut self.is_traffic_due) {
            return Ok(notes);
        }
        for (place, change) in &self.changes {
            match change.kind() {
                Kind::AddDemand => notes.extend(traffic::add(instance, change).with_context(|| place.clone())?),
                Kind::Scale => traffic::scale(instance, change).with_context(|| place.clone())?,
                _ => {}
            }
        }
        // Only a set of counters remembers the weights and the factor under which they were measured.
        let moves_traffic = self.of_kinds(&[Kind::Weight, Kind::AddLink, Kind::AddDemand, Kind::Scale]).count() > 0;
        if moves_traffic && self.measured.is_some() && !matches!(instance.uncertainty, Some(Uncertainty::Counters(_))) {
            removal::remove_counters(instance)?;
            notes.push("the counters are left out, since they were measured before the changes".into());
        }
        Ok(notes)
    }

    pub fn has_outages(&self) -> bool {
        self.of_kinds(&[Kind::Fail, Kind::Drain]).next().is_some()
    }

    /// What is out of service, as `--drain` names it. The caller heeds it.
    pub fn outages(&mut self) -> Vec<String> {
        self.are_outages_due = false;
        let outages = self.of_kinds(&[Kind::Fail, Kind::Drain]);
        outages.filter_map(|entry| entry.1.text(Column::Name)).map(String::from).collect()
    }

    /// Makes all changes that are left, for a job that knows no failures: what is out of service leaves the network.
    pub fn finish_by_removal(&mut self, instance: &mut Instance) -> Result<Vec<String>> {
        let (mut notes, outages) = (self.change_traffic(instance)?, self.outages());
        if !outages.is_empty() {
            let down = failure_named(&instance.network, &Vec::from_iter(outages.iter().map(String::as_str)))?;
            if down.name.contains("risk ") {
                instance.account.check(&[Topic::Risks])?;
            }
            removal::remove_links(instance, &down)?;
            notes.push(format!("the answer is for the network without {}", down.name));
        }
        Ok(notes)
    }

    /// The same where the result is a network, which has no place for what is out of service.
    pub fn finish_in_service(&mut self, instance: &mut Instance) -> Result<Vec<String>> {
        let (mut notes, outages) = (self.change_traffic(instance)?, self.outages());
        if !outages.is_empty() {
            let items = outages.join(", ");
            notes.push(format!("a network holds no fail or drain, so these stay in service: {items} (see --drain)"));
        }
        Ok(notes)
    }

    /// Refuses a job that has passed over some changes.
    pub fn check_heeded(&self) -> Result<()> {
        ensure!(!self.is_traffic_due, "--changes: this job cannot change its traffic");
        ensure!(!self.are_outages_due, "--changes: this job cannot fail or drain anything");
        Ok(())
    }
}

fn commit(network: &mut Network, mut edited: Edited) -> Result<()> {
    if !edited.is_empty() {
        *network = network.map_links(|id, link| edited.remove(&id).unwrap_or(link))?;
    }
    Ok(())
}
