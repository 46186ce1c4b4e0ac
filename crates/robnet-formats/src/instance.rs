//! The instance: what every problem is stated on.

use robnet_design::Uncertainty;
use robnet_graph::{Demands, Network, NodeKind};

use crate::account::Account;
use crate::draft::{self, DemandRecord, Draft, LinkRecord, NodeRecord, place};
use crate::error::{FormatError, Result};
use crate::set::SetRecord;
use crate::units::Units;
use crate::{LimitRow, json, limits};

/// A network with its demands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// What summaries call it.
    pub name: String,
    /// Free text.
    pub description: Option<String>,
    /// Where the data comes from.
    pub source: Option<String>,
    /// The network.
    pub network: Network,
    /// The demands.
    pub demands: Demands,
    /// The traffic set, if the file states one.
    pub uncertainty: Option<Uncertainty>,
    /// How many periods there are, if the file says.
    pub periods: Option<u32>,
    /// What its numbers count.
    pub units: Units,
    /// Its planning policy. [`Instance::resolve_limits`] gives the limits that the rows state.
    pub limits: Vec<LimitRow>,
    /// How its tables were read. It is not saved, and plays no part in equality.
    pub account: Account,
}

impl Instance {
    /// The instance of `network` and `demands`, without a set.
    pub fn new(name: impl Into<String>, network: Network, demands: Demands) -> Self {
        Self {
            name: name.into(),
            description: None,
            source: None,
            network,
            demands,
            uncertainty: None,
            periods: None,
            units: Units::default(),
            limits: Vec::new(),
            account: Account::default(),
        }
    }

    /// The number of periods: as the file says, or else the last that a link names.
    pub fn period_count(&self) -> u32 {
        let named = self
            .network
            .links()
            .iter()
            .flat_map(|link| link.cost_from.keys().copied().chain(link.until).chain([link.since]));
        self.periods.or(named.max()).unwrap_or(1)
    }

    /// The JSON Schema of an instance.
    pub fn schema() -> String {
        crate::schema::of::<Draft>(draft::FORMAT, &["format", "nodes"])
    }

    /// The instance in robnet's JSON format.
    pub fn to_json(&self) -> String {
        json::to_text(&self.to_draft())
    }

    pub(crate) fn from_draft(draft: Draft) -> Result<Self> {
        json::check_format(draft.format.as_deref(), draft::FORMAT)?;
        let network = network_of(&draft)?;
        let demands = demands_of(&draft, &network)?;
        Self::assemble(draft, network, demands)
    }

    pub(crate) fn assemble(draft: Draft, network: Network, mut demands: Demands) -> Result<Self> {
        let Draft { name, description, source, periods, uncertainty, units, limits, .. } = draft;
        if periods == Some(0) {
            return Err(FormatError::at("periods", "it is 0, but must be at least 1"));
        }
        let uncertainty = uncertainty.map(|set| set.resolve(&network, &mut demands));
        let uncertainty = uncertainty.transpose().map_err(|error| error.under("uncertainty"))?;
        Ok(Self {
            name,
            description,
            source,
            network,
            demands,
            uncertainty,
            periods,
            units,
            limits,
            account: Account::default(),
        })
    }

    pub(crate) fn to_draft(&self) -> Draft {
        let network = &self.network;
        Draft {
            format: Some(draft::FORMAT.into()),
            name: self.name.clone(),
            description: self.description.clone(),
            source: self.source.clone(),
            nodes: network.nodes().iter().filter(|node| node.kind != NodeKind::Group).map(NodeRecord::of).collect(),
            links: network.links().iter().map(|link| LinkRecord::of(network, link)).collect(),
            demands: self.demands.iter().map(|demand| DemandRecord::of(network, demand)).collect(),
            uncertainty: self.uncertainty.as_ref().map(|set| SetRecord::of(set, network, &self.demands)),
            periods: self.periods,
            units: self.units,
            limits: self.limits.clone(),
            ..Draft::default()
        }
    }
}

pub(crate) fn network_of(draft: &Draft) -> Result<Network> {
    if draft.nodes.is_empty() {
        return Err(FormatError::new("it lists no nodes"));
    }
    limits::NODES.check(draft.nodes.len())?;
    limits::LINKS.check(draft.links.len())?;
    let mut network = Network::new();
    for (position, record) in draft.nodes.iter().enumerate() {
        let added = record.resolve().and_then(|node| network.add_node(node).map_err(|error| error.to_string()));
        added.map_err(|cause| FormatError::at(place(record.line, "nodes", position), cause))?;
    }
    network.add_groups().map_err(FormatError::new)?;
    for (position, record) in draft.links.iter().enumerate() {
        let added = record.resolve(&network).and_then(|link| network.add_link(link).map_err(|error| error.to_string()));
        added.map_err(|cause| FormatError::at(place(record.line, "links", position), cause))?;
    }
    Ok(network)
}

pub(crate) fn demands_of(draft: &Draft, network: &Network) -> Result<Demands> {
    limits::DEMANDS.check(draft.demands.len())?;
    let mut demands = Demands::new();
    for (position, record) in draft.demands.iter().enumerate() {
        let added =
            record.resolve(network).and_then(|demand| demands.add(network, demand).map_err(|error| error.to_string()));
        added.map_err(|cause| FormatError::at(place(record.line, "demands", position), cause))?;
    }
    Ok(demands)
}
