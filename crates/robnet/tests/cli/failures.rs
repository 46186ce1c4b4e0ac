//! `simulate`, and designs with `--failures`.

use serde_json::{Value, json};

use crate::Desk;

/// A ring a, b, c, d with a tail e at d. Two of its links share a duct.
fn ring() -> Desk {
    let desk = Desk::new();
    let links = "id,from,to,capacity,metric,delay,duct\nab,a,b,10,1,1,north\nbc,b,c,10,1,1,\ncd,c,d,5,1,3,\nda,d,a,5,1,3,north\nde,d,e,10,1,1,\n";
    desk.write("links.csv", links);
    desk.write("demands.csv", "id,from,to,value\nx,a,b,4\ny,d,e,1\n");
    desk
}

const RING: &str = "links.csv --demands demands.csv --uncertainty nominal";

#[test]
fn a_simulation_ranks_failures_and_names_what_they_cut_off() {
    let desk = ring();
    assert_eq!(desk.json(&format!("simulate {RING}"))["objective"], 0.4);
    assert_eq!(desk.json(&format!("simulate {RING} --fail ab"))["objective"], 0.8);
    insta::assert_snapshot!(desk.run(&format!("simulate {RING} --failures links,risks")).transcript());
    for list in ["name,down\nstorm,bc,cd\n", "Down,Name\nbc+cd,storm\n"] {
        desk.write("own.csv", list);
        let plan = desk.json(&format!("simulate {RING} --failures own.csv"));
        assert_eq!((&plan["states"][1]["name"], &plan["states"][1]["down"]), (&json!("storm"), &json!(["bc", "cd"])));
    }
}

#[test]
fn each_recovery_has_its_price_and_its_plan_verifies() {
    let desk = ring();
    for (flags, cost) in [("", 17.0), ("--routing dynamic", 17.0), ("--routing igp", 17.0), ("--routing segment", 17.0)]
    {
        let plan = desk.assert_optimum(&format!("design {RING} --failures links {flags} -o plan.json"), cost);
        assert_eq!((&plan["bound_verified"], &desk.json("verify plan.json")["verified"]), (&true.into(), &true.into()));
    }
    desk.write("demands.csv", "from,to,value\na,b,4\n");
    desk.assert_optimum(&format!("design {RING} --failures links --recovery protect -o plan.json"), 16.0);
    assert_eq!(desk.json("verify plan.json")["bound_verified"], true);
}

#[test]
fn a_saved_plan_meets_other_failures_and_replays_a_matrix_in_one() {
    let desk = ring();
    desk.json(&format!("design {RING} --failures links -o plan.json"));
    let replay = desk.json("route plan.json --traffic demands.csv --fail ab");
    assert_eq!(replay["matrices"][0]["demands"][0]["paths"][0]["links"], json!(["da", "cd", "bc"]));
    let simulated = desk.json("simulate plan.json --failures risks");
    assert_eq!(simulated["states"][1]["cut_off"], json!(["x"]));
}

#[test]
fn spoiled_plans_fail_verify() {
    let desk = ring();
    let plan = desk.json(&format!("design {RING} --failures links"));
    let spoilers: [fn(&mut Value); 5] = [
        |plan| plan["routing"]["detours"] = json!([]),
        |plan| plan["bound"] = 17.5.into(),
        |plan| plan["certificate"]["cases"] = json!([]),
        |plan| plan["states"][5]["cut_off"] = json!([]),
        |plan| plan["states"][1]["utilization"] = 0.5.into(),
    ];
    for (number, spoil) in spoilers.into_iter().enumerate() {
        let mut spoiled = plan.clone();
        spoil(&mut spoiled);
        assert_ne!(spoiled, plan, "{number}");
        desk.write("plan.json", spoiled);
        assert_eq!(desk.run("verify plan.json").code, 1, "{number}");
    }
}

#[test]
fn the_comparison_has_the_price_of_surviving_and_the_routers_rows() {
    let desk = ring();
    let ran = desk.run("compare links.csv --demands demands.csv --gamma 1 --failures links");
    assert_eq!(ran.code, 0, "{}", ran.stderr);
    assert!(["surviv", "igp", "segment"].iter().all(|row| ran.stdout.contains(row)), "{}", ran.stdout);
}

#[test]
fn bad_failures_are_named() {
    let desk = ring();
    desk.write("own.csv", "ab,nowhere\n");
    let links: String = (0..3_000).map(|link| format!("n{link},n{},1\n", (link + 1) % 3_000)).collect();
    desk.write("large.csv", format!("from,to,capacity\n{links}"));
    desk.write("one.csv", "from,to,value\nn0,n9,1\n");
    let refusals = [
        format!("simulate {RING} --fail nowhere"),
        format!("simulate {RING} --failures own.csv"),
        format!("simulate {RING} --failures cables"),
        format!("design {RING} --failures links --recovery protect"),
        format!("design {RING} --failures links --routing affine"),
        "design @small/diamond.json --failures risks".into(),
        "simulate @small/diamond.json".into(),
    ];
    insta::assert_snapshot!(refusals.map(|line| desk.refusal(&line)).join("\n"));
    assert!(desk.refusal("design large.csv --demands one.csv --failures pairs --time-limit 1").contains("4501501"));
}

#[test]
fn states_whose_routable_loads_would_pass_the_time_limit_are_refused() {
    let line = "simulate @backbones/germany50.json --metric unit --uncertainty routable --failures links";
    let refusal = Desk::new().refusal(&format!("{line} --threads 1 --time-limit 5"));
    assert!(refusal.contains("89 failure states") && refusal.contains("routable set"), "{refusal}");
}

#[test]
fn a_risk_that_is_spelled_in_two_ways_is_refused() {
    let desk = ring();
    desk.write("links.csv", desk.read("links.csv").replacen("north", "North.", 1));
    assert!(
        desk.refusal(&format!("simulate {RING} --failures risks"))
            .contains("\"north\", and link \"ab\" has \"North.\"")
    );
}
