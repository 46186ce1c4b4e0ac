//! The traffic set of the commands for which it is nominal by default.

use std::path::PathBuf;

use anyhow::Result;
use robnet_formats::Instance;
use serde::{Deserialize, Serialize};

use super::counters::{self, CounterFlags};
use super::input::Input;
#[cfg(feature = "cli")]
use super::parse;
use super::problem::{DesignProblem, SetKind};
use super::tables::Tables;
use crate::run::Run;

/// Which traffic matrices count.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct SetFlags {
    /// The set of traffic matrices [default: the file's, else nominal]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SET", help_heading = "Traffic"))]
    pub uncertainty: Option<SetKind>,
    /// Each demand can rise by F times its value; implies a budget set
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Traffic"))]
    pub deviation: Option<f64>,
    /// How many demands can peak at once; implies a budget set
    #[cfg_attr(feature = "cli", arg(long, value_name = "G", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Traffic"))]
    pub gamma: Option<f64>,
    /// Measured matrices, as files or folders
    #[cfg_attr(feature = "cli", arg(long, value_name = "PATH", num_args = 1.., help_heading = "Traffic"))]
    pub traffic: Vec<PathBuf>,
}

impl SetFlags {
    /// Whether neither a flag nor `instance` says anything of a set.
    pub(crate) fn is_nominal(&self, instance: &Instance, input: &Input, counters: &CounterFlags) -> bool {
        *self == Self::default()
            && !counters.are_given()
            && instance.uncertainty.is_none()
            && !counters::are_implied(instance, input)
    }

    /// Gives `instance` its set.
    pub(crate) fn apply(
        &self,
        instance: &mut Instance,
        input: &Input,
        tables: &Tables,
        counters: &CounterFlags,
        run: &mut Run,
    ) -> Result<()> {
        let is_nominal = self.is_nominal(instance, input, counters);
        let Self { uncertainty, deviation, gamma, traffic } = self.clone();
        let uncertainty = uncertainty.or(is_nominal.then_some(SetKind::Nominal));
        DesignProblem { uncertainty, deviation, gamma: gamma.map(Into::into), traffic, ..Default::default() }
            .give_set(instance, input, tables, counters, run)
    }
}
