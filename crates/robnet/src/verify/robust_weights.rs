//! The check of weights for a traffic set, for failures, or with ties.

use anyhow::Result;
use robnet_design::{Certificate, Problem, Routing, StaticRouting, Survey, proven_bound};
use robnet_ecmp::Rules;
use robnet_formats::{PlanFile, RobustWeights, WeightsAnswer, WeightsPlan};

use super::faults;
use super::findings::Findings;

pub struct Examined {
    pub faults: Vec<String>,
    pub congestion: f64,
    pub proven: Option<f64>,
    pub survey: Option<Survey>,
}

pub fn examine(
    problem: &Problem,
    rules: &Rules,
    plan: &WeightsPlan,
    certificate: Option<&Certificate>,
) -> Result<Examined> {
    // The bound must hold for any weights, so it is judged as one on static routing.
    let any = Routing::Static(StaticRouting::new(Default::default()));
    let (report, proven) = rayon::join(
        || robnet_ecmp::check(problem, rules, &plan.weights),
        || certificate.map(|proof| proven_bound(problem, &any, proof)),
    );
    let (report, proven) = (report?, proven.transpose()?.transpose());
    let mut faults = report.faults;
    // Over some sets a load is the result of an LP, so the tolerance is that of a design.
    let differs = (plan.congestion - report.congestion).abs() > robnet_core::OPTIMALITY_GAP * report.congestion;
    faults.extend(faults::misstated("congestion", plan.congestion, report.congestion).filter(|_| differs));
    faults.extend(proven.as_ref().err().map(ToString::to_string));
    Ok(Examined { faults, congestion: report.congestion, proven: proven.unwrap_or(None), survey: report.survey })
}

pub fn findings(
    file: &PlanFile,
    answer: &WeightsAnswer,
    robust: &RobustWeights,
    plan: &WeightsPlan,
) -> Result<Findings> {
    let mut rules = Rules::default();
    (rules.unique, rules.symmetric, rules.max_changes, rules.kept) =
        (!robust.ecmp, answer.symmetric, answer.max_changes, robust.kept.clone());
    let Examined { mut faults, congestion, proven, survey } =
        examine(&robust.problem(&file.instance)?, &rules, plan, robust.certificate.as_ref())?;
    faults.extend(
        survey.filter(|_| faults.is_empty()).and_then(|found| faults::of_survey(robust.survey.as_ref(), &found)),
    );
    Ok(Findings { faults, objective: congestion.is_finite().then_some(congestion), proven, ..Findings::default() })
}
