//! From files of counters to an instance that has them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use robnet_graph::Demands;

use super::collection::Collection;
use super::columns::Columns;
use super::labels::Directory;
use super::loads::Used;
use super::meaning::Form;
use super::rates::{self, Findings, Rates};
use super::reduction::Reduction;
use super::wiring::Wiring;
use super::{edges, prometheus, table};
use crate::error::{FormatError, Result};
use crate::instance::Instance;
use crate::options::{Flag, ReadOptions};
use crate::read::context::Context;
use crate::read::sheet::{self, Known, Sheet};
use crate::units::RateUnit;
use crate::{file, text, traffic};

/// What a reader keeps in memory for each byte of a file, at least.
const BYTES_PER_BYTE: f64 = 6.0;

const NO_TABLE: &str = "it holds no counters; a table needs the columns router, interface, in and out, or link, in and \
    out, or from, to and load (see --column), or a column such as \"r1 eth0 in\" for each counter";

impl Instance {
    /// Reads counters from files and folders, and puts them on the links and nodes, in the instance's unit.
    ///
    /// A file is a table in CSV or XLSX, or the JSON that Prometheus answers with. A time series becomes one number by
    /// `reduction`. The result is a note on each thing that was assumed or left out. An error changes nothing.
    pub fn read_counters(
        &mut self,
        paths: &[PathBuf],
        reduction: Reduction,
        options: &ReadOptions,
    ) -> Result<Vec<String>, FormatError> {
        let listed = traffic::files_under(paths, options)?;
        let read =
            self.add_counters(listed.iter().map(|path| Ok((path.as_path(), options.load(path)?))), reduction, options);
        read.map_err(|error| if let [path] = paths { error.in_file(path) } else { error })
    }

    /// As [`Instance::read_counters`], from the content of one file called `name`.
    pub fn parse_counters(
        &mut self,
        name: &str,
        bytes: &[u8],
        reduction: Reduction,
        options: &ReadOptions,
    ) -> Result<Vec<String>, FormatError> {
        self.add_counters([Ok((Path::new(name), bytes.to_vec()))].into_iter(), reduction, options)
    }

    fn add_counters<'p>(
        &mut self,
        files: impl Iterator<Item = Result<(&'p Path, Vec<u8>)>>,
        reduction: Reduction,
        options: &ReadOptions,
    ) -> Result<Vec<String>> {
        let (network, context, no_demands) = (&self.network, Context::new(options)?, Demands::new());
        let mut collection = Collection::new(Directory::new(Known::new(network, &no_demands, &context)));
        let (mut notes, mut said) = (Vec::new(), HashSet::new());
        for file in files {
            let ((path, bytes), mut own) = (file?, Vec::new());
            read_file(path, &bytes, reduction, &mut collection, &mut own).map_err(|error| error.in_file(path))?;
            own.retain(|note| said.insert(note.clone()));
            notes.extend(own.iter().map(|note| format!("{}: {note}", path.display())));
        }
        collection.tidy(&mut notes)?;
        let units = self.units_for(&collection, &mut notes);
        let Collection { directory, places, series: mut all, .. } = collection;

        let wiring = Wiring::of(&all, &directory.ports, network, &places, &mut notes)?;
        rates::settle_shares(&mut all, &places, &mut notes)?;
        let mut rates = Rates { network, places: &places, units, findings: Findings::default() };
        for (arc, series) in wiring.arcs_of_series(all.len()).into_iter().zip(&mut all) {
            rates.convert(series, arc).map_err(|error| self.with_hint_on_units(error))?;
        }
        rates.finish(&mut notes);

        let mut nodes = edges::find(&wiring, &all, &directory.ports, network, &places, &mut notes)?;
        for (node, &stated) in wiring.nodes.entries().filter(|entry| *entry.1 != [None; 2]) {
            if !std::mem::replace(&mut nodes[node], vec![stated]).is_empty() {
                notes.push(format!(
                    "the stated totals of {:?} replace those of its interfaces",
                    network.nodes()[node].name
                ));
            }
        }
        let used = Used { all: &all, arcs: &wiring.arcs, nodes: &nodes };
        let loads = used.loads(&used.reduce(reduction, &places, &mut notes), network, units[1], &mut notes);
        if loads.count() == 0 {
            let reasons: String = notes.iter().map(|note| format!("\n  {note}")).collect();
            return Err(FormatError::new(format_args!("no link and no node gets a counter{reasons}")));
        }
        if self.counter_counts() != [0, 0] {
            notes.push("the network has counters of its own, which stay only where the files give none".into());
        }
        self.network = loads.put_on(network)?;
        self.units.rate = units[1];
        let (counted, arcs) = (self.counter_counts()[0], self.network.arcs().len());
        if counted < arcs {
            notes.push(format!("{} of the links' {arcs} directions have no counter", arcs.saturating_sub(counted)));
        }
        Ok(notes)
    }

