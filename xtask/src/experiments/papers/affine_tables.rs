//! Tables 4.1 to 4.4 of the thesis.

use anyhow::Result;
use robnet_design::Aggregation;
use robnet_design::Formulation::{Cycle, Extended, Minus, NodeArc, Plus};
use robnet_design::Objective::{self, Congestion, Cost};
use robnet_report::text::percent;
use robnet_report::{Cell, Table};

use super::design::{Named, Policy};
use crate::experiments::cell::share;
use crate::experiments::lab::Lab;

const ROWS: [Policy; 9] = [
    Policy::Static,
    Policy::plain(NodeArc),
    Policy::plain(Cycle),
    Policy::plain(Plus),
    Policy::plain(Minus),
    Policy::plain(Extended),
    Policy::Affine(NodeArc, Aggregation::Source),
    Policy::Affine(Plus, Aggregation::Sink),
    Policy::Affine(Minus, Aggregation::Source),
];

const OTHER_DEMANDS: &str =
    "The thesis's random demands are unpublished, so its figures are those of other instances and get no verdict.";

#[derive(Clone, Copy, PartialEq)]
enum Set {
    Budget,
    Routable,
}

/// One part of a table.
#[derive(Clone, Copy)]
struct Scenario(&'static str, Set, Objective);

impl Scenario {
    fn title(self) -> String {
        let Self(network, set, objective) = self;
        format!(
            "{network}, {} set, {}",
            if set == Set::Budget { "budget" } else { "routable" },
            if objective == Cost { "cost" } else { "congestion" }
        )
    }

    fn instance(self) -> String {
        let set = if self.1 == Set::Budget { "; values and deviations 1, Γ the root of their number" } else { "" };
        format!("{} with nested random demands, unit costs, and capacities in units of the least{set}", self.0)
    }

    /// The numbers of demands: all of the thesis's, or the first few.
    fn counts(self, lab: &Lab, few: usize) -> &'static [usize] {
        let all: &[usize] = match self {
            Self(_, Set::Budget, _) => &[10, 15, 20, 25, 30],
            Self("geant", _, Congestion) => &[5, 10],
            _ => &[5, 10, 15],
        };
        &all[..lab.sized(few, all.len())]
    }

    fn problem(self, count: usize, lab: &Lab) -> Result<Named> {
        Named::sampled(self.0, count, self.1 == Set::Routable, self.2, lab.settings.seed)
    }
}

/// The thesis's entry, as it is printed.
fn published(table: &str, row: &str, count: usize) -> Cell {
    let (start, column) = (format!("{table},{row},"), format!("{count}="));
    let entries = include_str!("thesis-tables.csv").lines().find_map(|line| line.strip_prefix(&start));
    let entry = entries.and_then(|entries| entries.split(' ').find_map(|entry| entry.strip_prefix(&column)));
    entry.map(|text| text.parse::<f64>().map_or_else(|_| text.into(), Cell::from)).unwrap_or(Cell::Empty)
}

pub(super) fn abilene(lab: &mut Lab) -> Result<()> {
    values(lab, "4.1", "abilene", [5, 2])
}

pub(super) fn geant(lab: &mut Lab) -> Result<()> {
    values(lab, "4.2", "geant", [2, 1])
}

