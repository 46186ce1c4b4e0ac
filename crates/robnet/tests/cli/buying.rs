//! Upgrades of an installed network.

use robnet::formats::{WorkbookCell, workbook};
use serde_json::{Value, json};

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
    let mut commands = readme.lines().filter_map(|line| line.strip_prefix("cargo run --release -p robnet -- "));
    let design = commands.find(|command| command.starts_with("design ")).unwrap();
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

/// A ring of six nodes with four chords, and a demand between each two nodes. `offer` completes each link.
fn ring(offer: impl Fn(usize, &mut Value)) -> Desk {
    let pairs = (0..6).map(|node| (node, (node + 1) % 6)).chain([(2, 4), (5, 2), (1, 3), (0, 2)]);
    let ends =
        |id: String, (from, to): (usize, usize)| json!({"id": id, "from": format!("n{from}"), "to": format!("n{to}")});
    let mut links: Vec<Value> = pairs.enumerate().map(|(number, pair)| ends(format!("e{number}"), pair)).collect();
    for (number, link) in links.iter_mut().enumerate() {
        offer(number, link);
    }
    let mut demands = Vec::new();
    for (from, to) in (0..6).flat_map(|to| (0..to).map(move |from| (from, to))) {
        let mut demand = ends(format!("h{from}{to}"), (from, to));
        demand["value"] = (1 + (3 * from + 5 * to) % 9).into();
        demands.push(demand);
    }
    let (desk, nodes) = (Desk::new(), [0, 1, 2, 3, 4, 5].map(|node| json!({"id": format!("n{node}")})));
    desk.write("net.json", json!({"format": "robnet-instance/1", "nodes": nodes, "links": links, "demands": demands}));
    desk
}

#[test]
fn a_module_that_is_free_or_nearly_so_ends_the_search_on_two_threads() {
    for price in [0.0, 1e-30] {
        let desk = ring(|number, link| {
            link["setup_cost"] = (15 + 7 * number % 11).into();
            link["modules"] =
                json!([{"capacity": 4 + 6 * (number % 2), "cost": if number == 0 { price } else { 9.0 }}]);
        });
        let design = "design net.json --uncertainty nominal --setup-costs";
        let alone = desk.json(&format!("{design} --threads 1"))["objective"].as_f64().unwrap();
        desk.assert_optimum(&format!("{design} --threads 2"), alone);
    }
}

#[test]
fn more_modules_than_can_be_counted_are_refused() {
    let desk = ring(|_, link| link["modules"] = json!([{"capacity": 1e-20, "cost": 1}]));
    for routing in ["static", "igp --metric unit", "segment --metric unit"] {
        let refusal = desk.refusal(&format!("design net.json --modules --routing {routing}"));
        assert!(refusal.contains(r#"link "e0""#) && refusal.contains("more than 1e15 of its modules"), "{refusal}");
    }
}

#[test]
fn a_links_own_modules_go_before_the_workbooks_price_list() {
    let rows = |text: &str| {
        text.lines().map(|line| line.split(',').map(|cell| WorkbookCell::Text(cell.into())).collect()).collect()
    };
    let design = |prices: &str| {
        let (desk, links) = (Desk::new(), rows("from,to,capacity,modules\na,b,1,10 @ 3\nb,c,1"));
        let sheets = [("Links", links), ("Demands", rows("from,to,value\na,c,5")), ("Prices", rows(prices))];
        std::fs::write(desk.0.path().join("net.xlsx"), workbook(&sheets).unwrap()).unwrap();
        desk
    };
    design("capacity,price\n10,2").assert_optimum("design net.xlsx --modules", 5.0);
    assert!(design("capacity,price\n10,ask").refusal("design net.xlsx --modules").contains("row 2"));
}

const FLEXIBLE: [&str; 5] = ["affine", "affine --aggregate source", "multi-static", "multipolar", "dynamic"];

#[test]
fn a_set_without_traffic_needs_no_additions() {
    let desk = pair(PRICES);
    desk.write("demands.csv", "from,to,value,deviation\na,b,0,9\n");
    for routing in FLEXIBLE {
        desk.assert_optimum(&format!("{} --expand --routing {routing}", PAIR.replace("nominal", "hose")), 0.0);
    }
}

#[test]
fn a_dynamic_plan_that_is_the_static_one_costs_no_more() {
    let (desk, design) = (Desk::new(), "design @examples/germany.xlsx --gamma 10 --expand --max-utilization 0.4");
    let cost = |routing: &str| desk.json(&format!("{design} --routing {routing}"))["objective"].as_f64().unwrap();
    assert!(cost("dynamic") <= cost("static") * (1.0 + 1e-5));
}

#[test]
fn no_flexible_policy_adds_more_than_static_routing() {
    let desk = Desk::new();
    // The cheapest route is empty, and the installed ones are dear. A wide gap ends the search early.
    desk.write("links.csv", "from,to,capacity,cost\na,b,0,1\na,c,7,30\nc,b,9,50\na,d,4,9\nd,b,3,70\n");
    for (value, gap) in [(4, 0.0), (11, 0.0), (11, 0.5)] {
        desk.write("demands.csv", format!("from,to,value,deviation\na,b,{value},3\na,d,1,1\n"));
        let design = format!("design links.csv --demands demands.csv --gamma 1 --expand --gap {gap} -o plan.json");
        let fixed = desk.json(&design)["objective"].as_f64().unwrap();
        for routing in FLEXIBLE {
            let plan = desk.json(&format!("{design} --routing {routing}"));
            assert!(plan["objective"].as_f64().unwrap() <= fixed * (1.0 + 1e-6), "{routing}: {}", plan["objective"]);
            assert!(routing.starts_with(plan["routing"]["policy"].as_str().unwrap()));
            assert_eq!(desk.json("verify plan.json")["verified"], true);
        }
    }
}
