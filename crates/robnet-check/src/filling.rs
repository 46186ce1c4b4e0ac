//! The traffic that fills a link.

use rayon::prelude::*;
use robnet_graph::{DemandId, LinkId, ResourceId};
use robnet_model::{Harm, Routing, Statement, Traffic};

use crate::brackets::Brackets;
use crate::error::CheckError;
use crate::intact::Intact;
use crate::load::Load;
use crate::{counters, limits, survival};

/// What one resource carries at its fullest: each demand with its volume and its share.
pub type Filling = Vec<(DemandId, f64, f64)>;

/// A resource while the links `down` are, and the position of the limit whose demands count.
pub(crate) struct Asked<'a> {
    resource: ResourceId,
    down: &'a [LinkId],
    limit: Option<usize>,
}

impl<'a> Asked<'a> {
    pub fn in_case(resource: ResourceId, harm: &'a Harm) -> Self {
        Self { resource, down: &harm.state.links, limit: harm.limit }
    }
}

/// For each resource of `asked`, what fills it while the links beside it are down.
///
/// It is `None` if the routing reacts to the matrix, or has faults that [`check`](crate::check) reports.
pub fn fillings(
    problem: &Statement,
    routing: &Routing,
    asked: &[(ResourceId, &[LinkId])],
) -> Result<Option<Vec<Filling>>, CheckError> {
    let asked: Vec<_> = asked.iter().map(|&(resource, down)| Asked { resource, down, limit: None }).collect();
    explained(problem, routing, &asked, filling)
}

/// The same in the case of each harm, in which only the demands of its limit count.
pub fn fillings_in(
    problem: &Statement,
    routing: &Routing,
    asked: &[(ResourceId, &Harm)],
) -> Result<Option<Vec<Filling>>, CheckError> {
    let asked: Vec<_> = asked.iter().map(|&(resource, harm)| Asked::in_case(resource, harm)).collect();
    explained(problem, routing, &asked, filling)
}

fn filling(load: &Load, matrix: Traffic) -> Filling {
    load.weights.iter().map(|&(id, share)| (id, matrix[id], share)).collect()
}

/// What `keep` makes of each load that is `asked` for, and of a matrix under which it is greatest.
pub(crate) fn explained<T: Send>(
    problem: &Statement,
    routing: &Routing,
    asked: &[Asked],
    keep: impl Fn(&Load, Traffic) -> T + Sync,
) -> Result<Option<Vec<T>>, CheckError> {
    let (problem, nominal) = (&*counters::restated(problem, Some(routing))?, problem.nominal());
    let brackets = Brackets::of(problem, routing)?;
    let matrices = brackets.as_ref().and_then(|brackets| brackets.matrices().ok()).unwrap_or_default();
    let carried = if brackets.is_some() { &nominal } else { problem };
    let Ok(Some(intact)) = Intact::of(carried, survival::proving(routing), None)? else { return Ok(None) };
    let counted: Vec<_> = problem.limits.iter().map(|limit| limits::counted(problem, &limit.classes)).collect();
    let mut order: Vec<usize> = (0..asked.len()).collect();
    order.sort_by_key(|&position| asked[position].down);
    let in_state = |positions: &[usize]| {
        let moves = intact.moves(asked[positions[0]].down).unwrap_or_default();
        let one = |&position: &usize| {
            let Asked { resource, limit, .. } = asked[position];
            let mut load = intact.load(resource, moves.differences.get(resource).unwrap_or(&Default::default()));
            if let Some(counted) = limit.and_then(|row| counted.get(row)?.as_ref()) {
                load.weights.retain(|entry| counted.binary_search(&entry.0).is_ok());
            }
            load.weights.sort_by_key(|entry| entry.0);
            let matrix = match &brackets {
                Some(brackets) => brackets.heaviest(&matrices, resource, &load),
                None => intact.adversary.worst_matrix(&load)?,
            };
            Ok((position, keep(&load, matrix)))
        };
        positions.par_iter().map(one).collect::<Result<Vec<_>, CheckError>>()
    };
    let found = order.par_chunk_by(|&a, &b| asked[a].down == asked[b].down).map(in_state);
    let mut found: Vec<(usize, T)> = found.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
    found.sort_by_key(|entry| entry.0);
    Ok(Some(found.into_iter().map(|entry| entry.1).collect()))
}
