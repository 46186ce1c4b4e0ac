//! Every field of an instance and every flag changes the answer of every command, or is named in a message.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::Desk;

/// Each command and policy. `net.json` follows.
const JOBS: [&str; 18] = [
    "design",
    "design --objective congestion",
    "design --expand",
    "design --modules",
    "design --modules --routing igp",
    "design --single-path",
    "design --recovery protect",
    "design --routing affine",
    "design --routing multi-static",
    "design --routing multipolar",
    "design --routing dynamic",
    "design --routing segment",
    "simulate",
    "weights",
    "weights --ecmp",
    "disjoint -k 2",
    "migrate",
    "schedule --works works.csv",
];

/// Three ways from s to t. The one by a is the cheapest, the shortest, the widest and the slowest.
fn base() -> Value {
    let link = |from: &str, to: &str, capacity: u32, price: u32, delay: u32| {
        json!({
            "id": format!("{from}{to}"), "from": from, "to": to, "capacity": capacity, "cost": price, "weight": price,
            "delay": delay, "modules": [{"capacity": 10, "cost": price}],
        })
    };
    json!({
        "format": "robnet-instance/1",
        "nodes": [{"id": "s"}, {"id": "a"}, {"id": "b"}, {"id": "t"}],
        "links": [
            link("s", "a", 20, 2, 9), link("a", "t", 30, 2, 9), link("s", "b", 10, 3, 2), link("b", "t", 10, 3, 2),
            link("s", "t", 5, 9, 1),
        ],
        "demands": [{"id": "h", "from": "s", "to": "t", "value": 60}],
    })
}

/// Each field, where it stands, and a value at which it matters.
fn fields() -> Vec<(&'static str, &'static str, Value)> {
    vec![
        ("capacity", "/nodes/1", json!(1)),
        ("cost", "/nodes/1", json!(50)),
        ("capacity", "/links/0", json!(1)),
        ("cost", "/links/0", json!(50)),
        ("modules", "/links/0", json!([{"capacity": 100, "cost": 1}])),
        ("setup_cost", "/links/0", json!(50)),
        ("delay", "/links/0", json!(50)),
        ("risks", "/links/0", json!(["duct"])),
        ("weight", "/links/0", json!(50)),
        ("reverse_weight", "/links/5", json!(1)),
        ("since", "/links/0", json!(2)),
        ("until", "/links/0", json!(1)),
        ("cost_from", "/links/0", json!({"2": 50})),
        ("install", "/links/0", json!(50)),
        ("uninstall", "/links/0", json!(50)),
        ("overloaded", "/nodes/1", json!(true)),
        ("max_paths", "/nodes/0", json!(1)),
        ("area", "/links/0", json!(1)),
        ("level", "/links/0", json!("1")),
        ("members", "/links/0", json!(2)),
        ("load", "/links/0", json!(7)),
        ("reverse_load", "/links/0", json!(7)),
        ("sends", "/nodes/0", json!(7)),
        ("receives", "/nodes/3", json!(7)),
        ("tunnels", "/demands/0", json!([["st"]])),
        ("value", "/demands/0", json!(90)),
        ("deviation", "/demands/0", json!(200)),
        ("max_delay", "/demands/0", json!(5)),
        ("max_hops", "/demands/0", json!(1)),
        ("paths", "/demands/0", json!([["st"]])),
        ("links", "/demands/0", json!(["st"])),
        ("uncertainty", "", json!({"kind": "scenarios", "matrices": [{"name": "m", "values": {"h": 200}}]})),
        ("periods", "", json!(3)),
        ("limits", "", json!([{"max_utilization": 0.1}])),
        ("class", "/demands/0", json!("voice")),
        ("growth", "/demands/0", json!(0.5)),
        ("availability", "/links/0", json!(0.5)),
        ("availability", "/nodes/1", json!(0.5)),
    ]
}

