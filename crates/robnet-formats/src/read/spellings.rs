//! How people write areas, levels, flags and tunnels in a cell.

use std::net::Ipv4Addr;

use serde_json::Value;

use super::fields::plain;
use super::headings::is_among;
use crate::draft::Level;

/// Whether `text` only says that the cell has no value.
pub(super) fn is_blank(text: &str) -> bool {
    let word = plain(text);
    text.chars().all(|c| "-–—[]".contains(c)) || is_among(&word, "none na nan null")
}

/// A whole number, which a spreadsheet may have written as `4.0` or `4,00`.
pub(super) fn count(text: &str) -> Option<u32> {
    let (whole, zeros) = text.split_once(['.', ',']).unwrap_or((text, ""));
    // Three zeros would be a group of thousands.
    whole.trim().parse().ok().filter(|_| zeros.len() != 3 && zeros.chars().all(|c| c == '0'))
}

/// An OSPF area, as in `1`, `0.0.0.1`, `Area 1` or `backbone`.
pub(super) fn area(text: &str) -> Option<u32> {
    let lower = text.to_lowercase();
    let id = lower.strip_prefix("area").unwrap_or(&lower).trim();
    if id == "backbone" { Some(0) } else { count(id).or_else(|| id.parse::<Ipv4Addr>().ok().map(u32::from)) }
}

/// The levels of IS-IS, as in `2`, `L1`, `L1/L2` or `level-2-only`.
pub(super) fn level(text: &str) -> Option<Level> {
    let digits = match count(text) {
        Some(number @ (1 | 2)) => number.to_string(),
        // Neither 12 nor 1.2 means both.
        _ if text.parse::<f64>().is_ok() => return None,
        _ => ["levels", "level", "only", "and", "l"].iter().fold(plain(text), |rest, word| rest.replace(word, "")),
    };
    match digits.as_str() {
        "1" => Some(Level::One),
        "2" => Some(Level::Two),
        "12" | "21" | "both" => Some(Level::Both),
        _ => None,
    }
}

pub(super) fn flag(text: &str) -> Option<bool> {
    let word = count(text).map_or_else(|| plain(text), |number| number.to_string());
    if is_among(&word, "1 true yes y x on set overload overloaded") || matches!(text, "✓" | "✔") {
        Some(true)
    } else {
        (is_among(&word, "0 false no n off clear unset notset normal") || is_blank(text)).then_some(false)
    }
}

/// Whether `text` names the kind of node that a LAN is.
pub(super) fn is_lan(text: &str) -> bool {
    is_among(&plain(text), "lan pseudonode lansegment broadcastsegment")
}

/// The paths in `text`, each as its names: JSON, or `a > b; c, d`. Spaces separate names only if nothing else does.
pub(crate) fn tunnels(text: &str) -> Vec<Vec<String>> {
    let names =
        |list: &[Value]| list.iter().map(|name| name.as_str().map_or_else(|| name.to_string(), Into::into)).collect();
    if let Ok(list) = serde_json::from_str::<Vec<Value>>(text) {
        return match list.iter().map(Value::as_array).collect::<Option<Vec<_>>>() {
            Some(paths) => paths.into_iter().map(|path| names(path)).collect(),
            None => vec![names(&list)],
        };
    }
    let path = |text: &str| {
        let text = text.replace("->", ">").replace(['→', ','], ">");
        let separator = if text.contains('>') { '>' } else { ' ' };
        text.split(separator).map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect()
    };
    text.split([';', '|', '\n']).map(str::trim).filter(|text| !is_blank(text)).map(path).collect()
}

/// The text that [`tunnels`] reads as `paths`.
pub(crate) fn tunnels_text(paths: &[Vec<String>]) -> String {
    let typed = paths.iter().map(|path| path.join(" > ")).collect::<Vec<_>>().join("; ");
    if tunnels(&typed) == paths { typed } else { Value::from(paths).to_string() }
}
