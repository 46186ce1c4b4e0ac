//! A calendar whose parts are known to fit together.

use robnet_graph::{ArcId, Demand, DemandId, IdVec, Network, NodeId, NodeKind};
use robnet_igp::{WeightError, has_areas, whole_weights};
use robnet_model::{Calendar, Slot, Uncertainty};

use crate::error::{MOST_SEGMENTS, ScheduleError};
use crate::topology::Topology;
use crate::traffic::SlotTraffic;

/// A [`Calendar`] that can be solved.
#[derive(Debug)]
pub struct Problem {
    calendar: Calendar,
    /// By resource.
    pub(crate) capacities: Vec<f64>,
    /// The distinct ones, and for each slot the position of its own.
    pub(crate) topologies: Vec<Topology>,
    pub(crate) topology_of: Vec<usize>,
    /// By slot.
    pub(crate) traffic: Vec<SlotTraffic>,
    /// By topology, and then by demand.
    pub(crate) has_route: Vec<Vec<bool>>,
}

impl Problem {
    /// The problem of `calendar`, unless it is malformed, cuts a demand off, or has what a schedule does not serve.
    pub fn new(calendar: Calendar) -> Result<Self, ScheduleError> {
        check_served(&calendar)?;
        check_today(&calendar)?;
        let network = &*calendar.network;
        let weights = if calendar.rounds_distances { double_weights(network)? } else { whole_weights(network)? };
        let capacity = |arcs: &Vec<ArcId>| {
            let link = network.link_of(arcs[0]);
            link.capacity.ok_or_else(|| ScheduleError::NoCapacity { link: link.name.clone() })
        };
        let capacities = network.resources().iter().map(capacity).collect::<Result<_, _>>()?;
        let (mut topologies, mut topology_of, mut traffic) = (Vec::<Topology>::new(), Vec::new(), Vec::new());
        for slot in &calendar.slots {
            check_slot(&calendar, slot)?;
            let mut down = slot.down.clone();
            down.sort_unstable();
            down.dedup();
            let position = topologies.iter().position(|known| known.down == down).unwrap_or(topologies.len());
            if position == topologies.len() {
                topologies.push(Topology::new(network, &weights, down));
            }
            topology_of.push(position);
            traffic.push(SlotTraffic::new(&calendar, slot)?);
        }
        let has_route = topologies.iter().map(|topology| routed(&calendar, topology)).collect();
        let problem = Self { calendar, capacities, topologies, topology_of, traffic, has_route };
        problem.check_routes()?;
        Ok(problem)
    }

    /// The problem as data.
    pub fn calendar(&self) -> &Calendar {
        &self.calendar
    }

    /// The demands that have traffic but no route in the slot at this position.
    pub(crate) fn cut_off(&self, slot: usize) -> impl Iterator<Item = DemandId> {
        let (has_route, guide) = (&self.has_route[self.topology_of[slot]], &self.traffic[slot].guide);
        self.calendar.demands.ids().filter(move |id| !has_route[id.index()] && guide[id.index()] > 0.0)
    }

    pub(crate) fn slots(&self) -> usize {
        self.topology_of.len()
    }

    pub(crate) fn resources(&self) -> usize {
        self.capacities.len()
    }

    pub(crate) fn budget(&self, slot: usize) -> usize {
        self.calendar.slots[slot].budget.unwrap_or(usize::MAX)
    }

    /// Whether today's lists are the only plan.
    pub(crate) fn is_fixed(&self) -> bool {
        self.calendar.max_segments == 1 || (0..self.slots()).all(|slot| self.budget(slot) == 0)
    }

    fn check_routes(&self) -> Result<(), ScheduleError> {
        let network = &self.calendar.network;
        for (position, slot) in self.calendar.slots.iter().enumerate() {
            if let Some(id) = self.cut_off(position).next().filter(|_| !self.calendar.allows_cut_off) {
                let demand = &self.calendar.demands[id];
                let [from, to] = [demand.from, demand.to].map(|node| network.nodes()[node].name.as_str().into());
                let down = self.blocking(position, demand).into();
                return Err(ScheduleError::CutOff {
                    demand: demand.name.clone(),
                    from,
                    to,
                    slot: slot.name.clone(),
                    works: slot.works.as_slice().into(),
                    down,
                });
            }
        }
        Ok(())
    }

    /// The links that are down in `slot`, and lead to the nodes that still reach the sink of `demand`.
    fn blocking(&self, slot: usize, demand: &Demand) -> Vec<String> {
        let (network, topology) = (&self.calendar.network, &self.topologies[self.topology_of[slot]]);
        let reaches = reaching(topology, demand.to.index());
        let enters =
            |arc: &&ArcId| reaches[network.arcs()[**arc].to.index()] && !reaches[network.arcs()[**arc].from.index()];
        topology.down.iter().filter(enters).map(|&arc| network.link_of(arc).name.clone()).collect()
    }
}

