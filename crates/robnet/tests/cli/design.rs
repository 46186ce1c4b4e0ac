//! `robnet design` and `robnet info`.

use serde_json::json;

use crate::Desk;

#[test]
fn backbones_reach_their_known_optima() {
    let desk = Desk::new();
    desk.assert_optimum("design @backbones/geant.json --gamma 10", 8_633_886.0);
    desk.assert_optimum("design @backbones/geant.json --gamma 10 --objective congestion --threads 1", 13.3907417);
    desk.assert_optimum("design @backbones/polska.json --gamma 2.5 --method dual", 26_682.75);
    desk.assert_optimum("design @backbones/abilene.json --uncertainty hose --objective congestion", 80.7525706);
}

#[test]
fn a_file_alone_is_enough() {
    let desk = Desk::new();
    desk.line_of_three(|_| {});
    insta::assert_snapshot!(desk.run("design net.json").transcript());
    insta::assert_snapshot!(desk.run("info @backbones/abilene.json").transcript());
}

#[test]
fn odd_networks_are_ordinary_input() {
    let desk = Desk::new();
    desk.line_of_three(|net| {
        net["nodes"].as_array_mut().unwrap().push(json!({"id": "alone"}));
        net["links"].as_array_mut().unwrap().extend([
            json!({"id": "twin", "from": "a", "to": "b", "cost": 0.5}),
            json!({"id": "loop", "from": "a", "to": "a"}),
        ]);
        net["demands"].as_array_mut().unwrap().extend([
            json!({"id": "again", "from": "a", "to": "c", "value": 3}),
            json!({"id": "zero", "from": "a", "to": "alone", "value": 0}),
            json!({"id": "self", "from": "b", "to": "b", "value": 9}),
        ]);
    });
    desk.assert_optimum("design net.json --uncertainty box --deviation 1", 12.0);
}

#[test]
fn a_demand_without_a_route_is_named() {
    let desk = Desk::new();
    desk.changed("diamond", |net| net["demands"][0]["from"] = "t".into());
    let ran = desk.run("design net.json");
    assert!(ran.code == 1 && ran.stdout.contains(r#"demand "h1" has no route from "t" to "u""#), "{}", ran.stdout);
    let ran = desk.run("design net.json --json");
    assert!(ran.code == 1 && ran.stdout.contains(r#""status": "infeasible""#));
}

#[test]
fn measured_matrices_form_a_set() {
    let desk = Desk::new();
    desk.line_of_three(|_| {});
    desk.write("days/1.json", json!({"demands": [{"from": "a", "to": "c", "value": 2}]}));
    desk.write("days/2.txt", "DEMANDS ( x ( a b ) 1 5 UNLIMITED y ( a c ) 1 1 UNLIMITED )");
    desk.write("days/.hidden", "not traffic");
    let plan = desk.assert_optimum("design net.json --traffic days", 8.0);
    assert_eq!(plan["instance"]["demands"][1]["id"], "a_b");
    desk.write("days/3.json", json!({"demands": [{"from": "a", "to": "q", "value": 2}]}));
    assert!(
        desk.refusal("design net.json --traffic days")
            .contains(r#"3.json: demands[0]: the demand from "a" to "q": unknown node"#)
    );
}

#[test]
fn bad_input_is_refused_and_spares_the_old_plan() {
    let desk = Desk::new();
    desk.write("plan.json", "old");
    let mut errors = Vec::new();
    for rows in [
        json!([{"terms": {"h1": 1}, "max": 1}]),
        json!([{"terms": {"h1": 1}, "min": 2}, {"terms": {"h1": 1, "h2": 1, "h3": 1}, "max": 1}]),
    ] {
        desk.changed("diamond", |net| net["uncertainty"]["rows"] = rows);
        errors.push(desk.refusal("design net.json -o plan.json"));
    }
    desk.changed("trap", |_| {});
    let flags = [
        "--objective congestion",
        "--uncertainty routable",
        "--uncertainty scenarios",
        "--gamma -1",
        "--deviation nan",
        "--time-limit -3",
        "--cost length",
        "--export model.txt",
        "--uncertainty hose --traffic net.json",
    ];
    errors.extend(flags.map(|flags| desk.refusal(&format!("design net.json -o plan.json {flags}"))));
    errors.extend(
        ["net.json -o net.json", "net.json -o no/plan.json", "no.json"]
            .map(|line| desk.refusal(&format!("design {line}"))),
    );
    insta::assert_snapshot!(errors.join("\n"));
    assert_eq!(desk.read("plan.json"), "old");
}

#[test]
fn a_time_limit_leaves_a_verified_plan_and_a_bound() {
    let plan = Desk::new().json("design @backbones/germany50.json --gamma 10 --time-limit 0");
    assert_eq!((&plan["status"], &plan["verified"]), (&"feasible".into(), &true.into()));
    assert!(plan["bound"].as_f64() < Some(8774.5) && Some(8774.5) < plan["objective"].as_f64());
}

#[cfg(unix)]
#[test]
fn ctrl_c_returns_the_best_plan_so_far() {
    use std::process::{Command, Stdio};
    let desk = Desk::new();
    let line = "design @backbones/germany50.json --method cuts --json --export begun.lp";
    let child = desk.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    while !desk.0.path().join("begun.lp").exists() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let plan: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && plan["status"] == "feasible" && plan["verified"] == true);
}

#[test]
fn the_model_is_exported_in_both_formats() {
    let desk = Desk::new();
    for (file, line) in
        [("model.lp", " conserve(h3,s): share(h3,e1) + share(h3,e2) = 1"), ("model.mps", " E conserve(h3,s)")]
    {
        desk.assert_optimum(&format!("design @small/diamond.json --export {file}"), 4.0);
        assert!(desk.read(file).lines().any(|found| found == line), "{file}");
    }
}

#[test]
fn names_cannot_drive_the_terminal() {
    let desk = Desk::new();
    desk.changed("diamond", |net| {
        net["name"] = "\u{1b}[2J".into();
        net["links"][0]["id"] = "\u{1b}]0;title\u{7}".into();
    });
    let ran = desk.run("design net.json");
    assert!(ran.code == 0 && ran.stdout.contains("\\u{1b}]0;title") && !ran.stdout.contains('\u{1b}'));
}

#[test]
fn a_demand_without_traffic_in_the_set_needs_no_route() {
    let desk = Desk::new();
    desk.line_of_three(|net| {
        net["nodes"].as_array_mut().unwrap().push(json!({"id": "island"}));
        net["demands"].as_array_mut().unwrap().push(json!({"id": "idle", "from": "a", "to": "island", "value": 1}));
        net["uncertainty"] = json!({"kind": "scenarios", "matrices": [{"name": "m", "values": {"h1": 0.5}}]});
    });
    assert_eq!(desk.json("simulate net.json --metric unit")["objective"], 0.5);
    for policy in ["static", "affine", "multi-static", "multipolar", "dynamic", "segment --metric unit"] {
        desk.assert_optimum(&format!("design net.json --routing {policy}"), 1.0);
    }
}
