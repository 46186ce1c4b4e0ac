//! What the page can ask. No member of a call is ever taken for a path.

use std::collections::BTreeMap;

use robnet_formats::changes::Change;
use serde::Deserialize;

use super::deciding::Deciding;
use super::downloads::Wanted;
use super::draft::Settings;
use super::opened::changes_in;
use super::proposal::Question;
use super::refusal::{Answer, Refusal};
use super::session::Session;
use super::upload::{Reading, Upload};

/// The most bytes in the line of JSON that starts a message.
pub const LONGEST_CALL: usize = 1 << 20;

#[derive(Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
pub enum Call {
    /// Whether anything has changed. The page asks this all the time.
    Status,
    State,
    /// What stays the same while a network is open.
    Geography,
    Open {
        files: Vec<Upload>,
        reading: Reading,
    },
    OpenExample,
    /// Opens the files that were uploaded last.
    OpenLast,
    Stop,
    Dismiss,
    // The rest is about the network at one `revision`, and is refused at any other.
    Edit {
        revision: u64,
        edit: Edit,
    },
    Worst {
        revision: u64,
        of_start: bool,
    },
    /// Holds it to the table of limits.
    Check {
        revision: u64,
    },
    /// Looks at the state in which the links `down` are.
    Look {
        revision: u64,
        down: Vec<usize>,
        at: Subject,
    },
    Decide {
        revision: u64,
        question: Question,
    },
    Download {
        revision: u64,
        wanted: Wanted,
    },
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Subject {
    Network,
    Link { resource: usize },
    Demand { name: String },
    Demands { node: Option<usize> },
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Edit {
    /// Rows of a table of changes, as they were typed.
    Add {
        rows: Vec<BTreeMap<String, String>>,
    },
    /// Adds the changes of the file that follows the call.
    Load {
        name: String,
    },
    /// Adds these parts of the proposal.
    Take {
        parts: Vec<usize>,
    },
    Remove {
        position: usize,
    },
    Clear,
    Settle {
        settings: Settings,
    },
    Undo,
    Redo,
}

/// The call in the first line of `message`, and the content of the files that follow it.
pub fn parse(message: &[u8]) -> Answer<(Call, &[u8])> {
    let end = message.iter().position(|&byte| byte == b'\n').unwrap_or(message.len());
    if end > LONGEST_CALL {
        return Err(Refusal::new("the request is above the limit of 1 MiB"));
    }
    let call = serde_json::from_slice(&message[..end]);
    let call = call.map_err(|error| Refusal::new(format_args!("the request is not understood: {error}")))?;
    Ok((call, message.get(end + 1..).unwrap_or_default()))
}

impl Edit {
    pub fn apply(self, session: &mut Session, deciding: &Deciding, content: &[u8]) -> Answer<()> {
        let units = session.opened.instance.units;
        match self {
            Self::Add { rows } => {
                let parse = |row: &BTreeMap<String, String>| {
                    let cells = row.iter().filter(|cell| cell.0 != "change").map(|cell| (&cell.0[..], &cell.1[..]));
                    Change::parse(row.get("change").map_or("", String::as_str), cells, units)
                };
                let changes = rows.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
                session.edit(|draft| draft.changes.extend(changes))
            }
            Self::Load { name } => {
                let (changes, notes) = changes_in(content, &name, units)?;
                session.edit(|draft| draft.changes.extend(changes))?;
                session.notice = session.notice.take().or((!notes.is_empty()).then(|| notes.join("; ")));
                Ok(())
            }
            Self::Take { parts } => {
                let proposal = deciding.proposal(&session.opened)?;
                let parts = parts.iter().map(|&part| proposal.parts.get(part)).collect::<Option<Vec<_>>>();
                let parts = parts.ok_or_else(|| Refusal::new("the proposal has no such part"))?;
                session.edit(|draft| draft.changes.extend(parts.into_iter().flat_map(|part| part.changes.clone())))
            }
            Self::Remove { position } if position >= session.draft.changes.len() => {
                Err(Refusal::new("there is no such change"))
            }
            Self::Remove { position } => session.edit(|draft| _ = draft.changes.remove(position)),
            Self::Clear => session.edit(|draft| draft.changes.clear()),
            Self::Settle { settings } => session.edit(|draft| draft.settings = settings),
            Self::Undo => session.undo(),
            Self::Redo => session.redo(),
        }
    }
}
