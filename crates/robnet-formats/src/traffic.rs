//! Traffic matrices, and how their entries meet an instance's demands.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use robnet_design::{Scenario, Traffic};
use robnet_graph::{Demand, DemandId, Demands, Network, NodeId};

use crate::account::Topic;
use crate::draft::{DemandRecord, Draft, place};
use crate::error::{FormatError, Noted, Result};
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet::{self, Entry, Known, Table};
use crate::units::RateUnit;
use crate::{Instance, ReadOptions, file, limits, names};

/// Folders may nest this deep, which also ends a loop of links.
const DEEPEST_FOLDER: usize = 16;

/// Traffic matrices whose entries name nodes of one network.
#[derive(Clone, Debug)]
pub struct Matrices {
    /// Each file, unless the text came from memory, with its matrices.
    files: Vec<(Option<PathBuf>, Vec<Table>)>,
    unit: Option<RateUnit>,
}

impl Matrices {
    /// Reads files, and folders of files in order of name, for the nodes and the demands of `instance`.
    ///
    /// A table holds one matrix or a time series. In any other format, a file's demands are one matrix. Volumes
    /// that state a unit are converted to that of `instance`.
    pub fn read(paths: &[PathBuf], instance: &Instance, options: &ReadOptions) -> Result<Noted<Self>, FormatError> {
        let listed = files_under(paths, options)?;
        let options = options.for_matrices();
        let read = |path: &PathBuf| {
            let context = Context::new(&options)?;
            tables(&options.load(path)?, &file::stem(path), instance, &context).map_err(|error| error.in_file(path))
        };
        let (mut files, mut notes, mut said) = (Vec::new(), Vec::new(), HashSet::new());
        // Collected first, so that the error is that of the first bad file.
        for (path, read) in listed.iter().zip(listed.par_iter().map(read).collect::<Vec<_>>()) {
            let read = read?;
            files.push((Some(path.clone()), read.value));
            let new = read.notes.into_iter().filter(|note| said.insert(note.clone()));
            notes.extend(new.map(|note| format!("{}: {note}", path.display())));
        }
        Ok(Noted { value: Self::of_tables(files, instance, &mut notes)?, notes })
    }

    /// As [`Matrices::read`], from one file's content.
    pub fn parse(bytes: &[u8], instance: &Instance, options: &ReadOptions) -> Result<Noted<Self>, FormatError> {
        let options = options.for_matrices();
        let Noted { value, mut notes } = tables(bytes, "matrix", instance, &Context::new(&options)?)?;
        Ok(Noted { value: Self::of_tables(vec![(None, value)], instance, &mut notes)?, notes })
    }

    /// Checks the entries, and converts them to one unit.
    pub(crate) fn of_tables(
        mut files: Vec<(Option<PathBuf>, Vec<Table>)>,
        instance: &Instance,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let stated = files.iter().flat_map(|file| &file.1).find_map(|table| table.units.rate);
        let unit = instance.units.rate.or(stated);
        let has_amounts = instance.network.links().iter().any(|link| link.capacity.is_some());
        let mut said = BTreeSet::new();
        if let Some(unit) = stated.filter(|_| instance.units.rate.is_none() && has_amounts) {
            said.insert(format!("the network states no unit, so it is taken as {unit}, like the matrices"));
        }
        for (file, tables) in &mut files {
            let checked = tables.par_iter().map(|table| check(table, &instance.network)).find_first(Result::is_err);
            checked.transpose().map_err(|error| FormatError { file: file.clone(), ..error })?;
            for (table, unit) in tables.iter_mut().filter_map(|table| Some((table, unit?))) {
                match table.units.rate {
                    Some(own) if own == unit => {}
                    Some(own) => {
                        said.insert(format!("the matrices are converted from {own} to {unit}"));
                        table.entries.iter_mut().for_each(|entry| entry.volume = own.convert(entry.volume, unit));
                    }
                    None => _ = said.insert(format!("matrices that state no unit are taken as {unit}")),
                }
            }
        }
        notes.extend(said);
        Ok(Self { files, unit })
    }

