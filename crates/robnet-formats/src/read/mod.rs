//! Recognising a file's format, and the readers of the formats that are not robnet's own.

mod attributed;
pub(crate) mod distinct;
mod fields;
mod gml;
mod graphml;
mod node_link;
mod repetita;
pub(crate) mod sheet;
mod sndlib;
mod sndlib_native;
mod sndlib_xml;
mod xml;

use std::collections::HashSet;
use std::path::Path;

use self::sheet::Sheet;
use crate::draft::{self, Draft, LinkRecord};
use crate::error::{FormatError, Result};
use crate::{ReadOptions, json, plan, text};

const DIRECTED: &str = "links are read as directed, since each has its reverse (see --links)";
const DUPLEX: &str = "links are read as duplex: each direction has the capacity and is paid for (see --links)";

/// Which part of a file is wanted. Notes speak of that part alone.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Network,
    Demands,
}

pub(crate) enum Content {
    Records(Box<Draft>),
    /// What a table means depends on what it is read for.
    Sheets(Vec<Sheet>),
}

pub(crate) fn content(
    bytes: &[u8],
    purpose: Purpose,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Content> {
    if sheet::is_workbook(bytes) {
        return Sheet::of_workbook(bytes).map(Content::Sheets);
    }
    let text = text::decode(bytes, notes)?;
    let draft = match text.trim_start().chars().next() {
        None => return Err(FormatError::new("it is empty")),
        Some('{') => from_json(&text, purpose, notes)?,
        Some('<') => match xml::Document::parse(&text)? {
            document if document.root().name() == "graphml" => graphml::read(&document)?.into_draft(notes)?,
            document => sndlib_xml::read(&document)?.into_draft(purpose, options, notes),
        },
        _ if repetita::recognises(&text) => repetita::read(&text, notes)?,
        _ if gml::recognises(&text) => gml::read(&text)?.into_draft(notes)?,
        _ if sndlib_native::recognises(&text) => sndlib_native::read(&text)?.into_draft(purpose, options, notes),
        _ => return Sheet::of_text(&text).map(Content::Sheets),
    };
    Ok(Content::Records(Box::new(draft)))
}

pub(crate) fn network(bytes: &[u8], options: &ReadOptions, notes: &mut Vec<String>) -> Result<Draft> {
    let draft = match content(bytes, Purpose::Network, options, notes)? {
        Content::Records(draft) => Some(*draft),
        Content::Sheets(sheets) => sheet::link_list(&sheets, options.decimal, notes)?,
    };
    if options.links.is_some() {
        notes.retain(|note| note != DIRECTED && note != DUPLEX);
    }
    draft.ok_or_else(|| {
        FormatError::new(
            "its format is none of robnet's JSON, SNDlib, GML, GraphML, REPETITA, node-link JSON, \
             and a list of links with the columns from and to",
        )
    })
}

fn from_json(text: &str, purpose: Purpose, notes: &mut Vec<String>) -> Result<Draft> {
    match json::format_of(text)?.as_deref() {
        Some(format) if format.starts_with("robnet-plan/") => {
            return Ok(plan::PlanFile::from_json(text)?.instance.to_draft());
        }
        None if node_link::recognises(text) => return node_link::read(text)?.into_draft(notes),
        None if purpose == Purpose::Demands => {}
        format => json::check_format(format, draft::FORMAT)?,
    }
    let draft: Draft = json::parse(text)?;
    if purpose == Purpose::Demands && draft.format.is_none() && draft.demands.is_empty() {
        return Err(FormatError::new("it lists no demands"));
    }
    Ok(draft)
}

/// Whether each link has its reverse, as in a file that lists every direction apart.
fn lists_both_directions<'a>(links: impl Iterator<Item = &'a LinkRecord>) -> bool {
    let ends: HashSet<(&str, &str)> = links.map(|link| (link.from.as_str(), link.to.as_str())).collect();
    ends.iter().all(|&(from, to)| ends.contains(&(to, from)))
}

/// The name of a file without its folder and its extension.
pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
