//! The checker. It reads the problem's data, the weights and the certificate, and shares no algorithm with the solvers.
//!
//! Distances are integers, and loads are sums of positive terms with no floor under them. The only tolerance
//! is a share of each demand's own delay limit.

mod certificate;
mod forward;
mod today;

use robnet_graph::{ArcId, DemandId, IdVec, Path, ResourceId};
use thiserror::Error;

pub use self::certificate::{Certificate, proven_bound};
pub use self::today::check_today;
use crate::{Problem, Weights};

/// A path may exceed its demand's delay limit by this share, since delays may be summed in any order.
const DELAY_TOLERANCE: f64 = 2e-9;

/// One thing that is wrong with some weights.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Fault {
    #[error("there is not one weight per arc")]
    Shape,
    #[error("link {link:?} has the weight {weight}, which is not from 1 to 65535")]
    Range { link: String, weight: u32 },
    #[error("link {link:?} has no reverse of the same weight")]
    Asymmetric { link: String },
    #[error("{changed} weights differ from today's, but at most {most} may")]
    Changes { changed: usize, most: usize },
    #[error("demand {demand:?} has no route")]
    NoRoute { demand: String },
    #[error("demand {demand:?} has several shortest paths")]
    Tie { demand: String },
    #[error("demand {demand:?} has the delay {delay}, but its limit is {limit}")]
    Late { demand: String, delay: f64, limit: f64 },
    #[error("demand {demand:?} leaves its fixed path")]
    Moved { demand: String },
    #[error("link {link:?} carries traffic, but has no capacity")]
    Blocked { link: String },
}

/// What routers do with some weights.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// Everything that is wrong.
    pub faults: Vec<Fault>,
    /// Each demand's shortest path, if it has exactly one.
    pub paths: IdVec<DemandId, Option<Path>>,
    /// The demands that have several.
    pub tied: Vec<DemandId>,
    /// Each resource's load. Where next hops tie, a router splits its traffic evenly between them.
    pub loads: IdVec<ResourceId, f64>,
    /// The greatest ratio of load to capacity.
    pub congestion: f64,
    /// How many weights differ from those in the instance, if it has any.
    pub changed: Option<usize>,
}

impl Report {
    /// Whether the weights are valid.
    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }
}

/// Checks `weights`: whole numbers from 1 to 65535, a unique shortest path per demand, the delay limits,
/// the fixed paths, and the rules on symmetry and changes. Distances are exact integers, and parallel
/// links count as different paths. It does not judge optimality.
pub fn check(problem: &Problem, weights: &Weights) -> Report {
    let network = problem.network();
    let refusal = |faults| Report { faults, congestion: f64::NAN, ..Report::default() };
    if weights.len() != network.arcs().len() {
        return refusal(vec![Fault::Shape]);
    }
    let name = |arc: ArcId| network.link_of(arc).name.clone();
    let outside = weights.entries().filter(|(_, weight)| !(1..=65_535).contains(*weight));
    let mut faults: Vec<Fault> = outside.map(|(arc, &weight)| Fault::Range { link: name(arc), weight }).collect();
    if !faults.is_empty() {
        return refusal(faults);
    }
    for (arc, twin) in problem.twins().entries() {
        if twin.is_some_and(|twin| weights[arc] > weights[twin]) {
            faults.push(Fault::Asymmetric { link: name(arc) });
        }
    }
    let differing = |today: IdVec<ArcId, f64>| {
        today.iter().zip(weights).filter(|&(&today, &weight)| today != f64::from(weight)).count()
    };
    let changed = problem.stated_weights().map(differing);
    let excess = changed.zip(problem.max_changes()).filter(|(changed, most)| changed > most);
    faults.extend(excess.map(|(changed, most)| Fault::Changes { changed, most }));

    let routed = forward::route(problem, &weights.iter().map(|&weight| weight.into()).collect());
    Report { faults: [faults, routed.faults].concat(), changed, ..routed }
}

fn is_late(delay: f64, limit: f64) -> bool {
    delay > limit * (1.0 + DELAY_TOLERANCE)
}
