//! Models as files that other solvers read.

mod listing;
mod lp;
mod mps;
mod rescale;

use std::fmt;

use self::listing::Listing;
use crate::{LpError, Model};

impl Model {
    /// The model in CPLEX's LP format.
    ///
    /// Names are made safe and unique. A constant in the objective becomes a fixed variable.
    ///
    /// If the model has numbers outside about 1e-4 to 1e5, its rows and real variables are scaled by powers of two.
    /// The objective keeps its value, and a comment in the file gives each scaled variable's factor.
    pub fn to_lp(&self) -> Result<String, LpError> {
        self.validate()?;
        Ok(lp::LpFile(&Listing::scaled(self)).to_string())
    }

    /// The model in free MPS format, with names and units as in [`Model::to_lp`].
    ///
    /// A maximisation is written as the minimisation of its negative, because CBC ignores `OBJSENSE`.
    pub fn to_mps(&self) -> Result<String, LpError> {
        self.validate()?;
        Ok(mps::MpsFile(&Listing::scaled(self)).to_string())
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.validate() {
            Ok(()) => lp::LpFile(&Listing::of(self)).fmt(f),
            Err(error) => write!(f, "\\ invalid model: {error}"),
        }
    }
}
