//! The problem, and what every method asks of it.

use std::collections::BTreeMap;

use robnet_core::Stop;
use robnet_graph::{ArcId, Demand, DemandId, Demands, IdVec, Network, NodeId, Path, shortest_path_tree};

use crate::error::UsprError;
use crate::realize::{Realizer, check_paths, hops_of};
use crate::weights::{MAX_WEIGHT, Weights, in_proportion};

/// A delay that exceeds its limit by less than this share meets it.
pub(crate) const DELAY_ROUNDING: f64 = 1e-9;

/// What prunes by delay allows this share, since it sums the delays of a path in another order.
pub(crate) const PRUNING_ROUNDING: f64 = 2.0 * DELAY_ROUNDING;

/// A network with capacities, and demands that each need a unique shortest path.
///
/// A demand's `max_delay` limits its path. A demand whose `paths` lists exactly one is kept on it, as in
/// Pre Routed D-USPR. Its other restrictions, and node capacities, play no part. A demand from a node to itself
/// has the empty path, whatever its rules say.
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

impl Pair {
    pub fn is_late(&self, delay: f64) -> bool {
        self.max_delay.is_some_and(|most| delay > most * (1.0 + DELAY_ROUNDING))
    }
}

/// A pair, by its position, and an arc of its path.
pub(crate) type Use = (usize, ArcId);

impl Problem {
    /// The problem, unless a link lacks its capacity, or lacks the delay that a limit needs.
    pub fn new(network: Network, demands: Demands) -> Result<Self, UsprError> {
        let demands = Demands::from_list(&network, demands.iter().cloned())?;
        if let Some(link) = network.links().iter().find(|link| link.capacity.is_none()) {
            return Err(UsprError::NoCapacity { link: link.name.clone() });
        }
        let limited = demands.iter().find(|demand| demand.max_delay.is_some() && demand.from != demand.to);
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
    pub fn with_max_changes(self, count: usize) -> Result<Self, UsprError> {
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

    fn stated_weight(&self, arc: ArcId) -> Option<f64> {
        self.network.link_of(arc).weight_from(self.network.arcs()[arc].from)
    }

    fn weight_today(&self, arc: ArcId) -> Option<u32> {
        let is_allowed = |weight: &f64| weight.fract() == 0.0 && (1.0..=MAX_WEIGHT.into()).contains(weight);
        self.stated_weight(arc).filter(is_allowed).map(|weight| weight as u32)
    }

    /// Today's weights, if every link has one, whether or not OSPF allows it.
    pub fn stated_weights(&self) -> Option<IdVec<ArcId, f64>> {
        self.network.arcs().ids().map(|arc| self.stated_weight(arc)).collect()
    }

    /// Today's weights, if every link has one that OSPF allows.
    pub fn today(&self) -> Option<Weights> {
        self.network.arcs().ids().map(|arc| self.weight_today(arc)).collect()
    }

    /// Today's weights, scaled and rounded into OSPF's range if they lie outside it.
    pub(crate) fn like_today(&self) -> Option<Weights> {
        self.today().or_else(|| Some(in_proportion(&self.stated_weights()?)))
    }

    /// The path that `demand` is kept on, if it is.
    pub fn fixed_path(demand: &Demand) -> Option<&Path> {
        demand.paths.as_deref().filter(|paths| paths.len() == 1 && demand.from != demand.to).map(|paths| &paths[0])
    }

    /// The demands that are kept on a path, and those paths.
    pub(crate) fn fixed_paths(&self) -> (Vec<DemandId>, Vec<Path>) {
        self.demands.entries().filter_map(|(id, demand)| Some((id, Self::fixed_path(demand)?.clone()))).unzip()
    }

    /// Small weights, symmetric if they must be, under which each of `paths` is the unique shortest one between its
    /// ends. `None` if there are none, and [`UsprError::Stopped`] if the stop comes first.
    pub fn weights_for(&self, paths: &[Path], stop: &Stop) -> Result<Option<Weights>, UsprError> {
        check_paths(&self.network, paths)?;
        Realizer::new(&self.network, self.symmetric, stop).weights(&hops_of(&self.network, paths.iter()))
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
}
