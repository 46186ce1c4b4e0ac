//! The order of the work: steps, and now and then a bound and a plan.

use std::time::Instant;

use robnet_core::{Stop, gap};
use robnet_design::{Bound, Plan, Problem, Settings, Variant, proven_bound};
use robnet_pdhg::{History, Run};

use super::bound::{self, Proof};
use super::plan;
use super::rows::Rows;
use super::saddle::Saddle;
use super::translation::Translation;
use crate::commodity::Commodity;
use crate::error::Result;
use crate::space::{Ranges, Space};
use crate::{flows, repair};

/// The two repairs cost as much as about 15 steps, so they come after this many, or this share of the steps so far.
const STEPS_PER_REPAIR: usize = 120;
const SHARE_PER_REPAIR: f64 = 0.15;

/// Stating, checking and writing a plan takes as long as about this many repairs, and must fit in the time limit.
const REPAIRS_TO_FINISH: u32 = 8;

/// The last plan ignores slopes that are worth up to the greatest of these shares of the objective that costs little:
const NEGLIGIBLE: [f64; 5] = [1e-5, 3e-6, 1e-6, 3e-7, 1e-7];

/// no more than this share of the gap.
const THINNING_COST: f64 = 0.1;

/// The search aims this much inside the gap that is asked for, since the checker's bound can differ in the last digits.
const MARGIN: f64 = 0.999;

/// Whether the set has more than one matrix that no other dominates. If not, there is nothing to react to.
pub(crate) fn has_choice(problem: &Problem, ranges: &Ranges) -> bool {
    match problem.traffic().stated_budget() {
        Some(gamma) => 0.0 < gamma && gamma < ranges.widest(None).len() as f64,
        None => problem.hoses().is_some(),
    }
}

/// The best plan from the static one, `start`, on, and a bound no lower than `floor`. It ends within the share `aim`,
/// at the stop, or when it stalls.
pub(crate) fn solve(
    problem: &Problem,
    ranges: &Ranges,
    variant: Variant,
    start: &Plan,
    mut floor: Bound,
    aim: f64,
    settings: &Settings,
) -> Result<(Plan, Bound)> {
    let space = Space::normalized(problem, ranges, variant.largest)?;
    let mut commodities = Commodity::all(problem, ranges, &space, variant);
    let fixed = flows::static_plan(start, variant, &mut commodities, &space);
    if gap(fixed.objective, floor.value) <= aim || settings.stop.is_due() || !has_choice(problem, ranges) {
        return Ok((fixed, floor));
    }
    let first: Vec<_> =
        commodities.iter_mut().map(|each| flows::of_static(start, variant.formulation, each, &space)).collect();
    let translation = Translation::new(problem, &space, &commodities, start.objective);
    let mut search =
        Search { unit: start.objective, objective: 1.0, bound: floor.value / start.objective, plan: None, proof: None };
    // Within the pool, a step hands out its flows without waking a thread first.
    rayon::scope(|_| search.run(Saddle::new(&translation.layout, translation.slopes(&first)), MARGIN * aim, settings));

    let mut best = fixed.clone();
    let improved = || match search.plan {
        Some(plan) => {
            flows::keep_better(&mut best, problem, variant, &commodities, &translation.flows(plan.flows), &space)
        }
        None => Ok(()),
    };
    let proven = || -> Result<Bound> {
        let Some(proof) = search.proof else { return Ok(Bound::default()) };
        let certificate = translation.certificate(&proof)?;
        Ok(Bound::new(proven_bound(problem, &fixed.routing, &certificate)?.unwrap_or(0.0), certificate))
    };
    let (improved, proven) = rayon::join(improved, proven);
    improved?;
    floor.raise(proven?);
    let best = repair::valid_or(problem, best, &commodities, settings, || fixed);
    if search.bound > 0.0 && floor.value > best.objective && floor.value <= best.objective * (1.0 + aim) {
        // Idle flow that returns on a virtual leg can put a plan a trace below its formulation's optimum.
        floor.value = best.objective;
    }
    Ok((best, floor))
}

