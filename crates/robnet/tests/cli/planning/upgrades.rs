//! Weights and candidates that lower the bill, a sum to spend, and the table of all options.

use serde_json::{Value, json};

use super::{assert_near, desk, desk_with, faults};
use crate::Desk;

const BUY: &str = "design net.json --routing igp --modules --max-utilization 0.5";
const GERMANY: &str = "@examples/germany.xlsx --gamma 10 --failures links --max-utilization 0.8 --growth 1.5";

/// The traffic goes round by b, unless a direct link is built.
fn with_candidate(instance: &mut Value) {
    instance["links"][0]["capacity"] = 0.into();
    instance["links"][0]["setup_cost"] = 1.into();
    instance["links"][0]["modules"] = json!([{"capacity": 200, "cost": 4}]);
}

#[test]
fn a_changed_weight_is_shown_applied_and_configured() {
    let desk = desk();
    let ran = desk.run(&format!("{BUY} --max-changes 2 --apply new.json --config change --report page.html"));
    insta::assert_snapshot!(ran.transcript());
    assert_near(&desk.json("simulate new.json")["objective"], 0.4);
    assert!(desk.read("change/a.conf").contains("cost 2") && desk.read("page.html").contains("<h2>Changes</h2>"));
}

#[test]
fn a_weight_that_would_break_a_delay_limit_stays() {
    let desk = desk_with(|instance| instance["demands"][0]["max_delay"] = 1.into());
    desk.assert_optimum(&format!("{BUY} --max-changes 2"), 10.0);
    let mending = desk_with(|instance| {
        instance["links"][0]["delay"] = 9.into();
        instance["demands"][0]["max_delay"] = 2.into();
    });
    assert_eq!(mending.run(BUY).code, 1);
    mending.assert_optimum(&format!("{BUY} --max-changes 1"), 20.0);
}

#[test]
fn the_planes_of_a_span_stay_alike() {
    let desk = desk_with(|instance| {
        instance["links"][0]["weight"] = 3.into();
        instance["links"][2]["weight"] = 2.into();
        instance["links"][3]["weight"] = 2.into();
        instance["links"][4]["weight"] = 2.into();
        instance["links"][0]["capacity"] = 20.into();
        instance["links"][2]["capacity"] = 20.into();
    });
    let plan = desk.json(&format!("{BUY} --max-changes 3"));
    let weight = |link: &str| {
        plan["upgrade"]["weights"].as_array().unwrap().iter().find(|own| own["link"] == link).map(|own| &own["weight"])
    };
    assert_eq!(weight("bc"), weight("ad"));
    assert!(plan["objective"].as_f64() < plan["upgrade"]["today"].as_f64());
}

#[test]
fn a_candidate_is_built_where_it_pays_and_is_down_otherwise() {
    let desk = desk_with(with_candidate);
    let plan = desk.assert_optimum(&format!("{BUY} --setup-costs"), 5.0);
    assert_eq!(plan["upgrade"]["savings"], json!([{"links": ["ac"], "built": true, "saves": 15.0}]));
    let roomy = desk.assert_optimum(
        "design net.json --routing igp --setup-costs -o plan.json --apply new.json --report page.html",
        0.0,
    );
    assert_eq!(roomy["upgrade"]["unbuilt"], json!(["ac"]));
    assert!(!desk.read("page.html").contains("is drained"));
    for file in ["plan.json", "new.json"] {
        assert_near(&desk.json(&format!("simulate {file}"))["objective"], 0.8);
    }
    let years = desk.json("design net.json --routing igp --setup-costs --growth 1,2 -o plan.json");
    assert_eq!((&years["total"], desk.run("verify plan.json").code), (&json!(5.0), 0));
}

#[test]
fn a_candidate_without_a_weight_takes_one_like_the_others() {
    let desk = desk_with(|instance| {
        with_candidate(instance);
        instance["links"][0].as_object_mut().unwrap().remove("weight");
        instance["links"][0]["delay"] = 0.3.into();
        for link in &mut instance["links"].as_array_mut().unwrap()[1..] {
            link["weight"] = (10 * link["weight"].as_u64().unwrap()).into();
        }
    });
    let links = &desk.json(&format!("{BUY} --setup-costs --metric delay"))["instance"]["links"];
    assert_eq!([&links[0]["weight"], &links[3]["weight"]], [3, 20]);
    assert!(desk.refusal(&format!("{BUY} --setup-costs")).contains("the candidate \"ac\" has no weight"));
}

#[test]
fn a_plan_that_breaks_a_rule_of_upgrades_fails_its_check() {
    let desk = desk();
    desk.json(&format!("{BUY} --max-changes 1 -o plan.json"));
    assert!(faults(&desk, |plan| plan["upgrade"]["max_changes"] = 0.into()).contains("only those of 0 may"));
    assert!(faults(&desk, |plan| plan["upgrade"]["weights"] = json!([])).contains("can be loaded"));
    assert!(faults(&desk, |plan| plan["upgrade"]["unbuilt"] = json!(["ad"])).contains("no candidate"));

    let desk = desk_with(|instance| instance["links"][3]["capacity"] = 0.into());
    desk.json(&format!("{BUY} --setup-costs -o plan.json"));
    assert!(faults(&desk, |plan| plan["upgrade"]["unbuilt"] = json!([])).contains("without a module"));

    // Only the candidate keeps a and c together once two links are down.
    desk.json("design net.json --routing igp --modules --failures pairs --drain ad -o plan.json");
    let needless = faults(&desk, |plan| {
        plan["failures"].as_object_mut().unwrap().remove("drained");
        plan["supply"]["setup_costs"] = true.into();
        plan["upgrade"] = json!({"max_changes": 0, "unbuilt": ["ad"]});
    });
    assert!(needless.contains("would have served it"), "{needless}");

    let desk = super::desk();
    desk.json("design net.json --objective congestion --max-spend 13 -o plan.json");
    assert!(faults(&desk, |plan| plan["supply"]["max_spend"] = 12.into()).contains("only 12 may be spent"));
    assert!(faults(&desk, |plan| plan["modules"] = json!([])).contains("objective"));
}