fn check_served(calendar: &Calendar) -> Result<(), ScheduleError> {
    let (network, demands) = (&calendar.network, &calendar.demands);
    if calendar.slots.is_empty() {
        return Err(ScheduleError::NoSlot);
    }
    if !(1..=MOST_SEGMENTS).contains(&calendar.max_segments) {
        return Err(ScheduleError::Segments { most: calendar.max_segments });
    }
    let is_foreign = |demand: &Demand| demand.from.max(demand.to).index() >= network.nodes().len();
    if demands.iter().any(is_foreign) {
        return Err(ScheduleError::Unserved { case: "demands of another network" });
    }
    let is_by_links = |slot: &Slot| matches!(slot.uncertainty, Uncertainty::Counters(_) | Uncertainty::Routable);
    let cases = [
        (network.nodes().len() >= usize::from(u16::MAX), "more than 65,534 nodes"),
        (calendar.slots.iter().any(is_by_links), "a set of counters, or the routable set"),
        (has_areas(network), "areas or levels"),
        (network.nodes().iter().any(|node| node.kind == NodeKind::Lan), "LANs"),
        (network.nodes().iter().any(|node| node.max_paths.is_some()), "max_paths"),
        (demands.iter().any(|demand| demand.has_exits(network)), "demands with groups or backups"),
        (demands.iter().any(|demand| !demand.tunnels.is_empty()), "tunnels"),
        (demands.iter().any(Demand::is_restricted), "demands with paths, links or max_hops"),
    ];
    cases.into_iter().find(|case| case.0).map_or(Ok(()), |(_, case)| Err(ScheduleError::Unserved { case }))
}

fn check_today(calendar: &Calendar) -> Result<(), ScheduleError> {
    let Calendar { network, demands, today, max_segments, .. } = calendar;
    if today.len() != demands.len() {
        return Err(ScheduleError::Lists { found: today.len(), demands: demands.len() });
    }
    let is_transit = |node: &NodeId| {
        network.nodes().get(*node).is_some_and(|node| node.kind == NodeKind::Router && !node.overloaded)
    };
    for (demand, list) in demands.iter().zip(today) {
        let refused = |problem: String| Err(ScheduleError::Today { demand: demand.name.clone(), problem });
        if list.len() >= *max_segments {
            return refused(format!("are {}, but a list may have {}", list.len(), max_segments - 1));
        }
        if !list.iter().all(is_transit) {
            return refused("have one that is not a router which carries transit".into());
        }
    }
    Ok(())
}

fn check_slot(calendar: &Calendar, slot: &Slot) -> Result<(), ScheduleError> {
    let demands = calendar.demands.len();
    let miscounted = |what, found| Err(ScheduleError::Volumes { slot: slot.name.clone(), what, found, demands });
    if slot.volumes.len() != demands {
        return miscounted("volumes", slot.volumes.len());
    }
    if !slot.deviations.is_empty() && slot.deviations.len() != demands {
        return miscounted("deviations", slot.deviations.len());
    }
    if slot.down.iter().any(|arc| arc.index() >= calendar.network.arcs().len()) {
        return Err(ScheduleError::UnknownArc { slot: slot.name.clone() });
    }
    Ok(())
}

/// The bits of each arc's weight. Every weight must raise every distance, or paths could tie with loops.
fn double_weights(network: &Network) -> Result<IdVec<ArcId, u64>, WeightError> {
    let name = |arc| network.link_of(arc).name.clone();
    let weight = |arc: ArcId| match network.link_of(arc).weight_from(network.arcs()[arc].from) {
        None => Err(WeightError::Missing { link: name(arc) }),
        Some(weight) if weight <= 0.0 => Err(WeightError::NotPositive { link: name(arc), weight }),
        Some(weight) => Ok(weight),
    };
    let weights = network.arcs().ids().map(weight).collect::<Result<IdVec<ArcId, f64>, _>>()?;
    let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
    match weights.entries().find(|entry| entry.1 * network.nodes().len() as f64 * f64::EPSILON >= least) {
        Some((arc, _)) => Err(WeightError::TooFarApart { link: name(arc) }),
        None => Ok(weights.iter().map(|weight| weight.to_bits()).collect()),
    }
}

/// For each node, whether it has a path to `sink`.
fn reaching(topology: &Topology, sink: usize) -> Vec<bool> {
    let (mut reaches, mut waiting) = (vec![false; topology.nodes()], vec![sink]);
    reaches[sink] = true;
    while let Some(node) = waiting.pop() {
        for tail in topology.entering[node].iter().map(|hop| hop.node as usize) {
            if !std::mem::replace(&mut reaches[tail], true) && topology.transits[tail] {
                waiting.push(tail);
            }
        }
    }
    reaches
}

/// For each demand, whether it has a path.
fn routed(calendar: &Calendar, topology: &Topology) -> Vec<bool> {
    let mut known = vec![None; topology.nodes()];
    let has_path = |demand: &Demand| {
        known[demand.to.index()].get_or_insert_with(|| reaching(topology, demand.to.index()))[demand.from.index()]
    };
    calendar.demands.iter().map(has_path).collect()
}
