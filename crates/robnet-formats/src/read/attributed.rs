//! A graph whose nodes and edges carry named values, as GML, GraphML, DOT and node-link JSON hold it.

use std::collections::{BTreeSet, HashMap};

use super::amounts::{self, Kind, Unit};
pub(super) use super::attributes::Attributes;
use super::attributes::{Item, List};
use super::context::{Context, Purpose};
use super::decimal::Decimal;
use super::directions::DUPLEX;
use super::distinct::Distinct;
use super::fields::{DEMAND_FIELDS, Field, LINK_FIELDS, NODE_FIELDS};
use super::records::{Records, raw_speed};
use super::status::Statuses;
use super::values::Values;
use crate::counters::embedded::Embedded;
use crate::draft::{DemandRecord, Draft, LinkRecord, Mode, place};
use crate::error::{FormatError, Result};
use crate::limits;
use crate::text::composed;

/// The most names of unused attributes that a note lists.
const LISTED: usize = 100;

pub(super) struct Graph<'a> {
    context: &'a Context<'a>,
    name: String,
    description: Option<String>,
    source: Option<String>,
    pub directed: bool,
    /// Whether positions are a drawing's, even if they could be degrees.
    pub is_drawing: bool,
    /// Whether some edge's arrows overrule `directed`.
    has_arrows: bool,
    /// The units of rates and of delays, if the graph as a whole states them.
    units: [Option<Unit>; 2],
    nodes: Vec<(String, Item)>,
    edges: Vec<([String; 2], Item)>,
    demands: Vec<([String; 2], Item)>,
    /// The attributes of the nodes, the edges and the demands.
    lists: [List<'a>; 3],
}

