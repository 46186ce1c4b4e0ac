//! The thesis's small examples, beside what its text states.

use anyhow::Result;
use robnet_design::Aggregation;
use robnet_design::Formulation::{Cut, Extended, Minus, NodeArc, Path, Plus};
use robnet_report::Table;
use robnet_report::text::number;

use super::design::{Named, Policy};
use crate::experiments::cell::at_most;
use crate::experiments::lab::Lab;

#[derive(Clone, Copy)]
enum Stated {
    Equal(f64),
    /// The text gives a solution of this value.
    AtMost(f64),
    Above(f64),
}

use Stated::{Above, AtMost, Equal};

const CLAIMS: [(&str, &str, Policy, Stated); 14] = [
    ("1.1", "diamond", Policy::Static, Equal(1.5)),
    ("1.1", "diamond", Policy::Dynamic, Equal(1.0)),
    ("4.1", "two-diamonds", Policy::plain(NodeArc), Equal(1.0)),
    ("4.1", "two-diamonds", Policy::plain(Path), Above(1.0)),
    ("4.2", "open-diamond", Policy::plain(NodeArc), Above(1.0)),
    ("4.2", "open-diamond", Policy::plain(Plus), Equal(1.0)),
    ("4.3", "tailed-diamond", Policy::plain(Plus), Equal(4.0 / 3.0)),
    ("4.3", "tailed-diamond", Policy::plain(Minus), Equal(4.0 / 3.0)),
    ("4.3", "tailed-diamond", Policy::plain(Extended), AtMost(1.25)),
    ("4.3", "tailed-diamond", Policy::plain(Cut), Equal(1.0)),
    ("4.5", "shared-bypass", Policy::plain(Cut), Above(1.0)),
    ("4.5", "shared-bypass", Policy::Dynamic, Equal(1.0)),
    ("4.6", "forked-diamond", Policy::plain(NodeArc), Above(1.0)),
    ("4.6", "forked-diamond", Policy::Affine(NodeArc, Aggregation::Source), Equal(1.0)),
];

impl Stated {
    fn text(self) -> String {
        match self {
            Equal(value) => number(value),
            AtMost(value) => format!("at most {}", number(value)),
            Above(value) => format!("above {}", number(value)),
        }
    }

    fn verdict(self, found: f64) -> &'static str {
        match self {
            Equal(value) | AtMost(value) if at_most(found, value) && at_most(value, found) => "agrees: the same value",
            AtMost(value) if found < value => "improves: below the text's solution",
            Above(value) if !at_most(found, value) => "agrees: strictly above",
            _ => "differs: the verified optimum is not as stated",
        }
    }
}

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut table = Table::new(
        "The thesis's examples: least congestion",
        ["figure", "fixture", "routing", "computed", "thesis", "verdict"],
    );
    for (figure, fixture, policy, stated) in CLAIMS {
        let problem = Named::figure(fixture)?;
        let (cell, floor) = (problem.solve(lab, policy), problem.solve(lab, Policy::Dynamic));
        lab.at_most(&floor, &cell);
        let verdict = cell.settled().map(|found| stated.verdict(found));
        table.push([
            figure.into(),
            fixture.into(),
            policy.name().into(),
            cell.show("objective"),
            stated.text().into(),
            verdict.into(),
        ]);
    }
    let note = "Figure 4.4 illustrates a reduction, and states no value.";
    lab.exhibit("", table, "the thesis's own, rebuilt from its text", note);
    Ok(())
}
