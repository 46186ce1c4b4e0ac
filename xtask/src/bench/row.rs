//! One case's row: robnet's time beside the peer's.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::cases::{Aim, Case, Method, Ours, Peer, Timed};
use super::hidden;
use super::measure::{self, Measured};
use super::peer::{Highs, PeerRun};

/// A command that ends sooner is run three times, and its median counts.
const REPEATED_BELOW: f64 = 10.0;

/// HiGHS is stopped this much later than it takes to show the target ratio.
const MARGIN: f64 = 1.05;

/// How far two optima may differ.
const SAME_OPTIMUM: f64 = 1e-5;

/// How far HiGHS's value may lie outside robnet's gap. Its first-order methods stop at a point that is not quite feasible.
const FIRST_ORDER_ERROR: f64 = 5e-3;

fn time_robnet(robnet: &Path, arguments: &[String]) -> Result<Measured> {
    let once = || measure::run(Command::new(robnet).args(arguments).arg("--json"));
    let mut runs = vec![once()?];
    if runs[0].seconds < REPEATED_BELOW {
        runs.extend([once()?, once()?]);
    }
    ensure!(runs.iter().all(|run| run.output["verified"] == true), "robnet's plan is not verified");
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(runs.swap_remove(runs.len() / 2))
}

/// robnet's objective, and what it took.
fn time_ours(case: &Case, robnet: &Path) -> Result<(f64, Measured)> {
    let Ours::Command(arguments) = &case.ours else {
        let run = measure::run(Command::new(std::env::current_exe()?).args(["bench", "--call", &case.name]))?;
        let Timed { seconds, optimum } = serde_json::from_value(run.output.clone())?;
        return Ok((optimum.context("robnet gave no optimum")?, Measured { seconds, ..run }));
    };
    let run = time_robnet(robnet, arguments)?;
    ensure!(
        case.aim != Aim::Optimum || matches!(run.output["status"].as_str(), Some("optimal" | "simulated" | "enclosed")),
        "robnet's status is {}",
        run.output["status"]
    );
    Ok((run.output["objective"].as_f64().context("robnet gave no objective")?, run))
}

/// A ratio below 1 is shown as the multiple of the peer's time.
fn speed(ratio: f64, decimals: usize) -> String {
    if ratio < 1.0 { format!("{:.decimals$}× as long", ratio.recip()) } else { format!("{ratio:.decimals$}×") }
}

fn duration(seconds: f64) -> String {
    if seconds < 0.1 { format!("{:.2} ms", 1000.0 * seconds) } else { format!("{seconds:.2} s") }
}

/// The peer's cells where both had the same time, and the cheaper plan wins.
fn beside_best(case: &Case, objective: f64, ours: &Measured, theirs: PeerRun) -> Result<Vec<String>> {
    let (bound, best) = (ours.output["bound"].as_f64().unwrap_or(0.0), theirs.best.unwrap_or(f64::INFINITY));
    ensure!(bound <= best * (1.0 + SAME_OPTIMUM), "robnet's bound is {bound}, but HiGHS found {best}");
    let is_met = objective <= best * (1.0 + 1e-9) && ours.megabytes < case.megabytes;
    Ok(vec![
        theirs.name,
        duration(theirs.seconds),
        format!("{:.0} MB", theirs.megabytes),
        theirs.best.map_or_else(|| "no plan".into(), |best| format!("its plan: {}", best as f32)),
        format!("no dearer, {} MB", case.megabytes),
        if is_met { "yes" } else { "NO" }.into(),
    ])
}

