//! From flags and a network to the things that fail by chance.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use robnet_design::{Component, Failures, State};
use robnet_formats::account::Topic;
use robnet_formats::{Instance, failure_named, parse_probability, read_availabilities};
use robnet_graph::{LinkId, Network, NodeKind, Position};
use robnet_report::text::counted;

use crate::request::tables::Tables;
use crate::request::{amounts, failures};
use crate::run::Run;

pub const HOURS_PER_YEAR: f64 = 8766.0;

const KINDS: [&str; 3] = ["links", "nodes", "risks"];

/// What a request says of them.
pub struct Flags<'a> {
    /// The network, as the start of an error.
    pub name: String,
    pub tables: &'a Tables,
    pub availability: &'a [String],
    pub cuts_per_km: Option<f64>,
    pub mttr: Option<f64>,
}

/// What `--availability` states.
#[derive(Default)]
struct Stated {
    /// For those of each of the kinds that have none of their own.
    defaults: [Option<f64>; 3],
    /// By the name of a state, such as `link e1`.
    named: HashMap<String, Component>,
}

/// Each cable, and each node and risk that has an availability. A name goes before a column, and that before a default.
pub fn of(flags: &Flags, instance: &Instance, run: &mut Run) -> Result<Vec<Component>> {
    run.reading.rely_on(&[Topic::Availability])?;
    let (network, mut stated) = (&instance.network, Stated::default());
    for text in flags.availability {
        stated.add(text, flags, network, run).with_context(|| format!("--availability {text}"))?;
    }
    let mut components = cables(flags, instance, &mut stated, run)?;
    let links = components.len();
    for (id, node) in network.nodes().entries() {
        let state = State::new(format!("node {}", node.name), network, State::links_at(network, id));
        let default = stated.defaults[1].filter(|_| node.kind == NodeKind::Router);
        let availability = stated.take(&state.name).or(node.availability).or(default);
        components.extend(availability.map(|availability| Component::new(state, availability)));
    }
    if components.len() == links {
        run.assume("no node fails, since none has an availability (see --availability nodes=P)");
    }
    let before_risks = components.len();
    let risks = BTreeSet::from_iter(network.links().iter().flat_map(|link| &link.risks));
    ensure!(stated.defaults[2].is_none() || !risks.is_empty(), "--availability risks=P: no link has any risks");
    for &risk in &risks {
        let members = network.links().ids().filter(|&id| network.links()[id].risks.contains(risk));
        let state = State::new(format!("risk {risk}"), network, members);
        let availability = stated.take(&state.name).or(stated.defaults[2]);
        components.extend(availability.map(|availability| Component::new(state, availability)));
    }
    if components.len() > before_risks {
        let mut failing = Failures::default();
        failing.risks = true;
        failures::rely_on(&failing, network, run)?;
    }
    if let without @ 1.. = risks.len() - (components.len() - before_risks) {
        let count = counted(without, "shared-risk group");
        run.assume(format!(
            "warning: no availability is given for {count}, so no such duct is cut (see --availability risks=P)"
        ));
    }
    // What is left is such as all links between two nodes, which then fail together besides.
    let mut others = Vec::from_iter(stated.named.into_values());
    others.sort_by(|a, b| a.state.name.cmp(&b.state.name));
    components.extend(others);
    Ok(components)
}

impl Stated {
    fn add(&mut self, text: &str, flags: &Flags, network: &Network, run: &mut Run) -> Result<()> {
        let path = Path::new(text);
        if flags.tables.holds(path) || path.is_file() {
            let read = read_availabilities(path, &run.reading.options(flags.tables))?;
            run.assume_all(read.notes);
            return read.value.iter().try_for_each(|row| {
                self.name(&row.name, row.availability, network).with_context(|| row.place.clone())
            });
        }
        let (whom, share) = text.rsplit_once('=').unwrap_or((KINDS[0], text));
        let availability = parse_probability(share).map_err(|cause| anyhow!("it is no file, and {cause}"))?;
        match KINDS.iter().position(|&kind| kind == whom) {
            Some(kind) => ensure!(self.defaults[kind].replace(availability).is_none(), "{whom} have one already"),
            None => self.name(whom, availability, network)?,
        }
        Ok(())
    }

