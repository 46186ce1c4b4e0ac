//! What a workbench starts with.

use std::path::PathBuf;

use crate::jobs::simulate::Simulate;
use crate::request::limits::LimitFlags;
use crate::request::parse;

/// A request for a workbench. Without a network, the page asks for one.
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct Serve {
    /// The network, its traffic and its failures, as for a simulation.
    #[command(flatten)]
    pub simulate: Simulate,
    /// The limits that each edit is checked against, and that proposals keep.
    #[command(flatten)]
    pub policy: LimitFlags,
    /// The limit at which the map's colours break, and that purchases keep, such as 0.8 [default: 1]
    #[arg(long, value_name = "U", value_parser = parse::share, help_heading = "What to buy")]
    pub max_utilization: Option<f64>,
    /// A price list for all links, with the columns capacity, price, and perhaps price per km
    #[arg(long, value_name = "FILE", help_heading = "What to buy")]
    pub catalogue: Option<PathBuf>,
    /// The folder that keeps the edits from one start to the next. Without one they end with the workbench.
    #[arg(skip)]
    pub folder: Option<PathBuf>,
}
