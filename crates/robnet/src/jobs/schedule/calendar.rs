//! From the flags of a schedule to its calendar.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use robnet_design::{Calendar, Failures};
use robnet_formats::calendar::{Work, arrange, read_challenge, read_waypoints, read_works};
use robnet_formats::{Instance, failure_named};
use robnet_graph::{ArcId, Network};
use robnet_report::text::percent;

use super::Schedule;
use crate::request::input::{Costs, Input};
use crate::request::metric::Metric;
use crate::request::unused::{self, Field};
use crate::run::Run;

const DEFAULT_WAYPOINTS: usize = 2;

/// One less than the most segments.
const MOST_WAYPOINTS: usize = 15;

impl Schedule {
    pub(super) fn of_challenge(&self, scenario: &Path, run: &mut Run) -> Result<(Instance, Calendar)> {
        let own = [
            ("--works", self.works.is_some()),
            ("--budget", self.budget.is_some()),
            ("--waypoints", self.waypoints.is_some()),
            ("--today", self.today.is_some()),
            ("--allow-cut-off", self.allow_cut_off),
            ("--metric", self.metric.is_some()),
            ("a flag that changes the input", self.input != Input::new(self.input.file.clone())),
        ];
        if let Some((flag, _)) = own.iter().find(|entry| entry.1) {
            bail!("{flag} cannot be used with --scenario, since the challenge's files say all of that");
        }
        let (Some(network), [traffic]) = (self.input.file.path(), &self.traffic[..]) else {
            bail!("--scenario needs the challenge's other two files: the network as FILE, and one file as --traffic");
        };
        let read = read_challenge([network, traffic, scenario], &run.reading.options(&self.tables))?;
        run.assume_all(read.notes);
        let (mut instance, mut calendar) = read.value;
        self.surround(&mut instance, &mut calendar.slots, run)?;
        calendar.demands = instance.demands.clone().into();
        Ok((instance, calendar))
    }

    pub(super) fn of_planner(&self, run: &mut Run) -> Result<(Instance, Calendar)> {
        let negative = |count| anyhow!("--budget is {count}, but cannot be negative");
        let budget = self.budget.map(|count| usize::try_from(count).map_err(|_| negative(count))).transpose()?;
        let waypoints = self.waypoints.unwrap_or(DEFAULT_WAYPOINTS);
        ensure!(waypoints <= MOST_WAYPOINTS, "--waypoints is {waypoints}, but a list has at most {MOST_WAYPOINTS}");
        ensure!(
            self.works.is_some() || self.has_series(),
            "a schedule needs its slots: give --works, a time series as --traffic, or the challenge's --scenario"
        );
        let mut instance = self.input.load(&self.tables, Costs::Unused, run)?;
        let series = self.read_traffic(&mut instance, run)?;
        self.metric.unwrap_or(Metric::File).apply(&mut instance, run).with_context(|| self.input.name())?;
        let drained = out_of_service(&instance.network, run)?;
        let works = self.read_works(&instance, run)?;
        let dated = arrange(&works, &series, &instance.network);
        let dated =
            dated.with_context(|| self.works.iter().map(|path| path.display().to_string()).collect::<String>())?;
        let mut slots = self.load_slots(dated, &series, &mut instance, run)?;
        for slot in &mut slots {
            slot.budget = slot.budget.or(budget);
            slot.down.extend(&drained);
        }
        let is_unlimited = slots.iter().any(|slot| slot.budget.is_none());
        let mut calendar = Calendar::new(instance.network.clone(), instance.demands.clone(), slots, waypoints + 1);
        calendar.allows_cut_off = self.allow_cut_off;
        if let Some(path) = &self.today {
            let read = read_waypoints(path, &instance, &run.reading.options(&self.tables))?;
            run.assume_all(read.notes);
            calendar.today = read.value;
        }
        self.note_choices(&instance, &works, is_unlimited, run);
        Ok((instance, calendar))
    }

    fn read_works(&self, instance: &Instance, run: &mut Run) -> Result<Vec<Work>> {
        let Some(path) = &self.works else { return Ok(Vec::new()) };
        let options = run.reading.options(&self.tables);
        let read = read_works(path, &instance.network, &options)?;
        run.reading.rely_on_named_risks(&instance.network, |network| read_works(path, network, &options))?;
        run.assume_all(read.notes.into_iter().map(|note| format!("{}: {note}", path.display())));
        Ok(read.value)
    }

    fn note_choices(&self, instance: &Instance, works: &[Work], is_unlimited: bool, run: &mut Run) {
        if self.waypoints.is_none() {
            run.assume(format!("a list has at most {DEFAULT_WAYPOINTS} waypoints (see --waypoints)"));
        }
        if is_unlimited {
            run.assume("a slot without a budget may change any number of segments (see --budget)");
        }
        match self.target {
            Some(target) => {
                run.assume(format!("no demand is moved for a link that is at most {} full", percent(target)))
            }
            None => run.assume("demands are moved for any gain, even on links that are nearly empty (see --target)"),
        }
        let mut used = unused::in_carrying(instance, &Failures::default());
        used.retain(|field| ![Field::MaxDelay, Field::Delay].contains(field));
        if self.has_series() {
            used.retain(|&field| field != Field::Value);
        }
        used.extend([Field::Capacity, Field::Weight, Field::Tunnels, Field::Areas, Field::MaxPaths]);
        let names_a_risk = works.iter().flat_map(|work| &work.down).any(|state| state.name.contains("risk "));
        used.extend(names_a_risk.then_some(Field::Risks));
        used.extend((self.metric == Some(Metric::Delay)).then_some(Field::Delay));
        unused::note(instance, &used, run);
    }
}

/// The arcs that `--changes` takes out of every slot.
fn out_of_service(network: &Network, run: &mut Run) -> Result<Vec<ArcId>> {
    let names = run.changes.outages();
    if names.is_empty() {
        return Ok(Vec::new());
    }
    run.reading.rely_on_risks_among(&names, network)?;
    let state = failure_named(network, &Vec::from_iter(names.iter().map(String::as_str)))?;
    Ok(state.links.iter().flat_map(|&link| network.arcs_of(link)).copied().collect())
}
