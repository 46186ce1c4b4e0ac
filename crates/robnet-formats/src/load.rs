//! From a network's file, and perhaps one of demands, to an instance.

use std::path::Path;

use robnet_design::Uncertainty;
use robnet_graph::{Demands, LinkMode, Network};

use crate::cables::{Aliases, merge_twins};
use crate::counters::embedded::move_reverse_loads;
use crate::draft::{DemandRecord, Draft};
use crate::error::{FormatError, Noted, Result};
use crate::instance::{Instance, demands_of, network_of};
use crate::options::ReadOptions;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::dumps;
use crate::read::sheet::{self, Known, Sheet, Table};
use crate::reconcile::{reconcile, reconcile_counters};
use crate::survey::{Survey, listed};
use crate::traffic::Matrices;
use crate::{file, gravity, inventory, twins};

impl Instance {
    /// Reads a file in any known format. A plan gives the instance that it was made for.
    /// A folder gives the network of the routers' databases in it.
    ///
    /// What is left in doubt is noted. [`Account::check`](crate::account::Account::check) makes an error of it.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Noted<Self>, FormatError> {
        let is_folder = options.given_as(path).is_none() && path.is_dir();
        let read = if is_folder { Self::of_folder(path, options) } else { Self::parse(&options.load(path)?, options) };
        let mut read = read.map_err(|error| error.in_file(path))?;
        if read.value.name.is_empty() {
            read.value.name = file::stem(path);
        }
        Ok(read)
    }

    /// As [`Instance::read`], from a file's content.
    pub fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Noted<Self>, FormatError> {
        let (context, mut notes) = (&Context::new(options)?, Vec::new());
        let (draft, other_sheets) = content::network(bytes, context, &mut notes)?;
        Self::complete(draft, other_sheets, context, notes)
    }

    fn of_folder(path: &Path, options: &ReadOptions) -> Result<Noted<Self>> {
        let (context, mut notes) = (&Context::new(options)?, Vec::new());
        let content = Content::Records(Box::new(dumps::read_folder(path, options, &mut notes)?));
        let (draft, other_sheets) = content::network_in(content, context, &mut notes)?;
        Self::complete(draft, other_sheets, context, notes)
    }

    /// Adds to the network in `draft` what the options and the `other_sheets` of its workbook say.
    fn complete(
        mut draft: Draft,
        mut other_sheets: Vec<Sheet>,
        context: &Context,
        mut notes: Vec<String>,
    ) -> Result<Noted<Self>> {
        let (options, survey) = (context.options, draft.survey.take());
        match (&survey, &options.inventory) {
            (Some(survey), Some(path)) => {
                other_sheets = inventory::join(&mut draft, survey, path, context, &mut notes)?
            }
            (Some(_), None) => {}
            (None, _) => check_no_database_options(options)?,
        }
        let explained = |error: FormatError, file: Option<&Path>| {
            let error = with_missing_routers(error, survey.as_ref(), options);
            if let Some(file) = file { error.in_file(file) } else { error }
        };
        if !draft.is_of_plan {
            twins::name_cables(&mut draft.links, options.links == Some(LinkMode::Directed), &mut notes);
        }
        let aliases = apply_link_options(&mut draft, options, &mut notes)?;
        let mut network = network_of(&draft)?;

        let has_own = !draft.demands.is_empty() || !other_sheets.is_empty();
        if has_own && !options.keeps_demands() {
            let others =
                options.demands.as_ref().map_or_else(|| "the gravity model".into(), |path| path.display().to_string());
            notes.push(format!("the network's own demands are replaced by those of {others}"));
        }
        let (mut history, mut lines) = (Vec::new(), Vec::new());
        let mut demands = match (&options.demands, options.gravity) {
            (Some(path), _) => {
                context.turn_to(path);
                let mut read = || {
                    let mut apart = demands_apart(&options.load(path)?, &network, context, &mut notes)?;
                    aliases.apply(&mut apart.demands);
                    reconcile(&mut draft, &mut apart, &mut notes);
                    lines.extend(apart.demands.iter().map(|demand| demand.line));
                    demands_of(&apart, &network)
                };
                read().map_err(|error| explained(error, Some(path)))?
            }
            (None, Some(total)) => gravity::demands(&network, &draft.junctions, total, &mut notes)?,
            (None, None) => {
                let mut own = Draft { demands: std::mem::take(&mut draft.demands), ..Draft::default() };
                own.units = draft.demand_units.unwrap_or(draft.units);
                if !other_sheets.is_empty() {
                    (own, history) = workbook_traffic(&other_sheets, &network, context, &mut notes)
                        .map_err(|error| explained(error, options.inventory.as_deref()))?;
                    aliases.apply(&mut own.demands);
                }
                reconcile(&mut draft, &mut own, &mut notes);
                lines.extend(own.demands.iter().map(|demand| demand.line));
                demands_of(&own, &network).map_err(|error| explained(error, options.inventory.as_deref()))?
            }
        };
        let mut set = None;
        if !history.is_empty() {
            let mut instance = Self { units: draft.units, ..Self::new("", network.clone(), demands.clone()) };
            set = Some(with_history(&mut instance, history, &mut notes)?);
            (demands, draft.units) = (instance.demands, instance.units);
        }
        let mut account = context.take_account(draft.units.rate, &mut notes);
        if reconcile_counters(&mut draft, &mut notes) {
            network = network_of(&draft)?;
        }
        account.set_lines("links", draft.links.iter().map(|link| link.line));
        account.set_lines("nodes", draft.nodes.iter().map(|node| node.line));
        account.set_lines("demands", lines.into_iter());
        notes.extend(account.doubts.iter().map(|doubt| doubt.error.to_string()));
        let mut instance = Self { account, ..Self::assemble(draft, network, demands)? };
        instance.uncertainty = set.or(instance.uncertainty);
        Ok(Noted { value: instance, notes })
    }
}

