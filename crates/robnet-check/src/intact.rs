//! The intact network under a carriage, and how one state differs from it.
//!
//! A state *moves* some demands. Only the resources on which their shares differ are maximised again. Under a budget,
//! each resource's demands are *ranked* by what their deviations add, so the worst case takes the first that stay.

use std::sync::Arc;

use rayon::prelude::*;
use robnet_graph::{DemandId, IdVec, LinkId, ResourceId};
use robnet_model::{Routing, Statement};

use crate::adversary::Adversary;
use crate::carriage::{self, Carriage};
use crate::error::CheckError;
use crate::fault::Fault;
use crate::forwarding::Carried;
use crate::load::Load;
use crate::timely;
use crate::way::side_by_side;

/// A thread takes this many demands of the intact network at once.
const DEMANDS_PER_TASK: usize = 2_000;

pub(crate) type Loads = IdVec<ResourceId, f64>;
pub(crate) type Checked<T> = Result<Result<T, Vec<Fault>>, CheckError>;

/// How one resource differs from the intact network.
#[derive(Clone, Default)]
pub(crate) struct Differences {
    /// The demands whose shares differ, with the new ones.
    pub shares: Vec<(DemandId, f64)>,
    /// The change of its load under the resting matrix.
    resting: f64,
}

/// What a state does to the demands that it moves.
#[derive(Default)]
pub(crate) struct Moves {
    pub differences: IdVec<ResourceId, Differences>,
    /// Those that it cuts off, and those that it makes late, in order.
    pub cut_off: Vec<DemandId>,
    pub late: Vec<DemandId>,
    /// Those that are slower than in the intact network, with their delays.
    pub slower: Vec<(DemandId, f64)>,
    /// By resource, and then by later year: the change of its load under that year's resting matrix.
    later_resting: Vec<f64>,
}

pub(crate) struct Intact<'a> {
    problem: &'a Statement,
    pub adversary: Adversary<'a>,
    carriage: Carriage<'a>,
    /// In order, unless all count.
    counted: Option<&'a [DemandId]>,
    carried: IdVec<DemandId, Carried>,
    /// The demands by their sinks, and each one's position there.
    by_sink: Vec<DemandId>,
    positions: IdVec<DemandId, u32>,
    deviations: IdVec<DemandId, f64>,
    /// The weights are ranked.
    loads: IdVec<ResourceId, Load>,
    /// Each resource's load under the resting matrix, and its greatest.
    resting: Loads,
    pub worst: Loads,
    pub drained_off: Vec<DemandId>,
}

impl<'a> Intact<'a> {
    /// `None` for a routing that reacts to the matrix. Only the `counted` demands load anything, or else all.
    pub fn of(problem: &'a Statement, routing: &'a Routing, counted: Option<&'a [DemandId]>) -> Checked<Option<Self>> {
        let (adversary, demands) = (Adversary::new(problem), problem.demands());
        let drained_off = match routing {
            Routing::Forwarded(_) => carriage::drained_off_routers(problem),
            _ => carriage::drained_off(problem),
        };
        let carriage = match Carriage::of(problem, routing, &adversary, &drained_off)? {
            Ok(Some(carriage)) => carriage,
            other => return Ok(other.map(|_| None)),
        };
        let mut by_sink: Vec<DemandId> = demands.ids().collect();
        by_sink.sort_by_cached_key(|&id| demands[id].to);
        let mut positions = IdVec::filled(demands.len(), 0);
        for (position, &id) in (0..).zip(&by_sink) {
            positions[id] = position;
        }
        let carried = match follow_all(problem, &carriage, &by_sink) {
            Ok(carried) => carried,
            Err(fault) => return Ok(Err(vec![fault])),
        };
        let mut loads = vec![Load::default(); problem.network().resources().len()];
        for (id, way) in carried.entries() {
            let Some(way) = way else {
                if drained_off.binary_search(&id).is_err() && adversary.greatest(&Load::volume(id))? > 0.0 {
                    return Ok(Err(vec![Fault::Shares { demand: demands[id].name.clone(), total: 0.0 }]));
                }
                continue;
            };
            if let Some(fault) = timely::fault(problem, &demands[id], way.delay) {
                return Ok(Err(vec![fault]));
            }
            if counts(counted, id) {
                for &(resource, share) in &way.shares {
                    loads[resource.index()].weights.push((id, share));
                }
            }
        }
        let worst = loads.par_iter().map(|load| adversary.greatest(load)).collect::<Result<Vec<_>, _>>()?.into();
        let at_rest = |load: &Load| load.weights.iter().map(|&(id, share)| share * adversary.resting[id]).sum();
        let resting = loads.iter().map(at_rest).collect();
        let deviations: IdVec<DemandId, f64> = demands.ids().map(|id| adversary.deviation(id)).collect();
        if adversary.budget() > Some(0.0) {
            // The bits of floats that are not negative sort as the floats do.
            let rank = |&(id, share): &(DemandId, f64)| std::cmp::Reverse((share * deviations[id]).abs().to_bits());
            loads.par_iter_mut().for_each(|load| load.weights.sort_by_cached_key(rank));
        }
        let loads = loads.into();
        Ok(Ok(Some(Self {
            problem,
            adversary,
            carriage,
            counted,
            carried,
            by_sink,
            positions,
            deviations,
            loads,
            resting,
            worst,
            drained_off,
        })))
    }

