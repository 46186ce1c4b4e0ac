//! What is measured, and the targets.

use anyhow::Result;
use robnet_design::{Objective, Uncertainty};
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
