//! `robnet convert`.

use std::path::PathBuf;

use crate::flags::{Input, Tables};
use crate::formats::InstanceFormat;
use crate::formats::account::Topic;
use crate::request::reading;
use anyhow::{Context, Result};
use clap::ValueEnum;

use super::guard::check_output;
use super::output;
use super::verdict::Verdict;

/// Write a network in another format, and say what that cannot hold
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  robnet convert Geant2012.gml --gravity 1000 --default-capacity 10000 -o geant.json"
)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    tables: Tables,
    /// The file to write [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Its format [default: by the file's ending: .json, .xlsx, .txt or .sndlib, .graphml, .csv]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// robnet's own, which holds everything
    Json,
    /// A workbook of nodes, links, demands and traffic, which doubles as a template
    Xlsx,
    /// SNDlib's native text
    Sndlib,
    /// GraphML
    Graphml,
    /// The links as CSV
    Csv,
    /// The demands as CSV
    Demands,
}

pub fn run(args: &Args) -> Result<Verdict> {
    args.output.iter().try_for_each(|path| check_output(path, &args.input.files()))?;
    let is_named_xlsx = args
        .output
        .as_ref()
        .and_then(|path| path.extension())
        .is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx"));
    let format = match (args.to, &args.output) {
        (Some(Format::Xlsx), _) => return workbook(args),
        (None, _) if is_named_xlsx => return workbook(args),
        (Some(Format::Json), _) | (None, None) => InstanceFormat::Json,
        (Some(Format::Sndlib), _) => InstanceFormat::Sndlib,
        (Some(Format::Graphml), _) => InstanceFormat::Graphml,
        (Some(Format::Csv), _) => InstanceFormat::Links,
        (Some(Format::Demands), _) => InstanceFormat::Demands,
        (None, Some(path)) => InstanceFormat::of(path).with_context(|| {
            format!(
                "{}: its name must end in .json, .xlsx, .txt, .sndlib, .graphml or .csv, or give --to",
                path.display()
            )
        })?,
    };
    let (instance, notes) = read(args)?;
    notes.iter().for_each(output::note);
    let written = format.write(&instance).with_context(|| args.input.file.to_string())?;
    written.notes.iter().for_each(output::note);
    if format == InstanceFormat::Links && !instance.demands.is_empty() {
        output::note("--to demands writes the demands as a file of their own");
    }
    match &args.output {
        Some(path) => crate::formats::save(path, &written.value)?,
        None => output::print_file(&written.value)?,
    }
    Ok(Verdict::Good)
}

fn workbook(args: &Args) -> Result<Verdict> {
    let path = args.output.as_ref().context("--to xlsx needs a file: give it with -o")?;
    let (instance, notes) = read(args)?;
    let written = instance.to_workbook().with_context(|| args.input.file.to_string())?;
    notes.iter().chain(&written.notes).for_each(output::note);
    crate::formats::save_bytes(path, &written.value)?;
    Ok(Verdict::Good)
}

/// The copy may be put to any use, and no longer shows what was left in doubt.
fn read(args: &Args) -> Result<(crate::Instance, Vec<String>)> {
    let read = args.input.read(&args.tables)?;
    reading::check(&read.0.account, Topic::ALL, &args.input.file.to_string())?;
    Ok(read)
}
