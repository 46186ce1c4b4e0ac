//! A problem's limits.

use crate::{DesignError, Limit, Problem};

impl Problem {
    /// The same problem, in which `limits` alone say how full the links may get. Its failures become those of all limits.
    ///
    /// A state has one routing for all limits. Failures and headroom that the problem has must be a limit's too.
    pub fn with_limits(mut self, mut limits: Vec<Limit>) -> Result<Self, DesignError> {
        if limits.is_empty() {
            return Ok(self);
        } else if self.has_split_nodes {
            return Err(DesignError::Unserved {
                what: "a design with limits",
                case: "nodes with a capacity or a cost",
            });
        }
        let mut failures = self.failures().only_drained();
        for limit in &mut limits {
            limit.classes.sort();
            limit.classes.dedup();
            if let Some(links) = &mut limit.links {
                links.sort();
                links.dedup();
            }
            self.check_limit(limit)?;
            failures.join(&limit.failures);
        }
        let mut with_own = failures.clone();
        with_own.join(self.failures());
        if with_own != failures || self.supply().max_utilization < 1.0 {
            let reason = "the problem has failures or headroom that none of them states";
            return Err(DesignError::Mismatch { place: "the limits".into(), reason });
        }
        self.statement.failures = failures;
        self.statement.limits = limits;
        Ok(self)
    }

    fn check_limit(&self, limit: &Limit) -> Result<(), DesignError> {
        self.check_failures(&limit.failures)?;
        let is_known = |class: &String| self.demands().iter().any(|demand| demand.class.as_ref() == Some(class));
        let reason = if !(limit.max_utilization > 0.0 && limit.max_utilization <= 1.0) {
            "its utilisation must be above 0 and at most 1"
        } else if limit.links.iter().flatten().any(|&link| self.network().links().get(link).is_none()) {
            "it names an unknown link"
        } else if !limit.classes.iter().all(is_known) {
            "it names a class that no demand has"
        } else if limit.failures.drained.is_some() {
            "a drain belongs to the whole problem"
        } else {
            return Ok(());
        };
        Err(DesignError::Mismatch { place: format!("limit {:?}", limit.name), reason })
    }

    /// The limits.
    pub fn limits(&self) -> &[Limit] {
        &self.statement.limits
    }

    /// Refuses a problem with limits, on behalf of `what`.
    pub fn require_no_limits(&self, what: &'static str) -> Result<(), DesignError> {
        if self.limits().is_empty() { Ok(()) } else { Err(DesignError::Unserved { what, case: "limits" }) }
    }

    /// Whether [`bracket`](crate::bracket) serves it: its set is one of counters, and every limit counts all demands.
    pub fn takes_brackets(&self) -> bool {
        self.traffic().counters().is_some() && self.limits().iter().all(|limit| limit.classes.is_empty())
    }
}
