//! `cargo xtask bench`: the whole `robnet` command beside HiGHS's solve of the plain model.

mod cases;
mod measure;
pub mod peer;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::cases::{Aim, Case};
use self::measure::Measured;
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
}

/// Runs the chosen cases and prints a row for each. It fails on a wrong answer, not on a slow one.
pub fn run(args: &Args) -> Result<()> {
    let chosen = |case: &Case| args.filters.is_empty() || args.filters.iter().any(|text| case.name.contains(text));
    let cases: Vec<Case> = cases::all().into_iter().filter(chosen).collect();
    ensure!(!cases.is_empty(), "no case matches; --list shows them");
    if args.list {
        cases.iter().for_each(|case| println!("{}", case.name));
        return Ok(());
    }
    let robnet = workspace::build(&["--package", "robnet"])?;
    let peer =
        (!args.no_peer).then(|| workspace::build(&["--package", "xtask", "--bin", "peer", "--features", "highs"]));
    let peer = peer.transpose()?;
    println!("| case | objective | robnet | memory | HiGHS | its method | its memory | ratio | target | met |");
    println!("| --- | ---: | ---: | ---: | ---: | --- | ---: | ---: | --- | --- |");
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

fn compare(case: &Case, robnet: &Path, peer: Option<&Path>) -> Result<Vec<String>> {
    let ours = time_robnet(robnet, &case.arguments)?;
    ensure!(
        case.aim != Aim::Optimum || ours.output["status"] == "optimal",
        "robnet's status is {}",
        ours.output["status"]
    );
    let objective = ours.output["objective"].as_f64().context("robnet gave no objective")?;
    let mut row =
        vec![format!("{}", objective as f32), format!("{:.3} s", ours.seconds), format!("{:.0} MB", ours.megabytes)];
    let target = format!("{}×, {} MB", case.ratio, case.megabytes);
    let Some(peer) = peer else {
        row.extend(["", "", "", "", &target, ""].map(String::from));
        return Ok(row);
    };
    let theirs = peer::fastest(peer, case, ours.seconds)?;
    if let Some(optimum) = theirs.optimum {
        let agrees = match case.aim {
            Aim::Optimum => (optimum - objective).abs() <= 1e-5 * optimum.abs(),
            Aim::Below => objective < optimum,
        };
        ensure!(agrees, "robnet found {objective}, HiGHS {optimum}");
    }
    let (ratio, more) = (theirs.seconds / ours.seconds, if theirs.optimum.is_some() { "" } else { "> " });
    row.extend([
        format!("{more}{:.2} s", theirs.seconds),
        theirs.method.to_string(),
        format!("{:.0} MB", theirs.megabytes),
        format!("{more}{ratio:.1}×"),
        target,
        if ratio >= case.ratio && ours.megabytes < case.megabytes { "yes" } else { "NO" }.into(),
    ]);
    Ok(row)
}
