//! A calendar of works, and the waypoints that carry traffic through it, as data.

use std::sync::Arc;

use robnet_graph::{ArcId, Demand, DemandId, Demands, GraphError, IdVec, Network, NodeId, ResourceId};

use crate::{Objective, Statement, Traffic, Uncertainty};

/// For each demand, the routers that it visits on its way. Without any it takes the shortest paths.
pub type Waypoints = IdVec<DemandId, Vec<NodeId>>;

/// Time slots with their works and their traffic.
///
/// Each demand has one list of waypoints in each slot. The list's *segments* are its pairs of consecutive nodes, the
/// demand's ends included, and routers split evenly over the shortest paths of each. A *change* is a segment that is
/// added or removed. The utilisations of all slots, the highest first, are to be least in lexicographic order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calendar {
    /// The network, with weights and capacities. A link of capacity zero is always down.
    pub network: Arc<Network>,
    /// The demands. Only their names and ends count, since each slot has its own volumes.
    pub demands: Arc<Demands>,
    /// The slots, in order.
    pub slots: Vec<Slot>,
    /// The most segments of a list, which is one more than its waypoints.
    pub max_segments: usize,
    /// The lists before the first slot. In a slot that cuts off one of its waypoints, such a list may stay, and its
    /// demand takes the shortest paths. No other list may have a waypoint that is cut off.
    pub today: Waypoints,
    /// Whether a demand without a route is left out of that slot. Otherwise it is an error.
    pub allows_cut_off: bool,
    /// Whether distances are doubles, summed from the destination, as in the ROADEF challenge. Otherwise they are exact.
    pub rounds_distances: bool,
}

impl Calendar {
    /// The calendar of `slots`, before which no demand has waypoints.
    pub fn new(network: Network, demands: Demands, slots: Vec<Slot>, max_segments: usize) -> Self {
        Self {
            today: IdVec::filled(demands.len(), Vec::new()),
            network: Arc::new(network),
            demands: Arc::new(demands),
            slots,
            max_segments,
            allows_cut_off: false,
            rounds_distances: false,
        }
    }

    /// The lists that hold before the slot at this `position`, among the `waypoints` of all slots.
    pub fn before<'a>(&'a self, waypoints: &'a [Waypoints], position: usize) -> &'a Waypoints {
        position.checked_sub(1).map_or(&self.today, |before| &waypoints[before])
    }

    /// The traffic of `slot` on the intact network. The slot must have a volume for each demand.
    pub fn statement(&self, slot: &Slot) -> Result<Statement, GraphError> {
        let in_slot = |(id, demand): (DemandId, &Demand)| {
            let mut own = Demand::new(demand.name.clone(), demand.from, demand.to, slot.volumes[id]);
            own.deviation = slot.deviations.get(id).copied();
            own
        };
        let demands = Demands::from_list(&self.network, self.demands.entries().map(in_slot))?;
        let mut statement = Statement::new(Network::new(), demands, slot.uncertainty.clone(), Objective::Congestion);
        statement.network = self.network.clone();
        Ok(statement)
    }
}

/// A stretch of time in which the same arcs are down, and the same lists hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slot {
    /// For messages; a date, say.
    pub name: String,
    /// What people call its works.
    pub works: Vec<String>,
    /// The arcs that they take down.
    pub down: Vec<ArcId>,
    /// Each demand's nominal volume.
    pub volumes: Traffic,
    /// How far each volume can rise. Empty if none can.
    pub deviations: Traffic,
    /// The matrices to carry.
    pub uncertainty: Uncertainty,
    /// The most changes from the slot before, or from today, if there is a limit.
    pub budget: Option<usize>,
}

impl Slot {
    /// The slot with these `volumes` for certain, without works and without a budget.
    pub fn new(name: impl Into<String>, volumes: Traffic) -> Self {
        let (works, down, deviations) = Default::default();
        Self { name: name.into(), works, down, volumes, deviations, uncertainty: Uncertainty::Nominal, budget: None }
    }
}

/// The lists of every slot of a [`Calendar`], with what they lead to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timetable {
    /// By slot.
    pub waypoints: Vec<Waypoints>,
    /// By slot, each resource's load under its own worst matrix.
    pub loads: Vec<IdVec<ResourceId, f64>>,
    /// By slot, the changes that lead into it.
    pub changes: Vec<usize>,
    /// By slot, the demands that have traffic but no route.
    pub cut_off: Vec<Vec<DemandId>>,
    /// The highest utilisation in any slot.
    pub peak: f64,
}

impl Timetable {
    /// The timetable with these parts, for the capacities of `network`.
    pub fn new(
        network: &Network,
        waypoints: Vec<Waypoints>,
        loads: Vec<IdVec<ResourceId, f64>>,
        changes: Vec<usize>,
        cut_off: Vec<Vec<DemandId>>,
    ) -> Self {
        let mut timetable = Self { waypoints, loads, changes, cut_off, peak: 0.0 };
        timetable.peak = timetable.peaks(network).into_iter().fold(0.0, f64::max);
        timetable
    }

    /// By slot, the highest utilisation.
    pub fn peaks(&self, network: &Network) -> Vec<f64> {
        self.utilizations(network).into_iter().map(|slot| slot.into_iter().fold(0.0, f64::max)).collect()
    }

    /// By slot, each resource's load over its capacity. It is zero where there is no load.
    pub fn utilizations(&self, network: &Network) -> Vec<IdVec<ResourceId, f64>> {
        let utilization = |(id, &load): (ResourceId, &f64)| {
            if load == 0.0 { 0.0 } else { load / network.link_of_resource(id).capacity.unwrap_or(0.0) }
        };
        self.loads.iter().map(|loads| loads.entries().map(utilization).collect()).collect()
    }
}

/// Prices that bound the peak of a [`Calendar`] from below.
///
/// Whatever its list, each demand pays at least the price of its cheapest path over the arcs that lie on some shortest
/// path. All demands together pay at most the slot's highest utilisation times the price of all capacity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SlotPrices {
    /// The position of the slot.
    pub slot: usize,
    /// The price of a unit of load.
    pub prices: IdVec<ResourceId, f64>,
}

impl SlotPrices {
    /// These `prices` in the slot at this position.
    pub fn new(slot: usize, prices: IdVec<ResourceId, f64>) -> Self {
        Self { slot, prices }
    }
}
