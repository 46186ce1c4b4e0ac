//! Demands and the restrictions on their routes.

use std::collections::HashMap;
use std::ops::Deref;

use crate::error::Item;
use crate::{ArcId, DemandId, GraphError, IdVec, LinkId, Network, NodeId, Path, shortest_path, shortest_path_within};

/// Traffic from one node to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// Unique among the demands of a list.
    pub name: String,
    /// The source.
    pub from: NodeId,
    /// The sink.
    pub to: NodeId,
    /// The nominal volume.
    pub value: f64,
    /// How far the volume can rise above `value`.
    pub deviation: Option<f64>,
    /// The most delay that a route may have.
    pub max_delay: Option<f64>,
    /// The most arcs that a route may have.
    pub max_hops: Option<usize>,
    /// The only routes allowed.
    pub paths: Option<Vec<Path>>,
    /// The only links allowed.
    pub links: Option<Vec<LinkId>>,
}

impl Demand {
    /// A demand that may take any route.
    pub fn new(name: impl Into<String>, from: NodeId, to: NodeId, value: f64) -> Self {
        Self {
            name: name.into(),
            from,
            to,
            value,
            deviation: None,
            max_delay: None,
            max_hops: None,
            paths: None,
            links: None,
        }
    }

    /// The same demand with `deviation`.
    pub fn with_deviation(self, deviation: f64) -> Self {
        Self { deviation: Some(deviation), ..self }
    }

    /// Whether `paths`, `links` or `max_hops` is set.
    pub fn is_restricted(&self) -> bool {
        self.paths.is_some() || self.links.is_some() || self.max_hops.is_some()
    }

    /// Whether `links` lets the demand cross `arc`.
    pub fn may_cross(&self, network: &Network, arc: ArcId) -> bool {
        self.links.as_ref().is_none_or(|links| links.contains(&network.arcs()[arc].link))
    }

    /// The shortest route that `paths`, `links` and `max_hops` allow, with its length.
    ///
    /// `length` is as for [`shortest_path`]. A demand from a node to itself takes the empty path, whatever they say.
    pub fn shortest_route(&self, network: &Network, length: impl Fn(ArcId) -> Option<f64>) -> Option<(f64, Path)> {
        let length = |arc| if self.may_cross(network, arc) { length(arc) } else { None };
        match (&self.paths, self.max_hops) {
            _ if self.from == self.to => Some((0.0, Path::default())),
            (Some(paths), max_hops) => paths
                .iter()
                .filter(|path| max_hops.is_none_or(|most| path.hops() <= most))
                .filter_map(|path| Some((path.length(length)?, path)))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(length, path)| (length, path.clone())),
            (None, Some(max_hops)) => shortest_path_within(network, self.from, self.to, max_hops, length),
            (None, None) => shortest_path(network, self.from, self.to, length),
        }
    }

    fn check(&self, network: &Network, name_taken: bool) -> Result<(), GraphError> {
        let item = Item { kind: "demand", name: &self.name };
        item.check_name(name_taken)?;
        item.check_known("node", self.from.max(self.to).index() < network.nodes().len())?;
        item.check_known("link", self.links.iter().flatten().all(|link| link.index() < network.links().len()))?;
        item.check_amount("value", self.value)?;
        item.check_amount("deviation", self.deviation)?;
        item.check_amount("max_delay", self.max_delay)?;
        match self.paths.iter().flatten().position(|path| !path.joins(network, self.from, self.to)) {
            Some(position) => Err(GraphError::StrayPath {
                demand: self.name.clone(),
                number: position + 1,
                from: network.nodes()[self.from].name.clone(),
                to: network.nodes()[self.to].name.clone(),
            }),
            None => Ok(()),
        }
    }
}

/// Demands with unique names and valid numbers. It reads as an [`IdVec`] of them.
///
/// Repeated pairs, zero values and demands from a node to itself are allowed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Demands {
    demands: IdVec<DemandId, Demand>,
    ids: HashMap<String, DemandId>,
}

impl Demands {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// The list of `demands`, each checked against `network`.
    pub fn from_list(network: &Network, demands: impl IntoIterator<Item = Demand>) -> Result<Self, GraphError> {
        let mut list = Self::new();
        for demand in demands {
            list.add(network, demand)?;
        }
        Ok(list)
    }

    /// Adds a demand, unless its name is taken, a number is invalid or it does not fit `network`.
    pub fn add(&mut self, network: &Network, demand: Demand) -> Result<DemandId, GraphError> {
        demand.check(network, self.ids.contains_key(&demand.name))?;
        let name = demand.name.clone();
        let id = self.demands.push(demand);
        self.ids.insert(name, id);
        Ok(id)
    }

    /// The demand called `name`.
    pub fn named(&self, name: &str) -> Option<DemandId> {
        self.ids.get(name).copied()
    }
}

impl Deref for Demands {
    type Target = IdVec<DemandId, Demand>;

    fn deref(&self) -> &Self::Target {
        &self.demands
    }
}
