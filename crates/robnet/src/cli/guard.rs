//! No command writes over one of its inputs, over another of its outputs, or into a folder that it reads.
//!
//! A process runs one command, so one ledger holds all its files, whichever flags name them. Files are compared by
//! where their names lead, so links and `..` hide nothing.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use crate::formats::{check_writable, destination};
use anyhow::{Result, bail};

static LEDGER: LazyLock<Mutex<Ledger>> = LazyLock::new(Mutex::default);

#[derive(Default)]
struct Ledger {
    /// The inputs, and all that is in those that are folders.
    read: HashSet<Place>,
    /// Each output, with its name as it was given.
    written: Vec<(Place, PathBuf)>,
}

/// What two names of one file or folder have in common.
#[derive(PartialEq, Eq, Hash)]
enum Place {
    /// A device and an inode, which hard links share.
    #[cfg(unix)]
    Inode(u64, u64),
    /// A name without links, for what does not exist yet.
    Name(PathBuf),
}

impl Place {
    fn of(path: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(found) = fs::metadata(path) {
            use std::os::unix::fs::MetadataExt;
            return Self::Inode(found.dev(), found.ino());
        }
        Self::Name(destination(path).unwrap_or_else(|_| path.into()))
    }
}

fn ledger() -> MutexGuard<'static, Ledger> {
    LEDGER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes that the command reads `inputs`, which are files or folders.
pub fn protect(inputs: &[&Path]) {
    let read = &mut ledger().read;
    let mut open: Vec<PathBuf> = inputs.iter().map(|&path| path.into()).collect();
    while let Some(path) = open.pop() {
        if read.insert(Place::of(&path)) {
            // A link in a folder can lead out of it. What cannot be listed is for the reader to report.
            let entries = fs::read_dir(&path).into_iter().flatten().flatten();
            let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            open.extend(visible.map(|entry| entry.path()));
        }
    }
}

/// Reserves `path` for one output, unless it cannot be written or would harm `inputs` or any file named before.
///
/// Call it once per output, before the work starts.
pub fn check_output(path: &Path, inputs: &[&Path]) -> Result<()> {
    protect(inputs);
    check_writable(path)?;
    // A device or a pipe holds nothing that could be lost.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Ok(());
    }
    let (mut ledger, place, name) = (ledger(), Place::of(path), path.display());
    if ledger.read.contains(&place) {
        bail!("{name}: it is an input too, and would be overwritten");
    }
    if let Some((_, other)) = ledger.written.iter().find(|(taken, _)| *taken == place) {
        let alias = if other == path { String::new() } else { format!(", once as {}", other.display()) };
        bail!("{name}: it is named for two outputs{alias}, and one would overwrite the other");
    }
    if destination(path)?.parent().is_some_and(|folder| ledger.read.contains(&Place::of(folder))) {
        bail!("{name}: its folder is read as traffic, so the next run would take it for a matrix; write it elsewhere");
    }
    ledger.written.push((place, path.into()));
    Ok(())
}