fn check_no_database_options(options: &ReadOptions) -> Result<()> {
    let flags = [
        ("--inventory", options.inventory.is_some()),
        ("--join", !options.join.is_empty()),
        ("--process", !options.processes.is_empty()),
    ];
    match flags.into_iter().find(|flag| flag.1) {
        Some((flag, _)) => {
            Err(FormatError::new(format_args!("{flag} needs a router's OSPF or IS-IS database, and this is none")))
        }
        None => Ok(()),
    }
}

/// An error drops the notes, and with them the reason why a demand's router is missing from a database.
fn with_missing_routers(mut error: FormatError, survey: Option<&Survey>, options: &ReadOptions) -> FormatError {
    let Some(Survey { dead, .. }) = survey.filter(|_| error.cause.contains("unknown node")) else { return error };
    if !dead.is_empty() {
        error.cause += &format!("; the database's dead routers are left out: {}", listed(dead));
    }
    if options.inventory.is_some() {
        error.cause += "; the nodes are those of the database, with the inventory's names";
    }
    error
}

fn apply_link_options(draft: &mut Draft, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Aliases> {
    let mut aliases = Aliases::default();
    if options.links.is_some_and(|mode| mode != LinkMode::Directed) {
        let listed = network_of(draft)?;
        aliases = merge_twins(draft, &listed, notes);
        aliases.apply(&mut draft.demands);
    }
    let lacking = draft.links.iter().filter(|link| link.capacity.is_none()).count();
    if let Some(capacity) = options.default_capacity.filter(|_| lacking > 0) {
        notes.push(format!("{lacking} of {} links have no capacity, and get {capacity}", draft.links.len()));
        draft.links.iter_mut().for_each(|link| link.capacity = link.capacity.or(Some(capacity)));
    }
    for router in draft.nodes.iter_mut().filter(|node| !node.lan) {
        router.max_paths = router.max_paths.or(options.max_paths);
    }
    if let Some(mode) = options.links {
        draft.links.iter_mut().for_each(|link| link.mode = Some(mode.into()));
        move_reverse_loads(&mut draft.links, notes);
    }
    Ok(aliases)
}

/// The demands of a file that holds them apart from `network`, with their own units.
pub(crate) fn demands_apart(
    bytes: &[u8],
    network: &Network,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Draft> {
    let mut draft = match content::of(bytes, Purpose::Demands, context, notes)? {
        Content::Records(draft) => *draft,
        Content::Sheets(sheets) => {
            let sheets = sheet::for_traffic(sheets, Purpose::Demands, context, notes)?;
            let tables = sheet::traffic(&sheets, &Known::new(network, &Demands::new(), context), notes)?;
            let [table] = <[_; 1]>::try_from(tables).map_err(|tables| {
                let choose = if sheets.len() > 1 { "choose a sheet with --sheet demands=NAME, " } else { "" };
                FormatError::new(format_args!(
                    "it holds {} matrices; {choose}give it with --traffic, or make a set of it with robnet fit",
                    tables.len()
                ))
            })?;
            draft_of(table, network, context, notes)?
        }
    };
    draft.units = draft.demand_units.unwrap_or(draft.units);
    draft.name_ends(network)?;
    draft.name_demands();
    Ok(draft)
}

/// The memory of a demand while it is read, solved for and written, if its path is short.
const BYTES_PER_DEMAND: f64 = 900.0;

fn draft_of(table: Table, network: &Network, context: &Context, notes: &mut Vec<String>) -> Result<Draft> {
    crate::limits::DEMANDS.check(table.entries.len())?;
    context.options.check_room(table.entries.len(), "demands", BYTES_PER_DEMAND)?;
    let pairs: std::collections::HashSet<_> = table.entries.iter().map(|entry| entry.ends).collect();
    if pairs.len() < table.entries.len() {
        let repeats = table.entries.len() - pairs.len();
        notes.push(format!("{repeats} rows repeat a pair of nodes, and each is a demand of its own"));
    }
    let record = |entry: sheet::Entry| {
        let [from, to] = <[_; 2]>::from(entry.ends).map(|node| network.nodes()[node].name.clone());
        let (line, id, value) = (entry.line, entry.id.into(), entry.volume);
        DemandRecord { line, id, from, to, value, ..entry.extras.unwrap_or_default().into_record() }
    };
    let mut draft =
        Draft { demands: table.entries.into_iter().map(record).collect(), units: table.units, ..Draft::default() };
    draft.name_demands();
    Ok(draft)
}

/// The demands and the measured matrices in the `sheets` of a workbook that do not hold its network.
fn workbook_traffic(
    sheets: &[Sheet],
    network: &Network,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<(Draft, Vec<Table>)> {
    let (listed, mut others) = sheet::demands_and_history(sheets, network, context, notes)?;
    let listed = listed.or_else(|| if others.len() == 1 { others.pop() } else { None });
    let draft = listed.map(|table| draft_of(table, network, context, notes)).transpose()?;
    Ok((draft.unwrap_or_default(), others))
}

/// The set of all mixes of `history`. Each pair with traffic and no demand gets one, of its mean volume.
fn with_history(instance: &mut Instance, history: Vec<Table>, notes: &mut Vec<String>) -> Result<Uncertainty> {
    let matrices = Matrices::of_tables(vec![(None, history)], instance, notes)?;
    instance.units.rate = matrices.unit();
    let (network, listed) = (&instance.network, instance.demands.len());
    let demands = matrices.covering(network, &instance.demands)?;
    let scenarios = matrices.scenarios(network, &demands)?;
    let valued = demands.entries().map(|(id, demand)| {
        let mut demand = demand.clone();
        if id.index() >= listed {
            demand.value = scenarios.iter().map(|matrix| matrix.traffic[id]).sum::<f64>() / scenarios.len() as f64;
        }
        demand
    });
    instance.demands = Demands::from_list(network, valued).map_err(FormatError::new)?;
    notes.push(format!("the workbook's {} matrices are its traffic set (see --uncertainty)", scenarios.len()));
    Ok(Uncertainty::scenarios(scenarios))
}
