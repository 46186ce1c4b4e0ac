//! The bound on plain forwarding over a set of counters: every plan carries the loads that some matrices of the set reach.

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::IdVec;
use robnet_model::{Bracket, Forwarded, Routing, Statement, Traffic};

use super::prices::{Derived, refusal};
use crate::brackets::Brackets;
use crate::intact::{Intact, Loads};
use crate::{limits, price, states, survival};

pub(super) fn bound(problem: &Statement, brackets: &Brackets) -> Derived {
    let (nominal, routing, network) = (problem.nominal(), Routing::Forwarded(Forwarded::default()), problem.network());
    let mut reached = Loads::filled(network.resources().len(), 0.0);
    if brackets.rows.contain(&brackets.estimate()) {
        match survival::all(&nominal, &routing, &IdVec::default(), &[], &Stop::never())? {
            Ok(survived) => reached = survived.needs(),
            Err(faults) => return refusal(faults[0].to_string()),
        }
    }
    let mut matrices = match brackets.matrices() {
        Ok(matrices) => matrices,
        Err(fault) => return Ok(Err(fault)),
    };
    let all_states = states::all(problem);
    if !matrices.iter().all(|entry| all_states.contains(&entry.0.down)) {
        return refusal("one of its matrices is for no state of the problem");
    }
    let Ok(Some(intact)) = Intact::of(&nominal, &routing, None)? else { return refusal("routers cannot forward") };
    let factors = limits::Factors::of(problem);
    let in_state = |alike: &[(&Bracket, Traffic)]| {
        let moves = intact.moves(&alike[0].0.down).expect("routers have an answer to every state");
        let factors = factors.get(&alike[0].0.down, &[]);
        let load = |(Bracket { resource, .. }, matrix): &(&Bracket, Traffic)| {
            (*resource, factors[*resource] * intact.load(*resource, &moves.differences[*resource]).at(matrix))
        };
        alike.iter().map(load).collect::<Vec<_>>()
    };
    matrices.sort_by_key(|entry| &entry.0.down);
    for (resource, load) in
        matrices.par_chunk_by(|a, b| a.0.down == b.0.down).flat_map_iter(in_state).collect::<Vec<_>>()
    {
        reached[resource] = reached[resource].max(load);
    }
    Ok(Ok(price::of_needs(problem, &reached)))
}
