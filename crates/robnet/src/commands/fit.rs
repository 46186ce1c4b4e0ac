//! `robnet fit`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use robnet_design::{Shape, fit};
use serde_json::json;

use super::describe;
use crate::args::{Input, amount};
use crate::failure::Verdict;
use crate::guard::check_output;
use crate::output::{self, counted, number, percent};
use crate::table::Table;

/// Fit a traffic set to measured matrices, and write an instance with it
#[derive(clap::Args)]
#[command(
    after_help = "Without -o, the instance goes to stdout.\n\nExample:\n  robnet fit abilene.txt --traffic monday/ --coverage 0.95 -o fitted.json"
)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The measured matrices, as files or folders
    #[arg(long, value_name = "PATH", num_args = 1.., required = true)]
    traffic: Vec<PathBuf>,
    /// The kind of set
    #[arg(long, value_name = "SET", default_value = "budget")]
    uncertainty: Kind,
    /// The share of the matrices that the set must cover, such as 0.95 or 95%
    #[arg(long, value_name = "SHARE", default_value = "0.95", value_parser = share, allow_negative_numbers = true)]
    coverage: f64,
    /// Choose Γ to cover the links' loads on the cheapest routes, not the matrices themselves; it saves capacity, and is no guarantee
    #[arg(long)]
    by_loads: bool,
    /// Let the traffic grow by this factor first
    #[arg(long, value_name = "F", default_value_t = 1.0, value_parser = amount, allow_negative_numbers = true)]
    growth: f64,
    /// Save the instance
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the fit's figures as one JSON object; without -o, print the instance
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Each demand can reach its peak, but only Γ at once
    Budget,
    /// Each node's totals are bounded
    Hose,
    /// Each demand by itself; at --coverage 1, its peak
    Box,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let value = text.strip_suffix('%').map_or_else(|| amount(text), |text| Ok(amount(text.trim())? / 100.0));
    value
        .ok()
        .filter(|&share| share > 0.0 && share <= 1.0)
        .ok_or("it must be above 0 and at most 1, or a percentage such as 95%")
}

pub fn run(args: &Args) -> Result<Verdict> {
    ensure!(!args.by_loads || matches!(args.uncertainty, Kind::Budget), "--by-loads belongs to --uncertainty budget");
    let inputs: Vec<_> = args.input.files().into_iter().chain(args.traffic.iter().map(PathBuf::as_path)).collect();
    args.output.iter().try_for_each(|path| check_output(path, &inputs))?;
    let read = args.input.read()?;
    read.notes.iter().for_each(output::note);
    let mut instance = read.value;
    let mut history = args.input.measured(&args.traffic, &mut instance, output::note)?;
    // Its swings would use up a budget that is meant for the traffic on the links.
    let idle: Vec<_> =
        instance.demands.entries().filter(|(_, demand)| demand.from == demand.to).map(|entry| entry.0).collect();
    if history.iter().any(|matrix| idle.iter().any(|&id| matrix.traffic[id] > 0.0)) {
        output::note("demands from a node to itself load nothing, so they are fitted as zero");
        history.iter_mut().for_each(|matrix| idle.iter().for_each(|&id| matrix.traffic[id] = 0.0));
    }
    ensure!(
        history.iter().flat_map(|matrix| &matrix.traffic).any(|&volume| volume > 0.0),
        "--traffic: the matrices hold no traffic"
    );
    history.iter_mut().flat_map(|matrix| matrix.traffic.iter_mut()).for_each(|volume| *volume *= args.growth);
    if history.len() == 1 {
        output::note("one matrix shows no variation, so the set leaves no room above it");
    }
    if instance.demands.iter().any(|demand| demand.value > 0.0) {
        output::note("the network's own values and deviations are replaced by the measured ones");
    }
    let shape = match args.uncertainty {
        Kind::Budget if args.by_loads => Shape::BudgetByLoads,
        Kind::Budget => Shape::Budget,
        Kind::Hose => Shape::Hose,
        Kind::Box => Shape::Box,
    };
    let fitted = fit(&instance.network, &instance.demands, &history, shape, args.coverage).context("--traffic")?;
    let (set, matrices) = (describe::set(&fitted.uncertainty), counted(history.len(), "matrix"));
    let covered =
        format!("{} of {matrices} ({})", fitted.covered, percent(fitted.covered as f64 / history.len() as f64));
    let gamma =
        if let robnet_design::Uncertainty::Budget { gamma, .. } = fitted.uncertainty { Some(gamma) } else { None };
    let figures = json!({"uncertainty": fitted.uncertainty.kind(), "gamma": gamma, "matrices": history.len(), "covered": fitted.covered});
    (instance.demands, instance.uncertainty) = (fitted.demands, Some(fitted.uncertainty));

    let Some(path) = &args.output else {
        output::note(format_args!("the set ({set}) covers {covered}"));
        output::print(&instance.to_json())?;
        return Ok(Verdict::Good);
    };
    robnet_formats::save(path, &instance.to_json())?;
    let mut facts = Table::of_facts();
    facts.fact("network", describe::instance(&instance));
    facts.fact("traffic", set);
    facts.fact("covers", covered);
    facts.fact("mean total", number(instance.demands.iter().map(|demand| demand.value).sum()));
    output::print(&if args.json { format!("{figures}\n") } else { facts.to_string() })?;
    Ok(Verdict::Good)
}
