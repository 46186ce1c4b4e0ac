//! What a plan minimises.

/// What a plan minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The price of the capacity that is bought. By default that is each resource's capacity times its link's cost.
    #[default]
    Cost,
    /// The greatest ratio of a resource's worst-case load to its installed capacity.
    Congestion,
}

/// How an objective joins the resources' loads, each times its unit price.
///
/// It is all that a policy needs to know of an objective, and it will not grow, so a `match` on it needs no `_` arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Total {
    /// Their sum.
    Sum,
    /// The greatest.
    Greatest,
}

impl Objective {
    /// How it joins the priced loads.
    pub fn total(self) -> Total {
        match self {
            Self::Cost => Total::Sum,
            Self::Congestion => Total::Greatest,
        }
    }

    /// As files and the command line spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cost => "cost",
            Self::Congestion => "congestion",
        }
    }
}
