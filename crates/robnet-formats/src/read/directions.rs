//! Whether a list has each link once, or once per direction.

use std::collections::HashSet;

use crate::draft::LinkRecord;
use crate::error::{FormatError, Result};
use crate::options::ReadOptions;

const DIRECTED: &str = "links are read as directed, since each has its reverse (see --links)";
pub(super) const DUPLEX: &str =
    "links are read as duplex: each direction has the capacity and is paid for (see --links)";

/// Whether `note` says what `--links` would have settled.
pub(super) fn is_note(note: &str) -> bool {
    note.ends_with("(see --links)")
}

/// Whether each of `links` is one direction. That is noted.
///
/// If most have their reverse and some lack it, either reading could halve or double the network, so it is refused
/// unless the options give the mode.
pub(super) fn are_directed<'a>(
    links: impl Iterator<Item = &'a LinkRecord> + Clone,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<bool> {
    let ends: HashSet<(&str, &str)> = links.clone().map(|link| (link.from.as_str(), link.to.as_str())).collect();
    let (mirrored, lone): (Vec<_>, Vec<_>) = links
        .filter(|link| link.from != link.to)
        .partition(|link| ends.contains(&(link.to.as_str(), link.from.as_str())));
    match (mirrored.first(), lone.first()) {
        (_, None) => notes.push(DIRECTED.into()),
        (None, _) => notes.push(DUPLEX.into()),
        (Some(_), Some(_)) if mirrored.len() > lone.len() && options.links.is_some() => {}
        (Some(_), Some(LinkRecord { line, from, to, .. })) if mirrored.len() > lone.len() => {
            let cause = format!(
                "{} links are listed in both directions, but {} in one, as {from:?} to {to:?} is; add what is missing, or \
                 say what a row is with --links directed or --links duplex",
                mirrored.len(),
                lone.len()
            );
            return Err(FormatError { place: line.map(|line| format!("line {line}")), ..FormatError::new(cause) });
        }
        (Some(LinkRecord { from, to, .. }), Some(_)) => {
            notes.push(DUPLEX.into());
            notes.push(format!(
                "{from:?} to {to:?} is also listed in reverse, and such links are read as parallel (see --links)"
            ));
        }
    }
    Ok(lone.is_empty() || mirrored.len() > lone.len())
}
