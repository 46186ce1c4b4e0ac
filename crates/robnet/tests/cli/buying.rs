//! Upgrades of an installed network.

use serde_json::Value;

use crate::{Desk, fixtures};

fn pair(prices: &str) -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", "id,from,to,capacity (Gbps),length (km),cost\nab,a,b,10,100,3\n");
    desk.write("demands.csv", "from,to,value (Mbps)\na,b,24000\n");
    desk.write("prices.csv", prices);
    desk
}

const PAIR: &str = "design links.csv --demands demands.csv --uncertainty nominal";
const PRICES: &str = "capacity,price,price per km\n10G,100,1\n100G,500,2\n";

#[test]
fn the_readmes_example_goes_from_overloaded_to_within_its_limit() {
    let readme = std::fs::read_to_string(format!("{}../README.md", fixtures())).unwrap();
    let design = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -p robnet -- ")).unwrap();
    let (desk, question) = (Desk::new(), "--gamma 10 --failures links,risks");
    assert!(design.contains(question));
    let fullest = |file: &str| desk.json(&format!("simulate {file} {question}"))["objective"].as_f64().unwrap();
    assert!(fullest("@examples/germany.xlsx") > 1.0);
    let plan = desk.json(&format!("{} --apply upgraded.xlsx", design.replace("fixtures/", "@")));
    assert!(plan["status"] == "optimal" && readme.contains("146,688") && plan["objective"] == 146_688.0);
    assert!(fullest("upgraded.xlsx") <= 0.8);
    let again = design.replace("fixtures/examples/germany.xlsx", "upgraded.xlsx");
    assert_eq!(desk.json(&again)["objective"], 0.0);
}

#[test]
fn every_policy_expands_and_keeps_headroom() {
    let desk = pair(PRICES);
    for routing in
        ["static", "affine", "multi-static", "multipolar", "dynamic", "igp --metric unit", "segment --metric unit"]
    {
        let line = format!("{} --gamma 1 --deviation 0.5 --routing {routing}", PAIR.replace("nominal", "budget"));
        let plan = desk.json(&format!("{line} --expand --max-utilization 0.8"));
        assert!((plan["objective"].as_f64().unwrap() - 105.0).abs() < 1e-3, "{routing}: {}", plan["objective"]);
    }
}

#[test]
fn a_price_list_charges_by_the_kilometre_and_year_by_year() {
    let desk = pair(PRICES);
    desk.assert_optimum(&format!("{PAIR} --catalogue prices.csv --bill bill.csv --bill bill.xlsx"), 400.0);
    assert!(desk.read("bill.csv").contains("ab,a,b,10,2 × 10 Gbit/s,20,400,"));
    let last = desk.assert_optimum(&format!("{PAIR} --catalogue prices.csv --growth 1,1.5,4 -o plan.json"), 700.0);
    let earlier: Vec<&Value> = last["earlier"].as_array().unwrap().iter().map(|year| &year["objective"]).collect();
    assert_eq!(earlier, [400.0, 200.0]);
    assert_eq!(desk.json("verify plan.json")["verified"], true);
}

#[test]
fn a_link_that_cannot_grow_is_named_with_what_it_lacks() {
    let desk = Desk::new();
    let links = r#"[{"id": "ab", "from": "a", "to": "b", "capacity": 3}, {"id": "bc", "from": "b", "to": "c", "modules": [{"capacity": 4, "cost": 1}]}]"#;
    let rest = r#""nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "demands": [{"id": "h", "from": "a", "to": "c", "value": 5}]"#;
    desk.write("net.json", format!(r#"{{"format": "robnet-instance/1", "links": {links}, {rest}}}"#));
    let ran = desk.run("design net.json --uncertainty nominal --modules");
    assert!(ran.code == 1 && ran.stdout.contains("the cut of \"ab\" is short by 2"), "{}", ran.transcript());
}

#[test]
fn bad_offers_are_named() {
    let with = |prices: &str, flags: &str| pair(prices).refusal(&format!("{PAIR} {flags}"));
    let refusals = [
        with(PRICES, "--modules"),
        with(PRICES, "--expand --max-utilization 1.2"),
        with(PRICES, "--expand --max-utilization 0"),
        with(PRICES, "--expand --objective congestion"),
        with(PRICES, "--catalogue prices.csv --routing affine"),
        with(PRICES, "--bill bill.csv"),
        with("capacity,price\n0,1\n", "--catalogue prices.csv"),
        with("capacity,price\n10,-1\n", "--catalogue prices.csv"),
    ];
    insta::assert_snapshot!(refusals.join("\n"));
}

#[test]
fn a_blank_price_per_km_among_given_ones_is_refused() {
    let desk = Desk::new();
    desk.write("prices.csv", "Capacity,Price,Price per km\n10G,2000,\n100G,9000,15\n");
    let refusal = desk.refusal("design @small/regional.xlsx --catalogue prices.csv");
    assert!(refusal.contains("line 2: the price per km is missing"), "{refusal}");
}
