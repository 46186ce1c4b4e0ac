//! Which files to read, and how.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use robnet_formats::{Instance, Noted, ReadOptions};
use robnet_graph::LinkMode;

#[derive(clap::Args)]
pub struct Input {
    /// The network: robnet's JSON, SNDlib native or SNDlib XML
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
        let mut options = ReadOptions::new();
        options.links = self.links.map(|mode| match mode {
            Mode::Duplex => LinkMode::Duplex,
            Mode::Directed => LinkMode::Directed,
            Mode::Shared => LinkMode::Shared,
        });
        options.restrict = self.restrict;
        options.demands.clone_from(&self.demands);
        Ok(Instance::read(&self.file, &options)?)
    }

    pub fn files(&self) -> Vec<&Path> {
        std::iter::once(self.file.as_path()).chain(self.demands.as_deref()).collect()
    }

    /// The network's file, as the start of an error.
    pub fn name(&self) -> String {
        self.file.display().to_string()
    }
}
