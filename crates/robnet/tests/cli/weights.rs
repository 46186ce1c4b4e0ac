//! `robnet weights`.

use serde_json::{Value, json};

use crate::Desk;

const GRAPH: &str = "NODES 3\nlabel x y\na 0 0\nb 0 0\nc 0 0\n\nEDGES 3\nlabel src dest weight bw delay\nab 0 1 1 10 1\nbc 1 2 1 10 1\nac 0 2 1 2 1\n";
const DEMANDS: &str = "DEMANDS 2\nlabel src dest bw\nfar 0 2 4\nnear 0 1 3\n";
const TRIANGLE: &str = "weights net.graph --demands net.demands";

fn triangle() -> Desk {
    let desk = Desk::new();
    desk.write("net.graph", GRAPH);
    desk.write("net.demands", DEMANDS);
    desk
}

fn reason(desk: &Desk, line: &str) -> String {
    let ran = desk.run(&format!("{line} --json"));
    let plan: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!((ran.code, &plan["status"]), (1, &"infeasible".into()));
    plan["reasons"][0].as_str().unwrap().into()
}

#[test]
fn every_method_survives_its_file() {
    let desk = Desk::new();
    for method in ["auto", "exact", "milp", "treewidth"] {
        desk.assert_optimum(
            &format!("weights @small/polska-4-delays.json --method {method} -o plan.json"),
            30.0 / 31.0,
        );
        assert_eq!(desk.json("verify plan.json")["verified"], true);
    }
    let mut plan: Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
    plan["weights"].as_array_mut().unwrap().iter_mut().for_each(|entry| entry["weight"] = 1.into());
    desk.write("plan.json", plan);
    assert_eq!(desk.run("verify plan.json").code, 1);
}

#[test]
fn one_change_is_shown_beside_today() {
    let desk = triangle();
    let plan = desk.assert_optimum(&format!("{TRIANGLE} --max-changes 1"), 0.7);
    assert_eq!(plan["today"], json!({"congestion": 2.0, "ties": 0}));
    assert_eq!(plan["weights"].as_array().unwrap().iter().filter(|entry| entry["weight"] != 1).count(), 1);
    for rule in ["--keep far", "--stretch 1.5", "--max-delay 1", "--max-changes 0"] {
        desk.assert_optimum(&format!("{TRIANGLE} {rule}"), 2.0);
    }
}

#[test]
fn an_exported_graph_has_the_new_weights_today() {
    let desk = triangle();
    desk.json(&format!("{TRIANGLE} --export new.graph"));
    assert_eq!(desk.json("weights new.graph --demands net.demands")["today"]["congestion"], 0.7);
}

#[test]
fn a_bound_is_derived_again_from_its_certificate() {
    let desk = Desk::new();
    let plan = desk.json("weights @backbones/abilene.json --method search -o plan.json");
    assert_eq!((&plan["bound_verified"], &plan["certificate"]["kind"]), (&true.into(), &"lengths".into()));
    assert_eq!(desk.json("verify plan.json")["verified"], true);
    let verdict = |change: &dyn Fn(&mut Value)| {
        let mut plan = plan.clone();
        change(&mut plan);
        desk.write("plan.json", plan);
        desk.run("verify plan.json").code
    };
    assert_eq!(verdict(&|plan| (plan["bound"], plan["status"]) = (plan["objective"].clone(), "optimal".into())), 1);
    assert_eq!(verdict(&|plan| plan["certificate"]["lengths"] = json!([])), 1);
    assert_eq!(verdict(&|plan| plan["certificate"]["lengths"][0]["length"] = (-1e-30).into()), 1);
    assert_eq!(verdict(&|plan| plan["certificate"]["lengths"][0]["link"] = "nowhere".into()), 2);
    assert_eq!(verdict(&|plan| plan["certificate"]["lengths"][0] = plan["certificate"]["lengths"][1].clone()), 2);
    assert_eq!(verdict(&|plan| plan["certificate"] = Value::Null), 0);
}

#[test]
fn each_bound_says_what_it_rests_on() {
    let desk = Desk::new();
    let searched = desk.assert_optimum("weights @backbones/nobel-us.json", 24.7);
    assert_eq!((&searched["bound_verified"], &searched["certificate"]), (&false.into(), &Value::Null));
    assert_eq!(searched["bound_method"], "the exact search");
    let widest = desk.assert_optimum("weights @backbones/pdh.json -o plan.json", 12.8);
    assert!(widest["bound_verified"] == true && widest["certificate"]["demand"].is_string());
    assert_eq!(desk.json("verify plan.json")["verified"], true);
}

#[test]
fn a_giant_demand_does_not_hide_the_small_ones() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to,capacity\na,b,1e13\nb,c,1\na,c,2\n");
    desk.write("demands.csv", "from,to,value\na,b,1e12\nb,c,1\na,c,1\n");
    for method in ["auto", "exact", "milp", "treewidth"] {
        desk.assert_optimum(&format!("weights links.csv --demands demands.csv --method {method}"), 1.0);
    }
}

