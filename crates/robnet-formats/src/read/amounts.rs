//! Numbers with units, as they stand in cells and headings.

use std::collections::HashMap;

use super::decimal::Decimal;
use crate::units::shifted;

const KILOMETRES_PER_MILE: f64 = 1.609344;
const KILOMETRES_PER_FOOT: f64 = 0.0003048;
const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Rate,
    Time,
    Length,
}

/// A factor times ten to a power of bit/s, seconds or kilometres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    pub power: i32,
    pub factor: f64,
}

impl Unit {
    pub const fn of_power(power: i32) -> Self {
        Self { power, factor: 1.0 }
    }
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Rate, Self::Time, Self::Length];

    /// The unit that `word` names.
    pub fn unit(self, word: &str) -> Option<Unit> {
        let plain: String = word.chars().filter(|c| !c.is_whitespace()).take(24).flat_map(char::to_lowercase).collect();
        let power = match (self, plain.trim_end_matches('.')) {
            (Self::Rate, plain) => return rate_unit(word.trim(), plain),
            (Self::Time, "s" | "sec" | "secs" | "second" | "seconds") => 0,
            (Self::Time, "ms" | "msec" | "msecs" | "millisecond" | "milliseconds") => -3,
            (Self::Time, "us" | "µs" | "μs" | "usec" | "usecs" | "µsec" | "microsecond" | "microseconds") => -6,
            (Self::Time, "ns" | "nsec" | "nanosecond" | "nanoseconds") => -9,
            (Self::Length, "km" | "kms" | "kilometre" | "kilometres" | "kilometer" | "kilometers") => 0,
            (Self::Length, "m" | "metre" | "metres" | "meter" | "meters") => -3,
            (Self::Length, "mi" | "mile" | "miles") => return Some(Unit { power: 0, factor: KILOMETRES_PER_MILE }),
            (Self::Length, "ft" | "foot" | "feet") => return Some(Unit { power: 0, factor: KILOMETRES_PER_FOOT }),
            _ => return None,
        };
        Some(Unit::of_power(power))
    }

    /// The unit that `heading` states: in brackets, as its last word, or as the end of its last word.
    pub fn unit_in(self, heading: &str) -> Option<Unit> {
        self.word_in(heading).and_then(|word| self.unit(word))
    }

    /// That unit as it is written.
    pub fn word_in(self, heading: &str) -> Option<&str> {
        let bracketed = heading.split(['(', '[', '（']).skip(1).filter_map(|rest| rest.split([')', ']', '）']).next());
        let last_words =
            bracketed.chain([heading.split(['(', '[', '（']).next().unwrap_or_default()]).flat_map(|text| {
                // In `rate_mbit_s`, the unit is two words.
                let starts = text.trim().rmatch_indices([' ', '_', '-', ',', ':']).take(3).map(|(at, _)| at + 1);
                starts.chain([0]).map(|start| &text.trim()[start..])
            });
        let lower = heading.trim().to_ascii_lowercase();
        let joined = SUFFIXES
            .iter()
            .filter(|suffix| lower.ends_with(*suffix))
            .map(|suffix| &heading.trim()[lower.len() - suffix.len()..]);
        // The last word of `Node B` or `A->G` is no unit.
        let is_spelled_out =
            |word: &&str| word.len() > 1 || heading.contains(&format!("({word})")) || self != Self::Rate;
        let word = last_words.filter(is_spelled_out).chain(joined).find(|word| self.unit(word).is_some());
        word.filter(|_| self != Self::Rate || !has_factor(heading))
    }
}

/// The units that may end a heading without a break, the longer of two that end alike first.
pub(super) const SUFFIXES: [&str; 22] = [
    "kbps", "mbps", "gbps", "tbps", "bps", "kbits", "mbits", "gbits", "tbits", "bits", "kbit", "mbit", "gbit", "tbit",
    "msec", "usec", "ms", "us", "km", "miles", "pct", "utc",
];

/// What an amount of data may be per, with its seconds. A month has no one length.
const PERIODS: [(&str, f64); 9] = [
    ("/day", 86_400.0),
    ("/d", 86_400.0),
    ("perday", 86_400.0),
    ("per_day", 86_400.0),
    ("/hour", 3600.0),
    ("/hr", 3600.0),
    ("/h", 3600.0),
    ("perhour", 3600.0),
    ("per_hour", 3600.0),
];

/// What traffic and capacity are counted in besides rates of bits.
const COUNTED: &str = "kb mb gb tb pb kib mib gib tib bytes kbytes mbytes gbytes tbytes octets pps kpps mpps packets \
    pkts erlang erlangs erl calls channels wavelengths lambdas % percent pbps pbit";

