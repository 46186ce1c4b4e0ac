//! The search and its bound, against brute force, the checker and laws.

mod generate;
mod refusals;

use std::cmp::Ordering;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use robnet_check::{check_timetable, proven_peak};
use robnet_core::{Listener, Stop};
use robnet_schedule::graph::{DemandId, NodeId};
use robnet_schedule::model::{Calendar, Timetable, Uncertainty, Waypoints};
use robnet_schedule::{Options, Problem, Solution};

use self::generate::{Size, calendar};

const MEDIUM: Size = Size { nodes: 9, demands: 14, slots: 4, waypoints: 3 };

/// `usual`, unless `PROPTEST_CASES` asks for another number of cases.
fn cases(usual: u64) -> u64 {
    std::env::var("PROPTEST_CASES").ok().and_then(|count| count.parse().ok()).unwrap_or(usual)
}

fn solve(calendar: &Calendar, options: &Options, threads: usize) -> Solution {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| robnet_schedule::solve(&Problem::new(calendar.clone()).unwrap(), options)).unwrap()
}

fn checked(calendar: &Calendar, waypoints: &[Waypoints]) -> Timetable {
    check_timetable(calendar, waypoints).unwrap().unwrap()
}

fn unchanged(calendar: &Calendar) -> Timetable {
    checked(calendar, &vec![calendar.today.clone(); calendar.slots.len()])
}

/// All utilisations in whole millionths, the highest first.
fn ranked(calendar: &Calendar, timetable: &Timetable) -> Vec<u64> {
    let all = timetable.utilizations(&calendar.network).into_iter().flatten();
    let mut levels: Vec<u64> = all.map(|utilization| (utilization * 1e6 + 1e-4) as u64).collect();
    levels.sort_by(|a, b| b.cmp(a));
    levels
}

/// The best of all timetables that the checker passes.
fn brute_force(calendar: &Calendar) -> Timetable {
    let mut lists = vec![Vec::new()];
    for length in 1..calendar.max_segments {
        let shorter: Vec<Vec<NodeId>> = lists.iter().filter(|list| list.len() == length - 1).cloned().collect();
        lists.extend(
            shorter.iter().flat_map(|list| calendar.network.nodes().ids().map(|node| [&list[..], &[node]].concat())),
        );
    }
    let (slots, demands) = (calendar.slots.len(), calendar.demands.len());
    let timetable = |number: usize| {
        let list = |place: usize| lists[number / lists.len().pow(place as u32) % lists.len()].clone();
        let waypoints: Vec<Waypoints> =
            (0..slots).map(|slot| (0..demands).map(|demand| list(slot * demands + demand)).collect()).collect();
        check_timetable(calendar, &waypoints).unwrap().ok()
    };
    let all = (0..lists.len().pow((slots * demands) as u32)).filter_map(timetable);
    all.min_by_key(|timetable| ranked(calendar, timetable)).unwrap()
}

#[test]
fn tiny_calendars_get_their_best_plan_and_a_bound_below_it() {
    let sizes = [
        Size { nodes: 4, demands: 2, slots: 2, waypoints: 1 },
        Size { nodes: 4, demands: 4, slots: 1, waypoints: 1 },
        Size { nodes: 4, demands: 1, slots: 4, waypoints: 1 },
        Size { nodes: 4, demands: 2, slots: 1, waypoints: 2 },
    ];
    let (mut improved, mut proven, mut missed) = (0, 0, Vec::new());
    for seed in 0..cases(48) {
        let calendar = calendar(seed, sizes[seed as usize % sizes.len()]);
        let best = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| brute_force(&calendar));
        let solution = solve(&calendar, &Options::default(), 1);
        assert!(
            solution.standing.defect.is_none() && solution.standing.bound <= best.peak * (1.0 + 1e-9),
            "seed {seed}"
        );
        if ranked(&calendar, &checked(&calendar, &solution.timetable.waypoints)) != ranked(&calendar, &best) {
            missed.push(seed);
        }
        improved += u64::from(ranked(&calendar, &best) < ranked(&calendar, &unchanged(&calendar)));
        proven += u64::from(solution.standing.is_optimal() && best.peak > 0.0);
    }
    // It is a heuristic, which missed one of the first 800.
    assert!(missed.len() as u64 <= cases(48) / 200, "{missed:?}");
    assert!(improved >= cases(48) / 3 && proven >= cases(48) / 10, "{improved} and {proven}");
}

