//! The flags of every solving command.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use robnet_lp::Solver;

#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// Print the plan as one JSON object instead of a summary
    #[arg(long)]
    pub json: bool,
    /// Save the plan as JSON
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write a report, as one HTML page that works offline
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Return the best plan so far after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// The LP back end; cbc and highs need a build with that feature
    #[arg(long, default_value = "auto")]
    solver: Backend,
    /// The most threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// For methods that draw random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Backend {
    Auto,
    Microlp,
    Clarabel,
    Cbc,
    Highs,
}

impl Solving {
    pub fn solver(&self) -> Solver {
        match self.solver {
            Backend::Auto => Solver::Auto,
            Backend::Microlp => Solver::Microlp,
            Backend::Clarabel => Solver::Clarabel,
            Backend::Cbc => Solver::Cbc,
            Backend::Highs => Solver::Highs,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    Ok(Duration::try_from_secs_f64(super::amount(text)?).unwrap_or(Duration::MAX))
}
