//! The extended node-arc formulation (1) to (4), and its form for several demands.

use std::collections::BTreeMap;

use robnet_graph::{DemandId, IdVec, LinkId, NodeId};
use robnet_lp::{Expr, Model, Outcome as LpOutcome, Solution, Var, sum};

use super::layers::Layers;
use super::pair::{Costs, Pair};
use super::problem::Result;
use super::{DisjointError, Options, Outcome, Problem};

/// Formulation (1) to (4), for another solver to read. Its [relaxation](Model::relaxation) is the paper's LP.
///
/// The destination has waiting arcs, and (4) holds per link. With several demands, a variable per link says
/// whether it is bought, and takes the place of the 1 in (4).
pub fn plain_model(problem: &Problem) -> std::result::Result<Model, DisjointError> {
    Ok(Formulation::plain(problem)?.model)
}

pub(crate) struct Formulation<'a> {
    problem: &'a Problem,
    costs: Costs,
    pub model: Model,
    /// Whether each link is used.
    pub bought: IdVec<LinkId, Expr>,
}

impl<'a> Formulation<'a> {
    /// The variables of the links, without any demand.
    pub fn of_links(problem: &'a Problem) -> Self {
        let mut model = Model::new();
        let bought = problem.network().links().iter().map(|link| model.binary(("y", &link.name)).into()).collect();
        Self::new(problem, model, bought)
    }

    fn new(problem: &'a Problem, mut model: Model, bought: IdVec<LinkId, Expr>) -> Self {
        let costs: Costs = problem.network().links().iter().map(|link| link.cost).collect();
        // (1)
        model.minimize(sum(bought.iter().zip(&costs).map(|(bought, &cost)| bought.clone() * cost)));
        Self { problem, costs, model, bought }
    }

    fn plain(problem: &'a Problem) -> Result<Self> {
        if problem.demands().len() == 1 {
            let mut unpriced =
                Self::new(problem, Model::new(), IdVec::filled(problem.network().links().len(), 1.0.into()));
            let used = unpriced.add_demand(DemandId::new(0), false, true)?;
            return Ok(Self::new(problem, unpriced.model, used));
        }
        let mut formulation = Self::of_links(problem);
        problem.demands().ids().try_for_each(|id| formulation.add_demand(id, false, true).map(drop))?;
        Ok(formulation)
    }

    /// Adds a demand's flow, and returns how much of it crosses each link.
    pub fn add_demand(&mut self, id: DemandId, pruned: bool, whole: bool) -> Result<IdVec<LinkId, Expr>> {
        let (network, model) = (self.problem.network(), &mut self.model);
        let pair = Pair::new(self.problem, id, &self.costs);
        let (name, k, last) = (&pair.demand.name, pair.k as f64, pair.max_hops);
        let mut surplus =
            BTreeMap::from([((0, pair.demand.from), Expr::from(k)), ((last, pair.demand.to), Expr::from(-k))]);
        let mut carry = |hop: usize, from: NodeId, to: NodeId, flow: Var| {
            *surplus.entry((hop - 1, from)).or_default() -= flow;
            *surplus.entry((hop, to)).or_default() += flow;
        };
        let mut used = IdVec::<LinkId, Expr>::filled(network.links().len(), Expr::default());
        let mut entering = BTreeMap::<NodeId, Expr>::new();
        for hop in Layers::new(&pair, pruned)?.graph.edge_weights() {
            let (arc, label) = (network.arcs()[hop.arc], ("U", name, network.arc_label(hop.arc), hop.hop));
            // (3)
            let flow = if whole { model.binary(label) } else { model.variable(label, 0.0..) };
            carry(hop.hop, arc.from, arc.to, flow);
            used[arc.link] += flow;
            if hop.claim >= network.links().len() {
                *entering.entry(arc.to).or_default() += flow;
            }
        }
        for hop in 2..=last {
            carry(hop, pair.demand.to, pair.demand.to, model.variable(("wait", name, hop), 0.0..=k));
        }
        // (2)
        for ((layer, node), surplus) in surplus {
            model.row(("conserve", name, &network.nodes()[node].name, layer), surplus.equals(0.0));
        }
        // (4)
        for (link, used) in used.entries().filter(|(_, used)| !used.terms().is_empty()) {
            model.row(("link_once", name, &network.links()[link].name), used.clone().le(&self.bought[link]));
        }
        for (node, entering) in entering {
            model.row(("node_once", name, &network.nodes()[node].name), entering.le(1.0));
        }
        Ok(used)
    }

    /// Zero for each link that `solution` buys. The others are barred.
    pub fn purchase(&self, solution: &Solution) -> Costs {
        self.bought.iter().map(|bought| if solution.value(bought) > 0.5 { 0.0 } else { f64::INFINITY }).collect()
    }
}

pub(crate) fn run(problem: &Problem, options: &Options) -> Result<Outcome> {
    let formulation = Formulation::plain(problem)?;
    let outcome = formulation
        .model
        .solve(&robnet_lp::Options::new().with_solver(options.solver).with_stop(options.stop.clone()))?;
    let infeasible = matches!(outcome, LpOutcome::Infeasible);
    let solution = outcome.into_solution();
    let bound = solution.as_ref().and_then(Solution::bound).unwrap_or(0.0);
    if solution.is_none() && !infeasible {
        return Ok(Outcome::Stopped { bound });
    }
    // The paths are those that the bought links hold. Without any, the search names a demand that cannot be served.
    let costs = solution.map_or_else(
        || Costs::filled(problem.network().links().len(), 0.0),
        |solution| formulation.purchase(&solution),
    );
    let mut paths = IdVec::default();
    for id in problem.demands().ids() {
        let pair = Pair::new(problem, id, &costs);
        match pair.solve(&robnet_lp::Stop::never())?.paths {
            Some(found) => _ = paths.push(found),
            None if infeasible => return Ok(Outcome::Infeasible(pair.too_few_hops(&options.stop))),
            None => return Ok(Outcome::Stopped { bound }),
        }
    }
    Ok(Outcome::of(problem.plan(paths), bound))
}
