//! The network that is open, and its revision, which keeps two tabs from undoing each other's work.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use robnet_core::Stop;
use robnet_report::web;
use serde_json::{Value, json};

use super::deciding::Deciding;
use super::opened::{Files, Opened};
use super::refusal::{Answer, Refusal};
use super::session::Session;

/// The land reaches so many times the map's width beyond it.
const REACH: f64 = 1.5;

#[derive(Default)]
pub struct Desk {
    session: Option<Session>,
    revision: u64,
    /// The revision at which the files were last read.
    read_at: u64,
    /// It is raised when this revision passes.
    has_passed: Arc<AtomicBool>,
}

fn tables(opened: &Opened) -> Value {
    let mut tables = opened.instance.account.tables.clone();
    for file in tables.iter_mut().filter_map(|table| table.file.as_mut()) {
        *file = PathBuf::from(opened.files.shown(&file.to_string_lossy()));
    }
    json!(tables)
}

impl Desk {
    /// Opens `files`. If that fails, the network that was open stays so.
    pub fn open(&mut self, files: &Files) -> Answer<()> {
        let refusal = |error: anyhow::Error, tables| {
            let mut refusal = Refusal::from(error);
            refusal.message = files.shown(&refusal.message);
            refusal.tables = tables;
            refusal
        };
        let opened = files.read().map_err(|error| refusal(error, Value::Null))?;
        let tables = tables(&opened);
        self.session = Some(Session::open(opened).map_err(|error| refusal(error, tables))?);
        self.advance();
        self.read_at = self.revision;
        Ok(())
    }

    pub fn advance(&mut self) {
        self.revision += 1;
        std::mem::take(&mut self.has_passed).store(true, Ordering::Relaxed);
    }

    /// Follows what other programs have done.
    pub fn refresh(&mut self) {
        let Some(session) = &mut self.session else { return };
        let before = session.opened.clone();
        if session.refresh() {
            let is_read_again = !Arc::ptr_eq(&before, &session.opened);
            self.advance();
            if is_read_again {
                self.read_at = self.revision;
            }
        }
    }

    /// The session, if it is still at `revision`.
    pub fn at(&mut self, revision: u64) -> Answer<&mut Session> {
        self.session.as_mut().filter(|_| revision == self.revision).ok_or_else(Refusal::stale)
    }

    /// When work for this revision is of no more use.
    pub fn stop(&self) -> Stop {
        Stop::never().or_when(self.has_passed.clone())
    }

    /// `text` with each upload called by the user's name for it.
    pub fn shown(&self, text: &str) -> String {
        self.session.as_ref().map_or_else(|| text.into(), |session| session.opened.files.shown(text))
    }

    pub fn status(&self, deciding: &Deciding) -> Value {
        let (decided, running) = deciding.status();
        json!({"revision": self.revision, "read_at": self.read_at, "decided": decided, "running": running})
    }

    pub fn state(&self, deciding: &Deciding) -> Value {
        let mut state = self.status(deciding);
        let Some(session) = &self.session else { return state };
        state["network"] = session.to_json();
        match deciding.last(&session.opened) {
            Some(Ok(proposal)) => state["proposal"] = proposal.to_json(&session.draft, |text| self.shown(text)),
            Some(Err(message)) => state["failure"] = message.into(),
            None => {}
        }
        state
    }

    pub fn geography(&self) -> Answer {
        let opened = &self.session.as_ref().ok_or_else(Refusal::stale)?.opened;
        let geography = web::geography(&opened.instance.network, REACH);
        Ok(json!({"read_at": self.read_at, "geography": geography, "tables": tables(opened)}))
    }
}
