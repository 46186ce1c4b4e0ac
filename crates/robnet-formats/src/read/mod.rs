//! Recognising a file's format, and the readers of the formats that are not robnet's own.

pub(crate) mod distinct;
mod repetita;
mod sndlib;
mod sndlib_native;
mod sndlib_xml;
mod xml;

use std::path::Path;

use crate::draft::{self, Draft};
use crate::error::{FormatError, Result};
use crate::{ReadOptions, json, plan, text};

/// Which part of a file is wanted. Notes speak of that part alone.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Network,
    Demands,
}

pub(crate) fn draft(bytes: &[u8], purpose: Purpose, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Draft> {
    let text = text::decode(bytes, notes)?;
    let sndlib = match text.trim_start().chars().next() {
        None => return Err(FormatError::new("it is empty")),
        Some('{') => return own_json(&text, purpose),
        Some('<') => sndlib_xml::read(&xml::Document::parse(&text)?)?,
        _ if repetita::recognises(&text) => return repetita::read(&text, notes),
        _ if sndlib_native::recognises(&text) => sndlib_native::read(&text)?,
        _ => {
            return Err(FormatError::new(
                "its format is none of robnet's JSON, SNDlib native, SNDlib XML and REPETITA",
            ));
        }
    };
    Ok(sndlib.into_draft(purpose, options, notes))
}

fn own_json(text: &str, purpose: Purpose) -> Result<Draft> {
    match json::format_of(text)?.as_deref() {
        Some(format) if format.starts_with("robnet-plan/") => {
            return Ok(plan::PlanFile::from_json(text)?.instance.to_draft());
        }
        None if purpose == Purpose::Demands => {}
        format => json::check_format(format, draft::FORMAT)?,
    }
    let draft: Draft = json::parse(text)?;
    if purpose == Purpose::Demands && draft.format.is_none() && draft.demands.is_empty() {
        return Err(FormatError::new("it lists no demands"));
    }
    Ok(draft)
}

/// The name of a file without its folder and its extension.
pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
