//! The check of weights for a traffic set, for failures, or with ties.

use anyhow::Result;
use robnet_design::{Certificate, Problem, Routing, StaticRouting, Survey, check_forwarding, proven_bound};
use robnet_ecmp::{Report, Rules};
use robnet_formats::{PlanFile, RobustWeights, WeightsAnswer, WeightsPlan};
use robnet_graph::{IdVec, ResourceId};

use super::faults;
use super::findings::Findings;
use super::survey::Found;

pub struct Examined {
    pub faults: Vec<String>,
    pub congestion: f64,
    pub proven: Option<f64>,
    pub survey: Option<Survey>,
    state_loads: Vec<IdVec<ResourceId, f64>>,
}

pub fn examine(
    problem: &Problem,
    rules: &Rules,
    plan: &WeightsPlan,
    certificate: Option<&Certificate>,
) -> Result<Examined> {
    // The bound must hold for any weights, so it is judged as one on static routing.
    let any = Routing::Static(StaticRouting::new(Default::default()));
    let relaxed = robnet_ecmp::relaxation(problem)?;
    let (report, proven) = rayon::join(
        || robnet_ecmp::check(problem, rules, &plan.weights),
        || certificate.map(|proof| relaxed.as_ref().map_or(Ok(Ok(0.0)), |relaxed| proven_bound(relaxed, &any, proof))),
    );
    let (report, proven) = (report?, proven.transpose()?.transpose());
    let mut faults = report.faults.clone();
    // Over some sets a load is the result of an LP, so the tolerance is that of a design.
    let differs = (plan.congestion - report.congestion).abs() > robnet_core::OPTIMALITY_GAP * report.congestion;
    faults.extend(faults::misstated("congestion", plan.congestion, report.congestion).filter(|_| differs));
    faults.extend(proven.as_ref().err().map(ToString::to_string));
    let Report { congestion, survey, state_loads, .. } = report;
    Ok(Examined { faults, congestion, proven: proven.unwrap_or(None), survey, state_loads })
}

pub fn findings(
    file: &PlanFile,
    answer: &WeightsAnswer,
    robust: &RobustWeights,
    plan: &WeightsPlan,
) -> Result<Findings> {
    let mut rules = Rules::default();
    rules.unique = !robust.ecmp;
    rules.symmetric = answer.symmetric;
    rules.max_changes = answer.max_changes;
    rules.kept = robust.kept.clone();
    rules.no_transit.clone_from(&robust.no_transit);
    let problem = robust.problem(&file.instance)?;
    let Examined { mut faults, congestion, proven, survey, state_loads } =
        examine(&problem, &rules, plan, robust.certificate.as_ref())?;
    if faults.is_empty() {
        let mut comparable = survey.clone();
        if robust.omits_late {
            for harm in comparable.iter_mut().flat_map(|survey| &mut survey.harms) {
                harm.late.clear();
            }
        }
        let network = problem.network();
        let capacities =
            &network.resources().ids().map(|id| network.link_of_resource(id).capacity.unwrap_or(0.0)).collect();
        let found =
            Found { problem: &problem, survey: comparable.as_ref(), state_loads: Some(&state_loads), capacities };
        faults.extend(found.fault(robust.survey.as_ref()));
    }
    if let Some((stated, _)) = answer.today {
        faults.extend(faults::of_today(stated, today(&problem)?));
    }
    faults.extend(curve_fault(&robust.curve, answer, plan).map(String::from));
    let mut unchecked = Vec::new();
    if robust.curve.iter().rev().skip(1).any(|&(changes, _)| changes > 0) {
        unchecked.push(("curve", "the plan holds the weights of its two ends alone"));
    }
    let (objective, states) = (congestion.is_finite().then_some(congestion), Some((robust.failures.clone(), survey)));
    Ok(Findings { faults, objective, proven, unchecked, states, ..Findings::default() })
}

/// The congestion under the weights of `problem`, if routers can work with them.
fn today(problem: &Problem) -> Result<Option<f64>> {
    let found = check_forwarding(&problem.clone().with_delays_reported())?;
    Ok(found.passed().then_some(found.needed))
}

/// The `curve` falls from today's congestion, if that is valid, to the plan's.
fn curve_fault(curve: &[(usize, f64)], answer: &WeightsAnswer, plan: &WeightsPlan) -> Option<&'static str> {
    let (&(fewest, first), &(most, last)) = curve.first().zip(curve.last())?;
    if !curve.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 > pair[1].1) {
        Some("the plan's curve does not fall as more weights change")
    } else if faults::differs(last, plan.congestion, 1e-5) || Some(most) > answer.max_changes {
        Some("the plan's curve does not end at its congestion, within its changes")
    } else if fewest == 0 && answer.today.is_none_or(|today| faults::differs(first, today.0, 1e-5)) {
        Some("the plan's curve does not start at today's congestion")
    } else {
        None
    }
}
