//! `cargo xtask bench`: the whole `robnet` command beside HiGHS's solve of the plain model.

mod cases;
mod design;
mod measure;
mod paths;
pub mod peer;
mod scale;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use self::cases::{Aim, Case, Ours, Peer, Timed};
use self::measure::Measured;
use self::peer::PeerRun;
use crate::workspace;

/// A command that ends sooner is run three times, and its median counts.
const REPEATED_BELOW: f64 = 10.0;

/// Time robnet beside HiGHS on the papers' models; needs cmake, a C++ compiler and libclang
#[derive(clap::Args)]
pub struct Args {
    /// Run only the cases whose name holds one of these texts
    filters: Vec<String>,
    /// List the cases
    #[arg(long)]
    list: bool,
    /// Time robnet alone, which needs only the Rust toolchain
    #[arg(long)]
    no_peer: bool,
    /// The folder with REPETITA's rf1755_real_hard and rf1239_real_hard files, for the cases on ISP graphs
    #[arg(long, value_name = "FOLDER")]
    repetita: Option<std::path::PathBuf>,
    /// Make one case's library call, so that its memory is measured apart
    #[arg(long, hide = true)]
    call: Option<String>,
    /// Run one command, and print its time, its memory and its output
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    measure: Vec<std::ffi::OsString>,
}

/// Runs the chosen cases and prints a row for each. It fails on a wrong answer, not on a slow one.
pub fn run(args: &Args) -> Result<()> {
    if let [program, arguments @ ..] = args.measure.as_slice() {
        println!("{}", serde_json::to_string(&measure::run_directly(Command::new(program).args(arguments))?)?);
        return Ok(());
    }
    if let Some(name) = &args.call {
        let Some(Ours::Call(call)) = cases::all(None).into_iter().find(|case| case.name == *name).map(|case| case.ours)
        else {
            bail!("no such call")
        };
        println!("{}", serde_json::to_string(&call()?)?);
        return Ok(());
    }
    let chosen = |case: &Case| args.filters.is_empty() || args.filters.iter().any(|text| case.name.contains(text));
    let cases: Vec<Case> = cases::all(args.repetita.as_deref()).into_iter().filter(chosen).collect();
    ensure!(!cases.is_empty(), "no case matches; --list shows them");
    if args.list {
        cases.iter().for_each(|case| println!("{}", case.name));
        return Ok(());
    }
    let robnet = workspace::build(&["--package", "robnet"])?;
    let needs_peer = !args.no_peer && cases.iter().any(|case| matches!(case.peer, Peer::Highs(..)));
    let peer = needs_peer.then(|| workspace::build(&["--package", "xtask", "--bin", "peer", "--features", "highs"]));
    let peer = peer.transpose()?;
    println!("| case | objective | robnet | memory | peer | its time | its memory | ratio | target | met |");
    println!("| --- | ---: | ---: | ---: | --- | ---: | ---: | ---: | --- | --- |");
    for case in &cases {
        let row = compare(case, &robnet, peer.as_deref()).with_context(|| case.name.clone())?;
        println!("| {} | {} |", case.name, row.join(" | "));
    }
    Ok(())
}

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
        case.aim != Aim::Optimum || run.output["status"] == "optimal",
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

fn compare(case: &Case, robnet: &Path, peer: Option<&Path>) -> Result<Vec<String>> {
    let (objective, ours) = time_ours(case, robnet)?;
    let gap = ours.output["bound"]
        .as_f64()
        .map(|bound| 1.0 - bound / objective)
        .filter(|_| matches!(case.aim, Aim::Within(_)));
    let is_close = if let Aim::Within(most) = case.aim { gap.is_some_and(|gap| gap <= most) } else { true };
    let gap = gap.map_or_else(String::new, |gap| format!(", gap {:.4}%", 100.0 * gap));
    let mut row =
        vec![format!("{}{gap}", objective as f32), duration(ours.seconds), format!("{:.0} MB", ours.megabytes)];
    let theirs = match (&case.peer, peer) {
        (Peer::Highs(_, methods, patience), Some(peer)) => {
            peer::fastest(peer, case, methods, patience.max(1.05 * case.ratio * ours.seconds))?
        }
        (Peer::Call(name, call), _) => {
            PeerRun { name: (*name).into(), seconds: call()?.seconds, megabytes: f64::NAN, optimum: Some(objective) }
        }
        (Peer::Command(name, arguments), _) => {
            let run = time_robnet(robnet, arguments)?;
            PeerRun { name: (*name).into(), seconds: run.seconds, megabytes: run.megabytes, optimum: Some(objective) }
        }
        _ => return Ok([row, vec![String::new(); 6]].concat()),
    };
    if let Some(optimum) = theirs.optimum.filter(|_| matches!(case.peer, Peer::Highs(..))) {
        let agrees = match case.aim {
            Aim::Optimum => (optimum - objective).abs() <= 1e-5 * optimum.abs(),
            Aim::Below => objective < optimum,
            Aim::Within(_) => true,
        };
        ensure!(agrees, "robnet found {objective}, HiGHS {optimum}");
    }
    let (ratio, more) = (theirs.seconds / ours.seconds, if theirs.optimum.is_some() { "" } else { "> " });
    row.extend([
        theirs.name,
        format!("{more}{}", duration(theirs.seconds)),
        if theirs.megabytes.is_nan() { String::new() } else { format!("{:.0} MB", theirs.megabytes) },
        format!("{more}{}", speed(ratio, 1)),
        format!("{}, {} MB", speed(case.ratio, 0), case.megabytes),
        if is_close && ratio >= case.ratio && ours.megabytes < case.megabytes { "yes" } else { "NO" }.into(),
    ]);
    Ok(row)
}