    fn name(&mut self, name: &str, availability: f64, network: &Network) -> Result<()> {
        let state = failure_named(network, &[name])?;
        let known = self.named.insert(state.name.clone(), Component::new(state, availability));
        ensure!(known.is_none(), "{name:?} has an availability already");
        Ok(())
    }

    fn take(&mut self, state: &str) -> Option<f64> {
        self.named.remove(state).map(|component| component.availability)
    }
}

/// Each link, together with its twin. The two have the lower of their availabilities.
fn cables(flags: &Flags, instance: &Instance, stated: &mut Stated, run: &mut Run) -> Result<Vec<Component>> {
    amounts::check("--cuts-per-km", flags.cuts_per_km)?;
    amounts::check("--mttr", flags.mttr)?;
    ensure!(flags.cuts_per_km.is_some() == flags.mttr.is_some(), "--cuts-per-km and --mttr need each other");
    let (network, twins) = (&instance.network, instance.network.twins());
    let (mut cables, mut missing, mut counts) = (Vec::new(), Vec::new(), [0; 2]);
    for id in network.links().ids().filter(|&id| twins[id].is_none_or(|twin| id < twin)) {
        let state = State::new(format!("link {}", network.links()[id].name), network, [id]);
        let halves = || state.links.iter().map(|&half| &network.links()[half]);
        let named = halves().filter_map(|link| stated.take(&format!("link {}", link.name))).reduce(f64::min);
        let own = named.or(halves().filter_map(|link| link.availability).reduce(f64::min));
        let by_length = flags.cuts_per_km.zip(flags.mttr).zip(kilometres(network, id));
        let by_length =
            by_length.map(|((rate, hours), length)| HOURS_PER_YEAR / (HOURS_PER_YEAR + rate * length * hours));
        match own.or(by_length).or(stated.defaults[0]) {
            Some(availability) => cables.push(Component::new(state, availability)),
            None => missing.push(id),
        }
        if own.is_none() {
            counts[usize::from(by_length.is_none())] += 1;
        }
    }
    if let Some(&first) = missing.first() {
        let lacks =
            if flags.cuts_per_km.is_some() { "neither an availability nor a length" } else { "no availability" };
        let others = if missing.len() > 1 { format!(", nor have {} more", missing.len() - 1) } else { String::new() };
        bail!(
            "{}: {}link {:?} has {lacks}{others}; fill the column availability, or mtbf and mttr, or give such links one with --availability 99.95%",
            flags.name,
            cell(instance, first).unwrap_or_default(),
            network.links()[first].name
        );
    }
    let defaults = [("--cuts-per-km", flags.cuts_per_km.is_some()), ("--availability", stated.defaults[0].is_some())];
    for ((flag, is_given), count) in defaults.into_iter().zip(counts) {
        if is_given && count < cables.len() {
            run.assume(format!(
                "the figure of {flag} for links serves {count} of {}; the others have their own",
                cables.len()
            ));
        }
    }
    Ok(cables)
}

/// A drawing's lengths are no kilometres.
fn kilometres(network: &Network, id: LinkId) -> Option<f64> {
    let link = &network.links()[id];
    let is_drawn = matches!(network.nodes()[link.from].position, Some(Position::Plane { .. }));
    if is_drawn { link.length } else { network.length(id) }
}

/// Where the availability of `link` would stand in its table, as the start of an error.
fn cell(instance: &Instance, link: LinkId) -> Option<String> {
    let table = instance.account.tables.iter().find(|table| table.role == "links")?;
    let line = table.lines.get(link.index()).filter(|_| table.lines.len() == instance.network.links().len())?;
    let sheet = table.sheet.as_ref().map_or_else(String::new, |sheet| format!("sheet {sheet:?}, "));
    let column = table.columns.iter().find(|column| matches!(column.field, Some("availability" | "mtbf")));
    let column = column.map_or_else(String::new, |column| format!(", column {:?}", column.heading));
    Some(format!("{sheet}line {line}{column}: "))
}
