//! Algorithm 1 of the paper: from a spanning tree, reroute the demands of the fullest link, again and again.
//!
//! Paths within a tree are unique, so a tree is a valid start. Each iteration *frees* some pairs that cross a fullest
//! link, fixes all others on their paths, and solves that small problem exactly. No more than the *allowed* number of
//! demands may end off their first paths.

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use robnet_graph::{ArcId, IdVec, NodeId, Path, shortest_path_tree};
use robnet_lp::Solver;

use crate::error::{Result, UsprError};
use crate::exact::{Budget, Exact};
use crate::problem::Pair;
use crate::search::Search;
use crate::{MAX_WEIGHT, Weights, milp};

/// The most pairs that an iteration without any lean frees.
const MOST_FREE: usize = 24;

/// The algorithm ends after this many iterations in a row that found nothing better.
const PATIENCE: usize = 8;

/// The steps of the exact search in one iteration.
const STEPS: i64 = 100_000;

/// The share of the time that the spanning tree may take.
const TREE_SHARE: f64 = 0.5;

/// Congestions within this share are the same, in whatever units.
const ROUNDING: f64 = 1e-9;

/// A count this far below a whole number is that number, as when 0.29 of 100 demands comes to just under 29.
const COUNT_ROUNDING: f64 = 1e-9;

/// An iteration *leans* to long paths not at all, a little or fully, and frees twice as many pairs with each degree.
const LEANS: usize = 3;

/// The exchanges that are tried on the spanning tree, per edge and in all. Each costs a routing of every pair.
const EXCHANGES_PER_EDGE: usize = 30;
const MOST_EXCHANGES: usize = 3_000;

pub(crate) fn run(search: &mut Search) -> Result<()> {
    let (problem, options) = (search.problem, search.options);
    if !(0.0..=1.0).contains(&options.reroute) {
        return Err(UsprError::Unsupported { what: "the share of demands to reroute must lie between 0 and 1" });
    }
    let mut random = SmallRng::seed_from_u64(options.seed);
    search.bound_by_flow()?;
    // The method starts from its tree, however good today's weights are.
    let today = search.best.take();
    spanning_tree(search, &mut random).into_iter().for_each(|weights| _ = search.offer(weights));
    // A tree within the delay limits need not exist, even if the problem is feasible.
    if search.best.is_none() {
        search.note("no spanning tree was found that meets the rules, so the iterative method had another start");
        search.keep(today);
        search.anneal_briefly(TREE_SHARE);
    }
    let Some(first) = search.paths() else { return search.improve(false) };
    let is_exact = options.solver == Solver::Auto && Exact::fits(problem);
    let allowed = (options.reroute * problem.demands().len() as f64 + COUNT_ROUNDING) as usize;
    let mut fruitless = 0;
    while fruitless < PATIENCE && !search.is_done() {
        let (paths, before) = (search.paths().unwrap_or_default(), search.congestion());
        let pairs = freed(search, &first, paths, allowed, &mut random);
        if is_exact {
            let verdict = Exact::new(problem, &pairs, &search.flow).improve(before, Budget::new(STEPS, &options.stop));
            search.take_weights(verdict)?;
        } else {
            match milp::offer_best(search, &pairs) {
                Ok(()) => {}
                Err(error @ UsprError::ModelTooLarge { .. }) => {
                    search.note(format!("{error}; so no more demands were rerouted"));
                    break;
                }
                Err(UsprError::Stopped) => {
                    search.note("the next MILP could not be built in time, so no more demands were rerouted");
                    break;
                }
                Err(error) => search.survive(error, "an iteration was passed over")?,
            }
        }
        fruitless = if search.congestion() < before { 0 } else { fruitless + 1 };
    }
    Ok(())
}