/// `few` says how many columns the budget set and the routable set have at the reduced size.
fn values(lab: &mut Lab, number: &str, network: &'static str, few: [usize; 2]) -> Result<()> {
    for (part, set, objective) in [
        ("a", Set::Budget, Cost),
        ("b", Set::Routable, Cost),
        ("c", Set::Budget, Congestion),
        ("d", Set::Routable, Congestion),
    ] {
        let (scenario, source) = (Scenario(network, set, objective), format!("{number}{part}"));
        let mut headings = vec!["routing".to_owned()];
        let names: Vec<String> = ROWS.iter().map(|row| row.name()).chain(["best gap".into()]).collect();
        let mut rows: Vec<Vec<Cell>> = names.iter().map(|name| vec![name.as_str().into()]).collect();
        for &count in scenario.counts(lab, few[usize::from(set == Set::Routable)]) {
            let problem = scenario.problem(count, lab)?;
            let cells = ROWS.map(|policy| problem.solve(lab, policy));
            let [fixed, node_arc, cycle, plus, minus, extended, by_source, plus_by_sink, minus_by_source] = &cells;
            lab.same(node_arc, cycle);
            let order = [
                (node_arc, fixed),
                (plus, node_arc),
                (minus, node_arc),
                (extended, plus),
                (extended, minus),
                (by_source, node_arc),
                (plus_by_sink, plus),
                (minus_by_source, minus),
                (minus_by_source, by_source),
            ];
            order.into_iter().for_each(|(low, high)| lab.at_most(low, high));
            let gap =
                node_arc.settled().zip(extended.settled()).map(|(plain, best)| percent(share(plain - best, plain)));
            let computed = cells.iter().map(|cell| cell.show("objective")).chain([gap.into()]);
            headings.extend([format!("{count} demands"), format!("thesis, {count}")]);
            for ((row, name), cell) in rows.iter_mut().zip(&names).zip(computed) {
                row.extend([cell, published(&source, name, count)]);
            }
        }
        let mut table = Table::new(format!("Table {source}: {}", scenario.title()), headings);
        rows.into_iter().for_each(|row| table.push(row));
        let note = format!(
            "{OTHER_DEMANDS} The order of figure 4.7 is checked instead. The best gap is what the extended graph saves over node-arc."
        );
        lab.exhibit(part, table, scenario.instance(), &note);
    }
    Ok(())
}

pub(super) fn by_set(lab: &mut Lab) -> Result<()> {
    sizes(lab, "4.3", [Scenario("abilene", Set::Budget, Congestion), Scenario("abilene", Set::Routable, Congestion)])
}

pub(super) fn by_network(lab: &mut Lab) -> Result<()> {
    sizes(lab, "4.4", [Scenario("abilene", Set::Routable, Cost), Scenario("geant", Set::Routable, Cost)])
}

fn sizes(lab: &mut Lab, number: &str, scenarios: [Scenario; 2]) -> Result<()> {
    for (scenario, (timed, sized)) in scenarios.into_iter().zip([("a", "c"), ("b", "d")]) {
        let title = |part, what| format!("Table {number}{part}: {}, {what}", scenario.title());
        let mut times = Table::new(title(timed, "seconds"), ["demands", "routing", "default", "plain model", "thesis"]);
        let headings = [
            "demands",
            "routing",
            "default's coefficients",
            "plain columns",
            "thesis's columns",
            "plain rows",
            "thesis's rows",
        ];
        let mut sizes = Table::new(title(sized, "sizes"), headings);
        for &count in scenario.counts(lab, if scenario.1 == Set::Budget { 2 } else { 1 }) {
            let problem = scenario.problem(count, lab)?;
            for policy in ROWS {
                let (default, plain, size) =
                    (problem.solve(lab, policy), problem.solve_plain_model(lab, policy), problem.measure(lab, policy));
                lab.same(&default, &plain);
                let name = policy.name();
                let thesis =
                    |part: &str, what: &str| published(&format!("{number}{part}"), &format!("{name}{what}"), count);
                let row = |cells: Vec<Cell>| [count.into(), name.as_str().into()].into_iter().chain(cells);
                times.push(row(vec![default.show_seconds(), plain.show_seconds(), thesis(timed, "")]));
                sizes.push(row(vec![
                    size.show("coefficients"),
                    size.show("columns"),
                    thesis(sized, " columns"),
                    size.show("rows"),
                    thesis(sized, " rows"),
                ]));
            }
        }
        let note = format!(
            "{OTHER_DEMANDS} Its times are CPLEX's, on four cores; these include the check, on one. The two optima are checked to agree."
        );
        lab.exhibit(timed, times, scenario.instance(), &note);
        lab.exhibit(sized, sizes, scenario.instance(), OTHER_DEMANDS);
    }
    Ok(())
}
