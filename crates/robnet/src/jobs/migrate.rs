//! A route through changing topologies.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use robnet_core::Outcome;
use robnet_formats::{Answer, Instance, MigrateAnswer, Period, PlanFile, link_named};
use robnet_graph::{Demands, Network, NodeId};
use robnet_lp::Model;
use robnet_rrct::{Cycles, Method, Options, Problem, never_move};
use serde::{Deserialize, Serialize};

use crate::job::{Task, of_network, solvable};
use crate::plan::Plan;
use crate::problems;
use crate::request::amounts;
use crate::request::changes::Pending;
use crate::request::cost::Cost;
use crate::request::ends::{self, Ends};
use crate::request::input::Input;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::solving::Solving;
use crate::request::source::Source;
use crate::request::tables::Tables;
use crate::request::unused::{self, Field};
use crate::run::Run;
use crate::verify::faults;

/// The most arcs, over all periods, of a model that is exported. Each takes about a kilobyte on the way.
const LARGEST_EXPORT: usize = 10_000_000;

/// A request for one path per period through a changing network, at least cost of paths and changes.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Migrate {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// The snapshots of the later periods, if FILE is that of the first
    #[cfg_attr(feature = "cli", arg(value_name = "LATER", value_parser = parse::source(), value_hint = clap::ValueHint::AnyPath))]
    pub later: Vec<Source>,
    /// One pair of nodes in place of the demands.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub ends: Ends,
    /// The path that is installed at the start, as its nodes or its links
    #[cfg_attr(feature = "cli", arg(long, value_name = "ID,ID", value_delimiter = ',', help_heading = "Problem"))]
    pub installed: Vec<String>,
    /// The weight of each link in each period of use
    #[cfg_attr(feature = "cli", arg(long, default_value = "file", help_heading = "Problem"))]
    pub cost: Cost,
    /// The price of starting to use any link, in place of the file's
    #[cfg_attr(feature = "cli", arg(long, value_name = "PRICE", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Problem"))]
    pub install: Option<f64>,
    /// The price of ceasing to use any link, in place of the file's
    #[cfg_attr(feature = "cli", arg(long, value_name = "PRICE", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Problem"))]
    pub uninstall: Option<f64>,
    /// How to find the paths
    #[cfg_attr(feature = "cli", arg(long, default_value = "auto", help_heading = "Method"))]
    pub method: MigrateMethod,
    /// The limits and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

/// A way to find the paths of a migration.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MigrateMethod {
    /// The cheapest method that is exact for the instance
    #[default]
    Auto,
    /// One shortest path, if only one period has a choice of routes
    ShortestPath,
    /// The paper's relaxation with its cycles dropped, which need not be optimal
    Relaxation,
    /// The whole MILP with cycle cuts
    Cuts,
}

of_network!(Migrate);
solvable!(Migrate => Plan);

impl Migrate {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.input.files().into_iter().chain(self.later.iter().filter_map(Source::path)).collect()
    }

    fn task(&self, run: &mut Run) -> Result<Migrating> {
        amounts::check("--install", self.install)?;
        amounts::check("--uninstall", self.uninstall)?;
        let (mut instance, mut answer) = (self.read(run)?, MigrateAnswer::default());
        let problem = self.problem(&mut instance, &mut answer, run).with_context(|| self.input.name())?;
        if instance.network.links().iter().all(|link| link.install + link.uninstall == 0.0) {
            run.assume("changes cost nothing (see --install and --uninstall)");
        }
        let method = match self.method {
            MigrateMethod::Auto => Method::Auto,
            MigrateMethod::ShortestPath => Method::ShortestPath,
            MigrateMethod::Relaxation => Method::Relaxation,
            MigrateMethod::Cuts => Method::Cuts,
        };
        Ok(Migrating { instance, answer, problem, method })
    }

    /// The one instance of all the snapshots.
    fn read(&self, run: &mut Run) -> Result<Instance> {
        let mut snapshots = Vec::new();
        for source in std::iter::once(&self.input.file).chain(&self.later) {
            let (mut snapshot, notes) = self.input.read_other(source, &self.tables, self.cost.of_file(), run)?;
            run.assume_all(
                notes.into_iter().map(|note| if self.later.is_empty() { note } else { format!("{source}: {note}") }),
            );
            run.change(Pending::finish_by_removal, &mut snapshot)?;
            snapshots.push(self.priced(snapshot).with_context(|| source.to_string())?);
        }
        Ok(if self.later.is_empty() { snapshots.remove(0) } else { Instance::from_snapshots(&snapshots)? })
    }

    fn priced(&self, mut instance: Instance) -> Result<Instance> {
        instance.network = self.cost.apply(&instance.network)?.map_links(|_, mut link| {
            link.install = self.install.unwrap_or(link.install);
            link.uninstall = self.uninstall.unwrap_or(link.uninstall);
            link
        })?;
        Ok(instance)
    }

    fn problem(&self, instance: &mut Instance, answer: &mut MigrateAnswer, run: &mut Run) -> Result<Problem> {
        self.ends.apply(instance)?;
        ends::refuse_groups(instance, "migrate")?;
        unused::note(instance, &[Field::Cost, Field::Periods, Field::ChangePrices], run);
        instance.uncertainty = None;
        instance.periods = Some(instance.period_count());
        let routed: Vec<_> = instance.demands.iter().filter(|demand| demand.from != demand.to).cloned().collect();
        if routed.len() < instance.demands.len() {
            run.assume("a demand from a node to itself needs no route");
            let kept = if routed.is_empty() { instance.demands.as_slice()[..1].to_vec() } else { routed };
            instance.demands = Demands::from_list(&instance.network, kept)?;
        }
        let [demand] = instance.demands.as_slice() else {
            bail!("it lists {} demands, so the route needs --from and --to", instance.demands.len())
        };
        if !self.installed.is_empty() {
            answer.installed = Some(installed(&instance.network, demand.from, &self.installed).context("--installed")?);
        }
        problems::migration(instance, answer)
    }
}

