//! Configuration for networks with areas, levels, LANs and groups.

use serde_json::{Value, json};

use crate::Desk;

/// Router a has the interfaces p, q, s and t, with these further members. The last is its port on a LAN.
fn desk(members: [Value; 4]) -> Desk {
    let ends = [("p", "a", "b"), ("q", "a", "c"), ("s", "a", "d"), ("t", "lan", "a"), ("u", "b", "lan")];
    let link = |(position, (id, from, to)): (usize, (&str, &str, &str))| {
        let mut link = json!({"id": id, "from": from, "to": to, "capacity": 10, "weight": 7});
        link[if from == "lan" { "to_interface" } else { "from_interface" }] = id.into();
        link.as_object_mut().unwrap().extend(members[position.min(3)].as_object().unwrap().clone());
        link
    };
    let nodes =
        json!([{"id": "a"}, {"id": "b", "groups": ["exit"]}, {"id": "c"}, {"id": "d"}, {"id": "lan", "lan": true}]);
    let links = Vec::from_iter(ends.into_iter().enumerate().map(link));
    let demands = json!([{"id": "h", "from": "a", "to": "exit", "value": 1}]);
    let desk = Desk::new();
    desk.write("net.json", json!({"format": "robnet-instance/1", "nodes": nodes, "links": links, "demands": demands}));
    desk
}

fn areas() -> Desk {
    desk([json!({"area": 258}), json!({}), json!({"area": 258}), json!({"area": 1, "weight": 99, "reverse_weight": 3})])
}

fn levels(weight: u32) -> Desk {
    let both = json!({"level": "1-2", "level_1_weights": [2, 3]});
    desk([json!({"level": "1"}), json!({"level": "1-2"}), both, json!({"level": "2", "weight": weight})])
}

const KEEP_ALL: &str = "weights net.json --ecmp --max-changes 0";

#[test]
fn each_dialect_names_the_area_or_the_level() {
    let mut shown = String::new();
    for desk in [areas(), levels(5)] {
        for (dialect, file) in [("frr", "a.conf"), ("ios-xr", "a.conf"), ("junos", "a.set")] {
            desk.json(&format!("{KEEP_ALL} --config {dialect} --dialect {dialect}"));
            let page = desk.read(&format!("{dialect}/{file}"));
            assert_eq!(page, desk.read(&format!("{dialect}/rollback/{file}")));
            shown += &format!("== {dialect}\n{page}");
        }
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_lan_or_a_group_gets_no_file_and_no_weight() {
    let desk = areas();
    desk.json(&format!("{KEEP_ALL} --config out --export all.conf --export all.csv --export all.graph"));
    let names = std::fs::read_dir(desk.0.path().join("out")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names = Vec::from_iter(names);
    names.sort();
    assert_eq!(names, ["a.conf", "b.conf", "c.conf", "d.conf", "rollback"]);
    assert_eq!(desk.read("all.conf").matches("! router").count(), 4);
    let table = desk.read("all.csv");
    assert_eq!(Vec::from_iter(table.lines().filter(|row| row.contains("lan"))), ["t,a,lan,3", "u,b,lan,99"]);
    let graph = desk.read("all.graph");
    let edges = graph.split("EDGES").nth(1).unwrap().lines().map(|edge| Vec::from_iter(edge.split(' ')));
    let from_lan = edges.filter(|edge| edge.len() == 6 && edge[1] == "4").map(|edge| edge[3]);
    assert_eq!(Vec::from_iter(from_lan), ["0", "0"]);
}

#[test]
fn commands_are_never_those_of_the_other_protocol() {
    let desk = levels(5);
    let ran = desk.run(&format!("{KEEP_ALL} --config out --export all.conf"));
    assert!(ran.code == 0 && ran.stderr.contains("sets IS-IS metrics"), "{}", ran.stderr);
    assert!(desk.read("all.conf").contains(" isis metric level-1 7\n") && !desk.read("all.conf").contains("ospf"));

    let ran = areas().run(&format!("{KEEP_ALL} --config out --dialect frr-isis"));
    assert!(ran.code == 2 && ran.stderr.contains("use --dialect frr"), "{}", ran.stderr);
}

#[test]
fn the_rollback_restores_a_wide_metric() {
    let desk = levels(16_000_000);
    for (dialect, file) in [("frr", "a.conf"), ("frr-isis", "a.conf"), ("ios-xr", "a.conf"), ("junos", "a.set")] {
        desk.json(&format!("weights net.json --ecmp --config {dialect} --dialect {dialect}"));
        assert!(desk.read(&format!("{dialect}/rollback/{file}")).contains(" 16000000"), "{dialect}");
    }
}

#[test]
fn an_interface_in_two_areas_is_refused() {
    let desk = desk([json!({"area": 1}), json!({"from_interface": "p"}), json!({}), json!({})]);
    let ran = desk.run(&format!("{KEEP_ALL} --config out --dialect junos"));
    assert!(ran.code == 2 && ran.stderr.contains(r#"its links "p" and "q" differ in their area"#), "{}", ran.stderr);
}
