//! The experiments of Benhamiche and Chopin.

use anyhow::Result;
use robnet::Weights;
use robnet::flags::WeightsMethod as Method;
use robnet_formats::Instance;
use robnet_graph::{Demand, Demands};
use robnet_lp::Outcome as LpOutcome;
use robnet_report::text::percent;
use robnet_report::{Cell, Table};
use robnet_uspr::{Inequalities, Outcome, Problem, check, plain_model};
use robnet_uspr_dp::DpError;

use crate::experiments::cell::{Record, Values, Verdict, require, rounded, share};
use crate::experiments::lab::Lab;
use crate::{fixtures, generate};

/// The paper stopped each run after this many seconds.
const PAPER_LIMIT: f64 = 18_000.0;

/// It prints two decimals, and cuts the rest off.
const PRINTED: f64 = 0.01;

const STRETCH: f64 = 2.0;

const FAMILIES: [(&str, bool, bool); 4] =
    [("none", false, false), ("subpath", true, false), ("precedence", false, true), ("both", true, true)];

/// A network's lower and upper bound in table II, and each family's root gap in percent, nodes and seconds in tables I and II.
struct Published(&'static str, [f64; 2], [[f64; 3]; 4]);

const NONE: f64 = f64::NAN;

#[rustfmt::skip]
const PUBLISHED: [Published; 9] = [
    Published("pdh", [12.8, 12.8], [[0.0, 1.0, 0.8], [0.0, 1.0, 0.41], [0.0, 1.0, 0.34], [0.0, 1.0, 0.5]]),
    Published("di-yuan", [5.0, 5.0], [[0.0, 6571.0, 773.41], [0.0, 1.0, 1.24], [0.0, 1.0, 0.45], [0.0, 1.0, 0.3]]),
    Published("polska", [6.41, 6.9], [[6.7, 602765.0, 17302.36], [6.62, 71.0, 34.66], [6.62, 78295.0, 6780.74], [6.7, 243.0, 60.97]]),
    Published("nobel-us", [24.2, 24.7], [[7.98, 19004.0, 18000.0], [2.02, 5.0, 439.08], [NONE, 255813.0, 18000.0], [2.02, 5.0, 263.86]]),
    Published("dfn-bwin", [0.34, 0.69], [[0.0, 1.0, 0.45], [51.25, 1.0, 18000.0], [0.0, 1.0, 1.91], [50.72, 1.0, 18000.0]]),
    Published("abilene", [60.41, 60.4], [[0.0, 6832.0, 19.49], [0.0, 1.0, 8.59], [0.0, 6271.0, 17.77], [0.0, 1.0, 10.17]]),
    Published("dfn-gwin", [0.65, 1.05], [[6.67, 5375.0, 862.72], [37.82, 1.0, 18000.0], [12.03, 31.0, 707.97], [38.1, 1.0, 18000.0]]),
    Published("atlanta", [3.58, 3.58], [[0.0, 10839.0, 187.22], [0.25, 1.0, 20.58], [0.0, 125393.0, 6280.28], [0.0, 5.0, 29.64]]),
    Published("nobel-germany", [3.87, 4.4], [[NONE, NONE, 18000.0], [12.12, 1.0, 811.39], [NONE, 385146.0, 18000.0], [12.12, 16.0, 458.0]]),
];

impl Published {
    fn verdict(&self, cell: &Record) -> Option<&'static str> {
        let (found, [lower, upper]) = (cell.get("objective")?, self.1);
        Some(match found {
            _ if found < lower - PRINTED => {
                "differs: below the paper's lower bound, so its capacities or delay limits must be others"
            }
            _ if found < upper - PRINTED => "improves: below the paper's best, which had delay limits to keep",
            _ if found >= upper.max(lower) + PRINTED => "differs: above the paper's best",
            _ if self.2[3][2] == PAPER_LIMIT && cell.is_optimal() => {
                "improves: proves the paper's best optimal, which it left open"
            }
            _ => "agrees: the paper's best, to its digits",
        })
    }
}

/// Node precedence needs delay limits, and the paper's are unpublished.
fn with_delays(instance: &Instance) -> Result<Problem> {
    let network = instance.network.map_links(|id, mut link| {
        link.delay = Some(instance.network.length(id).unwrap_or(0.0).floor() + 1.0);
        link
    })?;
    let limited = |demand: &Demand| {
        let mut demand = demand.clone();
        demand.max_delay =
            demand.shortest_route(&network, |arc| network.link_of(arc).delay).map(|route| STRETCH * route.0);
        demand
    };
    let demands = Demands::from_list(&network, instance.demands.iter().map(limited))?;
    Ok(Problem::new(network, demands)?)
}

