//! Lower bounds that need no search, each with the evidence from which the checker derives it again.

mod certified;
mod descent;
mod flow;
mod sources;
mod widest;

use robnet_graph::ResourceId;

use self::certified::Amounts;
pub(crate) use self::certified::Certified;
pub(crate) use self::flow::splittable;
use self::sources::Sources;
pub(crate) use self::widest::widest_path;
use crate::problem::{Pair, Problem};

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
