//! The `robnet` command.

mod allocator;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: allocator::Refusing = allocator::Refusing;

fn main() -> ExitCode {
    robnet::cli::run(&Vec::from_iter(std::env::args_os())).into()
}
