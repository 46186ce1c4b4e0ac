//! The entries of Junos. `detail` has a summary of each LSP, and `extensive` adds its flags and its TLVs.

use std::collections::HashMap;

use super::lsp::{Lsp, Open};
use crate::error::Result;
use crate::read::dumps::advert::Style;
use crate::read::dumps::lines::{Line, first_word, word_after};

/// Whether the line is such an entry.
pub(super) fn read(lsp: &mut Lsp, name: &str, value: &str, line: &Line) -> Result<bool> {
    let metric = ["Metric: default", "Metric", "metric"].into_iter().find_map(|label| word_after(value, label));
    let (target, metric) = (first_word(value), metric.unwrap_or_default());
    let mut add = |style| lsp.add_neighbour(&line.place, target, metric, style);
    match name {
        "is neighbor" if value.contains("Metric: default") => add(Style::Narrow)?,
        "is neighbor" | "ipv4 unicast is neighbor" | "is extended neighbor" => add(Style::Wide)?,
        _ if name.ends_with(" is neighbor") || name.ends_with(" is extended neighbor") => add(Style::OtherTopology)?,
        "ip prefix" | "ip extended prefix" | "ip ipv4 unicast prefix" => lsp.add_prefix(target, metric),
        "checksum" if value.contains("Attributes") => {
            lsp.has_flags = true;
            lsp.advert.is_overloaded = value.contains("Overload");
            lsp.advert.is_border = value.contains("Attached");
        }
        "tlvs" => {
            lsp.summary = Some(std::mem::take(&mut lsp.advert.halves));
            lsp.advert.prefixes.clear();
            lsp.open = Open::Nothing;
        }
        // The router's own address has the same name, and only its indentation tells it apart.
        "ip address" if lsp.open != Open::Nothing && line.indent > lsp.indent => {
            if let Some(half) = lsp.opened() {
                half.local = target.parse().ok();
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// Holds the TLVs to the summary, which says in which topology each neighbour is.
pub(super) fn finish(lsp: &mut Lsp) -> Result<()> {
    let Some(summary) = lsp.summary.take() else { return Ok(()) };
    let (standard, others): (Vec<_>, Vec<_>) = summary.into_iter().partition(|half| half.style == Style::Wide);
    let halves = &mut lsp.advert.halves;
    if halves.len() < standard.len() {
        let count = halves.len();
        return Err(lsp.advert.place.error(format_args!("this advertisement is cut short after {count} links")));
    }
    if others.is_empty() {
        return Ok(());
    }
    let mut room = HashMap::<(&str, u32), usize>::new();
    for half in &standard {
        *room.entry((&half.far, half.metric)).or_default() += 1;
    }
    let mut kept = Vec::new();
    for half in halves.drain(..).filter(|half| half.style != Style::OtherTopology) {
        let own = standard.iter().find(|own| own.far == half.far && own.metric == half.metric);
        let left = own.and_then(|own| room.get_mut(&(own.far.as_str(), own.metric)));
        if half.style == Style::Narrow {
            kept.push(half);
        } else if let Some(left) = left.filter(|left| **left > 0) {
            *left -= 1;
            kept.push(half);
        }
    }
    halves.extend(kept.into_iter().chain(others));
    Ok(())
}
