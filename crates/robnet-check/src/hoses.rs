//! The checker's worst case over a hose set, by the network simplex method.
//!
//! Each hose is a vertex, and a *root* takes what senders leave unsent and supplies what receivers leave unfilled. A
//! *basis* is a spanning tree of edges, outside which there is no traffic. It gives each vertex a *level*, such that
//! along each edge of the tree the level falls by the edge's gain. An edge that gains more than the levels fall enters
//! the tree, traffic moves around the cycle that it closes, and an edge that runs empty leaves.
//!
//! The result does not rest on that search: it counts only if the traffic fits the hoses, and if the levels prove that
//! no traffic gains more.

use robnet_graph::DemandId;

/// A gain that is no further above the levels than this share of the greatest gain is their rounding.
const ROUNDING: f64 = 1e-14;

/// The traffic must fit the hoses, and reach the levels' bound, to this share.
const ACCURACY: f64 = 1e-10;

/// Pivots usually number a few per vertex. After this many the search is given up.
const PIVOTS_PER_VERTEX: usize = 200;

/// The best of this many edges enters, if one of them gains.
const BLOCK: usize = 48;

/// A demand between two hoses, each by its position in the list of limits. No hose both sends and receives.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub demand: DemandId,
    pub hoses: [usize; 2],
    pub gain: f64,
}

#[derive(Clone, Copy)]
struct Edge {
    ends: [usize; 2],
    gain: f64,
    traffic: f64,
}

struct Basis {
    /// The pairs, and then each hose's edge to or from the root.
    edges: Vec<Edge>,
    /// For each hose, its parent and the edge between them. The root is the vertex after the hoses.
    up: Vec<(usize, usize)>,
    levels: Vec<f64>,
    depths: Vec<usize>,
}

/// The volumes with the greatest total gain, unless rounding keeps them from being proven so.
pub(crate) fn heaviest(limits: &[f64], pairs: &[Pair]) -> Option<Vec<(DemandId, f64)>> {
    let mut basis = Basis::idle(limits, pairs);
    let least_gain = ROUNDING * pairs.iter().map(|pair| pair.gain).fold(0.0, f64::max);
    let mut block = 0;
    for _ in 0..PIVOTS_PER_VERTEX * limits.len() {
        let Some(entering) = basis.entering(&mut block, least_gain) else { break };
        basis.pivot(entering);
    }
    let volumes = pairs.iter().zip(&basis.edges).filter(|(_, edge)| edge.traffic > 0.0);
    basis.is_proven(limits, pairs.len()).then(|| volumes.map(|(pair, edge)| (pair.demand, edge.traffic)).collect())
}

impl Basis {
    fn idle(limits: &[f64], pairs: &[Pair]) -> Self {
        let root = limits.len();
        let mut edges: Vec<Edge> =
            pairs.iter().map(|pair| Edge { ends: pair.hoses, gain: pair.gain, traffic: 0.0 }).collect();
        edges.extend(limits.iter().enumerate().map(|(hose, &traffic)| Edge { ends: [hose, root], gain: 0.0, traffic }));
        for pair in pairs.iter() {
            edges[pairs.len() + pair.hoses[1]].ends = [root, pair.hoses[1]];
        }
        let up = (0..root).map(|hose| (root, pairs.len() + hose)).collect();
        let depths = (0..=root).map(|vertex| usize::from(vertex != root)).collect();
        Self { edges, up, levels: vec![0.0; root + 1], depths }
    }

    fn excess(&self, edge: &Edge) -> f64 {
        edge.gain - (self.levels[edge.ends[0]] - self.levels[edge.ends[1]])
    }

    /// The best edge of the first block after `block` that has one.
    fn entering(&self, block: &mut usize, least_gain: f64) -> Option<usize> {
        let blocks = self.edges.len().div_ceil(BLOCK);
        (0..blocks).find_map(|_| {
            *block = (*block + 1) % blocks;
            let range = *block * BLOCK..self.edges.len().min((*block + 1) * BLOCK);
            let gaining =
                range.map(|index| (self.excess(&self.edges[index]), index)).filter(|edge| edge.0 > least_gain);
            gaining.max_by(|a, b| a.0.total_cmp(&b.0)).map(|edge| edge.1)
        })
    }

