//! The rows of a planning policy.

use robnet_graph::{Demand, LinkId};

use crate::Failures;

/// How full some traffic may make some links, in the intact network and in some failures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// What bills and checks call it.
    pub name: String,
    /// The classes whose demands count, in order. If it names none, all demands do.
    pub classes: Vec<String>,
    /// The failures in which it holds. What is drained is the problem's to say.
    pub failures: Failures,
    /// The share of each capacity that those demands may fill.
    pub max_utilization: f64,
    /// The links that it holds, in order; all by default.
    pub links: Option<Vec<LinkId>>,
}

impl Limit {
    /// The limit on all traffic and all links.
    pub fn new(name: impl Into<String>, failures: Failures, max_utilization: f64) -> Self {
        Self { name: name.into(), classes: Vec::new(), failures, max_utilization, links: None }
    }

    /// Whether `demand` counts in it.
    pub fn counts(&self, demand: &Demand) -> bool {
        self.classes.is_empty() || demand.class.as_ref().is_some_and(|class| self.classes.contains(class))
    }

    /// Whether it holds `link`.
    pub fn holds(&self, link: LinkId) -> bool {
        self.links.as_ref().is_none_or(|links| links.binary_search(&link).is_ok())
    }
}
