//! Why a calendar is refused.

use robnet_graph::GraphError;
use robnet_igp::WeightError;
use robnet_sets::DesignError;

/// No router's stack of labels is deeper.
pub(crate) const MOST_SEGMENTS: usize = 16;

/// Bad input, or a traffic set whose solver has failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ScheduleError {
    #[error("the calendar has no slot")]
    NoSlot,
    #[error("a list may have {most} segments, but that limit must be from 1 to {}", MOST_SEGMENTS)]
    Segments { most: usize },
    #[error("slot {slot:?} has {found} {what}, but there are {demands} demands")]
    Volumes { slot: String, what: &'static str, found: usize, demands: usize },
    #[error("slot {slot:?} takes down an arc that the network does not have")]
    UnknownArc { slot: String },
    #[error("link {link:?} has no capacity, which its utilization needs")]
    NoCapacity { link: String },
    #[error("there are {found} lists of today's waypoints, but {demands} demands")]
    Lists { found: usize, demands: usize },
    #[error("today's waypoints of demand {demand:?} {problem}")]
    Today { demand: String, problem: String },
    #[error("demand {demand:?} has no route from {from:?} to {to:?} in slot {slot:?}{}", without(works, down))]
    CutOff { demand: String, from: Box<str>, to: Box<str>, slot: String, works: Box<[String]>, down: Box<[String]> },
    #[error("a schedule does not serve {case}")]
    Unserved { case: &'static str },
    #[error("the traffic of slot {slot:?}: {error}")]
    Traffic { slot: String, error: Box<DesignError> },
    #[error(transparent)]
    Weight(#[from] WeightError),
    #[error(transparent)]
    Graph(#[from] GraphError),
}

/// The links `down` that cut a demand off, and the `works` of their slot.
fn without(works: &[String], down: &[String]) -> String {
    let links = match down {
        [] => return String::new(),
        [link] => format!("link {link:?} is"),
        [first, others @ ..] => format!("link {first:?} and {} more are", others.len()),
    };
    let works = if works.is_empty() { String::new() } else { format!(" (works: {})", works.join("; ")) };
    format!(", while {links} down{works}")
}