/// Each of robnet's loads must be at least the exact one, and within the case's gap of it.
fn check_loads(case: &Case, ours: &Measured, exact: &[f64]) -> Result<()> {
    let gap = if let Aim::Within(gap) = case.aim { gap } else { 0.0 };
    let capacities = ours.output["capacities"].as_array().context("robnet gave no loads")?;
    ensure!(capacities.len() == exact.len(), "robnet has {} loads, HiGHS {}", capacities.len(), exact.len());
    for (entry, exact) in capacities.iter().zip(exact) {
        let allowed = exact * (1.0 - SAME_OPTIMUM)..=exact * (1.0 + gap + SAME_OPTIMUM);
        ensure!(
            entry["capacity"].as_f64().is_some_and(|load| allowed.contains(&load)),
            "robnet has {entry}, HiGHS {exact}"
        );
    }
    Ok(())
}

pub(super) fn compare(case: &Case, robnet: &Path, highs: Option<&Highs>) -> Result<Vec<String>> {
    let (objective, ours) = time_ours(case, robnet)?;
    let gap = ours.output["bound"]
        .as_f64()
        .map(|bound| 1.0 - bound / objective)
        .filter(|_| matches!(case.aim, Aim::Within(_)));
    let is_close = if let Aim::Within(most) = case.aim { gap.is_some_and(|gap| gap <= most) } else { true };
    let gap = gap.map_or_else(String::new, |gap| format!(", gap {:.4}%", 100.0 * gap));
    let mut row =
        vec![format!("{}{gap}", objective as f32), duration(ours.seconds), format!("{:.0} MB", ours.megabytes)];
    let theirs = match (&case.peer, highs) {
        (Peer::HighsWithin(model, seconds), Some(highs)) => {
            let theirs = highs.fastest(&case.name, model, &[Method::BranchAndCut], *seconds)?;
            return Ok([row, beside_best(case, objective, &ours, theirs)?].concat());
        }
        (Peer::Highs(model, methods) | Peer::HighsOnLess(model, methods), Some(highs)) => {
            highs.fastest(&case.name, model, methods, MARGIN * case.ratio * ours.seconds)?
        }
        (Peer::WarmHighs(instance), Some(highs)) => {
            let (theirs, loads) = highs.warm(instance, hidden::TOLERANCE)?;
            check_loads(case, &ours, &loads)?;
            theirs
        }
        (Peer::Call(name, call), _) => PeerRun {
            name: (*name).into(),
            seconds: call()?.seconds,
            megabytes: f64::NAN,
            optimum: Some(objective),
            best: None,
        },
        (Peer::Command(name, arguments), _) => {
            let run = time_robnet(robnet, arguments)?;
            PeerRun {
                name: (*name).into(),
                seconds: run.seconds,
                megabytes: run.megabytes,
                optimum: Some(objective),
                best: None,
            }
        }
        _ => return Ok([row, vec![String::new(); 6]].concat()),
    };
    if let Some(optimum) = theirs.optimum.filter(|_| matches!(case.peer, Peer::Highs(..))) {
        let agrees = match case.aim {
            Aim::Optimum => (optimum - objective).abs() <= SAME_OPTIMUM * optimum.abs(),
            Aim::Below => objective < optimum,
            Aim::Within(_) => {
                let bound = ours.output["bound"].as_f64().unwrap_or(0.0);
                (bound * (1.0 - FIRST_ORDER_ERROR)..=objective * (1.0 + FIRST_ORDER_ERROR)).contains(&optimum)
            }
        };
        ensure!(agrees, "robnet found {objective}, HiGHS {optimum}");
    }
    let (ratio, more) = (theirs.seconds / ours.seconds, if theirs.optimum.is_some() { "" } else { "> " });
    row.extend([
        theirs.name,
        format!("{more}{}", duration(theirs.seconds)),
        if theirs.megabytes.is_nan() { String::new() } else { format!("{:.0} MB", theirs.megabytes) },
        format!("{more}{}", speed(ratio, 1)),
        format!(
            "{}, {} MB",
            speed(case.ratio, usize::from(case.ratio > 1.0 && case.ratio.fract() > 0.0)),
            case.megabytes
        ),
        if is_close && ratio >= case.ratio && ours.megabytes < case.megabytes { "yes" } else { "NO" }.into(),
    ]);
    Ok(row)
}
