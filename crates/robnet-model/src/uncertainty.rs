//! The traffic sets, as a planner states them.

use robnet_graph::{DemandId, IdVec, NodeId};

use crate::Counters;

/// A traffic matrix: one volume per demand.
pub type Traffic = IdVec<DemandId, f64>;

/// The traffic matrices that a plan must carry.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Uncertainty {
    /// Each demand at its value.
    Nominal,
    /// Each demand anywhere from its value to its value plus its deviation.
    Box,
    /// As the box, but the shares of their deviations that demands use sum to at most `gamma`.
    #[non_exhaustive]
    Budget {
        /// Γ, which may be fractional.
        gamma: f64,
    },
    /// Each node sends and receives at most its nominal totals, unless `bounds` says otherwise.
    /// A demand from a node to itself counts in no total, and is taken as zero.
    #[non_exhaustive]
    Hose {
        /// At most one entry per node.
        bounds: Vec<HoseBound>,
    },
    /// Every matrix that the installed capacities can carry on any routes.
    /// A demand from a node to itself stays at its value.
    Routable,
    /// The convex hull of measured matrices.
    #[non_exhaustive]
    Scenarios {
        /// At least one.
        matrices: Vec<Scenario>,
    },
    /// The non-negative matrices that meet `rows` for some values of the auxiliary variables.
    #[non_exhaustive]
    Inequalities {
        /// The variables that are not demands.
        auxiliary: Vec<Auxiliary>,
        /// The rows.
        rows: Vec<SetRow>,
    },
    /// The matrices that agree with the network's counters.
    Counters(Box<Counters>),
}

impl Uncertainty {
    /// The set whose matrices are `factor` times this one's, once the demands' values and deviations are too.
    ///
    /// There is none for the routable set, which the capacities decide.
    pub fn grown(&self, factor: f64) -> Option<Self> {
        let mut grown = self.clone();
        let scale = |amounts: [&mut Option<f64>; 2]| amounts.into_iter().flatten().for_each(|amount| *amount *= factor);
        match &mut grown {
            Self::Nominal | Self::Box | Self::Budget { .. } => {}
            Self::Routable => return None,
            Self::Counters(counters) => counters.factor *= factor,
            Self::Hose { bounds } => bounds.iter_mut().for_each(|bound| scale([&mut bound.send, &mut bound.receive])),
            Self::Scenarios { matrices } => {
                matrices.iter_mut().flat_map(|matrix| matrix.traffic.iter_mut()).for_each(|volume| *volume *= factor)
            }
            Self::Inequalities { auxiliary, rows } => {
                for variable in auxiliary.iter_mut() {
                    scale([&mut variable.min, &mut variable.max]);
                }
                for row in rows.iter_mut() {
                    scale([&mut row.min, &mut row.max]);
                }
            }
        }
        Some(grown)
    }

    /// The budget set of `gamma`.
    pub fn budget(gamma: f64) -> Self {
        Self::Budget { gamma }
    }

    /// The hose set, with `bounds` in place of those nodes' nominal totals.
    pub fn hose(bounds: Vec<HoseBound>) -> Self {
        Self::Hose { bounds }
    }

    /// The convex hull of `matrices`.
    pub fn scenarios(matrices: Vec<Scenario>) -> Self {
        Self::Scenarios { matrices }
    }

    /// The set that `rows` describe.
    pub fn inequalities(auxiliary: Vec<Auxiliary>, rows: Vec<SetRow>) -> Self {
        Self::Inequalities { auxiliary, rows }
    }

    /// The kind of set, as files and the command line spell it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Nominal => "nominal",
            Self::Box => "box",
            Self::Budget { .. } => "budget",
            Self::Hose { .. } => "hose",
            Self::Routable => "routable",
            Self::Scenarios { .. } => "scenarios",
            Self::Inequalities { .. } => "inequalities",
            Self::Counters(_) => "counters",
        }
    }
}

/// The most that a node sends and receives; `None` stands for the nominal total.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HoseBound {
    /// The node.
    pub node: NodeId,
    /// The most that it sends.
    pub send: Option<f64>,
    /// The most that it receives.
    pub receive: Option<f64>,
}

impl HoseBound {
    /// The bounds of `node`.
    pub fn new(node: NodeId, send: Option<f64>, receive: Option<f64>) -> Self {
        Self { node, send, receive }
    }
}

/// A named traffic matrix.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// For messages; the time of a measurement, say.
    pub name: String,
    /// The volumes.
    pub traffic: Traffic,
}

impl Scenario {
    /// The matrix `traffic`, called `name`.
    pub fn new(name: impl Into<String>, traffic: Traffic) -> Self {
        Self { name: name.into(), traffic }
    }
}

/// A variable of a set that is not a demand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Auxiliary {
    /// For messages and generated models.
    pub name: String,
    /// The least value, if there is one.
    pub min: Option<f64>,
    /// The greatest value, if there is one.
    pub max: Option<f64>,
}

impl Auxiliary {
    /// The variable `name` between `min` and `max`.
    pub fn new(name: impl Into<String>, min: Option<f64>, max: Option<f64>) -> Self {
        Self { name: name.into(), min, max }
    }
}

/// A variable that a [`SetRow`] can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetTerm {
    /// A demand's volume.
    Demand(DemandId),
    /// The auxiliary variable at this position.
    Auxiliary(usize),
}

/// A weighted sum that lies between `min` and `max`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SetRow {
    /// The variables and their weights.
    pub terms: Vec<(SetTerm, f64)>,
    /// The least sum, if there is one.
    pub min: Option<f64>,
    /// The greatest sum, if there is one.
    pub max: Option<f64>,
}

impl SetRow {
    /// The row `min` ≤ `terms` ≤ `max`.
    pub fn new(terms: Vec<(SetTerm, f64)>, min: Option<f64>, max: Option<f64>) -> Self {
        Self { terms, min, max }
    }
}
