//! Link weights with unique shortest paths.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use robnet_core::{OPTIMALITY_GAP, supports};
use robnet_design::Uncertainty;
use robnet_formats::account::Topic;
use robnet_formats::{Answer, Instance, PlanFile, RobustWeights, WeightsAnswer, WeightsPlan};
use robnet_graph::{Network, NodeId};
use robnet_lp::Model;
use robnet_report::text::{counted, number};
use robnet_uspr::{
    Evidence, Fault, Inequalities, Infeasibility, Method, Options, Problem, Report, Solved, check, check_today,
};
use robnet_uspr_dp::DpError;
use serde::{Deserialize, Serialize};

use super::robust_weights::{self, RobustWeighing};
use crate::error::Advised;
use crate::job::{Job, Task, of_network, solvable};
use crate::memory;
use crate::origin::Origin;
use crate::plan::Plan;
use crate::request::changes::Pending;
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::{Costs, Input};
use crate::request::limits::{self, LimitFlags};
use crate::request::metric::Metric;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::rules::Rules;
use crate::request::set::SetFlags;
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::request::unused::{self, Field};
use crate::request::{amounts, counters};
use crate::run::Run;
use crate::summary::describe;
use crate::verify::faults;

/// Each thread of the search keeps a tree of shortest paths per destination, with its volumes and a copy to go back to.
const BYTES_PER_TREE_NODE: f64 = 120.0;

/// The fields that every search for weights uses.
const USED: [Field; 2] = [Field::Capacity, Field::Weight];

type Outcome = robnet_core::Outcome<Solved, Infeasibility>;

/// A request for OSPF weights that give each demand one shortest path within its delay limit, at least congestion.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Weights {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// Delay limits, and what must stay as it is.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub rules: Rules,
    /// The traffic set.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub set: SetFlags,
    /// For a set of counters.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub counters: CounterFlags,
    /// What may fail.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub failures: FailureFlags,
    /// The planning policy. The weights then minimise the greatest ratio of a load to its limit.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub policy: LimitFlags,
    /// Let paths tie, so that routers split evenly over them
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Problem"))]
    pub ecmp: bool,
    /// Today's weights, in place of the file's
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Problem"))]
    pub metric: Option<Metric>,
    /// How to find the weights
    #[cfg_attr(feature = "cli", arg(long, default_value = "auto", help_heading = "Method"))]
    pub method: WeightsMethod,
    /// Leave the subpath consistency rows (19) and (20) out of the MILP
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Method"))]
    pub no_subpath: bool,
    /// Leave the node precedence rows (21) and (22) out of the MILP
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Method"))]
    pub no_precedence: bool,
    /// The share of the demands that the iterative method may move [default: 1]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::amount, help_heading = "Method"))]
    pub reroute: Option<f64>,
    /// The most entries in a table of the dynamic program [default: 200000]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Method"))]
    pub max_table: Option<usize>,
    /// The limits and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

/// A way to find weights.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WeightsMethod {
    /// Annealing, and the exact search where the network is small enough
    #[default]
    Auto,
    /// Annealing alone
    Search,
    /// The clause-learning search alone
    Exact,
    /// The paper's MILP
    Milp,
    /// The paper's rerouting from a spanning tree
    Iterative,
    /// The paper's dynamic program, for few demands on a narrow network
    Treewidth,
}

of_network!(Weights);
solvable!(Weights => Plan, |request, monitor| {
    let origin = Origin::of(&request.input, &request.tables, false);
    Ok(Job::of_any(&request.solving, monitor, |run| request.task(run))?.with_origin(origin))
});