#[test]
fn a_sum_has_its_curve_and_may_go_with_weights() {
    let desk = desk();
    let line = "design net.json --objective congestion --max-spend 13";
    insta::assert_snapshot!(desk.run(&format!("{line} --report page.html")).transcript());
    assert!(desk.read("page.html").contains("The worst utilisation that each sum buys"));
    desk.assert_optimum(&format!("{line} --max-changes 1 -o plan.json"), 40.0 / 110.0);
    assert_near(&desk.json("simulate plan.json")["objective"], 40.0 / 110.0);
}

#[test]
fn suggested_spans_lower_the_bill_and_follow_the_price_list() {
    let desk = Desk::new();
    let plan = desk.json(&format!("design {GERMANY} --suggest 3 -o plan.json --apply new.xlsx"));
    assert!(plan["objective"].as_f64() < plan["upgrade"]["today"].as_f64() && plan["status"] == "optimal");
    let new = &plan["instance"]["links"][28];
    assert_near(&new["modules"][1]["cost"], 9000.0 + 15.0 * new["length"].as_f64().unwrap());
    let full = desk.json("simulate new.xlsx --gamma 10 --failures links")["objective"].as_f64().unwrap();
    assert!(full <= 0.8 && desk.run("verify plan.json").code == 0, "{full}");
}

#[test]
fn each_option_is_no_dearer_than_the_one_before_however_short_the_time() {
    for limit in ["0", "2"] {
        let desk = Desk::new();
        let found = desk.json(&format!(
            "upgrade {GERMANY} --suggest 2 --max-steered 3 --time-limit {limit} --plans options --report page.html"
        ));
        let bills =
            Vec::from_iter(found["options"].as_array().unwrap().iter().map(|row| row["bill"].as_f64().unwrap()));
        assert!(bills.len() == 5 && bills.is_sorted_by(|a, b| a >= b), "{bills:?}");
        for (name, bill) in ["today", "weights", "links", "steered", "free"].into_iter().zip(bills) {
            assert_near(&desk.json(&format!("verify options/{name}.json"))["objective"], bill);
            assert_eq!(desk.run(&format!("check options/{name}.json")).code, 0, "{name}");
        }
    }
}

#[test]
fn free_routes_and_waypoints_are_never_dearer_than_the_routers_own() {
    let desk = Desk::new();
    let bill = |flags: &str| {
        desk.json(&format!("design {GERMANY} --modules --time-limit 0 {flags}"))["objective"].as_f64().unwrap()
    };
    assert!(bill("").max(bill("--max-steered 2")) <= bill("--routing igp"));
}

#[test]
fn a_few_demands_are_steered_in_modules() {
    let desk = desk();
    let line = "design net.json --modules --max-utilization 0.5";
    desk.assert_optimum(&format!("{line} --max-steered 1"), 0.0);
    assert_near(&desk.json(&format!("{line} --max-steered 0"))["objective"], 10.0);
    assert_near(&desk.json(&format!("{line} --max-steered 0 --max-changes 1 -o plan.json"))["objective"], 0.0);
    assert_eq!(desk.run("verify plan.json").code, 0);
}

#[test]
fn counters_and_bundles_are_served_too() {
    let desk = Desk::new();
    let measured = "@examples/links.csv --counters @examples/counters.csv --failures links";
    for network in [measured, "@examples/metro.json --uncertainty nominal --failures members --growth 2"] {
        let line = format!("design {network} --catalogue @examples/prices.csv --max-utilization 0.7 --routing igp");
        let plan = desk.json(&format!("{line} --max-changes 3 --time-limit 2 -o plan.json"));
        assert_near(&plan["upgrade"]["today"], desk.json(&line)["objective"].as_f64().unwrap());
        assert!(
            plan["objective"].as_f64() <= plan["upgrade"]["today"].as_f64() && desk.run("verify plan.json").code == 0
        );
    }
}

#[test]
fn bad_upgrades_are_refused() {
    let flags = [
        "--max-spend 20",
        "--objective congestion --max-spend 2",
        "--objective congestion --max-spend 20 --max-utilization 0.5",
        "--objective congestion --max-spend 20 --routing static",
        "--modules --max-changes 1 --routing static",
        "--max-changes 1 --years 2 --growth-rate 0.1",
        "--suggest 3",
        "--suggest 0",
    ];
    let mut errors = Vec::from(flags.map(|flags| desk().refusal(&format!("design net.json {flags}"))));
    let unweighted = desk_with(|instance| _ = instance["links"][1].as_object_mut().unwrap().remove("weight"));
    errors.push(unweighted.refusal(&format!("{BUY} --max-changes 1")));
    let unoffered = desk_with(|instance| {
        with_candidate(instance);
        instance["links"][0]["modules"] = json!([]);
    });
    errors.push(unoffered.refusal(&format!("{BUY} --setup-costs")));
    insta::assert_snapshot!(errors.join("\n"));
}