    fn pivot(&mut self, entering: usize) {
        // The cycle climbs from the edge's head to the apex, and comes down to its tail.
        let (ends, mut sides) = (self.edges[entering].ends, [Vec::new(), Vec::new()]);
        let mut tops = ends;
        while tops[0] != tops[1] {
            let side = usize::from(self.depths[tops[1]] > self.depths[tops[0]]);
            sides[side].push(tops[side]);
            tops[side] = self.up[tops[side]].0;
        }
        let loses = |basis: &Self, side: usize, hose: usize| basis.edges[basis.up[hose].1].ends[side] == hose;
        // Of equal edges the last from the apex leaves, which is Cunningham's rule against cycling.
        let from_apex = sides[0].iter().rev().map(|&hose| (0, hose)).chain(sides[1].iter().map(|&hose| (1, hose)));
        let losing = from_apex.rev().filter(|&(side, hose)| loses(self, side, hose));
        let traffic = |&(_, hose): &(usize, usize)| self.edges[self.up[hose].1].traffic;
        let Some((side, leaving)) = losing.min_by(|a, b| traffic(a).total_cmp(&traffic(b))) else { return };
        let amount = traffic(&(side, leaving));
        self.edges[entering].traffic += amount;
        for (side, hoses) in sides.iter().enumerate() {
            for &hose in hoses {
                let change = if loses(self, side, hose) { -amount } else { amount };
                self.edges[self.up[hose].1].traffic += change;
            }
        }
        let mut above = (ends[1 - side], entering);
        for &hose in &sides[side] {
            above = (hose, std::mem::replace(&mut self.up[hose], above).1);
            if hose == leaving {
                break;
            }
        }
        self.level();
    }

    /// Works out every depth and level afresh, so that no rounding builds up.
    fn level(&mut self) {
        self.depths[..self.up.len()].fill(usize::MAX);
        let mut waiting = Vec::new();
        for mut hose in 0..self.up.len() {
            while self.depths[hose] == usize::MAX {
                waiting.push(hose);
                hose = self.up[hose].0;
            }
            while let Some(hose) = waiting.pop() {
                let (parent, edge) = (self.up[hose].0, &self.edges[self.up[hose].1]);
                self.levels[hose] = self.levels[parent] + if edge.ends[0] == hose { edge.gain } else { -edge.gain };
                self.depths[hose] = self.depths[parent] + 1;
            }
        }
    }

    /// A sender's level and a receiver's negated level are prices on their limits. If each pair's two prices reach its
    /// gain, no traffic gains more than the limits are worth.
    fn is_proven(&self, limits: &[f64], pairs: usize) -> bool {
        let (mut prices, mut totals) = (vec![0.0; limits.len()], vec![0.0; limits.len()]);
        let mut gained = 0.0;
        for edge in &self.edges[..pairs] {
            prices[edge.ends[0]] = self.levels[edge.ends[0]].max(0.0);
            prices[edge.ends[1]] = (-self.levels[edge.ends[1]]).max(0.0);
            for &hose in edge.ends.iter() {
                totals[hose] += edge.traffic.max(0.0);
            }
            gained += edge.gain * edge.traffic.max(0.0);
        }
        for Edge { ends: [a, b], gain, .. } in &self.edges[..pairs] {
            let short = (gain - prices[*a] - prices[*b]).max(0.0);
            prices[if limits[*a] < limits[*b] { *a } else { *b }] += short;
        }
        let worth: f64 = prices.iter().zip(limits).map(|(price, limit)| price * limit).sum();
        let fits = totals.iter().zip(limits).all(|(total, limit)| *total <= limit * (1.0 + ACCURACY));
        fits && worth <= gained * (1.0 + ACCURACY)
    }
}
