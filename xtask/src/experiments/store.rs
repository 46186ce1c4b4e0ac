//! Finished cells on disk: one file each, whose first line is a checksum of the rest.

use std::hash::Hasher;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::cell::{Record, Status};
use super::settings::Settings;

#[derive(Clone)]
pub(super) struct Store {
    folder: PathBuf,
}

fn digest(text: &str) -> String {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(text.as_bytes());
    format!("{:016x}", hasher.finish())
}

/// Writes `text` whole or not at all, and makes the folder if it is missing.
pub(super) fn save(folder: &Path, name: &str, text: &str) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot make this folder", folder.display()))?;
    Ok(robnet_formats::save(&folder.join(name), text)?)
}

impl Store {
    pub fn new(out: &Path) -> Self {
        Self { folder: out.join("cells") }
    }

    fn name(key: &str, inputs: &str) -> String {
        format!("{}.cell", digest(&format!("{key}\n{inputs}")))
    }

    /// The saved cell, unless it is damaged, or has other inputs, or would end otherwise under this time limit.
    pub fn load(&self, key: &str, settings: &Settings) -> Option<Record> {
        let text = std::fs::read_to_string(self.folder.join(Self::name(key, &settings.inputs()))).ok()?;
        let (_, json) = text.split_once('\n').filter(|(sum, json)| *sum == digest(json))?;
        let record: Record = serde_json::from_str(json).ok()?;
        let ended_in_time = record.status != Status::Cut && record.seconds <= settings.time_limit;
        let holds = record.key == key
            && record.inputs == settings.inputs()
            && (ended_in_time || record.time_limit == settings.time_limit);
        holds.then_some(record)
    }

    pub fn save(&self, record: &Record) -> Result<()> {
        let json = serde_json::to_string(record)? + "\n";
        save(&self.folder, &Self::name(&record.key, &record.inputs), &format!("{}\n{json}", digest(&json)))
    }
}
