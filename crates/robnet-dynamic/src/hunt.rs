//! The cheap search for matrices that the master's capacities cannot carry.
//!
//! For any link lengths, capacities carry a matrix only if their total length is at least the sum of
//! volume times distance, and the matrix that makes this sum greatest is a linear maximisation. The lengths
//! that are tried are cuts around sets of nodes, and the master's own duals with some noise.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use robnet_design::{DesignError, Problem, Traffic};
use robnet_graph::{IdVec, NodeId};

use crate::master::{Candidate, Master};
use crate::worst::{Lengths, worst_matrix};

/// The most matrices that one round finds.
const BATCH: usize = 16;

/// How many random sets of nodes one round tries.
const CUTS: usize = 200;

/// A matrix that exceeds the capacities by less than this share is not worth adding.
const MARGIN: f64 = 1e-5;

pub(crate) fn worse_matrices(master: &Master, round: usize) -> Result<Vec<Candidate>, DesignError> {
    let (problem, settings) = (master.problem, &master.settings);
    let mut random = StdRng::seed_from_u64(settings.seed.wrapping_add(round as u64));
    let mut trials: Vec<Lengths> = master.lengths().collect();
    for lengths in trials.clone() {
        trials.push(lengths.iter().map(|length| length * random.random_range(0.5..1.5)).collect());
    }
    trials.extend((0..CUTS.min(4 * master.capacities.len())).map(|_| random_cut(problem, &mut random)));

    let examine = |mut lengths: Lengths| {
        lengths
            .iter_mut()
            .zip(&master.capacities)
            .filter(|entry| entry.1.is_infinite())
            .for_each(|entry| *entry.0 = 0.0);
        let room: f64 = lengths
            .iter()
            .zip(&master.capacities)
            .filter(|entry| *entry.0 > 0.0)
            .map(|(length, room)| length * room)
            .sum();
        if settings.stop.is_due() {
            return Ok(None);
        }
        let (matrix, need) = worst_matrix(problem, &lengths)?;
        // The excess is measured by what it costs to buy it on the cheapest of these links.
        let dearness = lengths
            .entries()
            .filter(|entry| *entry.1 > 0.0)
            .map(|(id, length)| length / problem.unit_price(id))
            .fold(0.0, f64::max);
        Ok((need > room * (1.0 + MARGIN) && (need - room) / dearness > 1e-7 * master.bound)
            .then(|| ((need - room) / dearness, matrix)))
    };
    let mut found: Vec<(f64, Traffic)> =
        trials.into_par_iter().map(examine).collect::<Result<Vec<_>, DesignError>>()?.into_iter().flatten().collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut distinct: Vec<Candidate> = Vec::new();
    for (_, matrix) in found {
        if distinct.len() < BATCH && distinct.iter().all(|known| known.0 != matrix) {
            distinct.push((matrix, None));
        }
    }
    Ok(distinct)
}

/// Length 1 on the arcs that leave, or else enter, a random connected set of nodes.
fn random_cut(problem: &Problem, random: &mut StdRng) -> Lengths {
    let network = problem.network();
    let count = network.nodes().len();
    let mut inside = IdVec::<NodeId, bool>::filled(count, false);
    inside[NodeId::new(random.random_range(0..count))] = true;
    for _ in 0..random.random_range(0..=count / 2) {
        let border: Vec<_> = network.arcs().iter().filter(|arc| inside[arc.from] != inside[arc.to]).collect();
        if let Some(arc) = border.get(random.random_range(0..border.len().max(1))) {
            (inside[arc.from], inside[arc.to]) = (true, true);
        }
    }
    let outwards: bool = random.random();
    let mut lengths = Lengths::filled(network.resources().len(), 0.0);
    network
        .arcs()
        .iter()
        .filter(|arc| inside[arc.from] == outwards && inside[arc.to] != outwards)
        .for_each(|arc| lengths[arc.resource] = 1.0);
    lengths
}
