#![doc = include_str!("../README.md")]

mod chart;
mod layout;
mod map;
mod page;
mod plans;
mod scene;
mod table;
pub mod text;

pub use chart::{Chart, Series};
pub use page::document;
pub use robnet_formats as formats;
use robnet_formats::{Answer, PlanFile, Status};
pub use table::{Cell, Table};

use crate::scene::Scene;
use crate::text::counted;

/// Why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ReportError {
    #[error("it is no comparison that this version can read: {cause}")]
    Comparison { cause: String },
    #[error("this version cannot show that kind of plan")]
    UnknownPlan,
    #[error(transparent)]
    Design(#[from] robnet_design::DesignError),
    #[error(transparent)]
    Weights(#[from] robnet_uspr::UsprError),
}

/// What a page shows.
#[derive(Debug, Default)]
pub struct Report {
    title: String,
    sentence: String,
    /// Why there is no answer, or what is wrong with it.
    warnings: Vec<String>,
    facts: Vec<(&'static str, String)>,
    chart: Option<Chart>,
    scene: Option<Scene>,
    tables: Vec<Table>,
    assumptions: Vec<String>,
}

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
            Answer::Design(answer) => plans::design::fill(&mut report, &plan.instance, answer)?,
            Answer::Weights(answer) => plans::weights::fill(&mut report, &plan.instance, answer)?,
            Answer::Disjoint(answer) => plans::disjoint::fill(&mut report, &plan.instance, answer),
            Answer::Migrate(answer) => plans::migrate::fill(&mut report, &plan.instance, answer),
            _ => return Err(ReportError::UnknownPlan),
        }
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
        plans::comparison::report(json)
    }

    /// The page.
    pub fn to_html(&self) -> String {
        page::of(self)
    }

    /// Its tables.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }
}
