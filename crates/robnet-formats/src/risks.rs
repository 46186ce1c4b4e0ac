//! The names of a link's shared-risk groups, as one text for a cell or an attribute.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

/// What people write for a link that is in no group.
const NOTHING: [&str; 12] =
    ["-", "–", "—", "--", "none", "no", "n/a", "n.a.", "#n/a", "nan", "null", "_networkx_list_start"];

/// What they write where they do not know yet.
const PLACEHOLDERS: [&str; 14] = [
    "tbd",
    "t.b.d.",
    "tbc",
    "tba",
    "todo",
    "to be determined",
    "to be confirmed",
    "unknown",
    "not known",
    "pending",
    "unassigned",
    "?",
    "??",
    "???",
];

/// What may stand between two names, or within one.
const JOINERS: [&str; 4] = ["/", "+", "&", " and "];

/// The names in `text`, each once: a JSON list, or names between semicolons, commas, bars or line breaks.
///
/// Spaces belong to a name such as `duct 7`, unless they stand between numbers, as routers list their groups,
/// or between codes such as `SRLG-1`.
pub(crate) fn split(text: &str) -> Vec<String> {
    let mut names = match serde_json::from_str::<Vec<Value>>(text) {
        Ok(list) => list.into_iter().filter_map(name_of).collect(),
        Err(_) => typed(text.trim()),
    };
    let mut seen = HashSet::new();
    names.retain(|name| !name.is_empty() && seen.insert(name.clone()));
    names
}

fn name_of(value: Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(name) => Some(name),
        other => Some(other.to_string()),
    }
}

fn typed(text: &str) -> Vec<String> {
    let names = listed(text).filter(|name| !is_one_of(name, &NOTHING) && !is_one_of(name, &PLACEHOLDERS));
    names.flat_map(codes).map(String::from).collect()
}

fn listed(text: &str) -> impl Iterator<Item = &str> {
    // Python prints a list or a set so.
    let inside = text.strip_prefix(['[', '{']).and_then(|rest| rest.strip_suffix([']', '}']));
    let is_quote = move |c: char| inside.is_some() && matches!(c, '\'' | '"');
    inside.unwrap_or(text).split([';', ',', '|', '\n']).map(move |name| name.trim().trim_matches(is_quote))
}

fn is_one_of(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| name.eq_ignore_ascii_case(word))
}

/// The numbers or the codes of which `name` is a list, or else `name` itself.
fn codes(name: &str) -> Vec<&str> {
    if name.chars().all(|c| c.is_ascii_digit() || c.is_whitespace()) {
        return name.split_whitespace().collect();
    }
    let words = name.split(|c: char| c.is_whitespace() || "/+&".contains(c));
    let words: Vec<&str> = words.filter(|word| !matches!(*word, "" | "and")).collect();
    let is_code = |word: &&str| word.starts_with(char::is_alphabetic) && word.contains(|c: char| c.is_ascii_digit());
    if words.len() > 1 && words.iter().all(is_code) { words } else { vec![name] }
}

/// The word in `text` that stands for a group which is not known yet.
pub(crate) fn placeholder(text: &str) -> Option<&str> {
    listed(text).find(|name| is_one_of(name, &PLACEHOLDERS)).filter(|word| !split(text).iter().any(|name| name == word))
}

/// A name among `names` that may be a list, and another with which it would then share a group.
pub(crate) fn possible_list<'a>(names: impl Iterator<Item = &'a String>) -> Option<[&'a str; 2]> {
    let mut owners = HashMap::<&str, &str>::new();
    for name in names {
        let mut parts = vec![name.as_str()];
        for joiner in JOINERS {
            parts = parts.iter().flat_map(|part| part.split(joiner)).map(str::trim).collect();
        }
        let is_list = parts.len() > 1;
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            let other = *owners.entry(part).or_insert(name);
            if other != name {
                return Some(if is_list { [name, other] } else { [other, name] });
            }
        }
    }
    None
}

/// A name among `names` of which one word is the name of another group.
pub(crate) fn spaced_list<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Option<&'a str> {
    let known: HashSet<&str> = names.clone().map(String::as_str).collect();
    names.map(String::as_str).find(|name| name.contains(' ') && name.split(' ').any(|word| known.contains(word)))
}

/// The text that [`split`] reads as `names`.
pub(crate) fn join(names: &[String]) -> String {
    let plain = names.join("; ");
    if split(&plain) == names { plain } else { Value::from(names).to_string() }
}
