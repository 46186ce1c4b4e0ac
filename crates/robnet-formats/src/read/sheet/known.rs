//! What a table of traffic is read against, and what comes of it.

use std::collections::HashMap;

use robnet_graph::{Demands, Network, NodeId};

use super::cells::{Row, Sheet};
use crate::error::Result;
use crate::names;
use crate::read::context::Context;
use crate::read::records::Extras;
use crate::text::composed;
use crate::units::Units;

/// What the names in a table can refer to.
pub(crate) struct Known<'a> {
    pub network: &'a Network,
    pub demands: &'a Demands,
    pub context: &'a Context<'a>,
    /// The nodes by their folded names; `None` where that is ambiguous.
    folded: HashMap<String, Option<NodeId>>,
}

/// One matrix of a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// Empty if the file does not name it.
    pub name: String,
    pub sheet: String,
    pub entries: Vec<Entry>,
    pub units: Units,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub line: Option<usize>,
    pub id: Box<str>,
    pub ends: (NodeId, NodeId),
    pub volume: f64,
    pub extras: Option<Box<Extras>>,
}

/// `name` without its case, and with its accents composed.
pub(super) fn fold(name: &str) -> String {
    composed(name).to_lowercase()
}

impl<'a> Known<'a> {
    pub fn new(network: &'a Network, demands: &'a Demands, context: &'a Context) -> Self {
        let mut folded = HashMap::new();
        for (id, node) in network.nodes().entries() {
            folded.entry(fold(&node.name)).and_modify(|other| *other = None).or_insert(Some(id));
        }
        Self { network, demands, context, folded }
    }

    pub(crate) fn node(&self, name: &str) -> Option<NodeId> {
        self.network.node_named(name).or_else(|| *self.folded.get(&fold(name))?)
    }

    pub(super) fn required(&self, row: Row, name: &str) -> Result<NodeId> {
        self.node(name).map_or_else(|| names::node(self.network, name).map_err(|cause| row.error(cause)), Ok)
    }

    /// Whether `text` labels a sum, and is no node's name.
    pub(super) fn is_total(&self, text: &str) -> bool {
        self.network.node_named(text).is_none() && super::cells::is_total(text) && self.node(text).is_none()
    }
}

impl Table {
    /// With the name of `sheet`, unless it has one of its own.
    pub(super) fn named_after(self, sheet: &Sheet) -> Self {
        Self { name: if self.name.is_empty() { sheet.name.clone() } else { self.name }, ..self }
    }
}

impl Entry {
    pub(super) fn new(row: Row, id: &str, ends: (NodeId, NodeId), volume: f64) -> Self {
        Self { line: Some(row.line), id: id.into(), ends, volume, extras: None }
    }
}
