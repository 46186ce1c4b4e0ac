//! The first lines of a summary and of a report tell the whole truth.

use serde_json::json;

use crate::Desk;

/// One link of 100 from a to b, with so much traffic.
fn one_link(traffic: u32) -> Desk {
    let desk = Desk::new();
    desk.write("net.csv", "id,from,to,capacity,weight\nab,a,b,100,1\n");
    desk.write("traffic.csv", format!("from,to,value\na,b,{traffic}\n"));
    desk.write("prices.csv", "capacity,price\n100,9000\n400,24000\n");
    desk
}

const LINK: &str = "net.csv --demands traffic.csv --report page.html -o plan.json";

#[test]
fn several_years_lead_with_their_total() {
    let desk = one_link(100);
    let ran =
        desk.run(&format!("design {LINK} --catalogue prices.csv --uncertainty nominal --routing igp --growth 3,5,5"));
    insta::assert_snapshot!(ran.transcript());
    assert_eq!(desk.json("design net.csv --demands traffic.csv --uncertainty nominal --growth 2")["total"], 200.0);
    assert!(desk.read("plan.json").contains(r#""total": 36000.0"#));
    assert!(desk.read("page.html").contains("additions that cost 36,000 over 3 years"));
    assert!(desk.run("verify plan.json").stdout.contains("36,000 over 3 years"));
}

#[test]
fn a_simulation_is_not_optimal_and_its_harm_stands_next_to_its_status() {
    let desk = one_link(150);
    insta::assert_snapshot!(desk.run(&format!("simulate {LINK} --failures links")).transcript());
    let (page, plan) = (desk.read("page.html"), desk.read("plan.json"));
    assert!(["OVERLOADED", "CUT OFF", "ASSUMED", "overloads a link"].iter().all(|word| page.contains(word)));
    assert!(!page.contains("optimal") && !plan.contains("optimal"));
    assert!(desk.run("simulate plan.json --json").stderr.contains("OVERLOADED"));
    assert!(desk.run("verify plan.json").stdout.contains("OVERLOADED"));
}

#[test]
fn a_design_says_first_which_set_it_assumed() {
    let desk = one_link(100);
    let first_line =
        |flags| desk.run(&format!("design {LINK} --expand {flags}")).stdout.lines().next().unwrap().to_owned();
    assert!(first_line("").contains("budget, Γ = 1; ASSUMED"), "{}", first_line(""));
    assert!(first_line("--gamma 1").ends_with("budget, Γ = 1"));
}

#[test]
fn an_overload_does_not_fit() {
    let desk = one_link(150);
    desk.write("half.csv", "from,to,value\na,b,50\n");
    for job in ["simulate", "design --objective congestion --uncertainty nominal"] {
        desk.json(&format!("{job} {LINK}"));
        let ran = desk.run("route plan.json --traffic traffic.csv");
        assert!(ran.code == 1 && ran.stdout.contains("overflows 1 link"), "{}", ran.stdout);
        assert_eq!(desk.run("route plan.json --traffic half.csv").code, 0);
    }
}

#[test]
fn under_igp_routing_a_candidate_is_built_unless_setup_costs_make_it_a_choice() {
    let desk = Desk::new();
    let link = |from: &str, to: &str, capacity: u32| {
        json!({
            "id": format!("{from}{to}"), "from": from, "to": to, "capacity": capacity, "weight": 1, "setup_cost": 5000,
            "modules": [{"capacity": 100, "cost": 10}],
        })
    };
    let instance = json!({
        "format": "robnet-instance/1", "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
        "links": [link("a", "b", 100), link("b", "c", 100), link("a", "c", 0)],
        "demands": [{"from": "a", "to": "c", "value": 20, "id": "h"}],
    });
    desk.write("net.json", instance);
    desk.assert_optimum("design net.json --routing igp --setup-costs", 0.0);
    assert!(desk.run("design net.json --routing igp --modules").stderr.contains("so they are built"));
    desk.assert_optimum("design net.json --setup-costs", 0.0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_is_an_error_and_no_abort() {
    let desk = Desk::new();
    let links: String = (0..700).map(|node| format!("n{node},n{},100,1\n", (node + 1) % 700)).collect();
    desk.write("ring.csv", format!("from,to,capacity,weight\n{links}"));
    let demands: String = (0..700).map(|node| format!("n{node},n{},1\n", (node + 300) % 700)).collect();
    desk.write("traffic.csv", format!("from,to,value\n{demands}"));
    for job in ["simulate", "weights --ecmp --time-limit 1"] {
        let line = format!("ulimit -v 700000; exec \"$0\" {job} ring.csv --demands traffic.csv --threads 2");
        let mut shell = std::process::Command::new("sh");
        let output = shell.current_dir(&desk.0).args(["-c", &line, env!("CARGO_BIN_EXE_robnet")]).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        let is_refused = output.status.code() == Some(2) && (said.contains("memory") || said.contains("GB"));
        assert!(is_refused || output.status.success(), "{job}: {}, {said}", output.status);
    }
}
