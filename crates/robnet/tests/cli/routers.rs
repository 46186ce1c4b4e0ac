//! Weights for even splitting, segment routing, and the routers' files.

use std::path::PathBuf;
use std::process::Command;

use serde_json::json;

use crate::Desk;

const HOSTILE: &str = "x\"\nno router ospf\n!; y";

/// Three nodes, whose direct link is overloaded today.
fn triangle(name: &str) -> Desk {
    let link = |id: &str, from: &str, to: &str| json!({"id": id, "from": from, "to": to, "capacity": 8, "weight": 5, "delay": 1.5});
    let mut links = [link(name, "s", "t"), link("sm", "s", name), link("mt", name, "t")];
    links[0]["from_interface"] = "ge-0/0/1".into();
    let (desk, nodes) = (Desk::new(), ["s", name, "t"].map(|id| json!({"id": id})));
    let demands = json!([{"id": "h", "from": "s", "to": "t", "value": 12}]);
    desk.write("net.json", json!({"format": "robnet-instance/1", "nodes": nodes, "links": links, "demands": demands}));
    desk
}

fn files(desk: &Desk, folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(desk.0.path().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = paths.filter(|path| path.is_file()).collect();
    files.sort();
    files
}

#[test]
fn applied_weights_give_the_congestion_that_was_promised() {
    let desk = triangle("m");
    assert_eq!(desk.json("simulate net.json")["objective"], 1.5);
    let plan = desk.assert_optimum(
        "weights net.json --ecmp --max-changes 1 --apply new.json -o plan.json --export new.graph",
        0.75,
    );
    assert_eq!((&plan["bound_verified"], &plan["curve"]), (&true.into(), &json!([[0, 1.5], [1, 0.75]])));
    assert_eq!(desk.json("simulate new.json")["objective"], 0.75);
    assert!(!desk.read("new.graph").split("EDGES").nth(1).unwrap().contains('.'));
    let mut spoiled = plan;
    spoiled["weights"][0]["weight"] = 5.into();
    desk.write("plan.json", spoiled);
    assert_eq!(desk.run("verify plan.json").code, 1);
}

#[test]
fn unique_paths_serve_a_set_and_cannot_split() {
    let plan = triangle("m").json("weights net.json --deviation 0.5 --gamma 1");
    assert_eq!((&plan["objective"], &plan["verified"]), (&2.25.into(), &true.into()));
}

#[test]
fn segment_routing_splits_steers_few_and_buys_modules() {
    let (desk, design) = (triangle("m"), "design net.json --uncertainty nominal --routing segment");
    desk.assert_optimum(&format!("{design} --objective congestion"), 0.75);
    for limit in ["--single-path", "--max-steered 0"] {
        assert_eq!(desk.json(&format!("{design} --objective congestion {limit}"))["objective"], 1.5);
    }
    desk.write("prices.csv", "capacity,price\n10,7\n");
    assert_eq!(desk.json(&format!("{design} --catalogue prices.csv"))["objective"], 0.0);
    desk.assert_optimum(&format!("{design} --catalogue prices.csv --max-utilization 0.6"), 7.0);
    let plan = desk.json("design @examples/germany.xlsx --gamma 10 --routing segment --objective congestion");
    assert!(plan["status"] == "optimal" && plan["routing"]["steered"].as_array().unwrap().len() < 80);
}

#[test]
fn each_dialect_has_a_file_per_router_in_which_names_stay_text() {
    let (desk, mut shown) = (triangle(HOSTILE), String::new());
    desk.json("design net.json --uncertainty nominal --routing segment --objective congestion --config segments");
    let dialects = ["frr", "frr-isis", "ios-xr", "junos"];
    for dialect in dialects {
        desk.json(&format!("weights net.json --ecmp --max-changes 0 --config {dialect} --dialect {dialect}"));
        assert_eq!([dialect.into(), format!("{dialect}/rollback")].map(|folder| files(&desk, &folder).len()), [3, 3]);
    }
    for file in dialects.iter().chain(&["segments", "segments/rollback"]).flat_map(|folder| files(&desk, folder)) {
        let name = file.strip_prefix(desk.0.path()).unwrap().display();
        shown += &format!("== {name}\n{}", std::fs::read_to_string(&file).unwrap());
    }
    assert!(!shown.contains('"') && !shown.lines().any(|line| line.trim().starts_with("no router")));
    insta::assert_snapshot!(shown);
    desk.json("weights net.json --ecmp --max-changes 1 --config changes --only-changes");
    assert_eq!(files(&desk, "changes").len(), 1);
    assert!(desk.refusal("weights net.json --ecmp --config changes").contains("new or empty folder"));
}

/// Routers b and c hang on a. Each link has its interface at a, and its weights from and to a.
fn star(links: [(&str, u32, u32); 2]) -> Desk {
    let desk = Desk::new();
    let rows = ["b", "c"].into_iter().zip(links);
    let rows = rows.map(|(to, (interface, there, back))| format!("a,{to},10,{interface},{there},{back}\n"));
    desk.write(
        "net.csv",
        format!("from,to,capacity,from_interface,metric,reverse_weight\n{}", rows.collect::<String>()),
    );
    desk.write("demands.csv", "from,to,value\na,b,1\n");
    desk
}

const KEEP_ALL: &str = "weights net.csv --demands demands.csv --ecmp --max-changes 0";

#[test]
fn an_interface_with_two_links_has_one_stanza_or_is_refused() {
    let desk = star([("eth0", 7, 1), ("eth0", 7, 1)]);
    desk.json(&format!("{KEEP_ALL} --config out --export all.conf"));
    let page = "! router a\n! to b, c\ninterface eth0\n ip ospf cost 7\nexit\n";
    assert_eq!([desk.read("out/a.conf"), desk.read("out/rollback/a.conf")], [page, page]);
    assert_eq!(desk.read("all.conf").matches("eth0").count(), 1);

    let desk = star([("eth0", 7, 1), ("eth0", 8, 1)]);
    for output in ["--config out", "--config out --only-changes", "--export out.conf"] {
        let ran = desk.run(&format!("{KEEP_ALL} {output}"));
        assert!(ran.code == 2 && ran.stderr.contains(r#"interface "eth0" of router "a": it has one cost"#), "{output}");
        assert_eq!(files(&desk, "").len(), 2);
    }
}

#[test]
fn an_interface_keeps_its_name_or_is_refused() {
    let long = "HundredGigE0/0/0/1.20";
    for name in [long, "eth 0", "eth0;reload", "\"eth0\nno router ospf\""] {
        for output in ["--config out", "--export out.conf"] {
            let ran = star([(name, 1, 1), ("eth1", 1, 1)]).run(&format!("{KEEP_ALL} {output}"));
            assert!(ran.code == 2 && ran.stderr.contains(r#"correct it on link "a_b""#), "{name}: {}", ran.stderr);
        }
    }
    let desk = star([(long, 1, 1), ("eth1", 1, 1)]);
    desk.json(&format!("{KEEP_ALL} --config out --dialect ios-xr"));
    assert!(desk.read("out/a.conf").contains(&format!("interface {long}\n")));

    // The name that would be made up for the first link is the second's own.
    let desk = star([("", 1, 1), ("to-b", 2, 1)]);
    desk.json(&format!("{KEEP_ALL} --config out"));
    let page = desk.read("out/a.conf");
    assert!(page.contains("to-b-2\n ip ospf cost 1") && page.contains("to-b\n ip ospf cost 2"), "{page}");
}

#[test]
fn a_drained_router_gets_no_cost_and_no_rollback() {
    let desk = star([("eth0", 65_535, 1), ("eth1", 65_535, 1)]);
    let ran = desk.run(&format!("{KEEP_ALL} --config out --export all.conf"));
    assert!(ran.code == 0 && ran.stderr.contains(r#"router "a" has the greatest metric"#), "{}", ran.stderr);
    let written = [files(&desk, "out"), files(&desk, "out/rollback"), vec![desk.0.path().join("all.conf")]].concat();
    assert_eq!(written.len(), 5);
    assert!(written.iter().all(|file| !std::fs::read_to_string(file).unwrap().contains("65535")));

    // One link at the greatest cost is configured so.
    let desk = star([("eth0", 65_535, 1), ("eth1", 10, 1)]);
    desk.json(&format!("{KEEP_ALL} --config out"));
    assert!(desk.read("out/rollback/a.conf").contains("eth0\n ip ospf cost 65535"));
}

#[test]
fn weights_that_would_undrain_a_router_are_refused() {
    use robnet::formats::{Dialect, Instance};
    for greatest in [65_535, 16_777_214, 16_777_215] {
        let text = format!("from,to,metric,reverse_weight\na,b,{greatest},1\n");
        let instance = Instance::parse(text.as_bytes(), &Default::default()).unwrap().value;
        let write = |weights: [u32; 2]| Dialect::FrrIsis.write(&instance, &weights.into_iter().collect(), false);
        assert!(write([5, 2]).unwrap_err().cause.contains("would take no effect"));
        assert_eq!(write([greatest, 2]).unwrap().value.iter().map(|file| &file.name).collect::<Vec<_>>(), ["b.conf"]);
    }
}

#[test]
fn colours_and_lists_start_where_the_user_says() {
    let (desk, design) =
        (triangle("m"), "design net.json --uncertainty nominal --routing segment --objective congestion");
    let ran = desk.run(&format!("{design} --config out --first-color 700"));
    assert!(ran.stderr.contains("the colours 700 to 701"), "{}", ran.stderr);
    let removed = |color| format!("  no policy color {color} endpoint 10.255.0.3\n  no segment-list robnet-{color}\n");
    assert!(desk.read("out/rollback/s.conf").contains(&format!("eng\n{}{} exit", removed(700), removed(701))));
    let ran = desk.run(&format!("{design} --config more --first-color 4294967295"));
    assert!(ran.code == 2 && ran.stderr.contains("must all lie from 1"), "{}", ran.stderr);
    assert!(desk.refusal("weights net.json --config more --first-color 5").contains("belongs to design"));
}

#[test]
#[ignore = "needs FRR"]
fn frr_accepts_its_files() {
    let desk = triangle(HOSTILE);
    desk.json("weights net.json --ecmp --config ospf");
    desk.json("weights net.json --ecmp --config isis --dialect frr-isis");
    desk.json("weights @backbones/geant.json --ecmp --metric unit --time-limit 1 --config geant");
    desk.json("design net.json --uncertainty nominal --routing segment --objective congestion --config segments");
    let is_accepted =
        |file: &PathBuf| Command::new("vtysh").args(["-C", "-f"]).arg(file).output().unwrap().status.success();
    for folder in ["ospf", "isis", "geant", "segments", "ospf/rollback", "segments/rollback"] {
        let files = files(&desk, folder);
        assert!(!files.is_empty() && files.iter().all(is_accepted), "{folder}");
    }
    desk.write("wrong.conf", "interface a\n ip ospf cost 70000\n");
    assert!(!is_accepted(&desk.0.path().join("wrong.conf")));
}
