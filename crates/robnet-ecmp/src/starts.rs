//! The weights that runs start from.

use rand::Rng;
use rand::rngs::SmallRng;
use robnet_design::Problem;
use robnet_graph::{ArcId, IdVec, LinkArc, Network};

use crate::options::{MAX_WEIGHT, Rules, Weights};

/// The weight that each arc must have, if any. No traffic says what a drained link's should be, so it keeps today's.
pub(crate) fn pinned(problem: &Problem, rules: &Rules) -> IdVec<ArcId, Option<u32>> {
    let network = problem.network();
    let weight = |(id, arc): (ArcId, &LinkArc)| {
        if rules.no_transit.contains(&arc.from) {
            Some(MAX_WEIGHT)
        } else if network.leaves_lan(id) {
            Some(unused_weight(network, id))
        } else if problem.failures().drains(arc.link) {
            network.link_of(id).weight_from(arc.from).map(rounded)
        } else {
            None
        }
    };
    network.arcs().entries().map(weight).collect()
}

/// The network's own weights, or the nearest in proportion that OSPF takes.
pub(crate) fn today(problem: &Problem, rules: &Rules) -> Option<Weights> {
    let mut whole = robnet_igp::whole_weights(problem.network()).ok()?;
    // A max-metric is no measure for the other weights.
    for arc in rules.no_transit.iter().flat_map(|&node| problem.network().outgoing(node)) {
        whole[arc] = MAX_WEIGHT.into();
    }
    let network = problem.network();
    let mut weights = in_range(&whole)?;
    for arc in network.arcs().ids().filter(|&arc| network.leaves_lan(arc)) {
        weights[arc] = unused_weight(network, arc);
    }
    Some(weights)
}

/// What a plan gives an `arc` that leaves a LAN, where no weight counts: what the file gives it, so that nothing changes.
fn unused_weight(network: &Network, arc: ArcId) -> u32 {
    network.link_of(arc).weight_from(network.arcs()[arc].from).map_or(1, rounded)
}

fn in_range(whole: &IdVec<ArcId, u64>) -> Option<Weights> {
    if whole.iter().all(|&weight| weight <= MAX_WEIGHT.into()) {
        return Some(whole.iter().map(|&weight| weight as u32).collect());
    }
    let divisor = whole.iter().fold(0, |mut a, &(mut b)| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    });
    let most = whole.iter().max()? / divisor;
    let factor = if most <= MAX_WEIGHT.into() { 1.0 } else { f64::from(MAX_WEIGHT) / most as f64 };
    Some(whole.iter().map(|&weight| rounded((weight / divisor) as f64 * factor)).collect())
}

fn rounded(weight: f64) -> u32 {
    (weight.round() as u32).clamp(1, MAX_WEIGHT)
}

/// `sizes` with about this `typical` one in the middle.
fn scaled(sizes: &IdVec<ArcId, f64>, typical: f64) -> Weights {
    let mut sorted: Vec<f64> = sizes.iter().copied().filter(|size| size.is_normal()).collect();
    sorted.sort_by(f64::total_cmp);
    let factor =
        sorted.get(sorted.len() / 2).map_or(1.0, |middle| (typical / middle).min(f64::from(MAX_WEIGHT) / 2.0 / middle));
    sizes.iter().map(|size| rounded(size * factor)).collect()
}

/// Weights by hops, by the inverse of capacity and its root, and by delay if every link has one.
pub(crate) fn usual(problem: &Problem, typical: f64) -> Vec<Weights> {
    let network = problem.network();
    let by_capacity = |power: f64| {
        network.arcs().ids().map(|arc| network.link_of(arc).capacity.unwrap_or(0.0).powf(-power)).collect()
    };
    let delays: Option<IdVec<ArcId, f64>> = network.arcs().ids().map(|arc| network.link_of(arc).delay).collect();
    // Delay limits may be tight, so those weights are as fine as they can be.
    let by_delay = delays.map(|delays| {
        let most = delays.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        delays.iter().map(|delay| rounded(delay / most * f64::from(MAX_WEIGHT) / 2.0)).collect()
    });
    [0.0, 0.5, 1.0].map(|power| scaled(&by_capacity(power), typical)).into_iter().chain(by_delay).collect()
}

/// `weights` times the whole factor that brings the middle one nearest to `typical`, which keeps every tie.
pub(crate) fn finer(weights: &Weights, typical: f64) -> Weights {
    let mut sorted: Vec<u32> = weights.iter().copied().collect();
    sorted.sort();
    let factor =
        sorted.last().map_or(1, |most| (typical as u32 / sorted[sorted.len() / 2]).min(MAX_WEIGHT / 2 / most).max(1));
    weights.iter().map(|weight| weight * factor).collect()
}

/// Moves each weight a little, so that nearly no paths tie.
pub(crate) fn shake(weights: &mut Weights, random: &mut SmallRng) {
    weights.iter_mut().for_each(|weight| *weight = rounded(f64::from(*weight) * random.random_range(0.98..1.02)));
}

pub(crate) fn make_symmetric(weights: &mut Weights, twins: &IdVec<ArcId, Option<ArcId>>) {
    for (arc, twin) in twins.entries().filter_map(|(arc, twin)| Some((arc, (*twin)?))) {
        weights[arc] = weights[arc].max(weights[twin]);
    }
}
