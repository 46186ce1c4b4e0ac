//! The flags of the routing policies. Each policy says which of them it takes.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use robnet_design::{Aggregation, Formulation};
use serde::{Deserialize, Serialize};

use super::metric::Metric;
use super::{amounts, by_name};
#[cfg(feature = "cli")]
use crate::request::parse;

/// How to search, for the policies that have a choice.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", command(next_help_heading = "Routing"))]
pub struct SearchFlags {
    /// One path per demand under static routing, or one list under segment routing; both are NP-hard
    #[cfg_attr(feature = "cli", arg(long))]
    pub single_path: bool,
    /// End once the bound is within this share of the objective, such as 0.01 [default: 0 for a small model; a note says it for a large one]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::amount, allow_negative_numbers = true))]
    pub gap: Option<f64>,
    /// How to solve static or affine routing; every method has the same optimum
    #[cfg_attr(feature = "cli", arg(long, default_value = "auto"))]
    pub method: Method,
}

/// A way to solve a design.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The fastest that is known
    #[default]
    Auto,
    /// The plain model, dualised
    Dual,
    /// The plain model, by cutting planes
    Cuts,
}

/// The model of affine routing, and the memory of any model.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", command(next_help_heading = "Affine routing"))]
pub struct AffineFlags {
    /// The model [default: the strongest that the size allows]
    #[cfg_attr(feature = "cli", arg(long, value_parser = parse::formulations()))]
    #[serde(with = "by_name")]
    pub formulation: Option<Formulation>,
    /// Which demands travel as one flow [default: none with --formulation, else by size]
    #[cfg_attr(feature = "cli", arg(long, value_name = "BY", value_parser = parse::aggregations()))]
    #[serde(with = "by_name")]
    pub aggregate: Option<Aggregation>,
    /// Each flow reacts only to its own demands and the N that vary most
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub largest: Option<usize>,
    /// Refuse a model that needs more memory than this [default: what is available]
    #[cfg_attr(feature = "cli", arg(long, value_name = "GB", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Routing"))]
    pub memory_limit: Option<f64>,
}

/// How multi-static routing refines its regions.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", command(next_help_heading = "Multi-static routing"))]
pub struct RegionFlags {
    /// Which regions each refinement splits [default: promising]
    #[cfg_attr(feature = "cli", arg(long))]
    pub strategy: Option<Strategy>,
    /// How a region is split [default: guided]
    #[cfg_attr(feature = "cli", arg(long))]
    pub partition: Option<Partition>,
    /// The most routings [default: 32, or 2000 with a time limit]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    pub max_routings: Option<u32>,
}

/// Which regions a refinement splits.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Every region: the thesis's non-selective strategy
    All,
    /// Every region that has a dual price: its first selective strategy
    Priced,
    /// The region with the highest price: its second
    Dearest,
    /// The third whose duals promise most
    Promising,
}

/// How a region is split.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Partition {
    /// Where the duals disagree most
    Guided,
    /// Into faces that each idle one of several equal groups, as the thesis does
    Arbitrary,
    /// By a hyperplane
    Hyperplane,
}

/// The poles of multipolar routing.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct PoleFlags {
    /// The poles, as files or folders of matrices
    #[cfg_attr(feature = "cli", arg(long, value_name = "PATH", num_args = 1.., help_heading = "Multipolar routing"))]
    pub poles: Vec<PathBuf>,
    /// Generate at most this many poles [default: twice as many as there are demands]
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "N", conflicts_with = "poles", help_heading = "Multipolar routing")
    )]
    pub max_poles: Option<usize>,
}

