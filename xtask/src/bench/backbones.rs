//! The cases of whole backbones, where robnet's first-order methods stop at a proven gap.

use robnet_design::{Aggregation, Formulation, Objective, Problem, Uncertainty, Variant};

use super::cases::Method::{Hipdlp, Hipo, Ipx, Pdlp, Simplex};
use super::cases::{Aim, Case, Method, Ours, Peer, arguments, command};
use crate::fixtures;

const FIRST_ORDER_FIRST: &[Method] = &[Pdlp, Hipdlp, Ipx, Hipo, Simplex];

const MEGABYTES: f64 = 2000.0;

const AFFINE: &str = "--deviation 0.5 --gamma 10 --formulation node-arc --aggregate source";

pub(super) fn cases() -> Vec<Case> {
    let hose = || Uncertainty::hose(Vec::new());
    vec![
        affine_routing("abilene", 1e-4, 1.0),
        affine_routing("geant", 0.01, 100.0),
        static_routing("geant", hose(), Objective::Cost, 0.001),
        static_routing("germany50", hose(), Objective::Cost, 0.001),
        static_routing("germany50", hose(), Objective::Congestion, 0.001),
        static_routing("geant", Uncertainty::Routable, Objective::Congestion, 0.01),
        two_threads("affine", AFFINE, 0.03),
        two_threads("hose", "--uncertainty hose", 1e-4),
        two_threads("routable", "--uncertainty routable --objective congestion", 0.05),
    ]
}

fn problem(network: &str, set: &Uncertainty, objective: Objective) -> anyhow::Result<Problem> {
    fixtures::problem(&fixtures::instance(network)?, set.clone(), 0.5, objective)
}

fn affine_routing(network: &'static str, gap: f64, ratio: f64) -> Case {
    let options = robnet_affine::Options::new(Variant::new(Formulation::NodeArc, Aggregation::Source));
    let model = move || {
        Ok(robnet_affine::plain_model(&problem(network, &Uncertainty::budget(10.0), Objective::Cost)?, &options)?)
    };
    Case {
        aim: Aim::Within(gap),
        name: format!("backbone/affine/{network}/cost"),
        ours: command("design", network, &format!("{AFFINE} --gap {gap}")),
        peer: Peer::Highs(Box::new(model), FIRST_ORDER_FIRST),
        ratio,
        megabytes: MEGABYTES,
    }
}

fn static_routing(network: &'static str, set: Uncertainty, objective: Objective, gap: f64) -> Case {
    let (kind, goal) = (set.kind(), if objective == Objective::Cost { "cost" } else { "congestion" });
    let model = move || Ok(robnet_static::plain_model(&problem(network, &set, objective)?, &Default::default())?);
    Case {
        aim: Aim::Within(gap),
        name: format!("backbone/{kind}/{network}/{goal}"),
        ours: command("design", network, &format!("--uncertainty {kind} --objective {goal} --gap {gap}")),
        peer: Peer::Highs(Box::new(model), FIRST_ORDER_FIRST),
        ratio: 3.0,
        megabytes: MEGABYTES,
    }
}

fn two_threads(name: &str, flags: &str, gap: f64) -> Case {
    let on = |threads| {
        arguments("design", &fixtures::path("germany50"), &format!("{flags} --gap {gap} --threads {threads}"))
    };
    Case {
        aim: Aim::Within(gap),
        name: format!("threads/germany50/{name}"),
        ours: Ours::Command(on(2)),
        peer: Peer::Command("robnet on one thread", on(1)),
        ratio: 1.5,
        megabytes: MEGABYTES,
    }
}
