//! Multi-static, multipolar and dynamic routing, restrictions, and `robnet compare`.

use serde_json::{Value, json};

use crate::Desk;

const DIAMOND: &str = "design @small/diamond.json --objective congestion";

fn matrix(h1: f64, h2: f64, h3: f64) -> Value {
    let entry = |to: &str, value: f64| json!({"from": "s", "to": to, "value": value});
    json!({"demands": [entry("u", h1), entry("v", h2), entry("t", h3)]})
}

#[test]
fn every_policy_survives_its_file_and_routes_a_matrix() {
    let desk = Desk::new();
    desk.write("traffic.json", matrix(0.25, 0.75, 1.0));
    for routing in ["multi-static", "multipolar", "dynamic"] {
        desk.assert_optimum(&format!("{DIAMOND} --routing {routing} -o plan.json"), 1.0);
        assert_eq!(desk.json("verify plan.json")["verified"], true);
        assert_eq!(desk.json("route plan.json --traffic traffic.json")["matrices"][0]["fits"], true, "{routing}");

        let mut plan: Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
        plan["capacities"][0]["capacity"] = 0.9.into();
        desk.write("plan.json", plan);
        assert_eq!(desk.run("verify plan.json").code, 1, "{routing}");
    }
}

#[test]
fn given_poles_must_hold_the_set() {
    let desk = Desk::new();
    desk.write("poles/u.json", matrix(1.0, 0.0, 1.0));
    let line = format!("{DIAMOND} --routing multipolar --poles poles");
    insta::assert_snapshot!(desk.refusal(&line));
    desk.write("poles/v.json", matrix(0.0, 1.0, 1.0));
    desk.assert_optimum(&line, 1.0);
}

#[test]
fn a_single_path_costs_more_than_a_split() {
    let desk = Desk::new();
    desk.assert_optimum(DIAMOND, 1.5);
    desk.assert_optimum(&format!("{DIAMOND} --single-path"), 2.0);
}

#[test]
fn a_node_capacity_binds_every_policy() {
    let desk = Desk::new();
    desk.changed("diamond", |net| net["nodes"][0]["capacity"] = 0.5.into());
    for routing in ["static", "affine", "dynamic"] {
        desk.assert_optimum(&format!("design net.json --objective congestion --routing {routing}"), 4.0);
    }
}

#[test]
fn a_restriction_that_leaves_no_route_names_the_demand() {
    let desk = Desk::new();
    desk.changed("diamond", |net| net["demands"][2]["max_hops"] = 1.into());
    for routing in ["static", "affine", "multi-static", "multipolar", "dynamic"] {
        let ran = desk.run(&format!("design net.json --routing {routing} --json"));
        let plan: Value = serde_json::from_str(&ran.stdout).unwrap();
        assert_eq!((ran.code, &plan["status"]), (1, &"infeasible".into()), "{routing}");
        assert!(plan["reasons"][0].as_str().unwrap().contains("h3"), "{routing}");
    }
}

#[test]
fn compare_orders_the_policies_at_each_gamma() {
    let comparison = Desk::new().json("compare @small/abilene-6.json --deviation 1 --gamma 1..2");
    let rows = comparison["rows"].as_array().unwrap();
    assert!(rows.len() == 9 && rows.iter().all(|row| row["verified"] == true));
    let cost = |policy: &str, gamma: f64| {
        let row = rows.iter().find(|row| row["policy"] == policy && row["gamma"] == gamma).unwrap();
        row["objective"].as_f64().unwrap()
    };
    for gamma in [1.0, 2.0] {
        for between in ["affine", "multi-static"].map(|policy| cost(policy, gamma)) {
            assert!(cost("dynamic", gamma) <= between + 1e-4 && between <= cost("static", gamma) + 1e-4);
        }
    }
    assert!(cost("dynamic", 1.0) < cost("dynamic", 2.0) && cost("dynamic", 1.0) < cost("static", 1.0));
}