impl Weights {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.input
            .files()
            .into_iter()
            .chain(self.set.traffic.iter().map(PathBuf::as_path))
            .chain(self.counters.measured.as_deref())
            .chain(self.failures.files())
            .chain(self.policy.file())
            .collect()
    }

    fn task(&self, run: &mut Run) -> Result<Box<dyn Task<Answer = Plan>>> {
        ensure!(
            self.reroute.is_none() || self.method == WeightsMethod::Iterative,
            "--reroute belongs to --method iterative"
        );
        ensure!(
            self.max_table.is_none() || self.method == WeightsMethod::Treewidth,
            "--max-table belongs to --method treewidth"
        );
        amounts::check("--reroute", self.reroute)?;
        let mut instance = self.input.load(&self.tables, Costs::Unused, run)?;
        if self.metric.is_none() {
            run.reading.rely_on(&[Topic::Metrics, Topic::Forwarding])?;
        }
        self.metric
            .into_iter()
            .try_for_each(|metric| metric.apply(&mut instance, run))
            .with_context(|| self.input.name())?;
        let in_max_metric = robnet_ecmp::in_max_metric(&instance.network);
        let no_transit =
            Vec::from_iter(in_max_metric.iter().copied().filter(|&node| joins_two(&instance.network, node)));
        let beyond_paths = unused::beyond_shortest_paths(&instance);
        let has_failures = self.failures.are_given() || run.changes.has_outages() || self.policy.are_stated(&instance);
        let needs_states = self.ecmp || has_failures || !no_transit.is_empty() || beyond_paths.is_some();
        let is_asked = needs_states
            || self.set != SetFlags::default()
            || self.counters.are_given()
            || counters::are_implied(&instance, &self.input);
        let is_papers = !matches!(self.method, WeightsMethod::Auto | WeightsMethod::Search);
        // Only the search for one matrix can keep a demand on a given path.
        let is_for_one = is_papers
            || instance.demands.iter().any(|demand| demand.paths.as_ref().is_some_and(|paths| paths.len() == 1));
        if is_asked || (instance.uncertainty.is_some() && !is_for_one) {
            self.set.apply(&mut instance, &self.input, &self.tables, &self.counters, run)?;
        } else if instance.uncertainty.as_ref().is_some_and(|set| *set != Uncertainty::Nominal) {
            run.assume("the file's own traffic set is left unused, since this method, or a demand with a given path, needs one matrix");
        }
        run.change(Pending::change_traffic, &mut instance)?;
        self.input.require_demands(&instance)?;
        let per_node = BYTES_PER_TREE_NODE * rayon::current_num_threads() as f64;
        memory::check_trees(&instance, |demand| demand.to, per_node, memory::allowed(None))
            .with_context(|| self.input.name())?;
        let has_set =
            (is_asked || !is_for_one) && instance.uncertainty.as_ref().is_some_and(|set| *set != Uncertainty::Nominal);
        self.note_unused_flags(run);
        if !(needs_states || has_set) {
            let problem = self.rules.apply(&mut instance, run).with_context(|| self.input.name())?;
            // The rules have told of restrictions, nodes' capacities and the set themselves.
            let mut used =
                vec![Field::MaxHops, Field::Paths, Field::Links, Field::NodeCapacity, Field::Set, Field::Value];
            if instance.demands.iter().any(|demand| demand.max_delay.is_some()) || self.metric == Some(Metric::Delay) {
                used.extend([Field::MaxDelay, Field::Delay]);
            }
            unused::note(&instance, &[&USED[..], &used].concat(), run);
            return Ok(Box::new(Weighing { request: self.clone(), instance, problem }));
        }
        if let Some(&first) = no_transit.first() {
            let (count, name) = (counted(no_transit.len(), "router"), &instance.network.nodes()[first].name);
            ensure!(!is_papers, "router {name:?} is in max-metric, and that --method cannot keep transit away from it");
            run.assume(format!(
                "max-metric is advertised by {count}, such as {name:?}; those weights stay, and carry no transit"
            ));
        }
        if let Some(field) = beyond_paths {
            ensure!(!is_papers, "that --method does not serve {field}");
        }
        ensure!(!is_papers, "that --method serves unique paths under one matrix, without failures or limits");
        ensure!(
            instance.network.nodes().iter().all(|node| node.capacity.or(node.cost).is_none()),
            "{}: --ecmp, a traffic set and failures do not serve nodes with a capacity or a cost",
            self.input.name()
        );
        let mut rules = self.rules.apply_robustly(&mut instance, self.ecmp, run).with_context(|| self.input.name())?;
        let mut robust = RobustWeights::default();
        robust.failures = self.failures.read(&instance.network, &self.tables, run)?;
        robust.limits = self.policy.read(&mut instance, &self.tables, run)?;
        if !robust.limits.is_empty() && self.failures.name_failures() {
            robust.limits.push(limits::row_of(&self.failures, &robust.failures, 1.0));
        }
        limits::complete(&mut robust.limits, &mut robust.failures, &instance, run);
        rules.no_transit = in_max_metric;
        let (carrying, holding) = (unused::in_carrying(&instance, &robust.failures), unused::in_limits(&robust.limits));
        unused::note(&instance, &[&USED[..], &unused::IN_FORWARDING, &carrying, &holding].concat(), run);
        if robust.failures.drained.is_some() {
            run.assume("the weights are for the time of the drain, and drained links keep theirs");
        }
        let problem = robust.problem(&instance).with_context(|| self.input.name())?;
        Ok(Box::new(RobustWeighing { instance, problem, rules }))
    }

    fn note_unused_flags(&self, run: &mut Run) {
        let has_milp = matches!(self.method, WeightsMethod::Milp | WeightsMethod::Iterative);
        for (flag, is_given) in [("--no-subpath", self.no_subpath), ("--no-precedence", self.no_precedence)] {
            if is_given && !has_milp {
                run.assume(format!("{flag} changes only the MILP, of --method milp or of --export"));
            }
        }
    }

    fn inequalities(&self) -> Inequalities {
        Inequalities::new(!self.no_subpath, !self.no_precedence)
    }

    fn search(&self, problem: &Problem, run: &Run) -> Result<robnet_uspr::Outcome> {
        let mut options = Options::from(run.settings());
        options.method = match self.method {
            WeightsMethod::Auto => Method::Auto,
            WeightsMethod::Search => Method::Search,
            WeightsMethod::Exact => Method::Exact,
            WeightsMethod::Milp => Method::Milp,
            WeightsMethod::Iterative => Method::Iterative,
            WeightsMethod::Treewidth => return self.program(problem, run),
        };
        options.inequalities = self.inequalities();
        options.solver = run.solver;
        options.reroute = self.reroute.unwrap_or(options.reroute);
        Ok(robnet_uspr::solve(problem, &options)?)
    }

    fn program(&self, problem: &Problem, run: &Run) -> Result<robnet_uspr::Outcome> {
        let mut options = robnet_uspr_dp::Options::from(run.settings());
        options.max_table = self.max_table.unwrap_or(options.max_table);
        robnet_uspr_dp::solve(problem, &options).map_err(|error| match error {
            DpError::Uspr(error) => error.into(),
            error => {
                let message = format!("{error}; try --method auto, or a larger --max-table");
                Advised { message, cause: error.into() }.into()
            }
        })
    }
}

