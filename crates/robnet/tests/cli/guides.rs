//! The guides, run as they are printed.

use crate::{Desk, fixtures};

/// Runs each command of the page, and requires that it prints the lines shown under it, in their order.
fn follow(page: &str) -> Desk {
    let text = std::fs::read_to_string(format!("{}../docs/{page}", fixtures())).unwrap();
    let blocks = text.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let steps: Vec<&str> = blocks.flat_map(|block| block.split("$ robnet ").skip(1)).collect();
    assert!(!steps.is_empty());
    let desk = Desk::new();
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap();
        let transcript = desk.run(&command.replace("fixtures/", "@")).transcript().replace('@', "fixtures/");
        let mut printed = transcript.lines();
        for line in shown.lines().filter(|line| !["", "..."].contains(line)) {
            let timeless = if line.starts_with("status") { line.split(", in ").next().unwrap() } else { line };
            assert!(printed.any(|other| other == timeless), "{command}\nlacks: {line}\n{transcript}");
        }
        assert!(!transcript.ends_with("exit 2"), "{command}\n{transcript}");
    }
    desk
}

#[test]
fn a_workbook_with_mixed_units_becomes_a_report() {
    assert!(follow("workbook.md").read("regional.html").contains("Gbit/s"));
}

#[test]
fn a_workbook_becomes_a_report_of_its_failures() {
    assert!(follow("failures.md").read("cuts.html").contains("risk Rhine crossing"));
}

#[test]
fn a_price_list_becomes_a_bill() {
    assert!(follow("buying.md").read("bill.csv").starts_with("link,from,to,installed (Gbit/s),add,"));
}

#[test]
fn databases_become_the_worst_failure_and_changed_weights() {
    assert!(std::fs::read_dir(follow("routers.md").0.path().join("change/rollback")).unwrap().count() > 0);
}

#[test]
fn bundles_and_exits_fail_in_part() {
    follow("networks.md");
}

#[test]
fn a_table_of_changes_is_simulated() {
    follow("workbench.md");
}

#[test]
fn counters_become_a_bill() {
    follow("counters.md");
}

#[test]
fn a_policy_becomes_a_bill_for_three_years_and_a_nightly_check() {
    assert!(follow("planning.md").read("check.xml").contains("<skipped "));
}

#[test]
fn availabilities_become_minutes_a_year() {
    follow("availability.md");
}

#[test]
fn a_sheet_of_works_becomes_the_changes_of_each_night() {
    assert!(follow("schedule.md").read("changes.csv").starts_with("slot,demand,from,to,before,waypoints"));
}
