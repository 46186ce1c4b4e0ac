//! The cases in which a network must carry its traffic.

use robnet_graph::{DemandId, LinkId};

use crate::State;

/// A state of the network, the traffic that counts in it, and how full it may make the links.
///
/// Each state of a problem's [`Failures`](crate::Failures) is a case with the defaults.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoadCase {
    /// The links that are down. Its name is the case's.
    pub state: State,
    /// The links that keep their routes but only a share of their capacity, above 0 and at most 1.
    pub thinned: Vec<(LinkId, f64)>,
    /// The demands that count, in order; all by default.
    pub counted: Option<Vec<DemandId>>,
    /// Every matrix of the set is so many times larger; 1 by default.
    pub factor: f64,
    /// The share of each capacity that may be used, in place of the supply's.
    pub max_utilization: Option<f64>,
    /// How likely it is. A plan must hold in every case, however unlikely; a simulation sums those that overload.
    pub probability: Option<f64>,
    /// The position of the problem's [limit](crate::Limit) that it is a case of. That says which demands count, and on
    /// which links.
    pub limit: Option<usize>,
}

impl From<State> for LoadCase {
    fn from(state: State) -> Self {
        Self {
            state,
            thinned: Vec::new(),
            counted: None,
            factor: 1.0,
            max_utilization: None,
            probability: None,
            limit: None,
        }
    }
}

impl LoadCase {
    /// The share of its capacity that `link` keeps.
    pub fn share_kept(&self, link: LinkId) -> f64 {
        self.thinned.iter().filter(|entry| entry.0 == link).map(|entry| entry.1).product()
    }
}
