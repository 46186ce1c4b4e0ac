//! The entries of NX-OS: `Extended IS : r2.00 Metric : 10`. Further ones of a kind may leave out its name.

use super::lsp::{Lsp, Open, node_id};
use crate::error::Result;
use crate::read::dumps::advert::Style;
use crate::read::dumps::lines::{Line, first_word, word_after};

/// Whether the line is such an entry.
pub(super) fn read(lsp: &mut Lsp, name: &str, value: &str, line: &Line) -> Result<bool> {
    let metric = word_after(&line.text, "Metric").unwrap_or_default();
    let (mut target, start) = (first_word(value), first_word(&line.text));
    let style = match (name, lsp.advert.halves.last()) {
        ("extended is", _) => Style::Wide,
        ("mtextend is", _) => Style::OtherTopology,
        ("is neighbor", _) if line.text.contains("Metric :") => Style::Narrow,
        ("extended ip", _) => {
            lsp.add_prefix(target, metric);
            return Ok(true);
        }
        (_, Some(above)) if lsp.open == Open::Half && name.ends_with(" metric") && node_id(start).is_some() => {
            target = start;
            above.style
        }
        _ => return Ok(false),
    };
    lsp.add_neighbour(&line.place, target, metric, style)?;
    Ok(true)
}