/// Whether `heading` scales its numbers, as in `Capacity (x100 Gbps)`.
fn has_factor(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let inside = lower.split_once(['(', '[']).map_or("", |parts| parts.1.trim_start());
    let is_times =
        inside.strip_prefix(['x', '×']).is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()));
    is_times || ["thousand", "million", "'000", "000s"].iter().any(|word| inside.contains(word))
}

/// The unit that `heading` states for traffic, if it is one that robnet cannot convert.
pub(super) fn foreign_rate(heading: &str) -> Option<&str> {
    if Kind::Rate.unit_in(heading).is_some() {
        return None;
    }
    let is_counted = |text: &&str| {
        let first = text.split(['/', ' ']).next().unwrap_or_default();
        COUNTED.split_whitespace().any(|word| first.eq_ignore_ascii_case(word))
    };
    match heading.split_once(['(', '[']) {
        Some((_, rest)) => {
            Some(rest.trim_end_matches([')', ']']).trim()).filter(|inside| has_factor(heading) || is_counted(inside))
        }
        None => {
            let starts = std::iter::once(0).chain(heading.match_indices([' ', '_']).map(|(at, _)| at + 1));
            starts.take(8).map(|start| &heading[start..]).find(is_counted)
        }
    }
}

/// `plain` is `word` in lower case and without spaces.
fn rate_unit(word: &str, plain: &str) -> Option<Unit> {
    let prefixes =
        [("kilo", 3), ("mega", 6), ("giga", 9), ("tera", 12), ("k", 3), ("m", 6), ("g", 9), ("t", 12), ("", 0)];
    let (rest, power) = prefixes.iter().find_map(|&(prefix, power)| Some((plain.strip_prefix(prefix)?, power)))?;
    if let Some((amount, seconds)) =
        PERIODS.iter().find_map(|&(ending, seconds)| Some((rest.strip_suffix(ending)?, seconds)))
    {
        let bits = match amount.trim_end_matches('_') {
            "b" if word.contains('B') => 8.0,
            "byte" | "bytes" => 8.0,
            "bit" | "bits" => 1.0,
            _ => return None,
        };
        return Some(Unit { power, factor: bits / seconds });
    }
    let per_second = ["/s", "/sec", "ps", "_s", "persec", "persecond", "_per_s", "_per_sec", "_per_second"];
    let stem = per_second.iter().find_map(|ending| rest.strip_suffix(ending));
    // A capital B is a byte only where the word also has small letters, since headings are often all capitals.
    let has_byte_sign = word.contains('B') && word.contains(char::is_lowercase);
    let factor = match (stem.unwrap_or(rest), stem.is_some()) {
        ("b", true) if has_byte_sign => 8.0,
        ("byte" | "bytes", true) => 8.0,
        ("b", true) | ("bit" | "bits", _) => 1.0,
        // GB is an amount, and no rate.
        ("b", false) if power > 0 && !word.ends_with('B') => 1.0,
        ("", false) if power > 0 => 1.0,
        ("e" | "be" | "ige" | "ig", false) if power == 9 => 1.0,
        _ => return None,
    };
    Some(Unit { power, factor })
}

/// A cell such as `2x100G`, in its parts.
pub(super) struct Written<'a> {
    pub count: f64,
    pub number: &'a str,
    pub unit: &'a str,
}

pub(super) fn split(text: &str) -> Written<'_> {
    let text = text.trim_matches(CURRENCIES).trim();
    let (count, rest) =
        match text.split_once(['x', 'X', '×', '*']).map(|(count, rest)| (count.trim().parse::<u32>(), rest)) {
            Some((Ok(count), rest)) if count > 0 => (count.into(), rest.trim_start()),
            _ => (1.0, text),
        };
    let end = rest.rfind(|c: char| c.is_ascii_digit() || c == '.').map_or(0, |last| last + 1);
    Written { count, number: &rest[..end], unit: rest[end..].trim() }
}

/// One value of a record.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub text: &'a str,
    /// Its heading, or the name of its attribute.
    pub heading: &'a str,
    pub decimal: Decimal,
}

impl Given<'_> {
    /// The number, which has no unit but perhaps a currency's sign.
    pub fn number(self, what: impl std::fmt::Display) -> Result<f64, String> {
        let number = self.decimal.parse(self.text.trim_matches(CURRENCIES).trim());
        number.ok_or_else(|| format!("{what} must be a finite number, but is {:?}", self.text))
    }

    /// The percentage that it is, if it or its heading says so.
    pub fn percentage(self) -> Option<f64> {
        let heading = self.heading.to_ascii_lowercase();
        let is_headed = heading.contains('%') || heading.contains("percent") || heading.ends_with("pct");
        self.decimal.parse(self.text.strip_suffix('%').or(is_headed.then_some(self.text))?.trim_end())
    }
}

