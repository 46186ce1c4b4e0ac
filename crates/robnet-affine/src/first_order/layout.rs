//! The model as plain numbers.
//!
//! A *row* is an affine function of the set's parameters, or a price times a point of the set. Its *column* 0 is the
//! constant or the price, and each other column is a parameter, which runs from 0 to 1. A resource's row has every
//! parameter. A flow's rows have the *public* ones, and then those of its own demands that are not public.

use std::ops::Range;

/// The set, as the columns of some row see it.
#[derive(Clone)]
pub(super) enum Set {
    /// The parameters sum to at most this.
    Budget(f64),
    /// Each parameter fills a share of two hoses.
    Hose(Hoses),
}

#[derive(Clone)]
pub(super) struct Hoses {
    /// What each hose holds, in the unit of traffic.
    pub sizes: Vec<f64>,
    /// For each column, the hose that sends it and the one that receives it.
    pub ends: Vec<[u32; 2]>,
    /// The share of each of the two that the column fills at its peak. The constant and the padding fill none.
    pub shares: Vec<[f64; 2]>,
}

/// A stretch of a flow. Those of a flow to one sink are reversed, so that every flow spreads from its root.
pub(super) struct Leg {
    pub from: usize,
    pub to: usize,
    pub resources: Vec<usize>,
}

/// What a node takes out of a flow, per unit of one column.
pub(super) struct Delivery {
    pub node: usize,
    pub column: usize,
    pub amount: f64,
}

/// One commodity.
pub(super) struct Flow {
    pub nodes: usize,
    pub root: usize,
    pub legs: Vec<Leg>,
    pub deliveries: Vec<Delivery>,
    /// The columns of the constant and the public parameters, with their padding.
    pub public: usize,
    /// Where its other columns lie in a resource's row.
    pub private: Range<usize>,
    /// For each column, how far its demand's volume ranges; zero for the constant and the padding.
    pub ranges: Vec<f64>,
    pub set: Set,
}

impl Flow {
    /// The length of its rows.
    pub fn width(&self) -> usize {
        self.ranges.len()
    }

    /// The place of `column` in a resource's row.
    pub fn place(&self, column: usize) -> usize {
        if column < self.public { column } else { self.private.start + column - self.public }
    }

    /// The stretches of its own rows, each with the same columns in a resource's row.
    #[inline(always)]
    pub fn stretches(&self) -> [(Range<usize>, Range<usize>); 2] {
        [(0..self.public, 0..self.public), (self.public..self.public + self.private.len(), self.private.clone())]
    }
}

/// What the resources' worst loads are judged by.
pub(super) enum Goal {
    /// Their sum, each times this cost.
    Cost(Vec<f64>),
    /// Their greatest ratio to this capacity. No leg crosses a resource without any.
    Congestion(Vec<f64>),
}

impl Goal {
    pub fn resources(&self) -> usize {
        let (Self::Cost(each) | Self::Congestion(each)) = self;
        each.len()
    }

    pub fn value(&self, loads: &[f64]) -> f64 {
        match self {
            Self::Cost(costs) => costs.iter().zip(loads).map(|(cost, load)| cost * load).sum(),
            Self::Congestion(capacities) => {
                let used = capacities.iter().zip(loads).filter(|(capacity, _)| **capacity > 0.0);
                used.map(|(capacity, load)| load / capacity).fold(0.0, f64::max)
            }
        }
    }
}

pub(super) struct Layout {
    pub flows: Vec<Flow>,
    pub goal: Goal,
    /// The length of a resource's row.
    pub width: usize,
    pub set: Set,
}
