//! `cargo xtask bench`: the whole `robnet` command beside HiGHS's solve of the plain model.

mod backbones;
mod bandwidth;
mod cases;
mod counters;
mod design;
mod hidden;
mod measure;
mod paths;
mod peer;
mod planning;
mod policy;
mod row;
mod scale;
mod simulation;
mod workbench;

use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use self::cases::{Case, Ours, Peer};
use self::peer::Highs;
use crate::workspace;

/// Time robnet beside HiGHS on the papers' models; needs Python with the package highspy
#[derive(clap::Args)]
pub struct Args {
    /// Run only the cases whose name holds one of these texts; `python` times the Python package, and `hidden` judges estimates from counters
    filters: Vec<String>,
    /// List the cases
    #[arg(long)]
    list: bool,
    /// Time robnet alone, which needs only the Rust toolchain
    #[arg(long)]
    no_peer: bool,
    #[command(flatten)]
    peer: peer::Flags,
    /// Time this robnet program, in place of building one
    #[arg(long, value_name = "PROGRAM")]
    robnet: Option<std::path::PathBuf>,
    /// The folder with REPETITA's Geant2012, rf1755_real_hard and rf1239_real_hard files, for the cases on ISP graphs
    #[arg(long, value_name = "FOLDER")]
    repetita: Option<std::path::PathBuf>,
    /// The folder with SNDlib's native files, for the cases that need their modules
    #[arg(long, value_name = "FOLDER")]
    sndlib: Option<std::path::PathBuf>,
    /// A folder with SNDlib's measured matrices in `abilene` and `geant`, for `hidden`
    #[arg(long, value_name = "FOLDER")]
    matrices: Option<std::path::PathBuf>,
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
        let Some(Ours::Call(call)) = all(args).into_iter().find(|case| case.name == *name).map(|case| case.ours) else {
            bail!("no such call")
        };
        println!("{}", serde_json::to_string(&call()?)?);
        return Ok(());
    }
    if args.filters == ["hidden"] {
        let (sndlib, matrices) =
            args.sndlib.as_ref().zip(args.matrices.as_ref()).context("give --sndlib and --matrices")?;
        return hidden::print(sndlib, matrices);
    }
    let is_chosen = |name: &str| args.filters.is_empty() || args.filters.iter().any(|text| name.contains(text));
    let cases: Vec<Case> = all(args).into_iter().filter(|case| is_chosen(&case.name)).collect();
    let kernels: Vec<_> = bandwidth::kernels().into_iter().filter(|kernel| is_chosen(&kernel.name)).collect();
    let looks: Vec<&str> = workbench::NAMES.into_iter().filter(|name| is_chosen(name)).collect();
    // It needs the package itself, so it runs only when it is named.
    if args.filters.iter().any(|text| text == "python") && !args.list {
        args.peer.time_package(&robnet(args)?)?;
        if cases.is_empty() && kernels.is_empty() && looks.is_empty() {
            return Ok(());
        }
    }
    ensure!(!cases.is_empty() || !kernels.is_empty() || !looks.is_empty(), "no case matches; --list shows them");
    if args.list {
        let names = cases.iter().map(|case| &case.name).chain(kernels.iter().map(|kernel| &kernel.name));
        names.map(String::as_str).chain(looks).for_each(|name| println!("{name}"));
        return Ok(());
    }
    if cases.iter().any(|case| case.name.starts_with(simulation::NAME)) {
        simulation::write_networks(&generated())?;
    }
    if cases.iter().any(|case| case.name.starts_with(policy::NAME)) {
        policy::write_files(&generated())?;
    }
    for case in cases.iter().filter(|case| case.name.starts_with(counters::NAME)) {
        counters::write_network(&generated(), &case.name, args.repetita.as_deref())?;
    }
    if !cases.is_empty() {
        race(args, &cases)?;
    }
    if !kernels.is_empty() {
        bandwidth::print(&kernels)?;
    }
    if !looks.is_empty() {
        workbench::print(&looks, &robnet(args)?, &generated())?;
    }
    Ok(())
}

/// Those that need REPETITA's or SNDlib's files are left out unless their folder is given.
fn all(args: &Args) -> Vec<Case> {
    let (repetita, sndlib) = (args.repetita.as_deref(), args.sndlib.as_deref());
    let planning = planning::cases(repetita, sndlib);
    [
        design::cases(),
        backbones::cases(),
        planning,
        paths::cases(),
        scale::cases(repetita),
        simulation::cases(&generated()),
        policy::cases(&generated()),
        counters::cases(&generated(), repetita.is_some()),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// The folder of the networks that are made up.
fn generated() -> std::path::PathBuf {
    workspace::root().join("target/bench")
}

fn robnet(args: &Args) -> Result<std::path::PathBuf> {
    args.robnet.clone().map_or_else(|| workspace::build(&["--package", "robnet"]), Ok)
}

fn race(args: &Args, cases: &[Case]) -> Result<()> {
    let needs_highs = !args.no_peer
        && cases.iter().any(|case| {
            matches!(case.peer, Peer::Highs(..) | Peer::HighsOnLess(..) | Peer::HighsWithin(..) | Peer::WarmHighs(_))
        });
    let highs = needs_highs.then(|| Highs::find(&args.peer)).transpose()?;
    let robnet = robnet(args)?;
    println!("| case | objective | robnet | memory | peer | its time | its memory | ratio | target | met |");
    println!("| --- | ---: | ---: | ---: | --- | ---: | ---: | ---: | --- | --- |");
    for case in cases {
        let row = row::compare(case, &robnet, highs.as_ref()).with_context(|| case.name.clone())?;
        println!("| {} | {} |", case.name, row.join(" | "));
    }
    Ok(())
}
