//! The problem, and what every method asks of it.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, Demand, DemandId, Demands, IdVec, LinkMode, Network, NodeId, Path, shortest_path_tree};

use crate::error::{Result, UsprError};
use crate::realize::{self, Realization};
use crate::{Infeasibility, Plan};

/// The greatest weight that OSPF has.
pub const MAX_WEIGHT: u32 = 65_535;

/// One whole weight per arc.
pub type Weights = IdVec<ArcId, u32>;

/// A delay that exceeds its limit by less than this share meets it.
pub(crate) const DELAY_ROUNDING: f64 = 1e-9;

/// A network with capacities, and demands that each need a unique shortest path.
///
/// A demand's `max_delay` limits its path. A demand whose `paths` lists exactly one is kept on it, as in
/// Pre Routed D-USPR. Its other restrictions, and node capacities, play no part.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Network,
    demands: Demands,
    symmetric: bool,
    max_changes: Option<usize>,
}

/// The demands between two different nodes, which all take the same path.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub from: NodeId,
    pub to: NodeId,
    pub volume: f64,
    pub max_delay: Option<f64>,
    pub fixed: Option<Path>,
    pub demands: Vec<DemandId>,
}

impl Problem {
    /// The problem, unless a link lacks its capacity, or lacks the delay that a limit needs.
    pub fn new(network: Network, demands: Demands) -> std::result::Result<Self, UsprError> {
        let demands = Demands::from_list(&network, demands.iter().cloned())?;
        if let Some(link) = network.links().iter().find(|link| link.capacity.is_none()) {
            return Err(UsprError::NoCapacity { link: link.name.clone() });
        }
        let limited = demands.iter().find(|demand| demand.max_delay.is_some());
        if let Some((demand, link)) = limited.zip(network.links().iter().find(|link| link.delay.is_none())) {
            return Err(UsprError::NoDelay { demand: demand.name.clone(), link: link.name.clone() });
        }
        Ok(Self { network, demands, symmetric: false, max_changes: None })
    }

    /// The same problem, in which each arc and its [reverse](Network::reverse_arcs) have the same weight if `symmetric`.
    pub fn with_symmetry(self, symmetric: bool) -> Self {
        Self { symmetric, ..self }
    }

