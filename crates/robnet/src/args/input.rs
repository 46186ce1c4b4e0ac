//! Which files to read, and how.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::ValueEnum;
use robnet_formats::{Instance, Noted, ReadOptions};
use robnet_graph::LinkMode;

use crate::run::Run;

#[derive(clap::Args)]
pub struct Input {
    /// The network: robnet's JSON, SNDlib or REPETITA
    pub file: PathBuf,
    /// Demands that are kept apart from the network
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    demands: Option<PathBuf>,
    /// The mode of every link, in place of the file's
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
        let mut options = ReadOptions::new();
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
        ensure!(!read.value.demands.is_empty(), "{}: it lists no demands; give them with --demands", self.name());
        Ok(read.value)
    }

    pub fn files(&self) -> Vec<&Path> {
        std::iter::once(self.file.as_path()).chain(self.demands.as_deref()).collect()
    }

    /// The network's file, as the start of an error.
    pub fn name(&self) -> String {
        self.file.display().to_string()
    }
}
