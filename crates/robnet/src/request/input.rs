//! Which network to read, and how.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use robnet_design::Scenario;
use robnet_formats::{Instance, Matrices, Noted, ReadOptions, Reduction};
use robnet_graph::{Demands, LinkMode};
use robnet_report::text::counted;
use serde::{Deserialize, Serialize};

use super::amounts;
use super::changes::Pending;
use super::source::Source;
use super::tables::Tables;
use crate::error::Error;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::run::Run;

/// A network, and what its file cannot say for itself.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct Input {
    /// The network: robnet's JSON, a workbook, a list of links in CSV, SNDlib, GML, GraphML, DOT, REPETITA, node-link JSON, or a router's OSPF or IS-IS database
    #[cfg_attr(feature = "cli", arg(value_parser = parse::source(), value_hint = clap::ValueHint::AnyPath))]
    pub file: Source,
    /// Demands that are kept apart from the network
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Input"))]
    pub demands: Option<PathBuf>,
    /// A list of links or a workbook that gives a router's database its capacities, risks, names and interfaces
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Input"))]
    pub inventory: Option<PathBuf>,
    /// Another dump of a router's database, or a folder of them, to join to the network; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Input"))]
    pub join: Vec<PathBuf>,
    /// The process or VRF to read, where a router's database has several; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", help_heading = "Input"))]
    pub process: Vec<String>,
    /// Make up demands between all nodes by the gravity model, with this total [default total: 1000]
    #[cfg_attr(feature = "cli", arg(long, value_name = "TOTAL", num_args = 0..=1, default_missing_value = "1000", value_parser = parse::amount))]
    #[cfg_attr(
        feature = "cli",
        arg(allow_negative_numbers = true, conflicts_with = "demands", help_heading = "Input")
    )]
    pub gravity: Option<f64>,
    /// Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries; files or folders
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", num_args = 1.., help_heading = "Input"))]
    pub counters: Vec<PathBuf>,
    /// What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default: busy-hour]
    #[cfg_attr(feature = "cli", arg(long, value_name = "HOW", help_heading = "Input"))]
    pub reduce: Option<Reduction>,
    /// The capacity of each link that has none
    #[cfg_attr(feature = "cli", arg(long, value_name = "C", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Input"))]
    pub default_capacity: Option<f64>,
    /// The most equal-cost next hops of each router that states no limit of its own
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Input"))]
    pub max_paths: Option<NonZeroU32>,
    /// The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
    #[cfg_attr(feature = "cli", arg(long, value_name = "MODE", help_heading = "Input"))]
    pub links: Option<Mode>,
    /// Apply SNDlib's hop limits and admissible paths
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Input"))]
    pub restrict: bool,
    /// A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link, add demand, scale
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Input"))]
    pub changes: Option<PathBuf>,
}

/// How the two directions of a link are served.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// Two arcs, each with the capacity and each paid for
    Duplex,
    /// One arc
    Directed,
    /// One capacity for the sum of both directions
    Shared,
}

/// Whether a job uses the costs in the file.
#[derive(Clone, Copy, PartialEq)]
pub enum Costs {
    Needed,
    Unused,
}

impl Input {
    /// The input that takes `network` as it is.
    pub fn new(network: impl Into<Source>) -> Self {
        Self { file: network.into(), ..Self::default() }
    }

    /// The instance, and what had to be assumed or left unused. Doubts are noted, and stay in the instance's account.
    pub fn read(&self, tables: &Tables) -> Result<(Instance, Vec<String>), Error> {
        self.read_alone(tables, Costs::Needed).map_err(Error::of)
    }

    /// The same for a use in which costs play no part, so that a link may lack one.
    pub fn read_without_costs(&self, tables: &Tables) -> Result<(Instance, Vec<String>), Error> {
        self.read_alone(tables, Costs::Unused).map_err(Error::of)
    }

    fn read_alone(&self, tables: &Tables, costs: Costs) -> Result<(Instance, Vec<String>)> {
        let options = tables.options();
        let (mut instance, mut notes) = self.read_with(&self.file, options.clone(), costs)?;
        if let Some(path) = &self.changes {
            let (mut pending, of_links) = Pending::read(path, &mut instance, &options)?;
            notes.extend(of_links);
            notes.extend(pending.finish_in_service(&mut instance)?);
        }
        notes.extend(options.unmatched());
        Ok((instance, notes))
    }

    /// The files that it reads.
    pub fn files(&self) -> Vec<&Path> {
        let others =
            self.demands.iter().chain(&self.inventory).chain(&self.join).chain(&self.counters).chain(&self.changes);
        self.file.path().into_iter().chain(others.map(PathBuf::as_path)).collect()
    }

    /// Whether each counter is its own maximum or percentile, so that they are only upper limits.
    pub fn counters_are_peaks(&self) -> bool {
        self.reduce.is_some_and(Reduction::gives_peaks)
    }

