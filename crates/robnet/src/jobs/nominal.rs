//! The nominal design, against which the price of robustness is measured.

use anyhow::Result;
use robnet_design::{Problem, Scenario, Settings, Traffic, Uncertainty};

/// With more demands than this, the nominal optimum is found only to within this share.
const MANY_DEMANDS: usize = 1_500;
const NOMINAL_GAP: f64 = 1e-3;

/// The same problem for the demands' values alone, or for the mean of measured matrices.
pub fn of(problem: &Problem) -> Result<Problem> {
    Ok(problem.with_uncertainty(match problem.uncertainty() {
        Uncertainty::Scenarios { matrices, .. } => {
            let mean = |id| matrices.iter().map(|matrix| matrix.traffic[id]).sum::<f64>() / matrices.len() as f64;
            Uncertainty::scenarios(vec![Scenario::new("mean", problem.demands().ids().map(mean).collect::<Traffic>())])
        }
        _ => Uncertainty::Nominal,
    })?)
}

/// Its optimum, if that is another problem and is proven in time, as closely as the premium is shown.
pub fn optimum(problem: &Problem, settings: Settings) -> Option<f64> {
    let nominal = of(problem).ok().filter(|_| *problem.uncertainty() != Uncertainty::Nominal)?;
    let mut options = robnet_static::Options::new(Default::default(), settings);
    options.gap = if nominal.demands().len() > MANY_DEMANDS { NOMINAL_GAP } else { 0.0 };
    let outcome = robnet_static::solve(&nominal, &options).ok()?;
    outcome.solved().filter(|solved| solved.gap() <= NOMINAL_GAP).map(|solved| solved.plan.objective)
}

/// What the same design costs if the estimate of a set of counters is the true matrix.
pub fn of_estimate(problem: &Problem, router: &dyn crate::policies::router::Router, settings: Settings) -> Option<f64> {
    let outcome = router.solve(&problem.with_uncertainty(Uncertainty::Nominal).ok()?, settings).ok()?;
    Some(outcome.solved()?.plan.objective)
}
