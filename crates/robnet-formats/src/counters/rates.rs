//! From raw counters and percentages to rates in the instance's unit.

use robnet_graph::{ArcId, Network};

use super::capacity::{self, FAR_ABOVE};
use super::meaning::Form;
use super::series::{Places, Sample, Series, note_some};
use super::times::Time;
use crate::error::{FormatError, Result};
use crate::units::RateUnit;

const WRAP_32: f64 = 4_294_967_296.0;
const WRAP_64: f64 = WRAP_32 * WRAP_32;

/// A fall is a wrap only if its rate is at most so many times the highest of the intervals in which the counter rises.
const WRAP_MARGIN: f64 = 2.0;

/// An interval of more steps than this may hide a wrap, a restart or a change of the clocks.
const LONGEST_GAP: Time = 3;

/// Utilisations that all stay below this may be fractions.
const HIGHEST_FRACTION: f64 = 2.0;

pub(super) struct Rates<'a> {
    pub network: &'a Network,
    pub places: &'a Places,
    /// The unit of the rates as they were read, and that of the instance.
    pub units: [Option<RateUnit>; 2],
    pub findings: Findings,
}

/// The counters of which there is something to say.
#[derive(Default)]
pub(super) struct Findings {
    raw: usize,
    wraps: usize,
    dropped: Vec<String>,
    narrow: Vec<String>,
}

/// Makes percentages of the utilisations that do not say what they are, if their size shows it.
pub(super) fn settle_shares(all: &mut [Series], places: &Places, notes: &mut Vec<String>) -> Result<()> {
    let mut shares: Vec<&mut Series> = all.iter_mut().filter(|series| series.form == Form::Share).collect();
    let Some(origin) = shares.first().map(|series| series.origin) else { return Ok(()) };
    if shares.iter().flat_map(|series| &series.samples).all(|sample| sample.value <= HIGHEST_FRACTION) {
        let cause = "the utilisations may be percentages or fractions; give percentages, with % in the heading";
        return Err(places.error(origin, cause));
    }
    notes.push("utilisations without a unit are read as percentages".into());
    for series in &mut shares {
        series.form = Form::Percent;
    }
    Ok(())
}

