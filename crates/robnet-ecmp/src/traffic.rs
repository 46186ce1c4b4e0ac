//! The loads of some matrices in one state, kept true as weights change.
//!
//! Most demands simply take the shortest paths, and [`Flows`] moves only what a change touches. The others are *special*:
//! each is followed through the routers' tables again whenever some path towards its sink has changed.

use robnet_design::{Problem, State};
use robnet_graph::{ArcId, DemandId, Demands, IdVec, NodeId};
use robnet_igp::{Flows, Journey, Routes, Tables};

/// Which demands are special.
pub(crate) struct Division {
    /// Every sink and backup, with the members of those that are groups, in order.
    pub sinks: Vec<NodeId>,
    simple: Demands,
    simple_ids: Vec<DemandId>,
    /// In the order of their sinks.
    special: Vec<DemandId>,
    /// Each demand's position among those.
    positions: IdVec<DemandId, Option<usize>>,
}

impl Division {
    pub fn of(problem: &Problem) -> Self {
        let (network, demands) = (problem.network(), problem.demands());
        let is_special = robnet_evaluate::needs_tables(problem.statement());
        let (mut special, simple_ids): (Vec<_>, Vec<_>) = demands.ids().partition(|&id| is_special[id]);
        special.sort_by_key(|&id| demands[id].to);
        let mut positions = IdVec::filled(demands.len(), None);
        for (position, &id) in special.iter().enumerate() {
            positions[id] = Some(position);
        }
        let ends = demands.iter().flat_map(|demand| [Some(demand.to), demand.backup_to]).flatten();
        let sinks = std::collections::BTreeSet::from_iter(ends.flat_map(|end| network.members(end).chain([end])));
        let simple = Demands::from_list(network, simple_ids.iter().map(|&id| demands[id].clone()));
        Self {
            sinks: sinks.into_iter().collect(),
            simple: simple.expect("they are the problem's"),
            simple_ids,
            special,
            positions,
        }
    }

    pub fn is_special(&self, demand: DemandId) -> bool {
        self.positions[demand].is_some()
    }
}

pub(crate) struct Traffic<'a> {
    problem: &'a Problem,
    division: &'a Division,
    pub flows: Flows,
    lanes: usize,
    special: Option<Special<'a>>,
}

struct Special<'a> {
    tables: Tables<'a>,
    /// By demand, and then by lane.
    volumes: Vec<f64>,
    /// A demand without a route has an empty one.
    journeys: Vec<Journey>,
    /// By arc, and then by lane: what these demands load, that before the changes, and what all demands load.
    loads: Vec<f64>,
    old_loads: Vec<f64>,
    totals: Vec<f64>,
    old_journeys: Vec<(usize, Journey)>,
}

impl Special<'_> {
    fn replace(&mut self, position: usize, new: Journey, lanes: usize) -> Journey {
        let volumes = &self.volumes[position * lanes..][..lanes];
        for (journey, sign) in [(&self.journeys[position], -1.0), (&new, 1.0)] {
            for &(arc, share) in &journey.shares {
                for (load, volume) in self.loads[arc.index() * lanes..].iter_mut().zip(volumes) {
                    *load += sign * share * volume;
                }
            }
        }
        std::mem::replace(&mut self.journeys[position], new)
    }

    fn sum(&mut self, flows: &Flows) {
        self.totals.clear();
        self.totals.extend(self.loads.iter().zip(flows.all_loads()).map(|(own, others)| own + others));
    }
}

impl<'a> Traffic<'a> {
    pub fn new(
        problem: &'a Problem,
        division: &'a Division,
        state: &State,
        weight: impl Fn(ArcId) -> u64,
        matrices: &[Vec<f64>],
    ) -> Self {
        let (network, lanes) = (problem.network(), matrices.len());
        let weight = |arc| problem.is_up(state, arc).then(|| weight(arc));
        let simple: Vec<Vec<f64>> =
            matrices.iter().map(|matrix| division.simple_ids.iter().map(|id| matrix[id.index()]).collect()).collect();
        let routes = Routes::new(network, weight, division.sinks.iter().copied());
        let flows = Flows::new(routes, &division.simple, &Vec::from_iter(simple.iter().map(Vec::as_slice)));
        if division.special.is_empty() {
            return Self { problem, division, flows, lanes, special: None };
        }
        let demands = || division.special.iter().map(|&id| &problem.demands()[id]);
        let sinks = demands().flat_map(|demand| [Some(demand.to), demand.backup_to]).flatten();
        let mut special = Special {
            tables: Tables::new(network, weight, sinks),
            volumes: division.special.iter().flat_map(|id| matrices.iter().map(|matrix| matrix[id.index()])).collect(),
            journeys: vec![Journey::default(); division.special.len()],
            loads: vec![0.0; flows.all_loads().len()],
            old_loads: Vec::new(),
            totals: Vec::new(),
            old_journeys: Vec::new(),
        };
        for (position, demand) in demands().enumerate() {
            let journey = special.tables.follow(demand).unwrap_or_default();
            special.replace(position, journey, lanes);
        }
        special.sum(&flows);
        special.old_loads.clone_from(&special.loads);
        Self { problem, division, flows, lanes, special: Some(special) }
    }