/// The best that has been found, in units of the first plan's objective.
struct Search {
    unit: f64,
    objective: f64,
    bound: f64,
    plan: Option<plan::Plan>,
    proof: Option<Proof>,
}

impl Search {
    fn run(&mut self, mut saddle: Saddle, aim: f64, settings: &Settings) {
        let (mut run, mut history, mut stop) = (Run::new(1.0), History::default(), settings.stop.clone());
        loop {
            let next = run.steps() + STEPS_PER_REPAIR.max((SHARE_PER_REPAIR * run.steps() as f64) as usize);
            while run.steps() < next && run.advance(&mut saddle, &stop) {}
            if !run.residual().is_finite() {
                return;
            }
            let started = Instant::now();
            self.repair(&saddle);
            settings.report(self.unit * self.objective, self.unit * self.bound);
            if let Some(left) = settings.stop.remaining() {
                stop = stop.or_after(left.saturating_sub(REPAIRS_TO_FINISH * started.elapsed()));
            }
            let open = gap(self.objective, self.bound);
            if open > aim && stop.is_due() && !settings.stop.is_due() {
                settings.explain_gap("the search ended before the time limit, to leave time for checking the plan");
                break;
            } else if open <= aim || stop.is_due() {
                break;
            } else if history.has_stalled_at(run.steps(), open) {
                settings.explain_gap("the first-order method has stalled");
                break;
            }
        }
        self.thin(&saddle, aim);
    }

    fn repair(&mut self, saddle: &Saddle) {
        let (proof, plan) = (bound::prove(saddle), plan::repair(saddle, 0.0));
        if proof.bound > self.bound {
            (self.bound, self.proof) = (proof.bound, Some(proof));
        }
        if plan.objective < self.objective {
            (self.objective, self.plan) = (plan.objective, Some(plan));
        }
    }

    /// Takes a plan with fewer slopes, if one is nearly as good.
    fn thin(&mut self, saddle: &Saddle, aim: f64) {
        let mut allowed = self.objective + THINNING_COST * (self.objective - self.bound).max(0.0);
        if gap(self.objective, self.bound) <= aim {
            allowed = allowed.min(self.bound / (1.0 - aim.min(0.5)));
        }
        let mut thinner = NEGLIGIBLE.iter().map(|&negligible| plan::repair(saddle, negligible));
        if let Some(plan) = thinner.find(|plan| plan.objective <= allowed) {
            self.plan = Some(plan);
        }
    }
}

/// The bytes that one step reads and writes in the flows' arrays, and its mean time over some rounds. It is for
/// `cargo xtask bench`, and no stable interface.
#[doc(hidden)]
pub fn step_rate(problem: &Problem, variant: Variant, rounds: usize) -> Result<(usize, f64)> {
    let ranges = Ranges::of(problem)?;
    let space = Space::normalized(problem, &ranges, variant.largest)?;
    let commodities = Commodity::all(problem, &ranges, &space, variant);
    let layout = Translation::new(problem, &space, &commodities, ranges.peak.iter().sum()).layout;
    let slopes = layout.flows.iter().map(|flow| Rows::zeros(flow.legs.len(), flow.width())).collect();
    let (mut saddle, mut run) = (Saddle::new(&layout, slopes), Run::new(1.0));
    let started = Instant::now();
    rayon::scope(|_| (0..rounds).for_each(|_| _ = run.advance(&mut saddle, &Stop::never())));
    // The slopes and the floors are read and written, and their anchors are read.
    let numbers: usize = layout.flows.iter().map(|flow| 6 * flow.legs.len() * flow.width()).sum();
    Ok((numbers * size_of::<f32>(), started.elapsed().as_secs_f64() / run.steps() as f64))
}
