//! Where a plan's capacity comes from.

use robnet_graph::{Link, LinkId};

/// How capacity is bought. It will not grow, so a `match` on it needs no `_` arm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Buying {
    /// All of it, at each link's cost per unit. What is installed plays no part.
    #[default]
    Anew,
    /// What is installed is free, and more costs the link's cost per unit on each resource.
    Additions,
    /// What is installed is free, and more comes in the link's whole modules.
    Modules,
}

/// How capacity is bought, and how full it may get.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Supply {
    /// How it is bought.
    pub buying: Buying,
    /// Whether a link with nothing installed also pays its setup cost if it gets a module.
    pub setup_costs: bool,
    /// Each load stays within this share of the capacity, installed and new together.
    pub max_utilization: f64,
    /// The most that the modules may cost. With it, a plan of least congestion buys them too.
    pub max_spend: Option<f64>,
}

impl Default for Supply {
    fn default() -> Self {
        Self::new(Buying::Anew)
    }
}

impl Supply {
    /// The supply without setup costs or headroom.
    pub fn new(buying: Buying) -> Self {
        Self { buying, setup_costs: false, max_utilization: 1.0, max_spend: None }
    }

    /// The capacity that each resource of `link` has for nothing.
    pub fn free(&self, link: &Link) -> f64 {
        if self.buying == Buying::Anew { 0.0 } else { link.installed() }
    }

    /// What a resource of `link` must get, beyond what is free, to carry `load`.
    pub fn lack(&self, link: &Link, load: f64) -> f64 {
        (load - self.max_utilization * self.free(link)).max(0.0) / self.max_utilization
    }

    /// Whether `link` is one that a plan may build or leave out.
    pub fn is_candidate(&self, link: &Link) -> bool {
        self.setup_costs && link.installed() == 0.0
    }

    /// What `link` pays once, if it gets a module.
    pub fn setup_cost(&self, link: &Link) -> f64 {
        if self.is_candidate(link) { link.setup_cost } else { 0.0 }
    }
}

/// Some modules of one kind for one link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Purchase {
    /// The link.
    pub link: LinkId,
    /// What one module adds to each of the link's resources.
    pub capacity: f64,
    /// The price of one module.
    pub cost: f64,
    /// How many.
    pub count: u64,
}

impl Purchase {
    /// The purchase with these parts.
    pub fn new(link: LinkId, capacity: f64, cost: f64, count: u64) -> Self {
        Self { link, capacity, cost, count }
    }
}
