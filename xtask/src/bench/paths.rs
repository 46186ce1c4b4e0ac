//! The cases of link weights, disjoint paths and migration.

use anyhow::{Result, bail, ensure};
use petgraph::graph::{NodeIndex, UnGraph};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet_rrct::Cycles;

use super::cases::{Aim, Case, Method, Ours, Peer, command, timed};
use crate::{fixtures, generate};

const MILP: &[Method] = &[Method::BranchAndCut];

pub(super) fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> = ["polska", "nobel-us", "nobel-germany"].map(weights).into();
    cases.extend([10, 25, 50, 100].map(ladder));
    cases.extend((2..=4).flat_map(|k| (4..=6).map(move |max_hops| disjoint(k, max_hops))));
    cases.extend([suurballe(), migrate("eight-periods"), migrate("germany50")]);
    cases
}

fn weights(network: &'static str) -> Case {
    let model = move || Ok(robnet_uspr::plain_model(&fixtures::weights_problem(network)?, Default::default()));
    let (name, ours) = (format!("weights/{network}"), command("weights", network, ""));
    Case { aim: Aim::Optimum, name, ours, peer: Peer::Highs(Box::new(model), MILP), ratio: 100.0, megabytes: 1000.0 }
}

/// The dynamic program alone, without the annealing that would give it an upper bound.
fn ladder(rungs: usize) -> Case {
    let call = move || {
        let (problem, mut options) = (generate::ladder(2, rungs, 3, 0)?, robnet_uspr_dp::Options::default());
        options.upper_bound = false;
        timed(|| match robnet_uspr_dp::solve(&problem, &options)? {
            robnet_uspr::Outcome::Optimal(best) if robnet_uspr::check(&problem, &best.plan.weights).passed() => {
                Ok(best.plan.congestion)
            }
            _ => bail!("there is no verified optimum"),
        })
    };
    Case {
        aim: Aim::Optimum,
        name: format!("treewidth/ladder-{rungs}"),
        ours: Ours::Call(Box::new(call)),
        peer: Peer::None,
        ratio: 0.0,
        megabytes: 1000.0,
    }
}

fn disjoint(k: usize, max_hops: usize) -> Case {
    let problem = move || fixtures::disjoint_problem("complete-40", k, max_hops);
    let call = move || {
        let problem = problem()?;
        timed(|| match robnet_disjoint::solve(&problem, &Default::default())? {
            robnet_disjoint::Outcome::Optimal(best) if robnet_disjoint::check(&problem, &best.plan.paths).passed() => {
                Ok(best.plan.cost)
            }
            _ => bail!("there is no verified optimum"),
        })
    };
    let peer = Peer::Highs(Box::new(move || Ok(robnet_disjoint::plain_model(&problem()?)?)), MILP);
    Case {
        aim: Aim::Optimum,
        name: format!("disjoint/complete-40/K{k}-L{max_hops}"),
        ours: Ours::Call(Box::new(call)),
        peer,
        ratio: 100.0,
        megabytes: 500.0,
    }
}

/// Between opposite corners of a grid of 250 by 400 nodes, so that each search reaches nearly all of them.
fn suurballe() -> Case {
    let grid = || {
        let mut random = StdRng::seed_from_u64(0);
        let edges = (0..100_000).flat_map(|node| {
            [(node % 400 < 399).then_some((node, node + 1)), (node < 99_600).then_some((node, node + 400))]
        });
        UnGraph::<(), u64>::from_edges(edges.flatten().map(|(a, b)| (a, b, random.random_range(1..=1000))))
    };
    let (from, to) = (NodeIndex::new(0), NodeIndex::new(99_999));
    let ours = move || {
        let graph = grid();
        timed(|| Ok(robnet_disjoint::suurballe(&graph, from, to, 2, |edge| *edge.weight())?.cost as f64))
    };
    let theirs = move || {
        let graph = grid();
        timed(|| Ok(petgraph::algo::dijkstra(&graph, from, Some(to), |edge| *edge.weight())[&to] as f64))
    };
    let (ours, peer) = (Ours::Call(Box::new(ours)), Peer::Call("one petgraph Dijkstra", Box::new(theirs)));
    Case { aim: Aim::Optimum, name: "suurballe/grid-100000".into(), ours, peer, ratio: 1.0 / 3.0, megabytes: 500.0 }
}

fn migrate(network: &'static str) -> Case {
    let problem = move || -> Result<_> {
        if network == "germany50" {
            generate::grown(&fixtures::instance(network)?.network, 8, 1.0, 0)
        } else {
            fixtures::migration(network)
        }
    };
    let call = move || {
        let problem = problem()?;
        timed(|| {
            let robnet_rrct::Outcome::Optimal(best) = robnet_rrct::solve(&problem, &Default::default())? else {
                bail!("there is no optimum")
            };
            ensure!(robnet_rrct::check(&problem, &best.plan.paths).passed(), "the plan fails its check");
            Ok(best.plan.cost)
        })
    };
    let peer = Peer::Highs(Box::new(move || Ok(robnet_rrct::plain_model(&problem()?, Cycles::Forbidden))), MILP);
    Case {
        aim: Aim::Optimum,
        name: format!("migrate/{network}"),
        ours: Ours::Call(Box::new(call)),
        peer,
        ratio: 1.0,
        megabytes: 500.0,
    }
}