    /// The same problem, in which at most `count` arcs may get another weight than today's.
    pub fn with_max_changes(self, count: usize) -> std::result::Result<Self, UsprError> {
        match self.network.arcs().ids().find(|&arc| self.weight_today(arc).is_none()) {
            Some(arc) => Err(UsprError::NoWeight { link: self.network.link_of(arc).name.clone() }),
            None => Ok(Self { max_changes: Some(count), ..self }),
        }
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The demands.
    pub fn demands(&self) -> &Demands {
        &self.demands
    }

    /// Whether the weights must be symmetric.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The most weights that may change.
    pub fn max_changes(&self) -> Option<usize> {
        self.max_changes
    }

    fn weight_today(&self, arc: ArcId) -> Option<u32> {
        let link = self.network.link_of(arc);
        let reversed = link.mode != LinkMode::Directed && self.network.arcs()[arc].from != link.from;
        link.reverse_weight.filter(|_| reversed).or(link.weight).filter(|weight| (1..=MAX_WEIGHT).contains(weight))
    }

    /// Today's weights, if every link has one that OSPF allows.
    pub fn today(&self) -> Option<Weights> {
        self.network.arcs().ids().map(|arc| self.weight_today(arc)).collect()
    }

    /// The path that `demand` is kept on, if it is.
    pub fn fixed_path(demand: &Demand) -> Option<&Path> {
        demand.paths.as_deref().filter(|paths| paths.len() == 1).map(|paths| &paths[0])
    }

    /// Whether a path of `volume` may cross `arc`: no self-loop, and no traffic where there is no capacity.
    pub fn admits(&self, volume: f64, arc: ArcId) -> bool {
        let ends = self.network.arcs()[arc];
        ends.from != ends.to && (volume == 0.0 || self.capacity(arc) > 0.0)
    }

    pub(crate) fn capacity(&self, arc: ArcId) -> f64 {
        self.network.link_of(arc).capacity.unwrap_or(0.0)
    }

    pub(crate) fn delay(&self, arc: ArcId) -> f64 {
        self.network.link_of(arc).delay.unwrap_or(0.0)
    }

    /// The arcs that must have the same weight as each arc.
    pub(crate) fn twins(&self) -> IdVec<ArcId, Option<ArcId>> {
        if self.symmetric { self.network.reverse_arcs() } else { IdVec::filled(self.network.arcs().len(), None) }
    }

    pub(crate) fn pairs(&self) -> Vec<Pair> {
        let mut pairs = BTreeMap::<(NodeId, NodeId), Pair>::new();
        for (id, demand) in self.demands.entries().filter(|(_, demand)| demand.from != demand.to) {
            let Demand { from, to, .. } = *demand;
            let pair = pairs.entry((to, from)).or_insert(Pair {
                from,
                to,
                volume: 0.0,
                max_delay: None,
                fixed: None,
                demands: Vec::new(),
            });
            pair.volume += demand.value;
            pair.max_delay = pair.max_delay.into_iter().chain(demand.max_delay).reduce(f64::min);
            pair.fixed = pair.fixed.take().or(Self::fixed_path(demand).cloned());
            pair.demands.push(id);
        }
        pairs.into_values().collect()
    }

    /// The least delay from each node to each other, over any arcs.
    pub(crate) fn least_delays(&self) -> IdVec<NodeId, IdVec<NodeId, f64>> {
        let from = |node| {
            let tree = shortest_path_tree(&self.network, node, |arc| Some(self.delay(arc)));
            self.network.nodes().ids().map(|other| tree.distance(other).unwrap_or(f64::INFINITY)).collect()
        };
        self.network.nodes().ids().map(from).collect()
    }

    /// The plan of `weights` with these shortest `paths`, one per demand.
    pub fn plan(&self, weights: Weights, paths: IdVec<DemandId, Path>) -> Plan {
        let congestion = self.congestion(self.demands.iter().map(|demand| demand.value).zip(&paths));
        Plan { weights, paths, congestion }
    }

    pub(crate) fn loads<'a>(
        &self,
        flows: impl Iterator<Item = (f64, &'a Path)>,
    ) -> IdVec<robnet_graph::ResourceId, f64> {
        let mut loads = IdVec::filled(self.network.resources().len(), 0.0);
        flows.for_each(|(volume, path)| {
            path.arcs().iter().for_each(|&arc| loads[self.network.arcs()[arc].resource] += volume)
        });
        loads
    }

    pub(crate) fn congestion<'a>(&self, flows: impl Iterator<Item = (f64, &'a Path)>) -> f64 {
        let loads = self.loads(flows);
        let used = loads.iter().zip(self.network.resources()).filter(|(load, _)| **load > 0.0);
        used.map(|(load, arcs)| load / self.capacity(arcs[0])).fold(0.0, f64::max)
    }

    /// A reason for infeasibility that takes no search.
    pub(crate) fn plain_infeasibility(&self) -> Result<Option<Infeasibility>> {
        let mut trees = BTreeMap::new();
        for (id, demand) in self.demands.entries() {
            let delay = |arc| self.admits(demand.value, arc).then(|| self.delay(arc));
            let least = match Self::fixed_path(demand) {
                Some(path) => path.length(delay),
                None => trees
                    .entry((demand.from, demand.value == 0.0))
                    .or_insert_with(|| shortest_path_tree(&self.network, demand.from, delay))
                    .distance(demand.to),
            };
            match least {
                None => return Ok(Some(Infeasibility::NoRoute(id))),
                Some(least) if demand.max_delay.is_some_and(|most| least > most * (1.0 + DELAY_ROUNDING)) => {
                    return Ok(Some(Infeasibility::TooSlow(id, least)));
                }
                Some(_) => {}
            }
        }
        let (ids, paths): (Vec<DemandId>, Vec<Path>) =
            self.demands.entries().filter_map(|(id, demand)| Some((id, Self::fixed_path(demand)?.clone()))).unzip();
        Ok(match realize::weights_for(&self.network, &paths, self.symmetric)? {
            Realization::Weights(_) => None,
            Realization::Conflict(positions) => {
                Some(Infeasibility::Conflict(positions.into_iter().map(|position| ids[position]).collect()))
            }
        })
    }
}
