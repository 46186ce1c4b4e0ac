//! The answer of Prometheus to a range query or an instant query.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::collection::Collection;
use super::labels::{Labels, Role};
use super::meaning::{Form, Meaning, OCTET};
use super::series::{Origin, Sample, note_some};
use super::times::Time;
use crate::error::{FormatError, Result};
use crate::json;
use crate::read::amounts::Given;
use crate::read::decimal::Decimal;

#[derive(Deserialize)]
struct Answer {
    error: Option<String>,
    data: Option<Data>,
    #[serde(default)]
    warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Data {
    result: Vec<Stream>,
}

/// Each point is the seconds since 1970 and a number in quotes.
#[derive(Deserialize)]
struct Stream {
    metric: BTreeMap<String, String>,
    #[serde(default)]
    values: Vec<(f64, String)>,
    value: Option<(f64, String)>,
}

/// Adds the series in `text`, which is the last source of `collection`. `stem` is the name of its file.
pub(super) fn read(text: &str, stem: &str, collection: &mut Collection, notes: &mut Vec<String>) -> Result<()> {
    let (mut unused, mut assumes_octets) = (BTreeSet::new(), false);
    for (position, stream) in streams(text, notes)?.iter().enumerate() {
        let origin = Origin { source: collection.places.sources.len() - 1, position };
        let labels = labels_of(stream, collection);
        let name = stream.metric.get("__name__");
        let Some(mut meaning) = meaning_of(name.map(String::as_str), &labels, stem) else {
            unused.insert(format!("{:?}", name.map_or(stem, String::as_str)));
            continue;
        };
        if !is_directed(meaning, &labels) {
            let cause = "nothing says whether this series is in or out, since rate() drops the metric's name; give it \
                a label direction, or name the file as in in-octets.json or out-bits.json";
            return Err(collection.places.error(origin, cause));
        }
        if meaning.form == Form::Rate && meaning.unit.is_none() {
            meaning.unit = Some(OCTET);
            assumes_octets = true;
        }
        add(stream, &labels, meaning, origin, collection)?;
    }
    if assumes_octets {
        notes.push(
            "its rates state no unit, so they are taken as octets per second; if the query multiplies by 8, put \
             \"bits\" in the file's name"
                .into(),
        );
    }
    note_some(notes, "these metrics are no traffic, and are left unused", &Vec::from_iter(unused));
    Ok(())
}

fn streams(text: &str, notes: &mut Vec<String>) -> Result<Vec<Stream>> {
    // promtool prints the list alone.
    if text.trim_start().starts_with('[') {
        return json::parse(text);
    }
    let answer: Answer = json::parse(text)?;
    notes.extend(answer.warnings.iter().map(|warning| format!("Prometheus warns: {warning}")));
    match (answer.error, answer.data) {
        (Some(error), _) => Err(FormatError::new(format_args!("the query failed: {error}"))),
        (None, Some(data)) => Ok(data.result),
        (None, None) => Err(FormatError::new("it is JSON, but no answer of Prometheus, which has data.result")),
    }
}

fn labels_of(stream: &Stream, collection: &Collection) -> Labels {
    let mut pairs = Vec::from_iter(stream.metric.iter().filter(|(key, _)| *key != "__name__"));
    // Some vendors put prose in `ifDescr`.
    pairs.sort_by_key(|(key, _)| key.eq_ignore_ascii_case("ifDescr"));
    let context = collection.directory.known.context;
    Labels(pairs.into_iter().filter_map(|(key, value)| Some((Role::of(key, context)?, value.clone()))).collect())
}

fn is_directed(meaning: Meaning, labels: &Labels) -> bool {
    meaning.way.is_some() || labels.all(Role::Link).chain(labels.all(Role::To)).next().is_some()
}

/// What a series counts; `None` unless that is traffic.
fn meaning_of(name: Option<&str>, labels: &Labels, stem: &str) -> Option<Meaning> {
    let mut meaning = Meaning::default();
    for text in labels.all(Role::Unit).chain(name).chain(labels.all(Role::Kind)) {
        meaning = meaning.or(Meaning::among(text)?);
    }
    if name.is_some() {
        let states_traffic = meaning.unit.is_some() || meaning.form != Form::Rate;
        // A port's speed is in bits or bytes too, but has no direction.
        return (states_traffic && is_directed(meaning, labels)).then_some(meaning);
    }
    let meaning = meaning.or(Meaning::among(stem).unwrap_or_default());
    // Only a function drops the name, so these are no raw counters.
    let is_raw = matches!(meaning.form, Form::Octets | Form::Octets64);
    Some(if is_raw { Meaning { form: Form::Rate, unit: Some(OCTET), ..meaning } } else { meaning })
}

fn add(stream: &Stream, labels: &Labels, meaning: Meaning, origin: Origin, collection: &mut Collection) -> Result<()> {
    let position = collection.series_of(labels, meaning, origin)?;
    for (seconds, text) in stream.values.iter().chain(&stream.value).filter(|point| point.1 != "NaN") {
        if !(0.0..1e10).contains(seconds) {
            return Err(collection.places.error(origin, format_args!("{seconds} is no time in seconds since 1970")));
        }
        let given = Given { text, heading: "", decimal: Decimal::Point };
        let value = match meaning.form {
            Form::Rate => collection.gauge.read_in(given, meaning.unit, "a sample"),
            _ => given.number("a sample"),
        };
        let value = value.map_err(|cause| collection.places.error(origin, cause))?;
        collection.add(position, Sample { time: Some((seconds * 1e3).round() as Time), value, origin })?;
    }
    Ok(())
}
