//! From how a command ended to its exit code.

use crate::ErrorKind;

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    /// A verified answer.
    Good,
    /// No answer, or one that fails its check.
    Bad,
}

impl Verdict {
    pub fn of(good: bool) -> Self {
        if good { Self::Good } else { Self::Bad }
    }
}

/// 2 if the input is at fault, and 1 otherwise.
pub fn exit_code(error: &anyhow::Error) -> u8 {
    let kind = error.downcast_ref().map_or(ErrorKind::Input, crate::Error::kind);
    if kind == ErrorKind::Input { 2 } else { 1 }
}
