//! The commands that give findings, and no plan.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::args::Delivery;
use super::guard::check_output;
use super::solve::{deliver, reserve};
use super::terminal::Terminal;
use super::verdict::Verdict;
use crate::formats::save;
use crate::{Assessment, Error, Job, Monitor};

const JSON: &str = "Print the findings as one JSON object instead of a summary";
const OUTPUT: &str = "Save the findings as JSON";

/// Hold a network to its limits, and list each one that it breaks
#[derive(clap::Args)]
#[command(
    after_help = "FILE may also be a saved plan. The exit code is 1 if a limit is broken that the baseline does not accept.\n\nExample:\n  robnet check network.xlsx --limits policy.csv --baseline known.json --junit check.xml"
)]
#[command(mut_arg("json", |flag| flag.help(JSON)), mut_arg("output", |flag| flag.help(OUTPUT)))]
pub struct CheckArgs {
    #[command(flatten)]
    request: crate::Check,
    #[command(flatten)]
    delivery: Delivery,
    /// Write the findings as JUnit XML, for a CI server
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

/// Show what was edited between two networks or plans, and what that does to loads, routes, delays and the bill
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet diff today.xlsx tonight.xlsx --failures links --report change.html")]
#[command(mut_arg("json", |flag| flag.help(JSON)), mut_arg("output", |flag| flag.help(OUTPUT)))]
pub struct DiffArgs {
    #[command(flatten)]
    request: crate::Diff,
    #[command(flatten)]
    delivery: Delivery,
}

/// Enclose the share of the traffic that is not served, while links, nodes and ducts fail by chance
#[derive(clap::Args)]
#[command(
    after_help = "FILE may also be a saved plan. The time limit is 60 seconds by default.\n\nExample:\n  robnet availability network.xlsx --cuts-per-km 0.002 --mttr 8 --target 99.99%"
)]
#[command(mut_arg("json", |flag| flag.help(JSON)), mut_arg("output", |flag| flag.help(OUTPUT)))]
pub struct AvailabilityArgs {
    #[command(flatten)]
    request: crate::Availability,
    #[command(flatten)]
    delivery: Delivery,
}

pub fn check(CheckArgs { request, delivery, junit }: &CheckArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    junit.iter().try_for_each(|path| check_output(path, &[]))?;
    assess(|monitor| request.prepare(monitor), delivery, junit.as_deref())
}

pub fn diff(DiffArgs { request, delivery }: &DiffArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    assess(|monitor| request.prepare(monitor), delivery, None)
}

pub fn availability(AvailabilityArgs { request, delivery }: &AvailabilityArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    assess(|monitor| request.prepare(monitor), delivery, None)
}

fn assess(
    prepare: impl FnOnce(&Monitor) -> Result<Job<Assessment>, Error>,
    delivery: &Delivery,
    junit: Option<&Path>,
) -> Result<Verdict> {
    let terminal = Terminal::new();
    let job = prepare(&terminal.monitor())?;
    let found = terminal.watch(|| job.solve())?;
    let saved = junit.zip(found.to_junit()).map(|(path, text)| save(path, text));
    deliver(delivery, || found.to_json(), || Ok(found.summary()), || found.report())?;
    saved.transpose()?;
    Ok(Verdict::of(found.passed))
}
