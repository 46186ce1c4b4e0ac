//! The workbench's figures are the command's, although it finds some of them by a shorter way.

use serde_json::{Value, json};

use super::{NETWORK, Server, desk};
use crate::Desk;

#[track_caller]
fn assert_loads(ours: &Value, plan: &Value, context: &str) {
    let ours: Vec<f64> = serde_json::from_value(ours["loads"].clone()).unwrap();
    let theirs = plan["capacities"].as_array().unwrap().iter().map(|entry| entry["capacity"].as_f64().unwrap());
    assert_eq!(ours.len(), theirs.len(), "{context}");
    for (ours, theirs) in ours.into_iter().zip(theirs) {
        assert!((ours - theirs).abs() <= 1e-6 * theirs.max(1.0), "{context}: {ours} against {theirs}");
    }
}

/// Compares the normal and the worst loads with those of the command that the page shows.
#[track_caller]
fn assert_repeats(desk: &Desk, server: &Server, network: &Value) {
    server.download(desk, "changes");
    let command = network["command"].as_str().unwrap().strip_prefix("robnet ").unwrap();
    assert_loads(&server.worst(), &desk.json(command), command);
    let intact = command.replace(" --failures links,risks", "").replace(" --failures links", "");
    assert_loads(&network["now"], &desk.json(&intact), &intact);
}

#[test]
fn each_edit_and_each_undo_gives_the_loads_of_the_command() {
    let edits = [
        json!({"change": "weight", "name": "sa", "weight": "3"}),
        json!({"change": "capacity", "name": "bt", "capacity": "4000M"}),
        json!({"change": "fail", "name": "link:at"}),
        json!({"change": "add link", "from": "a", "to": "b", "capacity": "2x10G", "weight": "1"}),
        json!({"change": "weight", "name": "st", "from": "s", "weight": "4"}),
        json!({"change": "scale", "factor": "1.5"}),
        json!({"change": "add demand", "from": "a", "to": "t", "value": "2"}),
        json!({"change": "capacity", "name": "st", "capacity": "0"}),
        json!({"change": "drain", "name": "risk:duct"}),
        json!({"change": "drain", "name": "node:a"}),
    ];
    let sets = ["--gamma 1 --deviation 0.5 --growth 1.2", "--uncertainty hose", "--years 2 --growth-rate 0.3"];
    for flags in ["", "--metric inverse-capacity"].into_iter().chain(sets) {
        let desk = desk();
        let server = Server::start(&desk, &format!("{NETWORK} {flags}"));
        for row in &edits {
            assert_repeats(&desk, &server, &server.add(row.clone()));
        }
        for _ in &edits {
            assert_repeats(&desk, &server, &server.edit(json!({"kind": "undo"})));
        }
    }
}

#[test]
fn counters_stay_those_that_were_measured_before_the_edits() {
    let desk = Desk::new();
    let server = Server::start(&desk, "@examples/links.csv --counters @examples/counters.csv");
    let links = server.state()["network"]["topology"]["resources"].take();
    for row in [
        json!({"change": "weight", "name": links[0][0], "weight": "900"}),
        json!({"change": "fail", "name": links[8][0]}),
    ] {
        assert_repeats(&desk, &server, &server.add(row));
    }
}

#[test]
fn the_page_switches_away_from_measured_traffic_and_back() {
    let desk = desk();
    desk.write("traffic.csv", "time,s->t,b->a\n08:00,3G,1G\n09:00,14G,2G\n");
    let flags = format!("{NETWORK} --traffic traffic.csv");
    let server = Server::start(&desk, &flags);
    let mut settings = server.state()["network"]["settings"].take();
    // The first link carries all from s to t, and half of what goes from b to a.
    for (kind, load) in [("nominal", 12.5), ("scenarios", 15.0)] {
        settings["uncertainty"] = kind.into();
        let network = server.edit(json!({"kind": "settle", "settings": settings}));
        assert_eq!(network["now"]["loads"][0], load);
        assert_repeats(&desk, &server, &network);
    }
}

#[test]
fn a_link_is_filled_by_demands_that_cross_it_in_its_worst_failure() {
    let server = Server::start(&Desk::new(), "@examples/germany.xlsx --gamma 10");
    let (worst, arcs) = (server.worst(), server.state()["network"]["topology"]["arcs"].take());
    for resource in [0, 17, 40] {
        let down = &worst["failures"][worst["states"][resource].as_u64().unwrap() as usize]["down"];
        let look = |at: Value| server.ask(json!({"call": "look", "down": down, "at": at}));
        let demands = look(json!({"kind": "link", "resource": resource}))["demands"].take();
        let load: f64 = demands.as_array().unwrap().iter().map(|row| row[3].as_f64().unwrap()).sum();
        assert!((load - worst["loads"][resource].as_f64().unwrap()).abs() < 1e-6, "{resource}: {load}");
        let paths = look(json!({"kind": "demand", "name": demands[0][1]}))["paths"].take();
        let mut crossed = paths.as_array().unwrap().iter().flat_map(|path| path[1].as_array().unwrap());
        assert!(crossed.any(|arc| arcs[arc.as_u64().unwrap() as usize][0] == resource));
    }
}

#[test]
fn a_proposal_is_the_commands_plan_and_does_what_it_says_once_taken() {
    let questions = [
        json!({"kind": "buy", "in_modules": true}),
        json!({"kind": "buy", "in_modules": false}),
        json!({"kind": "weights", "max_links": 1, "seconds": 60}),
    ];
    for question in questions {
        let desk = Desk::new();
        let server = Server::start(&desk, "@examples/germany.xlsx --gamma 10 --max-utilization 0.8");
        server.add(json!({"change": "scale", "factor": "1.1"}));
        server.download(&desk, "changes");
        server.ask(json!({"call": "decide", "question": question}));
        let proposal = server.state()["proposal"].take();
        let plan = desk.json(proposal["command"].as_str().unwrap().strip_prefix("robnet ").unwrap());
        assert_eq!(proposal["objective"], plan["objective"], "{question}");

        let parts = Vec::from_iter(0..proposal["parts"].as_array().unwrap().len());
        assert_repeats(&desk, &server, &server.edit(json!({"kind": "take", "parts": parts})));
        assert_eq!(server.worst()["loads"], proposal["after"]["loads"]);
        server.download(&desk, "workbook");
        let worst = desk.json("simulate changed.xlsx --gamma 10 --failures links,risks")["objective"].as_f64().unwrap();
        let promised = if question["kind"] == "buy" { 0.8 } else { plan["objective"].as_f64().unwrap() };
        assert!(worst <= promised + 1e-6, "{question}: {worst}");
    }
}