/// They name, describe or shape the network, and so no job can pass over them; or they stand in for another field;
/// or they matter only beside others, as `operators.rs` tests them.
const OTHER_FIELDS: &str = "$schema format name description source units nodes links demands id from to mode lon lat x y \
                            length stand_in from_interface to_interface cable tags \
                            lan groups level_1_weights min_links largest_member backup_from backup_to";

/// What a command answers, and what it says besides.
fn outcome(instance: &Value, line: &str) -> (Value, String) {
    let desk = Desk::new();
    desk.write("net.json", instance);
    desk.write("matrix.csv", "from,to,value\na,b,170\na,t,3\ns,t,5\n");
    desk.write("changes.csv", "change,name,factor\nfail,sa,\nscale,,2\n");
    desk.write("limits.csv", "failures,max utilization\nnone,10%\n");
    desk.write("works.csv", "night,link\nMon,\nTue,st\n");
    desk.write("prices.csv", "capacity,price\n100,1\n");
    let (job, flags) = line.split_once(' ').unwrap_or((line, ""));
    let ran = desk.run(&format!("{job} net.json {flags} --json --threads 1"));
    assert!(ran.code <= 2, "{line}: {}", ran.stderr);
    let plan: Value = serde_json::from_str(&ran.stdout).unwrap_or_default();
    // Equal optima may differ in their last digits.
    let objective = plan["objective"].as_f64().map(|objective| format!("{objective:.4e}"));
    let members = ["status", "today", "delays", "total"].map(|member| plan[member].clone());
    let late: Vec<&Value> = plan["states"].as_array().into_iter().flatten().map(|state| &state["late"]).collect();
    let demands = plan["instance"]["demands"].as_array().map(Vec::len);
    let unchanged = &plan["calendar"]["slots"][0]["unchanged"];
    (json!([ran.code, objective, members, late, demands, unchanged]), ran.stderr)
}

/// Its name, an instance and a command before and after the change, and the word that names the change.
type Case<'a> = (String, [(Value, String); 2], &'a str);

/// The cases in which the answer stays, so that nothing is refused either, and no message has the word.
fn silent(cases: Vec<Case>) -> Vec<String> {
    let is_silent = |(_, [before, after], word): &Case| {
        let [(before, _), (after, said)] = [before, after].map(|(instance, line)| outcome(instance, line));
        before == after && !said.contains(word)
    };
    cases.into_par_iter().filter(is_silent).map(|case| case.0).collect()
}

#[test]
fn each_field_changes_the_answer_or_is_named() {
    let mut cases = Vec::new();
    for (name, place, value) in fields() {
        let mut before = base();
        match name {
            "reverse_weight" => {
                let link =
                    json!({"id": "ts", "from": "t", "to": "s", "capacity": 1, "cost": 1, "weight": 99, "delay": 1});
                before["links"].as_array_mut().unwrap().push(link);
            }
            "max_paths" => {
                before["links"][4]["weight"] = 4.into();
            }
            "until" => before["periods"] = 2.into(),
            "uninstall" => before["links"][1]["until"] = 1.into(),
            _ => {}
        }
        if name == "uninstall" {
            before["periods"] = 2.into();
        }
        let mut after = before.clone();
        after.pointer_mut(place).unwrap()[name] = value;
        let word = if name == "max_hops" { "hop" } else { name.trim_start_matches("reverse_") };
        for job in JOBS {
            let runs = [before.clone(), after.clone()].map(|instance| (instance, job.to_string()));
            cases.push((format!("{place}/{name} in {job}"), runs, word));
        }
    }
    assert_eq!(silent(cases), [""; 0]);
}

#[test]
fn no_field_is_missing_from_that_test() {
    let schema: Value = serde_json::from_str(&robnet::Instance::schema()).unwrap();
    let records = ["NodeRecord", "LinkRecord", "DemandRecord"].map(|name| &schema["$defs"][name]);
    let all = records.into_iter().chain([&schema]).flat_map(|record| record["properties"].as_object().unwrap().keys());
    let known: BTreeSet<&str> =
        fields().into_iter().map(|field| field.0).chain(OTHER_FIELDS.split_whitespace()).collect();
    assert_eq!(all.filter(|name| !known.contains(name.as_str())).collect::<Vec<_>>(), [""; 0]);
}

