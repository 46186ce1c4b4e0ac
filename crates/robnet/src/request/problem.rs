//! From flags and an instance to a design problem.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use robnet_design::{Objective, Uncertainty};
use robnet_formats::Instance;
use robnet_graph::{Demand, Demands};
use robnet_report::headline;
use robnet_report::text::{counted, number};
use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};

use super::amounts::{self, Amounts};
use super::changes::Pending;
use super::cost::Cost;
use super::counters::{self, CounterFlags};
use super::delays;
use super::input::Costs;
use super::input::{Input, scenarios};
use super::tables::Tables;
use crate::memory;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::run::Run;

pub const DEFAULT_DEVIATION: f64 = 0.5;

/// A design, its nominal twin and the checker each keep a tree of shortest paths per source.
const BYTES_PER_TREE_NODE: f64 = 60.0;

/// What a design minimises, and for which traffic.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct DesignProblem {
    /// What to minimise [default: cost]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Problem"))]
    pub objective: Option<Goal>,
    /// The set of traffic matrices to carry [default: the file's, else budget]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SET", help_heading = "Problem"))]
    pub uncertainty: Option<SetKind>,
    /// Each demand can rise by F times its value [default: the file's deviations, else 0.5]
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Problem"))]
    pub deviation: Option<f64>,
    /// How many demands can peak at once; compare also takes 1,2,5 or 0..10:2 [default: the file's, else the root of their number]
    #[cfg_attr(feature = "cli", arg(long, value_name = "G", value_parser = parse::amounts, allow_negative_numbers = true, help_heading = "Problem"))]
    pub gamma: Option<Amounts>,
    /// Measured matrices, as files or folders
    #[cfg_attr(feature = "cli", arg(long, value_name = "PATH", num_args = 1.., help_heading = "Problem"))]
    pub traffic: Vec<PathBuf>,
    /// The price of one unit of capacity on each link
    #[cfg_attr(feature = "cli", arg(long, default_value = "file", help_heading = "Problem"))]
    pub cost: Cost,
}

/// What a design minimises.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Goal {
    /// The price of the capacities
    Cost,
    /// The greatest ratio of load to installed capacity
    Congestion,
}

/// A kind of traffic set.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SetKind {
    /// Each demand at its value
    Nominal,
    /// Every demand can peak at once
    Box,
    /// At most --gamma demands peak at once
    Budget,
    /// Each node sends and receives at most its nominal totals
    Hose,
    /// Whatever the installed capacities can carry
    Routable,
    /// Every mix of the matrices under --traffic
    Scenarios,
    /// The file's own rows
    Inequalities,
    /// Every matrix that gives the measured loads of links and nodes
    Counters,
}

impl SetKind {
    pub(crate) fn of(set: &Uncertainty) -> Result<Self, serde::de::value::Error> {
        Self::deserialize(set.kind().into_deserializer())
    }
}

impl DesignProblem {
    pub(crate) fn gammas(&self) -> &[f64] {
        self.gamma.as_ref().map_or(&[], |gammas| &gammas.0)
    }

    /// The instance with its costs and its set, and the objective; for the first Γ, if there are several.
    ///
    /// The file's `costs` may be known to go unused.
    pub(crate) fn read(
        &self,
        input: &Input,
        tables: &Tables,
        counters: &CounterFlags,
        costs: Costs,
        run: &mut Run,
    ) -> Result<(Instance, Objective)> {
        let is_unused = costs == Costs::Unused || self.objective == Some(Goal::Congestion);
        let mut instance = input.load(tables, if is_unused { Costs::Unused } else { self.cost.of_file() }, run)?;
        instance.network = self.cost.apply(&instance.network).with_context(|| input.name())?;
        if is_unused && self.cost != Cost::File {
            run.assume("--cost is left unused, since nothing is paid per unit of capacity");
        }
        self.give_set(&mut instance, input, tables, counters, run)?;
        delays::give_for_limits(&mut instance, run).with_context(|| input.name())?;
        let objective = match self.objective {
            Some(Goal::Congestion) => Objective::Congestion,
            Some(Goal::Cost) => Objective::Cost,
            None => {
                run.assume_all((costs == Costs::Needed).then(|| "the objective is cost (see --objective)".into()));
                Objective::Cost
            }
        };
        Ok((instance, objective))
    }

    pub(super) fn give_set(
        &self,
        instance: &mut Instance,
        input: &Input,
        tables: &Tables,
        counters: &CounterFlags,
        run: &mut Run,
    ) -> Result<()> {
        amounts::check("--deviation", self.deviation)?;
        amounts::check("--gamma", self.gammas().iter().copied())?;
        ensure!(self.gamma.is_none() || !self.gammas().is_empty(), "--gamma is an empty list");
        let has_counters = counters.are_given() || counters::are_implied(instance, input);
        if self.traffic.is_empty() && !has_counters && self.uncertainty != Some(SetKind::Counters) {
            input.require_demands(instance)?;
        }
        instance.uncertainty = Some(self.set(input, tables, counters, instance, run)?);
        run.change(Pending::change_traffic, instance)?;
        input.require_demands(instance)?;
        memory::check_trees(instance, |demand| demand.from, BYTES_PER_TREE_NODE, memory::allowed(None))
            .with_context(|| input.name())
    }

