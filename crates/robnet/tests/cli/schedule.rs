//! `robnet schedule`, on a planner's tables and on the challenge's files.

use serde_json::{Value, json};

use crate::Desk;

const CHALLENGE: &str = "schedule x-net.json --traffic x-tm.json --scenario x-scenario.json";

/// From s to t: two parallel links in one duct, a thin way by a, and a longer, wider one by b.
fn planner() -> Desk {
    let desk = Desk::new();
    desk.write(
        "links.csv",
        "id,from,to,capacity,weight,risks\nst1,s,t,100,1,duct\nst2,s,t,100,1,duct\nsa,s,a,10,1,\nat,a,t,10,1,\nsb,s,b,50,2,\nbt,b,t,50,2,\n",
    );
    desk.write("demands.csv", "id,from,to,value\nh,s,t,40\n");
    desk.write("works.csv", "night,work,down\nMon,,\nTue,splice,duct\nWed,card,st1\n");
    desk
}

fn schedule(desk: &Desk, flags: &str) -> Value {
    let plan = desk.json(&format!("schedule links.csv --demands demands.csv -o plan.json {flags}"));
    assert_eq!(desk.json("verify plan.json")["bound_verified"], true);
    plan
}

fn of_slots(plan: &Value, member: &str) -> Value {
    plan["calendar"]["slots"].as_array().unwrap().iter().map(|slot| slot[member].clone()).collect()
}

/// The same network with single arcs, whose ids are not their positions.
fn challenge(change: impl FnOnce(&mut [Value; 3])) -> Desk {
    let arcs = [(9, 4, 1.0, 100), (9, 7, 1.0, 10), (7, 4, 1.0, 10), (9, 2, 1.5, 50), (2, 4, 1.5, 50), (4, 9, 1.0, 100)];
    let arc = |(id, (from, to, metric, capacity))| json!({"id": id, "from": from, "to": to, "metric": metric, "capacity": capacity});
    let nodes = [9, 7, 4, 2].map(|id| json!({"id": id, "name": format!("v{id}")}));
    let mut files = [
        json!({"directed": true, "multigraph": false, "nodes": nodes, "links": Value::from_iter((10..).zip(arcs).map(arc))}),
        json!({"num_time_slots": 2, "demands": [{"s": 4, "t": 9, "v": [1, 1]}, {"s": 9, "t": 4, "v": [30, 40]}]}),
        json!({"max_segments": 3, "budget": [{"t": 1, "value": 3}], "interventions": [{"t": 1, "links": [10]}]}),
    ];
    change(&mut files);
    let desk = Desk::new();
    for (name, file) in ["x-net.json", "x-tm.json", "x-scenario.json"].into_iter().zip(files) {
        desk.write(name, file);
    }
    desk
}

#[test]
fn the_challenges_files_give_its_solution_file() {
    let solution = |desk: Desk| {
        let plan = desk.json(&format!("{CHALLENGE} --srpaths solution.json -o plan.json"));
        assert_eq!((&plan["objective"], &desk.json("verify plan.json")["verified"]), (&json!(0.8), &json!(true)));
        serde_json::from_str::<Value>(&desk.read("solution.json")).unwrap()
    };
    assert_eq!(solution(challenge(|_| ())), json!({"srpaths": [{"d": 1, "t": 1, "w": [2]}]}));
    // Without a budget the list must be there from the start, which is free.
    let early = json!({"srpaths": [{"d": 1, "t": 0, "w": [2]}, {"d": 1, "t": 1, "w": [2]}]});
    assert_eq!(solution(challenge(|files| files[2]["budget"] = json!([]))), early);
}

