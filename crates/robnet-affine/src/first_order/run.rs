//! The order of the work: steps, and now and then a bound and a plan.

use robnet_core::gap;
use robnet_design::{Bound, Plan, Problem, Settings, Uncertainty, Variant, proven_bound};
use robnet_pdhg::{History, Run};

use super::saddle::Saddle;
use super::translation::Translation;
use super::{bound, knob, plan};
use crate::commodity::Commodity;
use crate::error::Result;
use crate::space::{Ranges, Space};
use crate::{flows, repair};

/// Whether the set has more than one matrix that no other dominates. If not, there is nothing to react to.
pub(crate) fn has_choice(problem: &Problem, ranges: &Ranges) -> bool {
    match problem.uncertainty() {
        Uncertainty::Budget { gamma, .. } => 0.0 < *gamma && *gamma < ranges.widest(None).len() as f64,
        set => matches!(set, Uncertainty::Hose { .. }),
    }
}

/// The best plan from the static one, `start`, on, and a bound no lower than `floor`. It ends within the share `aim`,
/// at the stop, or when it stalls.
pub(crate) fn solve(
    problem: &Problem,
    ranges: &Ranges,
    variant: Variant,
    start: &Plan,
    floor: Bound,
    aim: f64,
    settings: &Settings,
) -> Result<(Plan, Bound)> {
    let t0 = std::time::Instant::now();
    let space = Space::normalized(problem, ranges, variant.largest)?;
    let mut commodities = Commodity::all(problem, ranges, &space, variant);
    let fixed = flows::static_plan(start, variant, &mut commodities, &space);
    if gap(fixed.objective, floor.value) <= aim || settings.stop.is_due() || !has_choice(problem, ranges) {
        return Ok((fixed, floor));
    }
    let first: Vec<_> = commodities.iter_mut().map(|each| flows::of_static(start, variant.formulation, each, &space)).collect();
    let translation = Translation::new(problem, &space, &commodities, start.objective);
    let unit = translation.objective_unit;
    let mut saddle = Saddle::new(&translation.layout, translation.slopes(&first), start.objective / unit);
    let (mut run, mut history) = (Run::new(knob!("W", 1.0).into()), History::default());
    let (mut best_plan, mut best_proof) = (None, None);
    let (mut objective, mut proven) = (start.objective, floor.value);
    let mut stepping = 0.0;
    let mut stop = settings.stop.clone();
    rayon::scope(|_| loop {
        let t = std::time::Instant::now();
        let next = run.steps() + (knob!("S0", 120.0) as usize).max((knob!("S1", 0.2) * run.steps() as f32) as usize);
        while run.steps() < next && run.advance(&mut saddle, &stop) {}
        stepping += t.elapsed().as_secs_f64();
        if !run.residual().is_finite() {
            break;
        }
        let t = std::time::Instant::now();
        let proof = bound::prove(&saddle);
        let tb = t.elapsed();
        let plan = plan::repair(&saddle, knob!("NEG", 1e-6).into());
        if knob!("V", 0.0) > 0.0 {
            eprintln!("{:6} w {:.3} plan {:.6e} claim {:.6e} bound {:.6e} sur {:.4} gap {:.5} nz {} steps {stepping:.2}s all {:.2?} bound {tb:.1?} plan {:.1?}", run.steps(), run.weight(), unit * plan.objective, unit * proof.claim, unit * proof.bound, proof.surcharge, 1.0 - proof.bound / plan.objective, plan.flows.iter().flat_map(|f| &f.legs).map(Vec::len).sum::<usize>(), t0.elapsed(), t.elapsed() - tb);
        }
        if unit * proof.bound > proven {
            (proven, best_proof) = (unit * proof.bound, Some(proof));
        }
        if unit * plan.objective < objective {
            (objective, best_plan) = (unit * plan.objective, Some(plan));
        }
        settings.report(objective, proven);
        // Stating and checking the plan takes several times as long as a repair, and must fit in the time limit too.
        if let Some(left) = settings.stop.remaining() {
            stop = settings.stop.clone().or_after(left.saturating_sub(4 * t.elapsed()));
        }
        let open = gap(objective, proven);
        if open <= 0.999 * aim || stop.is_due() || history.has_stalled_at(run.steps(), open) {
            break;
        }
    });
    if knob!("V", 0.0) < 0.0 { eprint!("[{} {:.1}s {:.4} {:.5e}]", run.steps(), t0.elapsed().as_secs_f64(), gap(objective, proven), objective); }
    if stop.is_due() && !settings.stop.is_due() {
        settings.explain_gap("the search ended before the time limit, to leave time for checking the plan");
    }
    drop(saddle);

    let mut best = fixed.clone();
    if let Some(plan) = best_plan {
        flows::keep_better(&mut best, problem, variant, &commodities, &translation.flows(&plan.flows), &space)?;
    }
    let best = repair::valid_or(problem, best, &commodities, settings, || fixed);
    let mut bound = floor;
    if let Some(proof) = best_proof {
        let certificate = translation.certificate(&proof)?;
        // Idle flow that returns on a virtual leg can put a plan a trace below its formulation's optimum.
        let proven = proven_bound(problem, &best.routing, &certificate)?.unwrap_or(0.0).min(best.objective);
        bound.raise(Bound::new(proven, certificate));
    }
    if knob!("V", 0.0) > 0.0 { eprintln!("done {:.2?} {} {}", t0.elapsed(), best.objective, bound.value); }
    Ok((best, bound))
}
