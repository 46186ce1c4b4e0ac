//! The commands that search: reserve the outputs, run the job, and deliver its answer.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use crate::flags::Solving;
use crate::formats::save;
use crate::orders::COLORS_WITHOUT_POLICIES;
use crate::report::Report;
use crate::{Error, Job, Monitor, Plan, Policy};
use anyhow::{Context, Result, ensure};

use super::args::{CompareArgs, Delivery, DesignArgs, DisjointArgs, MigrateArgs, SimulateArgs, WeightsArgs};
use super::export::Exports;
use super::terminal::Terminal;
use super::verdict::Verdict;
use super::{guard, output};

pub fn simulate(SimulateArgs { request, delivery }: &SimulateArgs) -> Result<Verdict> {
    let exports = reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    plan(|monitor| request.prepare(monitor), &exports, delivery)
}

pub fn design(DesignArgs { request, delivery, export, bill, orders, configure }: &DesignArgs) -> Result<Verdict> {
    let exports = reserve(&request.inputs(), &request.solving, delivery, export.as_slice(), false)?;
    let routers = &request.routers;
    let adds = request.buying.expands()
        || request.horizon.years.is_some()
        || routers.suggest.is_some()
        || routers.max_spend.is_some();
    ensure!(bill.is_empty() || adds, "--bill belongs to --expand or --modules");
    let is_steered = request.routing == Some(Policy::Segment) || routers.waypoints.or(routers.max_steered).is_some();
    ensure!(
        orders.config.is_none() || is_steered || routers.max_changes.is_some(),
        "--config belongs to --routing segment, or to --max-changes"
    );
    ensure!(configure.first_color.is_none() || is_steered, COLORS_WITHOUT_POLICIES);
    plan(|monitor| request.prepare(monitor), &exports.with_orders(orders, bill, configure.clone())?, delivery)
}

pub fn weights(WeightsArgs { request, delivery, export, orders, configure }: &WeightsArgs) -> Result<Verdict> {
    let exports = reserve(&request.inputs(), &request.solving, delivery, export, true)?;
    ensure!(configure.first_color.is_none(), COLORS_WITHOUT_POLICIES);
    plan(|monitor| request.prepare(monitor), &exports.with_orders(orders, &[], configure.clone())?, delivery)
}

pub fn disjoint(DisjointArgs { request, delivery, export }: &DisjointArgs) -> Result<Verdict> {
    let exports = reserve(&request.inputs(), &request.solving, delivery, export.as_slice(), false)?;
    plan(|monitor| request.prepare(monitor), &exports, delivery)
}

pub fn migrate(MigrateArgs { request, delivery, export }: &MigrateArgs) -> Result<Verdict> {
    let exports = reserve(&request.inputs(), &request.solving, delivery, export.as_slice(), false)?;
    plan(|monitor| request.prepare(monitor), &exports, delivery)
}

pub fn compare(CompareArgs { request, delivery }: &CompareArgs) -> Result<Verdict> {
    reserve(&request.inputs(), &request.solving, delivery, &[], false)?;
    let terminal = Terminal::new();
    let job = request.prepare(&terminal.monitor())?;
    let comparison = terminal.watch(|| job.solve())?;
    deliver(delivery, || comparison.to_json(), || Ok(comparison.summary()), || comparison.report())?;
    Ok(Verdict::of(comparison.is_verified()))
}

/// Makes sure that the answer will have somewhere to go, and gives the whole process its threads.
pub fn reserve<'a>(
    inputs: &[&Path],
    solving: &Solving,
    delivery: &Delivery,
    exports: &'a [PathBuf],
    has_weights: bool,
) -> Result<Exports<'a>> {
    guard::protect(inputs);
    delivery.output.iter().chain(&delivery.report).try_for_each(|path| guard::check_output(path, &[]))?;
    if let Some(threads) = solving.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global().context("--threads")?;
    }
    Exports::new(exports, has_weights)
}

pub fn plan(
    prepare: impl FnOnce(&Monitor) -> Result<Job<Plan>, Error>,
    exports: &Exports,
    delivery: &Delivery,
) -> Result<Verdict> {
    let terminal = Terminal::new();
    let job = prepare(&terminal.monitor())?;
    let plan = terminal.watch(|| {
        exports.save_models(&job)?;
        anyhow::Ok(job.solve()?)
    })?;
    let exported = exports.save_weights(&plan).and(exports.save_orders(&plan));
    if delivery.json {
        plan.warnings().iter().chain(&plan.reasons).for_each(output::note);
    }
    deliver(delivery, || plan.to_json(), || plan.summary(), || plan.report())?;
    exported.map(|()| Verdict::of(plan.verified))
}

/// Prints an answer, as JSON or as its summary, and saves it where asked.
pub fn deliver(
    delivery: &Delivery,
    json: impl FnOnce() -> String,
    summary: impl FnOnce() -> Result<String, Error>,
    report: impl FnOnce() -> Result<Report, Error>,
) -> Result<()> {
    let json = LazyCell::new(json);
    // Each way out is tried even if another fails, so that the work is not lost.
    let saved = delivery.output.as_ref().map(|path| save(path, &json));
    let printed = if delivery.json {
        output::print(&json)
    } else {
        summary().map_err(Into::into).and_then(|text| output::print(&text))
    };
    if let Some(path) = &delivery.report {
        save(path, &report().context("--report")?.to_html())?;
    }
    printed?;
    saved.transpose()?;
    Ok(())
}