impl<'a> Graph<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let (name, description, source, units, nodes, edges, demands) = Default::default();
        let lists = [("nodes", NODE_FIELDS), ("links", LINK_FIELDS), ("demands", DEMAND_FIELDS)]
            .map(|(role, fields)| List::new(context, role, fields));
        let (directed, is_drawing, has_arrows) = Default::default();
        Self {
            context,
            name,
            description,
            source,
            directed,
            is_drawing,
            has_arrows,
            units,
            nodes,
            edges,
            demands,
            lists,
        }
    }

    pub fn add_node(&mut self, line: Option<usize>, id: String, values: Attributes) -> Result<()> {
        let item = self.lists[0].item(line, values, self.nodes.len())?;
        self.nodes.push((composed(&id).into(), item));
        limits::NODES.check(self.nodes.len())
    }

    /// An edge's label is a caption, and no id.
    pub fn add_edge(&mut self, line: Option<usize>, ends: [String; 2], mut values: Attributes) -> Result<()> {
        values.retain(|entry| entry.0 != "label");
        let item = self.lists[1].item(line, values, self.edges.len())?;
        self.edges.push((ends.map(|end| composed(&end).into()), item));
        limits::LINKS.check(self.edges.len())
    }

    /// An edge of a drawing, which may have an arrow at its source and at its target. A plain line goes both ways.
    pub fn add_drawn_edge(
        &mut self,
        line: Option<usize>,
        mut ends: [String; 2],
        arrows: [bool; 2],
        mut values: Attributes,
    ) -> Result<()> {
        if arrows == [true, false] {
            ends.reverse();
        }
        if values.iter().all(|entry| entry.0 != "mode") {
            values.push(("mode".into(), if arrows[0] == arrows[1] { "duplex" } else { "directed" }.into()));
            self.has_arrows |= arrows[0] == arrows[1];
        }
        self.add_edge(line, ends, values)
    }

    /// The ends are the file's own ids of nodes.
    pub fn add_demand(&mut self, ends: [String; 2], values: Attributes) -> Result<()> {
        let item = self.lists[2].item(None, values, self.demands.len())?;
        self.demands.push((ends.map(|end| composed(&end).into()), item));
        limits::DEMANDS.check(self.demands.len())
    }

    /// Takes in a value of the graph as a whole.
    pub fn describe(&mut self, name: &str, value: &str) {
        let text = Some(value.trim().to_owned()).filter(|text| !text.is_empty());
        match name.to_lowercase().replace(['_', ' ', '-'], "").trim_end_matches('s') {
            "name" | "label" => self.name = text.unwrap_or_default(),
            "description" => self.description = text,
            "source" => self.source = text,
            "unit" | "rateunit" | "capacityunit" | "bandwidthunit" => self.units[0] = Kind::Rate.unit(value),
            "delayunit" | "latencyunit" => self.units[1] = Kind::Time.unit(value),
            _ => {}
        }
    }

    /// Settles which attributes are areas, levels, bundles and groups.
    fn vet(&mut self, notes: &mut Vec<String>) {
        let around = self.lists[1].surroundings(self.edges.len());
        self.lists[1].vet(&mut self.edges, &around, notes);
        let mut around = self.lists[0].surroundings(self.nodes.len());
        around.links_have_areas = Some(self.edges.iter().any(|edge| edge.1.get(Field::Area).is_some()));
        let names = self.nodes.iter().map(|(id, item)| item.text(Field::Label).unwrap_or(id));
        around.node_names = names.map(str::to_lowercase).collect();
        self.lists[0].vet(&mut self.nodes, &around, notes);
    }

    pub fn into_draft(mut self, purpose: Purpose, notes: &mut Vec<String>) -> Result<Draft> {
        if purpose != Purpose::Network && self.demands.is_empty() {
            return Err(FormatError::new("it is a network without demands, so it holds no traffic"));
        }
        self.vet(notes);
        let placed = |item: &Item, list, position, cause| FormatError::at(place(item.line, list, position), cause);
        let (mut draft, mut records) = (Draft::default(), self.records());
        let label = |(id, item): &(String, Item)| item.text(Field::Label).unwrap_or(id).to_owned();
        let (mut labels, mut names) = (Distinct::new("node", self.nodes.iter().map(label)), HashMap::new());
        let positions = self.nodes.iter().filter_map(|node| position_of(&node.1));
        let in_degrees = !self.is_drawing && positions.into_iter().all(|(x, y)| x.abs() <= 180.0 && y.abs() <= 90.0);
        for (position, entry @ (id, item)) in self.nodes.iter().enumerate() {
            let name = labels.name(&label(entry));
            if names.insert(id.as_str(), name.clone()).is_some() {
                return Err(placed(item, "nodes", position, format!("the node id {id:?} is used twice")));
            }
            draft.junctions.extend(item.is_true(Field::Junction).then_some(position));
            let mut node = records.node(name, item).map_err(|cause| placed(item, "nodes", position, cause))?;
            match position_of(item).filter(|_| node.lon.or(node.x).is_none()).unzip() {
                (None, _) => {}
                pair if in_degrees => (node.lon, node.lat) = pair,
                pair => (node.x, node.y) = pair,
            }
            node.line = item.line;
            records.raise_doubts(self.context, |cause| placed(item, "nodes", position, cause));
            draft.nodes.push(node);
        }
        labels.note(notes);
        let name_of = |id: &String| names.get(id.as_str()).cloned().ok_or_else(|| format!("no node has the id {id:?}"));
        let (mut of_links, mut statuses) = (Statuses::default(), Statuses::default());
        let mut edges = Vec::new();
        for (position, ([from, to], item)) in self.edges.iter().enumerate() {
            if !of_links.admits(item, || place(item.line, "links", position)) {
                continue;
            }
            let mut read = || self.link(name_of(from)?, name_of(to)?, item, &mut records);
            draft.links.push(read().map_err(|cause| placed(item, "links", position, cause))?);
            records.raise_doubts(self.context, |cause| placed(item, "links", position, cause));
            edges.push(item);
        }
        let mut of_demands = self.records();
        // Where the ids are numbers, a list of demands may well go by the labels.
        let labelled: BTreeSet<&String> =
            names.values().chain(draft.nodes.iter().flat_map(|node| &node.groups)).collect();
        let end = |id: &String| name_of(id).or_else(|cause| labelled.get(id).map(|name| (*name).clone()).ok_or(cause));
        for (position, ([from, to], item)) in self.demands.iter().enumerate() {
            if !statuses.admits(item, || place(None, "demands", position)) {
                continue;
            }
            let mut read = || {
                let (value, mut extras) = of_demands.demand(item)?;
                for backup in extras.backups.iter_mut().flatten() {
                    *backup = end(backup)?;
                }
                let (id, from, to) = (item.text(Field::Id).unwrap_or_default().into(), end(from)?, end(to)?);
                Ok(DemandRecord { id, from, to, value, ..extras.into_record() })
            };
            draft.demands.push(read().map_err(|cause| placed(item, "demands", position, cause))?);
            of_demands.raise_doubts(self.context, |cause| placed(item, "demands", position, cause));
        }
        draft.demand_units = Some(of_demands.units());
        draft.name_links(notes);
        draft.name_demands();
        if purpose == Purpose::Network {
            self.note_speeds(notes);
            of_links.finish("links", self.context, notes);
            let mut embedded = Embedded::new(&records.rates, self.context);
            records.finish(&mut draft, "", self.context, notes)?;
            let nodes = Vec::from_iter(self.nodes.iter().map(|node| &node.1));
            self.lists[0].adopt_counters(&nodes, |open| embedded.read_nodes(&mut draft.nodes, open, notes))?;
            self.lists[1].adopt_counters(&edges, |open| embedded.read_links(&mut draft.links, open, notes))?;
            draft.counter_unit = embedded.unit;
            self.note(notes);
            self.lists[0].account(notes);
            self.lists[1].account(notes);
        }
        if purpose != Purpose::Network || self.context.options.keeps_demands() {
            statuses.finish("demands", self.context, notes);
            of_demands.rates.note(notes);
            self.lists[2].account(notes);
        }
        Ok(Draft { name: self.name, description: self.description, source: self.source, ..draft })
    }

    fn records(&self) -> Records {
        let mut records = Records::new();
        [records.rates.usual, records.delays.usual] = self.units;
        records
    }

    /// A multigraph's key names a link by itself, so that the name does not depend on which other links there are.
    fn link(&self, from: String, to: String, item: &Item, records: &mut Records) -> Result<LinkRecord, String> {
        let mut link = records.link(item)?;
        link.mode = link.mode.or(self.directed.then_some(Mode::Directed));
        match item.text(Field::Key).filter(|_| link.id.is_empty()).map(|key| (key, key.parse::<u32>())) {
            None | Some((_, Ok(0))) => {}
            Some((_, Ok(number))) => link.id = format!("{from}_{to}#{}", u64::from(number) + 1),
            Some((key, Err(_))) => {
                link.id = format!("{from}_{to}[{key}]");
                link.circuit = Some(key.into());
            }
        }
        Ok(LinkRecord { line: item.line, from, to, ..link })
    }

    fn note_speeds(&self, notes: &mut Vec<String>) {
        if self.edges.iter().any(|(_, item)| raw_speed(item).is_some()) {
            notes.push("capacities are LinkSpeedRaw in Mbit/s".into());
        }
    }

    fn note(&self, notes: &mut Vec<String>) {
        if self.has_arrows {
            notes.push("lines with no arrow, or with one at each end, are read as duplex links (see --links)".into());
        } else if !self.directed && self.edges.iter().any(|(_, item)| item.text(Field::Mode).is_none()) {
            notes.push(DUPLEX.into());
        }
        let unused: BTreeSet<&str> = self.lists.iter().flat_map(List::unused).collect();
        if !unused.is_empty() {
            let names: Vec<&str> = unused.into_iter().take(LISTED).collect();
            notes.push(format!("these attributes are left unused: {}", names.join(", ")));
        }
    }
}

/// The two numbers of `pos`, in brackets or not.
fn position_of(item: &Item) -> Option<(f64, f64)> {
    let words = item.text(Field::Position)?.split(|c: char| c.is_whitespace() || "[](),!".contains(c));
    let mut numbers =
        words.filter(|word| !word.is_empty() && *word != "_networkx_list_start").map(|word| Decimal::Point.parse(word));
    numbers.next()?.zip(numbers.next()?)
}

/// A drawing's caption such as `10G` is a capacity, unless the edge has one.
pub(super) fn with_captioned_capacity(mut values: Attributes, caption: Option<&str>, context: &Context) -> Attributes {
    let is_rate = |text: &&str| {
        let written = amounts::split(text);
        Decimal::Point.parse(written.number).is_some() && Kind::Rate.unit(written.unit).is_some()
    };
    if values.iter().all(|entry| context.field(&entry.0, &[Field::Capacity]).is_none()) {
        values.extend(caption.filter(is_rate).map(|text| ("capacity".into(), text.into())));
    }
    values
}
