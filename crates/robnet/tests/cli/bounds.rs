//! Designs that are hard for floating point, and the proofs of their bounds.

use serde_json::{Value, json};

use crate::Desk;

#[test]
fn wide_spreads_and_unlimited_numbers_give_the_true_optimum() {
    for (line, optimum) in [
        ("affine-false-optimal.json --routing affine", 12.4825137),
        ("affine-cuts-slow.json --formulation node-arc --method cuts", 48.888),
        ("fixed-total.json --routing affine --formulation path", 30.0),
        ("multipolar-bits.json --routing multipolar", 3.3e7),
        ("path-bits.json --formulation path", 2.427615e11),
        ("penalty-cost.json", 9.0276593),
        ("self-demand-hops.json --objective congestion", 0.1),
        ("static-routable-gap.json --objective congestion", 1.1395349),
        ("terabits-links.csv --demands @spreads/terabits-demands.csv", 2.80885e13),
        ("unlimited-hose.json", 11.5),
        ("unlimited-link.json --objective congestion --routing dynamic", 4.682097),
        ("unlimited-routable.json --uncertainty routable --objective congestion", 4.0 / 3.0),
        ("unlimited-row.json", 8.5),
    ] {
        let plan = Desk::new().assert_optimum(&format!("design @spreads/{line}"), optimum);
        assert!((plan["objective"].as_f64().unwrap() / optimum - 1.0).abs() <= 1.5e-6, "{line}");
        assert_eq!(plan["bound_verified"], true, "{line}");
    }
}

#[test]
fn no_policy_gets_below_what_any_routing_needs() {
    for (line, floor) in
        [("multipolar-invalid.json --routing multipolar", 0.768), ("affine-optimal-low.json --routing affine", 0.72)]
    {
        let plan = Desk::new().json(&format!("design @spreads/{line} --objective congestion"));
        assert!(plan["objective"].as_f64().unwrap() >= floor * (1.0 - 1e-6), "{line}");
    }
}

#[test]
fn a_fat_core_hides_no_fault_of_a_thin_link() {
    for (line, fault) in [
        ("verify @spreads/multipolar-invalid.plan.json", "fault"),
        ("verify @spreads/affine-dropped-demand.json", r#"what enters node "c""#),
        ("verify @spreads/thin-link-tampered.json", "can be loaded to 90000"),
        ("route @spreads/thin-link.plan.json --traffic @spreads/thin-link.csv", "bc"),
    ] {
        let ran = Desk::new().run(line);
        assert!(ran.code == 1 && ran.stdout.contains(fault), "{line}: {}", ran.stdout);
    }
}

fn raise(value: &mut Value) {
    *value = json!(value.as_f64().unwrap() * 1.1);
}

#[test]
fn a_claim_that_the_certificate_does_not_support_fails() {
    let desk = Desk::new();
    for policy in ["static", "affine", "multi-static", "multipolar", "dynamic"] {
        for objective in ["cost", "congestion"] {
            let mut plan = desk.json(&format!("design @small/diamond.json --routing {policy} --objective {objective}"));
            assert_eq!((&plan["status"], &plan["bound_verified"]), (&json!("optimal"), &json!(true)), "{policy}");
            let verify = |plan: &Value| {
                desk.write("plan.json", plan);
                desk.run("verify plan.json")
            };
            assert!(verify(&plan).stdout.contains("proven again"), "{policy}");

            let bound = plan["bound"].clone();
            plan["capacities"].as_array_mut().unwrap().iter_mut().for_each(|arc| raise(&mut arc["capacity"]));
            raise(&mut plan["objective"]);
            raise(&mut plan["bound"]);
            let ran = verify(&plan);
            assert!(ran.code == 1 && ran.stdout.contains("its certificate proves only"), "{policy}: {}", ran.stdout);

            let mut honest = plan.clone();
            (honest["bound"], honest["status"]) = (bound, json!("feasible"));
            assert_eq!(verify(&honest).code, 0, "{policy}");

            plan.as_object_mut().unwrap().remove("certificate");
            let ran = verify(&plan);
            assert!(ran.code == 0 && ran.stdout.contains("not checked"), "{policy}: {}", ran.stdout);
        }
    }
}

#[test]
fn a_certificate_for_static_routing_proves_nothing_about_another_policy() {
    let desk = Desk::new();
    let fixed = desk.json("design @small/diamond.json --objective congestion");
    let mut plan = desk.json("design @small/diamond.json --objective congestion --routing dynamic");
    plan["certificate"] = fixed["certificate"].clone();
    desk.write("plan.json", plan);
    let ran = desk.run("verify plan.json");
    assert!(ran.code == 1 && ran.stdout.contains("nothing about dynamic routing"), "{}", ran.stdout);
}

#[test]
fn the_bound_of_a_search_tree_is_said_to_be_unchecked() {
    let desk = Desk::new();
    let plan =
        desk.json("design @small/ring-6.json --uncertainty routable --objective congestion --single-path -o plan.json");
    assert_eq!((&plan["status"], &plan["bound_verified"]), (&json!("optimal"), &json!(false)));
    assert!(plan.get("certificate").is_none());
    assert!(desk.run("verify plan.json").stdout.contains("branch-and-bound"));
}

#[test]
fn a_model_that_cannot_fit_is_refused_or_left_out() {
    let desk = Desk::new();
    let line = "design @backbones/polska.json --uncertainty hose --objective congestion --memory-limit 0.0001";
    assert!(desk.refusal(&format!("{line} --method dual")).contains("the node-arc model needs about"));
    let plan = desk.json(line);
    assert_eq!((&plan["status"], &plan["verified"]), (&json!("feasible"), &json!(true)));
    assert!(plan["assumptions"].to_string().contains("the master needs about"), "{}", plan["assumptions"]);
}

#[test]
fn one_failing_policy_leaves_the_other_rows() {
    let line =
        "compare @small/abilene-6.json --uncertainty routable --objective congestion --partition arbitrary --json";
    let ran = Desk::new().run(line);
    let comparison: Value = serde_json::from_str(&ran.stdout).unwrap();
    for row in comparison["rows"].as_array().unwrap() {
        assert_eq!(row["status"] == "failed", row["policy"] == "multi-static", "{row}");
        assert_eq!(row["verified"] == true, row["policy"] != "multi-static", "{row}");
    }
    assert!(ran.code == 1 && ran.stderr.contains("multi-static: it failed: the arbitrary partition"), "{}", ran.stderr);
}
