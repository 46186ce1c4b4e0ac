//! The ways to split a region.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use robnet_design::{DesignError, Halfspace, Problem, Region, Split};
use robnet_graph::{DemandId, NodeId};
use robnet_static::Piece;

use crate::Partition;
use crate::duals::Duals;

/// A budget within this of a whole number is that number.
const ROUNDING: f64 = 1e-9;

/// A split of `region`, unless it is as small as splits of this kind can make it.
pub(crate) fn choose(
    problem: &Problem,
    partition: Partition,
    region: &Region,
    piece: &Piece,
    duals: &Duals,
) -> Result<Option<Split>, DesignError> {
    let mut free: Vec<DemandId> = problem.demands().ids().filter(|id| !region.levels.contains_key(id)).collect();
    if partition == Partition::Guided {
        free.sort_by(|&a, &b| duals.spread[b].total_cmp(&duals.spread[a]));
    }
    let (traffic, by_faces) = (problem.traffic(), partition != Partition::Hyperplane);
    Ok(match traffic.stated_budget() {
        // One matrix dominates the rest, and static routing is already the best.
        _ if traffic.is_certain() => None,
        Some(gamma) if by_faces => {
            free.retain(|&id| problem.demands()[id].deviation > Some(0.0));
            let left = gamma - region.levels.values().sum::<f64>();
            let left = if (left - left.round()).abs() < ROUNDING { left.round() } else { left };
            match partition {
                _ if left <= 0.0 || left >= free.len() as f64 || free.len() == 1 => None,
                Partition::Arbitrary if free.len() > left.ceil() as usize => {
                    Some(groups(&free, left.ceil() as usize + 1))
                }
                // With a fractional Γ, the smallest of the thesis's faces still hold several vertices.
                _ => {
                    let mut levels = vec![0.0, left.fract(), left.min(1.0)];
                    levels.dedup();
                    Some(Split::Levels(free[0], levels))
                }
            }
        }
        _ if by_faces && traffic.hoses().is_some() => {
            let hoses: BTreeSet<_> = free.iter().flat_map(|&id| hoses_of(problem, id)).collect();
            match partition {
                Partition::Arbitrary if free.len() >= hoses.len() && !free.is_empty() => {
                    Some(groups(&free, hoses.len()))
                }
                _ => match region.halfspaces.is_empty().then(|| cycle(problem, &free)).flatten() {
                    Some(cycle) => Some(Split::Idle(cycle.into_iter().map(|id| vec![id]).collect())),
                    // A forest of demands has no smaller faces of this kind, yet may have several vertices.
                    None => plane(piece, duals)?,
                },
            }
        }
        _ => plane(piece, duals)?,
    })
}

/// The regions that `split` makes of `region`.
pub(crate) fn children(region: &Region, split: &Split) -> Vec<Region> {
    let with = |change: &dyn Fn(&mut Region)| {
        let mut child = region.clone();
        change(&mut child);
        child
    };
    match split {
        Split::Idle(groups) => {
            groups.iter().map(|group| with(&|child| child.levels.extend(group.iter().map(|&id| (id, 0.0))))).collect()
        }
        Split::Levels(demand, levels) => {
            levels.iter().map(|&level| with(&|child| _ = child.levels.insert(*demand, level))).collect()
        }
        Split::Plane(Halfspace { weights, most, .. }) => {
            let side = |sign: f64| {
                Halfspace::new(weights.iter().map(|&(id, weight)| (id, sign * weight)).collect(), sign * most)
            };
            [1.0, -1.0].map(|sign| with(&|child| child.halfspaces.push(side(sign)))).into()
        }
        _ => unreachable!("this crate makes no other split"),
    }
}

fn groups(free: &[DemandId], count: usize) -> Split {
    Split::Idle(
        (0..count).map(|group| free[group * free.len() / count..(group + 1) * free.len() / count].to_vec()).collect(),
    )
}

type Hose = (NodeId, bool);

fn hoses_of(problem: &Problem, id: DemandId) -> [Hose; 2] {
    [(problem.demands()[id].from, false), (problem.demands()[id].to, true)]
}

/// The first cycle that the demands close, in order, between the hoses that they use.
/// A vertex leaves some demand of every cycle idle.
fn cycle(problem: &Problem, demands: &[DemandId]) -> Option<Vec<DemandId>> {
    let mut forest = BTreeMap::<Hose, Vec<(Hose, DemandId)>>::new();
    for &id in demands {
        let [from, to] = hoses_of(problem, id);
        let mut queue = VecDeque::from([(from, vec![id])]);
        while let Some((hose, way)) = queue.pop_front() {
            if hose == to {
                return Some(way);
            }
            for &(next, demand) in forest.get(&hose).into_iter().flatten().filter(|step| way.last() != Some(&step.1)) {
                queue.push_back((next, [&way[..], &[demand]].concat()));
            }
        }
        forest.entry(from).or_default().push((to, id));
        forest.entry(to).or_default().push((from, id));
    }
    None
}

/// The hyperplane that parts the priced matrices along the direction in which they differ most.
fn plane(piece: &Piece, duals: &Duals) -> Result<Option<Split>, DesignError> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let difference = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<f64>>();
    let pairs =
        duals.quotes.iter().enumerate().flat_map(|(index, a)| duals.quotes[..index].iter().map(move |b| (a, b)));
    type Quote = (f64, Vec<f64>);
    let strain = |(a, b): (&Quote, &Quote)| {
        let apart = difference(&a.1, &b.1);
        (a.0.min(b.0) * dot(&apart, &apart).sqrt(), dot(&apart, &a.1) + dot(&apart, &b.1), apart)
    };
    let Some((_, doubled, apart)) = pairs.map(strain).max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(None) };
    let largest = apart.iter().fold(0.0, |most: f64, weight| most.max(weight.abs()));
    if largest <= 1e-6 * duals.quotes.iter().flat_map(|quote| &quote.1).fold(0.0, |most: f64, volume| most.max(*volume))
    {
        return Ok(None);
    }
    // Round weights keep the plan readable and the models well scaled.
    let weights: Vec<f64> = apart.iter().map(|weight| (100.0 * weight / largest).round() / 100.0).collect();
    let opposite: Vec<f64> = weights.iter().map(|weight| -weight).collect();
    let (high, low) = (piece.set().maximize(&weights)?.value, -piece.set().maximize(&opposite)?.value);
    if high - low <= 1e-5 * largest {
        return Ok(None);
    }
    let middle = (doubled / 2.0 / largest).clamp(low + 0.1 * (high - low), high - 0.1 * (high - low));
    let weights = (0..).map(DemandId::new).zip(weights).filter(|entry| entry.1 != 0.0).collect();
    Ok(Some(Split::Plane(Halfspace::new(weights, middle))))
}
