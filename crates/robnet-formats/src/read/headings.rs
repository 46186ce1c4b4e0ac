//! Which field a heading stands for, whatever its case, its punctuation, its unit and its direction.

use super::amounts::{Kind, SUFFIXES, foreign_rate};
use super::fields::{Field, Rank, known_as, plain};
use super::money;

/// The heading of a column in a table that has no header.
pub(super) const NONE: &str = "?";

/// No heading that robnet knows is longer.
const LONGEST: usize = 120;

const BRACKETS: [char; 3] = ['(', '[', '（'];

const PROTOCOLS: &str = "igp ospf ospfv2 isis is";
const METRIC_WORDS: &str = "metric metrics cost weight link interface routing wide level l1 l2 te";
const RISK_WORDS: &str = "srlg srlgs srg srgs risk risks duct ducts conduit conduits trench trenches";
const RISK_QUALIFIERS: &str = "shared group groups link id ids name names no number primary secondary other a b c z";

/// The words for each direction of a link. A target metric is as often one that is aimed at.
const FORTH: &str = "a to z,a to b,a z,a b,a end,a side,side a,az,ab,a,forward,fwd,local,source,src,from,near";
const BACK: &str = "z to a,b to a,z a,b a,z end,b end,z side,b side,side z,side b,za,ba,z,b,reverse,rev,return,back,\
    backward,remote,destination,dest,dst,to,far,peer";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Forth,
    Back,
}

impl Direction {
    pub fn named(words: &[String]) -> Option<Self> {
        let sign = words.join(" ");
        let is_in = |signs: &str| signs.split(',').any(|own| own == sign);
        if is_in(FORTH) { Some(Self::Forth) } else { is_in(BACK).then_some(Self::Back) }
    }
}

