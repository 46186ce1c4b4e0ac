//! Every plan under `fixtures/released` was saved by a release, and must open and verify for ever.

use crate::{Desk, fixtures};

#[test]
fn released_plans_still_verify() {
    let files: Vec<_> = std::fs::read_dir(format!("{}released", fixtures())).unwrap().flatten().collect();
    assert!(!files.is_empty());
    for file in files {
        let name = file.file_name().into_string().unwrap();
        assert_eq!(Desk::new().json(&format!("verify @released/{name}"))["verified"], true, "{name}");
    }
}

#[test]
fn a_plan_that_skips_waypoints_verifies_so_and_is_simulated_as_routers_forward() {
    let desk = Desk::new();
    assert!(desk.run("verify @released/segment-skipping.json").stdout.contains("OUTDATED"));
    let mut plan: serde_json::Value = serde_json::from_str(
        &std::fs::read_to_string(format!("{}released/segment-skipping.json", fixtures())).unwrap(),
    )
    .unwrap();
    plan["routing"]["drops_lists"] = true.into();
    desk.write("plan.json", plan);
    assert_eq!(desk.run("verify plan.json").code, 1);
    assert!(desk.json("simulate @released/segment-skipping.json")["objective"].as_f64().unwrap() > 1.001);
}
