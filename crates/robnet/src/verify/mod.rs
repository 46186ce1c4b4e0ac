//! Checking a plan from its own content.

mod design;
pub mod faults;
mod findings;
pub mod robust_weights;

use anyhow::{Result, bail};
use robnet_formats::{Answer, PlanFile, WeightsAnswer};
use robnet_report::text::number;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::findings::Findings;
use crate::summary::describe;
use crate::summary::table::Table;
use crate::{problems, upgrade};

/// What a check of a design should show besides its verdict.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Verify {
    /// Show the traffic matrix that fills this link; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "ID"))]
    pub link: Vec<String>,
    /// Show the traffic matrix that fills each link
    #[cfg_attr(feature = "cli", arg(long, conflicts_with = "link"))]
    pub all_links: bool,
}

/// What a check found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// What is wrong with the plan, one sentence each.
    pub faults: Vec<String>,
    /// The objective as the checker computes it.
    pub objective: Option<f64>,
    /// The bound that the plan's certificate proves, if it has one.
    pub proven: Option<f64>,
    members: Vec<(&'static str, Value)>,
    summary: String,
}

impl Verification {
    pub(crate) fn of(file: &PlanFile, request: &Verify) -> Result<Self> {
        let Findings { mut faults, objective, proven, members, details } = examine(file, request)?;
        faults.extend(faults::of_status(file));
        faults.extend(proven.and_then(|proven| faults::unsupported_bound(file, proven)));
        for ((year, earlier), next) in (1..).zip(&file.earlier).zip(file.earlier.iter().skip(1).chain([file])) {
            let mut own = Self::of(earlier, &Verify::default())?.faults;
            let is_continued = !own.is_empty() || upgrade::applied(earlier)?.network == next.instance.network;
            own.extend((!is_continued).then(|| "the next year does not start from its network".into()));
            faults.extend(own.into_iter().map(|fault| format!("year {year}: {fault}")));
        }
        let found = Self { faults, objective, proven, members, summary: String::new() };
        Ok(Self { summary: format!("{}{details}", found.facts(file)), ..found })
    }

    /// Whether the plan has no fault.
    pub fn is_verified(&self) -> bool {
        self.faults.is_empty()
    }

    /// Whether, besides, its certificate proves its bound.
    pub fn is_bound_verified(&self) -> bool {
        self.is_verified() && self.proven.is_some()
    }

    /// What the command prints.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The findings as one JSON object.
    pub fn to_json(&self) -> String {
        let mut object = json!({
            "verified": self.is_verified(),
            "bound_verified": self.is_bound_verified(),
            "objective": self.objective,
            "faults": self.faults,
        });
        self.members.iter().for_each(|(name, value)| object[name] = value.clone());
        format!("{object}\n")
    }

    fn facts(&self, file: &PlanFile) -> Table {
        let mut facts = Table::of_facts();
        facts.fact("network", describe::instance(&file.instance));
        facts.fact("check", if self.is_verified() { "verified" } else { "FAILED" });
        describe::reasons(&mut facts, "fault", &self.faults);
        if let Some(objective) = self.objective {
            facts.fact("objective", number(objective));
        }
        if self.is_bound_verified() {
            facts.fact(
                "bound",
                format_args!("{}, proven again from the certificate", number(file.bound.unwrap_or(0.0))),
            );
            facts.fact("status", file.status);
        } else if self.is_verified() {
            let source =
                file.bound_method.as_ref().map_or_else(String::new, |method| format!(" (it comes from {method})"));
            facts.fact("bound", format_args!("not checked, since the plan has no certificate{source}"));
            facts.fact("status", format_args!("{}, as the plan states", file.status));
        }
        facts
    }
}

fn examine(file: &PlanFile, request: &Verify) -> Result<Findings> {
    // These faults include a misstated objective.
    let as_stated = |faults: Vec<String>| Findings {
        objective: file.objective().filter(|_| faults.is_empty()),
        faults,
        ..Findings::default()
    };
    Ok(match &file.answer {
        Answer::Design(answer) => design::findings(file, answer, &request.link, request.all_links)?,
        _ if *request != Verify::default() => bail!("--link and --all-links belong to plans of robnet design"),
        Answer::Weights(answer) => weights_findings(file, answer)?,
        Answer::Disjoint(answer) => {
            as_stated(faults::of_disjoint(&problems::disjoint(&file.instance, answer)?, answer))
        }
        Answer::Migrate(answer) => {
            as_stated(faults::of_migration(&problems::migration(&file.instance, answer)?, answer))
        }
        _ => bail!("this version cannot check that kind of plan"),
    })
}

fn weights_findings(file: &PlanFile, answer: &WeightsAnswer) -> Result<Findings> {
    let Some(plan) = &answer.plan else { return Ok(Findings::default()) };
    if let Some(robust) = &answer.robust {
        return robust_weights::findings(file, answer, robust, plan);
    }
    let problem = problems::weights(&file.instance, answer)?;
    let report = robnet_uspr::check(&problem, &plan.weights);
    let objective = Some(report.congestion).filter(|congestion| congestion.is_finite());
    let proven = faults::weights_bound(&problem, answer);
    Ok(Findings { faults: faults::of_weights(&problem, plan, &report), objective, proven, ..Findings::default() })
}
