//! The checker's own description of a set of counters.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use robnet_graph::{ArcId, DemandId, IdVec, NodeId};
use robnet_model::{Counter, Counters, Failures, Objective, Routing, SetRow, SetTerm, State, Statement, Uncertainty};

use crate::adjacency::Counted;
use crate::error::CheckError;
use crate::forwarding::Forwarding;
use crate::load::Load;
use crate::routes;
use crate::tolerance::TOLERANCE;

/// The counters' ranges, and what they see of each demand.
pub(crate) struct Rows {
    ranges: Vec<[f64; 2]>,
    shares: IdVec<DemandId, Vec<(usize, f64)>>,
    /// Each demand's least volume, and the most that its own limits and any one counter allow.
    pub bounds: IdVec<DemandId, [f64; 2]>,
    measured: BTreeSet<DemandId>,
}

impl Rows {
    pub fn of(problem: &Statement, counters: &Counters) -> Result<Self, CheckError> {
        let (network, absent) = counters.network_then(problem.network())?;
        let mut then = problem.plain();
        then.network = Arc::new(network);
        then.objective = Objective::Cost;
        then.failures = Failures::default();
        then.failures.drained = Some(State::exactly("", absent));
        let forwarding = Forwarding::new(&then, Counted::Arcs)
            .map_err(|fault| CheckError::Counters { reason: fault.to_string() })?;
        let (mut routers, network) = (forwarding.without(&[]), problem.network());
        let range = |value: f64| {
            let least = if counters.peaks { 0.0 } else { (1.0 - counters.tolerance).max(0.0) };
            [least * value * counters.factor, (1.0 + counters.tolerance) * value * counters.factor]
        };
        let (mut ranges, mut on_arcs) = (Vec::new(), vec![None; network.arcs().len()]);
        let mut at_nodes = IdVec::<NodeId, [Option<usize>; 2]>::filled(network.nodes().len(), [None; 2]);
        for (row, (counter, value)) in Counter::all(network).into_iter().enumerate() {
            ranges.push(range(value));
            match counter {
                Counter::Load(arc) => on_arcs[arc.index()] = Some(row),
                Counter::Sends(node) => at_nodes[node][0] = Some(row),
                Counter::Receives(node) => at_nodes[node][1] = Some(row),
                _ => {}
            }
        }
        let measured = counters.measured.iter().map(|entry| entry.0).collect();
        let mut rows = Self { ranges, shares: IdVec::default(), bounds: IdVec::default(), measured };
        for demand in problem.demands().iter() {
            let way = routers.carry(demand).unwrap_or_default();
            let on = |arc: ArcId| {
                way.shares.iter().find(|entry| entry.0.index() == arc.index()).map_or(0.0, |entry| entry.1)
            };
            let mut own: Vec<_> =
                way.shares.iter().filter_map(|&(arc, share)| Some((on_arcs[arc.index()]?, share))).collect();
            let mut ends: Vec<NodeId> = routes::ends_in_turn(demand)
                .into_iter()
                .flatten()
                .flat_map(|end| routes::members(network, end))
                .collect();
            ends.sort_unstable();
            ends.dedup();
            for node in ends {
                let sent = network.outgoing(node).map(on).sum::<f64>() - network.incoming(node).map(on).sum::<f64>();
                own.extend(
                    at_nodes[node][usize::from(sent < 0.0)].filter(|_| sent.abs() > 1e-12).map(|row| (row, sent.abs())),
                );
            }
            let most = own.iter().map(|&(row, share)| rows.ranges[row][1] / share).fold(f64::INFINITY, f64::min);
            let most = counters.spread.map_or(most, |spread| most.min(spread * demand.value));
            rows.bounds.push(if demand.from == demand.to { [demand.value; 2] } else { [0.0, most] });
            rows.shares.push(own);
        }
        for &(id, volume) in &counters.measured {
            let demand = problem
                .demands()
                .get(id)
                .ok_or(CheckError::Counters { reason: "a measured demand is unknown".into() })?;
            if demand.from != demand.to {
                rows.bounds[id] = [range(volume)[0], range(volume)[1].min(rows.bounds[id][1])];
            }
        }
        let unbounded = rows.bounds.ids().find(|&id| !rows.bounds[id][1].is_finite());
        match unbounded {
            Some(id) => {
                Err(CheckError::Counters { reason: format!("none bounds demand {:?}", problem.demands()[id].name) })
            }
            None => Ok(rows),
        }
    }

