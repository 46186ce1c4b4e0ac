//! Requests that take their tables from memory, and runs that end the same way twice.

use robnet::graph::{Demands, Link, Network, Node};
use robnet::{Design, Instance, Simulate, Table};
use serde_json::Value;

use crate::Desk;

/// Two ways between nodes whose names would upset a careless table.
fn square() -> Instance {
    let mut network = Network::new();
    let [s, a, b, t] = ["s, \"west\"", "a", "b", "1.000"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to) in [("sa", s, a), ("at", a, t), ("sb", s, b), ("bt", b, t)] {
        network.add_link(Link::new(name, from, to).with_weight(1.0)).unwrap();
    }
    Instance::new("square", network, Demands::default())
}

#[test]
fn traffic_prices_and_failures_can_be_given_as_values() {
    let mut design = Design::new(square());
    for (day, volume) in [("monday", 1.234), ("friday", 12.0)] {
        let matrix = design.tables.give(day, Table::traffic([("s, \"west\"", "1.000", volume)]));
        design.problem.traffic.push(matrix);
    }
    design.buying.catalogue = Some(design.tables.give("prices", Table::prices([[10.0, 1.125, 0.0]])));
    let failures = Table::failures([("north", vec!["sa"]), ("south", vec!["sb", "bt"])]);
    design.failures.failures.push(design.tables.give("ducts", failures));
    let plan = design.solve().unwrap();
    assert!(plan.verified);
    assert_eq!(plan.objective(), Some(8.0 * 1.125));
    assert_eq!(serde_json::from_value::<Design>(serde_json::to_value(&design).unwrap()).unwrap().tables, design.tables);
}

#[test]
fn an_error_calls_a_table_in_memory_by_its_name() {
    let mut request = Simulate::new(square());
    request.input.demands = Some(request.tables.give("forecast", Table::traffic([("a", "nowhere", 1.0)])));
    let message = request.solve().unwrap_err().to_string();
    assert!(message.starts_with("forecast") && message.contains("nowhere"), "{message}");
}

fn without_times(mut value: Value) -> Value {
    if let Value::Object(members) = &mut value {
        members.remove("seconds");
    }
    match value {
        Value::Object(members) => members.into_iter().map(|(name, member)| (name, without_times(member))).collect(),
        Value::Array(items) => items.into_iter().map(without_times).collect(),
        value => value,
    }
}

#[test]
fn the_same_run_twice_on_two_threads_gives_the_same_plan() {
    let desk = Desk::new();
    desk.write("prices.csv", "capacity,price\n400,10\n1600,29\n");
    let (polska, abilene) = ("@backbones/polska.json --default-capacity 1000", "@small/abilene-6.json");
    for line in [
        "design @backbones/polska.json --catalogue prices.csv --uncertainty nominal --gap 0.06".to_owned(),
        format!("design {abilene} --gamma 2 --failures links --expand"),
        format!("design {abilene} --gamma 2 --routing multi-static --max-routings 4"),
        format!("design {abilene} --gamma 2 --routing affine --expand"),
        format!("weights {polska} --ecmp"),
        format!("weights {abilene} --default-capacity 1000"),
        format!("simulate {polska} --metric unit --uncertainty hose --failures links,nodes"),
    ] {
        let [first, second] = [(); 2].map(|()| without_times(desk.json(&format!("{line} --threads 2"))));
        assert!(first == second && first["verified"] == true, "{line}");
    }
}
