//! What each back end does with a stop, and with the process that it runs in.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use robnet_lp::*;

const LARGE: usize = 6_000;

/// Equality knapsacks, which take hours to settle. With `slack` any choice is feasible; without, none is found.
/// The relaxation's optimum is 5.
fn market_split(slack: bool) -> Model {
    let mut model = Model::new();
    let picks: Vec<Var> = (0..60).map(|item| model.binary(("pick", item))).collect();
    let mut state = 7u64;
    let mut misses = Expr::from(model.variable("floor", 5.0..));
    for row in 0..7 {
        let weights = picks.iter().map(|_| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            ((state >> 33) % 100) as f64
        });
        let weights: Vec<f64> = weights.collect();
        let most = if slack { f64::INFINITY } else { 0.0 };
        let [over, under] = ["over", "under"].map(|name| model.variable((name, row), 0.0..=most));
        let picked = sum(picks.iter().zip(&weights).map(|(&pick, &weight)| weight * pick));
        model.row(("half", row), (picked - over + under).equals((weights.iter().sum::<f64>() / 2.0).floor()));
        misses += over + under;
    }
    model.minimize(misses);
    model
}

/// A covering model. At the size [`LARGE`], its relaxation takes every back end many seconds.
fn cover(size: usize) -> Model {
    let mut model = Model::new();
    let x: Vec<Var> = (0..size).map(|index| model.integer(("x", index), 0.0..=9.0)).collect();
    for row in 0..size {
        let terms = (1..8).map(|step| x[(row * step * step + 37 * step) % size] * (1 + (row + step) % 9) as f64);
        model.row(("cover", row), sum(terms).ge(1.0));
    }
    model.minimize(sum(x));
    model
}

fn flag_after(wait: Duration) -> Stop {
    let flag = Arc::new(AtomicBool::new(false));
    let stop = Stop::never().or_when(flag.clone());
    thread::spawn(move || {
        thread::sleep(wait);
        flag.store(true, Ordering::Relaxed);
    });
    stop
}

/// Stops each search by a flag and by a deadline, ever later, until it has something that `check` accepts.
fn stop_until(model: &Model, check: impl Fn(Outcome, f64) -> bool) {
    for solver in Solver::built().filter(|solver| solver.takes_integers()) {
        for stop in [flag_after, Stop::after] {
            let accepted = |doublings: u32| {
                let options =
                    Options::new().with_solver(solver).with_stop(stop(Duration::from_millis(50 << doublings)));
                let (outcome, bound) = model.solve_with_bound(&options).unwrap();
                assert!(matches!(outcome, Outcome::Feasible(_) | Outcome::Stopped), "{solver}: {outcome:?}");
                bound.is_some_and(|bound| bound > 5.0 - 1e-6 && check(outcome, bound))
            };
            assert!((0..10).any(accepted), "{solver}");
        }
    }
}

#[test]
fn a_stop_is_never_reported_as_optimal() {
    let mut model = Model::new();
    let x = model.variable("x", 0.0..);
    model.row("floor", x.ge(1.0));
    for solver in Solver::built() {
        for stop in [Stop::after(Duration::ZERO), Stop::never().or_when(Arc::new(AtomicBool::new(true)))] {
            let outcome = model.solve(&Options::new().with_solver(solver).with_stop(stop)).unwrap();
            assert!(matches!(outcome, Outcome::Stopped), "{solver}: {outcome:?}");
        }
    }
}

#[test]
fn a_stopped_search_hands_in_its_incumbent_and_bound() {
    stop_until(&market_split(true), |outcome, bound| {
        let Outcome::Feasible(found) = outcome else { return false };
        assert!(found.bound() == Some(bound) && bound < 5.5 && found.objective() > 5.5, "{bound}: {found:?}");
        true
    });
}

#[test]
fn a_stopped_search_without_an_incumbent_hands_in_its_bound() {
    stop_until(&market_split(false), |outcome, bound| matches!(outcome, Outcome::Stopped) && bound < 5.0 + 1e-6);
}

