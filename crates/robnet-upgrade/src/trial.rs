//! One choice after another, on the incremental simulator.

use std::sync::LazyLock;

use robnet_design::{DesignError, Forwarded, Routing, Simulator};
use robnet_evaluate::Loads;
use robnet_graph::{IdVec, LinkId};

use crate::pricing::{Priced, Pricing};
use crate::spans::{Choice, Spans};

static FORWARDED: LazyLock<Routing> = LazyLock::new(|| Routing::Forwarded(Forwarded::default()));

/// Less than this share is rounding.
pub(crate) const TIE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Score {
    /// The demands that are late or needlessly cut off, and the links that are short.
    pub flaws: usize,
    /// Those that are needlessly cut off.
    pub needless: usize,
    pub objective: f64,
    pub guide: f64,
}

impl Score {
    pub fn is_valid(&self) -> bool {
        self.flaws == 0
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.flaws < other.flaws || (self.flaws == other.flaws && self.objective < other.objective * (1.0 - TIE))
    }
}

/// The most that a choice may score, to be worth routing to the end. It must then have no flaw.
#[derive(Clone, Copy)]
pub(crate) enum Cutoff {
    None,
    Objective(f64),
    Guide(f64),
}

impl Cutoff {
    /// That of the choices that may be as good as `score`.
    pub fn of(score: &Score) -> Self {
        if score.is_valid() { Self::Objective(score.objective * (1.0 + TIE)) } else { Self::None }
    }
}

pub(crate) struct Trials<'a> {
    pub spans: &'a Spans<'a>,
    simulator: Simulator<'a>,
    pricing: Pricing<'a>,
    /// What the simulator has, and its needs.
    kept: Choice,
    needs: Loads,
    /// How many demands each case cuts off while every candidate is up.
    least_cut_off: Vec<usize>,
}

impl<'a> Trials<'a> {
    pub fn new(spans: &'a Spans<'a>) -> Result<Self, DesignError> {
        let mut simulator = Simulator::new(spans.problem, &FORWARDED)?;
        let needs = simulator.needs_while(|_| true)?.expect("all needs are wanted");
        let least_cut_off = simulator.cut_off_counts().collect();
        simulator.commit();
        Ok(Self {
            spans,
            simulator,
            pricing: Pricing::of(spans.problem),
            kept: spans.all_built(),
            needs,
            least_cut_off,
        })
    }

    /// Goes to `choice`, and tells its score.
    pub fn score(&mut self, choice: &Choice) -> Result<Score, DesignError> {
        Ok(self.attempt(choice, Cutoff::None, |_| true)?.expect("nothing cuts it off"))
    }

    /// Goes to `choice` if it is within the `cutoff`, and its score is then `accepted`.
    pub fn attempt(
        &mut self,
        choice: &Choice,
        cutoff: Cutoff,
        accepted: impl FnOnce(&Score) -> bool,
    ) -> Result<Option<Score>, DesignError> {
        self.edit(choice)?;
        let Some((score, needs)) = self.evaluate(cutoff)?.filter(|found| accepted(&found.0)) else {
            self.simulator.undo()?;
            return Ok(None);
        };
        self.simulator.commit();
        self.kept.clone_from(choice);
        self.needs = needs;
        Ok(Some(score))
    }

    /// Goes to `choice` in any case, and tells its score if that is within the `cutoff`.
    pub fn step(&mut self, choice: &Choice, cutoff: Cutoff) -> Result<Option<Score>, DesignError> {
        self.edit(choice)?;
        let found = self.evaluate(cutoff)?;
        self.simulator.commit();
        self.kept.clone_from(choice);
        Ok(found.map(|found| found.0))
    }

    /// How much of the `objective` of the choice that it is at is owed to each link.
    pub fn blame(&mut self, objective: f64) -> IdVec<LinkId, f64> {
        mark_up(self.spans, &self.kept, &mut self.pricing);
        self.pricing.blame(&self.needs, objective)
    }

    fn edit(&mut self, choice: &Choice) -> Result<(), DesignError> {
        let network = self.spans.problem.network();
        for ((span, new), old) in self.spans.all.iter().zip(choice).zip(&self.kept).filter(|((_, new), old)| new != old)
        {
            for &id in &span.links {
                for &arc in network.arcs_of(id).iter().filter(|_| new.weight != old.weight) {
                    let today = network.links()[id].weight_from(network.arcs()[arc].from).unwrap_or(1.0);
                    self.simulator
                        .set_weight(arc, new.weight.map_or(today, |weight| weight as f64 / self.spans.unit))?;
                }
                if new.is_up != old.is_up {
                    self.simulator.set_link_up(id, new.is_up)?;
                }
            }
        }
        mark_up(self.spans, choice, &mut self.pricing);
        Ok(())
    }

    fn evaluate(&mut self, cutoff: Cutoff) -> Result<Option<(Score, Loads)>, DesignError> {
        let (part, limit): (fn(&Priced) -> f64, f64) = match cutoff {
            Cutoff::None => (|_| 0.0, f64::INFINITY),
            Cutoff::Objective(limit) => (|priced| priced.objective, limit),
            Cutoff::Guide(limit) => (|priced| priced.guide, limit),
        };
        let late = self.simulator.late().into_iter().filter(|&id| self.spans.problem.delay_limit(id).is_some()).count();
        if late > 0 && limit.is_finite() {
            return Ok(None);
        }
        let Some(needs) = self.simulator.needs_while(|needs| !self.pricing.is_above(needs, part, limit))? else {
            return Ok(None);
        };
        let counts = self.simulator.cut_off_counts().zip(&self.least_cut_off);
        let needless: usize = counts.map(|(count, &least)| count.saturating_sub(least)).sum();
        let Priced { objective, guide, short } = self.pricing.of_needs(&needs);
        let score = Score { flaws: late + needless + short, needless, objective, guide };
        Ok((score.is_valid() || limit == f64::INFINITY).then_some((score, needs)))
    }
}

fn mark_up(spans: &Spans, choice: &Choice, pricing: &mut Pricing) {
    for (span, setting) in spans.all.iter().zip(choice).filter(|entry| entry.0.is_candidate) {
        for &link in &span.links {
            pricing.is_up[link] = setting.is_up;
        }
    }
}
