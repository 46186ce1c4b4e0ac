//! The entries of FRR: `Extended Reachability: 0000.0000.0002.00 (Metric: 10)`.

use super::lsp::Lsp;
use crate::error::Result;
use crate::read::dumps::advert::{Place, Style};
use crate::read::dumps::lines::{first_word, word_after};

/// Whether the line is such an entry.
pub(super) fn read(lsp: &mut Lsp, name: &str, value: &str, place: &Place) -> Result<bool> {
    let Some(kind) = name.strip_suffix(" reachability") else { return Ok(false) };
    let metric = word_after(value, "Metric").filter(|_| value.contains(')'));
    let (target, metric) = (first_word(value), metric.ok_or_else(|| place.error("this entry is cut short"))?);
    match kind {
        "extended" => lsp.add_neighbour(place, target, metric, Style::Wide)?,
        "is" => lsp.add_neighbour(place, target, metric, Style::Narrow)?,
        "mt" => lsp.add_neighbour(place, target, metric, Style::OtherTopology)?,
        _ => lsp.add_prefix(target, metric),
    }
    Ok(true)
}