fn checked(problem: &Problem, outcome: &Outcome) -> Result<Values> {
    require(!matches!(outcome, Outcome::Infeasible(_)), "it is called infeasible")?;
    let Some(solved) = outcome.solved() else { return Ok(Values::default()) };
    let report = check(problem, &solved.plan.weights);
    require(
        report.passed() && (report.congestion - solved.plan.congestion).abs() <= 1e-9 * report.congestion,
        "the weights fail their check",
    )?;
    Ok(Values::solved(report.congestion, solved.bound))
}

fn search(lab: &mut Lab, name: &str, problem: &Problem, method: Method, reroute: f64) -> Record {
    let (problem, effort) = (problem.clone(), (problem.demands().len() as f64 / 100.0).powi(2));
    lab.cell(format!("weights of {name}: {method:?}, rerouting {reroute}"), effort, move |context| {
        let mut request = Weights::new(Instance::new("", problem.network().clone(), problem.demands().clone()));
        (request.method, request.reroute) = (method, (method == Method::Iterative).then_some(reroute));
        request.solving = context.solving(context.integer_solver())?;
        Ok(Values::of(&context.solve(|monitor| request.prepare(monitor))?))
    })
}

/// The paper's model on the back end: its `root` bound, and its best `value` and `nodes`.
fn branch(lab: &mut Lab, name: &str, problem: &Problem, (family, subpath, precedence): (&str, bool, bool)) -> Record {
    let (problem, effort) = (problem.clone(), 10.0 * problem.demands().len() as f64);
    lab.cell(format!("weights of {name}: MILP with {family}"), effort, move |context| {
        let (model, options) = (
            plain_model(&problem, Inequalities::new(subpath, precedence)),
            context.lp().with_stop(context.stop.clone().or_after(context.limit)),
        );
        let root = if let LpOutcome::Optimal(root) = model.relaxation().solve(&options)? {
            Some(root.objective())
        } else {
            None
        };
        let best = model.solve(&options.with_solver(context.integer_solver()))?.into_solution();
        let nodes = best.as_ref().and_then(|best| best.nodes()).map(|nodes| nodes as f64);
        Ok(Values::default().with("root", root).with("value", best.map(|best| best.objective())).with("nodes", nodes))
    })
}

pub(super) fn milp(lab: &mut Lab) -> Result<()> {
    let headings =
        ["network", "congestion", "bound", "seconds", "paper's lower", "paper's upper", "paper's seconds", "verdict"];
    let mut defaults = Table::new("D-USPR, table II: robnet's default method", headings);
    for published @ Published(network, [lower, upper], runs) in &PUBLISHED {
        let cell = search(lab, network, &fixtures::weights_problem(network)?, Method::Auto, 1.0);
        let cells = [(*network).into(), cell.show("objective"), cell.show("bound"), cell.show_seconds()];
        defaults.push(
            cells
                .into_iter()
                .chain([*lower, *upper, runs[3][2]].map(Cell::from))
                .chain([published.verdict(&cell).into()]),
        );
    }
    let instance = "the paper's SNDlib networks and demands, without its unpublished delay limits";
    lab.exhibit("default", defaults, instance, "The paper's lower bound is that of its root node, and its seconds are CPLEX's with both families of inequalities.");

    let headings = [
        "network",
        "inequalities",
        "default",
        "root",
        "root gap %",
        "MILP",
        "nodes",
        "seconds",
        "paper's gap %",
        "paper's nodes",
        "paper's seconds",
    ];
    let mut table = Table::new("D-USPR, tables I and II: the MILP", headings);
    for Published(network, _, runs) in &PUBLISHED[..lab.sized(4, PUBLISHED.len())] {
        let name = format!("{network}{}, stretch {STRETCH}", lab.sized(", 8 largest demands", ""));
        let problem = with_delays(&fixtures::largest_demands(network, lab.sized(8, usize::MAX))?)?;
        let (default, mut weakest) = (search(lab, &name, &problem, Method::Auto, 1.0), None);
        for (family, [gap, nodes, seconds]) in FAMILIES.into_iter().zip(*runs) {
            let cell = branch(lab, &name, &problem, family);
            weakest = if family.0 == "none" { cell.get("root") } else { weakest };
            lab.relate(
                cell.get("root"),
                default.get("objective"),
                format_args!("the root of {} must bound the optimum", cell.key),
            );
            lab.relate(
                weakest,
                cell.get("root"),
                format_args!("the root of {} must be no weaker than without", cell.key),
            );
            let root_gap = cell.get("root").zip(default.settled()).map(|(root, best)| share(best - root, best));
            // The root's LP is solved to its end or not at all.
            let root = cell.get("root").map_or_else(|| cell.show("root"), |root| rounded(root).into());
            let cells = [
                (*network).into(),
                family.0.into(),
                default.show("objective"),
                root,
                root_gap.into(),
                cell.show("value"),
                cell.show("nodes"),
                cell.show_seconds(),
            ];
            table.push(cells.into_iter().chain([gap / 100.0, nodes, seconds].map(Cell::from)));
        }
    }
    let note = "The MILP's value is the back end's, unchecked. The root is the plain LP, whereas the paper's follows CPLEX's cuts and has other delay limits, \
                so there is no verdict. Each root is checked to lie between that without inequalities and the optimum.";
    let demands = lab.sized("only their 8 largest demands", "demands");
    let instance = format!(
        "the paper's networks with {demands}; delays are lengths, and each limit is {STRETCH} times the least delay"
    );
    lab.exhibit("families", table, instance, note);
    Ok(())
}

