//! Networks as operators have them: areas, LANs, bundles, overloaded routers, exits and tunnels.

use robnet::Instance;
use robnet_design::Objective;
use robnet_testkit::{cases, operators};
use serde_json::{Value, json};

use crate::Desk;

/// Links are `FROM-TO:WEIGHT`, with a capacity of 100, and are called `FROMTO`. `more` has further members by id.
fn network(links: &str, demands: Value, more: Value) -> Value {
    let with_more = |mut item: Value| {
        for (name, member) in more[item["id"].as_str().unwrap()].as_object().into_iter().flatten() {
            item[name] = member.clone();
        }
        item
    };
    let parts: Vec<Vec<&str>> = links.split(' ').map(|link| link.split(['-', ':']).collect()).collect();
    let nodes = std::collections::BTreeSet::from_iter(parts.iter().flat_map(|parts| &parts[..2]));
    let link = |parts: &Vec<&str>| {
        let weight: u32 = parts[2].parse().unwrap();
        json!({"id": parts[..2].concat(), "from": parts[0], "to": parts[1], "capacity": 100, "weight": weight})
    };
    json!({
        "format": "robnet-instance/1",
        "nodes": Vec::from_iter(nodes.into_iter().map(|id| with_more(json!({"id": id})))),
        "links": Vec::from_iter(parts.iter().map(link).map(with_more)),
        "demands": demands,
    })
}

fn demand(from: &str, to: &str, value: u32) -> Value {
    json!({"id": format!("{from}{to}"), "from": from, "to": to, "value": value})
}

/// Each arc's greatest load, as `FROM>TO=LOAD`.
#[track_caller]
fn loads(instance: &Value, flags: &str) -> String {
    let desk = Desk::new();
    desk.write("net.json", instance);
    let plan = desk.json(&format!("simulate net.json {flags}"));
    assert_eq!(plan["verified"], true);
    let text = |arc: &Value| {
        let load = (arc["capacity"].as_f64().unwrap() * 1e6).round() / 1e6;
        (load > 0.0).then(|| format!("{}>{}={load}", arc["from"].as_str().unwrap(), arc["to"].as_str().unwrap()))
    };
    Vec::from_iter(plan["capacities"].as_array().unwrap().iter().filter_map(text)).join(" ")
}

#[test]
fn each_neighbour_across_a_lan_is_a_next_hop() {
    let more = json!({"L": {"lan": true}});
    let instance = network("s-L:1 a-L:7 b-L:7 s-c:1 a-t:1 b-t:1 c-t:1", json!([demand("s", "t", 90)]), more);
    assert_eq!(loads(&instance, ""), "s>L=60 L>a=30 L>b=30 s>c=30 a>t=30 b>t=30 c>t=30");
    assert_eq!(loads(&instance, "--max-paths 2"), "s>L=90 L>a=45 L>b=45 a>t=45 b>t=45");
    let desk = Desk::new();
    desk.write("net.json", &instance);
    for job in ["simulate", "design --routing igp", "weights --ecmp --max-changes 0"] {
        assert!(
            desk.run(&format!("{job} net.json --max-paths 2")).stderr.contains("max_paths binds at router \"s\""),
            "{job}"
        );
        assert!(!desk.run(&format!("{job} net.json --max-paths 3")).stderr.contains("binds"), "{job}");
    }
}

#[test]
fn a_route_within_an_area_beats_a_shorter_one_through_another() {
    let more = json!({"ax": {"area": 1}, "xb": {"area": 1}});
    let instance = network("a-b:50 a-x:1 x-b:1", json!([demand("a", "b", 10), demand("b", "x", 7)]), more);
    assert_eq!(loads(&instance, ""), "a>b=10 b>x=7");
}

