//! The plain model: one share per demand and arc, as in (1.4) of the thesis.

use rayon::prelude::*;
use robnet_design::{Bound, DesignError, OPTIMALITY_GAP, Problem, Settings, Solver};
use robnet_graph::{ArcId, DemandId, IdVec, NodeId, RouteGraph, decompose};
use robnet_lp::{Expr, Solution};
use robnet_robust::{Method, Param, RobustModel, RobustRow, UncertainExpr, Var};

use crate::generate;
use crate::loads::{self, Shares};
use crate::piece::Piece;
use crate::pricing::Quote;
use crate::record::Record;

pub(crate) struct NodeArc<'a> {
    pub model: RobustModel,
    pub objective: Expr,
    capacity_rows: Vec<RobustRow>,
    /// `None` for a demand that crosses no link.
    flows: IdVec<DemandId, Option<Flow<'a>>>,
}

struct Flow<'a> {
    routes: RouteGraph<'a>,
    shares: Vec<(ArcId, Var)>,
}

impl<'a> NodeArc<'a> {
    /// `known` is the objective of some valid plan, which gives the variables their units, or else infinite.
    pub fn new(
        problem: &'a Problem,
        routed: impl Fn(DemandId) -> bool,
        single_path: bool,
        known: f64,
        settings: &Settings,
    ) -> Result<Self, DesignError> {
        let (network, demands) = (problem.network(), problem.demands().len());
        let per_resource = 3.0 * demands as f64 + loads::dual_size(problem.set(), demands);
        settings.check_size("the node-arc model", per_resource * network.arcs().len() as f64)?;
        let mut model = RobustModel::new();
        let reserved = problem.reserve_near(&mut model, known);
        let mut load = IdVec::filled(reserved.len(), UncertainExpr::default());
        let mut flows = IdVec::default();

        for (h, demand) in problem.with_timely_paths()?.demands().entries() {
            // After the stop nothing will solve the model, so the rest is left out.
            if !routed(h) || demand.from == demand.to || settings.stop.is_due() {
                flows.push(None);
                continue;
            }
            let routes = RouteGraph::new(network, demand, |arc| problem.is_usable(arc));
            let graph = routes.graph();
            let mut outflow = IdVec::<NodeId, Expr>::filled(graph.nodes().len(), Expr::default());
            let mut shares = Vec::new();
            let reach = problem.set().reach(h.index());
            let peak = if single_path && known.is_finite() {
                problem.greatest(problem.set(), &[(h.index(), 1.0)])?
            } else {
                0.0
            };
            // A link that a whole demand would overfill only blinds the solver to the other links' numbers.
            let fits = |arcs: &[ArcId]| loads::greatest_share(problem, peak, arcs, known) >= 1.0 - OPTIMALITY_GAP;
            for (step, arcs) in routes.steps().filter(|(_, arcs)| fits(arcs)) {
                // (1.4c)
                let name = ("share", &demand.name, graph.arc_label(step));
                let share = if single_path { model.integer(name, 0.0..=1.0) } else { model.variable(name, 0.0..) };
                model.set_unit(
                    share,
                    if single_path { 1.0 } else { loads::greatest_share(problem, reach, arcs, known) },
                );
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
        let mut capacity_rows = Vec::new();
        for ((arcs, load), reserved) in network.resources().iter().zip(load).zip(reserved) {
            capacity_rows.push(model.for_all(
                problem.set(),
                ("capacity", network.arc_label(arcs[0])),
                load.le(reserved),
            ));
        }
        Ok(Self { objective: model.objective().clone(), model, capacity_rows, flows })
    }

    pub fn shares(&self, solution: &Solution, mut shares: Shares) -> Shares {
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

/// Solves the plain model. Its duals prove the bound, and path generation does where there are none or they fall short.
/// If the stop comes first, the result is `record`.
pub(crate) fn solve(
    problem: &Problem,
    record: Record,
    method: Method,
    gap: f64,
    settings: &Settings,
) -> Result<Record, DesignError> {
    let Record { best: first, mut bound } = record;
    let plain = NodeArc::new(problem, |h| !first.shares[h].is_empty(), false, first.objective, settings)?;
    let mut lp = settings.lp_options();
    (lp.duals, lp.inexact) = (method == Method::Dual && lp.solver.gives_duals(), true);
    let solved = || {
        let solution = match plain.model.solve(method, &lp)? {
            robnet_lp::Outcome::Stopped => return Ok(None),
            outcome => outcome.into_solution().ok_or(DesignError::NoOptimum { what: "the node-arc model" })?,
        };
        let rows = plain.capacity_rows.par_iter().map(|&row| Quote::of(&solution, row, 0..));
        let quotes = lp.duals.then(|| rows.collect::<Result<Vec<_>, _>>()).transpose()?;
        Ok(Some((loads::evaluate(problem, problem.set(), plain.shares(solution.lp(), first.shares.clone()))?, quotes)))
    };
    let (best, quotes) = match settings.unless_failed("the node-arc model", solved())?.flatten() {
        Some((found, quotes)) => (if found.objective < first.objective { found } else { first }, quotes),
        None => (first, None),
    };
    let gap = gap.max(OPTIMALITY_GAP / 2.0);
    let (objective, piece) = (best.objective, Piece::whole(problem, best));
    bound.raise(quotes.map_or_else(Bound::default, |quotes| piece.bound_at(problem, quotes)));
    if robnet_core::gap(objective, bound.value) > gap && !settings.stop.is_due() {
        settings.note(match lp.duals {
            true => "the node-arc model left a gap, so path generation went on from its solution",
            false => "this method or solver gives no duals, so path generation proves the bound",
        });
    }
    let solver = if settings.solver.gives_duals() { settings.solver } else { Solver::Auto };
    generate::finish(problem, piece, bound, gap, &settings.clone().with_solver(solver))
}