/// Each flag with a value at which it matters.
const FLAGS: [&str; 43] = [
    "--objective congestion",
    "--uncertainty routable",
    "--deviation 3",
    "--gamma 0.5",
    "--traffic matrix.csv",
    "--tolerance 0.1",
    "--peaks",
    "--spread 2",
    "--measured matrix.csv",
    "--cost unit",
    "--failures nodes",
    "--fail a",
    "--drain a",
    "--expand",
    "--modules",
    "--catalogue prices.csv",
    "--setup-costs",
    "--max-utilization 0.5",
    "--growth 2",
    "--recovery reroute",
    "--metric unit",
    "--waypoints 0",
    "--max-steered 0",
    "--ecmp",
    "--max-delay 5",
    "--stretch 1",
    "--keep h",
    "--max-changes 0",
    "--no-subpath",
    "--no-precedence",
    "--reroute 0.5",
    "--max-table 1",
    "--max-hops 1",
    "--install 50",
    "--installed st",
    "--demands matrix.csv",
    "--changes changes.csv",
    "--limits limits.csv",
    "--years 2",
    "--suggest 1",
    "--max-spend 100",
    "--growth-rate 0.5",
    "--discount 0.5",
];

/// They say how to read, to search or to deliver, and not what the question is; or their own tests show their effect.
const OTHER_FLAGS: &str = "help json output report export bill apply config dialect only-changes first-colour first-color \
    decimal sheet column ignore-column default-capacity max-paths gravity links restrict time-limit solver threads seed gap method memory-limit \
    routing single-path formulation aggregate largest strategy partition max-routings poles max-poles symmetric from to \
    works budget today target allow-cut-off scenario table srpaths node-disjoint uninstall inventory join process counters reduce";

fn flags_of(job: &str) -> Vec<String> {
    let help = Desk::new().run(&format!("{} --help", job.split(' ').next().unwrap())).stdout;
    let flag = |line: &str| {
        let mut words = line.split_whitespace().skip_while(|word| word.len() == 3 && word.ends_with(','));
        Some(words.next()?.strip_prefix("--")?.to_string())
    };
    help.lines().filter(|line| line.starts_with("  ")).filter_map(flag).collect()
}

#[test]
fn each_flag_changes_the_answer_or_is_named() {
    let mut instance = base();
    instance["links"][0]["weight"] = 7.into();
    instance["links"][4]["weight"] = 7.into();
    instance["demands"].as_array_mut().unwrap().push(json!({"id": "back", "from": "t", "to": "s", "value": 40}));
    let mut cases = Vec::new();
    for job in JOBS {
        let mut instance = instance.clone();
        if job == "migrate" {
            instance["demands"].as_array_mut().unwrap().pop();
            instance["links"][4]["uninstall"] = 1.into();
        }
        for name in flags_of(job).iter().filter(|name| !OTHER_FLAGS.split_whitespace().any(|other| other == *name)) {
            let flag = FLAGS.iter().find(|flag| flag[2..].split(' ').next() == Some(name)).expect(name);
            // A design keeps today's weights unless it is told otherwise.
            let flag = if job.starts_with("design") && name == "max-changes" { &"--max-changes 1" } else { flag };
            let word = flag.split(' ').next().unwrap();
            let is_implied = job.contains(word) || (word == "--expand" && job.contains("--modules"));
            if !is_implied {
                let runs = [job.into(), format!("{job} {flag}")].map(|line| (instance.clone(), line));
                cases.push((format!("{job} {flag}"), runs, word));
            }
        }
    }
    assert!(cases.len() > 250, "{}", cases.len());
    assert_eq!(silent(cases), [""; 0]);
}