    /// The kind of set that the flags name or imply, else the file's, else budget.
    fn kind(
        &self,
        stated: Option<&Uncertainty>,
        counters: &CounterFlags,
        implies_counters: bool,
        run: &mut Run,
    ) -> Result<SetKind> {
        let stated = stated.map(SetKind::of).transpose()?;
        let kind = match (self.uncertainty, stated) {
            (Some(kind), _) => kind,
            _ if !self.traffic.is_empty() => SetKind::Scenarios,
            _ if counters.are_given() => SetKind::Counters,
            _ if self.gamma.is_some() => SetKind::Budget,
            _ if implies_counters && self.deviation.is_none() => {
                run.assume("the traffic is every matrix that gives the counters (see --uncertainty)");
                SetKind::Counters
            }
            (None, Some(kind)) if self.deviation.is_none() || matches!(kind, SetKind::Box | SetKind::Budget) => kind,
            (None, _) => {
                run.assume(headline::ASSUMED_BUDGET);
                SetKind::Budget
            }
        };
        let deviates = matches!(kind, SetKind::Box | SetKind::Budget);
        ensure!(self.traffic.is_empty() || kind == SetKind::Scenarios, "--traffic belongs to --uncertainty scenarios");
        ensure!(
            !counters.are_given() || kind == SetKind::Counters,
            "--tolerance, --peaks, --spread and --measured belong to --uncertainty counters"
        );
        // A script that loops over the sets may well pass these to each.
        if self.gamma.is_some() && kind != SetKind::Budget {
            run.assume("--gamma is left unused, since only a budget set has one");
        }
        if self.deviation.is_some() && !deviates {
            run.assume("--deviation is left unused, since only box and budget sets have one");
        }
        if stated.is_some_and(|stated| stated != kind) {
            run.assume("the file's own traffic set is left unused");
        }
        Ok(kind)
    }

    fn set(
        &self,
        input: &Input,
        tables: &Tables,
        counters: &CounterFlags,
        instance: &mut Instance,
        run: &mut Run,
    ) -> Result<Uncertainty> {
        let stated = instance.uncertainty.take();
        let kind = self.kind(stated.as_ref(), counters, counters::are_implied(instance, input), run)?;
        if matches!(kind, SetKind::Box | SetKind::Budget) {
            self.give_deviations(instance, run)?;
        }
        Ok(match (kind, stated) {
            (SetKind::Nominal, _) => Uncertainty::Nominal,
            (SetKind::Box, _) => Uncertainty::Box,
            (SetKind::Routable, _) => Uncertainty::Routable,
            (SetKind::Budget, Some(set @ Uncertainty::Budget { .. })) if self.gamma.is_none() => set,
            (SetKind::Budget, _) => Uncertainty::budget(
                self.gammas().first().copied().unwrap_or_else(|| default_gamma(&instance.demands, run)),
            ),
            (SetKind::Hose, Some(set @ Uncertainty::Hose { .. })) => set,
            (SetKind::Hose, _) => Uncertainty::hose(Vec::new()),
            (SetKind::Scenarios, _) if !self.traffic.is_empty() => {
                Uncertainty::scenarios(scenarios(&self.traffic, tables, instance, run)?)
            }
            (SetKind::Scenarios, Some(set @ Uncertainty::Scenarios { .. })) => set,
            (SetKind::Scenarios, _) => bail!("--uncertainty scenarios needs matrices: give them with --traffic"),
            (SetKind::Inequalities, Some(set @ Uncertainty::Inequalities { .. })) => set,
            (SetKind::Inequalities, _) => bail!("{}: it states no set of inequalities", input.name()),
            (SetKind::Counters, Some(set @ Uncertainty::Counters(_)))
                if !counters.are_given() && !counters::are_implied(instance, input) =>
            {
                set
            }
            (SetKind::Counters, stated) => {
                let own = if let Some(Uncertainty::Counters(own)) = stated { Some(*own) } else { None };
                Uncertainty::Counters(Box::new(counters.set(own, instance, (input, tables), run)?.0))
            }
        })
    }

    fn give_deviations(&self, instance: &mut Instance, run: &mut Run) -> Result<()> {
        let without = instance.demands.iter().filter(|demand| demand.deviation.is_none()).count();
        let factor = match self.deviation {
            Some(factor) => factor,
            None if without == instance.demands.len() => {
                run.assume("each demand can rise by half its value (see --deviation)");
                DEFAULT_DEVIATION
            }
            None => {
                if without > 0 {
                    run.assume(format!("no deviation is given for {}, so none is assumed", counted(without, "demand")));
                }
                return Ok(());
            }
        };
        let deviating = |demand: &Demand| demand.clone().with_deviation(factor * demand.value);
        instance.demands =
            Demands::from_list(&instance.network, instance.demands.iter().map(deviating)).context("--deviation")?;
        Ok(())
    }
}

/// The sum of n independent deviations spreads like √n of them.
fn default_gamma(demands: &Demands, run: &mut Run) -> f64 {
    let uncertain = demands.iter().filter(|demand| demand.deviation > Some(0.0)).count();
    let gamma = (uncertain as f64).sqrt().ceil();
    run.assume(format!("at most {} of the {uncertain} uncertain demands peak at once (see --gamma)", number(gamma)));
    gamma
}
