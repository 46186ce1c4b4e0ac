//! The rows of a table of counters.

use std::collections::{BTreeSet, HashMap};

use super::collection::Collection;
use super::columns::{Columns, Values};
use super::labels::{Directory, Labels, Role};
use super::meaning::{Form, Meaning, Statistic, is_missing};
use super::reduction::Reduction;
use super::series::{Origin, Places, Sample, note_some};
use super::series_name;
use super::times::{self, DAY, Time};
use crate::error::Result;
use crate::read::sheet::{Row, decimal_mark, is_statistic, is_total};

/// The memory of a sample, with the room that its series grows into.
const BYTES_PER_SAMPLE: f64 = 120.0;

/// What the rows with the same labels have in common.
struct Line {
    labels: Labels,
    meaning: Meaning,
    /// The series of each column and form, once it has had a sample.
    series: HashMap<(usize, Form), usize>,
}

/// Adds the numbers under `columns`, whose sheet is the last source of `collection`.
pub(super) fn read(
    columns: &Columns,
    reduction: Reduction,
    collection: &mut Collection,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (header, context) = (columns.header, collection.directory.known.context);
    let rows = rows(columns, &collection.directory, notes);
    context.options.check_room(rows.len().saturating_mul(columns.values.len()), "samples", BYTES_PER_SAMPLE)?;
    let cells = rows.iter().flat_map(|&row| columns.values.iter().map(move |values| (row, values.column)));
    let decimal = decimal_mark(context.options.decimal, cells)?;
    let times = times_of(columns, &rows, &mut collection.places)?;
    let (usual, source) = (header.sheet.stated_rate(header), collection.places.sources.len() - 1);

    let (mut lines, mut others, mut gaps) = (HashMap::new(), BTreeSet::new(), 0);
    for &row in &rows {
        row.check_width(header.width)?;
        let key: Vec<&str> = columns.labels.iter().map(|label| row.text(label.1)).collect();
        if !lines.contains_key(&key) {
            lines.insert(key.clone(), line_of(row, columns, &collection.directory, &mut others)?);
        }
        let Some(Some(line)) = lines.get_mut(&key) else { continue };
        let (origin, row_time) = (Origin { source, position: row.line }, times.get(&time_label(row, columns)));
        for values in &columns.values {
            let given = row.given(values.column, header.text(values.column), decimal);
            let Some(given) = given.filter(|given| !is_missing(given.text)) else {
                gaps += 1;
                continue;
            };
            let meaning = values.meaning.or(line.meaning);
            let (form, value) =
                meaning.number(given, usual, &mut collection.gauge).map_err(|cause| row.error(cause))?;
            let position = line.position(values, Meaning { form, ..meaning }, origin, collection)?;
            let time = values.time.map_or(row_time, |label| times.get(label)).copied();
            collection.add(position, Sample { time, value, origin })?;
        }
    }
    if gaps > 0 {
        notes.push(format!("cells without a number are read as not measured; there are {gaps}"));
    }
    note_some(notes, "these are no traffic, and their rows are left unused", &Vec::from_iter(others));
    note_columns(columns, reduction, &collection.directory, notes);
    Ok(())
}

impl Line {
    fn position(&mut self, values: &Values, meaning: Meaning, origin: Origin, all: &mut Collection) -> Result<usize> {
        if let Some(&position) = self.series.get(&(values.column, meaning.form)) {
            return Ok(position);
        }
        let labels = Labels([&self.labels.0[..], &values.labels.0].concat());
        let position = all.series_of(&labels, meaning, origin)?;
        self.series.insert((values.column, meaning.form), position);
        Ok(position)
    }
}

/// The rows below the header, without those that sum up the others.
fn rows<'a>(columns: &Columns<'a>, directory: &Directory, notes: &mut Vec<String>) -> Vec<Row<'a>> {
    let sheet = columns.header.sheet;
    sheet.note_comments(columns.header, notes);
    let (mut rows, mut summaries) = (Vec::new(), Vec::new());
    for row in sheet.below(columns.header) {
        let mut names = columns.labels.iter().filter(|label| label.0 != Role::Kind).map(|label| row.text(label.1));
        let is_sum = |text: &&str| is_total(text) && directory.node(text).is_none() && directory.link(text).is_none();
        let time =
            columns.times.iter().map(|&column| row.text(column)).find(|text| is_statistic(text) || is_total(text));
        match time.or(names.find(is_sum)) {
            Some(label) => summaries.push(format!("{label:?} in {}", sheet.place(row.line))),
            None => rows.push(row),
        }
    }
    note_some(notes, "rows that sum up the others are left out", &summaries);
    rows
}

