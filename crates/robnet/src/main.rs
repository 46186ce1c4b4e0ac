//! The `robnet` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    robnet::cli::run(&Vec::from_iter(std::env::args_os())).into()
}
