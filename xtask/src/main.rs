//! `cargo xtask`.

use anyhow::Result;
use clap::Parser;

/// robnet's experiments, benchmarks and project checks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Experiments(xtask::experiments::Args),
    Bench(xtask::bench::Args),
    Lab(xtask::lab::Args),
    Isolation(xtask::isolation::Args),
    Compatibility(xtask::compatibility::Args),
    Licences(xtask::licences::Args),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Isolation(args) => xtask::isolation::run(&args),
        Task::Compatibility(args) => xtask::compatibility::run(&args),
        Task::Licences(args) => xtask::licences::run(&args),
        Task::Experiments(args) => xtask::experiments::run(&args),
        Task::Lab(args) => xtask::lab::run(&args),
        Task::Bench(args) => xtask::bench::run(&args),
    }
}
