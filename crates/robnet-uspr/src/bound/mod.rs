//! Lower bounds that need no search, each with the evidence from which the checker derives it again.

mod descent;
mod flow;
mod sources;
mod widest;

use robnet_graph::{IdVec, ResourceId};

pub(crate) use self::flow::splittable;
use self::sources::Sources;
pub(crate) use self::widest::widest_path;
use crate::Certificate;
use crate::problem::{Pair, Problem};

type Amounts = IdVec<ResourceId, f64>;

/// A bound and its evidence.
#[derive(Clone, Default)]
pub(crate) struct Certified {
    pub bound: f64,
    /// The capacities, weighted by its lengths, sum to 1 if it has any.
    pub certificate: Certificate,
}

impl Certified {
    fn by_lengths(bound: f64, lengths: Amounts) -> Self {
        Self { bound, certificate: Certificate::new(lengths, None) }
    }

    /// The greater of the two, and this one if they are equal.
    pub fn or_better(self, other: Self) -> Self {
        if other.bound > self.bound { other } else { self }
    }
}

/// What the fixed paths cause on their fullest link. A length on that link alone proves it.
pub(crate) fn fixed_paths(problem: &Problem, pairs: &[Pair]) -> Certified {
    let resources = problem.network().resources();
    let loads = problem.loads(pairs.iter().filter_map(|pair| Some((pair.volume, pair.fixed.as_ref()?))));
    let capacity = |id: ResourceId| problem.capacity(resources[id][0]);
    let fullness = loads.entries().filter(|(_, load)| **load > 0.0).map(|(id, load)| (id, load / capacity(id)));
    fullness.max_by(|a, b| a.1.total_cmp(&b.1)).map_or_else(Certified::default, |(fullest, bound)| {
        let mut lengths = Amounts::filled(loads.len(), 0.0);
        lengths[fullest] = capacity(fullest).recip();
        Certified::by_lengths(bound, lengths)
    })
}