    fn has_amounts(&self) -> bool {
        self.network.links().iter().any(|link| link.capacity.is_some()) || !self.demands.is_empty()
    }

    /// The unit in which the rates were read, and the one that the instance is to have.
    fn units_for(&self, collection: &Collection, notes: &mut Vec<String>) -> [Option<RateUnit>; 2] {
        collection.gauge.note(notes);
        let has = |forms: &[Form]| collection.series.iter().any(|series| forms.contains(&series.form));
        let read = collection.gauge.power.and_then(RateUnit::of_power);
        let stated = read.or(has(&[Form::Octets, Form::Octets64]).then_some(RateUnit::Bit));
        let wanted = self.units.rate.or(stated);
        match (read, wanted) {
            (None, Some(unit)) if has(&[Form::Rate]) => {
                notes.push(format!("counters that state no unit are taken as {unit}"))
            }
            (Some(read), Some(unit)) if read != unit => notes.push(format!("the counters are converted to {unit}")),
            _ => {}
        }
        if let Some(unit) = stated.filter(|_| self.units.rate.is_none() && self.has_amounts()) {
            notes.push(format!("the network states no unit, so it is taken as {unit}, like the counters"));
        }
        [read, wanted]
    }

    fn with_hint_on_units(&self, mut error: FormatError) -> FormatError {
        if self.units.rate.is_none() && error.cause.ends_with("units of both") {
            error.cause += ", since the network states none";
        }
        error
    }
}

fn read_file(
    path: &Path,
    bytes: &[u8],
    reduction: Reduction,
    collection: &mut Collection,
    notes: &mut Vec<String>,
) -> Result<()> {
    let context = collection.directory.known.context;
    context.options.check_room(bytes.len(), "bytes", BYTES_PER_BYTE)?;
    let sheets = if bytes.starts_with(b"PK\x03\x04") {
        sheet::of_workbook(bytes, context, notes)?
    } else {
        let text = text::decode(bytes, notes)?;
        match text.trim_start().chars().next() {
            None => return Err(FormatError::new("it is empty")),
            Some('{' | '[') => {
                collection.places.sources.push((path.into(), None));
                return prometheus::read(&text::composed(&text), &file::stem(path), collection, notes);
            }
            Some(_) => vec![sheet::of_text(&text)?],
        }
    };
    let sheets = sheet::tidied(sheets, context, notes)?;
    let ranks: Vec<u8> = sheets.iter().map(|sheet| rank(sheet, context.options)).collect();
    let mut is_found = false;
    for (sheet, rank) in sheets.iter().zip(&ranks) {
        let is_wanted = ranks.iter().min() == Some(rank);
        let columns = if is_wanted { Columns::find(sheet, &collection.directory, reduction)? } else { None };
        let Some(columns) = columns else {
            notes.push(format!("the sheet {:?} is left unused (see --sheet)", sheet.name));
            continue;
        };
        is_found = true;
        collection.places.sources.push((path.into(), Some(sheet.name.clone())));
        table::read(&columns, reduction, collection, notes)?;
    }
    if is_found { Ok(()) } else { Err(FormatError::new(NO_TABLE)) }
}

/// Only the sheets of the lowest rank are read. A list of demands has the same columns as one of loads.
fn rank(sheet: &Sheet, options: &ReadOptions) -> u8 {
    let name = sheet.name.trim().to_lowercase();
    let names_it = |text: &&String| text.strip_prefix("counters=").unwrap_or(text).trim().to_lowercase() == name;
    if let Some(text) = options.sheets.iter().find(names_it) {
        options.record_match(Flag::Sheet, text);
        0
    } else if name.contains("counter") {
        1
    } else if ["demand", "forecast", "matri"].iter().any(|word| name.contains(word)) {
        3
    } else {
        2
    }
}
