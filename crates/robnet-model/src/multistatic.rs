//! Multi-static routings: a few static routings, each for one region of the set.

use robnet_graph::DemandId;

use crate::{Halfspace, Region, StaticRouting};

/// Static routings whose regions together dominate the set: every matrix lies below a mix of theirs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MultiStaticRouting {
    /// Each routing with the region that it serves.
    pub parts: Vec<(Region, StaticRouting)>,
    /// Why the regions are enough: the whole set, and each region that a split makes, is either split
    /// itself or lies in the region of a part. Regions that are the set's vertices need no splits.
    pub splits: Vec<(Region, Split)>,
    /// How the objective fell as the regions were refined.
    pub history: Vec<Refinement>,
}

impl MultiStaticRouting {
    /// The routing with these parts, and no history.
    pub fn new(parts: Vec<(Region, StaticRouting)>, splits: Vec<(Region, Split)>) -> Self {
        Self { parts, splits, history: Vec::new() }
    }
}

/// A way to replace a region by smaller ones that hold all its vertices.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Split {
    /// One face per group, with the group's demands at level zero. There are so many groups that
    /// every vertex leaves one of them idle.
    Idle(Vec<Vec<DemandId>>),
    /// One region per level that the demand can have at a vertex of a budget set.
    Levels(DemandId, Vec<f64>),
    /// The halfspace, and the opposite one.
    Plane(Halfspace),
}

/// One point on the curve of the objective against time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refinement {
    /// The time since the solve began.
    pub seconds: f64,
    /// The number of routings.
    pub routings: usize,
    /// Their objective.
    pub objective: f64,
}

impl Refinement {
    /// The point with these parts.
    pub fn new(seconds: f64, routings: usize, objective: f64) -> Self {
        Self { seconds, routings, objective }
    }
}
