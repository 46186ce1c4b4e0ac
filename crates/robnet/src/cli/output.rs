//! The terminal. Names from files reach it as text, never as control sequences.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use crate::formats::without_controls;
use crate::report::text::plain;
use anyhow::{Context, Result};

/// Writes a summary or JSON to stdout, with any control that is still in it spelled out.
pub fn print(text: &str) -> Result<()> {
    write(&without_controls(text))
}

/// Writes a file to stdout whose format has no escapes, so that only a terminal gets its controls spelled out.
pub fn print_file(text: &str) -> Result<()> {
    if io::stdout().is_terminal() { print(text) } else { write(text) }
}

/// A reader that has left, such as `head`, is no error.
fn write(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot write to stdout"),
        _ => Ok(()),
    }
}

pub fn note(text: impl Display) {
    tell("note", text);
}

pub fn error(text: impl Display) {
    tell("error", text);
}

fn tell(kind: &str, text: impl Display) {
    // There is nowhere left to report a failure of stderr.
    let _ = writeln!(io::stderr(), "{kind}: {}", plain(&text.to_string()));
}
