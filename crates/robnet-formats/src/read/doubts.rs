//! Whether a column or an attribute that is left unused looks as if it mattered.

use std::collections::BTreeSet;

use super::amounts::{Kind, foreign_rate};
use super::fields::Field;
use super::headings::{self, Direction, has_any, words};
use super::status::Status;
use crate::account::Topic;
use crate::risks;

/// Telling words are kept beyond so many values of a column, and no others.
const SAMPLED: usize = 50;

const RISK_WORDS: &str = "srlg srlgs srg risk risks duct ducts conduit conduits trench trenches fate bridge crossing \
    corridor sheath subduct diversity";
const RISK_PHRASES: [&str; 10] = [
    "right of way",
    "fibre route",
    "fiber route",
    "fibre path",
    "fiber path",
    "cable route",
    "cable system",
    "failure group",
    "failure domain",
    "fault domain",
];
/// With one of these, a heading speaks about a risk without naming one.
const ABOUT_RISKS: &str =
    "owner length km type count size diameter depth score level rating cost color colour category status";
/// These name a risk only if several links have the same.
const PLANT_WORDS: &str = "cable span manhole";

/// A sample of the values of a column that is left unused.
#[derive(Default)]
pub(super) struct Sample {
    texts: BTreeSet<String>,
    has_repeats: bool,
}

