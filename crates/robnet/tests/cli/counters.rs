//! Plans from counters, with no traffic matrix.

use rayon::prelude::*;
use robnet::Instance;
use robnet_design::Objective;
use robnet_testkit::{cases, operators};
use serde_json::{Value, json};

use crate::Desk;

/// A triangle whose link `ac` is a spare. `ab` and `bc` carry 10 each, which is one demand or two.
fn triangle() -> Value {
    let link = |from: &str, to: &str, weight: u32, load: u32| {
        json!({
            "id": format!("{from}{to}"), "from": from, "to": to, "capacity": 20, "weight": weight, "load": load,
            "reverse_load": 0, "modules": [{"capacity": 10, "cost": 7}],
        })
    };
    json!({
        "format": "robnet-instance/1",
        "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
        "links": [link("a", "b", 1, 10), link("b", "c", 1, 10), link("a", "c", 5, 0)],
    })
}

fn desk_with(instance: &Value) -> Desk {
    let desk = Desk::new();
    desk.write("net.json", instance);
    desk
}

fn loads(plan: &Value) -> Vec<f64> {
    plan["capacities"].as_array().unwrap().iter().map(|arc| arc["capacity"].as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_loads(plan: &Value, expected: [f64; 6]) {
    assert_eq!((&plan["verified"], &plan["bound_verified"]), (&json!(true), &json!(true)));
    assert!(
        loads(plan).iter().zip(expected).all(|(load, expected)| (load - expected).abs() < 1e-6),
        "{:?}",
        loads(plan)
    );
}

#[test]
fn the_guarantee_holds_for_every_matrix_that_gives_the_counters() {
    let desk = desk_with(&triangle());
    assert_loads(&desk.json("simulate net.json --tolerance 0 --failures links"), [10.0, 10.0, 10.0, 10.0, 10.0, 0.0]);
    assert_loads(&desk.json("simulate net.json --tolerance 10%"), [11.0, 0.0, 11.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_measured_demand_narrows_it() {
    let desk = desk_with(&triangle());
    let summary = desk.run("simulate net.json --tolerance 0 --failures links --report net.html").stdout;
    assert!(summary.contains("worth measuring") && desk.read("net.html").contains("Worth measuring"), "{summary}");
    desk.write("flows.csv", "from,to,value\na,c,7\n");
    let plan = desk.json("simulate net.json --tolerance 0 --failures links --measured flows.csv");
    assert_loads(&plan, [10.0, 3.0, 10.0, 3.0, 10.0, 0.0]);
}

#[test]
fn the_estimate_meets_the_counters() {
    let desk = desk_with(&triangle());
    assert!(desk.json("estimate net.json -o likely.json")["worst_miss"].as_f64().unwrap() < 1e-6);
    let plan = desk.json("simulate likely.json --uncertainty nominal");
    assert!(loads(&plan).iter().zip([10.0, 0.0, 10.0]).all(|(load, counted)| (load - counted).abs() < 1e-5));
}

#[test]
fn a_bill_that_is_carried_out_keeps_its_limit() {
    let desk = desk_with(&triangle());
    let flags = "--tolerance 0 --failures links --routing igp --modules --max-utilization 0.4";
    desk.assert_optimum(&format!("design net.json {flags} --apply new.json"), 21.0);
    let fullest = desk.json("simulate new.json --failures links")["objective"].as_f64().unwrap();
    assert!((fullest - 1.0 / 3.0).abs() < 1e-6, "{fullest}");
}

#[test]
fn the_set_stays_when_weights_change() {
    let mut instance = triangle();
    instance["links"][2]["capacity"] = 1000.into();
    instance["nodes"][1]["sends"] = 0.into();
    let desk = desk_with(&instance);
    desk.json("weights net.json --ecmp --tolerance 0 --apply new.json");
    assert!((desk.json("simulate new.json")["objective"].as_f64().unwrap() - 0.01).abs() < 1e-6);
}

#[test]
fn spoiled_evidence_fails_the_check() {
    let desk = desk_with(&triangle());
    let plan = desk.json("simulate net.json --tolerance 0.1 --failures links");
    let spoils: [fn(&mut Value); 4] = [
        |plan| plan["capacities"][1]["capacity"] = 9.into(),
        |plan| plan["instance"]["links"][0]["load"] = 10.5.into(),
        |plan| plan["instance"]["uncertainty"]["tolerance"] = 0.2.into(),
        |plan| {
            let mut brackets = plan["routing"]["brackets"].as_array_mut().unwrap().iter_mut();
            brackets.find(|bracket| bracket["matrix"].is_array()).unwrap()["matrix"][0][1] = 50.into();
        },
    ];
    for (number, spoil) in spoils.into_iter().enumerate() {
        let mut spoiled = plan.clone();
        spoil(&mut spoiled);
        desk.write("plan.json", spoiled);
        let ran = desk.run("verify plan.json");
        assert_eq!(ran.code, 1, "{number}: {}", ran.transcript());
    }
}

#[test]
fn counters_that_no_answer_could_rest_on_are_named() {
    let refusal = |change: fn(&mut Value), flags: &str| {
        let mut instance = triangle();
        change(&mut instance);
        desk_with(&instance).refusal(&format!("simulate net.json {flags}"))
    };
    insta::assert_snapshot!(
        [
            refusal(|instance| instance["links"][2]["load"] = 5.into(), ""),
            refusal(|instance| instance["links"][0]["load"] = (-1).into(), ""),
            refusal(|instance| instance["links"][0]["load"] = 1e6.into(), ""),
            refusal(|instance| instance["links"][0]["reverse_load"] = Value::Null, ""),
            refusal(|instance| instance["nodes"][0]["sends"] = 2.into(), "--tolerance 2%"),
            refusal(|instance| instance["links"][0]["weight"] = Value::Null, ""),
            refusal(|_| (), "--spread 0.5"),
            refusal(|_| (), "--peaks --uncertainty hose"),
            Desk::new().refusal("simulate @small/diamond.json --uncertainty counters"),
        ]
        .join("\n")
    );
}

/// The counters are those of a hidden matrix, on networks with areas, LANs, exits and tunnels.
#[test]
fn the_guarantee_is_never_below_the_truth() {
    let check = |seed: u64| {
        let problem = operators::problem(seed, 5 + seed as usize % 5, Objective::Congestion);
        let truth = Instance::new("net", problem.network().clone(), problem.demands().clone());
        let mut hidden: Value = serde_json::from_str(&truth.to_json()).unwrap();
        let (desk, mut known) = (desk_with(&hidden), hidden.clone());
        let intact = desk.json("simulate net.json --uncertainty nominal");
        let arcs = intact["capacities"].as_array().unwrap();
        for link in hidden["links"].as_array_mut().unwrap() {
            let own: Vec<&Value> = arcs.iter().filter(|arc| arc["link"] == link["id"]).collect();
            link["capacity"] = own
                .iter()
                .map(|arc| arc["capacity"].as_f64().unwrap())
                .fold(link["capacity"].as_f64().unwrap(), f64::max)
                .into();
            for (member, arc) in ["load", "reverse_load"].into_iter().zip(own) {
                link[member] = arc["capacity"].clone();
            }
        }
        for demand in hidden["demands"].as_array_mut().unwrap() {
            demand["value"] = 0.into();
        }
        // No counter sees a demand that has no route, or that starts at its own exit.
        let (failures, set) =
            (["links", "nodes", "members", "pairs"][seed as usize % 4], ["--tolerance 0", "--tolerance 5%", "--peaks"]);
        let ran = loop {
            desk.write("hidden.json", &hidden);
            let ran =
                desk.run(&format!("simulate hidden.json {} --failures {failures} --json", set[seed as usize / 4 % 3]));
            let is_unseen =
                |demand: &Value| ran.stderr.contains(&format!("demand {}: no counter sees it", demand["id"]));
            let Some(unseen) = hidden["demands"].as_array().unwrap().iter().position(is_unseen) else { break ran };
            for instance in [&mut hidden, &mut known] {
                instance["demands"].as_array_mut().unwrap().remove(unseen);
            }
        };
        desk.write("net.json", &known);
        assert_eq!(ran.code, 0, "seed {seed}: {}", ran.stderr);
        let guaranteed: Value = serde_json::from_str(&ran.stdout).unwrap();
        let [bound, objective] = ["bound", "objective"].map(|member| guaranteed[member].as_f64().unwrap());
        assert!(guaranteed["bound_verified"] == true && bound >= objective * (1.0 - 1e-6), "seed {seed}");
        let truth = loads(&desk.json(&format!("simulate net.json --uncertainty nominal --failures {failures}")));
        let is_above = |(guaranteed, truth): (f64, f64)| guaranteed >= truth * (1.0 - 1e-7);
        assert!(loads(&guaranteed).into_iter().zip(truth).all(is_above), "seed {seed}");
    };
    (0..u64::from(cases(36))).into_par_iter().for_each(check);
}

#[test]
fn measured_demands_leave_no_gap() {
    let files = "@examples/links.csv --counters @examples/counters.csv --measured @examples/flows.csv";
    let ran = Desk::new().run(&format!("simulate {files} --failures links"));
    assert!(ran.code == 0 && !ran.stderr.contains("may be too high"), "{}", ran.stderr);
}
