//! Branch and bound on the Lagrangean bound.
//!
//! Disjoint paths use at most one of the layered arcs that share a claim. So if a flow uses two, those arcs are
//! parted into two groups with one of them each, and either branch bars one group.
//!
//! Before each branching, the *dear* arcs are barred too: those whose reduced costs alone close the gap. At the root
//! that mostly leaves a small part of the graph. `closed` is the least bound of all that has been set aside.

use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;
use robnet_lp::Stop;

use super::Proof;
use super::lagrange::{Flow, Relaxation, State};
use super::layers::Hop;
use super::pair::{Found, Pair};
use super::problem::Result;

/// The most subgradient steps at one node.
const STEPS: usize = 25;

/// The subgradient steps between two attempts to shrink the graph at the root.
const ROOT_STEPS: usize = 3;

/// The shrinking ends with a round that keeps this many arcs in ten, since rebuilding then costs more than it saves.
const KEPT_IN_TEN: usize = 9;

/// `least` is a bound that is known already, and `multipliers` are those to start from.
pub(crate) fn run(pair: &Pair, least: f64, multipliers: Vec<f64>, stop: &Stop) -> Result<Found> {
    let Some((mut relaxation, mut root)) = Relaxation::new(pair, stop)? else {
        return Ok(Found { paths: None, bound: least, proof: Proof::Suurballe });
    };
    root.multipliers = multipliers;
    let (least, mut closed) = shrink(&mut relaxation, &mut root, least, stop);
    let mut open = vec![(least, root)];
    while let Some((inherited, mut state)) = open.pop() {
        if relaxation.closes(inherited) || stop.is_due() {
            closed = closed.min(inherited);
            continue;
        }
        let Some(flow) = relaxation.evaluate(&state) else { continue };
        let flow = relaxation.ascend(&mut state, flow, STEPS, stop);
        let bound = flow.bound.max(inherited);
        if relaxation.closes(bound) || stop.is_due() {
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
    Ok(relaxation.found(bound, Proof::Search))
}

/// Takes the dear arcs out of the graph for as long as that pays, since every later step then costs less.
/// It returns a bound for what is left, and one for the paths over the other arcs.
///
/// On all but huge graphs its first round ignores the stop, since that mostly gives a plan.
fn shrink(relaxation: &mut Relaxation, root: &mut State, mut least: f64, stop: &Stop) -> (f64, f64) {
    let (mut closed, mut steps) = (f64::INFINITY, 0);
    loop {
        let Some(flow) = relaxation.evaluate(root) else { return (f64::INFINITY, closed) };
        relaxation.repair(root, &flow, stop);
        let flow = relaxation.ascend(root, flow, steps, stop);
        least = least.max(flow.bound);
        if relaxation.closes(least) || stop.is_due() {
            return (least, closed);
        }
        closed = closed.min(bar_dear_arcs(relaxation, root, &flow));
        let before = root.barred.len();
        let claims = relaxation.layers.retain(&root.barred);
        root.multipliers = claims.iter().map(|&claim| root.multipliers[claim]).collect();
        root.barred = vec![false; relaxation.layers.graph.edge_count()];
        if steps > 0 && 10 * root.barred.len() >= KEPT_IN_TEN * before {
            return (least, closed);
        }
        steps = ROOT_STEPS;
    }
}

/// Bars the arcs that no better paths can use, and returns the least bound that one of them has.
///
/// Paths cost at least the flow's bound plus the positive reduced costs of their arcs. So an arc adds at least
/// those of the cheapest walk through it.
fn bar_dear_arcs(relaxation: &Relaxation, state: &mut State, flow: &Flow) -> f64 {
    let (layers, potentials) = (&relaxation.layers, &flow.paths.potentials);
    let (graph, State { multipliers, barred }) = (&layers.graph, state);
    let reduced = |edge: EdgeReference<Hop>| {
        let rise = potentials[edge.target().index()] - potentials[edge.source().index()];
        (edge.weight().cost + multipliers[edge.weight().claim] - rise).max(0.0)
    };
    let extras: Vec<f64> = graph
        .edge_references()
        .zip(&*barred)
        .map(|(edge, &barred)| if barred { f64::INFINITY } else { reduced(edge) })
        .collect();
    let (mut before, after) = (vec![f64::INFINITY; potentials.len()], layers.to_sink(&extras));
    before[layers.source.index()] = 0.0;
    let mut least = f64::INFINITY;
    for &tail in &layers.tails {
        for edge in graph.edges(tail) {
            let (head, reached) = (edge.target().index(), before[tail.index()] + extras[edge.id().index()]);
            before[head] = before[head].min(reached);
            let bound = flow.bound + reached + after[head];
            if bound >= least || relaxation.closes(bound) {
                barred[edge.id().index()] = true;
                least = least.min(bound);
            }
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
