//! The runner on cells that misbehave.

use std::time::Duration;

use super::cell::{Job, Status, Values, Work, require};
use super::*;

fn settings(limit: f64) -> Settings {
    Settings::new(Vec::new(), false, 0, "auto", Some(limit)).unwrap()
}

fn job(key: &str, work: Work) -> Job {
    Job { key: key.into(), effort: 0.0, work }
}

#[test]
fn a_bad_cell_costs_no_other_and_only_a_wrong_one_fails_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let jobs = vec![
        job("a panics", Box::new(|_| panic!("on purpose"))),
        job("b fails", Box::new(|_| anyhow::bail!("on purpose"))),
        job("c is wrong", Box::new(|_| require(false, "on purpose").map(|()| Values::default()))),
        job("d ends", Box::new(|_| Ok(Values::solved(rayon::current_num_threads() as f64, 0.0)))),
    ];
    let mut records = runner::run(jobs, &settings(600.0), &Store::new(folder.path()), 2, false).unwrap();
    let shown: Vec<_> = records.values().map(|record| record.show("objective")).collect();
    assert_eq!(shown, ["failed".into(), "failed".into(), "WRONG".into(), 1.0.into()]);
    assert!(records.values().all(|record| record.crowded) && judge(&records, &[]).is_err());
    records.remove("c is wrong");
    assert!(judge(&records, &[]).is_ok());
}

#[test]
fn a_cut_cell_is_marked_and_is_kept_only_for_its_own_limit() {
    let (folder, short) = (tempfile::tempdir().unwrap(), settings(0.01));
    let store = Store::new(folder.path());
    let heeds: Work = Box::new(|context| {
        while !context.stop.is_due() {
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(Values::solved(7.0, 5.0))
    });
    let hangs: Work = Box::new(|_| {
        loop {
            std::thread::park()
        }
    });
    let records = runner::run(vec![job("hangs", hangs), job("heeds", heeds)], &short, &store, 1, false).unwrap();
    assert!(records.values().all(|record| record.status == Status::Cut && !record.crowded));
    assert_eq!([records["hangs"].show("objective"), records["heeds"].show("objective")], ["none*".into(), "7*".into()]);
    assert_eq!(store.load("heeds", &short).as_ref(), Some(&records["heeds"]));
    for stale in [settings(1.0), Settings { seed: 1, ..short.clone() }, Settings { code: "older".into(), ..short }] {
        assert_eq!(store.load("heeds", &stale), None);
    }
}

#[test]
fn a_broken_relation_fails_the_run() {
    let (settings, records) = (settings(1.0), Records::new());
    let [low, high] = [(3.0, 1.0), (2.5, 2.0)]
        .map(|(objective, bound)| cell::Record { values: Values::solved(objective, bound), ..Default::default() });
    let mut labs = [Lab::new(&EXPERIMENTS[0], &settings, &records)];
    labs[0].same(&low, &high);
    assert!(judge(&records, &labs).is_ok());
    labs[0].at_most(&high, &cell::Record { values: Values::solved(1.9, 0.0), ..low });
    assert!(judge(&records, &labs).is_err());
}

#[test]
fn every_experiment_plans_its_cells_at_both_sizes_with_the_longest_first() {
    for full in [false, true] {
        let (settings, records) = (Settings { full, ..settings(1.0) }, Records::new());
        assert!(labs(&settings, &records).unwrap().iter().all(|lab| !lab.jobs.is_empty() && !lab.exhibits.is_empty()));
        assert!(jobs(&settings).unwrap().is_sorted_by(|a, b| a.effort >= b.effort));
    }
}
