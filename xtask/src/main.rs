//! `cargo xtask`.

use anyhow::Result;
use clap::Parser;

/// robnet's benchmarks and project checks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Bench(xtask::bench::Args),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Bench(args) => xtask::bench::run(&args),
    }
}
