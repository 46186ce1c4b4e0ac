//! Which files to read, and how.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::ValueEnum;
use robnet_design::Scenario;
use robnet_formats::{Instance, Matrices, Noted};
use robnet_graph::LinkMode;

use super::{Tables, amount};
use crate::output::counted;
use crate::run::Run;

#[derive(clap::Args)]
pub struct Input {
    /// The network: robnet's JSON, SNDlib, GML, GraphML, REPETITA, node-link JSON, or a list of links in CSV or XLSX
    pub file: PathBuf,
    /// Demands that are kept apart from the network
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    demands: Option<PathBuf>,
    /// Make up demands between all nodes by the gravity model, with this total [default total: 1000]
    #[arg(long, value_name = "TOTAL", num_args = 0..=1, default_missing_value = "1000", value_parser = amount)]
    #[arg(allow_negative_numbers = true, conflicts_with = "demands", help_heading = "Input")]
    gravity: Option<f64>,
    /// The capacity of each link that has none
    #[arg(long, value_name = "C", value_parser = amount, allow_negative_numbers = true, help_heading = "Input")]
    default_capacity: Option<f64>,
    #[command(flatten)]
    pub tables: Tables,
    /// The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
    #[arg(long, value_name = "MODE", help_heading = "Input")]
    links: Option<Mode>,
    /// Apply SNDlib's hop limits and admissible paths
    #[arg(long, help_heading = "Input")]
    restrict: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    /// Two arcs, each with the capacity and each paid for
    Duplex,
    /// One arc
    Directed,
    /// One capacity for the sum of both directions
    Shared,
}

impl Input {
    pub fn read(&self) -> Result<Noted<Instance>> {
        self.read_other(&self.file)
    }

    /// Reads `file` with the same flags.
    pub fn read_other(&self, file: &Path) -> Result<Noted<Instance>> {
        let mut options = self.tables.options();
        (options.gravity, options.default_capacity) = (self.gravity, self.default_capacity);
        options.links = self.links.map(|mode| match mode {
            Mode::Duplex => LinkMode::Duplex,
            Mode::Directed => LinkMode::Directed,
            Mode::Shared => LinkMode::Shared,
        });
        options.restrict = self.restrict;
        options.demands.clone_from(&self.demands);
        Ok(Instance::read(file, &options)?)
    }

    /// The instance, which must have demands. What was assumed goes to `run`.
    pub fn read_with_demands(&self, run: &mut Run) -> Result<Instance> {
        let read = self.read()?;
        run.assume_all(read.notes);
        self.require_demands(&read.value)?;
        Ok(read.value)
    }

    pub fn require_demands(&self, instance: &Instance) -> Result<()> {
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

    /// The matrices under `paths`. Each pair of nodes with traffic becomes a demand of `instance`, if it is none yet.
    pub fn measured(
        &self,
        paths: &[PathBuf],
        instance: &mut Instance,
        note: impl FnMut(String),
    ) -> Result<Vec<Scenario>> {
        let Noted { value: matrices, mut notes, .. } = Matrices::read(paths, instance, &self.tables.options())?;
        let listed = instance.demands.len();
        instance.demands = matrices.covering(&instance.network, &instance.demands)?;
        if instance.demands.len() > listed {
            let added = counted(instance.demands.len() - listed, "demand");
            notes.push(format!("the matrices have traffic between further nodes, which adds {added}"));
        }
        notes.into_iter().for_each(note);
        Ok(matrices.scenarios(&instance.network, &instance.demands)?)
    }

    pub fn files(&self) -> Vec<&Path> {
        std::iter::once(self.file.as_path()).chain(self.demands.as_deref()).collect()
    }

    /// The network's file, as the start of an error.
    pub fn name(&self) -> String {
        self.file.display().to_string()
    }
}
