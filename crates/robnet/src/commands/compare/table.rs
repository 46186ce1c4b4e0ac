//! A comparison as text and as JSON.

use robnet_design::{Outcome, Problem, Routing, Solved, Uncertainty};
use robnet_formats::Instance;
use serde_json::{Value, json};

use crate::commands::describe;
use crate::output::{number, percent};
use crate::table::Table;

/// What one policy reached.
pub struct Row {
    pub policy: String,
    /// `None` if the policy failed.
    pub outcome: Option<Outcome>,
    pub verified: bool,
    pub bound_verified: bool,
    pub notes: Vec<String>,
    pub seconds: f64,
}

/// The rows for one set, the static one first.
pub struct Group<'a> {
    pub problem: &'a Problem,
    pub rows: Vec<Row>,
}

impl Row {
    pub fn solved(&self) -> Option<&Solved> {
        self.outcome.as_ref()?.solved()
    }

    fn objective(&self) -> Option<f64> {
        self.solved().map(|solved| solved.plan.objective)
    }

    fn routing(&self) -> Option<&Routing> {
        self.solved().map(|solved| &solved.plan.routing)
    }

    fn routings(&self) -> Option<usize> {
        match self.routing()? {
            Routing::Static(_) => Some(1),
            Routing::MultiStatic(routing) => Some(routing.parts.len()),
            _ => None,
        }
    }

    fn status(&self) -> &'static str {
        match self.outcome {
            Some(Outcome::Optimal(_)) => "optimal",
            Some(Outcome::Infeasible(_)) => "infeasible",
            Some(_) => "feasible",
            None => "failed",
        }
    }

    /// How much more this row's objective is than that of `other`, as a share of the latter.
    fn over(&self, other: &Self) -> Option<f64> {
        Some(self.objective()? / other.objective().filter(|&objective| objective > 0.0)? - 1.0)
    }
}

impl Group<'_> {
    fn gamma(&self) -> Option<f64> {
        match self.problem.uncertainty() {
            Uncertainty::Budget { gamma, .. } => Some(*gamma),
            _ => None,
        }
    }
}

/// Each row with its group, if it has one.
fn rows<'a>(nominal: &'a Row, groups: &'a [Group]) -> impl Iterator<Item = (&'a Row, Option<&'a Group<'a>>)> {
    [(nominal, None)]
        .into_iter()
        .chain(groups.iter().flat_map(|group| group.rows.iter().map(move |row| (row, Some(group)))))
}

pub fn text(instance: &Instance, nominal: &Row, groups: &[Group], time: &str) -> String {
    let problem = groups[0].problem;
    let mut facts = Table::of_facts();
    facts.fact("network", describe::instance(instance));
    facts.fact("traffic", if groups.len() > 1 { "budget".into() } else { describe::set(problem.uncertainty()) });
    facts.fact("time", time);
    let mut table = Table::new(if groups.len() > 1 { "><>>>>>><<" } else { "<>>>>>><<" });
    let skipped = usize::from(groups.len() == 1);
    let header = [
        "Γ",
        "policy",
        describe::objective(problem.objective()),
        "saving",
        "premium",
        "bound",
        "routings",
        "time",
        "status",
        "",
    ];
    table.row(&header[skipped..]);
    for (row, group) in rows(nominal, groups) {
        let checked = if row.verified {
            ", verified"
        } else if row.objective().is_some() {
            ", FAILS ITS CHECK"
        } else {
            ""
        };
        let cells = [
            group.and_then(Group::gamma).map(number),
            Some(row.policy.clone()),
            row.objective().map(number),
            group.and_then(|group| row.over(&group.rows[0])).map(|more| percent(0.0 - more)),
            group.and(row.over(nominal)).map(percent),
            row.solved().map(|solved| number(solved.bound)),
            row.routings().map(|count| count.to_string()),
            Some(format!("{:.2} s", row.seconds)),
            Some(format!("{}{checked}", row.status())),
            row.routing().filter(|_| row.routings().is_none()).map(describe::routing_detail),
        ];
        table.row(cells.into_iter().skip(skipped).map(Option::unwrap_or_default));
    }
    format!(
        "{facts}\n{table}\nThe saving is over static routing. The premium, over nominal traffic, is the price of robustness.\n"
    )
}

pub fn json(instance: &Instance, nominal: &Row, groups: &[Group], seconds: f64, assumptions: &[String]) -> String {
    let object = |(row, group): (&Row, Option<&Group>)| {
        json!({
            "policy": row.policy,
            "gamma": group.and_then(Group::gamma),
            "status": row.status(),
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
        "minimizes": describe::objective(groups[0].problem.objective()),
        "uncertainty": groups[0].problem.uncertainty().kind(),
        "verified": rows(nominal, groups).all(|(row, _)| row.verified),
        "seconds": seconds,
        "assumptions": assumptions,
        "rows": rows(nominal, groups).map(object).collect::<Vec<Value>>(),
    });
    format!("{comparison:#}\n")
}
