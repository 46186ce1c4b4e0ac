//! The lines of a dump, without what a terminal adds, and the values in them.

use std::borrow::Cow;
use std::rc::Rc;

use super::advert::Place;

/// How each pager's prompt starts and ends.
const PROMPTS: [(&str, &str); 4] =
    [("--More--", ""), ("---(more", ")---"), ("<--- More --->", ""), ("---- More ----", "")];

pub(super) struct Line<'a> {
    pub place: Place,
    pub indent: usize,
    pub text: Cow<'a, str>,
}

impl Line<'_> {
    /// What stands before the first colon, in lower case and with single spaces, and what stands after it.
    pub fn field(&self) -> Option<(String, &str)> {
        let (name, value) = self.text.split_once(':')?;
        Some((name.split_whitespace().collect::<Vec<_>>().join(" ").to_ascii_lowercase(), value.trim()))
    }
}

/// The lines of `text` that are not blank.
pub(super) fn of<'a>(text: &'a str, file: Option<Rc<str>>) -> impl Iterator<Item = Line<'a>> {
    (1..).zip(text.lines()).filter_map(move |(line, raw)| {
        let is_blank = |c: char| c.is_whitespace() || c.is_control();
        let indent = raw.len() - raw.trim_start().len();
        let text: Cow<str> = if raw.contains('\u{1b}') {
            after_prompts(&without_escapes(raw)).trim_matches(is_blank).to_owned().into()
        } else {
            after_prompts(raw).trim_matches(is_blank).into()
        };
        (!text.is_empty()).then(|| Line { place: Place { file: file.clone(), line }, indent, text })
    })
}

/// A pager leaves its prompt, and what erases it, before the next line.
fn after_prompts(mut text: &str) -> &str {
    for (start, end) in PROMPTS {
        if let Some((_, rest)) = text.rsplit_once(start) {
            text = rest.split_once(end).map_or("", |parts| parts.1);
        }
    }
    text
}

fn without_escapes(text: &str) -> String {
    let mut parts = text.split('\u{1b}');
    let mut plain = String::from(parts.next().unwrap_or_default());
    for part in parts {
        plain.push_str(part.split_once(|c: char| c.is_ascii_alphabetic()).map_or("", |parts| parts.1));
    }
    plain
}

pub(super) fn first_word(text: &str) -> &str {
    text.split([' ', '\t', ',', '(', ')']).find(|word| !word.is_empty()).unwrap_or_default()
}

/// The word that follows `label`, and perhaps a colon.
pub(super) fn word_after<'a>(text: &'a str, label: &str) -> Option<&'a str> {
    text.split_once(label).map(|(_, rest)| first_word(rest.trim_start().trim_start_matches(':')))
}

/// A bandwidth in bit/s. Without a unit it counts bytes, as the protocols do.
pub(super) fn bandwidth(text: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 6] = [("by", 8.0), ("b", 1.0), ("kb", 1e3), ("mb", 1e6), ("gb", 1e9), ("tb", 1e12)];
    let (number, unit) = text.split_at(text.find(|c| !"0123456789.e+".contains(c)).unwrap_or(text.len()));
    let unit = first_word(unit).to_ascii_lowercase();
    let factor = if unit.is_empty() { 8.0 } else { UNITS.iter().find(|entry| unit.starts_with(entry.0))?.1 };
    Some(number.parse::<f64>().ok()? * factor).filter(|&rate| rate.is_finite() && rate > 0.0)
}

/// A delay in microseconds.
pub(super) fn delay(text: &str) -> Option<f64> {
    first_word(text).parse::<u32>().ok().map(f64::from)
}
