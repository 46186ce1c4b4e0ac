//! What a heading, a metric's name or a file's name says about its numbers: their direction and their unit.

use crate::read::amounts::{Given, Kind, Unit, foreign_rate, rate_in_title, split};
use crate::read::context::Context;
use crate::read::fields::{Field, Rank};
use crate::read::gauge::Gauge;
use crate::read::headings::{self, Direction, has_any, is_among};

const IN: &str = "in input inbound incoming ingress rx receive received recv";
const OUT: &str = "out output outbound outgoing egress tx transmit transmitted sent";
const OCTETS: &str = "octets octet bytes byte";
const SHARES: &str = "utilization utilisation util";
const QUANTITIES: &str = "traffic load rate bitrate throughput value usage counter bits bit percent pct";
const FILLERS: &str = "if hc interface link port total measured current last busy hour per s sec second bandwidth bw \
    avg average mean of capacity";
const PEAKS: &str = "max maximum peak";
const PERCENTILES: &str = "percentile p90 p95 p98 p99 90th 95th 98th 99th 95";
/// What else an interface counts.
const NO_TRAFFIC: &str = "errors errs error discards drop drops dropped packets pkts pps ucast multicast broadcast";

/// What monitoring writes where a poll has failed.
const MISSING: &str = "- – — nan -nan na n/a #n/a null none u undefined";

/// Octets, or octets per second.
pub(super) const OCTET: Unit = Unit { power: 0, factor: 8.0 };

/// The direction of traffic, as the router at the counter sees it.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(super) enum Way {
    In,
    Out,
}

