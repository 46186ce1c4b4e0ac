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
    (links[0]["from_interface"], links[1]["to_interface"]) = ("ge-0/0/1".into(), name.into());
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
