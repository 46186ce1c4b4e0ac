//! Why a request got no answer.

use std::fmt;

use robnet_design::DesignError;
use robnet_disjoint::DisjointError;
use robnet_lp::LpError;
use robnet_rrct::RrctError;
use robnet_uspr::UsprError;

/// Bad input, a failed solver, or a saved plan that fails its check. Infeasibility is a status, and no error.
///
/// It displays as the command's message, which names the place and the cause, and calls a field by its flag.
pub struct Error(anyhow::Error);

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request, or a file that it names.
    Input,
    /// A solver failed on valid input.
    Solver,
    /// A saved plan fails its check, so nothing can be done with it.
    Check,
}

/// The cause of an error of the kind [`ErrorKind::Check`].
#[derive(Debug, thiserror::Error)]
#[error("the plan fails its check: {0}")]
pub(crate) struct FailedCheck(pub String);

/// Another crate's error, shown with the flags that get around it.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Advised {
    pub message: String,
    pub cause: anyhow::Error,
}

impl Error {
    pub(crate) fn of(cause: impl Into<anyhow::Error>) -> Self {
        Self(cause.into())
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        let lp = match (self.cause(), self.cause(), self.cause(), self.cause()) {
            (Some(DesignError::Lp(lp)), ..)
            | (_, Some(UsprError::Lp(lp)), ..)
            | (.., Some(DisjointError::Lp(lp)), _)
            | (.., Some(RrctError::Lp(lp))) => Some(lp),
            _ => None,
        };
        let solver_failed = matches!(lp, Some(LpError::Failed { .. }))
            || matches!(self.cause(), Some(DesignError::NoOptimum { .. }))
            || matches!(self.cause(), Some(UsprError::NoOptimum { .. } | UsprError::WeightsTooLarge));
        match self.cause() {
            Some(FailedCheck(_)) => ErrorKind::Check,
            None if solver_failed => ErrorKind::Solver,
            None => ErrorKind::Input,
        }
    }

    /// The error of another crate that this one stands for, if that is an `E`.
    pub fn cause<E: std::error::Error + Send + Sync + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref::<Advised>().map_or(&self.0, |advised| &advised.cause).downcast_ref()
    }

    /// The flag that mends an error of a crate that knows no flags.
    fn advice(&self) -> &'static str {
        match (self.cause(), self.cause()) {
            (Some(DesignError::NoCapacity { .. }), _) | (_, Some(UsprError::NoCapacity { .. })) => {
                "; give such links one with --default-capacity C"
            }
            _ => "",
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}{}", self.0, self.advice())
    }
}

/// The message, since that is what `main` shows of an error that it returns.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
