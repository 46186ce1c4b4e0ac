//! The series of all files together. One counter may go on from file to file.

use std::collections::HashMap;

use super::labels::{Directory, Labels};
use super::meaning::{Form, Meaning, Way};
use super::series::{Origin, Places, Sample, Series, Subject, note_some};
use crate::error::Result;
use crate::read::amounts::Kind;
use crate::read::gauge::Gauge;
use crate::read::sheet::may_come_twice;

/// No count of octets or of bits per second is higher.
const HIGHEST: f64 = 1e30;

pub(super) struct Collection<'a> {
    pub directory: Directory<'a>,
    pub places: Places,
    /// It brings all rates to the first unit that is stated.
    pub gauge: Gauge,
    pub series: Vec<Series>,
    positions: HashMap<(Subject, Way, Form), usize>,
}

impl<'a> Collection<'a> {
    pub fn new(directory: Directory<'a>) -> Self {
        let gauge = Gauge::new(Kind::Rate);
        Self { directory, places: Places::default(), gauge, series: Vec::new(), positions: HashMap::new() }
    }

    /// The position of the series that `labels` and `meaning` name.
    pub fn series_of(&mut self, labels: &Labels, meaning: Meaning, origin: Origin) -> Result<usize> {
        let counter = self.directory.counter(labels, meaning).map_err(|cause| self.places.error(origin, cause))?;
        let key = (counter.subject.clone(), counter.way, meaning.form);
        let position = *self.positions.entry(key).or_insert(self.series.len());
        if position == self.series.len() {
            self.series.push(Series { counter, form: meaning.form, origin, samples: Vec::new() });
        }
        Ok(position)
    }

    pub fn add(&mut self, position: usize, sample: Sample) -> Result<()> {
        let series = &mut self.series[position];
        if !(0.0..=HIGHEST).contains(&sample.value) {
            let fault = if sample.value < 0.0 { "negative" } else { "too large for a counter" };
            let (what, when) = (series.counter.describe(self.directory.known.network), self.places.when(&sample));
            return Err(self.places.error(sample.origin, format_args!("{what} is {fault}{when}")));
        }
        series.samples.push(sample);
        Ok(())
    }

    /// Keeps the most exact form of each counter, and puts its samples in order.
    pub fn tidy(&mut self, notes: &mut Vec<String>) -> Result<()> {
        let network = self.directory.known.network;
        let mut best = HashMap::new();
        for (subject, way, form) in std::mem::take(&mut self.positions).into_keys() {
            best.entry((subject, way)).and_modify(|other: &mut Form| *other = form.min(*other)).or_insert(form);
        }
        let is_surplus =
            |series: &mut Series| best[&(series.counter.subject.clone(), series.counter.way)] != series.form;
        let surplus =
            Vec::from_iter(self.series.extract_if(.., is_surplus).map(|series| series.counter.describe(network)));
        note_some(notes, "of a counter in several forms, only the most exact is read", &surplus);

        let mut repeated = Vec::new();
        for series in &mut self.series {
            series.samples.sort_by_key(|sample| sample.time);
            let mut kept = Vec::with_capacity(series.samples.len());
            for alike in series.samples.chunk_by(|a, b| a.time == b.time || a.time.is_none()) {
                // Exports may overlap, and then say the same.
                let Some(other) =
                    alike.iter().find(|other| (other.time, other.value) != (alike[0].time, alike[0].value))
                else {
                    kept.push(alike[0]);
                    continue;
                };
                let time = alike[0].time.and_then(|time| self.places.times.get(&time));
                if let Some(time) = time.filter(|time| may_come_twice(time)) {
                    repeated.push(time.clone());
                    continue;
                }
                let when = if alike[0].time.is_some() { self.places.when(other) } else { ", without a time".into() };
                let cause = format!("{} is given twice{when}", series.counter.describe(network));
                return Err(self.places.error(other.origin, cause));
            }
            series.samples = kept;
        }
        repeated.sort();
        repeated.dedup();
        note_some(notes, "times that come twice, as when the clocks go back, are left out", &repeated);
        Ok(())
    }
}
