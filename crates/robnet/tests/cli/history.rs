//! From measured traffic to a set, a plan and a replay.

use serde_json::json;

use crate::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", "id,from,to\nab,a,b\nbc,b,c\n");
    desk.write("monday.csv", "time,a->c,b->c\n08:00,10,2\n12:00,2,10\n16:00,3,3\n");
    desk.write(
        "tuesday.csv",
        "time;from;to;value\n08:00;a;c;1,5\n12:00;a;c;10\n12:00;b;c;10\n16:00;a;c;12\n16:00;b;c;4\n",
    );
    desk
}

#[test]
fn a_fitted_plan_carries_its_history_and_a_replay_counts_the_overflows() {
    let desk = desk();
    assert_eq!(desk.json("fit links.csv --traffic monday.csv --coverage 100% -o set.json")["gamma"], 1.0);
    desk.assert_optimum("design set.json -o plan.json", 25.0);
    assert_eq!(
        desk.json("route plan.json --traffic monday.csv")["summary"],
        json!({"matrices": 3, "covered": 3, "overflowing": 0, "excess_share": 0.0, "links": []})
    );
    insta::assert_snapshot!(desk.run("route plan.json --traffic tuesday.csv").transcript());
}

#[test]
fn unplanned_traffic_is_refused_or_counted() {
    let desk = desk();
    desk.json("design links.csv --traffic monday.csv -o plan.json");
    desk.write("back.csv", "from,to,value\nb,a,4\n");
    assert!(desk.refusal("route plan.json --traffic back.csv").contains("--unplanned"));
    let ran = desk.run("route plan.json --traffic back.csv --unplanned --json");
    let replay: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!((ran.code, &replay["summary"]["links"][0]["worst_load"]), (1, &4.0.into()));
}
