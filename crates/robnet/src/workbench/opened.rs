//! A network as its files have it.

use std::fs;
use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::{Result, ensure};
use robnet_formats::changes::{self, Change};
use robnet_formats::{Instance, PlanFile, ReadOptions, Units};
use robnet_graph::Demands;
use tempfile::TempDir;

use super::request::Serve;
use crate::request::input::Input;

/// When each input was last written, and its length.
pub type Stamps = Vec<Option<(SystemTime, u64)>>;

/// Where a network's files are.
#[derive(Clone)]
pub struct Files {
    pub request: Serve,
    /// Tells these files from any others, so that their edits are found again.
    pub key: u64,
    pub uploads: Option<Arc<Uploads>>,
}

pub struct Uploads {
    /// It holds them, and goes when they do.
    pub _folder: TempDir,
    /// Each one's path, with the user's own name for it.
    pub names: Vec<(String, String)>,
}

pub struct Opened {
    pub files: Files,
    pub instance: Instance,
    /// The same without its traffic, which is far quicker to copy.
    pub bare: Instance,
    pub notes: Vec<String>,
    pub stamps: Stamps,
}

/// A hash that stays the same from one build to the next.
pub fn key_of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    for part in parts {
        hasher.write(part);
    }
    hasher.finish()
}

impl Files {
    /// The files that `request` names. The edits of one file are the same under any of its names.
    pub fn of(request: &Serve) -> Self {
        let input = &request.simulate.input;
        let path =
            input.file.path().map_or_else(|| input.name().into(), |path| path.canonicalize().unwrap_or(path.into()));
        let changes = input.changes.as_ref().and_then(|path| fs::read(path).ok()).unwrap_or_default();
        Self { request: request.clone(), key: key_of([path.as_os_str().as_encoded_bytes(), &changes]), uploads: None }
    }

    /// `text` with each upload called by the user's name for it.
    pub fn shown(&self, text: &str) -> String {
        let names = self.uploads.iter().flat_map(|uploads| &uploads.names);
        names.fold(text.into(), |text, (path, name)| text.replace(path, name))
    }

    /// The inputs that are read again for each answer. The changes are read once.
    fn inputs(&self) -> Vec<&Path> {
        let mut inputs = self.request.simulate.inputs();
        inputs.extend(self.request.policy.file());
        inputs.retain(|&path| self.request.simulate.input.changes.as_deref() != Some(path));
        inputs
    }

    pub fn stamps(&self) -> Stamps {
        let stamp = |path: &Path| fs::metadata(path).and_then(|found| Ok((found.modified()?, found.len()))).ok();
        self.inputs().into_iter().map(stamp).collect()
    }

    pub fn read(&self) -> Result<Opened> {
        let (simulate, stamps) = (&self.request.simulate, self.stamps());
        for path in self.inputs().into_iter().filter(|path| path.exists()) {
            ensure!(
                path.is_file() || path.is_dir(),
                "{}: the workbench needs a file that it can read again",
                path.display()
            );
        }
        ensure!(
            !simulate.input.file.path().is_some_and(PlanFile::is_in),
            "{}: it is a plan; open the network that --apply writes of it, or show it with robnet report",
            simulate.input.name()
        );
        let (mut instance, notes) =
            Input { changes: None, ..simulate.input.clone() }.read_without_costs(&simulate.tables)?;
        if self.uploads.is_some() && instance.name == "network" {
            let name = PathBuf::from(self.shown(&simulate.input.name()));
            instance.name = name.file_stem().unwrap_or_default().to_string_lossy().into();
        }
        let mut bare = Instance::new("", instance.network.clone(), Demands::new());
        bare.units = instance.units;
        bare.account.doubts.clone_from(&instance.account.doubts);
        Ok(Opened { files: self.clone(), instance, bare, notes, stamps })
    }
}

impl Opened {
    /// Whether modules can be bought for it.
    pub fn has_prices(&self) -> bool {
        self.files.request.catalogue.is_some()
            || self.instance.network.links().iter().any(|link| !link.modules.is_empty())
            || self.instance.account.tables.iter().any(|table| table.role == "prices")
    }
}

/// The changes in a file with this `content`, which errors call by its `name`, and the notes on it.
pub fn changes_in(content: &[u8], name: &str, units: Units) -> Result<(Vec<Change>, Vec<String>)> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, content)?;
    let read = changes::read(file.path(), units, &ReadOptions::new()).map_err(|mut error| {
        error.file = Some(name.into());
        error
    })?;
    Ok((read.value.into_iter().map(|entry| entry.1).collect(), read.notes))
}
