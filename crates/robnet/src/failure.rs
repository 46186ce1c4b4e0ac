//! From how a command ended to its exit code.

use std::process::ExitCode;

use robnet_design::DesignError;
use robnet_lp::LpError;
use robnet_uspr::UsprError;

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

/// 1 if a solver failed, since that is not the input's fault, and 2 otherwise.
pub fn exit_code(error: &anyhow::Error) -> ExitCode {
    let solver_failed =
        matches!(error.downcast_ref(), Some(DesignError::NoOptimum { .. } | DesignError::Lp(LpError::Failed { .. })))
            || matches!(
                error.downcast_ref(),
                Some(UsprError::NoOptimum { .. } | UsprError::WeightsTooLarge | UsprError::Lp(LpError::Failed { .. }))
            );
    ExitCode::from(if solver_failed { 1 } else { 2 })
}