#[test]
fn a_border_router_that_is_alone_on_a_lan_of_the_backbone_still_joins_its_areas() {
    let more = json!({"L": {"lan": true}, "b": {"area": 1}, "sb": {"area": 1}, "bt": {"area": 2}});
    let instance = network("s-b:1 b-t:1 b-L:1 c-L:1", json!([demand("s", "t", 10)]), more);
    assert_eq!(loads(&instance, "--drain c"), "s>b=10 b>t=10");
    let desk = Desk::new();
    desk.write("net.json", &instance);
    for (link, is_cut_off) in [("cL", false), ("bL", true)] {
        let plan = desk.json(&format!("simulate net.json --fail {link}"));
        assert_eq!((&plan["verified"], plan["states"][1]["cut_off"] == json!(["st"])), (&true.into(), is_cut_off));
    }
}

#[test]
fn level_1_leaves_by_the_nearest_attached_router() {
    let more = json!({"sa": {"level": "1"}, "sb": {"level": "1"}});
    let instance = network("s-a:1 s-b:5 a-t:50 b-t:1", json!([demand("s", "t", 10), demand("t", "s", 7)]), more);
    assert_eq!(loads(&instance, ""), "s>a=10 b>s=7 a>t=10 t>b=7");
    assert_eq!(loads(&instance, "--drain at"), "s>b=10 b>s=7 b>t=10 t>b=7");
}

#[test]
fn an_overloaded_router_carries_no_transit_even_as_a_last_resort() {
    let demands = json!([demand("s", "t", 10), demand("o", "t", 3)]);
    let instance = network("s-o:1 o-t:1 s-t:9", demands, json!({"o": {"overloaded": true}}));
    assert_eq!(loads(&instance, ""), "o>t=3 s>t=10");
    let desk = Desk::new();
    desk.write("net.json", &instance);
    for job in ["simulate", "design --uncertainty nominal"] {
        let plan = desk.json(&format!("{job} net.json --fail st"));
        assert_eq!(plan["states"][1]["cut_off"], json!(["st"]), "{job}");
    }
}

#[test]
fn traffic_moves_to_another_exit() {
    let more = json!({"a": {"groups": ["exit"]}, "b": {"groups": ["exit"]}, "c": {"groups": ["exit"]}});
    let with = |demand: Value| network("s-a:1 s-b:1 s-c:2", json!([demand]), more.clone());
    assert_eq!(loads(&with(demand("s", "exit", 10)), ""), "s>a=5 s>b=5");
    assert_eq!(loads(&with(demand("exit", "s", 10)), "--failures nodes"), "a>s=10 b>s=10");
    let mut backed = demand("c", "s", 10);
    backed["backup_from"] = "exit".into();
    assert_eq!(loads(&with(backed), "--failures nodes"), "a>s=5 b>s=5 c>s=10");
}

#[test]
fn a_demand_takes_its_first_whole_tunnel() {
    let mut tunnelled = demand("s", "t", 10);
    tunnelled["tunnels"] = json!([["sa", "at"], ["sb", "bt"]]);
    let instance = network("s-t:1 s-a:1 a-t:1 s-b:1 b-t:1", json!([tunnelled]), json!({}));
    assert_eq!(loads(&instance, ""), "s>a=10 a>t=10");
    assert_eq!(loads(&instance, "--drain a"), "s>b=10 b>t=10");
    assert_eq!(loads(&instance, "--drain a --drain b"), "s>t=10");
}

#[test]
fn a_bundle_loses_its_largest_member() {
    let modules = json!([{"capacity": 100, "cost": 10}, {"capacity": 400, "cost": 12}]);
    let more = json!({"st": {"capacity": 400, "members": 4, "modules": modules}});
    let desk = Desk::new();
    desk.write("net.json", network("s-t:1", json!([demand("s", "t", 450)]), more));
    let plan = desk.json("simulate net.json --failures members");
    assert_eq!((&plan["objective"], &plan["states"][1]["name"]), (&json!(1.5), &json!("a member of st")));
    // One module of 400 would be the member that is lost, and leave only today's 400.
    let buy = "design net.json --uncertainty nominal --modules --failures members";
    desk.assert_optimum(&format!("{buy} --routing igp --apply new.json"), 20.0);
    assert_eq!(desk.json("simulate new.json --failures members")["objective"], 0.9);
    assert_eq!(desk.json(buy)["objective"], 20.0);
}

