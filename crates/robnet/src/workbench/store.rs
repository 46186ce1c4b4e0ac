//! The edits on disk, in the workbench's own folder, so that a restart loses none.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use robnet_formats::{Units, changes, save_bytes};
use serde::{Deserialize, Serialize};

use super::draft::{CHANGES, Draft, Settings};
use super::opened::changes_in;

#[derive(Deserialize, Serialize)]
struct Saved {
    /// Those of the command line. If a later start has others, they go before the page's.
    started_with: Settings,
    settings: Settings,
    /// The table that `--changes` reads.
    changes: String,
}

pub struct Store {
    path: Option<PathBuf>,
    started_with: Settings,
    /// What the file held when it was last read or written.
    known: Option<Vec<u8>>,
}

/// Writes `content` whole or not at all, in a folder that only the user can enter.
pub fn keep(path: &Path, content: &[u8]) -> Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    let folder = path.parent().context("it has no folder")?;
    builder.recursive(true).create(folder).with_context(|| format!("{}: cannot make this folder", folder.display()))?;
    Ok(save_bytes(path, content)?)
}

impl Store {
    pub fn new(folder: Option<&Path>, key: u64, started_with: Settings) -> Self {
        Self { path: folder.map(|folder| folder.join(format!("{key:016x}.json"))), started_with, known: None }
    }

    fn content(&self) -> Option<Vec<u8>> {
        fs::read(self.path.as_ref()?).ok()
    }

    /// Whether another workbench has saved edits of the same network since.
    pub fn is_behind(&self) -> bool {
        self.content().is_some_and(|content| Some(content) != self.known)
    }

    /// The draft that was saved last, if there is one.
    pub fn load(&mut self, units: Units) -> Result<Option<Draft>> {
        self.known = self.content();
        let Some(content) = &self.known else { return Ok(None) };
        let saved: Saved = serde_json::from_slice(content)?;
        let settings = if saved.started_with == self.started_with { saved.settings } else { self.started_with.clone() };
        Ok(Some(Draft { settings, changes: changes_in(saved.changes.as_bytes(), CHANGES, units)?.0 }))
    }

    pub fn save(&mut self, draft: &Draft, units: Units) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let changes = changes::to_csv(&draft.changes, units);
        let saved = Saved { started_with: self.started_with.clone(), settings: draft.settings.clone(), changes };
        let content = serde_json::to_vec(&saved)?;
        keep(path, &content)?;
        self.known = Some(content);
        Ok(())
    }

    /// Copies edits that no longer fit their network to a file of their own, where the next edit leaves them alone.
    pub fn set_aside(&self) -> Result<PathBuf> {
        let (path, content) = self.path.as_ref().zip(self.known.as_ref()).context("nothing was saved")?;
        let table =
            serde_json::from_slice::<Saved>(content).map_or(content.clone(), |saved| saved.changes.into_bytes());
        let aside = path.with_extension(format!("{:016x}.csv", super::opened::key_of([&table[..]])));
        keep(&aside, &table).map(|()| aside)
    }
}