/// The pairs, each fixed on its path except some that cross a fullest link, such that no more than
/// `allowed` demands can end off their `first` paths.
fn freed(search: &Search, first: &[Path], paths: Vec<Path>, allowed: usize, random: &mut SmallRng) -> Vec<Pair> {
    let (problem, arcs) = (search.problem, search.problem.network().arcs());
    let loads = problem.loads(search.pairs.iter().map(|pair| pair.volume).zip(&paths));
    let is_fullest =
        |&arc: &ArcId| loads[arcs[arc].resource] >= search.congestion() * (1.0 - ROUNDING) * problem.capacity(arc);
    let moved = |index: usize| if paths[index] == first[index] { 0 } else { search.pairs[index].demands.len() };
    let mut left = allowed.saturating_sub((0..paths.len()).map(moved).sum());
    let mut crossing: Vec<usize> = (0..paths.len())
        .filter(|&index| search.pairs[index].fixed.is_none() && paths[index].arcs().iter().any(is_fullest))
        .collect();
    // A pair can leave only together with those whose paths hold its own, so the longest go first.
    crossing.shuffle(random);
    let lean = random.random_range(0..LEANS);
    crossing.sort_by_key(|&index| std::cmp::Reverse(lean * paths[index].hops() / 2));
    let mut pairs = search.pairs.clone();
    pairs.iter_mut().zip(&paths).for_each(|(pair, path)| pair.fixed = Some(path.clone()));
    for index in crossing.into_iter().take(MOST_FREE << lean) {
        if let Some(rest) = left.checked_sub(pairs[index].demands.len() - moved(index)) {
            (left, pairs[index].fixed) = (rest, None);
        }
    }
    pairs
}

/// Weights that keep all traffic on a spanning tree of low congestion, found by exchanging one edge at a time.
fn spanning_tree(search: &Search, random: &mut SmallRng) -> Option<Weights> {
    let (problem, network) = (search.problem, search.problem.network());
    let reverse = network.reverse_arcs();
    let mut edges: Vec<[ArcId; 2]> =
        reverse.entries().filter_map(|(arc, twin)| Some([arc, twin.filter(|&twin| arc < twin)?])).collect();
    edges.sort_by(|a, b| problem.capacity(b[0]).total_cmp(&problem.capacity(a[0])));
    // Kruskal's algorithm takes the edges in order, so moving one to the front exchanges it for another.
    let tree_of = |edges: &[[ArcId; 2]]| {
        let mut parts: IdVec<NodeId, NodeId> = network.nodes().ids().collect();
        let mut inside = IdVec::<ArcId, bool>::filled(network.arcs().len(), false);
        for edge in edges {
            let [a, b] = edge.map(|arc| parts[network.arcs()[arc].from]);
            if a != b {
                parts.iter_mut().filter(|part| **part == a).for_each(|part| *part = b);
                edge.iter().for_each(|&arc| inside[arc] = true);
            }
        }
        inside
    };
    let score = |inside: &IdVec<ArcId, bool>| {
        let trees: IdVec<NodeId, _> = network
            .nodes()
            .ids()
            .map(|node| shortest_path_tree(network, node, |arc| inside[arc].then(|| problem.delay(arc))))
            .collect();
        let paths: Vec<Path> =
            search.pairs.iter().map(|pair| trees[pair.from].path(pair.to).unwrap_or_default()).collect();
        let is_broken = |(pair, path): &(&Pair, &Path)| {
            path.hops() == 0
                || trees[pair.from].distance(pair.to).is_some_and(|delay| pair.is_late(delay))
                || pair.fixed.as_ref().is_some_and(|fixed| fixed != *path)
        };
        (
            search.pairs.iter().zip(&paths).filter(is_broken).count(),
            problem.congestion(search.pairs.iter().map(|pair| pair.volume).zip(&paths)),
        )
    };
    let (mut best, stop) = (score(&tree_of(&edges)), search.options.stop.share(TREE_SHARE));
    for _ in (0..(EXCHANGES_PER_EDGE * edges.len()).min(MOST_EXCHANGES)).take_while(|_| !stop.is_due()) {
        let mut trial = edges.clone();
        trial[..=random.random_range(0..edges.len())].rotate_right(1);
        let found = score(&tree_of(&trial));
        if found <= (best.0, best.1 * (1.0 + ROUNDING)) {
            (best, edges) = (found, trial);
        }
    }
    let heavy = u32::try_from(network.nodes().len()).map_or(MAX_WEIGHT, |count| count.min(MAX_WEIGHT));
    (best.0 == 0).then(|| tree_of(&edges).iter().map(|&inside| if inside { 1 } else { heavy }).collect())
}
