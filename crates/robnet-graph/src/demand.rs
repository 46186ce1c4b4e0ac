//! Demands and the restrictions on their routes.

use std::collections::HashMap;
use std::ops::Deref;

use crate::error::Item;
use crate::shortest::shortest_between;
use crate::{
    ArcId, DemandId, GraphError, IdVec, LinkId, Network, NodeId, NodeKind, Path, shortest_path, shortest_path_within,
};

/// Traffic from one node to another. One of the two may be a group.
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
    /// The router or group that takes the source's place in a state in which the demand has no route.
    pub backup_from: Option<NodeId>,
    /// The same for the sink.
    pub backup_to: Option<NodeId>,
    /// Where routers forward, it takes the first of these paths that is whole, or else the shortest ones.
    pub tunnels: Vec<Path>,
    /// Its class of traffic, such as `voice`.
    pub class: Option<String>,
    /// The share by which it grows each year, such as 0.3.
    pub growth: Option<f64>,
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
            backup_from: None,
            backup_to: None,
            tunnels: Vec::new(),
            class: None,
            growth: None,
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

    /// Whether it has a group at one end, or a backup.
    #[inline]
    pub fn has_exits(&self, network: &Network) -> bool {
        self.backup_from.or(self.backup_to).is_some() || network.is_group(self.from) || network.is_group(self.to)
    }

    /// The pairs of a source and a sink that it tries in turn: its own, each with the other's backup, and both backups.
    pub fn choices_of_ends(&self) -> impl Iterator<Item = [NodeId; 2]> + use<> {
        let (from, to) = (Some(self.from), Some(self.to));
        let choices =
            [from.zip(to), self.backup_from.zip(to), from.zip(self.backup_to), self.backup_from.zip(self.backup_to)];
        choices.into_iter().flatten().map(<[NodeId; 2]>::from)
    }

    /// Whether `links` and the overloaded routers let the demand cross `arc` on its way from `from`.
    pub fn may_cross(&self, network: &Network, arc: ArcId) -> bool {
        self.links.as_ref().is_none_or(|links| links.contains(&network.arcs()[arc].link))
            && !network.is_barred_transit(arc, self.from)
    }

    /// The shortest route that `paths`, `links`, `max_hops` and the overloaded routers allow, with its length.
    ///
    /// `length` is as for [`shortest_path`]. A demand from a node to itself takes the empty path, whatever they say.
    /// One with exits takes the first of its [choices of ends](Self::choices_of_ends) that has a route.
    pub fn shortest_route(&self, network: &Network, length: impl Fn(ArcId) -> Option<f64>) -> Option<(f64, Path)> {
        if self.has_exits(network) {
            return self.choices_of_ends().find_map(|[from, to]| shortest_between(network, from, to, &length));
        }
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
        let ends = [Some(self.from), Some(self.to), self.backup_from, self.backup_to];
        item.check_known("node", ends.iter().flatten().all(|end| end.index() < network.nodes().len()))?;
        for &end in ends.iter().flatten() {
            let node = &network.nodes()[end];
            item.require(node.kind != NodeKind::Lan, format_args!("{:?} is a LAN, and not a router", node.name))?;
            item.require(network.members(end).next().is_some(), format_args!("the group {:?} is empty", node.name))?;
        }
        item.require(!(network.is_group(self.from) && network.is_group(self.to)), "it has a group at both ends")?;
        item.require(
            !(self.is_restricted() && self.has_exits(network)),
            "with a group or a backup it can have no paths, links or max_hops",
        )?;
        item.check_known("link", self.links.iter().flatten().all(|link| link.index() < network.links().len()))?;
        item.check_amount("value", self.value)?;
        item.check_amount("deviation", self.deviation)?;
        item.check_amount("max_delay", self.max_delay)?;
        item.require(self.class.as_deref() != Some(""), "its class has no name")?;
        let growth = self.growth.unwrap_or(0.0);
        item.check("growth", growth, growth >= -1.0 && growth.is_finite(), "finite and at least -1")?;
        let stray = |paths: &[Path]| paths.iter().position(|path| !path.joins(network, self.from, self.to));
        let names =
            || [&self.name, &network.nodes()[self.from].name, &network.nodes()[self.to].name].map(String::clone);
        if let Some(position) = self.paths.as_deref().and_then(stray) {
            let [demand, from, to] = names();
            return Err(GraphError::StrayPath { demand, number: position + 1, from, to });
        }
        if let Some(position) = stray(&self.tunnels) {
            let [demand, from, to] = names();
            return Err(GraphError::StrayTunnel { demand, number: position + 1, from, to });
        }
        Ok(())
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