pub(super) fn iterative(lab: &mut Lab) -> Result<()> {
    let mut table = Table::new(
        "D-USPR, section VII: the iterative method",
        ["network", "rerouted", "congestion", "gain on the tree %", "paper's gain %", "seconds"],
    );
    for network in ["france", "nobel-eu", "norway"] {
        let problem = fixtures::weights_problem(network)?;
        let (tree, default) =
            (search(lab, network, &problem, Method::Iterative, 0.0), search(lab, network, &problem, Method::Auto, 1.0));
        let shares = lab.sized([0.0, 0.03, 0.16].as_slice(), &[0.0, 0.03, 0.08, 0.16, 0.5, 1.0]);
        let mut rows: Vec<_> = shares
            .iter()
            .map(|&moved| (Some(moved), search(lab, network, &problem, Method::Iterative, moved)))
            .collect();
        rows.push((None, default.clone()));
        for (moved, cell) in rows {
            lab.at_most(&default, &cell);
            lab.relate(
                cell.get("objective").filter(|_| moved.is_some()),
                tree.settled(),
                format_args!("{} must be no worse than its tree", cell.key),
            );
            let gain = tree.settled().zip(cell.get("objective")).map(|(tree, found)| share(tree - found, tree));
            let paper = [(0.03, 0.02), (0.16, 0.07)]
                .into_iter()
                .find(|entry| network == "france" && Some(entry.0) == moved)
                .map(|entry| entry.1);
            let moved = moved.map_or_else(|| "robnet's default".into(), |moved| format!("up to {}", percent(moved)));
            table.push([
                network.into(),
                moved.into(),
                cell.show("objective"),
                gain.into(),
                paper.into(),
                cell.show_seconds(),
            ]);
        }
    }
    let note = "The paper's spanning trees and delay limits are unpublished, so its gains get no verdict. Each result is checked to lie between the bound and the tree.";
    lab.exhibit("", table, "SNDlib's networks and demands, without delay limits", note);
    Ok(())
}

pub(super) fn program(lab: &mut Lab) -> Result<()> {
    let mut table = Table::new(
        "D-USPR: the dynamic program",
        ["width", "demands", "congestion", "seconds", "default's congestion", "default's seconds"],
    );
    let rungs = lab.sized(6, 12);
    for (width, demands) in (1..=lab.sized(3, 4))
        .flat_map(|width| (1..=lab.sized(4, 5)).map(move |demands| (width, demands)))
        .collect::<Vec<_>>()
    {
        let (name, problem) = (
            format!("a grid of {width} by {rungs}, {demands} demands"),
            generate::ladder(width, rungs, demands, lab.settings.seed)?,
        );
        let default = search(lab, &name, &problem, Method::Auto, 1.0);
        let cell = lab.cell(
            format!("weights of {name}: dynamic program"),
            0.01 * (width as f64).powi(2 * demands as i32),
            move |context| {
                let mut options = robnet_uspr_dp::Options::default();
                (options.upper_bound, options.stop) = (false, context.stop.clone());
                match robnet_uspr_dp::solve(&problem, &options) {
                    Err(error @ DpError::TooLarge { .. }) => Err(Verdict::TooLarge(error.to_string()).into()),
                    outcome => checked(&problem, &outcome?),
                }
            },
        );
        lab.same(&cell, &default);
        table.push([
            width.into(),
            demands.into(),
            cell.show("objective"),
            cell.show_seconds(),
            default.show("objective"),
            default.show_seconds(),
        ]);
    }
    let note = "The paper did not run its program. Here it has no upper bound to prune by, and its optimum is checked to equal the default's.";
    lab.exhibit(
        "",
        table,
        format!("grids of the given width and {rungs} nodes long, with random capacities and demands from end to end"),
        note,
    );
    Ok(())
}
