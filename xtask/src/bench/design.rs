//! The cases of network design.

use robnet_design::{Aggregation, Formulation, Objective, Uncertainty, Variant};

use super::cases::Method::{Hipo, Ipx, Simplex};
use super::cases::{Aim, Case, Method, Peer, command};
use crate::fixtures;

const SIMPLEX_FIRST: &[Method] = &[Simplex, Ipx, Hipo];
const INTERIOR_FIRST: &[Method] = &[Ipx, Hipo, Simplex];

const OBJECTIVES: [(Objective, &str); 2] = [(Objective::Cost, "cost"), (Objective::Congestion, "congestion")];

pub(super) fn cases() -> Vec<Case> {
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
        dynamic_routing(),
        multi_static_routing(),
    ]);
    cases
}

fn static_routing(network: &'static str, (objective, goal): (Objective, &str), ratio: f64) -> Case {
    let problem = move || fixtures::problem(&fixtures::instance(network)?, Uncertainty::budget(10.0), 0.5, objective);
    Case {
        aim: Aim::Optimum,
        name: format!("static/{network}/{goal}"),
        ours: command("design", network, &format!("--deviation 0.5 --gamma 10 --objective {goal}")),
        peer: Peer::Highs(
            Box::new(move || Ok(robnet_static::plain_model(&problem()?, &Default::default())?)),
            SIMPLEX_FIRST,
        ),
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
        aim: Aim::Optimum,
        name: format!("affine/{network}/{formulation}"),
        ours: command("design", network, &format!("{flags} --formulation {formulation} --aggregate {aggregation}")),
        peer: Peer::Highs(
            Box::new(move || Ok(robnet_affine::plain_model(&problem()?, &robnet_affine::Options::new(variant))?)),
            INTERIOR_FIRST,
        ),
        ratio,
        megabytes: 2000.0,
    }
}

fn dynamic_routing() -> Case {
    let problem =
        || fixtures::problem(&fixtures::instance("abilene-15")?, Uncertainty::budget(4.0), 1.0, Objective::Cost);
    Case {
        aim: Aim::Optimum,
        name: "dynamic/abilene-15".into(),
        ours: command("design", "abilene-15", "--routing dynamic --deviation 1 --gamma 4"),
        peer: Peer::Highs(Box::new(move || Ok(robnet_dynamic::plain_model(&problem()?)?)), SIMPLEX_FIRST),
        ratio: 20.0,
        megabytes: 1000.0,
    }
}

/// Multi-static routing against HiGHS on the node-arc affine model.
fn multi_static_routing() -> Case {
    let affine = affine_routing("geant-12", Some((1.0, 3.0)), Variant::default(), 1.0);
    Case {
        aim: Aim::Below,
        name: "multi-static/geant-12".into(),
        ours: command("design", "geant-12", "--routing multi-static --deviation 1 --gamma 3 --max-routings 16"),
        megabytes: 1000.0,
        ..affine
    }
}
