//! A graph whose nodes and edges carry named values, as GML, GraphML and node-link JSON hold it.

use std::collections::HashMap;

use super::distinct::Distinct;
use super::fields::{Field, LINK_FIELDS, NODE_FIELDS, field_of, whole};
use crate::draft::{DemandRecord, Draft, LinkRecord, Mode, NodeRecord};
use crate::error::{FormatError, Result};
use crate::{limits, risks};

/// The Topology Zoo gives link speeds in bit/s.
const BITS_PER_MEGABIT: f64 = 1e6;

#[derive(Default)]
pub(super) struct Graph {
    pub name: String,
    pub description: Option<String>,
    pub source: Option<String>,
    pub directed: bool,
    nodes: Vec<(String, Item)>,
    edges: Vec<([String; 2], Item)>,
    /// By the file's own node ids.
    pub demands: Vec<(String, String, f64)>,
    /// The names of the values that mean nothing to robnet.
    unused: std::collections::BTreeSet<String>,
}

/// The values of a node or an edge that robnet has a use for.
pub(super) struct Item {
    /// `None` in JSON, where the position in its list names an item.
    line: Option<usize>,
    values: Vec<(Field, String)>,
}

impl Item {
    fn text(&self, field: Field) -> Option<&str> {
        self.values.iter().find(|entry| entry.0 == field).map(|entry| entry.1.as_str())
    }

    fn number(&self, field: Field) -> Result<Option<f64>, String> {
        let parse = |text: &str| {
            let value = text.parse().ok().filter(|value: &f64| value.is_finite());
            value.ok_or_else(|| format!("{field} must be a finite number, but is {text:?}"))
        };
        self.text(field).map(parse).transpose()
    }
}

impl Graph {
    pub fn add_node(&mut self, line: Option<usize>, id: String, values: Vec<(String, String)>) -> Result<()> {
        let item = self.item(line, NODE_FIELDS, values);
        self.nodes.push((id, item));
        limits::NODES.check(self.nodes.len())
    }

    pub fn add_edge(&mut self, line: Option<usize>, ends: [String; 2], values: Vec<(String, String)>) -> Result<()> {
        let item = self.item(line, LINK_FIELDS, values);
        self.edges.push((ends, item));
        limits::LINKS.check(self.edges.len())
    }

    /// Takes in a value of the graph as a whole.
    pub fn describe(&mut self, name: &str, value: &str) {
        let text = Some(value.trim().to_owned()).filter(|text| !text.is_empty());
        match name.to_lowercase().as_str() {
            "name" | "label" => self.name = text.unwrap_or_default(),
            "description" => self.description = text,
            "source" => self.source = text,
            _ => {}
        }
    }

    fn item(&mut self, line: Option<usize>, fields: &[Field], given: Vec<(String, String)>) -> Item {
        let mut values = Vec::new();
        // GML writes a list by repeating its key.
        let (listed, mut given): (Vec<_>, Vec<_>) =
            given.into_iter().partition(|entry| field_of(&entry.0, fields) == Some(Field::Risks));
        let names: Vec<String> = listed.iter().flat_map(|entry| risks::split(&entry.1)).collect();
        given.push(("risks".into(), risks::join(&names)));
        for (name, value) in given.into_iter().filter(|entry| !entry.1.trim().is_empty()) {
            match field_of(&name, fields) {
                Some(field) if values.iter().all(|(known, _)| *known != field) => {
                    values.push((field, value.trim().into()))
                }
                _ if self.unused.len() < 100 && name != "key" => _ = self.unused.insert(name),
                _ => {}
            }
        }
        Item { line, values }
    }

