//! From paths to weights: Lemma 2 of the paper, which is due to Ben-Ameur and Gourdin.
//!
//! Each arc of a path is a hop: the only best way from its tail to the path's end. Hops can all hold
//! exactly if there are weights `w ≥ 1` and potentials `r` per destination with `w + r(head) − r(tail)` zero
//! on each hop, at least 1 on every other arc out of a hop's tail, and never negative.
//!
//! That is an LP, and any multiple of its weights is a solution too. So they are multiplied by a growing *factor* and
//! rounded, until the hops *hold* in whole numbers. If the LP has no solution, some hops are in *conflict*.

use std::collections::{BTreeMap, BTreeSet};

use robnet_core::Stop;
use robnet_graph::{ArcId, IdVec, Network, NodeId, Path, shortest_path_tree};
use robnet_lp::{Model, Options, Outcome, Solver, Var, sum};

use crate::error::{Result, UsprError, check_stop};
use crate::{MAX_WEIGHT, Weights};

/// Up to this many coefficients the simplex method is quick, and its vertices are mostly whole.
const SIMPLEX_SIZE: usize = 6_000;

/// A hop whose dual is below this is no suspect in a conflict. Duals are at most 1, and an interior point leaves none
/// zero.
const SUSPECT: f64 = 1e-4;

/// A destination, and an arc that must be the only best way to it from that arc's tail.
pub(crate) type Hop = (NodeId, ArcId);

/// What [`weights_for`] found.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub enum Realization {
    /// Under these, each path is the unique shortest one between its ends.
    Weights(Weights),
    /// The positions of paths that no weights realise together, though some do if any one is left out.
    Conflict(Vec<usize>),
}

/// Small whole weights that make each of `paths` the unique shortest one between its ends, or a minimal conflict.
///
/// If `symmetric`, each arc gets the weight of its reverse. It takes one LP, whose solution is scaled up until rounding
/// spoils nothing, or O(k log n) of them for a conflict between k of n paths.
pub fn weights_for(network: &Network, paths: &[Path], symmetric: bool) -> std::result::Result<Realization, UsprError> {
    check_paths(network, paths)?;
    let realizer = Realizer::new(network, symmetric, &Stop::never());
    Ok(match realizer.weights(&hops_of(network, paths.iter()))? {
        Some(weights) => Realization::Weights(weights),
        None => Realization::Conflict(realizer.conflicting_paths(paths)?),
    })
}

pub(crate) fn check_paths(network: &Network, paths: &[Path]) -> Result<()> {
    for (number, path) in (1..).zip(paths) {
        let ends = path
            .arcs()
            .first()
            .zip(path.arcs().last())
            .map(|(&first, &last)| (network.arcs().get(first), network.arcs().get(last)));
        if ends.is_some_and(|(first, last)| {
            !first.zip(last).is_some_and(|(first, last)| path.joins(network, first.from, last.to))
        }) {
            return Err(UsprError::BrokenPath { number });
        }
    }
    Ok(())
}

pub(crate) fn hops_of<'a>(network: &Network, paths: impl Iterator<Item = &'a Path>) -> Vec<Hop> {
    let hops = paths
        .flat_map(|path| path.arcs().iter().map(move |&arc| (network.arcs()[path.arcs()[path.hops() - 1]].to, arc)));
    hops.collect::<BTreeSet<Hop>>().into_iter().collect()
}

/// Each small factor, since small weights are wanted, and then larger ones in strides.
///
/// Rounding moves a path's length by less than half the number of `nodes`, and rivals differ by the factor. So any
/// factor above that number works, and the last is well above it.
fn factors(nodes: usize) -> impl Iterator<Item = usize> {
    let large = std::iter::successors(Some(8), |factor| Some(factor * 3 / 2));
    (1..=6).chain(large).take_while(move |&factor| factor <= 4 * nodes + 8)
}

/// A minimal part of `items` that still `conflicts`, by Junker's halving. All of them together must.
fn minimal<T: Copy + Ord>(items: &[T], conflicts: &impl Fn(&[T]) -> Result<bool>) -> Result<Vec<T>> {
    fn within<T: Copy>(
        kept: &[T],
        grew: bool,
        items: &[T],
        conflicts: &impl Fn(&[T]) -> Result<bool>,
    ) -> Result<Vec<T>> {
        if grew && conflicts(kept)? {
            return Ok(Vec::new());
        } else if items.len() <= 1 {
            return Ok(items.to_vec());
        }
        let (first, second) = items.split_at(items.len() / 2);
        let of_second = within(&[kept, first].concat(), true, second, conflicts)?;
        let of_first = within(&[kept, &of_second].concat(), !of_second.is_empty(), first, conflicts)?;
        Ok([of_first, of_second].concat())
    }
    within(&[], false, items, conflicts)
}

pub(crate) struct Realizer<'a> {
    network: &'a Network,
    twins: IdVec<ArcId, Option<ArcId>>,
    stop: Stop,
}

impl<'a> Realizer<'a> {
    /// Once `stop` is due, each question that needs an LP ends with [`UsprError::Stopped`].
    pub fn new(network: &'a Network, symmetric: bool, stop: &Stop) -> Self {
        Self {
            network,
            twins: if symmetric { network.reverse_arcs() } else { IdVec::filled(network.arcs().len(), None) },
            stop: stop.clone(),
        }
    }