struct Weighing {
    request: Weights,
    instance: Instance,
    problem: Problem,
}

impl Task for Weighing {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        robnet_uspr::try_plain_model(&self.problem, self.request.inequalities()).context("--export")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let Self { request, instance, problem } = *self;
        let outcome = Outcome::from(request.search(&problem, &run)?);
        run.show("checking");
        let report = outcome.solved().map(|solved| check(&problem, &solved.plan.weights));
        let mut today = check_today(&problem);
        // The checker tells which demands tie. The congestion is the one that `simulate` gives.
        if let Some((today, simulated)) =
            today.as_mut().filter(|today| today.congestion.is_finite()).zip(simulated(&problem, &run))
        {
            today.congestion = simulated;
        }
        if let Some(solved) = outcome.solved() {
            run.assume_all(solved.notes.clone());
            run.assume_all(today.iter().flat_map(|today| warning(today, solved.plan.congestion)));
        }
        if today.is_none() && problem.stated_weights().is_some() {
            run.assume("today's congestion is not shown, since a weight is 0 or the weights lie too far apart to be summed exactly");
        }
        let plan = plan_file(instance, &problem, &outcome, report.as_ref(), today.as_ref());
        Ok(run.stamp(plan).into())
    }
}

fn simulated(problem: &Problem, run: &Run) -> Option<f64> {
    problem.stated_weights()?;
    let instance = Instance::new("", problem.network().clone(), problem.demands().clone());
    let is_split = instance.network.nodes().iter().any(|node| node.capacity.or(node.cost).is_some());
    robust_weights::today(
        &RobustWeights::default().problem(&instance).ok().filter(|_| !is_split)?,
        &run.quiet_settings(),
        &robnet_core::Stop::never(),
    )
}

