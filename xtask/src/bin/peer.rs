//! HiGHS on a benchmark's plain model. It is a program of its own so that only it needs a C++
//! compiler, and so that its memory is measured apart.

use anyhow::Result;
use clap::Parser;

fn main() -> Result<()> {
    xtask::bench::peer::serve(&Parser::parse())
}
