//! The names of a link's shared-risk groups, as one text for a cell or an attribute.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

/// What people write for a link that is in no group, in lower case and without punctuation.
const NOTHING: &str = "none no na nan nil null nosrlg norisk notapplicable networkxliststart";

/// What they write where they do not know yet.
const PLACEHOLDERS: &str =
    "tbd tbc tba todo tobedetermined tobeconfirmed tobedefined unknown notknown pending unassigned notassigned";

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
    let names = listed(text).filter(|name| !is_nothing(name) && !is_placeholder(name));
    names.flat_map(codes).collect()
}

fn listed(text: &str) -> impl Iterator<Item = &str> {
    // Python prints a list or a set so.
    let inside = text.strip_prefix(['[', '{']).and_then(|rest| rest.strip_suffix([']', '}']));
    let is_quote = move |c: char| inside.is_some() && matches!(c, '\'' | '"');
    inside.unwrap_or(text).split([';', ',', '|', '\n']).map(move |name| name.trim().trim_matches(is_quote))
}

fn is_one_of(name: &str, words: &str) -> bool {
    let plain: String = name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    words.split(' ').any(|word| word == plain)
}

fn is_nothing(name: &str) -> bool {
    name.chars().all(|c| "-–—".contains(c)) || is_one_of(name, NOTHING)
}

fn is_placeholder(name: &str) -> bool {
    let first = name.split(' ').next().unwrap_or_default();
    (!name.is_empty() && name.chars().all(|c| c == '?')) || is_one_of(name, PLACEHOLDERS) || is_one_of(first, "tbd tbc")
}

/// The numbers or the codes of which `name` is a list, or else `name` itself.
fn codes(name: &str) -> Vec<String> {
    let is_number = |word: &str| word.chars().all(|c| c.is_ascii_digit());
    if name.split_whitespace().all(is_number) {
        return name.split_whitespace().map(String::from).collect();
    }
    let words = name.split(|c: char| c.is_whitespace() || "/+&".contains(c));
    let words: Vec<&str> = words.filter(|word| !matches!(*word, "" | "and")).collect();
    let is_code =
        |word: &&str| word.starts_with(char::is_alphabetic) && word.contains(|c: char| c.is_ascii_digit() || c == '_');
    let stems: HashSet<Option<&str>> = words.iter().map(|word| Some(word.split_once('-')?.0)).collect();
    let is_numbered =
        |pair: &[&str]| matches!(*pair, [noun, number] if noun == words[0] && !is_number(noun) && is_number(number));
    if words.len() > 1 && (words.iter().all(is_code) || (stems.len() == 1 && !stems.contains(&None))) {
        words.into_iter().map(String::from).collect()
    } else if words.len() > 2 && words.chunks(2).all(is_numbered) {
        words.chunks(2).map(|pair| pair.join(" ")).collect()
    } else {
        vec![name.into()]
    }
}

/// The word in `text` that stands for a group which is not known yet.
pub(crate) fn placeholder(text: &str) -> Option<&str> {
    listed(text).find(|name| is_placeholder(name)).filter(|word| !split(text).iter().any(|name| name == word))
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