    /// Reads `source` with the same flags, for `run`. A doubt is an error as soon as the job relies on its topic.
    pub(crate) fn read_other(
        &self,
        source: &Source,
        tables: &Tables,
        costs: Costs,
        run: &mut Run,
    ) -> Result<(Instance, Vec<String>)> {
        let (mut instance, mut notes) = self.read_with(source, run.reading.options(tables), costs)?;
        run.reading.admit(source.to_string(), &instance.account)?;
        notes.retain(|note| instance.account.doubts.iter().all(|doubt| doubt.error.to_string() != *note));
        if let Some(path) = &self.changes {
            let (pending, of_links) = Pending::read(path, &mut instance, &run.reading.options(tables))?;
            run.changes = pending;
            notes.extend(of_links);
        }
        Ok((instance, notes))
    }

    fn read_with(&self, source: &Source, options: ReadOptions, costs: Costs) -> Result<(Instance, Vec<String>)> {
        ensure!(*source != Source::default(), "the request names no network");
        ensure!(self.gravity.is_none() || self.demands.is_none(), "--gravity cannot be used with --demands");
        amounts::check("--gravity", self.gravity)?;
        amounts::check("--default-capacity", self.default_capacity)?;
        ensure!(self.reduce.is_none() || !self.counters.is_empty(), "--reduce needs --counters");
        let of_reader =
            Self { file: Source::default(), counters: Vec::new(), reduce: None, changes: None, ..self.clone() };
        let options = self.options(options, costs);
        let (mut instance, mut notes) = source.read(&options, of_reader != Self::default())?;
        if !self.counters.is_empty() {
            notes.extend(instance.read_counters(&self.counters, self.reduce.unwrap_or_default(), &options)?);
        }
        Ok((instance, notes))
    }

    /// `options` with what these flags say.
    pub(crate) fn options(&self, mut options: ReadOptions, costs: Costs) -> ReadOptions {
        options.gravity = self.gravity;
        options.default_capacity = self.default_capacity;
        options.max_paths = self.max_paths.map(u32::from);
        options.links = self.links.map(|mode| match mode {
            Mode::Duplex => LinkMode::Duplex,
            Mode::Directed => LinkMode::Directed,
            Mode::Shared => LinkMode::Shared,
        });
        options.restrict = self.restrict;
        options.ignore_costs = costs == Costs::Unused;
        options.demands.clone_from(&self.demands);
        options.inventory.clone_from(&self.inventory);
        options.join.clone_from(&self.join);
        options.processes.clone_from(&self.process);
        options
    }

    /// The instance. What was assumed goes to `run`.
    pub(crate) fn load(&self, tables: &Tables, costs: Costs, run: &mut Run) -> Result<Instance> {
        let (instance, notes) = self.read_other(&self.file, tables, costs, run)?;
        run.assume_all(notes);
        Ok(instance)
    }

    pub(crate) fn require_demands(&self, instance: &Instance) -> Result<()> {
        let lacks_capacity = instance.network.links().iter().any(|link| link.capacity.is_none());
        let more = if lacks_capacity {
            ". Where capacities are needed, give links without one --default-capacity C"
        } else {
            ""
        };
        ensure!(
            !instance.demands.is_empty(),
            "{}: it lists no demands; give them with --demands FILE, or make some up with --gravity TOTAL{more}",
            self.name()
        );
        Ok(())
    }

    /// The network, as the start of an error.
    pub(crate) fn name(&self) -> String {
        self.file.to_string()
    }
}

/// The matrices under `paths`. Each pair of nodes with traffic becomes a demand of `instance`, if it is none yet.
pub fn measured(paths: &[PathBuf], tables: &Tables, instance: &mut Instance, run: &mut Run) -> Result<Vec<Scenario>> {
    let Noted { value: matrices, mut notes, .. } = Matrices::read(paths, instance, &run.reading.options(tables))?;
    instance.units.rate = matrices.unit();
    let listed = instance.demands.len();
    instance.demands = matrices.covering(&instance.network, &instance.demands)?;
    if instance.demands.len() > listed {
        let added = counted(instance.demands.len() - listed, "demand");
        notes.push(format!("the matrices have traffic between further nodes, which adds {added}"));
    }
    run.assume_all(notes);
    Ok(matrices.scenarios(&instance.network, &instance.demands)?)
}

/// The same as the matrices of a set. A demand that only they have gets its mean as its value, which cuts are sized by.
pub fn scenarios(paths: &[PathBuf], tables: &Tables, instance: &mut Instance, run: &mut Run) -> Result<Vec<Scenario>> {
    let listed = instance.demands.len();
    let matrices = measured(paths, tables, instance, run)?;
    let mut demands = instance.demands.as_slice().to_vec();
    for id in instance.demands.ids().skip(listed) {
        demands[id.index()].value = matrices.iter().map(|matrix| matrix.traffic[id] / matrices.len() as f64).sum();
    }
    instance.demands = Demands::from_list(&instance.network, demands)?;
    Ok(matrices)
}