    /// The loads of all arcs, one after the other, each under every matrix.
    #[inline]
    pub fn all_loads(&self) -> &[f64] {
        self.special.as_ref().map_or(self.flows.all_loads(), |special| &special.totals)
    }

    #[inline]
    pub fn loads(&self, arc: ArcId) -> &[f64] {
        &self.all_loads()[arc.index() * self.lanes..][..self.lanes]
    }

    /// That of a special demand.
    pub fn journey(&self, demand: DemandId) -> Option<&Journey> {
        Some(&self.special.as_ref()?.journeys[self.division.positions[demand]?])
    }

    /// The special demand whose part of the load on `arc` holds the point that lies `rest` into their load.
    pub fn special_on(&self, arc: ArcId, lane: usize, mut rest: f64) -> Option<DemandId> {
        let special = self.special.as_ref()?;
        for (position, journey) in special.journeys.iter().enumerate() {
            if let Ok(found) = journey.shares.binary_search_by_key(&arc, |entry| entry.0) {
                rest -= journey.shares[found].1 * special.volumes[position * self.lanes + lane];
                if rest < 0.0 {
                    return Some(self.division.special[position]);
                }
            }
        }
        None
    }

    /// The sinks of the traffic that has moved since the last commit, some more than once.
    pub fn touched(&self) -> impl Iterator<Item = NodeId> {
        let moved = self.special.iter().flat_map(|special| &special.old_journeys);
        let sinks = moved.map(|entry| self.problem.demands()[self.division.special[entry.0]].to);
        self.flows.touched().iter().copied().chain(sinks)
    }

    pub fn set_weights(&mut self, changes: impl Iterator<Item = (ArcId, u64)>) {
        let mut changed = Vec::new();
        for (arc, weight) in changes {
            self.flows.set_weight(arc, Some(weight));
            if let Some(special) = &mut self.special {
                special.tables.set_weight(arc, Some(weight), |router| changed.push(router));
            }
        }
        let Some(special) = &mut self.special else { return };
        changed.sort_unstable();
        let moves_any = changed.iter().any(|&router| special.tables.is_border(router));
        let has_changed =
            |sink| self.problem.network().members(sink).any(|member| changed.binary_search(&member).is_ok());
        for (position, &id) in self.division.special.iter().enumerate().filter(|_| !changed.is_empty()) {
            let demand = &self.problem.demands()[id];
            if moves_any || has_changed(demand.to) || demand.backup_to.is_some_and(has_changed) {
                let journey = special.tables.follow(demand).unwrap_or_default();
                if journey != special.journeys[position] {
                    let old = special.replace(position, journey, self.lanes);
                    special.old_journeys.push((position, old));
                }
            }
        }
        special.sum(&self.flows);
    }

    pub fn commit(&mut self) {
        self.flows.commit();
        if let Some(special) = &mut self.special {
            special.tables.commit();
            special.old_journeys.clear();
            special.old_loads.clone_from(&special.loads);
        }
    }

    pub fn undo(&mut self) {
        self.flows.undo();
        if let Some(special) = &mut self.special {
            special.tables.undo();
            for (position, journey) in special.old_journeys.drain(..).rev() {
                special.journeys[position] = journey;
            }
            special.loads.clone_from(&special.old_loads);
            special.sum(&self.flows);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};
    use robnet_design::Objective;
    use robnet_evaluate::{Forwarding, Lists};
    use robnet_testkit::failing::own_weights;
    use robnet_testkit::{cases, operators};

    use super::*;

    #[test]
    fn after_changes_and_undoing_the_loads_are_the_simulators() {
        for seed in (0..cases(240).into()).filter(|seed| seed / 3 % 4 == 0) {
            let (problem, mut random) =
                (operators::problem(seed, 10, Objective::Congestion), SmallRng::seed_from_u64(seed));
            let (division, intact) = (Division::of(&problem), problem.states().swap_remove(0));
            let mut weights: IdVec<ArcId, u64> = own_weights(problem.network()).into_iter().map(u64::from).collect();
            let matrix: Vec<f64> = problem.demands().iter().map(|demand| demand.value).collect();
            let total: f64 = matrix.iter().sum();
            let mut traffic = Traffic::new(&problem, &division, &intact, |arc| weights[arc], &[matrix]);
            for step in 0..30 {
                let change = (ArcId::new(random.random_range(0..weights.len())), random.random_range(1..6));
                traffic.set_weights([change].into_iter());
                if random.random_bool(0.5) {
                    traffic.undo();
                } else {
                    traffic.commit();
                    weights[change.0] = change.1;
                }
                let lists = Lists::new();
                let expected = Forwarding::new(&problem, &weights, &lists).unwrap();
                for (found, expected) in traffic.all_loads().iter().zip(expected.intact().loads()) {
                    assert!(
                        (found - expected).abs() <= 1e-9 * total,
                        "seed {seed}, step {step}: {found} against {expected}"
                    );
                }
            }
        }
    }
}
