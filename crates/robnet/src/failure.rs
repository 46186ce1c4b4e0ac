//! From how a command ended to its exit code.

use std::process::ExitCode;

use robnet_design::DesignError;
use robnet_disjoint::DisjointError;
use robnet_lp::LpError;
use robnet_rrct::RrctError;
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

/// The flag that mends an error of a library, which knows no flags.
pub fn advice(error: &anyhow::Error) -> &'static str {
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(DesignError::NoCapacity { .. }), _) | (_, Some(UsprError::NoCapacity { .. })) => {
            "; give such links one with --default-capacity C"
        }
        _ => "",
    }
}

/// 1 if a solver failed, since that is not the input's fault, and 2 otherwise.
pub fn exit_code(error: &anyhow::Error) -> ExitCode {
    let lp = match (error.downcast_ref(), error.downcast_ref(), error.downcast_ref(), error.downcast_ref()) {
        (Some(DesignError::Lp(lp)), ..)
        | (_, Some(UsprError::Lp(lp)), ..)
        | (.., Some(DisjointError::Lp(lp)), _)
        | (.., Some(RrctError::Lp(lp))) => Some(lp),
        _ => None,
    };
    let solver_failed = matches!(lp, Some(LpError::Failed { .. }))
        || matches!(error.downcast_ref(), Some(DesignError::NoOptimum { .. }))
        || matches!(error.downcast_ref(), Some(UsprError::NoOptimum { .. } | UsprError::WeightsTooLarge));
    ExitCode::from(if solver_failed { 1 } else { 2 })
}
