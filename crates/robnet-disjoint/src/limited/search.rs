//! The default method: each demand by itself, and then all together.

use super::alone::{self, Effort};
use super::outcome::Progress;
use super::problem::Result;
use super::{Infeasibility, Options, design};

/// Of several demands, each by itself is solved exactly only within this share of the time.
const ALONE_SHARE: f64 = 0.3;

pub(crate) fn run(progress: &mut Progress, options: &Options) -> Result<Option<Infeasibility>> {
    let are_several = progress.problem.routed().nth(1).is_some();
    let until = options.stop.share(if are_several { ALONE_SHARE } else { 1.0 });
    let infeasibility = alone::run(progress, &Effort::Exact { until }, &options.stop)?;
    if are_several {
        design::run(progress, options);
    }
    Ok(infeasibility)
}
