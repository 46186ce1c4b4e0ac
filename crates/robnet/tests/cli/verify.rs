//! `robnet verify`.

use serde_json::{Value, json};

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
    desk.line_of_three(|_| {});
    let plan = desk.json("design net.json");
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

/// Each spoil of the plan that `line` makes must be found, in these words.
#[track_caller]
fn assert_all_found(line: &str, spoils: &[(Spoil, &str)]) {
    let desk = Desk::new();
    desk.changed("polska-4-delays", |instance| {
        for (position, link) in instance["links"].as_array_mut().unwrap().iter_mut().enumerate() {
            link["weight"] = (1 + position % 3).into();
        }
        for demand in instance["demands"].as_array_mut().unwrap() {
            demand.as_object_mut().unwrap().remove("max_delay");
        }
    });
    let plan = desk.json(&format!("{line} -o plan.json"));
    assert_eq!(desk.run("verify plan.json").code, 0);
    for (spoil, fault) in spoils {
        let mut spoiled = plan.clone();
        spoil(&mut spoiled);
        desk.write("plan.json", spoiled);
        let ran = desk.run("verify plan.json");
        assert!(ran.code == 1 && ran.stdout.contains(fault), "{fault}: {}{}", ran.stdout, ran.stderr);
    }
}

fn push(list: &mut Value, item: Value) {
    list.as_array_mut().unwrap().push(item);
}

#[test]
fn invented_states_and_delays_fail() {
    let invented: Spoil = |plan| push(&mut plan["states"], json!({"name": "flood", "down": [], "utilization": 0.1}));
    let all_worst: Spoil = |plan| {
        for state in plan["states"].as_array_mut().unwrap() {
            state.as_object_mut().unwrap().remove("worst_for");
        }
    };
    let spoils: [(Spoil, &str); 9] = [
        (invented, "states, but it has"),
        (all_worst, "which state is the worst"),
        (
            |plan| _ = plan["states"].as_array_mut().unwrap()[1].as_object_mut().unwrap().remove("fullest"),
            "the fullest link",
        ),
        (|plan| plan["states"][1]["late"] = json!([plan["delays"][0]["demand"]]), "too slow"),
        (|plan| plan["states"][1]["cut_off_volume"] = 7.into(), "the volume that is cut off"),
        (|plan| plan["states"][1]["down"] = json!([]), "what is down"),
        (|plan| plan["delays"][0]["intact"] = 0.001.into(), "the delays of demand"),
        (|plan| plan["delays"][0]["worst"] = 0.001.into(), "the delays of demand"),
        (|plan| plan["curve"] = json!([[1, 0.1]]), "`curve`"),
    ];
    assert_all_found("simulate net.json --failures links", &spoils);
}

#[test]
fn an_invented_today_or_curve_fails() {
    let today: (Spoil, &str) = (|plan| plan["today"]["congestion"] = 99.into(), "today's weights");
    assert_all_found("weights net.json", &[today, (|plan| plan["today"]["ties"] = 99.into(), "tie today")]);
    let spoils: [(Spoil, &str); 4] = [
        today,
        (|plan| plan["curve"][0][1] = 99.into(), "curve does not"),
        (|plan| push(&mut plan["curve"], json!([99, 1e-9])), "curve does not end"),
        (|plan| push(&mut plan["curve"], json!([0, 99])), "curve does not fall"),
    ];
    assert_all_found("weights net.json --ecmp --max-changes 2", &spoils);
}

#[test]
fn years_that_do_not_follow_each_other_fail() {
    let spoils: [(Spoil, &str); 4] = [
        (|plan| plan["total"] = 1.into(), "not the sum of its years"),
        (|plan| plan["earlier"][0]["growth"] = 1.9.into(), "traffic is not its own"),
        (|plan| plan["earlier"][0]["objective"] = 1.into(), "year 1: the plan states the objective"),
        (|plan| plan["earlier"][0]["instance"]["links"][0]["delay"] = 0.into(), "year 1"),
    ];
    assert_all_found("design net.json --growth 2,3 --routing igp", &spoils);
}

#[test]
fn a_cap_on_the_steered_demands_is_saved_and_checked() {
    let spoils: [(Spoil, &str); 1] = [(|plan| plan["routing"]["max_steered"] = 0.into(), "only 0 may be")];
    assert_all_found("design net.json --objective congestion --max-steered 1", &spoils);
}
