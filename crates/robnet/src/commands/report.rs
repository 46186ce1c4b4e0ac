//! `robnet report`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use robnet_formats::PlanFile;
use robnet_report::Report;

use crate::failure::Verdict;
use crate::output;
use crate::run::check_output;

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
    let (report, verdict) = read(&args.plan)?;
    robnet_formats::save(&page, &report.to_html())?;
    output::note(format_args!("the report is {}", page.display()));
    if let Some(folder) = &args.csv {
        std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot make this folder", folder.display()))?;
        for table in report.tables() {
            robnet_formats::save(&folder.join(format!("{}.csv", table.title().to_lowercase())), &table.to_csv())?;
        }
    }
    Ok(verdict)
}

fn read(path: &Path) -> Result<(Report, Verdict)> {
    let name = || path.display().to_string();
    let mut plan = match PlanFile::read(path) {
        Err(error) if error.place.as_deref() == Some("format") && error.cause.contains("robnet-comparison/") => {
            return Ok((
                Report::of_comparison(&std::fs::read_to_string(path).with_context(name)?).with_context(name)?,
                Verdict::Good,
            ));
        }
        read => read?,
    };
    if plan.objective().is_some() {
        plan.reasons = super::verify::faults(&plan).with_context(name)?;
        plan.reasons
            .iter()
            .for_each(|fault| output::error(format_args!("{}: the plan fails its check: {fault}", name())));
    }
    plan.verified = plan.objective().is_some() && plan.reasons.is_empty();
    Ok((Report::of(&plan).with_context(name)?, Verdict::of(plan.verified)))
}