    /// The unit of the volumes: the instance's if that has one, and else the first that a matrix states.
    pub fn unit(&self) -> Option<RateUnit> {
        self.unit
    }

    fn tables(&self) -> impl Iterator<Item = (&Option<PathBuf>, &Table)> {
        self.files.iter().flat_map(|(file, tables)| tables.iter().map(move |table| (file, table)))
    }

    /// `demands`, and a demand of value zero for each other pair of nodes that has traffic.
    pub fn covering(&self, network: &Network, demands: &Demands) -> Result<Demands, FormatError> {
        let mut covered: HashSet<(NodeId, NodeId)> = demands.iter().map(|demand| (demand.from, demand.to)).collect();
        let mut demands = demands.clone();
        for entry in self.tables().flat_map(|(_, table)| &table.entries) {
            if entry.volume > 0.0 && covered.insert(entry.ends) {
                let (from, to) = entry.ends;
                let mut name = format!("{}_{}", network.nodes()[from].name, network.nodes()[to].name);
                while demands.named(&name).is_some() {
                    name.push('\'');
                }
                demands.add(network, Demand::new(name, from, to, 0.0)).map_err(FormatError::new)?;
                limits::DEMANDS.check(demands.len())?;
            }
        }
        Ok(demands)
    }

    /// Each matrix as one volume per demand; a demand without an entry is zero.
    ///
    /// An entry belongs to the demand with its id and its ends, or else to the only demand with
    /// its ends. Traffic that belongs to no demand is an error, unless it goes from a node to itself and so loads nothing.
    pub fn scenarios(&self, network: &Network, demands: &Demands) -> Result<Vec<Scenario>, FormatError> {
        limits::VOLUMES.check(self.tables().count().saturating_mul(demands.len()))?;
        let mut by_ends = HashMap::<(NodeId, NodeId), Vec<DemandId>>::new();
        demands.entries().for_each(|(id, demand)| by_ends.entry((demand.from, demand.to)).or_default().push(id));
        let scenario = |(file, table): (&Option<PathBuf>, &Table)| {
            let mut traffic = Traffic::filled(demands.len(), 0.0);
            for (position, entry) in table.entries.iter().enumerate().filter(|(_, entry)| entry.volume > 0.0) {
                let candidates = by_ends.get(&entry.ends).map_or(&[][..], Vec::as_slice);
                let placed = |cause| FormatError { file: file.clone(), ..refusal(table, position, cause) };
                match owner(entry, network, demands, candidates) {
                    Ok(id) => traffic[id] += entry.volume,
                    Err(_) if entry.ends.0 == entry.ends.1 => {}
                    Err(cause) => return Err(placed(cause)),
                }
            }
            Ok(Scenario::new(&table.name, traffic))
        };
        self.tables().map(scenario).collect()
    }
}