/// What happens in a failure, and how routers forward.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct RouterFlags {
    /// What traffic does in a failure [default: reroute]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Failures"))]
    pub recovery: Option<Recovery>,
    /// The weights of igp and segment routing [default: file]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Routers"))]
    pub metric: Option<Metric>,
    /// The most waypoints in a list of segment routing [default: 1]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Routers"))]
    pub waypoints: Option<usize>,
    /// The most demands that segment routing may steer
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Routers"))]
    pub max_steered: Option<usize>,
    /// Also change the weights of at most N links, each in both directions alike
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Routers"))]
    pub max_changes: Option<usize>,
    /// Add the N most promising new spans as candidates, from the nodes' coordinates; implies --setup-costs
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "What to buy"))]
    pub suggest: Option<usize>,
    /// With --objective congestion, buy modules for at most this sum; implies --modules
    #[cfg_attr(feature = "cli", arg(long, value_name = "SUM", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "What to buy"))]
    pub max_spend: Option<f64>,
}

/// What traffic does in a failure.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Recovery {
    /// Each state has a routing of its own
    Reroute,
    /// 1+1: each demand travels twice at all times, on link-disjoint paths
    Protect,
}

/// A flag that not every policy takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Gap,
    SinglePath,
    Poles,
    MaxPoles,
    Strategy,
    Partition,
    MaxRoutings,
    Formulation,
    Largest,
    Aggregate,
    Method,
    Protect,
    Metric,
    Waypoints,
    MaxSteered,
    Upgrade,
    MaxSpend,
}

/// All the flags of the policies.
#[derive(Clone, Copy)]
pub struct PolicyFlags<'a> {
    pub search: &'a SearchFlags,
    pub affine: &'a AffineFlags,
    pub regions: &'a RegionFlags,
    pub poles: &'a PoleFlags,
    pub routers: &'a RouterFlags,
}

impl PolicyFlags<'_> {
    /// Those that are given, each with its spelling.
    pub fn given(self) -> Vec<(Flag, &'static str)> {
        let Self { search, affine, regions, poles, routers } = self;
        let all = [
            (search.gap.is_some(), Flag::Gap, "--gap"),
            (search.single_path, Flag::SinglePath, "--single-path"),
            (!poles.poles.is_empty(), Flag::Poles, "--poles"),
            (poles.max_poles.is_some(), Flag::MaxPoles, "--max-poles"),
            (regions.strategy.is_some(), Flag::Strategy, "--strategy"),
            (regions.partition.is_some(), Flag::Partition, "--partition"),
            (regions.max_routings.is_some(), Flag::MaxRoutings, "--max-routings"),
            (affine.formulation.is_some(), Flag::Formulation, "--formulation"),
            (affine.largest.is_some(), Flag::Largest, "--largest"),
            (affine.aggregate.is_some(), Flag::Aggregate, "--aggregate"),
            (search.method != Method::Auto, Flag::Method, "--method"),
            (routers.recovery == Some(Recovery::Protect), Flag::Protect, "--recovery protect"),
            (routers.metric.is_some(), Flag::Metric, "--metric"),
            (routers.waypoints.is_some(), Flag::Waypoints, "--waypoints"),
            (routers.max_steered.is_some(), Flag::MaxSteered, "--max-steered"),
            (routers.max_changes.is_some(), Flag::Upgrade, "--max-changes"),
            (routers.suggest.is_some(), Flag::Upgrade, "--suggest"),
            (routers.max_spend.is_some(), Flag::MaxSpend, "--max-spend"),
        ];
        all.into_iter().filter_map(|(given, flag, name)| given.then_some((flag, name))).collect()
    }

    /// Refuses what the command's parser would have refused.
    pub fn check(self) -> Result<()> {
        amounts::check("--gap", self.search.gap)?;
        amounts::check("--memory-limit", self.affine.memory_limit)?;
        amounts::check("--max-spend", self.routers.max_spend)?;
        ensure!(self.regions.max_routings != Some(0), "--max-routings must be at least 1");
        ensure!(
            self.poles.poles.is_empty() || self.poles.max_poles.is_none(),
            "--max-poles cannot be used with --poles"
        );
        Ok(())
    }
}
