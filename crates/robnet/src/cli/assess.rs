//! The commands that give findings, and no single plan.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::args::Delivery;
use super::guard::check_output;
use super::solve::{deliver, reserve};
use super::terminal::Terminal;
use super::verdict::Verdict;
use crate::formats::{FormatError, save};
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

/// Set the bills side by side: with today's weights, a few changed, new links, a few demands steered, and free routes
#[derive(clap::Args)]
#[command(
    after_help = "The time limit is 120 seconds by default.\n\nExample:\n  robnet upgrade network.xlsx --failures links --max-utilization 0.8 --suggest 12 --plans options/"
)]
#[command(mut_arg("json", |flag| flag.help(JSON)), mut_arg("output", |flag| flag.help(OUTPUT)))]
#[command(mut_arg("uncertainty", |flag| flag.help("The set of traffic matrices to carry [default: the file's, else budget]")))]
pub struct UpgradeArgs {
    #[command(flatten)]
    request: crate::Upgrade,
    #[command(flatten)]
    delivery: Delivery,
    /// Save each row's plan in this new or empty folder
    #[arg(long, value_name = "FOLDER")]
    plans: Option<PathBuf>,
}

pub fn upgrade(UpgradeArgs { request, delivery, plans }: &UpgradeArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    if let Some(folder) = plans {
        std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot make this folder", folder.display()))?;
        ensure!(
            std::fs::read_dir(folder)?.next().is_none(),
            "{}: the plans need a new or empty folder",
            folder.display()
        );
    }
    assess(
        |monitor| request.prepare(monitor),
        delivery,
        |found| {
            let files = plans.iter().flat_map(|folder| found.plans.iter().map(move |plan| (folder, plan)));
            files
                .into_iter()
                .try_for_each(|(folder, (name, plan))| save(&folder.join(format!("{name}.json")), &plan.to_json()))
        },
    )
}

pub fn check(CheckArgs { request, delivery, junit }: &CheckArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    junit.iter().try_for_each(|path| check_output(path, &[]))?;
    assess(
        |monitor| request.prepare(monitor),
        delivery,
        |found| junit.iter().zip(found.to_junit()).try_for_each(|(path, text)| save(path, text)),
    )
}

pub fn diff(DiffArgs { request, delivery }: &DiffArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    assess(|monitor| request.prepare(monitor), delivery, |_| Ok(()))
}

pub fn availability(AvailabilityArgs { request, delivery }: &AvailabilityArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    assess(|monitor| request.prepare(monitor), delivery, |_| Ok(()))
}

fn assess(
    prepare: impl FnOnce(&Monitor) -> Result<Job<Assessment>, Error>,
    delivery: &Delivery,
    save_more: impl FnOnce(&Assessment) -> Result<(), FormatError>,
) -> Result<Verdict> {
    let terminal = Terminal::new();
    let job = prepare(&terminal.monitor())?;
    let found = terminal.watch(|| job.solve())?;
    let saved = save_more(&found);
    deliver(delivery, || found.to_json(), || Ok(found.summary()), || found.report())?;
    saved?;
    Ok(Verdict::of(found.passed))
}