#[test]
fn the_checker_confirms_loads_changes_and_bounds() {
    for seed in 0..cases(10) {
        let calendar = calendar(seed, MEDIUM);
        let Solution { timetable, standing, certificate, .. } =
            solve(&calendar, &Options::default(), 1 + seed as usize % 3);
        let found = checked(&calendar, &timetable.waypoints);
        assert_eq!((&found.changes, &found.cut_off), (&timetable.changes, &timetable.cut_off), "seed {seed}");
        for (found, stated) in found.loads.iter().flatten().zip(timetable.loads.iter().flatten()) {
            assert!((found - stated).abs() <= 1e-7 * found, "seed {seed}: {found} against {stated}");
        }
        assert_ne!(ranked(&calendar, &found).cmp(&ranked(&calendar, &unchanged(&calendar))), Ordering::Greater);
        let proven = proven_peak(&calendar, &certificate.unwrap()).unwrap().unwrap();
        assert!(standing.bound > 0.0 && (proven - standing.bound).abs() <= 1e-6 * proven, "seed {seed}");
    }
}

#[test]
fn a_longer_search_with_fresh_starts_holds_a_valid_plan_that_never_gets_worse() {
    for seed in 0..cases(3) {
        let mut calendar = calendar(seed, Size { nodes: 7, demands: 8, slots: 2, waypoints: 2 });
        calendar.slots.iter_mut().for_each(|slot| slot.uncertainty = Uncertainty::Nominal);
        let (is_over, peaks) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(Vec::new())));
        let mut options = Options::default();
        // The deadline never comes, but makes the search go on when it is stale. The count of its rounds ends it.
        options.settings.stop = Stop::after(Duration::from_secs(1 << 20)).or_when(is_over.clone());
        let heard = peaks.clone();
        options.settings.listener = Listener::new(move |progress| {
            let mut peaks = heard.lock().unwrap();
            peaks.push(progress.objective);
            is_over.store(peaks.len() >= 400, Relaxed);
        });
        let [long, short] = [options, Options::default()].map(|options| solve(&calendar, &options, 2).timetable);
        assert!(ranked(&calendar, &checked(&calendar, &long.waypoints)) <= ranked(&calendar, &short), "seed {seed}");
        assert!(peaks.lock().unwrap().is_sorted_by(|earlier, later| *later <= earlier + 1e-6), "seed {seed}");
    }
}

#[test]
fn the_same_seed_and_threads_give_the_same_plan_in_any_unit() {
    let calendar = calendar(11, Size { slots: 2, ..MEDIUM });
    let mut scaled = calendar.clone();
    let capacity = |link: &robnet_schedule::graph::Link| 1024.0 * link.capacity.unwrap();
    scaled.network = calendar.network.map_links(|_, link| link.clone().with_capacity(capacity(&link))).unwrap().into();
    for slot in &mut scaled.slots {
        slot.uncertainty = slot.uncertainty.grown(1024.0).unwrap();
        for amount in slot.volumes.iter_mut().chain(slot.deviations.iter_mut()) {
            *amount *= 1024.0;
        }
    }
    let [first, second] = [&calendar, &scaled].map(|calendar| solve(calendar, &Options::default(), 2).timetable);
    assert_ne!(first.waypoints, unchanged(&calendar).waypoints);
    assert_eq!(first.waypoints, second.waypoints);
}

#[test]
fn a_search_without_time_or_need_keeps_todays_lists() {
    for seed in 0..cases(10) {
        let calendar = calendar(seed, MEDIUM);
        let (mut hurried, mut content, today) = (Options::default(), Options::default(), unchanged(&calendar));
        hurried.settings.stop = Stop::after(Duration::ZERO);
        content.target = today.peak * 1.001;
        for options in [hurried, content] {
            assert_eq!(solve(&calendar, &options, 1).timetable.waypoints, today.waypoints, "seed {seed}");
        }
    }
}

#[test]
fn under_a_target_each_demand_that_moves_is_needed() {
    let mut moved = 0;
    for seed in 0..cases(10) {
        let mut calendar = calendar(seed, MEDIUM);
        calendar.slots.iter_mut().for_each(|slot| slot.budget = None);
        let mut options = Options::default();
        options.target = 0.8 * unchanged(&calendar).peak;
        let floor = (options.target * 1e6 + 1e-4) as u64;
        let above = |timetable: &Timetable| {
            Vec::from_iter(ranked(&calendar, timetable).into_iter().filter(|&level| level > floor))
        };
        let timetable = solve(&calendar, &options, 1).timetable;
        let moves = |&id: &DemandId| timetable.waypoints.iter().any(|lists| lists[id] != calendar.today[id]);
        for id in calendar.demands.ids().filter(moves) {
            let mut without = timetable.waypoints.clone();
            without.iter_mut().for_each(|lists| lists[id].clone_from(&calendar.today[id]));
            assert!(above(&checked(&calendar, &without)) > above(&timetable), "seed {seed}, demand {id}");
            moved += 1;
        }
    }
    assert!(moved > 5);
}
