//! The instance: what every problem is stated on.

use std::path::{Path, PathBuf};

use robnet_design::Uncertainty;
use robnet_graph::{Demands, LinkMode, Network};

use crate::cables::{Aliases, merge_twins};
use crate::draft::{self, DemandRecord, Draft, LinkRecord, NodeRecord, place};
use crate::error::{FormatError, Noted, Result};
use crate::read::sheet::{self, Known};
use crate::read::{Content, Purpose};
use crate::set::SetRecord;
use crate::{Decimal, gravity, json, limits, read};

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
}

/// What a file cannot say for itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The mode of every link, in place of the file's. Unless it is directed, [twins](Network::twins) become one link.
    pub links: Option<LinkMode>,
    /// Whether SNDlib's hop limits and admissible paths apply.
    pub restrict: bool,
    /// A file whose demands replace those of the network's file.
    pub demands: Option<PathBuf>,
    /// The total of gravity demands that replace the file's: between any two nodes with a route, in proportion to
    /// the product of their links' capacities.
    pub gravity: Option<f64>,
    /// The capacity of each link that has none.
    pub default_capacity: Option<f64>,
    /// The decimal mark in tables, for one that leaves doubt.
    pub decimal: Option<Decimal>,
}

impl ReadOptions {
    /// The options that change nothing.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Instance {
    /// The instance of `network` and `demands`, without a set.
    pub fn new(name: impl Into<String>, network: Network, demands: Demands) -> Self {
        Self { name: name.into(), description: None, source: None, network, demands, uncertainty: None, periods: None }
    }

    /// Reads a file in any known format. A plan gives the instance that it was made for.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Noted<Self>, FormatError> {
        let mut read = Self::parse(&crate::file::load(path)?, options).map_err(|error| error.in_file(path))?;
        if read.value.name.is_empty() {
            read.value.name = read::stem(path);
        }
        Ok(read)
    }

    /// As [`Instance::read`], from a file's content.
    pub fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Noted<Self>, FormatError> {
        let mut notes = Vec::new();
        let mut draft = read::network(bytes, options, &mut notes)?;
        let mut aliases = Aliases::default();
        if options.links.is_some_and(|mode| mode != LinkMode::Directed) {
            let listed = network_of(&draft)?;
            aliases = merge_twins(&mut draft, &listed, &mut notes);
            aliases.apply(&mut draft.demands);
        }
        let lacking = draft.links.iter().filter(|link| link.capacity.is_none()).count();
        if let Some(capacity) = options.default_capacity.filter(|_| lacking > 0) {
            notes.push(format!("{lacking} of {} links have no capacity, and get {capacity}", draft.links.len()));
            draft.links.iter_mut().for_each(|link| link.capacity = link.capacity.or(Some(capacity)));
        }
        if let Some(mode) = options.links {
            draft.links.iter_mut().for_each(|link| link.mode = Some(mode.into()));
        }
        let network = network_of(&draft)?;
        if !draft.demands.is_empty() && (options.demands.is_some() || options.gravity.is_some()) {
            let others =
                options.demands.as_ref().map_or_else(|| "the gravity model".into(), |path| path.display().to_string());
            notes.push(format!("the network's own demands are replaced by those of {others}"));
        }
        let demands = match (&options.demands, options.gravity) {
            (Some(path), _) => demands_apart(&crate::file::load(path)?, &network, &aliases, options, &mut notes)
                .map_err(|error| error.in_file(path))?,
            (None, Some(total)) => gravity::demands(&network, &draft.junctions, total, &mut notes)?,
            (None, None) => demands_of(&draft, &network)?,
        };
        Ok(Noted { value: Self::assemble(draft, network, demands)?, notes })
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

    fn assemble(draft: Draft, network: Network, mut demands: Demands) -> Result<Self> {
        let Draft { name, description, source, periods, uncertainty, .. } = draft;
        if periods == Some(0) {
            return Err(FormatError::at("periods", "it is 0, but must be at least 1"));
        }
        let uncertainty = uncertainty.map(|set| set.resolve(&network, &mut demands));
        let uncertainty = uncertainty.transpose().map_err(|error| error.under("uncertainty"))?;
        Ok(Self { name, description, source, network, demands, uncertainty, periods })
    }

    pub(crate) fn to_draft(&self) -> Draft {
        let network = &self.network;
        Draft {
            format: Some(draft::FORMAT.into()),
            name: self.name.clone(),
            description: self.description.clone(),
            source: self.source.clone(),
            nodes: network.nodes().iter().map(NodeRecord::of).collect(),
            links: network.links().iter().map(|link| LinkRecord::of(network, link)).collect(),
            demands: self.demands.iter().map(|demand| DemandRecord::of(network, demand)).collect(),
            uncertainty: self.uncertainty.as_ref().map(|set| SetRecord::of(set, network, &self.demands)),
            periods: self.periods,
            ..Draft::default()
        }
    }
}

fn network_of(draft: &Draft) -> Result<Network> {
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
    for (position, record) in draft.links.iter().enumerate() {
        let added = record.resolve(&network).and_then(|link| network.add_link(link).map_err(|error| error.to_string()));
        added.map_err(|cause| FormatError::at(place(record.line, "links", position), cause))?;
    }
    Ok(network)
}

fn demands_of(draft: &Draft, network: &Network) -> Result<Demands> {
    limits::DEMANDS.check(draft.demands.len())?;
    let mut demands = Demands::new();
    for (position, record) in draft.demands.iter().enumerate() {
        let added =
            record.resolve(network).and_then(|demand| demands.add(network, demand).map_err(|error| error.to_string()));
        added.map_err(|cause| FormatError::at(place(record.line, "demands", position), cause))?;
    }
    Ok(demands)
}

/// The demands of a file that holds them apart from `network`.
pub(crate) fn demands_apart(
    bytes: &[u8],
    network: &Network,
    aliases: &Aliases,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Demands> {
    let mut draft = match read::content(bytes, Purpose::Demands, options, notes)? {
        Content::Records(draft) => *draft,
        Content::Sheets(sheets) => {
            let tables = sheet::traffic(&sheets, &Known::new(network, &Demands::new(), options.decimal), notes)?;
            let [table] = <[_; 1]>::try_from(tables).map_err(|tables| {
                FormatError::new(format_args!(
                    "it holds {} matrices; give it with --traffic, or make a set of it with robnet fit",
                    tables.len()
                ))
            })?;
            let pairs: std::collections::HashSet<_> = table.entries.iter().map(|entry| entry.ends).collect();
            if pairs.len() < table.entries.len() {
                notes.push(format!(
                    "{} rows repeat a pair of nodes, and each is a demand of its own",
                    table.entries.len() - pairs.len()
                ));
            }
            let record = |entry: sheet::Entry| {
                let [from, to] = <[_; 2]>::from(entry.ends).map(|node| network.nodes()[node].name.clone());
                let extras = entry.extras.unwrap_or_default();
                let (deviation, max_delay, max_hops) = (extras.deviation, extras.max_delay, extras.max_hops);
                DemandRecord {
                    line: entry.line,
                    id: entry.id.into(),
                    from,
                    to,
                    value: entry.volume,
                    deviation,
                    max_delay,
                    max_hops,
                    ..DemandRecord::default()
                }
            };
            Draft { demands: table.entries.into_iter().map(record).collect(), ..Draft::default() }
        }
    };
    draft.name_ends(network)?;
    draft.name_demands();
    aliases.apply(&mut draft.demands);
    demands_of(&draft, network)
}
