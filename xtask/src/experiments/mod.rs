//! `cargo xtask experiments`: the papers' tables and figures.
//!
//! An experiment is one function that asks a `Lab` for cells and builds tables of them. It is called
//! twice: first to learn which cells it needs, and once those have run, to write its tables.

mod cell;
mod lab;
mod output;
mod papers;
mod runner;
mod settings;
mod shards;
mod store;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use self::cell::{Job, Status};
use self::lab::{Experiment, Lab, Records};
use self::papers::EXPERIMENTS;
use self::settings::Settings;
use self::shards::Shard;
use self::store::Store;
use crate::workspace;

/// Regenerate the papers' tables and figures, beside the published ones
#[derive(clap::Args)]
pub struct Args {
    /// The experiments to run [default: all]
    #[arg(conflicts_with = "merge")]
    names: Vec<String>,
    /// List the experiments
    #[arg(long)]
    list: bool,
    /// Use the papers' sizes
    #[arg(long, conflicts_with = "merge")]
    full: bool,
    /// For the random instances and the searches
    #[arg(long, default_value_t = 0, conflicts_with = "merge")]
    seed: u64,
    /// The LP back end; cbc and highs need xtask's feature of that name
    #[arg(long, default_value = "auto", value_parser = ["auto", "microlp", "clarabel", "cbc", "highs"], conflicts_with = "merge")]
    solver: String,
    /// The limit per cell [default: 10, or 600 with --full]
    #[arg(long, value_name = "SECONDS", value_parser = settings::seconds, conflicts_with = "merge")]
    time_limit: Option<f64>,
    /// How many cells run at once [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The folder for the tables and the saved cells [default: target/experiments]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Run only the I-th of N shares of the cells, from 1, and write no tables
    #[arg(long, value_name = "I/N", conflicts_with = "merge")]
    shard: Option<Shard>,
    /// Write the tables from the shards in these folders, with their settings
    #[arg(long, value_name = "FOLDER", num_args = 1..)]
    merge: Vec<PathBuf>,
}

/// Runs the cells that are not saved yet, and writes the tables. It fails if a plan or a proven relation does.
pub fn run(args: &Args) -> Result<()> {
    if args.list {
        EXPERIMENTS.iter().for_each(|experiment| println!("{:<17}{}", experiment.name, experiment.about));
        return Ok(());
    }
    let out = args.out.clone().unwrap_or_else(|| workspace::root().join("target/experiments"));
    let (settings, records) = if args.merge.is_empty() {
        let names = chosen(&args.names)?.iter().map(|experiment| experiment.name.into()).collect();
        let settings = Settings::new(names, args.full, args.seed, &args.solver, args.time_limit)?;
        let jobs = jobs(&settings)?
            .into_iter()
            .enumerate()
            .filter(|(position, _)| args.shard.is_none_or(|shard| shard.owns(*position)));
        let threads = args.threads.map_or_else(std::thread::available_parallelism, Ok)?.get();
        let is_shard = args.shard.is_some_and(|shard| shard.count > 1);
        let records = runner::run(jobs.map(|job| job.1).collect(), &settings, &Store::new(&out), threads, is_shard)?;
        if let Some(shard) = args.shard {
            shards::finish(&out, shard, &settings)?;
            return judge(&records, &[]);
        }
        (settings, records)
    } else {
        let (settings, stores) = shards::find(&args.merge)?;
        let records = shards::collect(&jobs(&settings)?, &settings, &stores)?;
        (settings, records)
    };
    let labs = labs(&settings, &records)?;
    output::write(&out, &settings, &labs, &records)?;
    println!("{}\nThe tables are in {}", output::tally(&records), out.join("index.html").display());
    judge(&records, &labs)
}

fn chosen(names: &[String]) -> Result<Vec<&'static Experiment>> {
    let known: Vec<&str> = EXPERIMENTS.iter().map(|experiment| experiment.name).collect();
    for name in names {
        ensure!(
            known.contains(&name.as_str()),
            "there is no experiment {name:?}; the known ones are {}",
            known.join(", ")
        );
    }
    Ok(EXPERIMENTS
        .iter()
        .filter(|experiment| names.is_empty() || names.iter().any(|name| name == experiment.name))
        .collect())
}

fn labs<'a>(settings: &'a Settings, records: &'a Records) -> Result<Vec<Lab<'a>>> {
    let lab = |experiment: &'static Experiment| {
        let mut lab = Lab::new(experiment, settings, records);
        (experiment.run)(&mut lab).context(experiment.name).map(|()| lab)
    };
    chosen(&settings.experiments)?.into_iter().map(lab).collect()
}

/// Every cell once, the longest first, in an order that depends on the settings alone.
fn jobs(settings: &Settings) -> Result<Vec<Job>> {
    let nothing = Records::new();
    let by_key: BTreeMap<String, Job> =
        labs(settings, &nothing)?.into_iter().flat_map(|lab| lab.jobs).map(|job| (job.key.clone(), job)).collect();
    let mut jobs: Vec<Job> = by_key.into_values().collect();
    jobs.sort_by(|a, b| b.effort.total_cmp(&a.effort));
    Ok(jobs)
}

fn judge(records: &Records, labs: &[Lab]) -> Result<()> {
    let wrong = records
        .values()
        .filter(|record| record.status == Status::Wrong)
        .map(|record| format!("{}: {}", record.key, record.cause));
    let faults: Vec<String> = wrong.chain(labs.iter().flat_map(|lab| lab.broken.clone())).collect();
    ensure!(faults.is_empty(), "these results are wrong:\n{}", faults.join("\n"));
    Ok(())
}

#[cfg(test)]
mod tests;