/// Brings the numbers of one kind in a table or a graph to one unit: the first that is stated.
pub(super) struct Gauge {
    kind: Kind,
    /// The unit of numbers that state none, if the file as a whole does.
    pub usual: Option<Unit>,
    /// The power of the unit that numbers are converted to.
    pub power: Option<i32>,
    /// The first number without a unit, and the first with one.
    examples: [Option<String>; 2],
    headings: HashMap<String, Option<Unit>>,
    /// Whether some number is an amount per hour or day.
    has_means: bool,
}

impl Gauge {
    pub fn new(kind: Kind) -> Self {
        let usual = (kind == Kind::Length).then_some(Unit::of_power(0));
        Self {
            kind,
            usual,
            power: usual.map(|unit| unit.power),
            examples: [None, None],
            headings: HashMap::new(),
            has_means: false,
        }
    }

    pub fn unit_in(&mut self, heading: &str) -> Option<Unit> {
        match self.headings.get(heading) {
            Some(&unit) => unit,
            None => *self.headings.entry(heading.into()).or_insert(self.kind.unit_in(heading)),
        }
    }

    /// Notes that amounts were spread over their time.
    pub fn note(&self, notes: &mut Vec<String>) {
        if self.has_means {
            notes.push("amounts per hour or day are read as mean rates; the peak is higher".into());
        }
    }

    /// The number that is `given`. A column of its own may state its unit as a `word`.
    pub fn read(&mut self, given: Given, word: Option<&str>, what: impl std::fmt::Display) -> Result<f64, String> {
        let (kind, headed) = (self.kind, self.unit_in(given.heading));
        let unit = match (word.map(|word| (word, kind.unit(word))), headed) {
            (None, _) | (Some((_, None)), Some(_)) => headed,
            (Some((word, None)), None) => return Err(format!("{word:?} is no unit of {what} that robnet knows")),
            (Some((word, stated)), Some(_)) if stated != headed => {
                return Err(format!("the unit of {what} is {word:?}, but its heading is {:?}", given.heading));
            }
            (Some((_, stated)), _) => stated,
        };
        self.read_in(given, unit, what)
    }

    /// The same, for a number that is in `unit` unless it states its own.
    pub fn read_in(&mut self, given: Given, unit: Option<Unit>, what: impl std::fmt::Display) -> Result<f64, String> {
        let (number, unit) = match given.decimal.parse(given.text) {
            Some(number) => (number, unit.or(self.usual)),
            None => {
                let written = split(given.text);
                let number = written.count
                    * Given { text: written.number, ..given }.number(&what).or_else(|_| given.number(&what))?;
                let unknown = || {
                    format!("{what} is {:?}, but robnet knows no such unit as {:?} for it", given.text, written.unit)
                };
                let own =
                    (!written.unit.is_empty()).then(|| self.kind.unit(written.unit).ok_or_else(unknown)).transpose()?;
                (number, own.or(unit).or(self.usual))
            }
        };
        self.has_means |= self.kind == Kind::Rate && unit.is_some_and(|unit| unit.factor < 1.0);
        // Zero is the same in every unit.
        if number != 0.0 {
            self.examples[usize::from(unit.is_some())].get_or_insert_with(|| given.text.into());
        }
        if let [Some(bare), Some(stated)] = &self.examples {
            return Err(format!(
                "{bare:?} has no unit, but {stated:?} has one; give each number its unit, or put one in its heading"
            ));
        }
        Ok(unit
            .map_or(number, |unit| shifted(number * unit.factor, unit.power - *self.power.get_or_insert(unit.power))))
    }
}

/// The unit of traffic that a title or a sheet's name states, as in `Busy hour, in Mbps`.
pub(super) fn rate_in_title(title: &str) -> Option<Unit> {
    let words: Vec<&str> =
        title.split(|c: char| c.is_whitespace() || "()[],:;_".contains(c)).filter(|word| !word.is_empty()).collect();
    // `100 Gbps upgrade` names a project, and no unit.
    let follows_a_number =
        |index: usize| index > 0 && words[index - 1].len() < 4 && words[index - 1].parse::<f64>().is_ok();
    let is_spelled_out = |word: &str| {
        ["ps", "/s", "/day", "/hour", "/h"].iter().any(|ending| word.to_ascii_lowercase().ends_with(ending))
    };
    (0..words.len())
        .filter(|&index| is_spelled_out(words[index]) && !follows_a_number(index))
        .find_map(|index| Kind::Rate.unit(words[index]))
}
