//! Two networks, or two plans.

use serde_json::json;

use super::{assert_near, desk, square};

#[test]
fn edits_come_with_what_they_do() {
    let (desk, mut after) = (desk(), square());
    after["links"].as_array_mut().unwrap().drain(3..);
    after["links"][0]["weight"] = 5.into();
    after["links"][2]["capacity"] = 50.into();
    after["nodes"][3]["tags"]["Region"] = "West".into();
    after["demands"].as_array_mut().unwrap().push(json!({"id": "local", "from": "a", "to": "b", "value": 5}));
    desk.write("after.json", after);
    let ran = desk.run("diff net.json after.json --failures pairs --modules --report page.html");
    insta::assert_snapshot!(ran.transcript());
    assert!(desk.read("page.html").contains("<h2>Edits</h2>"));
}

#[test]
fn another_unit_is_no_edit() {
    let desk = desk();
    for (file, unit, factor) in [("giga.json", "Gbit/s", 1.0), ("mega.json", "Mbit/s", 1e3)] {
        let mut instance = square();
        instance["units"] = json!({"rate": unit});
        for (list, member) in [("links", "capacity"), ("demands", "value")] {
            for item in instance[list].as_array_mut().unwrap() {
                item[member] = (factor * item[member].as_f64().unwrap()).into();
                item.as_object_mut().unwrap().remove("modules");
            }
        }
        desk.write(file, instance);
    }
    let found = desk.json("diff giga.json mega.json --failures links");
    assert_eq!(["edits", "loads", "cut_off", "delays"].map(|table| &found[table]), [&json!([]); 4]);
}

#[test]
fn changes_stand_for_the_second_network() {
    let desk = desk();
    desk.write("changes.csv", "change,name\ndrain,ac\n");
    let found = desk.json("diff net.json --changes changes.csv");
    assert_eq!((&found["edits"][0]["field"], &found["edits"][0]["after"]), (&json!("drained"), &json!("link ac")));
    assert_eq!((&found["loads"][0]["link"], &found["loads"][0]["worst_before"]), (&json!("ab"), &json!(0.0)));
    assert_near(&found["loads"][0]["normal_after"], 0.8);
    assert!(desk.refusal("diff net.json").contains("second network"));
}

#[test]
fn two_plans_have_their_own_bills() {
    let desk = desk();
    desk.json("design net.json --routing igp --modules --max-utilization 0.75 -o a.json");
    desk.json("design net.json --routing igp --modules --max-utilization 0.5 -o b.json");
    let found = desk.json("diff a.json b.json");
    assert_eq!(found["bill"], json!([{"link": "ac", "price_before": 3.0, "price_after": 10.0, "difference": 7.0}]));
    assert_eq!(found["edits"][0]["after"], "200");
    desk.write("b.json", desk.read("b.json").replace("\"objective\": 10", "\"objective\": 1"));
    assert_eq!(desk.run("diff a.json b.json").code, 1);
}
