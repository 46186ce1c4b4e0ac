//! `robnet disjoint` and `robnet migrate`.

use serde_json::{Value, json};

use crate::Desk;

/// Links as (from, to, cost), with ids that say nothing about which link they continue.
fn snapshot(desk: &Desk, file: &str, links: &[(&str, &str, f64)]) {
    let nodes: std::collections::BTreeSet<_> = links.iter().flat_map(|link| [link.0, link.1]).collect();
    let link = |(number, link): (usize, &(&str, &str, f64))| json!({"id": format!("{number}"), "from": link.0, "to": link.1, "cost": link.2});
    let (nodes, links): (Vec<_>, Vec<_>) =
        (nodes.iter().map(|id| json!({"id": id})).collect(), links.iter().enumerate().map(link).collect());
    desk.write(file, json!({"format": "robnet-instance/1", "nodes": nodes, "links": links}));
}

#[test]
fn plans_survive_their_files_and_false_ones_do_not() {
    let desk = Desk::new();
    for (line, optimum) in [
        ("disjoint @small/fractional-5.json -k 2 --max-hops 5", 149.0),
        ("disjoint @small/complete-10.json -k 2 --max-hops 2", 284.0),
        ("migrate @small/idle-cycle.json", 138.0),
    ] {
        let mut plan = desk.assert_optimum(&format!("{line} -o plan.json"), optimum);
        assert_eq!(desk.json("verify plan.json")["verified"], true);
        (plan["objective"], plan["bound"]) = ((optimum - 1.0).into(), (optimum - 1.0).into());
        desk.write("plan.json", plan);
        assert_eq!(desk.run("verify plan.json").code, 1);
    }
}

#[test]
fn snapshots_are_matched_by_their_nodes() {
    let desk = Desk::new();
    snapshot(&desk, "1.json", &[("s", "a", 2.0), ("a", "t", 2.0)]);
    snapshot(&desk, "2.json", &[("s", "t", 3.0), ("t", "a", 2.0), ("s", "a", 2.0)]);
    snapshot(&desk, "3.json", &[("a", "t", 9.0), ("s", "a", 2.0), ("s", "b", 1.0), ("b", "t", 1.0)]);
    let line = "migrate 1.json 2.json 3.json --from s --to t --install 2 --uninstall 1";
    insta::assert_snapshot!(desk.run(line).transcript());
    desk.assert_optimum(&format!("{line} --installed s,a,t -o plan.json"), 16.0);
    assert_eq!(desk.json("verify plan.json")["objective"], 16.0);
}

#[test]
fn infeasibility_and_bad_input_are_explained() {
    let desk = Desk::new();
    snapshot(&desk, "1.json", &[("start", "end", 1.0)]);
    snapshot(&desk, "2.json", &[("start", "a", 1.0)]);
    snapshot(&desk, "negative.json", &[("start", "end", -1.0)]);
    let infeasible = [
        "disjoint @small/fractional-4.json -k 3",
        "disjoint @small/fractional-5.json -k 2 --max-hops 2",
        "migrate 1.json 2.json --from start --to end",
    ];
    let reasons = infeasible.map(|line| {
        let ran = desk.run(&format!("{line} --json"));
        let plan: Value = serde_json::from_str(&ran.stdout).unwrap();
        assert_eq!((ran.code, &plan["status"]), (1, &"infeasible".into()));
        plan["reasons"][0].as_str().unwrap().to_owned()
    });
    let refused = [
        "disjoint @small/trap.json -k 0",
        "disjoint @small/trap.json -k 1 --max-hops 0",
        "disjoint 1.json -k 1",
        "disjoint 1.json -k 1 --from end --to end",
        "disjoint 1.json -k 1 --from strat --to end",
        "disjoint negative.json -k 1 --from start --to end",
        "migrate @small/complete-10.json",
        "migrate 1.json --from end --to end",
        "migrate 1.json 2.json --from start --to end --installed start,a",
        "migrate 1.json @small/idle-cycle.json",
    ];
    insta::assert_snapshot!([reasons.join("\n"), refused.map(|line| desk.refusal(line)).join("\n")].join("\n"));
}

#[test]
fn a_penalty_link_hides_no_other_cost_and_a_bound_says_where_it_is_from() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to,cost\ns,t,3\ns,a,1\na,t,1\ns,b,1e15\nb,t,1\n");
    for command in
        ["disjoint -k 1", "disjoint -k 1 --method milp", "migrate --method cuts", "migrate --method relaxation"]
    {
        let plan = desk.assert_optimum(&format!("{command} links.csv --from s --to t"), 2.0);
        assert!(plan["bound_method"].is_string() && plan["bound_verified"] == false, "{command}");
    }
}