#[test]
fn what_cannot_be_is_refused_by_name() {
    let desk = Desk::new();
    let refusal = |demand: Value, more: Value, line: &str| {
        desk.write("net.json", network("s-a:1 a-t:1", json!([demand]), more));
        desk.refusal(&format!("{line} net.json"))
    };
    let (plain, exit) = (demand("s", "t", 1), json!({"t": {"groups": ["exit"]}}));
    let mut stray = plain.clone();
    stray["tunnels"] = json!([["sa"]]);
    let messages = [
        refusal(plain.clone(), json!({"sa": {"members": 2, "min_links": 3}}), "simulate"),
        refusal(plain.clone(), json!({"sa": {"area": 1}, "at": {"level": "1"}}), "simulate"),
        refusal(plain.clone(), json!({"t": {"groups": ["a"]}}), "simulate"),
        refusal(plain.clone(), json!({"t": {"lan": true}}), "simulate"),
        refusal(demand("s", "exit", 1), json!({}), "simulate"),
        refusal(demand("exit", "exit", 1), exit.clone(), "simulate"),
        refusal(stray, json!({}), "simulate"),
        refusal(demand("s", "exit", 1), exit.clone(), "design --routing affine"),
        refusal(demand("s", "exit", 1), exit.clone(), "design --recovery protect"),
        refusal(demand("s", "exit", 1), exit, "simulate --uncertainty routable"),
        refusal(plain.clone(), json!({"a": {"lan": true}}), "design --routing segment"),
        refusal(plain.clone(), json!({"t": {"overloaded": true}}), "weights --method milp"),
        refusal(plain, json!({}), "design --routing dynamic --failures members"),
    ];
    insta::assert_snapshot!(messages.join("\n"));
}

/// Each plan is saved, verified, carried out and simulated.
#[test]
fn plans_for_such_networks_keep_their_promises() {
    let jobs = ["--routing igp --modules", "--routing igp --expand", "--modules --gap 0.3 --time-limit 1", "--expand"];
    for seed in 0..cases(24).into() {
        let problem = operators::problem(seed, 6, Objective::Cost);
        let desk = Desk::new();
        desk.write("net.json", Instance::new("net", problem.network().clone(), problem.demands().clone()).to_json());
        let job = jobs[(seed / 3 % 4) as usize];
        let failures = if seed % 2 == 0 { "members,nodes" } else { "links" };
        let what = format!("seed {seed}, {job}, {failures}");
        let plan = desk
            .json(&format!("design net.json --gamma 2 --failures {failures} --max-utilization 0.8 {job} -o plan.json"));
        assert_eq!(plan["verified"], true, "{what}");
        assert!(
            job.contains("--modules")
                || (plan["status"] == "optimal" && plan["bound_verified"] == true)
                || plan["objective"] == 0.0,
            "{what}"
        );
        assert_eq!(desk.run("verify plan.json").code, 0, "{what}");
        let full = desk.json("simulate plan.json")["objective"].as_f64().unwrap();
        assert!(full <= 0.8 * (1.0 + 1e-5), "{what}: {full}");
    }
}

#[test]
fn a_leaf_in_max_metric_keeps_its_weight() {
    let more = json!({"la": {"weight": 65535, "reverse_weight": 1}});
    let instance = network("s-a:1 a-t:1 s-t:9 l-a:1", json!([demand("s", "t", 90), demand("l", "t", 9)]), more);
    let desk = Desk::new();
    desk.write("net.json", &instance);
    desk.json("weights net.json --ecmp --apply new.json");
    assert!(desk.read("new.json").contains("65535"));
}
