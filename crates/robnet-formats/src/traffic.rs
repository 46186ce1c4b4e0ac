//! Traffic matrices, and how their entries meet an instance's demands.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use robnet_design::{Scenario, Traffic};
use robnet_graph::{Demand, DemandId, Demands, Network, NodeId};

use crate::draft::{DemandRecord, place};
use crate::error::{FormatError, Noted, Result};
use crate::read::{self, Purpose};
use crate::{ReadOptions, file, names};

/// Traffic matrices whose entries name nodes of one network.
#[derive(Clone, Debug)]
pub struct Matrices {
    matrices: Vec<Matrix>,
}

#[derive(Clone, Debug)]
struct Matrix {
    name: String,
    file: PathBuf,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    line: Option<usize>,
    id: String,
    ends: (NodeId, NodeId),
    volume: f64,
}

impl Matrices {
    /// Reads files, and folders of files in order of name. The demands of a file are one matrix.
    pub fn read(paths: &[PathBuf], network: &Network) -> Result<Noted<Self>, FormatError> {
        let mut files = Vec::new();
        for path in paths {
            list_files(path, &mut files)?;
        }
        let read = |path: &PathBuf| Matrix::read(path, network).map_err(|error| error.in_file(path));
        let (mut matrices, mut notes) = (Vec::new(), Vec::new());
        // Collected first, so that the error is that of the first bad file.
        for read in files.par_iter().map(read).collect::<Vec<_>>() {
            let read = read?;
            matrices.push(read.value);
            notes.extend(read.notes);
        }
        Ok(Noted { value: Self { matrices }, notes })
    }

    /// `demands`, and a demand of value zero for each other pair of nodes that has traffic.
    pub fn covering(&self, network: &Network, demands: &Demands) -> Result<Demands, FormatError> {
        let mut covered: HashSet<(NodeId, NodeId)> = demands.iter().map(|demand| (demand.from, demand.to)).collect();
        let mut demands = demands.clone();
        for entry in self.matrices.iter().flat_map(|matrix| &matrix.entries) {
            if entry.volume > 0.0 && covered.insert(entry.ends) {
                let (from, to) = entry.ends;
                let mut name = format!("{}_{}", network.nodes()[from].name, network.nodes()[to].name);
                while demands.named(&name).is_some() {
                    name.push('\'');
                }
                demands.add(network, Demand::new(name, from, to, 0.0)).map_err(FormatError::new)?;
            }
        }
        Ok(demands)
    }

    /// Each matrix as one volume per demand; a demand without an entry is zero.
    ///
    /// An entry belongs to the demand with its id and its ends, or else to the only demand with
    /// its ends. Traffic that belongs to no demand is an error.
    pub fn scenarios(&self, network: &Network, demands: &Demands) -> Result<Vec<Scenario>, FormatError> {
        let mut by_ends = HashMap::<(NodeId, NodeId), Vec<DemandId>>::new();
        demands.entries().for_each(|(id, demand)| by_ends.entry((demand.from, demand.to)).or_default().push(id));
        let scenario = |matrix: &Matrix| {
            let mut traffic = Traffic::filled(demands.len(), 0.0);
            for (position, entry) in matrix.entries.iter().enumerate().filter(|(_, entry)| entry.volume > 0.0) {
                let candidates = by_ends.get(&entry.ends).map_or(&[][..], Vec::as_slice);
                let owner = entry.owner(network, demands, candidates);
                let placed =
                    |cause| FormatError::at(place(entry.line, "demands", position), cause).in_file(&matrix.file);
                traffic[owner.map_err(placed)?] += entry.volume;
            }
            Ok(Scenario::new(&matrix.name, traffic))
        };
        self.matrices.iter().map(scenario).collect()
    }
}

fn list_files(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.is_dir() {
        files.push(path.into());
        return Ok(());
    }
    let listed = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut listed: Vec<PathBuf> =
        listed.map_err(|error| FormatError::new(format_args!("cannot list it: {error}")).in_file(path))?;
    listed.retain(|file| !file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
    if listed.is_empty() {
        return Err(FormatError::new("the folder holds no traffic files").in_file(path));
    }
    listed.sort();
    listed.iter().try_for_each(|inner| list_files(inner, files))
}

impl Matrix {
    fn read(path: &Path, network: &Network) -> Result<Noted<Self>> {
        let mut notes = Vec::new();
        // Restrictions are no part of a matrix, so they need no note.
        let options = ReadOptions { restrict: true, ..ReadOptions::new() };
        let mut draft = read::draft(&file::load(path)?, Purpose::Demands, &options, &mut notes)?;
        draft.name_ends(network)?;
        let mut seen = HashSet::new();
        let entry = |(position, record): (usize, DemandRecord)| {
            let line = record.line;
            let entry =
                Entry::of(record, network).and_then(|entry| match seen.insert((entry.id.clone(), entry.ends)) {
                    true => Ok(entry),
                    false => Err(format!("{} is given twice", entry.describe(network))),
                });
            entry.map_err(|cause| FormatError::at(place(line, "demands", position), cause))
        };
        let entries = draft.demands.into_iter().enumerate().map(entry).collect::<Result<_>>()?;
        let name = if draft.name.is_empty() { read::stem(path) } else { draft.name };
        let notes = notes.into_iter().map(|note| format!("{}: {note}", path.display())).collect();
        Ok(Noted { value: Self { name, file: path.into(), entries }, notes })
    }
}

impl Entry {
    fn of(record: DemandRecord, network: &Network) -> Result<Self, String> {
        let DemandRecord { line, id, from, to, value, .. } = record;
        let end = |name| names::node(network, name).map_err(|cause| format!("{}: {cause}", describe(&id, &from, &to)));
        if !(0.0..=1e100).contains(&value) {
            return Err(format!("{} is {value}, but must lie between 0 and 1e100", describe(&id, &from, &to)));
        }
        Ok(Self { line, ends: (end(&from)?, end(&to)?), id, volume: value })
    }

    fn describe(&self, network: &Network) -> String {
        describe(&self.id, &network.nodes()[self.ends.0].name, &network.nodes()[self.ends.1].name)
    }

    fn owner(&self, network: &Network, demands: &Demands, candidates: &[DemandId]) -> Result<DemandId, String> {
        match (demands.named(&self.id).filter(|id| candidates.contains(id)), candidates) {
            (Some(id), _) | (None, &[id]) => Ok(id),
            (None, []) => Err(format!("{} has traffic, but the instance has no such demand", self.describe(network))),
            (None, _) => Err(format!(
                "{} fits {} demands of the instance, so it needs the id of one",
                self.describe(network),
                candidates.len()
            )),
        }
    }
}

fn describe(id: &str, from: &str, to: &str) -> String {
    let id = if id.is_empty() { "the demand".into() } else { format!("demand {id:?}") };
    format!("{id} from {from:?} to {to:?}")
}