#[test]
fn faults_in_the_challenges_files_are_named() {
    let refusal = |file: usize, place: &str, value: Value| {
        challenge(|files| *files[file].pointer_mut(place).unwrap() = value).refusal(CHALLENGE)
    };
    let errors = [
        refusal(2, "/interventions/0/links", json!([15])),
        refusal(2, "/interventions/0/links", json!([99])),
        refusal(2, "/interventions/0/t", json!(2)),
        refusal(2, "/budget/0/value", json!(-1)),
        refusal(2, "/budget", json!([{"t": 1, "value": 3}, {"t": 1, "value": 4}])),
        refusal(2, "/max_segments", json!(0)),
        refusal(1, "/demands/1/v", json!([30])),
        refusal(1, "/demands/1/v", json!([30, -1])),
        refusal(1, "/demands/1/s", json!(5)),
        refusal(1, "/num_time_slots", json!(0)),
        refusal(0, "/links/1/metric", json!(0)),
        refusal(0, "/links/1/capacity", json!(0)),
        refusal(0, "/links/1/id", json!(10)),
        challenge(|_| ()).refusal(&format!("{CHALLENGE} --budget 9")),
        challenge(|_| ()).refusal("schedule x-net.json --scenario x-scenario.json"),
    ];
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn a_budget_decides_in_which_slot_a_list_changes() {
    let desk = planner();
    let free = schedule(&desk, "--works works.csv");
    assert_eq!((&free["objective"], of_slots(&free, "unchanged")), (&json!(0.8), json!([0.2, 4.0, 0.4])));
    assert_eq!(of_slots(&free, "waypoints"), json!([{}, {"h": ["b"]}, {}]));
    assert_eq!(of_slots(&free, "works"), json!([[], ["splice (risk duct)"], ["card (link st1)"]]));

    desk.write("early.csv", "night,down,budget\nMon,,3\nTue,duct,\nWed,st1,\n");
    assert_eq!(of_slots(&schedule(&desk, "--works early.csv --budget 0"), "changes"), json!([3, 0, 0]));

    let ran = desk.run("schedule links.csv --demands demands.csv --works works.csv --budget 2");
    assert!(ran.stdout.contains("OVERLOADED: up to 400.0% of capacity, in 1 of 3 slots"), "{}", ran.stdout);
    assert_eq!(of_slots(&schedule(&desk, "--works works.csv --target 90%"), "changes"), json!([0, 3, 0]));
}

#[test]
fn a_schedule_starts_from_todays_lists() {
    let desk = planner();
    desk.write("today.csv", "from,to,waypoints\ns,t,a\n");
    let plan = schedule(&desk, "--works works.csv --today today.csv --budget 4 --target 90%");
    assert_eq!((of_slots(&plan, "unchanged"), of_slots(&plan, "changes")), (json!([4.0, 4.0, 4.0]), json!([4, 0, 0])));

    desk.write("last.json", desk.read("plan.json"));
    let next = schedule(&desk, "--works works.csv --today last.json --budget 0");
    assert_eq!((&next["objective"], &next["calendar"]["today"]), (&json!(0.8), &json!({"h": ["b"]})));
}

#[test]
fn the_matrices_of_a_date_are_its_set() {
    let desk = planner();
    desk.write(
        "series.csv",
        "time,s->t,b->t\n2027-03-01 02:00,40,0\n2027-03-01 03:00,0,45\n2027-03-02 02:00,30,1\n2027-03-03 02:00,9,1\n",
    );
    desk.write("dated.csv", "date,until,risk\n2027-03-01,2027-03-02,duct\n");
    let plan = schedule(&desk, "--works dated.csv --traffic series.csv");
    assert_eq!(of_slots(&plan, "name"), json!(["2027-03-01", "2027-03-02", "2027-03-03"]));
    assert_eq!((&plan["objective"], of_slots(&plan, "unchanged")), (&json!(0.9), json!([4.0, 3.0, 0.045])));

    // So a workbook spells a date, and a time.
    desk.write("midnight.csv", "date,risk\n2027-03-01 00:00:00,duct\n");
    assert_eq!(
        of_slots(&schedule(&desk, "--works midnight.csv --traffic series.csv"), "unchanged"),
        json!([4.0, 0.15, 0.045])
    );
    desk.write("hour.csv", "date,risk\n2027-03-02 02:00:00,duct\n");
    assert_eq!(
        of_slots(&schedule(&desk, "--works hour.csv --traffic series.csv"), "unchanged"),
        json!([0.2, 0.9, 3.0, 0.045])
    );

    // Without works each matrix is a slot, and a deviation is a share of the slot's own volume.
    let plan = schedule(&desk, "--traffic series.csv --deviation 1 --gamma 1 --waypoints 0");
    assert_eq!(of_slots(&plan, "unchanged"), json!([0.4, 1.8, 0.3, 0.09]));
    let plan = schedule(&desk, "--works works.csv --traffic series.csv --uncertainty scenarios --waypoints 0");
    assert_eq!(of_slots(&plan, "unchanged"), json!([0.9, 4.0, 0.9]));

    desk.write("unsorted.csv", "date,until,link\n2027-03-05,,st1\n2027-03-01,2027-03-02,st2\n");
    assert_eq!(
        of_slots(&schedule(&desk, "--works unsorted.csv"), "name"),
        json!(["2027-03-01", "2027-03-02", "2027-03-05"])
    );
}

#[test]
fn faults_in_a_planners_tables_are_named() {
    let desk = planner();
    desk.write("series.csv", "time,s->t\nMon,40\nTue,30\n");
    let refusal = |flags: &str, table: &str| {
        desk.write("table.csv", table);
        desk.refusal(&format!("schedule links.csv --demands demands.csv {flags}"))
    };
    let (works, today) = ("--works table.csv", "--works works.csv --today table.csv");
    let errors = [
        refusal(works, "night,work,router\nMon,reboot,t\n"),
        refusal(works, "night,link\nMon,st3\n"),
        refusal(works, "night,link,budget\nMon,st1,-3\n"),
        refusal(works, "night,link,budget\nMon,st1,many\n"),
        refusal(works, "night,link,budget\nMon,st1,3\nMon,sa,4\n"),
        refusal(works, "night,until,link\nMon,,sa\nTue,Mon,st1\n"),
        refusal(works, "night,work\nMon,splice\n"),
        refusal(works, "link\nst1\n"),
        refusal(works, "night,link\n"),
        refusal("--works works.csv --traffic series.csv", ""),
        refusal("--works works.csv --budget -1", ""),
        refusal("--works works.csv --waypoints 16", ""),
        refusal("--works works.csv --srpaths out.json", ""),
        refusal("--works works.csv --table out.txt", ""),
        refusal("--works works.csv --uncertainty routable", ""),
        refusal("", ""),
        refusal(today, "demand,waypoints\nh,c\n"),
        refusal(today, "demand,waypoints\nh,a b a\n"),
        refusal(today, "demand,waypoints\nh,a\nh,b\n"),
        refusal(today, "from,to,waypoints\nt,s,a\n"),
    ];
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn a_demand_that_may_be_cut_off_is_warned_of() {
    let desk = planner();
    desk.write("reboot.csv", "night,router\nMon,t\nTue,a\n");
    assert_eq!(of_slots(&schedule(&desk, "--works reboot.csv --allow-cut-off"), "cut_off"), json!([["h"], null]));
    assert!(
        desk.run("verify plan.json")
            .stdout
            .contains("CUT OFF: traffic has no route, and is not counted, in 1 of 2 slots")
    );
}

#[test]
fn changes_leave_as_a_table_a_report_and_configuration() {
    let desk = planner();
    desk.write("today.csv", "demand,waypoints\nh,a\n");
    desk.write("odd.csv", "night,down\n=../<b>x,duct\nTue,\n");
    schedule(&desk, "--works odd.csv --today today.csv --table changes.csv --config routers --report page.html");
    assert_eq!(desk.read("changes.csv"), "slot,demand,from,to,before,waypoints\n'=../<b>x,h,s,t,a,b\nTue,h,s,t,b,\n");
    assert!(!desk.read("page.html").contains("<b>x"));
    let files = [
        "00-today/s.conf",
        "01-_____b_x/s.conf",
        "01-_____b_x/rollback/s.conf",
        "02-Tue/s.conf",
        "02-Tue/rollback/s.conf",
    ];
    insta::assert_snapshot!(files.map(|name| format!("{name}\n{}", desk.read(&format!("routers/{name}")))).join("\n"));
}

#[test]
fn verify_finds_each_false_claim_of_a_schedule() {
    let desk = planner();
    let plan = schedule(&desk, "--works works.csv --budget 3");
    for (place, value, fault) in [
        ("/objective", json!(0.7), "states the peak 0.7"),
        ("/status", json!("optimal"), "says optimal"),
        ("/bound", json!(0.79), "certificate proves only"),
        ("/calendar/certificate", json!(null), "certificate proves only 0"),
        ("/calendar/certificate/slot", json!(0), "certificate proves only"),
        ("/calendar/max_segments", json!(1), "too many waypoints"),
        ("/calendar/slots/1/budget", json!(2), "its budget is 2"),
        ("/calendar/slots/1/changes", json!(0), "states 0 changes"),
        ("/calendar/slots/1/waypoints", json!({}), "its lists give 4"),
        ("/calendar/slots/1/unchanged", json!(9), "without changes"),
        ("/calendar/slots/0/loads/0", json!(1), "states the load 1"),
        ("/calendar/slots/2/volumes/0", json!(41), "states the load"),
    ] {
        let mut forged = plan.clone();
        *forged.pointer_mut(place).unwrap() = value;
        desk.write("forged.json", forged);
        let ran = desk.run("verify forged.json");
        assert!(ran.code == 1 && ran.stdout.contains(fault), "{place}: {}{}", ran.stdout, ran.stderr);
    }
}
