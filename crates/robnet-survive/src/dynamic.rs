//! Dynamic routing: a block is a state with one matrix.
//!
//! If the set's vertices are few, every pair of a state and a vertex is a block, and the optimum is the dynamic one.
//! Otherwise the plan is the static one, and the blocks hold each state's heaviest matrices at its static prices. Those
//! give a bound on every policy.

use std::sync::Arc;

use robnet_columns::{Block, Designer, Finder};
use robnet_design::{
    Certificate, DesignError, DynamicRouting, Outcome, Problem, Proof, Routing, Settings, Solved, State,
};
use robnet_graph::{IdVec, ResourceId};

use crate::reroute;

/// The static plan may take this share of the time.
const STATIC_SHARE: f64 = 0.4;

/// A search that gives only a bound ends at this gap.
const BOUND_GAP: f64 = 1e-3;

/// The most blocks times demands for which each vertex is routed. The checker solves an LP for many of those blocks.
const MOST_SPLITS: usize = 150_000;

/// `fixed` is the search for static routings.
pub(crate) fn solve(
    problem: &Problem,
    fixed: &mut dyn Designer,
    gap: f64,
    settings: &Settings,
) -> Result<Outcome, DesignError> {
    let quiet = settings.clone().without_notes().with_listener(|_| ());
    // With one worst matrix, a static routing per state is as good, and far quicker to check.
    let is_certain = problem.traffic().is_certain();
    let rough = if is_certain { gap } else { gap.max(BOUND_GAP) };
    let first =
        robnet_columns::solve(problem, fixed, gap, &quiet.clone().with_stop(settings.stop.share(STATIC_SHARE)))?;
    let (Some(first), Ok(routes), states) = (first.solved(), problem.cheapest_routes()?, problem.states()) else {
        return Ok(first);
    };
    let vertices =
        (!is_certain).then(|| problem.vertices(&quiet.with_stop(settings.stop.share(STATIC_SHARE))).ok()).flatten();
    let vertices =
        vertices.filter(|vertices| vertices.matrices.len() * states.len() * problem.demands().len() <= MOST_SPLITS);
    let blocks: Vec<Block> = match &vertices {
        Some(vertices) => {
            let matrices: Vec<_> =
                vertices.matrices.iter().map(|matrix| Arc::new(matrix.as_slice().to_vec())).collect();
            states
                .iter()
                .flat_map(|state| matrices.iter().map(|matrix| Block::new(state.clone(), Some(matrix.clone()), 0)))
                .collect()
        }
        None => heaviest_blocks(problem, first, &states)?,
    };
    let envelope = vertices.as_ref().map_or_else(Vec::new, |vertices| vertices.envelope.clone());
    let blocks = blocks.into_iter().map(|block| vec![block]).collect();
    let mut engine = reroute::engine_of(problem, &reroute::on_routes(routes), blocks, Some(envelope))?;
    let (aim, own) =
        if vertices.is_some() { (gap, settings.clone()) } else { (rough, settings.clone().with_listener(|_| ())) };
    let outcome = robnet_columns::solve(problem, &mut engine, aim, &own)?;
    let Some(solved) =
        outcome.solved().filter(|solved| vertices.is_none() || first.plan.objective < solved.plan.objective)
    else {
        return Ok(outcome);
    };
    let mut plan = first.plan.clone();
    plan.routing = Routing::Dynamic(DynamicRouting::new(Vec::new(), Proof::Routing(Box::new(plan.routing))));
    let why = "the set has too many vertices to route each in every state, so the plan is the static one";
    Ok(Outcome::proven(plan, solved.proof()).with_notes((vertices.is_none() && !is_certain).then(|| why.into())))
}

/// For each state that the static bound prices, the matrices that are dearest at its prices and at the costs.
fn heaviest_blocks(problem: &Problem, first: &Solved, states: &[State]) -> Result<Vec<Block>, DesignError> {
    let costs: IdVec<ResourceId, f64> = problem.network().resources().ids().map(|id| problem.unit_price(id)).collect();
    let mut wanted = vec![(&states[0], costs.clone())];
    if let Some(Certificate::Cases(_, cases)) = &first.certificate {
        for (state, case) in
            cases.iter().filter_map(|case| Some((states.iter().find(|state| state.links == case.down)?, case)))
        {
            wanted.push((state, case.quotes.iter().map(|quote| quote.price).collect()));
        }
    }
    let block = |(state, prices): (&State, IdVec<ResourceId, f64>)| {
        let (mut finder, arcs) = (Finder::new(problem, state), problem.network().arcs());
        let mut distance =
            |demand| finder.route(demand, |id| prices[id], |_| 0.0)?.length(|arc| Some(prices[arcs[arc].resource]));
        let matrix = problem
            .heaviest(&problem.demands().ids().map(|demand| distance(demand).unwrap_or(0.0)).collect::<Vec<_>>())?;
        Ok(Block::new(state.clone(), Some(Arc::new(matrix.into_iter().map(|volume| volume.max(0.0)).collect())), 0))
    };
    wanted.into_iter().map(block).collect()
}
