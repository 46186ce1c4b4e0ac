//! What a nightly job sees.

use serde_json::{Value, json};

use super::{desk, desk_with, square};

/// A leaf hangs on c, and the calls must be quick.
fn troubled(instance: &mut Value) {
    instance["nodes"].as_array_mut().unwrap().push(json!({"id": "e"}));
    let leaf = json!({"id": "c<e>", "from": "c", "to": "e", "capacity": 100, "weight": 1, "delay": 1});
    instance["links"].as_array_mut().unwrap().push(leaf);
    instance["demands"]
        .as_array_mut()
        .unwrap()
        .push(json!({"id": "\"far\"", "from": "b", "to": "e", "value": 15, "class": "data"}));
    instance["demands"][0]["max_delay"] = 3.into();
}

#[test]
fn each_breach_has_a_line_and_a_test_case() {
    let desk = desk_with(troubled);
    let ran = desk.run("check net.json --limits policy.csv --junit check.xml --report page.html");
    insta::assert_snapshot!(format!("{}\n\n{}", ran.transcript(), desk.read("check.xml")));
    assert!(desk.read("page.html").contains("BROKEN: 5 breaches."));
}

#[test]
fn a_limit_is_kept_up_to_its_last_digit() {
    let codes = ["0.8", "0.7999"]
        .map(|share| desk().run(&format!("check net.json --failures links --max-utilization {share}")).code);
    assert_eq!(codes, [0, 1]);
}

#[test]
fn a_failed_node_takes_its_own_demands_with_it_but_no_others() {
    assert_eq!(desk().run("check net.json --failures nodes").code, 0);
    assert_eq!(desk().run("check net.json --drain a").code, 0);
    let desk = desk_with(troubled);
    let ran = desk.run("check net.json --failures nodes");
    assert!(ran.code == 1 && ran.stdout.contains("the failure of node c cuts off 1 demand"), "{}", ran.stdout);
    assert!(desk.run("check net.json --drain c<e>").stdout.contains("the drain cuts off 1 demand"));
}

#[test]
fn a_baseline_accepts_what_it_has_until_that_gets_worse_in_kind() {
    let desk = desk();
    let line = "check net.json --limits policy.csv";
    assert_eq!(desk.run(&format!("{line} -o known.json")).code, 1);
    let answer = |flags: &str| {
        let ran = desk.run(&format!("{line} --baseline known.json --junit check.xml {flags}"));
        (ran.code, ran.stdout.lines().find_map(|line| line.strip_prefix("answer")).unwrap().trim().to_owned())
    };
    assert_eq!(
        answer("--growth 1.1"),
        (0, "Nothing new is broken; the baseline accepts 1 breach, and has 0 that are gone.".into())
    );
    assert!(desk.read("check.xml").contains("failures=\"0\" errors=\"0\" skipped=\"1\""));
    assert_eq!(
        answer("--growth 0.5"),
        (0, "Every limit holds; the baseline accepts 0 breaches, and has 1 that are gone.".into())
    );
    assert!(answer("--growth 1.2").1.starts_with("BROKEN: 3 new breaches; the baseline accepts 1 breach"));
    assert!(answer("--growth 1.3").1.starts_with("BROKEN: 4 new breaches; the baseline accepts 0 breaches"));
    assert_eq!(answer("--years 3 --growth-rate 0.1").0, 1);
}

#[test]
fn a_bad_baseline_is_refused() {
    let desk = desk();
    desk.write("plan.json", square());
    desk.write("short.json", json!({"format": "robnet-check/1", "breaches": [{"kind": "delay"}]}));
    let errors = ["policy.csv", "plan.json", "short.json", "absent.json"]
        .map(|file| desk.refusal(&format!("check net.json --baseline {file}")));
    insta::assert_snapshot!(errors.join("\n"));
    assert!(desk.refusal("check net.json --baseline short.json -o short.json").contains("it is an input too"));
}

#[test]
fn a_network_that_cannot_be_simulated_does_not_pass() {
    let desk = desk_with(|instance| {
        instance["nodes"].as_array_mut().unwrap().push(json!({"id": "e"}));
        instance["demands"][0]["to"] = "e".into();
    });
    let ran = desk.run("check net.json --junit check.xml --report page.html");
    assert!(
        ran.code == 1 && ran.stdout.contains("has no route") && desk.read("check.xml").contains("<error "),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_plan_is_held_to_its_own_headroom() {
    let desk = desk();
    desk.json("design net.json --routing igp --expand --failures links --max-utilization 0.5 -o plan.json");
    assert_eq!(desk.json("check plan.json")["limits"], json!(["all at 50% after the plan's failures"]));
    assert_eq!(desk.run("check plan.json --growth 1.01").code, 1);
}
