//! What the checker finds.

use robnet_graph::{DemandId, IdVec, Path, ResourceId};
use thiserror::Error;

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