/// The words of `text` in lower case. A capital after a small letter starts one.
pub(crate) fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_small = false;
    for letter in text.chars().take(LONGEST) {
        if follows_small && letter.is_uppercase() {
            spaced.push(' ');
        }
        follows_small = letter.is_lowercase();
        spaced.extend(letter.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// Whether `word` is one of those in `list`.
pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

pub(crate) fn has_any(words: &[String], list: &str) -> bool {
    words.iter().any(|word| is_among(word, list))
}

/// The direction with which `words` start or end, and the rest of them.
pub(super) fn direction(words: &[String]) -> (Option<Direction>, &[String]) {
    // A unit may follow.
    let words = match words {
        [rest @ .., last] if last.len() > 2 && is_unit(last) => rest,
        _ => words,
    };
    for length in (1..=3).rev().filter(|&length| length < words.len()) {
        let (start, end) = (words.split_at(length), words.split_at(words.len() - length));
        for (sign, rest) in [(end.1, end.0), start] {
            if let Some(direction) = Direction::named(sign) {
                return (Some(direction), rest);
            }
        }
    }
    (None, words)
}

/// Whether `heading` is nothing but a direction, as `Z-A` is.
pub(super) fn is_direction(heading: &str) -> bool {
    Direction::named(&words(heading)).is_some()
}

pub(super) fn names_protocol(words: &[String]) -> bool {
    has_any(words, PROTOCOLS)
}

/// `heading` up to its first bracket, and the rest.
pub(crate) fn split_at_bracket(heading: &str) -> (&str, &str) {
    let (stem, rest) = heading.split_at(heading.find(BRACKETS).unwrap_or(heading.len()));
    (stem.trim_end(), rest)
}

pub(super) fn without_brackets(text: &str) -> &str {
    text.trim().trim_start_matches(BRACKETS).trim_end_matches([')', ']', '）']).trim()
}

/// Whether `text` is a unit of any kind, and nothing else.
pub(super) fn is_unit(text: &str) -> bool {
    let text = text.strip_prefix("in ").unwrap_or(text);
    Kind::ALL.iter().any(|kind| kind.unit(text).is_some())
        || text == "%"
        || money::are_terms(text)
        || foreign_rate(text) == Some(text)
}

pub(super) fn is_unit_in_brackets(text: &str) -> bool {
    text.trim_start().starts_with(BRACKETS) && is_unit(without_brackets(text))
}

/// The one of `fields` that `heading` stands for.
pub(super) fn field_of(heading: &str, fields: &[Field]) -> Option<(Field, Rank)> {
    if !heading.contains(char::is_alphabetic) {
        return None;
    }
    let exact = by_name(heading, fields);
    let of_links = fields.contains(&Field::Metric).then(|| words(heading));
    let found = match of_links.as_deref().and_then(|words| metric(words, exact)) {
        Some(metric) => metric,
        None => exact
            .or_else(|| before_unit(heading, fields))
            .or_else(|| before_unit(split_at_bracket(heading).0, fields))
            .or_else(|| of_links.as_deref().and_then(risks))
            .or_else(|| bare_rate(heading, fields))?,
    };
    match found {
        // A price per kilometre is no price of a link.
        (Field::Cost, rank) if money::Terms::of(heading).is_per_length || plain(heading).ends_with("km") => {
            fields.contains(&Field::CostPerKm).then_some((Field::CostPerKm, rank))
        }
        found => Some(found),
    }
}

fn by_name(heading: &str, fields: &[Field]) -> Option<(Field, Rank)> {
    let stem = plain(split_at_bracket(heading).0);
    let named = |name: &str| known_as(name, fields);
    let without_unit = |unit: &&str| {
        let stem = stem.strip_suffix(unit)?;
        named(stem).or_else(|| ["in", "per"].iter().find_map(|word| named(stem.strip_suffix(word)?)))
    };
    let unit_column = || {
        let quantity = ["unit", "units", "uom"].iter().find_map(|word| stem.strip_suffix(word));
        let quantity = quantity.or_else(|| stem.strip_prefix("unitof"))?;
        let field = Field::unit_of(named(quantity).filter(|found| found.0 != Field::Deviation)?.0.kind()?);
        fields.contains(&field).then_some((field, Rank::Usual))
    };
    named(&stem).or_else(|| SUFFIXES.iter().find_map(without_unit)).or_else(unit_column)
}

/// As in `Capacity Gb/s` and `Price in kEUR`.
fn before_unit(heading: &str, fields: &[Field]) -> Option<(Field, Rank)> {
    if heading.len() > LONGEST || !fields.iter().any(|field| field.kind().is_some() || field.is_price()) {
        return None;
    }
    heading.rmatch_indices([' ', '\n', '_', '-', ',', ':', '/']).find_map(|(at, _)| {
        let (field, rank) = by_name(&heading[..at], fields)?;
        let unit = heading[at + 1..].trim();
        let unit = unit.strip_prefix("in ").unwrap_or(unit);
        let fits = match field.kind() {
            Some(kind) if kind.unit(unit).is_some() => kind.unit_in(heading).is_some(),
            Some(Kind::Rate) => foreign_rate(unit) == Some(unit),
            _ => field.is_price() && money::are_terms(&heading[at..]),
        };
        fits.then_some((field, rank))
    })
}

/// As in `Gb/s`.
fn bare_rate(heading: &str, fields: &[Field]) -> Option<(Field, Rank)> {
    let field = fields.iter().find(|field| matches!(field, Field::Capacity | Field::Value))?;
    (heading.contains('/') && Kind::Rate.unit(heading).is_some()).then_some((*field, Rank::Compound))
}

/// As in `IS-IS cost`, `Metric Z-A` and `TE metric`. `exact` is what the heading stands for by its name alone.
fn metric(words: &[String], exact: Option<(Field, Rank)>) -> Option<(Field, Rank)> {
    let (direction, rest) = direction(words);
    let is_metric = has_any(rest, "metric metrics")
        || (names_protocol(rest) && (has_any(rest, "cost weight") || direction.is_some()))
        || (direction.is_some() && rest == ["weight"]);
    if !is_metric || !rest.iter().all(|word| is_among(word, PROTOCOLS) || is_among(word, METRIC_WORDS)) {
        return None;
    }
    let field = match (has_any(rest, "te"), direction) {
        (true, Some(Direction::Back)) => return None,
        (true, _) => Field::TeMetric,
        (false, Some(Direction::Back)) => Field::ReverseWeight,
        (false, _) => Field::Metric,
    };
    match exact {
        Some(found) if found.0 == field || found.0 == Field::Weight && field == Field::Metric => Some(found),
        _ => Some((field, Rank::Compound)),
    }
}

/// As in `SRLG 2`, `Duct ID` and `Shared risk group`.
fn risks(words: &[String]) -> Option<(Field, Rank)> {
    let stems: Vec<&str> = words.iter().map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
    let is_risk = |stem: &&str| is_among(stem, RISK_WORDS);
    let fits = stems.iter().all(|stem| stem.is_empty() || is_risk(stem) || is_among(stem, RISK_QUALIFIERS));
    (fits && stems.iter().any(is_risk)).then_some((Field::Risks, Rank::Compound))
}