    pub fn is_forwarded(&self) -> bool {
        matches!(self.carriage, Carriage::Hops { .. })
    }

    /// That of the slowest path of `demand`.
    pub fn delay(&self, demand: DemandId) -> f64 {
        self.carried[demand].as_ref().map_or(0.0, |way| way.delay)
    }

    /// The demands that have a path above their `max_delay`.
    pub fn late(&self) -> Vec<DemandId> {
        let demands = self.problem.demands();
        demands.ids().filter(|&id| timely::is_late(&demands[id], self.delay(id))).collect()
    }

    /// That of `demand` on `resource`.
    pub fn share(&self, demand: DemandId, resource: ResourceId) -> f64 {
        let shares = self.carried[demand].as_ref().map_or(&[][..], |way| &way.shares);
        shares.binary_search_by_key(&resource, |entry| entry.0).map_or(0.0, |found| shares[found].1)
    }

    /// The demands that have no route, though no drain took it.
    pub fn stranded(&self) -> impl Iterator<Item = DemandId> {
        self.carried.ids().filter(|&id| self.carried[id].is_none() && self.drained_off.binary_search(&id).is_err())
    }

    /// What happens while the links `down` are.
    pub fn moves(&self, down: &[LinkId]) -> Result<Moves, Fault> {
        self.moves_beside(down, &[])
    }

    /// The same, also for the `later` years, which differ only in their volumes.
    pub fn moves_beside(&self, down: &[LinkId], later: &[&Self]) -> Result<Moves, Fault> {
        let network = self.problem.network();
        let resources = down.iter().flat_map(|&link| network.arcs_of(link)).map(|&arc| network.arcs()[arc].resource);
        let mut hit: Vec<u32> =
            resources.flat_map(|id| &self.loads[id].weights).map(|entry| self.positions[entry.0]).collect();
        hit.sort_unstable();
        hit.dedup();
        let hit: Vec<DemandId> = hit.into_iter().map(|position| self.by_sink[position as usize]).collect();
        let may_move_any = matches!(&self.carriage, Carriage::Hops { routers, .. } if routers.has_areas());
        let hit = if may_move_any && !down.is_empty() { &self.by_sink } else { &hit };

        let mut moves = Moves {
            differences: IdVec::filled(self.loads.len(), Differences::default()),
            later_resting: vec![0.0; self.loads.len() * later.len()],
            ..Moves::default()
        };
        let mut later_volumes = Vec::new();
        self.carriage.follow(self.problem, down, hit, |demand, new| {
            let Some(old) = self.carried[demand].as_ref().filter(|_| counts(self.counted, demand)) else { return };
            if new.as_ref().is_some_and(|new| Arc::ptr_eq(old, new)) {
                return;
            }
            let volume = self.adversary.resting[demand];
            later_volumes.clear();
            later_volumes.extend(later.iter().map(|year| year.adversary.resting[demand]));
            side_by_side(&old.shares, new.as_ref().map_or(&[], |way| &way.shares), |resource, before, now| {
                if before != now {
                    let differences = &mut moves.differences[resource];
                    differences.shares.push((demand, now));
                    differences.resting += (now - before) * volume;
                    let changes = &mut moves.later_resting[resource.index() * later.len()..];
                    for (change, volume) in changes.iter_mut().zip(&later_volumes) {
                        *change += (now - before) * volume;
                    }
                }
            });
            match new {
                None => moves.cut_off.push(demand),
                Some(new) if new.delay > old.delay => moves.slower.push((demand, new.delay)),
                Some(_) => {}
            }
        })?;
        let turns_late = |&&(id, delay): &&(DemandId, f64)| {
            let demand = &self.problem.demands()[id];
            timely::is_late(demand, delay) && !timely::is_late(demand, self.delay(id))
        };
        moves.late = moves.slower.iter().filter(turns_late).map(|entry| entry.0).collect();
        moves.late.sort_unstable();
        moves.cut_off.sort_unstable();
        Ok(moves)
    }

