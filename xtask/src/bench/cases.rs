//! What is measured, and the targets.

use anyhow::Result;
use robnet_design::{Aggregation, Formulation, Objective, Uncertainty, Variant};
use robnet_lp::Model;

use super::peer::Method;
use crate::fixtures;

pub(super) struct Case {
    pub name: String,
    /// robnet's command line.
    pub arguments: Vec<String>,
    /// The plain model of the same problem.
    pub model: Box<dyn Fn() -> Result<Model>>,
    /// HiGHS's methods, of which the fastest counts.
    pub methods: &'static [Method],
    /// How many times faster robnet should be.
    pub ratio: f64,
    /// The most memory that robnet should take.
    pub megabytes: f64,
}

const OBJECTIVES: [(Objective, &str); 2] = [(Objective::Cost, "cost"), (Objective::Congestion, "congestion")];

pub(super) fn all() -> Vec<Case> {
    let mut cases = Vec::new();
    for (network, ratio) in [("geant", 3.0), ("germany50", 10.0)] {
        cases.extend(OBJECTIVES.map(|objective| static_routing(network, objective, ratio)));
    }
    let [extended, node_arc] =
        [Formulation::Extended, Formulation::NodeArc].map(|each| Variant::new(each, Aggregation::None));
    let by_source = Variant::new(Formulation::NodeArc, Aggregation::Source);
    cases.extend([
        affine_routing("abilene-12", None, extended, 20.0),
        affine_routing("abilene-30", Some((1.0, 5.5)), node_arc, 2.0),
        affine_routing("abilene", Some((0.5, 10.0)), by_source, 1.0),
    ]);
    cases
}

fn arguments(command: &str, fixture: &str, flags: &str) -> Vec<String> {
    let file = fixtures::path(fixture).display().to_string();
    [command, &file].into_iter().chain(flags.split_whitespace()).map(String::from).collect()
}

fn static_routing(network: &'static str, (objective, goal): (Objective, &str), ratio: f64) -> Case {
    let problem = move || fixtures::problem(&fixtures::instance(network)?, Uncertainty::budget(10.0), 0.5, objective);
    Case {
        name: format!("static/{network}/{goal}"),
        arguments: arguments("design", network, &format!("--deviation 0.5 --gamma 10 --objective {goal}")),
        model: Box::new(move || Ok(robnet_static::plain_model(&problem()?)?)),
        methods: &[Method::InteriorPoint, Method::Simplex],
        ratio,
        megabytes: 500.0,
    }
}

/// Cost over the budget set of a deviation and a Γ, or else congestion over the routable set.
fn affine_routing(network: &'static str, budget: Option<(f64, f64)>, variant: Variant, ratio: f64) -> Case {
    let (set, objective, flags) = match budget {
        Some((deviation, gamma)) => {
            (Uncertainty::budget(gamma), Objective::Cost, format!("--deviation {deviation} --gamma {gamma}"))
        }
        None => (Uncertainty::Routable, Objective::Congestion, "--uncertainty routable --objective congestion".into()),
    };
    let (formulation, aggregation) = (variant.formulation.name(), variant.aggregation.name());
    let deviation = budget.map_or(0.0, |budget| budget.0);
    let problem = move || fixtures::problem(&fixtures::instance(network)?, set.clone(), deviation, objective);
    Case {
        name: format!("affine/{network}/{formulation}"),
        arguments: arguments(
            "design",
            network,
            &format!("{flags} --formulation {formulation} --aggregate {aggregation}"),
        ),
        model: Box::new(move || Ok(robnet_affine::plain_model(&problem()?, &robnet_affine::Options::new(variant))?)),
        methods: &[Method::InteriorPoint],
        ratio,
        megabytes: 2000.0,
    }
}
