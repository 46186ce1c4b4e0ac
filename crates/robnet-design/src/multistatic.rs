//! Multi-static routings: a few static routings, each for one region of the set.

use std::collections::BTreeMap;

use robnet_graph::DemandId;

use crate::{StaticRouting, Traffic};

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

/// Some of the set's matrices. The default is all of them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Demands that are held at a level. In a budget set that is the share of its deviation that
    /// the demand uses. In a hose set the level is zero, and so is the volume.
    pub levels: BTreeMap<DemandId, f64>,
    /// Further inequalities.
    pub halfspaces: Vec<Halfspace>,
    /// The region's only matrix, in place of any conditions.
    pub matrix: Option<Traffic>,
}

impl Region {
    /// The region with these conditions.
    pub fn new(levels: BTreeMap<DemandId, f64>, halfspaces: Vec<Halfspace>) -> Self {
        Self { levels, halfspaces, matrix: None }
    }

    /// The region that holds `matrix` alone.
    pub fn single(matrix: Traffic) -> Self {
        Self { matrix: Some(matrix), ..Self::default() }
    }
}

/// The matrices whose weighted sum is at most `most`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Halfspace {
    /// The demands that count, with their weights.
    pub weights: Vec<(DemandId, f64)>,
    /// The greatest sum.
    pub most: f64,
}

impl Halfspace {
    /// The halfspace with these parts.
    pub fn new(weights: Vec<(DemandId, f64)>, most: f64) -> Self {
        Self { weights, most }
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