    /// The load of `resource` after these `differences`.
    pub fn load(&self, resource: ResourceId, differences: &Differences) -> Load {
        let mut moved: Vec<DemandId> = differences.shares.iter().map(|entry| entry.0).collect();
        moved.sort_unstable();
        let staying = self.loads[resource].weights.iter().filter(|entry| moved.binary_search(&entry.0).is_err());
        let coming = differences.shares.iter().filter(|entry| entry.1 > 0.0).copied();
        Load { constant: 0.0, weights: staying.copied().chain(coming).collect() }
    }

    /// Each resource's greatest load after these `moves`, of which this is the `year`, from 0.
    pub fn worst_after(&self, moves: &Moves, year: usize) -> Result<Loads, CheckError> {
        let later_years = moves.later_resting.len() / self.loads.len().max(1);
        let mut loads = self.worst.clone();
        let mut has_moved = IdVec::filled(self.carried.len(), false);
        for (resource, differences) in moves.differences.entries().filter(|entry| !entry.1.shares.is_empty()) {
            let have_all_left = differences.shares.len() == self.loads[resource].weights.len()
                && differences.shares.iter().all(|entry| entry.1 == 0.0);
            let change = match year {
                0 => differences.resting,
                _ => moves.later_resting[resource.index() * later_years + year - 1],
            };
            let resting = (self.resting[resource] + change).max(0.0);
            loads[resource] = match self.adversary.budget() {
                _ if have_all_left => 0.0,
                Some(budget) => resting + self.rises_under_budget(budget, resource, differences, &mut has_moved),
                None => self.adversary.greatest(&self.load(resource, differences))?,
            };
        }
        Ok(loads)
    }

    /// Tells `visit` the demands that cross `resource` after these `differences`.
    ///
    /// `has_moved` is false throughout, before and after.
    pub fn visit_crossing(
        &self,
        resource: ResourceId,
        differences: &Differences,
        has_moved: &mut IdVec<DemandId, bool>,
        mut visit: impl FnMut(DemandId),
    ) {
        for &(id, _) in &differences.shares {
            has_moved[id] = true;
        }
        for &(id, _) in self.loads[resource].weights.iter().filter(|entry| !has_moved[entry.0]) {
            visit(id);
        }
        for &(id, share) in &differences.shares {
            has_moved[id] = false;
            if share > 0.0 {
                visit(id);
            }
        }
    }

    /// The most that the deviations add to `resource`. `has_moved` is false throughout, before and after.
    fn rises_under_budget(
        &self,
        budget: f64,
        resource: ResourceId,
        differences: &Differences,
        has_moved: &mut IdVec<DemandId, bool>,
    ) -> f64 {
        if budget == 0.0 {
            return 0.0;
        }
        for &(id, _) in &differences.shares {
            has_moved[id] = true;
        }
        let wanted = budget.ceil() as usize;
        let staying = self.loads[resource].weights.iter().filter(|entry| !has_moved[entry.0]);
        let mut rises: Vec<f64> = staying.take(wanted).map(|&(id, share)| share * self.deviations[id]).collect();
        let least = rises.get(wanted - 1).copied().unwrap_or(0.0);
        for &(id, share) in &differences.shares {
            has_moved[id] = false;
            let rise = share * self.deviations[id];
            if rise > least {
                rises.push(rise);
            }
        }
        if rises.len() > wanted {
            rises.select_nth_unstable_by(wanted, |a, b| b.total_cmp(a));
            rises.truncate(wanted);
        }
        // What is left of a fractional budget goes to the smallest.
        let smallest = if rises.len() == wanted { rises.iter().copied().fold(f64::INFINITY, f64::min) } else { 0.0 };
        rises.iter().sum::<f64>() - (budget.ceil() - budget) * smallest
    }
}

fn counts(counted: Option<&[DemandId]>, demand: DemandId) -> bool {
    counted.is_none_or(|counted| counted.binary_search(&demand).is_ok())
}

fn follow_all(
    problem: &Statement,
    carriage: &Carriage,
    by_sink: &[DemandId],
) -> Result<IdVec<DemandId, Carried>, Fault> {
    let follow_some = |some: &[DemandId]| {
        let mut found = Vec::with_capacity(some.len());
        carriage.follow(problem, &[], some, |id, way| found.push((id, way)))?;
        Ok(found)
    };
    let parts: Vec<Result<_, Fault>> = by_sink.par_chunks(DEMANDS_PER_TASK).map(follow_some).collect();
    let mut carried = IdVec::filled(by_sink.len(), None);
    for part in parts {
        for (id, way) in part? {
            carried[id] = way;
        }
    }
    Ok(carried)
}
