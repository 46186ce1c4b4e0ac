//! The bound from one pair of nodes, whose traffic cannot be split.

use robnet_core::Stop;
use robnet_graph::{NodeId, PathTree, shortest_path_tree};

use super::{Certified, Sources};
use crate::Certificate;
use crate::problem::{DELAY_ROUNDING, Pair, Problem};

/// More lenient than the checker, so that it never finds a wider path in time.
const DELAY_LENIENCE: f64 = 3.0 * DELAY_ROUNDING;

/// The most that one pair causes on the widest path within its delay limit.
///
/// One tree over the links that are wide enough for a source's largest pair clears every pair that it reaches
/// in time, so most sources take a single tree. At the stop it returns what it has.
pub(crate) fn widest_path(problem: &Problem, pairs: &[Pair], stop: &Stop) -> Certified {
    let network = problem.network();
    let mut widths: Vec<f64> =
        network.arcs().ids().map(|arc| problem.capacity(arc)).filter(|&capacity| capacity > 0.0).collect();
    widths.sort_by(f64::total_cmp);
    widths.dedup();
    let tree = |source: NodeId, width: f64| {
        shortest_path_tree(network, source, |arc| (problem.capacity(arc) >= width).then(|| problem.delay(arc)))
    };
    let arrives = |tree: &PathTree, pair: &Pair| {
        let most = pair.max_delay.map_or(f64::INFINITY, |most| most * (1.0 + DELAY_LENIENCE));
        tree.distance(pair.to).is_some_and(|delay| delay <= most)
    };
    let mut best = Certified::default();
    for mut open in Sources::new(problem, pairs).pairs {
        open.sort_by(|a, b| a.volume.total_cmp(&b.volume));
        while let Some(largest) = open.pop() {
            let mut roomy = tree(largest.from, largest.volume / best.bound);
            if !arrives(&roomy, largest) {
                let passable = widths.partition_point(|&width| arrives(&tree(largest.from, width), largest));
                let Some(&widest) = widths[..passable].last() else { continue };
                let certificate = Certificate::new(Default::default(), Some(largest.demands[0]));
                best = best.or_better(Certified { bound: largest.volume / widest, certificate });
                roomy = tree(largest.from, widest);
            }
            open.retain(|pair| !arrives(&roomy, pair));
            if stop.is_due() {
                return best;
            }
        }
    }
    best
}
