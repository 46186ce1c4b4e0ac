//! Why there is no plan.

use robnet_design::DesignError;

/// A refusal, a failed solver, or links that are too thin and cannot grow.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ModularError {
    /// The problem is infeasible.
    #[error(transparent)]
    Short(#[from] Shortage),
    #[error(transparent)]
    Design(#[from] DesignError),
}

/// Some links that offer no modules, and cannot carry what they must.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[error("{}", self.sentence(|amount| amount.to_string()))]
pub struct Shortage {
    /// Their names.
    pub links: Vec<String>,
    /// The failure in which they are short, if it is one state.
    pub state: Option<String>,
    /// They need at least this much more capacity in all.
    pub lack: f64,
}

impl Shortage {
    /// What is short, with the amount as `show` writes it.
    pub fn sentence(&self, show: impl Fn(f64) -> String) -> String {
        let links: Vec<String> = self.links.iter().map(|name| format!("{name:?}")).collect();
        let when = self.state.as_ref().map_or_else(String::new, |state| format!(" after the failure of {state}"));
        format!(
            "the cut of {} is short by {}{when}, and no modules are on offer there",
            links.join(", "),
            show(self.lack)
        )
    }
}
