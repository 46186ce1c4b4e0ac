//! Disjoint paths under a hop limit.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use robnet_core::Outcome;
use robnet_disjoint::{Infeasibility, Method, Options, Problem};
use robnet_formats::{Answer, DisjointAnswer, Instance, PlanFile};
use robnet_lp::Model;
use robnet_report::text::counted;
use serde::{Deserialize, Serialize};

use crate::job::{Task, solvable};
use crate::plan::Plan;
use crate::problems;
use crate::request::changes::Pending;
use crate::request::cost::Cost;
use crate::request::ends::{self, Ends};
use crate::request::input::Input;
use crate::request::solving::Solving;
use crate::request::source::Source;
use crate::request::tables::Tables;
use crate::request::unused::{self, Field};
use crate::run::Run;
use crate::verify::faults;

/// A request for the cheapest links that give each demand K disjoint paths within a hop limit.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Disjoint {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// The number of paths per demand
    #[cfg_attr(feature = "cli", arg(short, value_name = "K", help_heading = "Problem"))]
    pub k: usize,
    /// The most links on a path
    #[cfg_attr(feature = "cli", arg(long, value_name = "L", help_heading = "Problem"))]
    pub max_hops: Option<usize>,
    /// One pair of nodes in place of the demands.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub ends: Ends,
    /// A demand's paths share no node but their ends
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Problem"))]
    pub node_disjoint: bool,
    /// The price of each link; each direction of a cable that is listed twice has its own
    #[cfg_attr(feature = "cli", arg(long, default_value = "file", help_heading = "Problem"))]
    pub cost: Cost,
    /// How to find the paths
    #[cfg_attr(feature = "cli", arg(long, default_value = "auto", help_heading = "Method"))]
    pub method: DisjointMethod,
    /// The limits and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

/// A way to find disjoint paths.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DisjointMethod {
    /// The fastest exact method
    #[default]
    Auto,
    /// The paper's algorithm for one demand, whose bounds need not meet
    Lagrangean,
    /// The paper's formulation
    Milp,
}

solvable!(Disjoint => Plan);

impl Disjoint {
    /// The request for `k` paths per demand of `network`, with the command's defaults.
    pub fn new(network: impl Into<Source>, k: usize) -> Self {
        Self { input: Input::new(network), k, ..Self::default() }
    }

    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.input.files()
    }

    fn task(&self, run: &mut Run) -> Result<Pairing> {
        let mut instance = self.input.load(&self.tables, self.cost.of_file(), run)?;
        run.change(Pending::finish_by_removal, &mut instance)?;
        let mut answer = DisjointAnswer::default();
        answer.k = self.k;
        answer.max_hops = self.max_hops;
        answer.node_disjoint = self.node_disjoint;
        let problem = self.problem(&mut instance, &answer, run).with_context(|| self.input.name())?;
        let method = match self.method {
            DisjointMethod::Auto => Method::Auto,
            DisjointMethod::Lagrangean => Method::Lagrangean,
            DisjointMethod::Milp => Method::Milp,
        };
        Ok(Pairing { instance, answer, problem, method })
    }

    fn problem(&self, instance: &mut Instance, answer: &DisjointAnswer, run: &mut Run) -> Result<Problem> {
        self.ends.apply(instance)?;
        ends::refuse_groups(instance, "disjoint")?;
        ensure!(!instance.demands.is_empty(), "it lists no demands; give --from and --to");
        instance.network = self.cost.apply(&instance.network)?;
        unused::note(instance, &[Field::Cost, Field::MaxHops, Field::Links], run);
        instance.uncertainty = None;
        let idle = instance.demands.iter().filter(|demand| demand.from == demand.to).count();
        if idle > 0 {
            run.assume(format!(
                "a demand from a node to itself needs no paths, which holds for {}",
                counted(idle, "demand")
            ));
        }
        if instance.demands.len() - idle > 1 && instance.network.twins().iter().any(Option::is_some) {
            run.assume(
                "each direction of a cable that is listed twice is paid for by itself; --links duplex pays once",
            );
        }
        problems::disjoint(instance, answer)
    }
}

struct Pairing {
    instance: Instance,
    /// The question, so far.
    answer: DisjointAnswer,
    problem: Problem,
    method: Method,
}

impl Task for Pairing {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        Ok(robnet_disjoint::plain_model(&self.problem)?)
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let Self { instance, mut answer, problem, method } = *self;
        let mut options = Options::from(run.settings());
        options.method = method;
        options.solver = run.solver;
        let outcome = robnet_disjoint::solve(&problem, &options)?;
        let (bound, proof) = match &outcome {
            robnet_disjoint::Outcome::Stopped { bound, proof, .. } => Some((*bound, *proof)),
            outcome => outcome.solved().map(|solved| (solved.bound, solved.proof)),
        }
        .unzip();
        let outcome = Outcome::from(outcome);
        let status = outcome.status();
        let reasons = match outcome {
            Outcome::Optimal(solved) | Outcome::Feasible(solved) => {
                answer.plan = Some((solved.plan.paths, solved.plan.cost));
                run.assume_all(solved.notes);
                faults::of_disjoint(&problem, &answer)
            }
            Outcome::Infeasible(reason) => vec![explain(&problem, &reason)],
            Outcome::Stopped => vec!["the search ended before it found any paths".into()],
        };
        let mut plan = PlanFile::new(status, instance, Answer::Disjoint(answer));
        plan.bound = bound;
        plan.verified = reasons.is_empty();
        plan.reasons = reasons;
        plan.bound_method = proof.map(|proof| proof.to_string());
        Ok(run.stamp(plan).into())
    }
}

fn explain(problem: &Problem, reason: &Infeasibility) -> String {
    let (network, k) = (problem.network(), problem.k());
    let lacks = |id| {
        let demand: &robnet_graph::Demand = &problem.demands()[id];
        let [from, to] = [demand.from, demand.to].map(|node| &network.nodes()[node].name);
        format!(
            "demand {:?} cannot have {} from {from:?} to {to:?}",
            demand.name,
            counted(k, if k > 1 { "disjoint path" } else { "path" })
        )
    };
    match reason {
        Infeasibility::Cut { demand, links, nodes, .. } => {
            let links = links.iter().map(|&link| format!("link {:?}", network.links()[link].name));
            let cut: Vec<String> =
                links.chain(nodes.iter().map(|&node| format!("node {:?}", network.nodes()[node].name))).collect();
            match cut.len() {
                0 => format!("{}: no route joins them", lacks(*demand)),
                size => format!("{}: a cut of {size} separates them ({})", lacks(*demand), cut.join(", ")),
            }
        }
        Infeasibility::Hops { demand, enough, least, .. } => {
            let limit = if *least { "the least hop limit" } else { "a hop limit" };
            format!("{} within its hop limit; {limit} that would do is {enough}", lacks(*demand))
        }
        _ => "no such paths exist".into(),
    }
}
