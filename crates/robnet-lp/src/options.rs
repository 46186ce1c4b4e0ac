//! Which back end solves a model, and how.

use std::fmt;
use std::num::NonZeroUsize;

use crate::{LpError, Stop};

/// A back end. The crate's front page compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Chosen by the model's size and needs.
    #[default]
    Auto,
    /// microlp.
    Microlp,
    /// Clarabel, with the default feature `clarabel`.
    Clarabel,
    /// COIN-OR CBC, with the feature `cbc`.
    Cbc,
    /// HiGHS, with the feature `highs`.
    Highs,
}

impl Solver {
    /// The back ends in this build.
    pub fn built() -> impl Iterator<Item = Self> {
        [Self::Microlp, Self::Clarabel, Self::Cbc, Self::Highs]
            .into_iter()
            .filter(|solver| solver.check_built().is_ok())
    }

    /// An error that names the missing feature, unless the back end is in this build.
    pub fn check_built(self) -> Result<(), LpError> {
        let built = match self {
            Self::Auto | Self::Microlp => true,
            Self::Clarabel => cfg!(feature = "clarabel"),
            Self::Cbc => cfg!(feature = "cbc"),
            Self::Highs => cfg!(feature = "highs"),
        };
        if built { Ok(()) } else { Err(LpError::NotBuilt { solver: self }) }
    }

    /// Whether it gives the duals of an LP.
    pub fn gives_duals(self) -> bool {
        !matches!(self, Self::Microlp | Self::Cbc)
    }

    /// Whether it takes integer variables.
    pub fn takes_integers(self) -> bool {
        self != Self::Clarabel
    }

    pub(crate) fn runs(self, algorithm: Algorithm) -> bool {
        match algorithm {
            Algorithm::Auto => true,
            Algorithm::Simplex => self != Self::Clarabel,
            Algorithm::InteriorPoint => !matches!(self, Self::Microlp | Self::Cbc),
        }
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Microlp => "microlp",
            Self::Clarabel => "clarabel",
            Self::Cbc => "cbc",
            Self::Highs => "highs",
        })
    }
}

/// A family of LP methods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The back end's own choice.
    #[default]
    Auto,
    /// Ends at a vertex.
    Simplex,
    /// Ends near the centre of the optimal face, with no crossover to a vertex.
    InteriorPoint,
}

/// How to solve a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The back end.
    pub solver: Solver,
    /// The family of methods.
    pub algorithm: Algorithm,
    /// When to give up.
    pub stop: Stop,
    /// Whether the solution must have duals.
    pub duals: bool,
    /// Whether to scale the model first. On by default.
    pub scale: bool,
    /// The relative accuracy that an interior-point method aims for; 1e-9 by default.
    pub tolerance: f64,
    /// Whether a point that misses rows, such as the last of an interior-point method that failed, is returned
    /// as approximate, for a caller that repairs it and its duals. Otherwise it is a failure.
    pub inexact: bool,
    /// The most threads for one solve; one by default.
    pub threads: NonZeroUsize,
    /// A feasible value for each variable, from which a search over integers starts.
    pub start: Option<Vec<f64>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            solver: Solver::Auto,
            algorithm: Algorithm::Auto,
            stop: Stop::never(),
            duals: false,
            scale: true,
            tolerance: 1e-9,
            inexact: false,
            threads: NonZeroUsize::MIN,
            start: None,
        }
    }
}

impl Options {
    /// Any back end, no limit and no duals.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same options with `solver`.
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The same options with `algorithm`.
    pub fn with_algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The same options with `stop`.
    pub fn with_stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// The same options, asking for duals.
    pub fn with_duals(self) -> Self {
        Self { duals: true, ..self }
    }
}
