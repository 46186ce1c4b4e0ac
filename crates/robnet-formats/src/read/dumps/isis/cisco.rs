//! The entries of IOS XE and IOS XR, which start with their metric: `Metric: 10 IS-Extended r2.00`.

use super::lsp::Lsp;
use crate::error::Result;
use crate::read::dumps::advert::{Place, Style};

/// Whether the line is such an entry.
pub(super) fn read(lsp: &mut Lsp, name: &str, value: &str, place: &Place) -> Result<bool> {
    if name != "metric" {
        return Ok(false);
    }
    let words: Vec<&str> = value.split_whitespace().collect();
    let &[metric, ref kind @ .., target] = &words[..] else {
        return Err(place.error("this entry is cut short"));
    };
    match kind {
        [] => return Err(place.error("this entry is cut short")),
        ["IS-Extended"] => lsp.add_neighbour(place, target, metric, Style::Wide)?,
        ["IS"] => lsp.add_neighbour(place, target, metric, Style::Narrow)?,
        ["IS" | "IS-Extended", ..] | [.., "IS-Extended"] => {
            lsp.add_neighbour(place, target, metric, Style::OtherTopology)?;
        }
        ["IP" | "IP-Extended" | "IPv6"] => lsp.add_prefix(target, metric),
        _ => lsp.add_prefix("", metric),
    }
    Ok(true)
}
