//! The conjecture of Botton and Fortz, on random instances and on its counterexamples.

use anyhow::{Context as _, Result};
use robnet::flags::DisjointMethod as Method;
use robnet::{Disjoint, Instance, Status};
use robnet_disjoint::{Problem, plain_model};
use robnet_report::Table;

use crate::experiments::cell::{Context, Values, at_most, require};
use crate::experiments::lab::Lab;
use crate::{fixtures, generate};

struct Trial {
    optimum: f64,
    relaxed: f64,
    is_fractional: bool,
    lagrangean: f64,
    closes: bool,
}

/// `None` if the stop came first.
fn trial(problem: &Problem, max_hops: usize, context: &Context) -> Result<Option<Trial>> {
    let run = |method| {
        let instance = Instance::new("", problem.network().clone(), problem.demands().clone());
        let mut request = Disjoint::new(instance, problem.k());
        (request.max_hops, request.method) = (Some(max_hops), method);
        context.solve(|monitor| request.prepare(monitor))
    };
    let (exact, paper, model) = (run(Method::Auto)?, run(Method::Lagrangean)?, plain_model(problem)?.relaxation());
    // A vertex tells whether the LP is fractional, and an interior point does not.
    let mut options = context.lp().with_algorithm(robnet_lp::Algorithm::Simplex);
    options.solver = context.integer_solver();
    let relaxed = model.solve(&options)?.into_solution();
    if context.stop.is_due() {
        return Ok(None);
    }
    let (optimum, relaxed) =
        (exact.objective().context("there are no paths")?, relaxed.context("the LP has no optimum")?);
    let lagrangean = paper.bound.context("the Lagrangean method has no bound")?;
    require(at_most(relaxed.objective(), optimum), "the LP is above the optimum")?;
    require(at_most(lagrangean, relaxed.objective().ceil()), "the Lagrangean bound is above the LP")?;
    let is_fractional = model.variables().any(|var| (relaxed[var] - relaxed[var].round()).abs() > 1e-6);
    Ok(Some(Trial {
        optimum,
        relaxed: relaxed.objective(),
        is_fractional,
        lagrangean,
        closes: paper.status == Status::Optimal,
    }))
}

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let (nodes, count) = lab.sized((12, 40), (16, 200));
    let headings = ["K", "L", "instances", "LP fractional", "LP below the optimum", "Lagrangean method closes"];
    let mut table = Table::new("Botton and Fortz: random instances", headings);
    for (k, max_hops) in [2, 3, 4].into_iter().flat_map(|k| [3, 4, 5].map(|max_hops| (k, max_hops))) {
        let cell = lab.cell(
            format!("{count} instances of {k} paths within {max_hops} hops on {nodes} nodes"),
            0.1 * max_hops as f64,
            move |context| {
                let trials = (0..count).map(|number| {
                    trial(
                        &generate::scattered(nodes, k, max_hops, generate::seed(context.seed, number))?,
                        max_hops,
                        context,
                    )
                });
                let trials: Vec<Trial> = trials.map_while(Result::transpose).collect::<Result<_>>()?;
                let tally = |test: fn(&Trial) -> bool| trials.iter().filter(|trial| test(trial)).count() as f64;
                let values = Values::default()
                    .with("all", tally(|_| true))
                    .with("fractional", tally(|trial| trial.is_fractional));
                Ok(values
                    .with("below", tally(|trial| !at_most(trial.optimum, trial.relaxed)))
                    .with("closes", tally(|trial| trial.closes)))
            },
        );
        table.push(
            [k.into(), max_hops.into()]
                .into_iter()
                .chain(["all", "fractional", "below", "closes"].map(|name| cell.show(name))),
        );
    }
    let instance = format!(
        "complete graphs on {nodes} random points, with squared distances as costs, from the westernmost to the easternmost"
    );
    let note = "The paper publishes no instances. On each, the Lagrangean bound is checked to be at most the LP's, rounded up, and that at most the optimum.";
    lab.exhibit("random", table, instance, note);

    let mut table = Table::new(
        "Botton and Fortz: counterexamples",
        ["fixture", "K", "L", "Lagrangean bound", "LP", "optimum", "verdict"],
    );
    for (fixture, max_hops) in [("fractional-4", 4), ("fractional-5", 5)] {
        let cell = lab.cell(format!("{fixture}: 2 paths within {max_hops} hops"), 0.0, move |context| {
            let values =
                |trial: Trial| Values::solved(trial.optimum, trial.relaxed).with("lagrangean", trial.lagrangean);
            Ok(trial(&fixtures::disjoint_problem(fixture, 2, max_hops)?, max_hops, context)?
                .map(values)
                .unwrap_or_default())
        });
        let verdict = cell.settled().map(|_| {
            if cell.is_optimal() {
                "agrees: the LP reaches the optimum"
            } else {
                "differs: the LP is below the optimum"
            }
        });
        table.push([
            fixture.into(),
            2.0.into(),
            max_hops.into(),
            cell.show("lagrangean"),
            cell.show("bound"),
            cell.show("objective"),
            verdict.into(),
        ]);
    }
    lab.exhibit(
        "counterexamples",
        table,
        "robnet's fixtures",
        "The paper conjectures that the LP is integral for K = 2.",
    );
    Ok(())
}
