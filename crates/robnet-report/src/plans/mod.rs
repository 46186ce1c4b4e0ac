//! What each kind of answer puts in its report.

mod comparison;
mod design;
mod disjoint;
mod migrate;
mod weights;

use robnet_formats::{Answer, PlanFile, Status};

use crate::report::{Report, ReportError};
use crate::scene::Scene;
use crate::text::{self, counted};

impl Report {
    /// The report of `plan`. It repeats the plan's `verified` and `reasons`, so check a saved plan first.
    pub fn of(plan: &PlanFile) -> Result<Self, ReportError> {
        let (network, demands) = (&plan.instance.network, &plan.instance.demands);
        let sizes = [(network.nodes().len(), "node"), (network.links().len(), "link"), (demands.len(), "demand")];
        let checked = match (plan.objective(), plan.verified) {
            (None, _) => "",
            (_, true) => ", verified",
            (_, false) => ", NOT VERIFIED",
        };
        let mut report = Self {
            title: plan.instance.name.clone(),
            warnings: plan.reasons.clone(),
            facts: vec![
                ("Network", sizes.map(|(count, noun)| counted(count, noun)).join(", ")),
                ("Status", format!("{}{checked}, in {:.2} s", plan.status, plan.seconds)),
            ],
            assumptions: plan.assumptions.clone(),
            ..Self::default()
        };
        report.facts.extend(text::bound(plan).map(|bound| ("Proven bound", bound)));
        match &plan.answer {
            _ if !plan.reasons.is_empty() => {}
            Answer::Design(answer) => design::fill(&mut report, &plan.instance, answer)?,
            Answer::Weights(answer) => weights::fill(&mut report, &plan.instance, answer)?,
            Answer::Disjoint(answer) => disjoint::fill(&mut report, &plan.instance, answer),
            Answer::Migrate(answer) => migrate::fill(&mut report, &plan.instance, answer),
            _ => return Err(ReportError::UnknownPlan),
        }
        report.tables = report.tables.into_iter().map(|table| table.in_units(plan.instance.units)).collect();
        report.facts.extend(plan.instance.units.rate.map(|unit| ("Unit", unit.to_string())));
        if report.scene.is_none() {
            report.sentence = match plan.status {
                Status::Infeasible => "No answer exists.",
                Status::Stopped => "The search ended before it found an answer.",
                _ => "This plan fails its check.",
            }
            .into();
            report.scene = Some(Scene::bare(network));
        }
        Ok(report)
    }

    /// The report of the JSON that `robnet compare` saves.
    pub fn of_comparison(json: &str) -> Result<Self, ReportError> {
        comparison::report(json)
    }
}
