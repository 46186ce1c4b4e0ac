//! Checking a plan from its own content.

mod design;
pub mod faults;
mod findings;
pub mod robust_weights;
pub mod schedule;
pub mod survey;
mod years;

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use robnet_formats::{Answer, PlanFile, Status, WeightsAnswer};
use robnet_report::headline;
use robnet_report::text::{counted, number};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::findings::Findings;
use crate::problems;
use crate::summary::table::Table;
use crate::summary::{describe, states};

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
    /// The members of the plan that were not checked, each with the reason.
    pub unchecked: Vec<(String, String)>,
    members: Vec<(&'static str, Value)>,
    summary: String,
}

impl Verification {
    pub(crate) fn of(file: &PlanFile, request: &Verify) -> Result<Self> {
        let Findings { mut faults, objective, proven, unchecked, states, mut members, details } =
            examine(file, request)?;
        let mut unchecked: Vec<(String, String)> =
            unchecked.into_iter().map(|(name, why)| (name.into(), why.into())).collect();
        faults.extend(file.misstated.iter().cloned());
        faults.extend(faults::of_status(file));
        match proven {
            Some(proven) => faults.extend(faults::unsupported_bound(file, proven)),
            None if file.bound > Some(0.0) => {
                let source = file.bound_method.as_ref().map(|method| format!("; it comes from {method}"));
                let why = format!("the plan has no certificate{}", source.unwrap_or_default());
                unchecked.insert(0, ("bound".into(), why));
            }
            None => {}
        }
        for ((year, earlier), next) in (1..).zip(&file.earlier).zip(file.earlier.iter().skip(1).chain([file])) {
            let mut own = Self::of(earlier, &Verify::default())?;
            if own.is_verified() {
                let fault = if file.discount().is_some() { years::fault_together } else { years::fault };
                own.faults.extend(fault(earlier, next)?.map(String::from));
            }
            faults.extend(own.faults.into_iter().map(|fault| format!("year {year}: {fault}")));
            own.unchecked.retain(|member| !unchecked.contains(member));
            unchecked.extend(own.unchecked.into_iter().map(|(name, why)| (format!("{name} of year {year}"), why)));
        }
        let mut facts = describe::question(file);
        if let Some((failures, survey)) = &states {
            states::state(&mut facts, failures, survey.as_ref());
            states::limits(&mut facts, headline::limits(file));
            if headline::failures(failures, None).is_none() {
                facts.fact("failures", "none");
            }
            let names: Vec<&str> = survey
                .iter()
                .flat_map(|survey| survey.by_state().into_iter().skip(1))
                .map(|harm| &*harm.state.name)
                .collect();
            members.push(("failures", names.into()));
            members.push(("drained", failures.drained.as_ref().map(|drained| &*drained.name).into()));
        }
        let found = Self { faults, objective, proven, unchecked, members, summary: String::new() };
        found.add_verdict(&mut facts, file);
        Ok(Self { summary: format!("{facts}{details}"), ..found })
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
            "unchecked": self.unchecked.iter().cloned().collect::<BTreeMap<_, _>>(),
        });
        for (name, value) in self.members.iter() {
            object[name] = value.clone();
        }
        format!("{object}\n")
    }

    fn add_verdict(&self, facts: &mut Table, file: &PlanFile) {
        facts.fact("check", if self.is_verified() { "verified" } else { "FAILED" });
        describe::reasons(facts, "fault", &self.faults);
        if self.is_verified() {
            describe::reasons(facts, "warning", &headline::warnings(file));
        }
        let total = file.total().filter(|_| self.is_verified() && !file.earlier.is_empty());
        if let Some(total) = total {
            facts.fact("total", format_args!("{} over {}", number(total), counted(file.earlier.len() + 1, "year")));
        }
        if let Some(objective) = self.objective {
            let is_one_year = total.is_some() && file.discount().is_none();
            facts.fact(if is_one_year { "last year" } else { "objective" }, number(objective));
        }
        if !self.is_verified() {
            return;
        }
        if let Some(bound) = file.bound.filter(|_| self.is_bound_verified() && file.status != Status::Simulated) {
            facts.fact("bound", format_args!("{}, proven again from the certificate", number(bound)));
        }
        let is_claimed = self.unchecked.iter().any(|(name, _)| name.starts_with("bound"));
        facts.fact(
            "status",
            format_args!("{}{}", headline::status(file), if is_claimed { ", as the plan states" } else { "" }),
        );
        for (name, why) in &self.unchecked {
            facts.fact("not checked", format_args!("{name}: {why}"));
        }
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
        Answer::Schedule(answer) => schedule::findings(answer)?,
        Answer::Migrate(answer) => {
            let mut findings = as_stated(faults::of_migration(&problems::migration(&file.instance, answer)?, answer));
            if answer.never_move.or(answer.always_shortest).is_some() {
                findings.unchecked.push(("baselines", "the plan does not hold their paths"));
            }
            findings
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
    let mut faults = faults::of_weights(&problem, plan, &report);
    if let Some((congestion, ties)) = answer.today {
        let today = robnet_uspr::check_today(&problem);
        faults.extend(faults::of_today(congestion, today.as_ref().map(|today| today.congestion)));
        if let Some(found) = today.map(|today| today.tied.len()).filter(|&found| found != ties) {
            faults.push(format!("the plan states that {ties} demands tie today, but {found} do"));
        }
    }
    Ok(Findings { faults, objective, proven, ..Findings::default() })
}
