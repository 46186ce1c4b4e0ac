//! The policies against each other: figure 5.1 of the thesis, and the question of Poss and Raack.

use anyhow::Result;
use robnet_design::{Formulation, Objective, Routing, Uncertainty};
use robnet_multistatic::{Partition, Strategy};
use robnet_report::{Cell, Chart, Series, Table};

use super::design::{Named, Policy, checked};
use crate::experiments::cell::{CROWDED, CUT, Record, Status, at_most, share};
use crate::experiments::lab::Lab;
use crate::fixtures;

const POLICIES: [Policy; 3] = [Policy::Static, Policy::plain(Formulation::NodeArc), Policy::Dynamic];

const STRATEGIES: [(&str, Strategy, Partition); 4] = [
    ("non-selective", Strategy::All, Partition::Arbitrary),
    ("first selective", Strategy::Priced, Partition::Arbitrary),
    ("second selective", Strategy::Dearest, Partition::Arbitrary),
    ("robnet's default", Strategy::Promising, Partition::Guided),
];

/// Static, affine and dynamic routing, which must come in that order.
fn ladder(lab: &mut Lab, problem: &Named) -> [Record; 3] {
    let cells = POLICIES.map(|policy| problem.solve(lab, policy));
    cells.windows(2).for_each(|pair| lab.at_most(&pair[1], &pair[0]));
    cells
}

fn refine(
    lab: &mut Lab,
    named: &Named,
    (name, strategy, partition): (&str, Strategy, Partition),
    most: usize,
) -> Record {
    let problem = named.problem.clone();
    lab.cell(format!("{}: {name}, up to {most} routings", named.name), most as f64 / 4.0, move |context| {
        let mut options = robnet_multistatic::Options::new(context.design());
        (options.strategy, options.partition, options.max_routings, options.bound) = (strategy, partition, most, false);
        let outcome = robnet_multistatic::solve(&problem, &options)?;
        let mut values = checked(&problem, &outcome)?;
        if let Some(Routing::MultiStatic(routing)) = outcome.solved().map(|solved| &solved.plan.routing) {
            values.history = routing.history.iter().map(|step| (step.seconds, step.objective)).collect();
            values = values.with("routings", routing.parts.len() as f64);
        }
        Ok(values)
    })
}

pub(super) fn refinement(lab: &mut Lab) -> Result<()> {
    for (network, thesis, most) in
        [("abilene", [69.87, 69.18], lab.sized(64, 1000)), ("geant", [71.87, 70.25], lab.sized(32, 1000))]
    {
        let problem = fixtures::problem(
            &fixtures::instance(&format!("{network}-15"))?,
            Uncertainty::budget(4.0),
            1.0,
            Objective::Cost,
        )?;
        let problem = Named { name: format!("{network}-15, Γ = 4"), problem };
        let [fixed, affine, dynamic] = ladder(lab, &problem);
        let mut table = Table::new(
            format!("Figure 5.1: where each strategy ends on {network}"),
            ["routing", "cost", "routings", "thesis"],
        );
        let (mut lines, mut longest, mut crowded) = (Vec::new(), 0.0f64, false);
        for strategy in STRATEGIES {
            let cell = refine(lab, &problem, strategy, most);
            lab.at_most(&dynamic, &cell);
            lab.relate(
                cell.get("objective"),
                fixed.settled(),
                format_args!("{} must be no worse than static", cell.key),
            );
            table.push([strategy.0.into(), cell.show("objective"), cell.show("routings")]);
            (longest, crowded) =
                (cell.values.history.last().map_or(longest, |step| longest.max(step.0)), crowded || cell.crowded);
            let mark = if cell.status == Status::Cut { CUT.to_string() } else { String::new() };
            lines.push(Series::new(format!("{}{mark}", strategy.0), cell.values.history));
        }
        let floor = if dynamic.is_optimal() { "dynamic" } else { "dynamic's bound" };
        for (name, cell, value, thesis) in [
            ("static", &fixed, "objective", Some(thesis[0])),
            ("affine", &affine, "objective", Some(thesis[1])),
            (floor, &dynamic, "bound", None),
        ] {
            table.push([name.into(), cell.show(value), Cell::Empty, thesis.into()]);
            lines.push(Series::new(name, cell.get(value).into_iter().flat_map(|cost| [(0.0, cost), (longest, cost)])));
        }
        let instance = format!(
            "the fixture {network}-15, with 15 demands between 1 and 2, Γ = 4, unit costs, and up to {most} routings"
        );
        let note = "The thesis's random demands are unpublished, so its figures get no verdict. Each strategy is checked to lie between static and dynamic.";
        let across = if crowded { format!("seconds{CROWDED}, timed while other cells ran") } else { "seconds".into() };
        lab.exhibit(
            network,
            Chart::lines(format!("Figure 5.1: cost against time on {network}"), across, lines),
            &instance,
            note,
        );
        lab.exhibit(network, table, instance, note);
    }
    Ok(())
}

pub(super) fn over_gamma(lab: &mut Lab) -> Result<()> {
    let (count, gammas) = lab.sized((12, 1..=3), (20, 1..=5));
    let headings = [
        "network",
        "Γ",
        "static",
        "affine",
        "dynamic",
        "dynamic's bound",
        "static over dynamic %",
        "affine over dynamic %",
    ];
    let (mut table, mut lines) = (Table::new("Poss and Raack: the cost of each policy", headings), Vec::new());
    for network in ["abilene", "polska", "nobel-us", "nobel-germany", "atlanta"] {
        let (instance, mut points) = (fixtures::largest_demands(network, count)?, Vec::new());
        for gamma in gammas.clone().map(f64::from) {
            let problem = fixtures::problem(&instance, Uncertainty::budget(gamma), 0.5, Objective::Cost)?;
            let [fixed, affine, dynamic] =
                ladder(lab, &Named { name: format!("{network}, {count} largest demands, Γ = {gamma}"), problem });
            // An affine plan is a dynamic one, so it too can meet the dynamic bound.
            let best = [&affine, &dynamic].into_iter().filter_map(|cell| cell.get("objective")).reduce(f64::min);
            let optimum = best.filter(|&best| dynamic.get("bound").is_some_and(|bound| at_most(best, bound)));
            let [static_over, affine_over] = [&fixed, &affine]
                .map(|cell| cell.settled().zip(optimum).map(|(cost, least)| share(cost - least, least)));
            points.extend(affine_over.map(|over| (gamma, 100.0 * over)));
            let costs =
                [fixed.show("objective"), affine.show("objective"), dynamic.show("objective"), dynamic.show("bound")];
            table.push(
                [network.into(), gamma.into()].into_iter().chain(costs).chain([static_over.into(), affine_over.into()]),
            );
        }
        lines.push(Series::new(network, points));
    }
    let instance =
        format!("SNDlib's networks with their {count} largest demands, each of which can rise by half, and unit costs");
    let note = "These are not the paper's instances, so the order of the policies is checked instead. Shares are given where the dynamic optimum is proven.";
    lab.exhibit("", table, &instance, note);
    lab.exhibit("", Chart::lines("Affine over dynamic cost, in percent", "Γ", lines), instance, note);
    Ok(())
}
