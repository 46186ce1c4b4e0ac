//! The names of a link's shared-risk groups, as one text for a cell or an attribute.

use std::collections::HashSet;

use serde_json::Value;

/// What people write for a link that is in no group.
const NOTHING: [&str; 6] = ["-", "–", "none", "n/a", "nan", "_networkx_list_start"];

/// The names in `text`, each once: a JSON list, or names between semicolons, commas, bars or line breaks.
///
/// Spaces belong to a name such as `duct 7`, unless they stand between numbers, as routers list their groups.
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
    // Python prints a list or a set so.
    let inside = text.strip_prefix(['[', '{']).and_then(|rest| rest.strip_suffix([']', '}']));
    let is_quote = |c: char| inside.is_some() && matches!(c, '\'' | '"');
    let numbered = text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace());
    let parts = inside.unwrap_or(text).split(|c: char| ";,|\n".contains(c) || (numbered && c.is_whitespace()));
    let names = parts.map(|name| name.trim().trim_matches(is_quote));
    names.filter(|name| !NOTHING.iter().any(|word| name.eq_ignore_ascii_case(word))).map(String::from).collect()
}

/// The text that [`split`] reads as `names`.
pub(crate) fn join(names: &[String]) -> String {
    let plain = names.join("; ");
    if split(&plain) == names { plain } else { Value::from(names).to_string() }
}
