//! Limits, years, availability, upgrades, and the commands that hold a network to them.

mod availability;
mod brute;
mod check;
mod diff;
mod free;
mod limits;
mod upgrades;
mod years;

use serde_json::{Value, json};

use crate::Desk;

const POLICY: &str = "classes,failures,max utilization\nall,none,50%\nall,links,90%\nvoice,pairs,100%\n";

/// A square with one diagonal, whose corner a sends voice and data to c.
fn square() -> Value {
    let link = |id: &str, weight: u32, tier: &str| {
        json!({
            "id": id, "from": &id[..1], "to": &id[1..], "capacity": 100, "weight": weight, "delay": weight,
            "tags": {"Tier": tier}, "modules": [{"capacity": 10, "cost": 3}, {"capacity": 100, "cost": 10}],
        })
    };
    let node = |id: &str, region: &str| json!({"id": id, "tags": {"Region": region, "PoP": region}});
    json!({
        "format": "robnet-instance/1",
        "name": "square",
        "nodes": [node("a", "North"), node("b", "North"), node("c", "South"), node("d", "South")],
        "links": [link("ac", 1, "core"), link("ab", 1, "edge"), link("bc", 1, "edge"), link("ad", 2, "edge"), link("dc", 2, "edge")],
        "demands": [
            {"id": "calls", "from": "a", "to": "c", "value": 20, "class": "voice"},
            {"id": "web", "from": "a", "to": "c", "value": 60, "class": "data"},
        ],
        "uncertainty": {"kind": "nominal"},
    })
}

/// The square as `net.json` after `change`, and the policy as `policy.csv`.
fn desk_with(change: impl FnOnce(&mut Value)) -> Desk {
    let (desk, mut instance) = (Desk::new(), square());
    change(&mut instance);
    desk.write("net.json", instance);
    desk.write("policy.csv", POLICY);
    desk
}

fn desk() -> Desk {
    desk_with(|_| ())
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    let found = found.as_f64().unwrap();
    assert!((found - expected).abs() <= 1e-6 * expected.abs(), "{found} is not {expected}");
}

/// The faults of `plan.json` after `spoil`, which must fail its check.
#[track_caller]
fn faults(desk: &Desk, spoil: impl FnOnce(&mut Value)) -> String {
    let mut plan: Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
    spoil(&mut plan);
    desk.write("spoiled.json", plan);
    let ran = desk.run("verify spoiled.json");
    assert_eq!(ran.code, 1, "{}{}", ran.stdout, ran.stderr);
    ran.stdout
}
