//! How to read tables.

use clap::ValueEnum;
use robnet_formats::{Decimal, ReadOptions};

#[derive(clap::Args)]
pub struct Tables {
    /// The decimal mark in CSV files, for one that leaves doubt
    #[arg(long, value_name = "MARK", help_heading = "Input")]
    decimal: Option<Mark>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    /// As in 1,234.5
    Point,
    /// As in 1.234,5
    Comma,
}

impl Tables {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new();
        options.decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        options
    }
}
