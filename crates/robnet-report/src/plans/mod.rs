//! What each kind of answer puts in its report.

mod bill;
mod comparison;
mod counters;
mod design;
mod detours;
mod disjoint;
mod migrate;
mod outages;
mod purchases;
mod robust_weights;
mod schedule;
mod states;
mod weights;

use robnet_formats::{Answer, PlanFile, Status, WeightsAnswer};

use crate::report::{Report, ReportError};
use crate::scene::Scene;
use crate::text;
use crate::{Chart, Series, Table, headline};

impl Report {
    /// The report of `plan`. It repeats the plan's `verified` and `reasons`, so check a saved plan first.
    pub fn of(plan: &PlanFile) -> Result<Self, ReportError> {
        let network = &plan.instance.network;
        let checked = match (plan.objective(), plan.verified) {
            (None, _) => "",
            (_, true) => ", verified",
            (_, false) => ", NOT VERIFIED",
        };
        let mut report = Self {
            title: plan.instance.name.clone(),
            warnings: plan.reasons.clone(),
            facts: vec![
                ("Network", text::sizes(&plan.instance)),
                ("Status", format!("{}{checked}, in {:.2} s", headline::status(plan), plan.seconds)),
            ],
            assumptions: plan.assumptions.clone(),
            unit: plan.instance.units.rate,
            ..Self::default()
        };
        report.facts.splice(..0, headline::traffic(plan).map(|traffic| ("Traffic", traffic)));
        if plan.reasons.is_empty() {
            report.warnings = headline::warnings(plan);
        }
        let is_of_all = plan.earlier.is_empty() || plan.discount().is_some();
        let label = if is_of_all { "Proven bound" } else { "Proven bound of the last year" };
        report.facts.extend(text::bound(plan).map(|bound| (label, bound)));
        match &plan.answer {
            _ if !plan.reasons.is_empty() => {}
            Answer::Design(answer) => design::fill(&mut report, plan, answer)?,
            Answer::Weights(WeightsAnswer { robust: Some(robust), plan: Some(found), .. }) => {
                robust_weights::fill(&mut report, &plan.instance, robust, found)?
            }
            Answer::Weights(WeightsAnswer { plan: None, .. }) => {}
            Answer::Weights(answer) => weights::fill(&mut report, &plan.instance, answer)?,
            Answer::Disjoint(answer) => disjoint::fill(&mut report, &plan.instance, answer),
            Answer::Schedule(answer) => schedule::fill(&mut report, &plan.instance, answer),
            Answer::Migrate(answer) => migrate::fill(&mut report, &plan.instance, answer),
            _ => return Err(ReportError::UnknownPlan),
        }
        report.tables = report.tables.into_iter().map(|table| table.in_units(plan.instance.units)).collect();
        if report.scene.is_some() {
            let mut totals = Table::finance_of(plan)?.into_iter();
            let bill = Table::bill_of(plan)?.map(|bill| bill.with_total("price"));
            let leading = Vec::from_iter(Table::upgrade_of(plan).into_iter().chain(bill).chain(totals.next()));
            report.leading_tables = leading.len();
            report.tables.splice(..0, leading);
            report.tables.extend(totals);
            report.show_years(plan);
            report.show_spend(plan);
        }
        report.facts.extend(plan.instance.units.rate.map(|unit| ("Unit", unit.to_string())));
        if report.scene.is_none() {
            report.sentence = match plan.status {
                Status::Infeasible => "No answer exists.",
                Status::Stopped => "The time was up before there was an answer.",
                _ => "This plan fails its check.",
            }
            .into();
            report.scene = Some(Scene::bare(network));
        }
        Ok(report)
    }

    fn show_years(&mut self, plan: &PlanFile) {
        let years = text::years(plan);
        if years.len() > 1 {
            self.facts.splice(..0, plan.total().map(|total| ("All years", text::number(total))));
            self.chart = Some(Chart::bars("The spend in each year", years));
        }
    }

    fn show_spend(&mut self, plan: &PlanFile) {
        let Answer::Design(answer) = &plan.answer else { return };
        self.facts.extend(headline::saving(plan).map(|saving| ("Today", saving)));
        self.facts.extend(headline::spend(plan).map(|spend| ("Spend", spend)));
        if !answer.spend_curve.is_empty() {
            let points = answer.spend_curve.iter().map(|&(spend, congestion)| (spend, 100.0 * congestion));
            let across = text::heading("spend", answer.currency.as_ref());
            self.chart = Some(Chart::lines(
                "The worst utilisation that each sum buys, in per cent",
                across,
                vec![Series::new("worst", points)],
            ));
        }
    }

    /// The report of the JSON that `robnet compare` saves.
    pub fn of_comparison(json: &str) -> Result<Self, ReportError> {
        comparison::report(json)
    }
}