impl Sample {
    pub fn add(&mut self, text: &str) {
        if self.texts.contains(text) {
            self.has_repeats = true;
            return;
        }
        let is_telling = || self.texts.len() < 2 * SAMPLED && text.starts_with(char::is_alphabetic) && is_out(text);
        if self.texts.len() < SAMPLED || is_telling() {
            self.texts.insert(text.into());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    pub fn find(&self, test: impl Fn(&str) -> bool) -> Option<&str> {
        self.texts().find(|text| test(text))
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(String::as_str).filter(|text| !matches!(*text, "-" | "–"))
    }
}

fn is_out(text: &str) -> bool {
    Status::named(text).is_some_and(|status| status != Status::InService) || Status::is_gone_by(text)
}

/// What a table already gives, and so which unused columns could add to it.
#[derive(Default)]
pub(super) struct Setting {
    pub is_of_links: bool,
    /// The field of which a row has one amount, for one direction or for both.
    pub amount: Option<Field>,
    /// Whether `--column` can give it a status.
    pub reads_status: bool,
    /// The kinds of number that it has without a unit.
    pub bare: Vec<Kind>,
    pub has_igp_metric: bool,
    /// Whether `--column` names the metric.
    pub has_chosen_metric: bool,
}

/// What an unused column seems to be.
pub(super) struct Likeness {
    pub topic: Topic,
    what: String,
    remedy: Remedy,
    /// The field whose column it may only repeat.
    pub repeats: Option<Field>,
}

enum Remedy {
    ReadAs(Field),
    Edit(&'static str),
}

impl Likeness {
    fn new(topic: Topic, what: impl Into<String>, remedy: Remedy) -> Self {
        Self { topic, what: what.into(), remedy, repeats: None }
    }

    /// The cause and the remedy, for the `noun` that flags call `name`.
    pub fn sentence(&self, noun: &str, name: &str) -> String {
        let remedy = match self.remedy {
            Remedy::ReadAs(field) => format!("read it with --column {:?}", format!("{field}={name}")),
            Remedy::Edit(advice) => advice.into(),
        };
        format!(
            "the {noun} {name:?} is left unused, but looks like {}; {remedy}, or leave it out with --ignore-column {name:?}",
            self.what
        )
    }
}

/// What the column with this `heading` and these values looks like, if that could matter.
pub(super) fn likeness(heading: &str, sample: &Sample, setting: &Setting) -> Option<Likeness> {
    let first = sample.texts().next()?;
    let words = words(heading);
    if let Some(&kind) = setting.bare.iter().find(|&&kind| holds_units(&words, sample, kind)) {
        Some(Likeness::new(Topic::Units, format!("a unit, with {first:?}"), Remedy::ReadAs(Field::unit_of(kind))))
    } else if let Some(text) = telling_status(heading, &words, sample) {
        let edit = Remedy::Edit("remove what is out of service");
        let remedy = if setting.reads_status { Remedy::ReadAs(Field::Status) } else { edit };
        Some(Likeness::new(Topic::Status, format!("a status, with {text:?}"), remedy))
    } else if setting.is_of_links && holds_risks(heading, &words, sample) {
        Some(Likeness::new(Topic::Risks, "shared risks", Remedy::ReadAs(Field::Risks)))
    } else if sample.texts().any(|text| text.starts_with(|c: char| c.is_ascii_digit())) {
        of_numbers(&words, setting)
    } else {
        None
    }
}

fn holds_risks(heading: &str, words: &[String], sample: &Sample) -> bool {
    let is_shared_plant = sample.has_repeats && has_any(words, PLANT_WORDS) && !has_any(words, ABOUT_RISKS);
    (names_risks(heading) || is_shared_plant) && sample.texts().any(|text| !risks::split(text).is_empty())
}

/// What a column of numbers looks like.
fn of_numbers(words: &[String], setting: &Setting) -> Option<Likeness> {
    let (direction, rest) = headings::direction(words);
    let is_back = direction == Some(Direction::Back);
    if let Some(field) =
        setting.amount.filter(|&field| is_back && headings::field_of(&rest.join(" "), &[field]).is_some())
    {
        let remedy = Remedy::Edit("give each direction a row of its own");
        let like = Likeness::new(Topic::Units, format!("the {field} of the other direction"), remedy);
        // A link's capacity serves both directions, but a demand goes one way.
        return Some(Likeness { repeats: setting.is_of_links.then_some(field), ..like });
    } else if !setting.is_of_links {
        return None;
    }
    let is_metric = has_any(words, "metric metrics weight weights")
        || (has_any(words, "cost") && (direction.is_some() || headings::names_protocol(words)));
    let is_settled = (setting.has_igp_metric && has_any(words, "te engineering delay latency"))
        || (setting.has_chosen_metric && !is_back);
    if !is_metric || is_settled {
        return None;
    }
    let remedy = Remedy::ReadAs(if is_back { Field::ReverseWeight } else { Field::Metric });
    Some(Likeness { repeats: Some(Field::Metric), ..Likeness::new(Topic::Metrics, "a routing metric", remedy) })
}

fn holds_units(words: &[String], sample: &Sample, kind: Kind) -> bool {
    let is_unit = |text: &str| kind.unit(text).is_some() || (kind == Kind::Rate && foreign_rate(text) == Some(text));
    if has_any(words, "unit units uom") {
        sample.texts().any(is_unit)
    } else {
        // Single letters are as often a class or a side.
        sample.texts().all(is_unit) && sample.texts().any(|text| text.len() > 1)
    }
}

/// A value which says that its row is out of service, or which sets it apart under a heading such as `Link state`.
fn telling_status<'a>(heading: &str, words: &[String], sample: &'a Sample) -> Option<&'a str> {
    if let Some(text) = sample.find(is_out).filter(|_| !has_any(words, "direction dir")) {
        return Some(text);
    }
    let doubtful = sample.find(|text| Status::of(text, heading) != Some(Status::InService))?;
    let is_telling = if has_any(words, "status lifecycle") {
        sample.texts().nth(1).is_some()
    } else if has_any(words, "state stage phase condition") {
        sample.find(|text| Status::named(text).is_some()).is_some()
    } else {
        let is_denied = Status::named(heading).is_some() && Status::of(doubtful, heading).is_some() && doubtful != "0";
        is_denied || words.iter().any(|word| word.len() > 4 && is_gone(word))
    };
    is_telling.then_some(doubtful)
}

fn is_gone(word: &str) -> bool {
    Status::named(word) == Some(Status::Gone)
}

/// Whether a heading, or a sheet's name, speaks of what links share.
pub(super) fn names_risks(heading: &str) -> bool {
    let words: Vec<String> =
        words(heading).iter().map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()).into()).collect();
    let phrase = words.join(" ");
    let is_named = has_any(&words, RISK_WORDS)
        || has_any(&words, "shared shares")
        || phrase.contains("srlg")
        || RISK_PHRASES.iter().any(|known| phrase.contains(known));
    is_named && !has_any(&words, ABOUT_RISKS)
}