/// The files that `paths` name, with those of a folder in order of name.
pub(crate) fn files_under(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<PathBuf>> {
    let mut listed = Vec::new();
    for path in paths {
        if options.given_as(path).is_some() {
            listed.push(path.clone());
        } else {
            list_files(path, 0, &mut listed)?;
        }
    }
    Ok(listed)
}

fn list_files(path: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.is_dir() {
        files.push(path.into());
        return Ok(());
    } else if depth > DEEPEST_FOLDER {
        return Err(
            FormatError::new(format_args!("folders nest deeper than the limit of {DEEPEST_FOLDER}")).in_file(path)
        );
    }
    let listed = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut listed: Vec<PathBuf> =
        listed.map_err(|error| FormatError::new(format_args!("cannot list it: {error}")).in_file(path))?;
    // Hidden files, and the lock files of open workbooks.
    let is_skipped = |name: &[u8]| name.starts_with(b".") || name.starts_with(b"~$");
    listed.retain(|file| !file.file_name().is_some_and(|name| is_skipped(name.as_encoded_bytes())));
    if listed.is_empty() {
        return Err(FormatError::new("the folder holds no traffic files").in_file(path));
    }
    listed.sort();
    listed.iter().try_for_each(|inner| list_files(inner, depth + 1, files))
}

/// The matrices of one file, each with a name.
fn tables(bytes: &[u8], stem: &str, instance: &Instance, context: &Context) -> Result<Noted<Vec<Table>>> {
    let mut notes = Vec::new();
    let mut tables = match content::of(bytes, Purpose::History, context, &mut notes)? {
        Content::Records(draft) => vec![table_of(*draft, &instance.network)?],
        Content::Sheets(sheets) => {
            let sheets = sheet::for_traffic(sheets, Purpose::History, context, &mut notes)?;
            let known = Known::new(&instance.network, &instance.demands, context);
            sheet::traffic(&sheets, &known, &mut notes)?
        }
    };
    context.take_account(instance.units.rate, &mut notes).check(Topic::ALWAYS)?;
    tables.iter_mut().filter(|table| table.name.is_empty()).for_each(|table| table.name = stem.into());
    Ok(Noted { value: tables, notes })
}

fn check(table: &Table, network: &Network) -> Result<()> {
    let mut seen = HashSet::with_capacity(table.entries.len());
    for (position, entry) in table.entries.iter().enumerate() {
        let fault = match entry.volume {
            volume if !(0.0..=1e100).contains(&volume) => format!("is {volume}, but must lie between 0 and 1e100"),
            _ if !seen.insert((&entry.id, entry.ends)) => "is given twice".into(),
            _ => continue,
        };
        return Err(refusal(table, position, format!("{} {fault}", describe(entry, network))));
    }
    Ok(())
}

fn table_of(mut draft: Draft, network: &Network) -> Result<Table> {
    if draft.demands.is_empty() && !draft.links.is_empty() {
        return Err(FormatError::new("it is a network without demands, so it holds no traffic"));
    }
    draft.name_ends(network)?;
    let entry = |(position, DemandRecord { line, id, from, to, value, .. })| {
        let end = |name| {
            let placed = |cause| {
                FormatError::at(place(line, "demands", position), format_args!("{}: {cause}", phrase(&id, &from, &to)))
            };
            names::node(network, name).map_err(placed)
        };
        Ok(Entry { line, ends: (end(&from)?, end(&to)?), id: id.as_str().into(), volume: value, extras: None })
    };
    let entries = draft.demands.into_iter().enumerate().map(entry).collect::<Result<_>>()?;
    Ok(Table { name: draft.name, entries, units: draft.demand_units.unwrap_or(draft.units), ..Table::default() })
}

fn refusal(table: &Table, position: usize, cause: String) -> FormatError {
    let line = table.entries[position].line;
    FormatError::at(
        line.map_or_else(|| place(None, "demands", position), |line| sheet::place(&table.sheet, line)),
        cause,
    )
}

fn owner(entry: &Entry, network: &Network, demands: &Demands, candidates: &[DemandId]) -> Result<DemandId, String> {
    let cause = match (demands.named(&entry.id).filter(|id| candidates.contains(id)), candidates) {
        (Some(id), _) | (None, &[id]) => return Ok(id),
        (None, []) => "has traffic, but the instance has no such demand".into(),
        (None, _) => format!("fits {} demands of the instance, so it needs the id of one", candidates.len()),
    };
    Err(format!("{} {cause}", describe(entry, network)))
}

fn describe(entry: &Entry, network: &Network) -> String {
    phrase(&entry.id, &network.nodes()[entry.ends.0].name, &network.nodes()[entry.ends.1].name)
}

fn phrase(id: &str, from: &str, to: &str) -> String {
    let id = if id.is_empty() { "the demand".into() } else { format!("demand {id:?}") };
    format!("{id} from {from:?} to {to:?}")
}
