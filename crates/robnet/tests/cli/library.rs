//! The library under the command gives what the command gives.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use robnet::formats::ReadOptions;
use robnet::{Compare, Design, Disjoint, ErrorKind, Event, Instance, Migrate, Monitor, Plan, Status, Stop, Weights};
use serde_json::{Value, json};

use crate::{Desk, fixtures};

fn small(name: &str) -> String {
    format!("{}small/{name}.json", fixtures())
}

fn timeless(mut plan: Value) -> Value {
    plan["seconds"] = 0.into();
    plan
}

fn json_of(plan: &Plan) -> Value {
    timeless(serde_json::from_str(&plan.to_json()).unwrap())
}

#[test]
fn each_request_with_its_defaults_gives_the_plan_of_the_command() {
    let (desk, polska) = (Desk::new(), format!("{}backbones/polska.json", fixtures()));
    let mut disjoint = Disjoint::new(&polska, 2);
    (disjoint.ends.from, disjoint.ends.to) = (Some("Gdansk".into()), Some("Krakow".into()));
    let plans = [
        ("design @small/diamond.json", Design::new(small("diamond")).solve()),
        ("weights @small/polska-4-delays.json", Weights::new(small("polska-4-delays")).solve()),
        ("disjoint @backbones/polska.json -k 2 --from Gdansk --to Krakow", disjoint.solve()),
        ("migrate @small/eight-periods.json", Migrate::new(small("eight-periods")).solve()),
    ];
    for (line, plan) in plans {
        let (plan, path) = (plan.unwrap(), desk.0.path().join("plan.json"));
        assert_eq!(json_of(&plan), timeless(desk.json(line)), "{line}");
        plan.save(&path).unwrap();
        assert!(Plan::read(&path).unwrap().verify().unwrap().is_verified(), "{line}");
    }
}

#[test]
fn a_request_is_a_serde_value_with_the_names_of_the_flags() {
    let flags = json!({"file": small("diamond"), "objective": "congestion", "routing": "affine", "gamma": 1, "formulation": "plus"});
    let request: Design = serde_json::from_value(flags).unwrap();
    assert_eq!(serde_json::from_value::<Design>(serde_json::to_value(&request).unwrap()).unwrap(), request);
    let line = "design @small/diamond.json --objective congestion --routing affine --gamma 1 --formulation plus";
    assert_eq!(json_of(&request.solve().unwrap()), timeless(Desk::new().json(line)));

    let sweep: Compare = serde_json::from_value(json!({"file": small("diamond"), "gamma": "0..1"})).unwrap();
    assert_eq!(sweep.problem.gamma.unwrap().0, [0.0, 1.0]);
    let misspelt = serde_json::from_value::<Design>(json!({"file": "a.json", "gama": 1})).unwrap_err();
    assert!(misspelt.to_string().contains("gama"), "{misspelt}");
}

#[test]
fn values_that_the_parser_would_refuse_are_refused_by_name() {
    type Spoil = fn(&mut Design);
    let cases: [(Spoil, &str); 5] = [
        (|request| request.problem.deviation = Some(-1.0), "--deviation"),
        (|request| request.problem.gamma = Some(f64::NAN.into()), "--gamma"),
        (|request| request.solving.time_limit = Some(f64::INFINITY), "--time-limit"),
        (|request| request.solving.threads = Some(0), "--threads"),
        (|request| request.input.file = Default::default(), "no network"),
    ];
    for (spoil, named) in cases {
        let mut request = Design::new(small("diamond"));
        spoil(&mut request);
        let error = request.solve().unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(named), "{named}: {error}");
    }
}

#[test]
fn a_network_in_memory_gives_the_plan_of_its_file() {
    let instance = Instance::read(small("diamond").as_ref(), &ReadOptions::new()).unwrap().value;
    let [from_memory, from_file] = [Design::new(instance), Design::new(small("diamond"))];
    let travelled: Design = serde_json::from_value(serde_json::to_value(&from_memory).unwrap()).unwrap();
    assert_eq!(travelled, from_memory);
    assert_eq!(json_of(&from_memory.solve().unwrap()), json_of(&from_file.solve().unwrap()));
}

#[test]
fn a_monitor_hears_the_notes_and_stops_the_search() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let notes = heard.clone();
    let monitor = Monitor::new().with_stop(Stop::never().or_when(Arc::new(AtomicBool::new(true))));
    let monitor = monitor.on_event(move |event| {
        if let Event::Note(text) = event {
            notes.lock().unwrap().push(text.to_owned());
        }
    });
    let plan = Design::new(format!("{}backbones/geant.json", fixtures())).prepare(&monitor).unwrap().solve().unwrap();
    assert_eq!((plan.status, plan.verified), (Status::Feasible, true));
    assert!(!plan.assumptions.is_empty());
    assert_eq!(*heard.lock().unwrap(), plan.assumptions);
}
