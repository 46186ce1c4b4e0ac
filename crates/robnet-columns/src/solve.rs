//! The order of the work, when any amount of capacity can be bought.

use robnet_core::{OPTIMALITY_GAP, gap};
use robnet_design::{Bound, DesignError, Outcome, Plan, Problem, Settings};
use robnet_pdhg::History;

use crate::designer::{Designer, Effort, Round};
use crate::duals::DualSolution;
use robnet_design::SupplyModel;
use robnet_evaluate::Loads;

/// The search ends well inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 2.0;

/// Up to this [size](Designer::size) a problem is solved to optimality by default.
pub const SMALL_SIZE: usize = 40_000;

/// Larger ones end at these gaps.
const DEFAULT_GAPS: [(usize, f64); 2] = [(200_000, 1e-3), (usize::MAX, 1e-2)];

/// New columns come after this many steps, or this share of the steps so far.
const STEPS_PER_ROUND: usize = 80;
const SHARE_PER_ROUND: f64 = 0.1;

/// An LP closes a small problem sooner after this many steps, and after one for so much of its size.
const STEPS_BEFORE_LP: usize = 1_500;
const SIZE_PER_STEP: usize = 4;

/// The LP stops after this many rounds in which nothing has joined or improved.
const IDLE_ROUNDS: usize = 3;

/// A sweep comes once the blocks in the pool leave this share of the gap, or else after so many rounds.
const SWEEP_SHARE: f64 = 0.3;
const ROUNDS_PER_SWEEP: usize = 6;

/// A load that passes what is free by less than this share is rounding, which the checker forgives.
const ROUNDING: f64 = 2e-7;

/// The best plan of `designer` for `problem`, with a certified bound.
///
/// It ends once the bound is within the share `gap`, or at the stop. At a gap of zero, a small problem is solved to
/// optimality, and a large one to a gap that a note states. The first plan is always finished.
pub fn solve(
    problem: &Problem,
    designer: &mut dyn Designer,
    gap: f64,
    settings: &Settings,
) -> Result<Outcome, DesignError> {
    solve_from(problem, designer, Bound::default(), gap, settings)
}

/// The same, where a `floor` is proven already.
pub fn solve_from(
    problem: &Problem,
    designer: &mut dyn Designer,
    mut floor: Bound,
    gap: f64,
    settings: &Settings,
) -> Result<Outcome, DesignError> {
    settings.noting(gap, |settings| {
        let is_small = designer.size() <= SMALL_SIZE;
        let by_size = DEFAULT_GAPS.iter().find(|step| designer.size() <= step.0).map_or(0.0, |step| step.1);
        let aim = if gap > 0.0 || is_small { gap.max(TARGET_GAP) } else { by_size };
        let mut search = Search {
            problem,
            supply: SupplyModel::of(problem),
            designer,
            settings,
            aim,
            plan: None,
            bound: (floor.value, None),
            unswept: 0,
        };
        search.run(is_small)?;
        if gap == 0.0 && !is_small && search.gap() <= aim && search.gap() > OPTIMALITY_GAP {
            settings.explain_gap(format!("a model of this size ends at a gap of {}% by default", 100.0 * aim));
        }
        let Search { plan, bound: (value, solution), designer, .. } = search;
        floor
            .raise(solution.map_or_else(Bound::default, |solution| Bound::new(value, designer.certificate(&solution))));
        Ok(Outcome::proven(plan.expect("the first round ends in a sweep"), floor))
    })
}

struct Search<'a> {
    problem: &'a Problem,
    supply: SupplyModel,
    designer: &'a mut dyn Designer,
    settings: &'a Settings,
    aim: f64,
    plan: Option<Plan>,
    bound: (f64, Option<DualSolution>),
    /// The rounds since the last sweep.
    unswept: usize,
}

impl Search<'_> {
    fn objective(&self) -> f64 {
        self.plan.as_ref().map_or(f64::INFINITY, |plan| plan.objective)
    }

    fn gap(&self) -> f64 {
        gap(self.objective(), self.bound.0)
    }

    fn is_done(&self) -> bool {
        self.gap() <= self.aim || self.settings.stop.is_due()
    }

    fn run(&mut self, is_small: bool) -> Result<(), DesignError> {
        self.round(Effort::Steps(0))?;
        let (mut steps, mut history) = (0, History::default());
        while !(self.is_done() || is_small && steps >= STEPS_BEFORE_LP.max(self.designer.size() / SIZE_PER_STEP)) {
            let count = STEPS_PER_ROUND.max((SHARE_PER_ROUND * steps as f64) as usize);
            self.round(Effort::Steps(count))?;
            steps += count;
            if history.has_stalled_at(steps, self.gap()) {
                break;
            }
        }
        let mut idle = 0;
        while !self.is_done() && idle < IDLE_ROUNDS {
            let (growth, open) = (self.designer.growth(), self.gap());
            let round = self.round(Effort::Exact);
            if self.settings.unless_failed("the LP over the routes so far", round)?.is_none() {
                break;
            }
            idle = if self.designer.growth() > growth || self.gap() < 0.9 * open { 0 } else { idle + 1 };
        }
        Ok(())
    }

    fn round(&mut self, effort: Effort) -> Result<(), DesignError> {
        let Round { mut needs, tariff: solution, payment, .. } =
            self.designer.round(&self.supply, effort, self.settings)?;
        let bound =
            payment - solution.totals().iter().zip(&self.supply.free).map(|(price, free)| price * free).sum::<f64>();
        if bound > self.bound.0 {
            self.bound = (bound, Some(solution));
        }
        let partial = self.problem.value_of(&self.rounded(needs.clone()));
        self.unswept += 1;
        let is_due =
            gap(partial, self.bound.0) <= self.aim.max(SWEEP_SHARE * self.gap()) || self.unswept >= ROUNDS_PER_SWEEP;
        let is_last = effort == Effort::Exact || self.settings.stop.is_due();
        if self.plan.is_none() || (partial < self.objective() && (is_due || is_last || self.designer.is_complete())) {
            let capacities = self.supply.capacities(&self.supply.cover(&needs));
            let others = self.designer.sweep(&self.supply, &capacities, self.settings)?;
            for (need, other) in needs.iter_mut().zip(others) {
                *need = need.max(other);
            }
            let needs = self.rounded(needs);
            let objective = self.problem.value_of(&needs);
            if self.plan.is_none() || objective < self.objective() {
                self.plan = Some(Plan::new(needs, self.designer.routing(), objective));
            }
            self.unswept = 0;
        }
        self.settings.report(self.objective(), self.bound.0);
        Ok(())
    }

    /// Without what rounding puts above the free capacity, so that a plan which buys nothing costs exactly nothing.
    fn rounded(&self, needs: Loads) -> Loads {
        needs
            .into_iter()
            .zip(&self.supply.free)
            .map(|(need, &free)| if need <= free * (1.0 + ROUNDING) { need.min(free) } else { need })
            .collect()
    }
}
