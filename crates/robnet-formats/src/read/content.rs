//! Recognising a file's format by its content.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::context::{Context, Purpose};
use super::sheet::{self, Sheet};
use super::{directions, dot, dumps, gml, graphml, lab, node_link, repetita, sndlib_native, sndlib_xml, xml};
use crate::draft::{self, Draft};
use crate::error::{FormatError, Result};
use crate::{json, text};

pub(crate) const PLAN_FORMAT: &str = "robnet-plan/1";

const UNKNOWN: &str = "its format is none that robnet reads: its own JSON, SNDlib, GML, GraphML, Graphviz DOT, REPETITA, \
    node-link JSON, a router's OSPF or IS-IS database, or a table in CSV or XLSX";

/// What a parser keeps in memory for each byte of a file, at least.
const BYTES_PER_BYTE: f64 = 6.0;

pub(crate) enum Content {
    Records(Box<Draft>),
    /// What a table means depends on what it is read for.
    Sheets(Vec<Sheet>),
}

pub(crate) fn of(bytes: &[u8], purpose: Purpose, context: &Context, notes: &mut Vec<String>) -> Result<Content> {
    context.options.check_room(bytes.len(), "bytes", BYTES_PER_BYTE)?;
    if bytes.starts_with(b"PK\x03\x04") {
        return sheet::tidied(sheet::of_workbook(bytes, context, notes)?, context, notes).map(Content::Sheets);
    }
    let text = text::decode(bytes, notes)?;
    let draft = match text.trim_start().chars().next() {
        None => return Err(FormatError::new("it is empty")),
        // A router's prompt may start as JSON or XML does.
        Some('{' | '<') if dumps::recognises(&text) => dumps::read(&text, context.options, notes)?,
        Some('{') => from_json(&text, purpose, context, notes)?,
        Some('<') => from_xml(&text::composed(&text), purpose, context, notes)?,
        _ if repetita::recognises(&text) => repetita::read(&text::composed(&text), notes)?,
        _ if gml::recognises(&text) => gml::read(&text, context)?.into_draft(purpose, notes)?,
        _ if dot::recognises(&text) => dot::read(&text, context)?.into_draft(purpose, notes)?,
        _ if dumps::recognises(&text) => dumps::read(&text, context.options, notes)?,
        _ if sndlib_native::recognises(&text) => {
            sndlib_native::read(&text::composed(&text))?.into_draft(purpose, context.options, notes)?
        }
        _ => return sheet::tidied(vec![sheet::of_text(&text)?], context, notes).map(Content::Sheets),
    };
    Ok(Content::Records(Box::new(draft)))
}

/// The network of a file, and the sheets of a workbook that may hold its traffic.
pub(crate) fn network(bytes: &[u8], context: &Context, notes: &mut Vec<String>) -> Result<(Draft, Vec<Sheet>)> {
    network_in(of(bytes, Purpose::Network, context, notes)?, context, notes)
}

/// The same, once the file's format is known.
pub(crate) fn network_in(content: Content, context: &Context, notes: &mut Vec<String>) -> Result<(Draft, Vec<Sheet>)> {
    let read = match content {
        Content::Records(draft) => (*draft, Vec::new()),
        Content::Sheets(sheets) => sheet::network(sheets, context, notes)?.ok_or_else(|| {
            FormatError::new(format_args!(
                "{UNKNOWN} with the columns from and to; name other headings as in --column from=A-end --column to=Z-end"
            ))
        })?,
    };
    // The columns may be those of an inventory, which is read next.
    if read.0.survey.is_none() || context.options.inventory.is_none() {
        context.check_link_columns_found()?;
    }
    if context.options.links.is_some() {
        notes.retain(|note| !directions::is_note(note));
    }
    Ok(read)
}

fn from_xml(text: &str, purpose: Purpose, context: &Context, notes: &mut Vec<String>) -> Result<Draft> {
    // A parser's complaint helps only if the file was meant for it.
    if !["<?xml", "graphml", "<network"].iter().any(|sign| text.contains(sign)) {
        return Err(FormatError::new(UNKNOWN));
    }
    let document = xml::Document::parse(text)?;
    match document.root().name() {
        "graphml" => graphml::read(&document, context)?.into_draft(purpose, notes),
        _ if sndlib_xml::recognises(&document) => {
            sndlib_xml::read(&document)?.into_draft(purpose, context.options, notes)
        }
        root => Err(FormatError::new(format_args!("it is XML that starts with <{root}>, but {UNKNOWN}"))),
    }
}

fn from_json(text: &str, purpose: Purpose, context: &Context, notes: &mut Vec<String>) -> Result<Draft> {
    #[derive(Deserialize)]
    struct Plan {
        instance: Draft,
    }
    #[derive(Deserialize)]
    struct Head {
        nodes: Option<IgnoredAny>,
        demands: Option<IgnoredAny>,
    }
    let format = json::format_of(text)?;
    match format.as_deref() {
        Some(format) if format.starts_with("robnet-plan/") => {
            json::check_format(Some(format), PLAN_FORMAT)?;
            return Ok(Draft { is_of_plan: true, ..json::parse::<Plan>(text)?.instance });
        }
        Some(format) if format.starts_with("robnet-") => json::check_format(Some(format), draft::FORMAT)?,
        None if node_link::recognises(text) => {
            return node_link::read(text, context, notes)?.into_draft(purpose, notes);
        }
        None if lab::recognises(text) => return lab::read(text, context)?.into_draft(purpose, notes),
        format => match json::parse::<Head>(text)? {
            Head { nodes: None, demands: None } => {
                return Err(FormatError::new(format_args!("it is JSON, but {UNKNOWN}")));
            }
            _ if format.is_none() && purpose != Purpose::Network => {}
            _ => json::check_format(format, draft::FORMAT)?,
        },
    }
    let draft: Draft = json::parse(text)?;
    if purpose != Purpose::Network && draft.format.is_none() && draft.demands.is_empty() {
        return Err(FormatError::new("it lists no demands"));
    }
    let unpriced = draft.links.iter().filter(|link| link.cost.is_none()).count();
    if purpose == Purpose::Network && !context.options.ignore_costs && (1..draft.links.len()).contains(&unpriced) {
        notes.push(format!("{unpriced} of {} links state no cost, and cost 1", draft.links.len()));
    }
    Ok(draft)
}