    pub fn into_draft(self, notes: &mut Vec<String>) -> Result<Draft> {
        let placed =
            |item: &Item, list, position, cause| FormatError::at(crate::draft::place(item.line, list, position), cause);
        let mut draft = Draft::default();
        let label = |(id, item): &(String, Item)| item.text(Field::Label).unwrap_or(id).to_owned();
        let (mut labels, mut names) = (Distinct::new("node", self.nodes.iter().map(label)), HashMap::new());
        for (position, entry @ (id, item)) in self.nodes.iter().enumerate() {
            let name = labels.name(&label(entry));
            if names.insert(id.as_str(), name.clone()).is_some() {
                return Err(placed(item, "nodes", position, format!("the node id {id:?} is used twice")));
            } else if item.text(Field::Junction).is_some_and(|flag| flag != "0") {
                draft.junctions.push(position);
            }
            draft.nodes.push(node(name, item).map_err(|cause| placed(item, "nodes", position, cause))?);
        }
        labels.note(notes);

        let name_of = |id: &String| names.get(id.as_str()).cloned().ok_or_else(|| format!("no node has the id {id:?}"));
        for (position, ([from, to], item)) in self.edges.iter().enumerate() {
            let read = || link(name_of(from)?, name_of(to)?, item, self.directed);
            draft.links.push(read().map_err(|cause| placed(item, "links", position, cause))?);
        }
        for (from, to, value) in &self.demands {
            let [from, to] = [from, to].map(|id| name_of(id).map_err(|cause| FormatError::at("graph.demands", cause)));
            draft.demands.push(DemandRecord { from: from?, to: to?, value: *value, ..DemandRecord::default() });
        }
        draft.name_links(notes);
        draft.name_demands();
        self.note(notes);
        Ok(Draft { name: self.name, description: self.description, source: self.source, ..draft })
    }

    fn note(&self, notes: &mut Vec<String>) {
        let any = |test: &dyn Fn(&Item) -> bool| self.edges.iter().any(|edge| test(&edge.1));
        if any(&|item| item.text(Field::Speed).is_some() && item.text(Field::Capacity).is_none()) {
            notes.push("capacities are LinkSpeedRaw in Mbit/s".into());
        }
        if any(&|item| item.text(Field::Weight).is_some() && item.text(Field::Cost).is_none()) {
            notes.push(super::fields::WEIGHT_IS_COST.into());
        }
        if !self.directed && any(&|item| item.text(Field::Mode).is_none()) {
            notes.push(super::DUPLEX.into());
        }
        if !self.unused.is_empty() {
            let names: Vec<&str> = self.unused.iter().map(String::as_str).collect();
            notes.push(format!("these attributes are left unused: {}", names.join(", ")));
        }
    }
}

fn node(id: String, item: &Item) -> Result<NodeRecord, String> {
    let pair = |a, b| Ok::<_, String>(item.number(a)?.zip(item.number(b)?));
    let (lon, lat) = pair(Field::Lon, Field::Lat)?.unzip();
    let (x, y) = pair(Field::X, Field::Y)?.filter(|_| lon.is_none()).unzip();
    let (capacity, cost) = (item.number(Field::Capacity)?, item.number(Field::Cost)?);
    Ok(NodeRecord { line: item.line, id, lon, lat, x, y, capacity, cost })
}

fn link(from: String, to: String, item: &Item, directed: bool) -> Result<LinkRecord, String> {
    let mut link = link_of(|field| item.text(field), |field| item.number(field))?;
    link.capacity = link.capacity.or(item.number(Field::Speed)?.map(|bits| bits / BITS_PER_MEGABIT));
    link.mode = link.mode.or(directed.then_some(Mode::Directed));
    Ok(LinkRecord { line: item.line, from, to, ..link })
}

/// A link without its ends, from the `text` and the `number` of each field.
pub(super) fn link_of<'a>(
    text: impl Fn(Field) -> Option<&'a str>,
    number: impl Fn(Field) -> Result<Option<f64>, String>,
) -> Result<LinkRecord, String> {
    let count = |field| number(field)?.map(|value| whole(value, field)).transpose();
    let mode = |text: &str| match text.to_lowercase().as_str() {
        "duplex" => Ok(Mode::Duplex),
        "directed" => Ok(Mode::Directed),
        "shared" => Ok(Mode::Shared),
        _ => Err(format!("the mode must be duplex, directed or shared, but is {text:?}")),
    };
    let weight = number(Field::Weight)?;
    Ok(LinkRecord {
        id: text(Field::Id).unwrap_or_default().into(),
        mode: text(Field::Mode).map(mode).transpose()?,
        capacity: number(Field::Capacity)?,
        cost: number(Field::Cost)?.or(weight),
        delay: number(Field::Delay)?,
        risks: text(Field::Risks).map(risks::split).unwrap_or_default(),
        weight: number(Field::Metric)?.or(weight.filter(|weight| (0.0..f64::INFINITY).contains(weight))),
        reverse_weight: number(Field::ReverseWeight)?,
        since: count(Field::Since)?,
        until: count(Field::Until)?,
        install: number(Field::Install)?,
        uninstall: number(Field::Uninstall)?,
        ..LinkRecord::default()
    })
}
