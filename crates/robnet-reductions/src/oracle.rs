//! The least congestion from an oracle for linear cost: section 2.3.
//!
//! By duality, the least congestion is the greatest least cost, over all costs under which the installed capacities
//! cost 1. The *master* LP seeks those costs, knowing only the oracle's *answers* so far, and the next answer under
//! them is its next cut. Once no answer cuts, a mix of the answers has the master's value as its congestion.

use robnet_design::{DesignError, Objective, Problem};
use robnet_graph::{IdVec, LinkMode, Network, ResourceId};
use robnet_lp::{Model, Options, Solution, Var, sum};

use crate::builder::{Result, refusal};

/// The cutting planes end once the oracle's answer is within this share of the master's value.
const TOLERANCE: f64 = 1e-7;

type Amounts = IdVec<ResourceId, f64>;

/// What [`congestion_from_cost`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Congestion {
    /// The congestion of `capacities`.
    pub value: f64,
    /// A mix of the oracle's answers, which carries the set because each of them does.
    pub capacities: IdVec<ResourceId, f64>,
    /// How often the oracle was asked.
    pub calls: usize,
}

/// Solves the congestion problem `problem` with an oracle for linear cost, by cutting planes on (2.5).
///
/// The oracle gets the same problem under the cost objective, with one directed or shared link per
/// resource, and returns capacities that carry the set. If those always cost at most α times the least, the
/// result is at most α times the least congestion (Lemma 2.3.1). Every link needs a positive capacity.
pub fn congestion_from_cost(
    problem: &Problem,
    mut oracle: impl FnMut(&Problem) -> Result<Amounts>,
) -> Result<Congestion> {
    let network = problem.network();
    let installed: Amounts =
        network.resources().ids().map(|id| network.link_of_resource(id).capacity.unwrap_or(0.0)).collect();
    if installed.is_empty() || installed.iter().any(|&capacity| capacity == 0.0) {
        return Err(refusal("the network", "it needs links, each with a positive capacity"));
    }
    let optimum = |model: &Model| -> Result<Solution> {
        model
            .solve(&Options::new())?
            .into_solution()
            .ok_or(DesignError::NoOptimum { what: "the master of the cutting planes" })
    };
    // (2.5), with each λ times its capacity as the variable.
    let mut master = Model::new();
    let beta = master.variable("beta", 0.0..);
    let weights: Vec<Var> = installed.ids().map(|resource| master.variable(("weight", resource), 0.0..)).collect();
    master.row("total", sum(weights.iter().copied()).equals(1.0));
    master.maximize(beta);

    let mut answers: Vec<Amounts> = Vec::new();
    let mut costs: Amounts = installed.iter().map(|capacity| 1.0 / (installed.len() as f64 * capacity)).collect();
    let mut value = f64::INFINITY;
    loop {
        let answer = oracle(&priced(problem, &costs)?)?;
        if answer.len() != installed.len() {
            return Err(refusal("the oracle's answer", "it needs one capacity per resource"));
        } else if answer.iter().zip(&costs).map(|(capacity, cost)| capacity * cost).sum::<f64>()
            >= value * (1.0 - TOLERANCE)
        {
            break;
        }
        let paid = sum(installed
            .entries()
            .map(|(resource, capacity)| answer[resource] / capacity * weights[resource.index()]));
        master.row(("answer", answers.len()), beta.le(paid));
        answers.push(answer);
        let best = optimum(&master)?;
        (value, costs) =
            (best[beta], installed.iter().zip(&weights).map(|(capacity, &weight)| best[weight] / capacity).collect());
    }

    // The dual of the last master mixes the answers.
    let mut mixing = Model::new();
    let congestion = mixing.variable("congestion", 0.0..);
    let shares: Vec<Var> = (0..answers.len()).map(|index| mixing.variable(("share", index), 0.0..)).collect();
    let mixed = |resource| sum(answers.iter().zip(&shares).map(|(answer, &share)| answer[resource] * share));
    mixing.row("total", sum(shares.iter().copied()).equals(1.0));
    installed
        .entries()
        .for_each(|(resource, &capacity)| _ = mixing.row(("fit", resource), mixed(resource).le(capacity * congestion)));
    mixing.minimize(congestion);
    let best = optimum(&mixing)?;
    Ok(Congestion {
        value: best[congestion],
        capacities: installed.ids().map(|resource| best.value(&mixed(resource))).collect(),
        calls: answers.len() + 1,
    })
}

/// The problem with a cost per resource. Its arcs and resources keep their ids.
fn priced(problem: &Problem, costs: &Amounts) -> Result<Problem> {
    let old = problem.network();
    let mut network = Network::new();
    for node in old.nodes() {
        network.add_node(node.clone())?;
    }
    for (arcs, &cost) in old.resources().iter().zip(costs) {
        let mut link = old.link_of(arcs[0]).clone().with_cost(cost).with_mode(if arcs.len() > 1 {
            LinkMode::Shared
        } else {
            LinkMode::Directed
        });
        (link.name, link.from, link.to) = (old.arc_label(arcs[0]), old.arcs()[arcs[0]].from, old.arcs()[arcs[0]].to);
        network.add_link(link)?;
    }
    let demands = problem.demands().iter().cloned().map(|mut demand| {
        if let Some(links) = &mut demand.links {
            *links = links.iter().flat_map(|&link| old.arcs_of(link)).map(|&arc| network.arcs()[arc].link).collect();
        }
        demand
    });
    let demands = robnet_graph::Demands::from_list(&network, demands)?;
    Problem::new(network, demands, problem.uncertainty().clone(), Objective::Cost)
}
