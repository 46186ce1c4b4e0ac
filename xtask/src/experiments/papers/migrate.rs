//! The polynomial cases of Berthomé, Gastal and Lisser, on random instances and on counterexamples.

use anyhow::{Context as _, Result};
use robnet_report::Table;
use robnet_rrct::{Cycles, Method, Options, Outcome, Problem, Proof, RrctError, check, plain_model, solve};

use crate::experiments::cell::{Context, Values, at_most, require};
use crate::experiments::lab::Lab;
use crate::{fixtures, generate};

const NETWORK: &str = "polska";

struct Trial {
    optimum: f64,
    /// How one shortest path proved the optimum, if it did.
    by_path: Option<Proof>,
    /// The integer relaxation's optimum, and the cost once its cycles are dropped.
    relaxed: f64,
    dropped: f64,
}

/// `None` if the stop came first.
fn trial(problem: &Problem, context: &Context) -> Result<Option<Trial>> {
    let run = |method| {
        let mut options = Options::new(method);
        (options.solver, options.stop) = (context.integer_solver(), context.stop.clone());
        let outcome: Outcome = match solve(problem, &options) {
            Err(RrctError::SeveralChoices { .. } | RrctError::NegativeCycle { .. }) => return Ok(None),
            outcome => outcome?,
        };
        let solved = outcome.solved().context("a period has no route")?.clone();
        let report = check(problem, &solved.plan.paths);
        require(report.passed() && at_most(report.cost, solved.plan.cost), "the plan fails its check")?;
        anyhow::Ok(Some(solved))
    };
    let (exact, paper, by_path) = (run(Method::Auto)?, run(Method::Relaxation)?, run(Method::ShortestPath)?);
    let Some((exact, paper)) = exact.zip(paper).filter(|_| !context.stop.is_due()) else { return Ok(None) };
    let optimum = exact.plan.cost;
    require(
        at_most(paper.bound, optimum) && at_most(optimum, paper.plan.cost),
        "the optimum is not between the relaxation and its plan",
    )?;
    require(
        by_path.as_ref().is_none_or(|solved| at_most(solved.plan.cost, optimum)),
        "one shortest path misses the optimum",
    )?;
    Ok(Some(Trial {
        optimum,
        by_path: by_path.map(|solved| solved.proof),
        relaxed: paper.bound,
        dropped: paper.plan.cost,
    }))
}

fn tallies(trials: &[Trial]) -> Values {
    let tally = |test: &dyn Fn(&Trial) -> bool| trials.iter().filter(|trial| test(trial)).count() as f64;
    let losses = trials.iter().map(|trial| (1e4 * (trial.dropped / trial.optimum - 1.0)).round() / 100.0);
    Values::default()
        .with("all", trials.len() as f64)
        .with("dijkstra", tally(&|trial| trial.by_path == Some(Proof::Dijkstra)))
        .with("bellman-ford", tally(&|trial| trial.by_path == Some(Proof::BellmanFord)))
        .with("theorem", tally(&|trial| at_most(trial.dropped, trial.relaxed)))
        .with("loses", tally(&|trial| !at_most(trial.dropped, trial.optimum)))
        .with("worst", losses.fold(0.0, f64::max))
}

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let count = lab.sized(40, 400);
    let headings = [
        "periods",
        "removal up to",
        "instances",
        "Dijkstra",
        "Bellman-Ford",
        "Theorem 2",
        "dropping loses",
        "worst loss, percent",
    ];
    let mut table = Table::new("RRCT: where each polynomial case applies", headings);
    for (periods, price) in [2, 4, 6].into_iter().flat_map(|periods| [1.0, 3.0, 10.0].map(|price| (periods, price))) {
        let cell = lab.cell(
            format!("{count} migrations on {NETWORK} over {periods} periods, removal to {price}"),
            0.1 * f64::from(periods),
            move |context| {
                let network = fixtures::instance(NETWORK)?.network;
                let trials = (0..count).map(|number| {
                    trial(&generate::grown(&network, periods, price, generate::seed(context.seed, number))?, context)
                });
                Ok(tallies(&trials.map_while(Result::transpose).collect::<Result<Vec<_>>>()?))
            },
        );
        let tallies = ["all", "dijkstra", "bellman-ford", "theorem", "loses", "worst"].map(|name| cell.show(name));
        table.push([f64::from(periods).into(), price.into()].into_iter().chain(tallies));
    }
    let instance = format!(
        "{NETWORK} as it grows from a random spanning tree, with lengths as weights, and random prices: up to the weight for installing, and a multiple for removing"
    );
    let note = "The paper publishes no instances. Theorem 2 applies where dropping the relaxation's cycles costs nothing. \
                On each instance the optimum is checked to lie between the relaxation and its plan.";
    lab.exhibit("random", table, instance, note);

    let mut table = Table::new(
        "RRCT: counterexamples",
        ["fixture", "LP", "integer relaxation", "optimum", "cycles dropped", "verdict"],
    );
    for fixture in ["fractional-relaxation", "idle-cycle"] {
        let cell = lab.cell(format!("{fixture}: the relaxations"), 0.0, move |context| {
            let problem = fixtures::migration(fixture)?;
            let linear = plain_model(&problem, Cycles::Allowed)
                .relaxation()
                .solve(&context.lp())?
                .into_solution()
                .map(|linear| linear.objective());
            let values = |trial: Trial| {
                Values::solved(trial.optimum, trial.relaxed).with("dropped", trial.dropped).with("linear", linear)
            };
            Ok(trial(&problem, context)?.map(values).unwrap_or_default())
        });
        let verdict = cell.get("linear").zip(cell.get("bound")).map(|(linear, relaxed)| {
            match (at_most(relaxed, linear), cell.is_optimal()) {
                (false, _) => "differs: the LP is not integral",
                (_, false) => "differs: a cycle pays",
                _ => "agrees: the LP reaches the optimum",
            }
        });
        let values = ["linear", "bound", "objective", "dropped"].map(|name| cell.show(name));
        table.push([fixture.into()].into_iter().chain(values).chain([verdict.into()]));
    }
    lab.exhibit(
        "counterexamples",
        table,
        "robnet's fixtures",
        "The paper holds that its linearised relaxation is integral, and that cycles can be dropped.",
    );
    Ok(())
}
