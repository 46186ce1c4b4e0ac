//! `robnet schedule`, which has outputs of its own.

use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::args::{Delivery, Orders};
use super::verdict::Verdict;
use super::{guard, solve};
use crate::{Configure, Plan};

/// Find waypoints for each slot of a calendar of works, with few changes from one to the next
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  robnet schedule network.xlsx --works works.csv --traffic week.csv --budget 20 --target 70% --table changes.csv\n  robnet schedule X-net.json --traffic X-tm.json --scenario X-scenario.json --srpaths solution.json --time-limit 60"
)]
pub struct Args {
    #[command(flatten)]
    request: crate::Schedule,
    #[command(flatten)]
    delivery: Delivery,
    /// Write the lists that change before each slot, as FILE.csv or FILE.xlsx; may be repeated
    #[arg(long, value_name = "FILE")]
    table: Vec<PathBuf>,
    /// Write each slot's changes as FRR's configuration, with its rollback, into this new folder
    #[arg(long, value_name = "FOLDER")]
    config: Option<PathBuf>,
    /// The first colour of the SR policies in --config [default: 1000000]
    #[arg(long, value_name = "N", requires = "config")]
    first_color: Option<NonZeroU32>,
    /// Write the solution file of the ROADEF 2026 challenge
    #[arg(long, value_name = "FILE")]
    srpaths: Option<PathBuf>,
}

pub fn run(Args { request, delivery, table, config, first_color, srpaths }: &Args) -> Result<Verdict> {
    let exports = solve::reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    ensure!(srpaths.is_none() || request.scenario.is_some(), "--srpaths belongs to --scenario");
    table.iter().try_for_each(|path| Plan::check_table_name(path))?;
    table.iter().chain(srpaths).try_for_each(|path| guard::check_output(path, &[]))?;
    let orders = Orders { config: config.clone(), ..Orders::default() };
    let exports = exports.with_orders(&orders, &[], Configure { first_color: *first_color, ..Configure::default() })?;
    solve::plan(|monitor| request.prepare(monitor), &exports.with_schedule(table, srpaths.as_deref()), delivery)
}