/// What a counter's numbers are. Of two forms of one counter, the earlier is the more exact.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(super) enum Form {
    #[default]
    Rate,
    /// The octets so far, in 64 bits.
    Octets64,
    /// The same, in 32 or 64 bits.
    Octets,
    Percent,
    /// A utilisation that does not say whether it is a percentage.
    Share,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Statistic {
    #[default]
    Mean,
    Peak,
    Percentile,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meaning {
    pub way: Option<Way>,
    /// Whether it is counted at a link's second end, as `Z out` is.
    pub is_far: bool,
    /// Whether the word is `sends` or `receives`, which a whole node can.
    pub suits_nodes: bool,
    /// Whether its `in` may be that of `Traffic in Mbps`.
    pub may_lack_way: bool,
    pub form: Form,
    pub unit: Option<Unit>,
    pub statistic: Statistic,
}

/// The words of `text`. Those of `ifhcinoctets` and `rxbytes` are parted too.
fn words(text: &str) -> Vec<String> {
    let mut parted = Vec::new();
    for word in headings::words(&text.replace("Bps", "bps").replace("B/s", "bps").replace("b/s", "bps")) {
        let stem = word.strip_prefix("if").unwrap_or(&word);
        let (width, stem) = stem.strip_prefix("hc").map_or(("if", stem), |stem| ("hc", stem));
        let way = ["in", "out", "rx", "tx"].into_iter().find_map(|way| Some((way, stem.strip_prefix(way)?)));
        match way {
            Some((way, rest)) if is_among(rest, OCTETS) || is_unit(rest) => {
                parted.extend([width, way, rest].map(String::from));
            }
            Some((way, "")) if stem != word => parted.extend([width, way].map(String::from)),
            _ => parted.push(word),
        }
    }
    parted
}

fn is_unit(word: &str) -> bool {
    word.len() > 2 && (Kind::Rate.unit(word).is_some() || Kind::Rate.unit(&format!("{word}/s")).is_some())
}

fn unit_in(text: &str) -> Option<Unit> {
    let text = text.replace("octets", "bytes").replace("Octets", "bytes").replace("OCTETS", "bytes");
    Kind::Rate.unit_in(&text).or_else(|| rate_in_title(&text))
}

impl Meaning {
    /// What some of the words of `text` say; `None` if it counts something else, or both directions.
    pub fn among(text: &str) -> Option<Self> {
        let words = words(text);
        let is_before_unit = |pair: &[String]| pair[0] == "in" && (is_unit(&pair[1]) || pair[1] == "percent");
        let may_lack_way = words.windows(2).skip(1).any(is_before_unit) || text.to_lowercase().contains(" in %");
        let way = match (has_any(&words, IN) || has_any(&words, "receives"), has_any(&words, OUT)) {
            _ if has_any(&words, NO_TRAFFIC) => return None,
            _ if has_any(&words, "sends") => Some(Way::Out),
            (true, true) if !may_lack_way => return None,
            (_, true) => Some(Way::Out),
            (true, false) => Some(Way::In),
            (false, false) => None,
        };
        let is_rate = words.iter().any(|word| word.starts_with("rate") || word.starts_with("irate"));
        let has_octets = has_any(&words, OCTETS);
        let unit = unit_in(text).or(has_any(&words, "bits").then_some(Unit::of_power(0)));
        let unit = unit.or((has_octets && is_rate).then_some(OCTET));
        let form = match unit {
            Some(_) => Form::Rate,
            None if text.contains('%') || has_any(&words, "percent pct") => Form::Percent,
            None if has_any(&words, SHARES) => Form::Share,
            None if has_octets && has_any(&words, "hc") => Form::Octets64,
            None if has_octets => Form::Octets,
            None => Form::Rate,
        };
        let statistic = match (has_any(&words, PERCENTILES), has_any(&words, PEAKS)) {
            (true, _) => Statistic::Percentile,
            (_, true) => Statistic::Peak,
            _ => Statistic::Mean,
        };
        let suits_nodes = has_any(&words, "sends receives");
        let may_lack_way = may_lack_way && way == Some(Way::In);
        Some(Self { way, is_far: false, suits_nodes, may_lack_way, form, unit, statistic })
    }

    /// What `text` says, if it is nothing but a name for traffic. Unless `in_is_a_way`, it is none before a unit.
    pub fn of(text: &str, in_is_a_way: bool) -> Option<Self> {
        let mut meaning = Self::among(text)?;
        if meaning.may_lack_way && !in_is_a_way {
            meaning.way = meaning.way.filter(|_| meaning.suits_nodes);
        }
        let mut rest = words(text);
        let is_named = [QUANTITIES, SHARES, OCTETS].iter().any(|list| has_any(&rest, list));
        if has_any(&rest, "capacity bandwidth bw") && !is_named && meaning.way.is_none() {
            return None;
        }
        let known = [IN, OUT, OCTETS, SHARES, QUANTITIES, FILLERS, PEAKS, PERCENTILES, "sends receives"];
        rest.retain(|word| !is_unit(word) && !known.iter().any(|list| is_among(word, list)));
        if rest.is_empty() {
            return (is_named || meaning.way.is_some() || meaning.unit.is_some()).then_some(meaning);
        }
        let is_back = Direction::named(&rest)? == Direction::Back;
        match meaning.way {
            Some(_) => meaning.is_far = is_back,
            None => meaning.way = Some(if is_back { Way::In } else { Way::Out }),
        }
        Some(meaning)
    }

    /// The number in a cell, and its form. A unit in the cell counts first, and the `usual` one last.
    pub fn number(self, given: Given, usual: Option<Unit>, gauge: &mut Gauge) -> Result<(Form, f64), String> {
        let what = "the counter";
        if let Some(text) = given.text.strip_suffix('%') {
            Ok((Form::Percent, Given { text, ..given }.number(what)?))
        } else if self.form == Form::Rate || !split(given.text).unit.is_empty() {
            Ok((Form::Rate, gauge.read_in(given, self.unit.or(usual), what)?))
        } else {
            Ok((self.form, given.number(what)?))
        }
    }

    /// The same, with what `other` says where this says nothing.
    pub fn or(self, other: Self) -> Self {
        let has_form = self.unit.is_some() || self.form != Form::Rate;
        let (measured, directed) = (if has_form { self } else { other }, if self.way.is_some() { self } else { other });
        Self { form: measured.form, unit: measured.unit, ..directed }
    }
}

/// What `--column` calls the columns of numbers.
const GIVEN: [(Field, Option<Way>); 7] = [
    (Field::In, Some(Way::In)),
    (Field::Out, Some(Way::Out)),
    (Field::Load, Some(Way::Out)),
    (Field::ReverseLoad, Some(Way::In)),
    (Field::Sends, Some(Way::Out)),
    (Field::Receives, Some(Way::In)),
    (Field::Value, None),
];

/// What `--column` says of `heading`, if it names it.
pub(super) fn given(heading: &str, context: &Context) -> Option<Meaning> {
    let is_given = |field: Field| context.ranked_field(heading, &[field]) == Some((field, Rank::Given));
    let (field, way) = GIVEN.into_iter().find(|entry| is_given(entry.0))?;
    let suits_nodes = matches!(field, Field::Sends | Field::Receives);
    Some(Meaning { way, suits_nodes, ..Meaning::among(heading).unwrap_or_default() })
}

/// Whether one of `headings` is for traffic that goes out. Only beside that is `Traffic in Mbps` what comes in.
pub(super) fn has_out<'a>(mut headings: impl Iterator<Item = &'a str>) -> bool {
    headings.any(|heading| {
        Meaning::of(heading, true).is_some() && Meaning::among(heading).is_some_and(|own| own.way == Some(Way::Out))
    })
}

/// Whether `heading` is one of traffic even in an inventory, where `Z-A` or `Rate` may as well be a metric or a capacity.
pub(super) fn is_surely_traffic(heading: &str) -> bool {
    let words = words(heading);
    let has_way = Meaning::among(heading).is_some_and(|own| own.way.is_some() && !own.may_lack_way);
    let is_named = has_any(&words, "traffic load usage sends receives") || has_any(&words, SHARES);
    Meaning::of(heading, true).is_some() && (is_named || (has_way && !has_any(&words, "capacity bandwidth bw")))
}

pub(super) fn is_missing(text: &str) -> bool {
    !text.ends_with(|c: char| c.is_ascii_digit()) && is_among(&text.to_lowercase(), MISSING)
}

/// The unit of a heading such as `In (GB)`, which is one of traffic that robnet cannot convert.
pub(super) fn foreign_unit(heading: &str) -> Option<&str> {
    let (stem, _) = headings::split_at_bracket(heading);
    Meaning::of(stem, true)?.way?;
    foreign_rate(heading).filter(|_| Meaning::of(heading, true).is_none() && Meaning::among(heading).is_some())
}
