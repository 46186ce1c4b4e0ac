//! The worst case over all failures. It is the command's own simulation, checked like any other.

use anyhow::Result;
use robnet_core::Stop;
use robnet_design::Harm;
use robnet_formats::Answer;
use robnet_report::text::kept_at_worst;
use serde_json::{Value, json};

use super::looks::capacities;
use super::opened::Files;
use crate::jobs::simulate::Simulate;
use crate::monitor::Monitor;
use crate::plan::Plan;

/// Does `work` on threads of its own, so that an edit never queues behind it.
pub fn aside<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build()?.install(work)
}

pub fn simulate(request: &Simulate, stop: Stop) -> Result<Plan> {
    aside(|| Ok(request.prepare(&Monitor::new().with_stop(stop))?.solve()?))
}

/// What the page shows of a simulation. Without an answer it has only the reasons.
pub fn figures(plan: &Plan, files: &Files) -> Value {
    let shown = |texts: &[String]| Vec::from_iter(texts.iter().map(|text| files.shown(text)));
    let mut figures = json!({
        "verified": plan.verified, "reasons": shown(&plan.reasons), "warnings": plan.warnings(),
        "notes": shown(&plan.assumptions),
    });
    let Answer::Design(answer) = &plan.answer else { return figures };
    let Some((found, survey)) = answer.plan.as_ref().zip(answer.survey.as_ref()).filter(|_| plan.verified) else {
        return figures;
    };
    let (network, demands) = (&plan.instance.network, &plan.instance.demands);
    let failure = |harm: &Harm| {
        json!({
            "name": harm.state.name, "down": Vec::from_iter(harm.state.links.iter().map(|link| link.index())),
            "kept": Vec::from_iter(harm.thinned.iter().map(|&(link, share)| (link.index(), share))),
            "full": harm.utilization, "fullest": harm.fullest.map(|id| id.index()),
            "cut_off": harm.cut_off.len(), "lost": harm.lost(demands), "late": harm.late.len(),
        })
    };
    // A plan states loads on the whole capacity, although a bundle may have lost a member.
    let kept: Vec<f64> = network.resources().ids().map(|id| kept_at_worst(network, survey, id)).collect();
    let real = |whole: &[f64]| Value::from_iter(whole.iter().zip(&kept).map(|(whole, kept)| whole * kept));
    figures["loads"] = real(found.capacities.as_slice());
    figures["capacities"] = real(&capacities(network));
    figures["states"] = survey.worst_states.iter().copied().collect();
    figures["failures"] = survey.harms.iter().map(failure).collect();
    figures
}
