//! The plain model: one share per demand and arc, as in (1.4) of the thesis.

use robnet_design::{DesignError, Outcome, Problem, Settings};
use robnet_graph::{ArcId, DemandId, IdVec, NodeId, Path, RouteGraph, decompose};
use robnet_lp::Expr;
use robnet_robust::{Method, Param, RobustModel, RobustSolution, UncertainExpr, Var};

use crate::loads::{self, Shares};

pub(crate) struct NodeArc<'a> {
    pub model: RobustModel,
    pub objective: Expr,
    /// `None` for a demand that crosses no link.
    flows: IdVec<DemandId, Option<Flow<'a>>>,
}

struct Flow<'a> {
    routes: RouteGraph<'a>,
    shares: Vec<(ArcId, Var)>,
}

impl<'a> NodeArc<'a> {
    pub fn new(problem: &'a Problem, routed: impl Fn(DemandId) -> bool, single_path: bool) -> Self {
        let network = problem.network();
        let mut model = RobustModel::new();
        let reserved = problem.reserve(&mut model);
        let mut load = IdVec::filled(reserved.len(), UncertainExpr::default());
        let mut flows = IdVec::default();

        for (h, demand) in problem.demands().entries() {
            if !routed(h) || (demand.from == demand.to && demand.paths.is_none()) {
                flows.push(None);
                continue;
            }
            let routes = RouteGraph::new(network, demand, |arc| problem.is_usable(arc));
            let graph = routes.graph();
            let mut outflow = IdVec::<NodeId, Expr>::filled(graph.nodes().len(), Expr::default());
            let mut shares = Vec::new();
            for (step, arcs) in routes.steps() {
                // (1.4c)
                let name = ("share", &demand.name, graph.arc_label(step));
                let share = if single_path { model.integer(name, 0.0..=1.0) } else { model.variable(name, 0.0..) };
                outflow[graph.arcs()[step].from] += share;
                outflow[graph.arcs()[step].to] -= share;
                for &arc in arcs {
                    load[network.arcs()[arc].resource] += Param::new(h.index()) * share;
                }
                shares.push((step, share));
            }
            // (1.4a); the sink's row follows from the others.
            for ((v, node), outflow) in graph.nodes().entries().zip(outflow).filter(|((v, _), _)| *v != routes.sink()) {
                model.row(
                    ("conserve", &demand.name, &node.name),
                    outflow.equals(if v == routes.source() { 1.0 } else { 0.0 }),
                );
            }
            flows.push(Some(Flow { routes, shares }));
        }
        // (1.4b)
        for ((arcs, load), reserved) in network.resources().iter().zip(load).zip(reserved) {
            model.for_all(problem.set(), ("capacity", network.arc_label(arcs[0])), load.le(reserved));
        }
        Self { objective: model.objective().clone(), model, flows }
    }

    pub fn shares(&self, solution: &RobustSolution, mut shares: Shares) -> Shares {
        for (h, flow) in self.flows.entries() {
            let Some(Flow { routes, shares: variables }) = flow else { continue };
            let mut amounts = IdVec::filled(routes.graph().arcs().len(), 0.0);
            variables.iter().for_each(|&(step, share)| amounts[step] = solution[share]);
            let paths = decompose(routes.graph(), routes.source(), routes.sink(), &amounts);
            if !paths.is_empty() {
                shares[h] = paths.into_iter().map(|(steps, share)| (routes.route(&steps), share)).collect();
            }
        }
        loads::without_dust(&shares, loads::DUST)
    }
}

/// Solves the plain model. If the stop comes first, the plan is that of the cheapest `routes`.
pub(crate) fn solve(
    problem: &Problem,
    routes: IdVec<DemandId, Option<Path>>,
    method: Method,
    settings: &Settings,
) -> Result<Outcome, DesignError> {
    let plain = NodeArc::new(problem, |h| routes[h].is_some(), false);
    let cheapest = loads::single_paths(routes);
    let (shares, bound) = match plain.model.solve(method, &settings.lp_options())? {
        robnet_lp::Outcome::Stopped => (cheapest, 0.0),
        outcome => {
            let solution = outcome.into_solution().ok_or(DesignError::NoOptimum { what: "the node-arc model" })?;
            (plain.shares(&solution, cheapest), solution.lp().bound().unwrap_or(0.0))
        }
    };
    let plan = loads::tidy(problem, loads::evaluate(problem, problem.set(), shares)?, settings)?;
    Ok(Outcome::of(plan, bound))
}
