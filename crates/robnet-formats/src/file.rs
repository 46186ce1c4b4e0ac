//! Reading and writing whole files.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{FormatError, Result};

use crate::limits::BYTES as LARGEST_FILE;

/// The most symbolic links that are followed from one name, as on Linux.
const LONGEST_CHAIN: usize = 40;

pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        let mut bytes = Vec::new();
        let stated = file.metadata()?.len();
        // A pipe states no length, so the read is bounded too.
        if stated > LARGEST_FILE || file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE {
            return Err(io::Error::other("it is larger than the limit of 1 GiB"));
        }
        Ok(bytes)
    };
    read().map_err(|error| FormatError::new(format_args!("cannot read it: {error}")).in_file(path))
}

/// The name of a file without its folder and its extension.
pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// Writes `text` to `path` whole or not at all: a failure leaves an older file as it was.
pub fn save(path: &Path, text: &str) -> Result<(), FormatError> {
    write_whole(path, text.as_bytes(), |terminal| terminal.write_all(crate::without_controls(text).as_bytes()))
}

/// As [`save`], for a file that is not text.
pub fn save_bytes(path: &Path, bytes: &[u8]) -> Result<(), FormatError> {
    write_whole(path, bytes, |_| Err(io::Error::other("it is a terminal, and this file is not text")))
}

fn write_whole(path: &Path, bytes: &[u8], show: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    let write = || match draft_for(path)? {
        None => {
            let mut device = File::create(path)?;
            if device.is_terminal() { show(&mut device) } else { device.write_all(bytes) }
        }
        Some((mut draft, target)) => {
            draft.write_all(bytes)?;
            draft.as_file().sync_all()?;
            draft.persist(target).map(drop).map_err(|failure| failure.error)
        }
    };
    write().map_err(|error| unwritable(path, &error))
}

/// Finds out, before long work, whether [`save`] could write to `path`.
pub fn check_writable(path: &Path) -> Result<(), FormatError> {
    draft_for(path).map(drop).map_err(|error| unwritable(path, &error))
}

/// The file that [`save`] writes for `path`: its name without links or `..`, whether or not it exists yet.
pub fn destination(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..LONGEST_CHAIN {
        // `file_name` would overlook the slash, and the rename after the work would not.
        if path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::other("it names a folder"));
        }
        let folder = path.parent().and_then(|folder| fs::canonicalize(folder).ok()).filter(|folder| folder.is_dir());
        let (folder, name) =
            folder.zip(path.file_name()).ok_or_else(|| io::Error::other("its folder does not exist"))?;
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(error) if error.kind() == io::ErrorKind::InvalidFilename => return Err(error),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn unwritable(path: &Path, error: &io::Error) -> FormatError {
    FormatError::new(format_args!("cannot write it: {error}")).in_file(path)
}

/// A temporary file beside the one that `path` leads to; `None` for a device or a pipe, which a
/// rename would replace.
fn draft_for(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Some(old) if !old.is_file() => return Ok(None),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    let target = destination(path)?;
    let folder = target.parent().unwrap_or(&target);
    // Unlike the crate's own default, this gives the file the user's usual permissions.
    let draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some((draft, target)))
}
