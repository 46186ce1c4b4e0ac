//! `robnet report`.

use std::path::{Path, PathBuf};

use crate::Plan;
use crate::formats::{FormatError, Instance, Matrices, PlanFile, ReadOptions, check_writable, save};
use crate::report::Report;
use anyhow::{Context, Result, ensure};

use super::guard::check_output;
use super::output;
use super::verdict::Verdict;

/// Check a saved plan, and write it as one HTML page that works offline
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet report plan.json -o plan.html --csv tables/")]
pub struct Args {
    /// A plan or a comparison that -o saved
    plan: PathBuf,
    /// The page [default: the plan's name, ending in .html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write each table as a CSV file in this folder
    #[arg(long, value_name = "FOLDER")]
    csv: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let page = args.output.clone().unwrap_or_else(|| args.plan.with_extension("html"));
    check_output(&page, &[&args.plan])?;
    let (report, verdict, instance) = read(&args.plan)?;
    let mut tables = Vec::new();
    if let Some(folder) = &args.csv {
        std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot make this folder", folder.display()))?;
        // The page may have the name of a folder that was just made.
        check_writable(&page)?;
        for table in report.tables() {
            let (path, text) = (folder.join(format!("{}.csv", table.title().to_lowercase())), table.to_csv());
            check_output(&path, &[])?;
            ensure!(
                instance.as_ref().is_none_or(|instance| !holds_data(&path, &text, instance)),
                "{}: it holds a network or traffic, and would be overwritten; give --csv another folder",
                path.display()
            );
            tables.push((path, text));
        }
    }
    save(&page, &report.to_html())?;
    output::note(format_args!("the report is {}", page.display()));
    tables.iter().try_for_each(|(path, text)| save(path, text))?;
    Ok(verdict)
}

/// Whether the file that `table` would replace is a planner's own, such as the `links.csv` that `instance` came from.
///
/// The table of an earlier report reads as data too. It has the same headings, or the same first three.
fn holds_data(path: &Path, table: &str, instance: &Instance) -> bool {
    let Some(old) = path.is_file().then(|| std::fs::read(path).ok()).flatten() else { return false };
    let old = String::from_utf8_lossy(&old);
    let [old, new] = [&old, table].map(|text| text.lines().next().unwrap_or("").split(',').collect::<Vec<_>>());
    let options = ReadOptions::new();
    let network = || Instance::read(path, &options).map(|read| read.value.network);
    if old.iter().take(3).eq(new.iter().take(3)) {
        old != new && network().is_ok_and(|network| network == instance.network)
    } else {
        network().is_ok() || Matrices::read(&[path.into()], instance, &options).is_ok()
    }
}

fn read(path: &Path) -> Result<(Report, Verdict, Option<Instance>)> {
    let name = || path.display().to_string();
    let mut plan = match Plan::read(path) {
        Err(error) if error.cause().is_some_and(is_comparison) => {
            let json = std::fs::read_to_string(path).with_context(name)?;
            return Ok((Report::of_comparison(&json).with_context(name)?, Verdict::Good, None));
        }
        read => read?,
    };
    plan.recheck()?;
    if plan.objective().is_some() {
        for fault in plan.reasons.iter() {
            output::error(format_args!("{}: the plan fails its check: {fault}", name()));
        }
    }
    Ok((plan.report()?, Verdict::of(plan.verified), Some(PlanFile::from(plan).instance)))
}

fn is_comparison(error: &FormatError) -> bool {
    error.place.as_deref() == Some("format") && error.cause.contains("robnet-comparison/")
}
