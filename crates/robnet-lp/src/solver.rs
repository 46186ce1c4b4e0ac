//! The back ends by name, and what each can do.

use std::fmt;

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
        [Self::Microlp, Self::Clarabel, Self::Cbc, Self::Highs].into_iter().filter(|solver| solver.is_built())
    }

    pub(crate) fn is_built(self) -> bool {
        match self {
            Self::Auto | Self::Microlp => true,
            Self::Clarabel => cfg!(feature = "clarabel"),
            Self::Cbc => cfg!(feature = "cbc"),
            Self::Highs => cfg!(feature = "highs"),
        }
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
