//! Branch and bound on the Lagrangean bound.
//!
//! Disjoint paths use at most one of the layered arcs that share a claim. So if a flow uses two, those arcs are
//! parted into two groups with one of them each, and either branch bars one group.

use petgraph::visit::EdgeRef;
use robnet_lp::Stop;

use super::lagrange::{Flow, Relaxation, State};
use super::pair::{Found, Pair};
use super::problem::Result;

/// The most subgradient steps at one node.
const STEPS: usize = 25;

/// `least` is a bound that is known already.
pub(crate) fn run(pair: &Pair, least: f64, stop: &Stop) -> Result<Found> {
    let (mut relaxation, root) = Relaxation::new(pair)?;
    let mut open = vec![(least, root)];
    let mut closed = f64::INFINITY;
    let mut at_root = true;
    while let Some((inherited, mut state)) = open.pop() {
        // The root is always looked at, since it mostly gives a plan.
        if relaxation.closes(inherited) || (stop.is_due() && !at_root) {
            closed = closed.min(inherited);
            continue;
        }
        let Some(mut flow) = relaxation.evaluate(&state) else { continue };
        if std::mem::take(&mut at_root) {
            flow = relaxation.update(&mut state, flow, &Stop::never());
        }
        let flow = relaxation.ascend(&mut state, flow, STEPS, stop);
        let bound = flow.bound.max(inherited);
        if relaxation.closes(bound) {
            closed = closed.min(bound);
            continue;
        }
        closed = closed.min(bar_dear_arcs(&relaxation, &mut state, &flow));
        // Disjoint paths can be best under the multipliers and still not be the cheapest. Without any, they are.
        let unpriced = State { multipliers: vec![0.0; state.multipliers.len()], ..state.clone() };
        let flow = if flow.conflict(&state).is_some() { Some(flow) } else { relaxation.evaluate(&unpriced) };
        if let Some((claim, flow)) = flow.and_then(|flow| Some((flow.conflict(&state)?, flow))) {
            open.extend(children(&relaxation, &state, &flow, claim).map(|child| (bound, child)));
        }
    }
    let bound = closed.min(relaxation.upper);
    Ok(relaxation.found(bound))
}

/// Bars the arcs whose reduced cost alone closes the gap, and returns the least bound that one of them has.
fn bar_dear_arcs(relaxation: &Relaxation, state: &mut State, flow: &Flow) -> f64 {
    let (potentials, mut least) = (&flow.paths.potentials, f64::INFINITY);
    for edge in relaxation.layers.graph.edge_references() {
        let priced = edge.weight().cost + state.multipliers[edge.weight().claim];
        let bound = flow.bound + priced + potentials[edge.source().index()] - potentials[edge.target().index()];
        if !state.barred[edge.id().index()] && relaxation.closes(bound) {
            state.barred[edge.id().index()] = true;
            least = least.min(bound);
        }
    }
    least
}

fn children(relaxation: &Relaxation, state: &State, flow: &Flow, claim: usize) -> [State; 2] {
    let graph = &relaxation.layers.graph;
    let rank = |edge: petgraph::graph::EdgeIndex| (graph[edge].hop, edge);
    let first =
        flow.paths.paths.iter().flatten().filter(|&&edge| graph[edge].claim == claim).map(|&edge| rank(edge)).min();
    [true, false].map(|early| {
        let mut child = state.clone();
        for edge in
            graph.edge_indices().filter(|&edge| graph[edge].claim == claim && (Some(rank(edge)) <= first) == early)
        {
            child.barred[edge.index()] = true;
        }
        child
    })
}
