//! `robnet verify`.

use serde_json::Value;

use crate::Desk;

type Spoil = fn(&mut Value);

#[test]
fn a_saved_plan_verifies_and_shows_what_fills_a_link() {
    let desk = Desk::new();
    let printed = desk.json("design @small/diamond.json --objective congestion -o plan.json");
    assert_eq!(printed, serde_json::from_str::<Value>(&desk.read("plan.json")).unwrap());
    let findings = desk.json("verify plan.json --link e1");
    assert_eq!(findings["loads"][0]["traffic"], serde_json::json!({"h1": 1.0, "h2": 0.0, "h3": 1.0}));
    insta::assert_snapshot!(desk.run("verify plan.json --link e1").transcript());
}

#[test]
fn spoiled_plans_fail() {
    let desk = Desk::new();
    let plan = desk.json("design @small/too-slow.json");
    let spoils: [(Spoil, &str); 6] = [
        (|plan| plan["capacities"][0]["capacity"] = 1.4.into(), "can be loaded to 1.5"),
        (|plan| plan["objective"] = 2.into(), "states the objective 2"),
        (|plan| plan["bound"] = 2.into(), "says optimal"),
        (|plan| plan["routing"]["demands"][0]["paths"][0]["share"] = 0.9.into(), "sum to 0.9"),
        (|plan| plan["routing"]["demands"][0]["paths"][0]["links"] = ["e1"].into(), "does not end"),
        (|plan| plan["instance"]["demands"][0]["deviation"] = 1.into(), "can be loaded to 2"),
    ];
    for (spoil, fault) in spoils {
        let mut spoiled = plan.clone();
        spoil(&mut spoiled);
        desk.write("plan.json", spoiled);
        let ran = desk.run("verify plan.json");
        assert!(ran.code == 1 && ran.stdout.contains(fault), "{fault}: {}", ran.stdout);
    }
}

#[test]
fn what_is_no_plan_is_refused() {
    let desk = Desk::new();
    desk.write("plan.json", r#"{"format": "robnet-plan/2", "news": 1}"#);
    assert!(
        desk.refusal("verify plan.json").contains(r#""robnet-plan/2" is a version that this robnet does not know"#)
    );
    assert!(desk.refusal("verify @small/diamond.json").contains(r#"but must be "robnet-plan/1""#));
}
