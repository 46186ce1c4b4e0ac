//! `robnet design --routing affine`, and `robnet route`.

use serde_json::{Value, json};

use crate::Desk;

fn matrix(volumes: [f64; 3]) -> Value {
    let path = format!("{}small/diamond.json", crate::fixtures());
    let instance: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let entry = |(demand, value): (&Value, f64)| json!({"from": demand["from"], "to": demand["to"], "value": value});
    json!({"demands": instance["demands"].as_array().unwrap().iter().zip(volumes).map(entry).collect::<Vec<_>>()})
}

#[test]
fn the_formulation_is_chosen_and_said() {
    let ran = Desk::new().run("design @small/tailed-diamond.json --routing affine --objective congestion");
    assert!(
        ran.stderr.contains("the formulation is extended") && ran.stdout.contains("affine, extended"),
        "{}",
        ran.transcript()
    );
}

#[test]
fn every_formulation_survives_its_file() {
    let desk = Desk::new();
    desk.changed("tailed-diamond", |net| net["demands"][4]["max_hops"] = 4.into());
    for (formulation, optimum) in [("node-arc", 1.5), ("plus", 4.0 / 3.0), ("extended", 1.25), ("cut", 1.0)] {
        desk.assert_optimum(
            &format!("design net.json --formulation {formulation} --objective congestion -o plan.json"),
            optimum,
        );
        assert_eq!(desk.json("verify plan.json")["verified"], true);
    }
}

#[test]
fn what_cannot_be_solved_is_refused() {
    let desk = Desk::new();
    let lines = [
        "design @small/diamond.json --routing affine --formulation plus --aggregate source",
        "design @small/diamond.json --routing static --largest 3",
        "design @backbones/germany50.json --formulation node-arc --memory-limit 2",
        "design @backbones/geant.json --formulation cut --largest 0 --memory-limit 1000 --export model.lp",
    ];
    insta::assert_snapshot!(lines.map(|line| desk.refusal(line)).join("\n"));
}

#[test]
fn route_gives_paths_and_says_what_overflows() {
    let desk = Desk::new();
    desk.write("inside.json", matrix([0.25, 0.75, 1.0]));
    desk.write("outside.json", matrix([1.0, 0.0, 2.0]));
    desk.json("design @small/diamond.json --formulation node-arc --objective congestion -o plan.json");
    insta::assert_snapshot!(desk.run("route plan.json --traffic inside.json outside.json --paths").transcript());

    for routing in ["static", "affine"] {
        desk.json(&format!("design @small/diamond.json --routing {routing} -o plan.json"));
        let sent = &desk.json("route plan.json --traffic inside.json")["matrices"][0];
        assert_eq!((&sent["inside"], &sent["fits"]), (&true.into(), &true.into()));
        let paths = sent["demands"][2]["paths"].as_array().unwrap();
        assert!((paths.iter().map(|path| path["amount"].as_f64().unwrap()).sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn route_names_a_demand_that_the_plan_lacks() {
    let desk = Desk::new();
    desk.json("design @small/diamond.json -o plan.json");
    let mut reversed = matrix([0.0, 0.0, 1.0]);
    let entry = &reversed["demands"][2];
    reversed["demands"][2] = json!({"id": "back", "from": entry["to"], "to": entry["from"], "value": 1});
    desk.write("traffic.json", reversed);
    assert!(desk.refusal("route plan.json --traffic traffic.json").contains("demand \"back\""));
}

#[test]
fn a_model_that_the_time_limit_cannot_hold_is_not_built() {
    let plan = Desk::new().json("design @backbones/germany50.json --routing affine --gamma 10 --time-limit 0.5");
    assert!(plan["assumptions"].to_string().contains("needs a time limit of about"), "{}", plan["assumptions"]);
    assert_eq!(plan["verified"], true);
}
