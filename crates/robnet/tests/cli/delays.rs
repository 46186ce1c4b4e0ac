//! A demand's `max_delay` binds in the intact network, and each state that breaks it is reported.

use robnet::design::graph::{Demands, shortest_path};
use robnet::design::{Objective, Problem};
use robnet::{Design, Instance, Plan, Status};
use robnet_testkit::paths::simple_paths;
use robnet_testkit::wide::Units;
use robnet_testkit::{at_most, cases, failing};
use serde_json::{Value, json};

use crate::Desk;

/// The design of `instance` under `flags`, once it has been saved, read and verified.
pub fn designed(instance: &Instance, objective: Objective, mut flags: Value) -> Plan {
    flags["objective"] = objective.name().into();
    let mut request: Design = serde_json::from_value(flags.clone()).unwrap();
    request.input.file = instance.clone().into();
    let plan = request.solve().unwrap_or_else(|error| panic!("{flags}: {error}"));
    if plan.objective().is_some() {
        let saved = Plan::from(robnet::formats::PlanFile::from_json(&plan.to_json()).unwrap());
        assert_eq!(saved.verify().unwrap().faults, [""; 0], "{flags}");
    }
    plan
}

pub fn instance_of(problem: &Problem) -> Instance {
    let mut instance = Instance::new("net", problem.network().clone(), problem.demands().clone());
    instance.uncertainty = Some(problem.uncertainty().clone());
    instance
}

/// Each has the other's optimum between its bound and its objective.
#[track_caller]
pub fn assert_same_optimum(a: &Plan, b: &Plan, about: &str) {
    assert_eq!(a.objective().is_some(), b.objective().is_some(), "{about}: {:?} {:?}", a.reasons, b.reasons);
    for (low, high) in [(a, b), (b, a)].into_iter().filter_map(|(low, high)| low.bound.zip(high.objective())) {
        assert!(at_most(low, high * (1.0 + 1e-5) + 1e-9), "{about}: the bound {low} is above {high}");
    }
}

/// The instance with limits a little above the least delays, and the one that lists the paths within them instead.
fn limited(problem: &Problem, seed: u64) -> [Instance; 2] {
    let network = problem.network();
    let delay = |arc| network.link_of(arc).delay;
    let (mut limited, mut listed) = (Vec::new(), Vec::new());
    for (position, demand) in problem.demands().iter().enumerate() {
        let stretch = [1.0, 1.3, 1.8, 40.0][(position + seed as usize) % 4];
        let limit = stretch * shortest_path(network, demand.from, demand.to, delay).unwrap().0;
        let mut paths = simple_paths(network, demand.from, demand.to);
        paths.retain(|path| path.length(delay).unwrap() <= limit);
        limited.push(demand.clone());
        limited[position].max_delay = Some(limit);
        listed.push(demand.clone());
        listed[position].paths = Some(paths);
    }
    [limited, listed].map(|demands| {
        let mut instance = instance_of(problem);
        instance.demands = Demands::from_list(network, demands).unwrap();
        instance
    })
}

#[test]
fn a_limit_is_the_same_as_a_list_of_the_paths_within_it() {
    let policies = [
        json!({}),
        json!({"single_path": true}),
        json!({"method": "dual"}),
        json!({"routing": "dynamic"}),
        json!({"routing": "affine", "formulation": "node-arc"}),
        json!({"routing": "multi-static", "max_routings": 2}),
    ];
    let mut binding = 0;
    for seed in 0..u64::from(cases(36)) {
        let problem = failing::problem(seed, 3.0, Units::ONE);
        let flags = &policies[(seed + seed / 6) as usize % policies.len()];
        let solve = |instance: &Instance| designed(instance, problem.objective(), flags.clone());
        let [limited, listed] = limited(&problem, seed).map(|instance| solve(&instance));
        assert_same_optimum(&limited, &listed, &format!("seed {seed}, {flags}"));
        assert!(limited.status == listed.status || flags["routing"] == "multi-static", "seed {seed}, {flags}");
        binding += usize::from(limited.bound > solve(&instance_of(&problem)).objective().map(|free| 1.001 * free));
    }
    assert!(binding >= 8, "{binding}");
}

