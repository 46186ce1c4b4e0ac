//! One demand under its hop limit. The search runs only if the cheapest paths of any length break it.

use robnet_graph::Path;
use robnet_lp::Stop;

use super::pair::{Found, Pair, Unlimited};
use super::problem::{Costs, Result};
use super::{Infeasibility, Proof, branch};

impl Pair<'_> {
    /// The cheapest paths within the hop limit, given the cheapest of any length.
    pub fn within_hop_limit(&self, free: Unlimited, stop: &Stop) -> Result<Found> {
        let least = self.total(&free.paths);
        if free.paths.iter().all(|path| path.hops() <= self.max_hops) {
            return Ok(Found { paths: Some(free.paths), bound: least, proof: Proof::Suurballe });
        }
        branch::run(self, least, free.prices, stop)
    }

    pub fn solve(&self, stop: &Stop) -> Result<Found> {
        self.without_hop_limit()
            .map_or(Ok(Found { paths: None, bound: f64::INFINITY, proof: Proof::Suurballe }), |free| {
                self.within_hop_limit(free, stop)
            })
    }

    /// Shortens the longest path until that fails. The paths must exist, though not within this pair's limit.
    pub fn too_few_hops(&self, stop: &Stop) -> Infeasibility {
        let longest = |paths: Vec<Path>| paths.iter().map(Path::hops).max().unwrap_or(0);
        let [free, unit] = [0.0, 1.0].map(|cost| Costs::filled(self.costs.len(), cost));
        let mut enough =
            Pair { costs: &unit, ..*self }.without_hop_limit().map_or(usize::MAX, |free| longest(free.paths));
        let mut least = true;
        while enough > self.max_hops + 1 {
            if stop.is_due() {
                least = false;
                break;
            }
            match (Pair { costs: &free, max_hops: enough - 1, ..*self }).solve(stop) {
                Ok(Found { paths: Some(paths), .. }) => enough = longest(paths),
                other => {
                    least = other.is_ok_and(|found| found.bound.is_infinite());
                    break;
                }
            }
        }
        Infeasibility::Hops { demand: self.id, enough, least }
    }
}
