//! What routers print of their OSPF and IS-IS databases: the live topology, with its weights.
//!
//! A parser for each syntax gives *advertisements*. In those each router lists its *halves* of links. The newest
//! advertisements of one process are kept, and halves that confirm each other become *circuits*, which are the links.

mod advert;
mod alive;
mod build;
mod circuits;
mod coverage;
mod current;
mod files;
mod isis;
mod levels;
mod lines;
mod ospf;
mod pairs;
mod process;
mod syntax;

use std::path::Path;

use self::advert::Protocol;
pub(crate) use self::syntax::recognises;
use crate::draft::Draft;
use crate::error::{FormatError, Result};
use crate::options::ReadOptions;

/// The network of the dumps in `text`, and of those that `options` join to them.
pub(crate) fn read(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Draft> {
    let mut dumps = files::Dumps::default();
    dumps.add_text(text, None, notes)?;
    network(dumps, options, notes)
}

/// The same for the dumps in a folder.
pub(crate) fn read_folder(folder: &Path, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Draft> {
    let mut dumps = files::Dumps::default();
    dumps.add_path(folder, options, notes)?;
    network(dumps, options, notes)
}

fn network(mut dumps: files::Dumps, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Draft> {
    for path in &options.join {
        dumps.add_path(path, options, notes)?;
    }
    let adverts = process::chosen(dumps.finish(notes)?, &options.processes, notes)?;
    let database = current::database(adverts, notes)?;
    if database.routers.is_empty() {
        return Err(FormatError::new(
            "it holds no router's links; it must be the output of show ip ospf database router, or of show isis database detail",
        ));
    }
    let found = circuits::find(&database, notes)?;
    let dead = alive::dead_routers(&database, &found, notes);
    coverage::note_gaps(&database, &found.lone, &dead, notes);
    let mut circuits = found.circuits;
    circuits.retain(|circuit| !dead.contains(circuit.ends[0].router));
    if database.protocol == Protocol::IsIs {
        circuits = levels::joined(circuits, notes);
    }
    let draft = build::draft(&database, circuits, &dead, notes)?;
    if options.inventory.is_none() && draft.links.iter().all(|link| link.capacity.is_none()) {
        let protocol = database.protocol;
        notes.push(format!(
            "an {protocol} database has weights, but no capacities (see --inventory and --default-capacity)"
        ));
    }
    Ok(draft)
}