#[test]
fn under_failures_the_optimum_is_that_of_the_plain_model() {
    let (mut solved, mut steered) = (0, 0);
    for seed in 0..u64::from(cases(30)) {
        let problem = failing::problem(seed, 2.0, Units::ONE);
        let [instance, _] = limited(&problem, seed);
        let failures = if seed % 2 == 0 { "links" } else { "nodes" };
        let waypoints = 1 + seed % 5 / 3;
        for flags in [json!({"failures": [failures]}), json!({"failures": [failures], "waypoints": waypoints})] {
            let plan = designed(&instance, problem.objective(), flags.clone());
            let mut request: Design = serde_json::from_value(flags.clone()).unwrap();
            request.input.file = instance.clone().into();
            request.problem.objective = serde_json::from_value(problem.objective().name().into()).unwrap();
            let expected = failing::optimum_of(&request.prepare(&Default::default()).unwrap().plain_model().unwrap());
            let Some(found) = plan.objective() else {
                assert!(expected.is_infinite(), "seed {seed}, {flags}: {:?}", plan.reasons);
                continue;
            };
            assert_eq!(plan.status, Status::Optimal, "seed {seed}, {flags}");
            assert!((found - expected).abs() <= 1e-5 * expected + 1e-7, "seed {seed}, {flags}: {found} {expected}");
            solved += 1;
            steered += usize::from(flags["waypoints"].is_number());
        }
    }
    assert!(solved >= 40 && steered >= 12, "{solved} {steered}");
}

/// The cheap way from a to b takes 40 ms, and voice may take 5.
fn desk_with_voice(weight_of_fast: u32) -> Desk {
    let desk = Desk::new();
    let links = format!("fast,a,b,100,10,{weight_of_fast},1\nslow1,a,c,100,1,10,20\nslow2,c,b,100,1,10,20\n");
    desk.write("net.csv", format!("id,from,to,capacity,cost,weight,delay (ms)\n{links}"));
    desk.write("voice.csv", "id,from,to,value,max_delay (ms)\nvoice,a,b,10,5\n");
    desk
}

const VOICE: &str = "net.csv --demands voice.csv --uncertainty nominal";

#[test]
fn voice_takes_the_dear_link_and_a_plan_that_does_not_is_refused() {
    let desk = desk_with_voice(10);
    for policy in ["static", "affine", "multi-static", "multipolar", "dynamic", "igp", "segment"] {
        desk.assert_optimum(&format!("design {VOICE} --routing {policy}"), 100.0);
        desk.write("free.csv", "id,from,to,value\nvoice,a,b,10\n");
        let free = format!("design net.csv --demands free.csv --uncertainty nominal --routing {policy}");
        let mut plan = desk.json(&free);
        plan["instance"]["demands"][0]["max_delay"] = (if policy == "igp" { 0.5 } else { 5.0 }).into();
        desk.write("unheeded.json", &plan);
        plan["delay_limits"] = "bind".into();
        desk.write("late.json", &plan);
        assert_eq!(desk.run("verify late.json").code, 1, "{policy}");
        assert!(desk.json("verify unheeded.json")["unchecked"]["max_delay"].is_string(), "{policy}");
    }
    assert!(desk.refusal(&format!("design {VOICE} --recovery protect")).contains("max_delay"));
}

#[test]
fn weights_that_break_the_limit_leave_no_design_and_a_simulation_says_so() {
    let desk = desk_with_voice(50);
    let ran = desk.run(&format!("design {VOICE} --routing igp"));
    assert!(ran.code == 1 && ran.stdout.contains(r#"demand "voice" has the delay limit 5"#), "{}", ran.stdout);
    let ran = desk.run(&format!("simulate {VOICE}"));
    assert!(ran.code == 0 && ran.stdout.contains(r#""voice" takes 40 ms, above its limit of 5 ms"#), "{}", ran.stdout);
}

#[test]
fn each_failure_that_breaks_the_limit_is_listed() {
    let desk = desk_with_voice(10);
    for job in ["simulate", "design", "design --routing segment", "weights --ecmp"] {
        let plan = desk.json(&format!("{job} {VOICE} --failures links"));
        let late: Vec<_> = plan["states"].as_array().unwrap().iter().filter(|state| state["late"].is_array()).collect();
        assert_eq!(
            (late.len(), &late[0]["name"], &late[0]["late"]),
            (1, &json!("link fast"), &json!(["voice"])),
            "{job}"
        );
    }
}
