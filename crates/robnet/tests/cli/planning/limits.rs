//! Where limits come from, what a plan says of them, and what is refused.

use serde_json::json;

use super::{POLICY, assert_near, desk, desk_with, faults};

const BUY: &str = "design net.json --routing igp --modules";

#[test]
fn each_line_of_a_bill_names_its_row() {
    let desk = desk();
    let ran = desk.run(&format!("{BUY} --limits policy.csv --bill bill.csv"));
    insta::assert_snapshot!(ran.transcript());
    assert!(
        desk.read("bill.csv").contains("ac,a,c,100,1 × 100,100,10,80,0.4,all at 50% normally,"),
        "{}",
        desk.read("bill.csv")
    );
}

#[test]
fn a_network_has_its_own_until_a_flag_replaces_them() {
    let desk =
        desk_with(|instance| instance["limits"] = json!([{"max_utilization": 0.25, "links": {"tier": ["core"]}}]));
    desk.assert_optimum(BUY, 26.0);
    desk.assert_optimum(&format!("{BUY} --limits policy.csv"), 10.0);
    desk.assert_optimum(&format!("{BUY} --limits none"), 0.0);
    assert!(desk.run(BUY).stderr.contains("no limit counts all traffic on 4 links"));
    assert!(desk.run("simulate net.json").stderr.contains("limits (no link is held to them"));
    assert_eq!(desk.run("convert net.json -o net.xlsx").code, 0);
    desk.assert_optimum("design net.xlsx --uncertainty nominal --routing igp --modules", 26.0);
}

#[test]
fn failures_with_a_utilisation_are_one_more_row() {
    let desk = desk();
    let plan = desk.assert_optimum(&format!("{BUY} --limits policy.csv --fail ac --max-utilization 0.75"), 16.0);
    assert_eq!(plan["limits"][3]["name"], "all at 75% after ac");
}

#[test]
fn weights_lower_the_greatest_ratio_to_a_limit() {
    let desk = desk();
    desk.write("rows.csv", "failures,max utilization,tier\nnone,10%,core\nnone,80%,edge\n");
    let plan = desk.json("weights net.json --ecmp --limits rows.csv --time-limit 2 --report page.html");
    assert_near(&plan["today"]["congestion"], 8.0);
    assert_near(&plan["objective"], 0.5);
}

#[test]
fn a_plan_that_breaks_or_misstates_a_limit_fails_its_check() {
    let desk = desk();
    desk.json(&format!("{BUY} --limits policy.csv -o plan.json"));
    assert!(faults(&desk, |plan| plan["limits"][0]["max_utilization"] = 0.3.into()).contains("\"ac\""));
    assert!(faults(&desk, |plan| plan["limits"][2]["max_utilization"] = 0.1.into()).contains("can be loaded"));
    assert!(faults(&desk, |plan| plan["instance"]["demands"][1]["class"] = "voice".into()).contains("fault"));
    assert!(faults(&desk, |plan| plan["states"][1]["limit"] = 1.into()).contains("misstates the limit"));
    assert!(faults(&desk, |plan| plan["normal_loads"][0] = 7.into()).contains("normal load of link \"ac\""));
    faults(&desk, |plan| {
        plan["modules"] = json!([]);
        plan["objective"] = 0.into();
        plan["bound"] = 0.into();
    });
}

#[test]
fn bad_limits_are_refused_by_their_cell() {
    let desk = desk();
    let tables = [
        POLICY.replace("voice", "vioce"),
        POLICY.replace("90%", "90"),
        POLICY.replace("90%", "120%"),
        POLICY.replace("90%", "0"),
        POLICY.replace("90%", ""),
        POLICY.replace("pairs", "ducts"),
        POLICY.replace("pairs", "risks"),
        "all,none,50%\nall,links,90%\n".into(),
        "failures,max utilization,Tier\nnone,50%,kore\n".into(),
        "failures,max utilization,Teir\nnone,50%,core\n".into(),
    ];
    let mut errors = Vec::new();
    for table in tables {
        desk.write("rows.csv", table);
        errors.push(desk.refusal("check net.json --limits rows.csv"));
    }
    for flags in ["--routing affine", "--routing dynamic", "--single-path", "--recovery protect"] {
        errors.push(desk.refusal(&format!("design net.json --limits policy.csv {flags}")));
    }
    errors.push(desk.refusal("weights net.json --limits policy.csv --method milp"));
    insta::assert_snapshot!(errors.join("\n"));
}