/// What to say if a plan of this `congestion` is worse than `today`.
fn warning(today: &Report, congestion: f64) -> Option<String> {
    let reason = match today.faults.iter().find(|fault| !matches!(fault, Fault::Tie { .. })) {
        Some(fault) => format!("; under those, {fault}"),
        None if !today.tied.is_empty() => "; those split traffic over tied paths, which a plan may not".into(),
        None => String::new(),
    };
    let (new, old) = (number(congestion), number(today.congestion));
    (congestion > today.congestion * (1.0 + OPTIMALITY_GAP))
        .then(|| format!("warning: the plan's congestion of {new} is worse than the {old} of today's weights{reason}"))
}

fn plan_file(
    instance: Instance,
    problem: &Problem,
    outcome: &Outcome,
    report: Option<&Report>,
    today: Option<&Report>,
) -> PlanFile {
    let mut answer = WeightsAnswer::default();
    answer.symmetric = problem.is_symmetric();
    answer.max_changes = problem.max_changes();
    answer.today = today.map(|today| (today.congestion, today.tied.len()));
    answer.plan = outcome
        .solved()
        .map(|solved| WeightsPlan::new(solved.plan.weights.clone(), solved.plan.paths.clone(), solved.plan.congestion));
    let reasons = match (outcome, answer.plan.as_ref().zip(report)) {
        (_, Some((plan, report))) => faults::of_weights(problem, plan, report),
        (Outcome::Infeasible(reason), None) => vec![explain(problem, reason)],
        (_, None) => vec!["no weights were found that break every tie and meet every rule".into()],
    };
    let bound = outcome.solved().map(|solved| solved.bound);
    let mut bound_method = None;
    match outcome.solved().map(|solved| &solved.evidence) {
        Some(Evidence::Certificate(evidence)) => answer.certificate = Some((evidence.lengths.clone(), evidence.demand)),
        Some(Evidence::Method(method)) => bound_method = Some(method.to_string()),
        _ => {}
    }
    let proven = faults::weights_bound(problem, &answer);
    let mut plan = PlanFile::new(outcome.status(), instance, Answer::Weights(answer));
    plan.bound = bound;
    plan.bound_method = bound_method;
    plan.reasons = reasons;
    plan.bound_verified = proven.zip(bound).is_some_and(|(proven, bound)| supports(proven, bound));
    plan.reasons.extend(proven.and_then(|proven| faults::unsupported_bound(&plan, proven)));
    plan.verified = report.is_some() && plan.reasons.is_empty();
    plan
}

fn explain(problem: &Problem, reason: &Infeasibility) -> String {
    let demands = problem.demands();
    match reason {
        Infeasibility::NoRoute(id) => {
            format!("demand {:?} has no route over links that have capacity", demands[*id].name)
        }
        Infeasibility::TooSlow(id, least) => describe::too_slow(&demands[*id], *least),
        Infeasibility::Conflict(ids) => {
            let names: Vec<String> = ids.iter().map(|&id| format!("{:?}", demands[id].name)).collect();
            format!("no weights keep these demands on their fixed paths together: {}", names.join(", "))
        }
        _ => "no weights give every demand a unique shortest path within the rules".into(),
    }
}

/// Whether `node` could carry transit.
fn joins_two(network: &Network, node: NodeId) -> bool {
    let leaves_for_another = |from| network.outgoing(node).any(|arc| network.arcs()[arc].to != from);
    network.incoming(node).any(|arc| leaves_for_another(network.arcs()[arc].from))
}
