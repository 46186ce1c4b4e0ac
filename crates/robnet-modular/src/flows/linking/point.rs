//! What the LP with strong linking keeps from round to round.

use std::collections::BTreeMap;

use robnet_columns::{Cut, Loads};
use robnet_graph::{LinkId, NodeId};

use crate::catalogue::{Catalogue, Counts};
use crate::flows::paths::Route;

/// A demand with traffic.
#[derive(Clone)]
pub(super) struct Commodity {
    pub ends: [NodeId; 2],
    pub volume: f64,
    /// Each with its share.
    pub routes: Vec<(Route, f64)>,
    pub tolls: BTreeMap<LinkId, f64>,
}

/// The LP, and how far it has been solved.
#[derive(Clone)]
pub(super) struct Point {
    /// Those of the counts.
    pub bounds: Vec<[f64; 2]>,
    pub commodities: Vec<Commodity>,
    pub counts: Counts,
    pub prices: Loads,
    /// Each with its dual.
    pub cuts: Vec<(Cut, f64)>,
}

/// Whether `link` carries nothing unless it gets a module.
pub(super) fn is_empty(catalogue: &Catalogue, link: LinkId) -> bool {
    catalogue.links[link].free == 0.0
}