#[test]
fn the_rules_win_over_any_congestion() {
    let desk = Desk::new();
    let link = |id, capacity, delay| json!({"id": id, "from": "a", "to": "b", "capacity": capacity, "delay": delay, "weight": 2});
    for rule in [("paths", json!([["thin"]])), ("max_delay", json!(1))] {
        let mut demand = json!({"id": "h", "from": "a", "to": "b", "value": 5});
        demand[rule.0] = rule.1;
        let instance = json!({"format": "robnet-instance/1", "nodes": [{"id": "a"}, {"id": "b"}],
            "links": [link("fat", 1e9, 1.01), link("thin", 5.0, 1.0)], "demands": [demand]});
        desk.write("net.json", instance);
        for flags in ["--max-changes 1", "--method search"] {
            desk.assert_optimum(&format!("weights net.json {flags}"), 1.0);
        }
    }
}

#[test]
fn twins_that_are_listed_crosswise_are_tied() {
    let desk = Desk::new();
    desk.write(
        "links.csv",
        "from,to,capacity,delay,mode\na,b,10,1,directed\na,b,100,5,directed\nb,a,100,5,directed\nb,a,10,1,directed\n",
    );
    desk.write("demands.csv", "from,to,value\na,b,50\nb,a,50\na,a,1000\n");
    for method in ["auto", "exact", "milp", "iterative", "treewidth"] {
        desk.assert_optimum(&format!("weights links.csv --demands demands.csv --symmetric --method {method}"), 0.5);
    }
}

#[test]
fn a_plan_that_is_worse_than_today_is_warned_of() {
    let desk = Desk::new();
    desk.write("demands.csv", "from,to,value\na,c,20\n");
    for [first, second, direct] in [["1", "2", "3"], ["0.1", "0.2", "0.3"], ["100000", "16000000", "16100000"]] {
        desk.write("links.csv", format!("from,to,capacity,weight\na,b,10,{first}\nb,c,10,{second}\na,c,10,{direct}\n"));
        let plan = desk.assert_optimum("weights links.csv --demands demands.csv", 2.0);
        assert_eq!(plan["today"], json!({"congestion": 1.0, "ties": 1}));
        assert!(plan["assumptions"].to_string().contains("congestion of 2 is worse than the 1 of today's weights"));
    }
    assert!(!triangle().run(TRIANGLE).stderr.contains("worse"));
}

#[test]
fn fractional_weights_survive_every_file() {
    let desk = triangle();
    desk.write("net.graph", GRAPH.replace(" 1 10 1", " 0.1 10 1").replace(" 1 2 1", " 0.25 2 1"));
    let plan = desk.assert_optimum(&format!("{TRIANGLE} --keep far"), 0.7);
    assert_eq!(plan["instance"]["links"][2]["weight"], 0.25);
    for name in ["net.json", "net.csv", "net.graphml"] {
        assert_eq!(desk.run(&format!("convert net.graph -o {name}")).code, 0);
        assert_eq!(desk.json(&format!("weights {name} --demands net.demands"))["today"]["congestion"], 0.7, "{name}");
    }
    assert!(desk.read("net.graphml").contains("attr.name=\"weight\" attr.type=\"double\""));
    assert!(desk.refusal(&format!("{TRIANGLE} --max-changes 1")).contains("no weight from 1 to 65535"));
}

#[test]
fn names_stay_text_in_every_export() {
    let desk = Desk::new();
    let (node, link) = ("x\nrouter ospf", "=cmd(),\"1\" 2");
    let instance = json!({"format": "robnet-instance/1", "nodes": [{"id": node}, {"id": "x_router_ospf"}],
        "links": [{"id": link, "from": node, "to": "x_router_ospf", "capacity": 1}],
        "demands": [{"id": "h", "from": node, "to": "x_router_ospf", "value": 1}]});
    desk.write("net.json", instance);
    desk.json("weights net.json --export w.csv --export w.graph --export w.conf");
    insta::assert_snapshot!(["w.csv", "w.graph", "w.conf"].map(|name| desk.read(name)).join("-----\n"));
}

#[test]
fn infeasibility_and_bad_input_are_explained() {
    let desk = triangle();
    let mut said = vec![reason(&desk, "weights @small/too-slow.json")];
    desk.changed("diamond", |net| {
        net["demands"][2]["paths"] = json!([["e1", "e3"]]);
        net["demands"][0] = json!({"id": "h1", "from": "s", "to": "t", "value": 1, "paths": [["e2", "e4"]]});
    });
    said.push(reason(&desk, "weights net.json"));
    said.extend(
        ["--stretch 2", "--max-changes 2", "--export weights.txt"]
            .map(|flag| desk.refusal(&format!("weights net.json {flag}"))),
    );
    desk.changed("diamond", |net| net["links"][1]["capacity"] = Value::Null);
    desk.write("short.graph", GRAPH.replace("EDGES 3", "EDGES 4"));
    desk.write("far.demands", DEMANDS.replace("0 2", "0 3"));
    let lines = [
        "weights net.json",
        "weights net.graph",
        "weights short.graph",
        "weights net.graph --demands far.demands",
        &format!("{TRIANGLE} --keep fat"),
    ];
    said.extend(lines.map(|line| desk.refusal(line)));
    insta::assert_snapshot!(said.join("\n"));
}
