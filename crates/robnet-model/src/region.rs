//! Parts of a traffic set.

use std::collections::BTreeMap;

use robnet_graph::DemandId;

use crate::Traffic;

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
