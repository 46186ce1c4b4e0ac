//! The `robnet` command: parse, call, print.

mod args;
mod assess;
mod convert;
mod export;
mod guard;
mod inspect;
mod output;
mod report;
mod schedule;
#[cfg(feature = "serve")]
mod serve;
mod signals;
mod solve;
mod support;
mod terminal;
mod verdict;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use self::verdict::Verdict;

/// Plans networks under uncertainty. Every answer is checked, and comes with a proven bound.
#[derive(Parser)]
#[command(name = "robnet", version, max_term_width = 110, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str =
    "Exit codes: 0 a verified answer; 1 infeasible, stopped with nothing, or a failed check; 2 bad input or usage.";

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one per process")]
enum Command {
    Simulate(args::SimulateArgs),
    Check(assess::CheckArgs),
    Diff(assess::DiffArgs),
    Availability(assess::AvailabilityArgs),
    Design(args::DesignArgs),
    Upgrade(assess::UpgradeArgs),
    Compare(args::CompareArgs),
    Weights(args::WeightsArgs),
    Disjoint(args::DisjointArgs),
    Migrate(args::MigrateArgs),
    Schedule(schedule::Args),
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    Verify(args::VerifyArgs),
    Route(args::RouteArgs),
    Report(report::Args),
    Fit(args::FitArgs),
    Estimate(args::EstimateArgs),
    Info(args::InfoArgs),
    Convert(convert::Args),
    Schema(support::Schema),
    Completions(support::Completions),
}

/// clap repeats a word that it refuses, and a shell's `*` can make that the name of any file.
fn parse(words: &[OsString]) -> Cli {
    Cli::try_parse_from(words).unwrap_or_else(|error| {
        let words = words.iter().map(|word| crate::report::text::plain(&word.to_string_lossy()));
        Cli::try_parse_from(words).err().unwrap_or_else(|| clap::Error::new(error.kind())).exit()
    })
}

/// Runs the command line `words`, whose first is the program's name, and returns the exit code. It owns the process:
/// it takes its signals, and ends it on a wrong flag.
pub fn run(words: &[OsString]) -> u8 {
    let ended = match parse(words).command {
        Command::Simulate(args) => solve::simulate(&args),
        Command::Check(args) => assess::check(&args),
        Command::Diff(args) => assess::diff(&args),
        Command::Availability(args) => assess::availability(&args),
        Command::Design(args) => solve::design(&args),
        Command::Upgrade(args) => assess::upgrade(&args),
        Command::Compare(args) => solve::compare(&args),
        Command::Weights(args) => solve::weights(&args),
        Command::Disjoint(args) => solve::disjoint(&args),
        Command::Migrate(args) => solve::migrate(&args),
        Command::Schedule(args) => schedule::run(&args),
        #[cfg(feature = "serve")]
        Command::Serve(args) => serve::run(&args),
        Command::Verify(args) => inspect::verify(&args),
        Command::Route(args) => inspect::route(args),
        Command::Report(args) => report::run(&args),
        Command::Fit(args) => inspect::fit(&args),
        Command::Estimate(args) => inspect::estimate(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Schema(args) => support::schema(&args),
        Command::Completions(args) => support::completions(&args, Cli::command()),
        Command::Info(args) => inspect::info(&args),
    };
    match ended {
        Ok(Verdict::Good) => 0,
        Ok(Verdict::Bad) => 1,
        Err(error) => {
            output::error(format_args!("{error:#}"));
            verdict::exit_code(&error)
        }
    }
}