    /// What `load` cannot pass. That holds for any `dual`: the rows times their multipliers are taken off the load, and
    /// each row and each demand that is left then counts at its better end.
    pub fn ceiling(&self, load: &Load, dual: &[(usize, f64)]) -> f64 {
        if !dual.iter().all(|&(row, multiplier)| row < self.ranges.len() && multiplier.abs() <= 1e100) {
            return f64::INFINITY;
        }
        let best = |factor: f64, [least, most]: [f64; 2]| (factor * least).max(factor * most);
        let mut multipliers = vec![0.0; self.ranges.len()];
        for &(row, multiplier) in dual {
            multipliers[row] += multiplier;
        }
        let of_rows: f64 = dual.iter().map(|&(row, multiplier)| best(multiplier, self.ranges[row])).sum();
        let taken = |id: DemandId| self.shares[id].iter().map(|&(row, share)| share * multipliers[row]).sum::<f64>();
        let left = |(id, weight): (DemandId, f64)| best(weight - taken(id), self.bounds[id]);
        // A demand that the load does not name counts only under a negative multiplier, or if it cannot be zero.
        let mut weights = load.weights.clone();
        if dual.iter().any(|entry| entry.1 < 0.0) {
            weights = self.bounds.ids().map(|id| (id, 0.0)).collect();
            for &(id, weight) in &load.weights {
                weights[id.index()].1 += weight;
            }
        } else {
            let mut unnamed = self.measured.clone();
            for (id, _) in &load.weights {
                unnamed.remove(id);
            }
            weights.extend(unnamed.into_iter().map(|id| (id, 0.0)));
        }
        (of_rows + weights.into_iter().map(left).sum::<f64>()).max(0.0)
    }

    /// Whether `matrix` meets every counter and bound, each to within the tolerance of its own size.
    pub fn contain(&self, matrix: &IdVec<DemandId, f64>) -> bool {
        let mut readings = vec![0.0; self.ranges.len()];
        for (shares, volume) in self.shares.iter().zip(matrix) {
            for &(row, share) in shares {
                readings[row] += share * volume;
            }
        }
        let mut all = readings.iter().zip(&self.ranges).chain(matrix.iter().zip(&self.bounds));
        all.all(|(value, [least, most])| (least - TOLERANCE * most..=most * (1.0 + TOLERANCE)).contains(value))
    }

    fn into_inequalities(self) -> Uncertainty {
        let row = |terms, [least, most]: [f64; 2]| SetRow::new(terms, (least > 0.0).then_some(least), Some(most));
        let mut rows: Vec<SetRow> = self.ranges.iter().map(|&range| row(Vec::new(), range)).collect();
        for (id, shares) in self.shares.entries() {
            for &(position, share) in shares {
                rows[position].terms.push((SetTerm::Demand(id), share));
            }
            rows.push(row(vec![(SetTerm::Demand(id), 1.0)], self.bounds[id]));
        }
        Uncertainty::inequalities(Vec::new(), rows)
    }
}

/// `problem` with a set of counters written as inequalities, unless `routing` brings evidence that needs no LP.
pub(crate) fn restated<'a>(
    problem: &'a Statement,
    routing: Option<&Routing>,
) -> Result<Cow<'a, Statement>, CheckError> {
    let has_evidence = matches!(routing, Some(Routing::Forwarded(routing)) if routing.brackets.is_some());
    match problem.uncertainty() {
        Uncertainty::Counters(counters) if !has_evidence => {
            let mut restated = problem.clone();
            restated.uncertainty = Arc::new(Rows::of(problem, counters)?.into_inequalities());
            Ok(Cow::Owned(restated))
        }
        _ => Ok(Cow::Borrowed(problem)),
    }
}