/// The path of `names`, which are nodes if they start at `from`, and else links.
fn installed(network: &Network, from: NodeId, names: &[String]) -> Result<robnet_graph::Path> {
    if names.len() < 2 || network.node_named(&names[0]) != Some(from) {
        return Ok(robnet_graph::Path::along(
            network,
            from,
            names.iter().map(|name| link_named(network, name)).collect::<Result<Vec<_>, _>>()?,
        )?);
    }
    let step = |ends: &[String]| {
        let tail = robnet_formats::node_named(network, &ends[0])?;
        let head = robnet_formats::node_named(network, &ends[1])?;
        match network
            .outgoing(tail)
            .filter(|&arc| network.arcs()[arc].to == head && network.link_of(arc).since == 1)
            .collect::<Vec<_>>()[..]
        {
            [arc] => Ok(arc),
            [] => bail!("no link leads from {:?} to {:?} in the first period", ends[0], ends[1]),
            _ => bail!("several links lead from {:?} to {:?}; give the path as links", ends[0], ends[1]),
        }
    };
    Ok(robnet_graph::Path::new(names.windows(2).map(step).collect::<Result<_>>()?))
}

struct Migrating {
    instance: Instance,
    /// The question, so far.
    answer: MigrateAnswer,
    problem: Problem,
    method: Method,
}

impl Task for Migrating {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        let size = self.instance.network.arcs().len().saturating_mul(self.problem.periods() as usize);
        ensure!(size <= LARGEST_EXPORT, "--export: the MILP would have more than {LARGEST_EXPORT} variables");
        Ok(robnet_rrct::plain_model(&self.problem, Cycles::Forbidden))
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let Self { instance, mut answer, problem, method } = *self;
        let mut options = Options::from(run.settings());
        options.method = method;
        options.solver = run.solver;
        let outcome = Outcome::from(robnet_rrct::solve(&problem, &options)?);
        if let Some(solved) = outcome.solved() {
            let periods = solved.plan.paths.iter().zip(&solved.plan.periods);
            answer.plan = Some((
                periods
                    .map(|(path, costs)| Period::new(path.clone(), costs.weight, costs.install, costs.uninstall))
                    .collect(),
                solved.plan.cost,
            ));
            answer.method = Some(solved.proof.to_string());
            answer.never_move = never_move(&problem).map(|plan| plan.cost);
            answer.always_shortest = solved.always_shortest;
            run.assume_all(solved.notes.clone());
        }
        let reasons = match outcome {
            Outcome::Optimal(_) | Outcome::Feasible(_) => faults::of_migration(&problem, &answer),
            Outcome::Infeasible(period) => {
                let [from, to] = <[NodeId; 2]>::from(problem.ends()).map(|node| &instance.network.nodes()[node].name);
                vec![format!("period {period} has no route from {from:?} to {to:?}")]
            }
            Outcome::Stopped => vec!["the search ended before it found any paths".into()],
        };
        let (bound, bound_method) = (outcome.solved().map(|solved| solved.bound), answer.method.clone());
        let mut plan = PlanFile::new(outcome.status(), instance, Answer::Migrate(answer));
        plan.bound = bound;
        plan.bound_method = bound_method;
        plan.verified = reasons.is_empty();
        plan.reasons = reasons;
        Ok(run.stamp(plan).into())
    }
}