/// What the labels of `row` say; `None` if it counts something else, which is then added to the `others`.
fn line_of(row: Row, columns: &Columns, directory: &Directory, others: &mut BTreeSet<String>) -> Result<Option<Line>> {
    let mut line = Line { labels: Labels::default(), meaning: Meaning::default(), series: HashMap::new() };
    let is_whole_name = columns.labels.iter().all(|label| matches!(label.0, Role::Kind | Role::Name | Role::Unit));
    for &(role, column) in &columns.labels {
        let text = row.text(column);
        let named = if is_whole_name && role != Role::Unit { series_name::parse(text, directory) } else { None };
        if let Some((labels, meaning)) = named {
            line.labels.0.extend(labels.0);
            line.meaning = line.meaning.or(meaning);
        } else if role == Role::Unit && !text.is_empty() {
            let unit = Meaning::of(&format!("value ({text})"), true).filter(|unit| unit.way.is_none());
            let Some(unit) = unit.filter(|unit| unit.unit.is_some() || unit.form != Form::Rate) else {
                others.insert(format!("{text:?}"));
                return Ok(None);
            };
            line.meaning = unit.or(line.meaning);
        } else if role == Role::Kind && !text.is_empty() {
            let stated = Meaning::among(text).filter(|meaning| meaning.unit.is_some() || meaning.form != Form::Rate);
            match Meaning::of(text, true).or(stated.filter(|_| !is_whole_name)) {
                Some(meaning) => line.meaning = line.meaning.or(meaning),
                None if is_whole_name && Meaning::among(text).is_some() => {
                    return Err(row.error(format_args!("{text:?} names no link, and no interface of a known router")));
                }
                None => {
                    others.insert(format!("{text:?}"));
                    return Ok(None);
                }
            }
        } else {
            line.labels.0.push((role, text.into()));
        }
    }
    Ok(Some(line))
}

fn time_label(row: Row, columns: &Columns) -> String {
    columns.times.iter().map(|&column| row.text(column)).collect::<Vec<_>>().join(" ").trim().into()
}

/// The time of each label in the table. If none is a time, they only tell the samples apart.
fn times_of(columns: &Columns, rows: &[Row], places: &mut Places) -> Result<HashMap<String, Time>> {
    let headed = columns.values.iter().filter_map(|values| Some((values.time?.to_owned(), columns.header)));
    let listed = rows.iter().filter(|_| !columns.times.is_empty()).map(|&row| (time_label(row, columns), row));
    let (mut labels, mut firsts) = (Vec::new(), HashMap::new());
    for (label, row) in headed.chain(listed) {
        if !firsts.contains_key(&label) {
            firsts.insert(label.clone(), row);
            labels.push(label);
        }
    }
    let parsed = times::of_labels(&labels);
    let has_clock = parsed.iter().any(Option::is_some);
    let mut times = HashMap::new();
    for (label, time) in labels.into_iter().zip(parsed) {
        let next = DAY * places.ordinals.len() as Time;
        let time = match time {
            Some(time) => time,
            None if label.is_empty() && firsts.len() == 1 => continue,
            None if label.is_empty() => return Err(firsts[&label].error("the time is missing")),
            None if has_clock => {
                return Err(firsts[&label].error(format_args!("{label:?} is no time; write it as in 2026-03-02 08:00")));
            }
            None => *places.ordinals.entry(label.clone()).or_insert(next),
        };
        // Seconds since 1970 say little to a reader.
        if !has_clock || label.parse::<f64>().is_err() {
            places.times.insert(time, label.clone());
        }
        times.insert(label, time);
    }
    Ok(times)
}

fn note_columns(columns: &Columns, reduction: Reduction, directory: &Directory, notes: &mut Vec<String>) {
    let unused = columns.unused(directory.known.context);
    let unused: Vec<String> = unused.iter().map(|(_, heading)| format!("{heading:?}")).collect();
    if !unused.is_empty() {
        notes.push(format!("these columns are left unused: {}", unused[..unused.len().min(20)].join(", ")));
    }
    let peaks = columns.values.iter().find(|values| values.meaning.statistic != Statistic::Mean);
    if let Some(values) = peaks.filter(|_| !reduction.gives_peaks()) {
        let heading = columns.header.text(values.column);
        notes.push(format!("{heading:?} looks like peaks, which no one matrix need give; if so, give --reduce max"));
    }
    let has_end = |label: &(Role, usize)| matches!(label.0, Role::Router | Role::Device | Role::From | Role::Target);
    if columns.labels.iter().any(|label| label.0 == Role::Link) && !columns.labels.iter().any(has_end) {
        notes.push("its links are seen from their end `from`: out, or a plain load, goes from there to `to`".into());
    }
}
