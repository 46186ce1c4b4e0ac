//! Numbers with units, as they stand in cells and headings.

use super::decimal::Decimal;

const KILOMETRES_PER_MILE: f64 = 1.609344;
const KILOMETRES_PER_NAUTICAL_MILE: f64 = 1.852;
const KILOMETRES_PER_FOOT: f64 = 0.0003048;
const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Rate,
    Time,
    Length,
}

/// A factor times ten to a power of bit/s, seconds or kilometres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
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
            (Self::Length, "nmi") => return Some(Unit { power: 0, factor: KILOMETRES_PER_NAUTICAL_MILE }),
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
                let starts = text.trim().rmatch_indices([' ', '\n', '_', '-', ',', ':']).take(3).map(|(at, _)| at + 1);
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
        // As in `(Mbps each way)`. A unit after a number is the size of what is counted.
        let first_words = heading.split(['(', '[', '（']).skip(1).filter_map(|rest| rest.split([' ', ',', ';']).next());
        let first_words = first_words.filter(|word| word.len() > 1 && !heading.contains(&format!("{word} /")));
        let is_per_time =
            self == Self::Rate && heading.split_whitespace().any(|word| TIMES.contains(&word.trim_matches([')', ']'])));
        let mut words = last_words.filter(is_spelled_out).chain(joined).chain(first_words.filter(|_| !is_per_time));
        let word = words.find(|word| self.unit(word).is_some());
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
const COUNTED: &str = "kb mb gb tb pb kib mib gib tib ko mo go kbit mbit gbit tbit pbit bits bytes kbytes mbytes gbytes \
    tbytes octets pps kpps mpps packets pkts erlang erlangs erl calls channels wavelengths lambdas stm oc % percent pbps";

/// What an amount of data may be per, other than a second.
const TIMES: [&str; 7] = ["min", "minute", "hour", "day", "week", "month", "year"];

/// Whether `heading` scales its numbers, as in `Capacity (x100 Gbps)` and `Capacity (100G)`.
fn has_factor(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let inside = lower.split_once(['(', '[']).map_or("", |parts| parts.1.trim_start());
    let is_times =
        inside.strip_prefix(['x', '×']).is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()));
    let size = split(inside.trim_end_matches([')', ']', ' ']));
    let is_size = matches!(size.number, "10" | "40" | "100" | "400") && Kind::Rate.unit(size.unit).is_some();
    is_times || is_size || ["thousand", "million", "'000", "000s"].iter().any(|word| inside.contains(word))
}

/// The unit that `heading` states for traffic, if it is one that robnet cannot convert.
pub(crate) fn foreign_rate(heading: &str) -> Option<&str> {
    if Kind::Rate.unit_in(heading).is_some() {
        return None;
    }
    let is_counted = |text: &&str| {
        let first = text.split(['/', ' ', '-']).next().unwrap_or_default();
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
    let per_second = ["/s", "/sec", "/second", "ps", "_s", "persec", "persecond", "_per_s", "_per_sec", "_per_second"];
    let stem = per_second.iter().find_map(|ending| rest.strip_suffix(ending));
    // A capital B is a byte only where the word also has small letters, since headings are often all capitals.
    let has_byte_sign = word.contains('B') && word.contains(char::is_lowercase);
    let factor = match (stem.unwrap_or(rest), stem.is_some()) {
        ("b", true) if has_byte_sign => 8.0,
        ("byte" | "bytes", true) => 8.0,
        ("b", true) | ("bit" | "bits", _) => 1.0,
        // GB is an amount, and no rate.
        ("b", false) if power > 0 && !word.ends_with('B') => 1.0,
        ("" | "bs", false) if power > 0 => 1.0,
        ("e" | "be" | "ige" | "ig", false) if power == 9 => 1.0,
        _ => return None,
    };
    Some(Unit { power, factor })
}

/// A cell such as `2x100G`, in its parts.
pub(crate) struct Written<'a> {
    pub count: f64,
    pub number: &'a str,
    pub unit: &'a str,
}

pub(crate) fn split(text: &str) -> Written<'_> {
    let text = text.trim_matches(CURRENCIES).trim();
    let (count, rest) =
        match text.split_once(['x', 'X', '×', '*']).map(|(count, rest)| (count.trim().parse::<u32>(), rest)) {
            Some((Ok(count), rest)) if count > 0 => (count.into(), rest.trim_start()),
            _ => (1.0, text),
        };
    let end = rest.rfind(|c: char| c.is_ascii_digit() || c == '.').map_or(0, |last| last + 1);
    Written { count, number: &rest[..end], unit: rest[end..].trim() }
}

/// Whether `text` starts as `4x100G` does.
pub(crate) fn is_multiple(text: &str) -> bool {
    let is_count = |count: &str| count.trim().parse::<u32>().is_ok_and(|count| count > 0);
    text.split_once(['x', 'X', '×', '*']).is_some_and(|parts| is_count(parts.0))
}

/// One value of a record.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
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

/// The unit of traffic that a title or a sheet's name states, as in `Busy hour, in Mbps`.
pub(crate) fn rate_in_title(title: &str) -> Option<Unit> {
    let title = title.replace(" per ", "/");
    let words: Vec<&str> =
        title.split(|c: char| c.is_whitespace() || "()[],:;_".contains(c)).filter(|word| !word.is_empty()).collect();
    // `100 Gbps upgrade` names a project, and no unit.
    let follows_a_number = |index: usize| {
        let before = index.checked_sub(1).map(|before| words[before]);
        before.is_some_and(|number| {
            number.len() < 4 && number.parse::<f64>().is_ok() && title.contains(&format!("{number} {}", words[index]))
        })
    };
    let is_spelled_out = |word: &str| word.to_ascii_lowercase().ends_with("ps") || word.contains('/');
    (0..words.len()).filter(|&index| is_spelled_out(words[index]) && !follows_a_number(index)).find_map(|index| {
        // As in `Mbps per direction`.
        let without_last = words[index].rsplit_once('/').filter(|parts| is_spelled_out(parts.0));
        Kind::Rate.unit(words[index]).or_else(|| Kind::Rate.unit(without_last?.0))
    })
}

/// The unit that a title states for traffic, as in `Volumes in TB per month`, if robnet cannot convert it.
pub(super) fn foreign_rate_in_title(title: &str) -> Option<&str> {
    let stated = title.split_once(" in ").map(|parts| parts.1).or(title.find(['(', '[']).map(|at| &title[at..]))?;
    foreign_rate(stated).filter(|unit| rate_in_title(title).is_none() && !has_factor(title) && unit.len() > 1)
}
