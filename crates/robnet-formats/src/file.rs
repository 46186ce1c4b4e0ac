//! Reading and writing whole files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{FormatError, Result};

use crate::limits::BYTES as LARGEST_FILE;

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

/// Writes `text` to `path` whole or not at all: a failure leaves an older file as it was.
pub fn save(path: &Path, text: &str) -> Result<(), FormatError> {
    let write = || match draft_for(path)? {
        None => fs::write(path, text),
        Some((mut draft, target)) => {
            draft.write_all(text.as_bytes())?;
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
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().filter(|folder| folder.is_dir());
    let folder = folder.ok_or_else(|| io::Error::other("its folder does not exist"))?;
    // Unlike the crate's own default, this gives the file the user's usual permissions.
    let draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some((draft, target)))
}