    /// The LP. If it is `elastic`, each hop has a variable by which it may be missed, and those are returned.
    fn model(&self, hops: &[Hop], elastic: bool) -> Result<(Model, IdVec<ArcId, Var>, Vec<robnet_lp::Row>)> {
        let arcs = self.network.arcs();
        let mut model = Model::new();
        let mut weights = IdVec::<ArcId, Var>::default();
        for twin in &self.twins {
            let weight = twin.and_then(|twin| weights.get(twin).copied()).unwrap_or_else(|| model.variable("", 1.0..));
            weights.push(weight);
        }
        let mut by_sink = BTreeMap::<NodeId, Vec<(usize, ArcId)>>::new();
        hops.iter()
            .enumerate()
            .for_each(|(position, &(sink, arc))| by_sink.entry(sink).or_default().push((position, arc)));
        let (mut misses, mut rows) = (Vec::new(), BTreeMap::new());
        for (sink, hops) in by_sink {
            check_stop(&self.stop)?;
            let potentials: IdVec<NodeId, Var> = self
                .network
                .nodes()
                .ids()
                .map(|node| model.variable("", 0.0..=if node == sink { 0.0 } else { f64::INFINITY }))
                .collect();
            let slack = |arc: ArcId| weights[arc] + potentials[arcs[arc].to] - potentials[arcs[arc].from];
            let mut leaving = IdVec::<NodeId, Vec<ArcId>>::filled(potentials.len(), Vec::new());
            hops.iter().for_each(|&(_, hop)| leaving[arcs[hop].from].push(hop));
            for (id, arc) in arcs.entries() {
                let has_rival = leaving[arc.from].iter().any(|&hop| hop != id);
                model.row("", slack(id).ge(f64::from(u8::from(has_rival))));
            }
            for (position, arc) in hops {
                misses.extend(elastic.then(|| model.variable("", 0.0..)));
                rows.insert(position, model.row("", slack(arc).le(sum(misses.last().copied()))));
            }
        }
        model.minimize(if elastic { sum(misses) } else { sum(weights.iter().copied()) });
        Ok((model, weights, rows.into_values().collect()))
    }

    fn real_weights(&self, hops: &[Hop]) -> Result<Option<IdVec<ArcId, f64>>> {
        let (model, weights, _) = self.model(hops, false)?;
        let solve = |solver| {
            let best = match model.solve(&Options::new().with_solver(solver).with_stop(self.stop.clone()))? {
                Outcome::Infeasible => return Ok(None),
                outcome => outcome.into_solution(),
            };
            let Some(best) = best else {
                check_stop(&self.stop)?;
                return Err(UsprError::NoOptimum { what: "the weights of given paths" });
            };
            Ok(Some(weights.iter().map(|&weight| best[weight]).collect()))
        };
        if model.size().nonzeros > SIMPLEX_SIZE {
            return solve(Solver::Auto);
        }
        let second = Solver::Clarabel;
        solve(Solver::Microlp).or_else(|error| {
            if error.is_failure() && second.check_built().is_ok() { solve(second) } else { Err(error) }
        })
    }

    /// Whole weights under which every hop holds, if any real ones exist.
    pub fn weights(&self, hops: &[Hop]) -> Result<Option<Weights>> {
        let Some(real) = self.real_weights(hops)? else { return Ok(None) };
        for factor in factors(self.network.nodes().len()) {
            let weights: Weights = real.iter().map(|weight| (weight * factor as f64).round() as u32).collect();
            if weights.iter().all(|&weight| weight <= MAX_WEIGHT) && self.holds(hops, &weights) {
                return Ok(Some(weights));
            }
            check_stop(&self.stop)?;
        }
        Err(UsprError::WeightsTooLarge)
    }

    pub fn holds(&self, hops: &[Hop], weights: &Weights) -> bool {
        let network = self.network;
        let trees: IdVec<NodeId, _> = network
            .nodes()
            .ids()
            .map(|node| shortest_path_tree(network, node, |arc| Some(weights[arc].into())))
            .collect();
        hops.iter().all(|&(sink, hop)| {
            let length = |arc: ArcId| {
                trees[network.arcs()[arc].to]
                    .distance(sink)
                    .map_or(f64::INFINITY, |rest| rest + f64::from(weights[arc]))
            };
            network.outgoing(network.arcs()[hop].from).all(|rival| rival == hop || length(rival) > length(hop))
        })
    }

    /// The positions of a minimal part of `paths` that no weights realise. All of them together must be such.
    pub fn conflicting_paths(&self, paths: &[Path]) -> Result<Vec<usize>> {
        let hops_at = |positions: &[usize]| hops_of(self.network, positions.iter().map(|&position| &paths[position]));
        let all: Vec<usize> = (0..paths.len()).collect();
        minimal(&all, &|positions| Ok(self.real_weights(&hops_at(positions))?.is_none()))
    }

    /// A minimal part of `hops` that cannot hold. All of them together must not be able to.
    pub fn conflict(&self, hops: &[Hop]) -> Result<Vec<Hop>> {
        let conflicts = |hops: &[Hop]| Ok(self.real_weights(hops)?.is_none());
        // The duals of the least miss point at the few hops that matter.
        let (model, _, rows) = self.model(hops, true)?;
        if let Ok(Outcome::Optimal(least)) = model.solve(&Options::new().with_duals().with_stop(self.stop.clone())) {
            let priced =
                hops.iter().zip(rows).filter(|(_, row)| least.dual(*row).is_some_and(|dual| dual.abs() > SUSPECT));
            let suspects: Vec<Hop> = priced.map(|entry| *entry.0).collect();
            if conflicts(&suspects)? {
                return minimal(&suspects, &conflicts);
            }
        }
        minimal(hops, &conflicts)
    }
}
