//! From flags and an instance to a design problem.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use robnet_design::{Objective, Problem, Uncertainty};
use robnet_formats::Instance;
use robnet_graph::{Demand, Demands};

use super::{Amounts, Cost, Input, amount, amounts};
use crate::output::{counted, number};
use crate::run::Run;

const DEFAULT_DEVIATION: f64 = 0.5;

#[derive(clap::Args)]
pub struct DesignProblem {
    #[command(flatten)]
    pub input: Input,
    /// What to minimise [default: cost]
    #[arg(long, help_heading = "Problem")]
    objective: Option<Goal>,
    /// The set of traffic matrices to carry [default: the file's, else budget]
    #[arg(long, value_name = "SET", help_heading = "Problem")]
    uncertainty: Option<SetKind>,
    /// Each demand can rise by F times its value [default: the file's deviations, else 0.5]
    #[arg(long, value_name = "F", value_parser = amount, allow_negative_numbers = true, help_heading = "Problem")]
    deviation: Option<f64>,
    /// How many demands can peak at once; compare also takes 1,2,5 or 0..10:2 [default: the file's, else the root of their number]
    #[arg(long, value_name = "G", value_parser = amounts, allow_negative_numbers = true, help_heading = "Problem")]
    gamma: Option<Amounts>,
    /// Measured matrices, as files or folders
    #[arg(long, value_name = "PATH", num_args = 1.., help_heading = "Problem")]
    traffic: Vec<PathBuf>,
    /// The price of one unit of capacity on each link
    #[arg(long, default_value = "file", help_heading = "Problem")]
    cost: Cost,
}

#[derive(Clone, Copy, ValueEnum)]
enum Goal {
    /// The price of the capacities
    Cost,
    /// The greatest ratio of load to installed capacity
    Congestion,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SetKind {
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
}

impl DesignProblem {
    pub fn files(&self) -> Vec<&Path> {
        self.input.files().into_iter().chain(self.traffic.iter().map(PathBuf::as_path)).collect()
    }

    /// The instance as it will be solved, and its problem.
    pub fn read(&self, run: &mut Run) -> Result<(Instance, Problem)> {
        ensure!(self.gammas().len() <= 1, "--gamma takes one number here; robnet compare takes several");
        self.read_first(run)
    }

    pub fn gammas(&self) -> &[f64] {
        self.gamma.as_ref().map_or(&[], |gammas| &gammas.0)
    }

    /// The same for the first Γ, if there are several.
    pub fn read_first(&self, run: &mut Run) -> Result<(Instance, Problem)> {
        let read = self.input.read()?;
        run.assume_all(read.notes);
        let mut instance = read.value;
        instance.network = self.cost.apply(&instance.network).with_context(|| self.input.name())?;
        if self.traffic.is_empty() {
            self.input.require_demands(&instance)?;
        }
        let set = self.set(&mut instance, run)?;
        self.input.require_demands(&instance)?;
        instance.uncertainty = Some(set.clone());
        let objective = match self.objective {
            Some(Goal::Congestion) => Objective::Congestion,
            Some(Goal::Cost) => Objective::Cost,
            None => {
                run.assume("the objective is cost (see --objective)");
                Objective::Cost
            }
        };
        let problem = Problem::new(instance.network.clone(), instance.demands.clone(), set, objective);
        Ok((instance, problem.with_context(|| self.input.name())?))
    }

    /// The kind of set that the flags name or imply, else the file's, else budget.
    fn kind(&self, stated: Option<&Uncertainty>, run: &mut Run) -> Result<SetKind> {
        let stated = stated.and_then(|set| SetKind::from_str(set.kind(), false).ok());
        let kind = match (self.uncertainty, stated) {
            (Some(kind), _) => kind,
            _ if !self.traffic.is_empty() => SetKind::Scenarios,
            _ if self.gamma.is_some() => SetKind::Budget,
            (None, Some(kind)) if self.deviation.is_none() || matches!(kind, SetKind::Box | SetKind::Budget) => kind,
            (None, _) => {
                run.assume("the traffic set is a budget set (see --uncertainty)");
                SetKind::Budget
            }
        };
        let deviates = matches!(kind, SetKind::Box | SetKind::Budget);
        ensure!(self.traffic.is_empty() || kind == SetKind::Scenarios, "--traffic belongs to --uncertainty scenarios");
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

    fn set(&self, instance: &mut Instance, run: &mut Run) -> Result<Uncertainty> {
        let stated = instance.uncertainty.take();
        let kind = self.kind(stated.as_ref(), run)?;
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
                Uncertainty::scenarios(self.input.measured(&self.traffic, instance, |note| run.assume(note))?)
            }
            (SetKind::Scenarios, Some(set @ Uncertainty::Scenarios { .. })) => set,
            (SetKind::Scenarios, _) => bail!("--uncertainty scenarios needs matrices: give them with --traffic"),
            (SetKind::Inequalities, Some(set @ Uncertainty::Inequalities { .. })) => set,
            (SetKind::Inequalities, _) => bail!("{}: it states no set of inequalities", self.input.name()),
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