/// The stops fall in every phase of a search: its first LP, its cuts, its heuristics and its tree.
#[test]
fn no_stop_leaves_a_bound_above_a_solution() {
    let model = cover(90);
    let (mut highest_bound, mut least_cost) = (0f64, f64::INFINITY);
    for solver in Solver::built().filter(|solver| solver.takes_integers()) {
        for step in 0..10 {
            let stop = flag_after(Duration::from_micros(500) * (1 << step));
            let (outcome, bound) = model.solve_with_bound(&Options::new().with_solver(solver).with_stop(stop)).unwrap();
            assert!(
                matches!(outcome, Outcome::Optimal(_) | Outcome::Feasible(_) | Outcome::Stopped),
                "{solver}: {outcome:?}"
            );
            highest_bound = highest_bound.max(bound.unwrap_or(0.0));
            least_cost = least_cost.min(outcome.into_solution().map_or(f64::INFINITY, |found| found.objective()));
            assert!(highest_bound <= least_cost + 1e-6, "{solver}: {highest_bound} above {least_cost}");
        }
    }
}

#[test]
fn a_stop_ends_a_large_lp() {
    let model = cover(LARGE).relaxation();
    for solver in Solver::built() {
        for stop in [flag_after, Stop::after] {
            let options = || Options::new().with_solver(solver).with_stop(stop(Duration::from_millis(20)));
            assert!(matches!(model.solve(&options()).unwrap(), Outcome::Stopped), "{solver}");
            let outcome = GrowingModel::new(model.clone(), options()).solve().unwrap();
            assert!(matches!(outcome, Outcome::Stopped), "{solver}");
        }
    }
}

/// microlp pauses to look at a flag, and this LP outlasts its first slices.
#[test]
fn pauses_do_not_keep_a_solve_from_its_optimum() {
    let model = cover(600).relaxation();
    let optimum = |solver| {
        let options = Options::new().with_solver(solver).with_stop(Stop::never().or_when(Arc::default()));
        let Outcome::Optimal(best) = model.solve(&options).unwrap() else { panic!("{solver}") };
        best.objective()
    };
    assert!((optimum(Solver::Microlp) / optimum(Solver::Clarabel) - 1.0).abs() < 1e-6);
}

#[cfg(all(feature = "cbc", target_os = "linux"))]
#[test]
fn cbc_leaves_ctrl_c_alone() {
    const SIGINT: u64 = 1 << 1;
    let is_caught = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & SIGINT != 0
    };
    for model in [cover(LARGE).relaxation(), cover(LARGE), market_split(true)] {
        let options = Options::new().with_solver(Solver::Cbc).with_stop(flag_after(Duration::from_millis(400)));
        let solving = thread::spawn(move || model.solve(&options).is_ok());
        while !solving.is_finished() {
            assert!(!is_caught());
            thread::sleep(Duration::from_millis(1));
        }
        assert!(solving.join().unwrap());
    }
}

/// HiGHS keeps its workers until the thread that called it ends, and they inherit that thread's name.
#[cfg(all(feature = "highs", target_os = "linux"))]
#[test]
fn highs_takes_the_threads_that_it_is_given() {
    const NAME: &str = "counted";
    let count = || {
        let name = |task: std::fs::DirEntry| std::fs::read_to_string(task.path().join("comm")).ok();
        std::fs::read_dir("/proc/self/task")
            .unwrap()
            .flatten()
            .filter_map(name)
            .filter(|name| name.trim() == NAME)
            .count()
    };
    let solve = move || {
        for threads in [1, 3, 5] {
            let mut options = Options::new().with_solver(Solver::Highs);
            options.threads = threads.try_into().unwrap();
            assert!(matches!(market_split(true).relaxation().solve(&options), Ok(Outcome::Optimal(_))));
            // The workers of the pool before may take a moment to leave.
            let settles = |_| count() == threads || (thread::sleep(Duration::from_millis(10)), false).1;
            assert!((0..1000).any(settles), "{} threads for {threads}", count());
        }
    };
    thread::Builder::new().name(NAME.into()).spawn(solve).unwrap().join().unwrap();
}