impl Rates<'_> {
    /// Turns `series` into rates. It counts `arc`, if it is a link's. One that gives none is left without samples.
    pub fn convert(&mut self, series: &mut Series, arc: Option<ArcId>) -> Result<()> {
        let capacity = arc.and_then(|arc| capacity::of(self.network, arc));
        match (series.form, capacity, self.units) {
            (Form::Octets | Form::Octets64, ..) => series.samples = self.of_raw(series, capacity)?,
            (Form::Percent, Some(capacity), _) => scale(series, |percent| percent * capacity / 100.0),
            (Form::Percent, None, _) if arc.is_some() => {
                return Err(self.error(series, "is a percentage, but its link has no capacity"));
            }
            (Form::Percent, None, _) => series.samples.clear(),
            (_, _, [Some(read), Some(wanted)]) => scale(series, |rate| read.convert(rate, wanted)),
            _ => {}
        }
        let Some(arc) = arc else { return Ok(()) };
        for sample in &series.samples {
            if let Some(excess) = capacity::excess(self.network, arc, sample.value, self.units[1]) {
                let (what, when) = (series.counter.describe(self.network), self.places.when(sample));
                return Err(self.places.error(sample.origin, format_args!("{what}{when} {excess}")));
            }
        }
        Ok(())
    }

    fn error(&self, series: &Series, fault: &str) -> FormatError {
        self.places.error(series.origin, format_args!("{} {fault}", series.counter.describe(self.network)))
    }

    /// The mean rate of `octets` between two readings.
    fn rate(&self, octets: f64, pair: &[Sample]) -> f64 {
        let bits = 8.0 * octets / (duration(pair) as f64 / 1e3);
        RateUnit::Bit.convert(bits, self.units[1].unwrap_or(RateUnit::Bit))
    }

    /// The rate of each interval of a raw counter, at the time of its end.
    fn of_raw(&mut self, series: &Series, capacity: Option<f64>) -> Result<Vec<Sample>> {
        if !self.places.ordinals.is_empty() || series.samples.iter().any(|sample| sample.time.is_none()) {
            let fault =
                "is a raw counter, which needs readings at two times; if it is a rate, head it as in \"in (bytes/s)\"";
            return Err(self.error(series, fault));
        }
        self.findings.raw += 1;
        let (readings, longest) = (without_failed_polls(&series.samples), LONGEST_GAP * series.step().unwrap_or(0));
        let is_narrow = series.form == Form::Octets && readings.iter().all(|sample| sample.value < WRAP_32);
        let wrap = if is_narrow { WRAP_32 } else { WRAP_64 };
        let rise = |pair: &[Sample]| self.rate(pair[1].value - pair[0].value, pair);
        let mut rises: Vec<f64> = readings.windows(2).map(rise).filter(|&rate| rate >= 0.0).collect();
        // One leap is a fault of the counter. If most intervals are too high, the unit is at fault.
        let count = rises.len();
        let mut ceiling = capacity.map_or(f64::INFINITY, |capacity| FAR_ABOVE * capacity);
        rises.retain(|&rate| rate <= ceiling);
        if 2 * rises.len() < count {
            ceiling = f64::INFINITY;
        }
        let highest_wrap = (WRAP_MARGIN * rises.into_iter().fold(0.0, f64::max)).min(capacity.unwrap_or(f64::INFINITY));

        let (mut rates, mut dropped, mut restarts, mut wraps) = (Vec::new(), Vec::new(), 0, 0);
        for pair in readings.windows(2) {
            let falls = pair[1].value < pair[0].value;
            let rate = if falls { self.rate(wrap - pair[0].value + pair[1].value, pair) } else { rise(pair) };
            let restarted = falls && !(0.0..=highest_wrap).contains(&rate);
            restarts += usize::from(restarted);
            if restarted || rate > ceiling || duration(pair) > longest {
                dropped.push(pair[1]);
            } else {
                wraps += usize::from(falls);
                rates.push(Sample { value: rate, ..pair[1] });
            }
        }
        if restarts > 2 && 4 * restarts > readings.len() {
            let fault = "falls too often for a raw counter; if it is a rate, name it as in \"in (bytes/s)\"";
            return Err(self.error(series, fault));
        }
        let may_wrap_unseen = |pair: &[Sample]| capacity.is_some_and(|capacity| capacity > self.rate(WRAP_32, pair));
        let is_doubtful = is_narrow && wraps > 0 && readings.windows(2).any(may_wrap_unseen);
        let what = || series.counter.describe(self.network);
        self.findings.narrow.extend(is_doubtful.then(what));
        self.findings.dropped.extend(dropped.iter().map(|sample| format!("{}{}", what(), self.places.when(sample))));
        self.findings.wraps += wraps;
        Ok(rates)
    }

    pub fn finish(self, notes: &mut Vec<String>) {
        let Findings { raw, wraps, dropped, narrow } = self.findings;
        if raw > 0 {
            let wraps = if wraps > 0 { format!("; wraps: {wraps}") } else { String::new() };
            notes.push(format!("raw counters of octets give a rate from each reading to the next{wraps}"));
        }
        note_some(notes, "intervals in which a raw counter restarts, leaps or is not polled are dropped", &dropped);
        let opening = "counters of 32 bits may wrap more than once between polls, and then read too low; use ifHCInOctets \
            and ifHCOutOctets for";
        note_some(notes, opening, &narrow);
    }
}

fn scale(series: &mut Series, convert: impl Fn(f64) -> f64) {
    for sample in &mut series.samples {
        sample.value = convert(sample.value);
    }
}

fn duration(pair: &[Sample]) -> Time {
    pair[1].time.zip(pair[0].time).map_or(0, |(end, start)| end - start)
}

/// Some pollers write 0 when a poll fails. The counter then goes on from where it was, as it does not after a restart.
fn without_failed_polls(samples: &[Sample]) -> Vec<Sample> {
    let mut kept: Vec<Sample> = Vec::new();
    let runs: Vec<&[Sample]> = samples.chunk_by(|a, b| (a.value == 0.0) == (b.value == 0.0)).collect();
    for (position, run) in runs.iter().enumerate() {
        let around = kept.last().zip(runs.get(position + 1));
        if run[0].value != 0.0 || around.is_none_or(|(before, after)| after[0].value < before.value) {
            kept.extend_from_slice(run);
        }
    }
    kept
}
