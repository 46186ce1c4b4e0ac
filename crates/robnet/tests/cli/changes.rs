//! `--changes` gives what an edited copy of the file gives.

use serde_json::{Value, json};

use crate::Desk;

const LINKS: &str = "id,from,to,capacity,metric,cost,risks\nsa,s,a,10G,1,1,duct\nat,a,t,10G,1,1,\nsb,s,b,10G,2,2,duct\n\
                     bt,b,t,10G,2,2,\nst,s,t,10G,9,9,\n";
const DEMANDS: &str = "id,from,to,value\nh,s,t,8G\nk,b,a,1G\n";
const NETWORK: &str = "links.csv --demands demands.csv";

fn desk(changes: &str) -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", LINKS);
    desk.write("demands.csv", DEMANDS);
    desk.write("changes.csv", changes);
    desk
}

#[track_caller]
fn assert_same_objective(ours: &Value, theirs: &Value) {
    let [ours, theirs] = [ours, theirs].map(|plan| plan["objective"].as_f64().unwrap());
    assert!((ours - theirs).abs() <= 1e-6 * theirs, "{ours} against {theirs}");
}

#[test]
fn each_command_answers_for_the_edited_network() {
    let desk = desk(
        "change,name,from,to,capacity,weight,value,factor,cost\nweight,sa,,,,3,,,\ncapacity,bt,,,4000M,,,,\n\
         add link,ab,a,b,2x10G,1,,,1\nscale,,,,,,,1.5,\nadd demand,n,a,t,,,2,,\nscale,,b,,,,,2,\n",
    );
    let links = LINKS.replace("sa,s,a,10G,1", "sa,s,a,10G,3").replace("bt,b,t,10G", "bt,b,t,4G");
    desk.write("edited.csv", links + "ab,a,b,2x10G,1,1,\n");
    desk.write("more.csv", "id,from,to,value\nh,s,t,12G\nk,b,a,3G\nn,a,t,2G\n");
    for job in [
        "simulate --failures links,members",
        "simulate --gamma 2 --deviation 0.25",
        "simulate --uncertainty hose",
        "design --expand --routing igp --failures links --uncertainty nominal",
        "weights",
        "weights --ecmp",
        "disjoint -k 2",
    ] {
        let changed = desk.json(&format!("{job} {NETWORK} --changes changes.csv"));
        assert_same_objective(&changed, &desk.json(&format!("{job} edited.csv --demands more.csv")));
    }
    assert_eq!(desk.json(&format!("info {NETWORK} --changes changes.csv"))["total_demand"], 17.0);
}

#[test]
fn what_fails_or_is_drained_is_out_of_every_state_or_of_the_network() {
    let desk = desk("change,name\nfail,link:at\n");
    for job in ["simulate --failures links", "weights", "design --failures links --uncertainty nominal"] {
        let changed = desk.json(&format!("{job} {NETWORK} --changes changes.csv"));
        assert_same_objective(&changed, &desk.json(&format!("{job} {NETWORK} --drain at")));
    }
    desk.write("without.csv", LINKS.replace("at,a,t,10G,1,1,\n", ""));
    for job in ["disjoint -k 2 --from s --to t", "migrate --from s --to t"] {
        let changed = desk.json(&format!("{job} links.csv --changes changes.csv"));
        assert_same_objective(&changed, &desk.json(&format!("{job} without.csv")));
    }
    let compared = desk.run(&format!("compare {NETWORK} --changes changes.csv --gamma 1"));
    assert!(compared.code == 0 && compared.stdout.contains("survivable"), "{}", compared.stderr);
    assert!(desk.run("convert links.csv --changes changes.csv").stderr.contains("stay in service: link:at"));
}

#[test]
fn a_changed_weight_goes_before_a_metric_and_may_be_for_one_direction() {
    let desk = desk("Change;Name;From;Weight;Why\nweight;st;s;2,5;a test\n");
    let ran = desk.run(&format!("simulate {NETWORK} --metric unit --changes changes.csv -o plan.json"));
    assert!(ran.stderr.contains("the column \"Why\" of the changes is left unused"), "{}", ran.stderr);
    let plan: Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
    let link = &plan["instance"]["links"][4];
    assert_eq!([&link["weight"], &link["reverse_weight"]].map(Value::as_f64), [Some(2.5), Some(1.0)]);
    assert_eq!(desk.json("verify plan.json")["verified"], true);
}

#[test]
fn measured_matrices_are_scaled_and_take_a_new_demand() {
    let desk = desk("change,from,to,value,factor\nscale,,,,2\nadd demand,s,a,1,\n");
    desk.write("polls.csv", "time,s->t\n08:00,3G\n09:00,4G\n");
    let plan = desk.json("simulate links.csv --traffic polls.csv --changes changes.csv");
    assert_same_objective(&plan, &json!({"objective": 0.9}));
    assert_eq!(plan["instance"]["demands"][0]["value"], 7.0);
}

#[test]
fn counters_stay_those_of_the_network_before_the_changes() {
    let desk =
        desk("change,name,from,to,capacity,weight,factor\nadd link,,a,c,10,1,\ncapacity,ab,,,2,,\nscale,,,,,,1.5\n");
    desk.write("net.csv", "id,from,to,capacity,metric,load,reverse_load\nab,a,b,10,1,4,0\nbc,b,c,10,1,4,0\n");
    let plan = desk.json("simulate net.csv --tolerance 0 --changes changes.csv");
    // All that was counted may have gone from a to c, which now takes the new link, or from a to b.
    let load = |link: &str| plan["capacities"].as_array().unwrap().iter().find(|entry| entry["link"] == link).cloned();
    for link in ["a-c", "ab"] {
        assert!((load(link).unwrap()["capacity"].as_f64().unwrap() - 6.0).abs() < 1e-6, "{plan}");
    }
    desk.write("changes.csv", "change,name,weight\nweight,ab,2\n");
    assert!(desk.run("convert net.csv --changes changes.csv").stderr.contains("measured before the changes"));
    desk.write("changes.csv", "change,from,to,value\nadd demand,a,b,1\n");
    assert!(desk.refusal("simulate net.csv --changes changes.csv").contains("robnet estimate"));
}

#[test]
fn a_bad_change_is_refused_with_its_line() {
    let refusals = [
        "change,name\ncut,sa",
        "change,name\nfail,sx",
        "change,name,weight\nweight,sa,0",
        "change,name,weight\nweight,sa,",
        "change,name,from,weight\nweight,sa,t,3",
        "change,name,capacity,weight\ncapacity,sa,5,3",
        "change,name,capacity\ncapacity,sa,-5",
        "change,name,capacity\ncapacity,sa,5 parsecs",
        "change,factor\nscale,20%",
        "change,from,factor\nscale,t,2",
        "change,name,from,to,capacity\nadd link,sa,s,t,1",
        "change,from,to\nadd link,a,b",
        "change,from,to,value\nadd demand,a,a,1",
        "name,weight\nsa,3",
    ]
    .map(|table| desk(table).refusal(&format!("simulate {NETWORK} --changes changes.csv")));
    insta::assert_snapshot!(refusals.join("\n"));
    let overwriting = format!("simulate {NETWORK} --changes changes.csv -o changes.csv");
    assert!(desk("change,name\n").refusal(&overwriting).contains("an input too"));
}
