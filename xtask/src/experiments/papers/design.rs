//! The cells of network design, which several experiments share.

use anyhow::{Context as _, Result};
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use robnet::Design;
use robnet::flags::Method;
use robnet_design::{Aggregation, Formulation, Objective, Outcome, Problem, Uncertainty, Variant, check};
use robnet_graph::{Demand, Demands};

use crate::experiments::cell::{Context, Record, Values, Verdict, require};
use crate::experiments::lab::Lab;
use crate::fixtures;

/// The most bytes that one affine model may take at the reduced and at the full size.
const MEMORY: [f64; 2] = [1.5e9, 6e9];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Policy {
    Static,
    Affine(Formulation, Aggregation),
    Dynamic,
}

/// A problem, with a name that tells it from every other under one seed.
#[derive(Clone)]
pub(super) struct Named {
    pub name: String,
    pub problem: Problem,
}

impl Policy {
    pub const fn plain(formulation: Formulation) -> Self {
        Self::Affine(formulation, Aggregation::None)
    }

    pub fn name(self) -> String {
        match self {
            Self::Static => "static".into(),
            Self::Dynamic => "dynamic".into(),
            Self::Affine(formulation, Aggregation::None) => formulation.name().into(),
            Self::Affine(formulation, aggregation) => format!("{} by {}", formulation.name(), aggregation.name()),
        }
    }

    /// By the default method, or else on the paper's whole model.
    fn solve(self, problem: &Problem, whole: bool, memory: f64, context: &Context) -> Result<Values> {
        let mut design = Design::new(fixtures::instance_of(problem));
        design.problem.objective = Some(serde_json::from_value(problem.objective().name().into())?);
        design.routing = Some(match self {
            Self::Static => robnet::Policy::Static,
            Self::Dynamic => robnet::Policy::Dynamic,
            Self::Affine(formulation, aggregation) => {
                (design.affine.formulation, design.affine.aggregate) = (Some(formulation), Some(aggregation));
                robnet::Policy::Affine
            }
        });
        design.search.method = if whole { Method::Dual } else { Method::Auto };
        (design.affine.memory_limit, design.solving) = (Some(memory / 1e9), context.solving(context.solver)?);
        Ok(Values::of(&context.solve(|monitor| design.prepare(monitor))?))
    }
}

/// The objective and the bound of a plan that a policy's own crate made. It must exist and pass its check.
pub(super) fn checked(problem: &Problem, outcome: &Outcome) -> Result<Values> {
    let solved = outcome.solved().ok_or_else(|| Verdict::Wrong("it is called infeasible".into()))?;
    require(check(problem, &solved.plan)?.passed(), "the plan fails its check")?;
    Ok(Values::solved(solved.plan.objective, solved.bound))
}

impl Named {
    /// As in section 4.6.3 of the thesis: `count` random pairs, which hold those of every smaller count, with values
    /// and deviations of the least capacity. That capacity is the unit. Unless the set is `routable`, Γ is the root of `count`.
    pub fn sampled(network: &str, count: usize, routable: bool, objective: Objective, seed: u64) -> Result<Self> {
        let set = if routable { Uncertainty::Routable } else { Uncertainty::budget((count as f64).sqrt()) };
        let name = format!("{network}, {count} random demands, {} set, {objective:?}", set.kind());
        let network = fixtures::instance(network)?.network;
        let unit = network.links().iter().filter_map(|link| link.capacity).fold(f64::INFINITY, f64::min);
        let network = network.map_links(|_, link| {
            let capacity = link.capacity.unwrap_or(unit) / unit;
            link.with_capacity(capacity).with_cost(1.0)
        })?;
        let nodes = || network.nodes().ids();
        let mut pairs: Vec<_> =
            nodes().flat_map(|from| nodes().map(move |to| (from, to))).filter(|(from, to)| from != to).collect();
        pairs.shuffle(&mut StdRng::seed_from_u64(seed));
        let demands = (1..=count)
            .zip(pairs)
            .map(|(number, (from, to))| Demand::new(format!("h{number}"), from, to, 1.0).with_deviation(1.0));
        let demands = Demands::from_list(&network, demands)?;
        Ok(Self { name, problem: Problem::new(network, demands, set, objective)? })
    }

    /// Congestion on a fixture that states its set.
    pub fn figure(fixture: &str) -> Result<Self> {
        let instance = fixtures::instance(fixture)?;
        let set = instance.uncertainty.context("it states no set")?;
        Ok(Self {
            name: fixture.into(),
            problem: Problem::new(instance.network, instance.demands, set, Objective::Congestion)?,
        })
    }

    /// A guess at the seconds that `policy` takes.
    fn effort(&self, policy: Policy) -> f64 {
        let (arcs, demands) = (self.problem.network().arcs().len() as f64, self.problem.demands().len() as f64);
        let set = if *self.problem.uncertainty() == Uncertainty::Routable { 100.0 } else { 1.0 };
        if policy == Policy::Static { 1e-6 * set * arcs * demands } else { 1e-7 * set * arcs.powi(2) * demands.powi(3) }
    }

    fn run(&self, lab: &mut Lab, policy: Policy, whole: bool) -> Record {
        let (problem, memory) = (self.problem.clone(), lab.sized(MEMORY[0], MEMORY[1]));
        let key = format!("{}: {}{}", self.name, policy.name(), if whole { ", plain model" } else { "" });
        lab.cell(key, self.effort(policy) * if whole { 20.0 } else { 1.0 }, move |context| {
            policy.solve(&problem, whole, memory, context)
        })
    }

    pub fn solve(&self, lab: &mut Lab, policy: Policy) -> Record {
        self.run(lab, policy, false)
    }

    pub fn solve_plain_model(&self, lab: &mut Lab, policy: Policy) -> Record {
        self.run(lab, policy, true)
    }

    /// The `columns` and `rows` of the paper's model, and the `coefficients` of the flows in the default's.
    pub fn measure(&self, lab: &mut Lab, policy: Policy) -> Record {
        let problem = self.problem.clone();
        lab.cell(format!("{}: size of {}", self.name, policy.name()), self.effort(policy) / 100.0, move |_| {
            let (size, coefficients) = match policy {
                Policy::Affine(formulation, aggregation) => {
                    let mut options = robnet_affine::Options::new(Variant::new(formulation, aggregation));
                    // The estimate is that of a solve, and this only builds the model.
                    options.memory = f64::INFINITY;
                    (
                        robnet_affine::plain_model(&problem, &options)?.size(),
                        Some(robnet_affine::size(&problem, options.variant)?.coefficients as f64),
                    )
                }
                _ => (robnet_static::plain_model(&problem, &Default::default())?.size(), None),
            };
            Ok(Values::default()
                .with("columns", size.variables as f64)
                .with("rows", size.rows as f64)
                .with("coefficients", coefficients))
        })
    }
}
