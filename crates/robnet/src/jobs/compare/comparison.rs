//! A comparison as values, as text and as JSON.

use robnet_design::{Problem, Uncertainty};
use robnet_formats::Instance;
use robnet_report::Report;
use robnet_report::text::{number, percent};
use serde_json::{Value, json};

use super::row::Compared;
use crate::error::Error;
use crate::summary::describe;
use crate::summary::table::Table;

/// What the policies reached, side by side.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(super) instance: Instance,
    pub(super) nominal: Compared,
    pub(super) groups: Vec<Group>,
    /// The time limit, in seconds.
    pub(super) limit: f64,
    /// How long it took.
    pub seconds: f64,
    /// What was assumed or left unused.
    pub assumptions: Vec<String>,
}

/// The rows for one set, the baseline first.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub problem: Problem,
    pub rows: Vec<Compared>,
}

impl Group {
    fn gamma(&self) -> Option<f64> {
        match self.problem.uncertainty() {
            Uncertainty::Budget { gamma, .. } => Some(*gamma),
            _ => None,
        }
    }
}

fn status(row: &Compared) -> String {
    row.status().map_or_else(|| "failed".into(), |status| status.to_string())
}

impl Comparison {
    /// Each row with its Γ, if it has one; the nominal row first.
    pub fn rows(&self) -> impl Iterator<Item = (&Compared, Option<f64>)> {
        self.grouped().map(|(row, group)| (row, group.and_then(Group::gamma)))
    }

    fn grouped(&self) -> impl Iterator<Item = (&Compared, Option<&Group>)> {
        let rows = self.groups.iter().flat_map(|group| group.rows.iter().map(move |row| (row, Some(group))));
        [(&self.nominal, None)].into_iter().chain(rows)
    }

    /// Whether the checker passed every row's plan.
    pub fn is_verified(&self) -> bool {
        self.grouped().all(|(row, _)| row.verified)
    }

    /// The report, with its page and tables.
    pub fn report(&self) -> Result<Report, Error> {
        Report::of_comparison(&self.to_json()).map_err(Error::of)
    }

    /// The table that the command prints.
    pub fn summary(&self) -> String {
        let Self { instance, nominal, groups, .. } = self;
        let problem = &groups[0].problem;
        let mut facts = Table::of_facts();
        facts.fact("network", describe::instance(instance));
        facts.fact("traffic", if groups.len() > 1 { "budget".into() } else { describe::set(problem.uncertainty()) });
        facts.fact("time", format_args!("{:.1} s of {} s", self.seconds, number(self.limit)));
        let mut table = Table::new(if groups.len() > 1 { "><>>>>>><<" } else { "<>>>>>><<" });
        let skipped = usize::from(groups.len() == 1);
        let header =
            ["Γ", "policy", problem.objective().name(), "saving", "premium", "bound", "routings", "time", "status", ""];
        table.row(&header[skipped..]);
        for (row, group) in self.grouped() {
            let checked = if row.verified {
                ", verified"
            } else if row.objective().is_some() {
                ", FAILS ITS CHECK"
            } else {
                ""
            };
            let cells = [
                group.and_then(Group::gamma).map(number),
                Some(row.name().into()),
                row.objective().map(number),
                group.and_then(|group| row.over(&group.rows[0])).map(|more| percent(0.0 - more)),
                group.and(row.over(nominal)).map(percent),
                row.solved().map(|solved| number(solved.bound)),
                row.routings().map(|count| count.to_string()),
                Some(format!("{:.2} s", row.seconds)),
                Some(format!("{}{checked}", status(row))),
                row.routing().filter(|_| row.routings().is_none()).map(describe::routing_detail),
            ];
            table.row(cells.into_iter().skip(skipped).map(Option::unwrap_or_default));
        }
        let prices = groups.iter().filter_map(|group| {
            let (fixed, survivor) = (&group.rows[0], group.rows.iter().find(|row| row.survives)?);
            let at = group
                .gamma()
                .filter(|_| groups.len() > 1)
                .map_or_else(String::new, |gamma| format!(" at Γ = {}", number(gamma)));
            Some(format!(
                "Uncertain traffic adds {}{at}, and surviving the failures another {}.\n",
                percent(fixed.over(nominal)?),
                percent(survivor.over(fixed)?)
            ))
        });
        let prices: String = prices.collect();
        format!(
            "{facts}\n{table}\nThe saving is over static routing. The premium, over nominal traffic, is the price of robustness.\n{prices}"
        )
    }

    /// The comparison as JSON.
    pub fn to_json(&self) -> String {
        let Self { instance, nominal, groups, seconds, assumptions, .. } = self;
        let object = |(row, group): (&Compared, Option<&Group>)| {
            json!({
                "policy": row.name(),
                "gamma": group.and_then(Group::gamma),
                "status": status(row),
                "verified": row.verified,
                "bound_verified": row.bound_verified,
                "objective": row.objective(),
                "bound": row.solved().map(|solved| solved.bound),
                "saving": group.and_then(|group| row.over(&group.rows[0])).map(|more| 0.0 - more),
                "premium": group.and(row.over(nominal)),
                "routings": row.routings(),
                "seconds": row.seconds,
                "detail": row.routing().map(describe::routing_detail),
            })
        };
        let comparison = json!({
            "format": "robnet-comparison/1",
            "name": instance.name,
            "minimizes": groups[0].problem.objective().name(),
            "uncertainty": groups[0].problem.uncertainty().kind(),
            "verified": self.is_verified(),
            "seconds": seconds,
            "assumptions": assumptions,
            "rows": self.grouped().map(object).collect::<Vec<Value>>(),
        });
        format!("{comparison:#}\n")
    }
}
