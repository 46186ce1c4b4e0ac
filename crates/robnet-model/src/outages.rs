//! Parts of a network that fail independently, and the traffic that is lost with them.

use robnet_graph::{DemandId, IdVec};

use crate::State;

/// A link, a node or a risk that is up or down by chance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// Its name, and the links that are down with it.
    pub state: State,
    /// The probability that it is up.
    pub availability: f64,
}

impl Component {
    /// The component with these parts.
    pub fn new(state: State, availability: f64) -> Self {
        Self { state, availability }
    }
}

/// What some states do, each weighted by its probability.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outages {
    /// For each demand, the probability of those states in which it is not served.
    pub unserved: IdVec<DemandId, f64>,
    /// The probability of all other states.
    pub unlisted: f64,
}

impl Outages {
    /// The outages with these parts.
    pub fn new(unserved: IdVec<DemandId, f64>, unlisted: f64) -> Self {
        Self { unserved, unlisted }
    }
}
