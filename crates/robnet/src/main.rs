//! The `robnet` command: parse, call, print.

mod args;
mod commands;
mod failure;
mod guard;
mod output;
mod run;
mod signals;
mod table;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::failure::Verdict;

/// Plans networks under uncertainty. Every answer is checked, and comes with a proven bound.
#[derive(Parser)]
#[command(version, max_term_width = 110, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str =
    "Exit codes: 0 a verified answer; 1 infeasible, stopped with nothing, or a failed check; 2 bad input or usage.";

#[derive(Subcommand)]
enum Command {
    Design(commands::design::Args),
    Compare(commands::compare::Args),
    Weights(commands::weights::Args),
    Disjoint(commands::disjoint::Args),
    Migrate(commands::migrate::Args),
    Verify(commands::verify::Args),
    Route(commands::route::Args),
    Report(commands::report::Args),
    Fit(commands::fit::Args),
    Info(commands::info::Args),
    Convert(commands::convert::Args),
    Schema(commands::support::Schema),
    Completions(commands::support::Completions),
}

/// clap repeats a word that it refuses, and a shell's `*` can make that the name of any file.
fn parse() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let words = std::env::args_os().map(|word| output::plain(&word.to_string_lossy()));
        Cli::try_parse_from(words).err().unwrap_or_else(|| clap::Error::new(error.kind())).exit()
    })
}

fn main() -> ExitCode {
    let ended = match parse().command {
        Command::Design(args) => commands::design::run(&args),
        Command::Compare(args) => commands::compare::run(&args),
        Command::Weights(args) => commands::weights::run(&args),
        Command::Disjoint(args) => commands::disjoint::run(&args),
        Command::Migrate(args) => commands::migrate::run(&args),
        Command::Verify(args) => commands::verify::run(&args),
        Command::Route(args) => commands::route::run(&args),
        Command::Report(args) => commands::report::run(&args),
        Command::Fit(args) => commands::fit::run(&args),
        Command::Convert(args) => commands::convert::run(&args),
        Command::Schema(args) => commands::support::schema(&args),
        Command::Completions(args) => commands::support::completions(&args, Cli::command()),
        Command::Info(args) => commands::info::run(&args),
    };
    match ended {
        Ok(Verdict::Good) => ExitCode::SUCCESS,
        Ok(Verdict::Bad) => ExitCode::FAILURE,
        Err(error) => {
            output::error(format_args!("{error:#}{}", failure::advice(&error)));
            failure::exit_code(&error)
        }
    }
}
