//! The moves of the annealing.
//!
//! Traffic leaves a span that is bought for if that gets heavier, or if one that ends where it does gets lighter. So most
//! new weights go to those. Others adjust a weight that has changed, or build a candidate in the place of another.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use robnet_graph::{IdVec, LinkId, NodeId};

use crate::spans::{Choice, Spans};

/// The share of the moves that build or drop a candidate, if weights may change too.
const BUILDING: f64 = 0.2;

/// Of the others, the shares that adjust a changed weight, that raise a span which is bought for, and that change a neighbour.
const ADJUSTING: f64 = 0.3;
const RAISING: f64 = 0.2;
const BESIDE: f64 = 0.3;

/// A new weight is at most this factor from the last, on a logarithmic scale.
const LARGEST_STEP: f64 = 1.6;

/// The share of the new weights that are no multiple of the grain, and so tie with nothing.
const OFF_GRAIN: f64 = 0.05;

pub(crate) struct Mover<'a> {
    pub random: SmallRng,
    spans: &'a Spans<'a>,
    changeable: Vec<usize>,
    candidates: Vec<usize>,
    /// The changeable spans that end at each node.
    at_node: IdVec<NodeId, Vec<usize>>,
    /// Each span that is bought for, with the root of its price.
    dear: Vec<(usize, f64)>,
}

impl<'a> Mover<'a> {
    pub fn new(spans: &'a Spans, random: SmallRng) -> Self {
        let (network, changeable) = (spans.problem.network(), spans.changeable());
        let mut at_node = IdVec::filled(network.nodes().len(), Vec::new());
        for &position in &changeable {
            for link in spans.all[position].links.iter().map(|&id| &network.links()[id]) {
                at_node[link.from].push(position);
                at_node[link.to].push(position);
            }
        }
        Self { random, spans, changeable, candidates: spans.candidates(), at_node, dear: Vec::new() }
    }

    pub fn has_moves(&self) -> bool {
        !self.changeable.is_empty() || !self.candidates.is_empty()
    }

    /// Aims at the links that have some `blame`.
    pub fn aim(&mut self, blame: &IdVec<LinkId, f64>) {
        let prices = self.spans.all.iter().map(|span| span.links.iter().map(|&link| blame[link]).sum::<f64>().sqrt());
        self.dear = prices.enumerate().filter(|entry| entry.1 > 0.0).collect();
    }

    /// A choice near `choice`. It may be the same.
    pub fn next(&mut self, choice: &Choice) -> Choice {
        let mut next = choice.clone();
        if !self.candidates.is_empty() && (self.changeable.is_empty() || self.random.random_bool(BUILDING)) {
            self.build(&mut next);
        } else if let Some((position, step)) = self.span_and_step(choice) {
            self.reweigh(&mut next, position, step);
        }
        next
    }

    fn build(&mut self, choice: &mut Choice) {
        let mut toggled = Vec::from_iter(self.candidates.choose(&mut self.random).copied());
        if self.random.random_bool(0.5) {
            let others = self.candidates.iter().filter(|&&other| choice[other].is_up != choice[toggled[0]].is_up);
            toggled.extend(others.choose(&mut self.random));
        }
        for position in toggled {
            choice[position].is_up ^= true;
            choice[position].weight = None;
        }
    }

    /// A span, and the logarithm of the factor for its weight.
    fn span_and_step(&mut self, choice: &Choice) -> Option<(usize, f64)> {
        let (kind, step) = (self.random.random::<f64>(), self.random.random_range(-1.0..1.0) * LARGEST_STEP);
        let changed = (0..choice.len()).filter(|&position| choice[position].weight.is_some()).choose(&mut self.random);
        let dear = self.dear.choose_weighted(&mut self.random, |entry| entry.1).ok().map(|entry| entry.0);
        match (changed, dear) {
            (Some(changed), _) if kind < ADJUSTING => Some((changed, step * self.random.random::<f64>().powi(2))),
            (_, Some(dear)) if kind < ADJUSTING + RAISING => Some((dear, step.abs())),
            (_, Some(dear)) if kind < ADJUSTING + RAISING + BESIDE => {
                let link =
                    &self.spans.problem.network().links()[*self.spans.all[dear].links.choose(&mut self.random)?];
                let end = if self.random.random() { link.from } else { link.to };
                Some((*self.at_node[end].choose(&mut self.random)?, step))
            }
            _ => Some((*self.changeable.choose(&mut self.random)?, step)),
        }
    }

    fn reweigh(&mut self, choice: &mut Choice, position: usize, step: f64) {
        let (spans, span) = (self.spans, &self.spans.all[position]);
        if !choice[position].is_up || self.changeable.binary_search(&position).is_err() {
            return;
        }
        let grain = if self.random.random_bool(OFF_GRAIN) { 1 } else { spans.grain };
        let old = choice[position].weight.unwrap_or(span.weight) as f64 / grain as f64;
        // A weight may be so small that a factor alone would round back.
        let weight = (old * step.exp() + 0.6 * step.signum()).round() as u64 * grain;
        choice[position].weight = spans.as_change(position, weight.clamp(1, spans.most_weight));
        // At the limit, a new change takes the place of earlier ones.
        while spans.changes(choice) > spans.max_changes {
            let others = (0..choice.len()).filter(|&other| other != position && choice[other].weight.is_some());
            let earlier = others.choose(&mut self.random).expect("the span alone is within the limit");
            choice[earlier].weight = None;
        }
    }
}
