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
