//! What a solving request returns, and what can be done with it.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use anyhow::Context;
use robnet_formats::{Answer, PlanFile, Status, WeightsAnswer};
use robnet_report::{Report, headline};

use crate::error::Error;
use crate::policies::Policy;
use crate::summary;
use crate::verify::{Verification, Verify};

/// An answer with its bound, its notes and its instance. It dereferences to the [`PlanFile`] that holds those.
#[derive(Clone, Debug)]
pub struct Plan {
    file: PlanFile,
    /// The policy of a design, which the file does not say if there is no routing.
    pub(crate) policy: Option<Policy>,
    /// Where it was read from, for errors.
    path: Option<PathBuf>,
    pub(crate) origin: Option<crate::origin::Origin>,
}

impl Plan {
    /// Reads a saved plan. That checks its form; [`Plan::verify`] checks its claims.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let file = PlanFile::read(path.as_ref()).map_err(Error::of)?;
        Ok(Self { path: Some(path.as_ref().into()), ..file.into() })
    }

    /// Checks the answer and its bound from the plan's own content, and names the members that it could not check.
    pub fn verify(&self) -> Result<Verification, Error> {
        self.verify_with(&Verify::default())
    }

    /// The same, with the traffic that fills the links that `request` names.
    pub fn verify_with(&self, request: &Verify) -> Result<Verification, Error> {
        self.named(Verification::of(&self.file, request)).map_err(Error::of)
    }

    /// Checks the plan, and sets its `verified`, `bound_verified` and `reasons` to what was found.
    pub fn recheck(&mut self) -> Result<(), Error> {
        if self.objective().is_none() {
            self.file.verified = false;
            return Ok(());
        }
        let found = self.verify()?;
        self.file.verified = found.is_verified();
        self.file.bound_verified = found.is_bound_verified();
        self.file.reasons = found.faults;
        Ok(())
    }

    /// What the answer leaves wrong although it passes its check, one sentence each: overloaded links, traffic that is cut
    /// off, and broken delay limits.
    pub fn warnings(&self) -> Vec<String> {
        headline::warnings(self)
    }

    /// The few lines that the command prints.
    pub fn summary(&self) -> Result<String, Error> {
        let text = match &self.answer {
            Answer::Design(answer) if self.status == Status::Simulated => summary::design::of_simulation(self, answer),
            Answer::Design(answer) => summary::design::of(self, answer, self.policy.map(Policy::name)),
            Answer::Weights(answer @ WeightsAnswer { robust: Some(robust), .. }) => {
                Ok(summary::robust_weights::of(self, answer, robust))
            }
            Answer::Weights(answer) => summary::weights::of(self, answer),
            Answer::Disjoint(answer) => Ok(summary::disjoint::of(self, answer)),
            Answer::Schedule(answer) => Ok(summary::schedule::of(self, answer)),
            Answer::Migrate(answer) => Ok(summary::migrate::of(self, answer)),
            _ => Err(anyhow::anyhow!("this version cannot show that kind of plan")),
        };
        self.named(text).map_err(Error::of)
    }

    /// The report, with its page and tables. It repeats the plan's `verified`, so [recheck](Plan::recheck) a saved plan first.
    pub fn report(&self) -> Result<Report, Error> {
        self.named(Report::of(self).map_err(Into::into)).map_err(Error::of)
    }

    /// Saves the plan as JSON, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        robnet_formats::save(path.as_ref(), &self.to_json()).map_err(Error::of)
    }

    /// Saves the report as one HTML page that works offline.
    pub fn save_report(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        robnet_formats::save(path.as_ref(), &self.report()?.to_html()).map_err(Error::of)
    }

    /// `result`, with the plan's file before its error.
    pub(crate) fn named<T>(&self, result: anyhow::Result<T>) -> anyhow::Result<T> {
        match &self.path {
            Some(path) => result.with_context(|| path.display().to_string()),
            None => result,
        }
    }
}

impl Deref for Plan {
    type Target = PlanFile;

    fn deref(&self) -> &PlanFile {
        &self.file
    }
}

impl From<PlanFile> for Plan {
    fn from(file: PlanFile) -> Self {
        Self { file, policy: None, path: None, origin: None }
    }
}

impl From<Plan> for PlanFile {
    fn from(plan: Plan) -> Self {
        plan.file
    }
}
