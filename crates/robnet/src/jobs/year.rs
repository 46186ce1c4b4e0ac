//! One design, from its problem to its checked plan.

use anyhow::Result;
use robnet_design::{Problem, Settings};
use robnet_formats::{Answer, Instance, PlanFile};
use robnet_modular::Shortage;

use super::audit::{self, Audited};
use super::{nominal, upgrading};
use crate::policies::router::Router;
use crate::policies::{Policy, forwarding};
use crate::request::routing::Flag;
use crate::run::Run;

/// Without several factors of growth, it is the only one.
pub struct Year {
    pub instance: Instance,
    pub problem: Problem,
    pub router: Box<dyn Router>,
    pub growth: Option<f64>,
    pub currency: Option<String>,
    pub memory: f64,
    /// How many weights may change, if weights or candidates are to be chosen.
    pub max_changes: Option<usize>,
    pub gap: f64,
}

impl Year {
    /// It shares the time that is left with the rest of so many `years`.
    pub fn solve(self, policy: Policy, years: usize, run: &mut Run) -> Result<PlanFile> {
        let (mut settings, started) = (run.design_settings(), run.seconds());
        settings.memory = Some(self.memory);
        settings.stop = settings.stop.share((years as f64).recip());
        let solved = match self.max_changes {
            Some(most) => {
                let steering = (policy == Policy::Segment).then_some(self.router.as_ref());
                upgrading::plan((self.instance.clone(), &self.problem), most, steering, (self.gap, &settings), run)
            }
            None => self.as_it_is(policy, settings, run),
        };
        let mut file = match solved.map_err(anyhow::Error::downcast::<Shortage>) {
            Ok(file) => file,
            Err(shortage) => audit::short(self.instance.clone(), &self.problem, &shortage?),
        };
        self.complete(&mut file)?;
        file.seconds = run.seconds() - started;
        Ok(file)
    }

    /// Gives `file` what its problem does not say.
    pub fn complete(&self, file: &mut PlanFile) -> Result<()> {
        if let Answer::Design(answer) = &mut file.answer {
            answer.growth = self.growth;
            answer.currency.clone_from(&self.currency);
            if let Some(plan) = answer.plan.as_ref().filter(|_| answer.supply.max_spend.is_some()) {
                answer.spend_curve = forwarding::spend_curve(&answer.problem(&file.instance)?, plan)?;
            }
        }
        Ok(())
    }

    /// The plan that leaves weights and links as they are.
    fn as_it_is(&self, policy: Policy, settings: Settings, run: &mut Run) -> Result<PlanFile> {
        let Self { problem, router, .. } = self;
        // Routers' own paths are no case of the static routing that the premium is measured by.
        let has_premium = problem.is_plain() && !policy.takes(Flag::Metric);
        let mut quiet = run.quiet_settings();
        quiet.stop = settings.stop.clone();
        let nominal = || match problem.traffic().counters() {
            Some(_) => nominal::of_estimate(problem, router.as_ref(), quiet),
            None => has_premium.then(|| nominal::optimum(problem, run.quiet_settings())).flatten(),
        };
        let (outcome, nominal) = rayon::join(|| router.solve(problem, settings), nominal);
        run.show("checking");
        let audited = Audited::of(problem, outcome?);
        run.assume_all(audited.outcome.solved().map_or_else(Vec::new, |solved| solved.notes.clone()));
        let mut file = audited.into_file(self.instance.clone(), problem);
        if let Answer::Design(answer) = &mut file.answer {
            answer.nominal = nominal;
        }
        Ok(file)
    }
}
