//! Affine plans that the checker must reject.

use robnet_affine::{Options, solve};
use robnet_design::Aggregation as By;
use robnet_design::graph::DemandId;
use robnet_design::{Commodity, Formulation, Leg, Objective, Plan, Problem, Routing, Rule, Variant, check};
use robnet_testkit::*;

type Spoil = fn(&mut Vec<Commodity>);

/// The first fault of the best plan after `spoil`, whose last commodity has a choice of routes.
fn fault(problem: &Problem, formulation: Formulation, spoil: Spoil) -> String {
    let outcome = solve(problem, &Options::new(Variant::new(formulation, By::None))).unwrap();
    let mut plan: Plan = outcome.solved().unwrap().plan.clone();
    assert!(check(problem, &plan).unwrap().passed());
    let Routing::Affine(routing) = &mut plan.routing else { unreachable!() };
    spoil(&mut routing.commodities);
    check(problem, &plan).unwrap().faults.first().map_or("passed".into(), ToString::to_string)
}

fn last_legs(commodities: &mut [Commodity]) -> &mut Vec<Leg> {
    &mut commodities.last_mut().unwrap().legs
}

#[test]
fn spoiled_plans_are_rejected() {
    let problem = small_problem("tailed-diamond", None, Objective::Congestion);
    let cases: [(Formulation, Spoil, &str); 11] = [
        (Formulation::NodeArc, |all| _ = all.pop(), "is in 0 commodities"),
        (Formulation::NodeArc, |all| all.push(all[0].clone()), "is in 2 commodities"),
        (Formulation::NodeArc, |all| _ = last_legs(all).pop(), "what enters node"),
        (Formulation::NodeArc, |all| last_legs(all)[0].flow.slopes.push((DemandId::new(0), 1e-3)), "what enters node"),
        (Formulation::NodeArc, |all| last_legs(all)[0].flow.constant = f64::NAN, "not finite"),
        (Formulation::NodeArc, |all| last_legs(all)[0].arcs.clear(), "neither leaves the one sink"),
        (Formulation::NodeArc, |all| last_legs(all)[0].to = last_legs(all)[0].from, "does not end"),
        (Formulation::Extended, |all| last_legs(all).retain(|leg| !leg.arcs.is_empty()), "what enters node"),
        (Formulation::Cut, |all| last_legs(all)[0].flow = Rule::default(), "the cut of legs"),
        (Formulation::Cut, |all| last_legs(all)[0].flow.constant += 0.5, "can be loaded to"),
        (
            Formulation::NodeArc,
            |all| {
                let joined = all.pop().unwrap();
                all[0].demands.extend(joined.demands);
            },
            "neither a source nor a sink",
        ),
    ];
    for (formulation, spoil, expected) in cases {
        let found = fault(&problem, formulation, spoil);
        assert!(found.contains(expected), "{expected}: {found}");
    }
}

#[test]
fn a_negative_flow_is_rejected_although_it_is_conserved() {
    let problem = small_problem("diamond", None, Objective::Congestion);
    let found = fault(&problem, Formulation::Path, |all| {
        last_legs(all)[0].flow.constant -= 0.01;
        last_legs(all)[1].flow.constant += 0.01;
    });
    assert!(found.contains("can carry -0.0"), "{found}");
}

#[test]
fn a_plan_must_obey_each_restriction() {
    let free = small_problem("ring-6", Some(robnet_design::Uncertainty::budget(1.0)), Objective::Congestion);
    let outcome = solve(&free, &Options::new(Variant::default())).unwrap();
    for restriction in 0..3 {
        let restricted = with_demands(&free, |id, mut demand| {
            match restriction {
                0 => demand.max_hops = Some(3),
                1 => demand.links = Some(free.network().links().ids().skip(1).collect()),
                _ => demand.paths = Some(free.cheapest_route(id).into_iter().collect()),
            }
            demand
        });
        assert!(!check(&restricted, &outcome.solved().unwrap().plan).unwrap().passed(), "{restriction}");
    }
}
