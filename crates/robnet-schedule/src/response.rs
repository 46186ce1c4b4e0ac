//! A demand's best response: its cheapest list between two nodes, while all other traffic stays where it is.
//!
//! It is an A* search from the far end backwards, with segments as its arcs. One pass over a node's tree prices all
//! segments that end there, and skips each subtree that is already too dear. The estimate is the cheapest path over
//! single arcs, which no list beats unless it splits. So the search is exact if the estimate is off, no limit on its
//! passes binds, and no two segments of the best list share an arc.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::penalties::Penalties;
use crate::state::State;

/// What a whole demand pays on the cell that it is to leave.
const TOLL: f64 = 1e6;

/// Estimates count for this much more, so that among equal labels the nearest to the end comes first.
const GREED: f64 = 1.02;

/// What is searched for.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub demand: usize,
    /// The slots that the list is to serve.
    pub slots: Range<usize>,
    pub from: usize,
    pub to: usize,
    pub most_segments: usize,
    /// A cell to keep off if at all possible.
    pub shunned: Option<usize>,
    /// Whether to look for a list that splits over the cells in which the whole demand does not fit.
    pub splits: bool,
    /// The estimate takes each arc to carry this part of the demand.
    pub part: f64,
    /// The most trees to pass over.
    pub passes: usize,
}

/// A way from a node to the far end.
#[derive(Clone, Copy)]
struct Label {
    node: usize,
    segments: usize,
    cost: f64,
    /// The label of its next stop.
    next: usize,
}

/// The slots of a query that have one topology.
#[derive(Clone, Default)]
struct Layer {
    topology: usize,
    /// Each slot's first cell, and the demand's volume.
    slots: Vec<(usize, f64)>,
    /// By piece, its cost and the number of the query for which that holds.
    costs: Vec<(f32, u32)>,
}

/// Room for the search.
#[derive(Clone, Default)]
pub(crate) struct Responder {
    number: u32,
    layers: Vec<Layer>,
    /// By node: a floor under the cost of getting there.
    estimates: Vec<f64>,
    /// By node and then by number of segments, the least cost of a label with no more than those.
    least: Vec<f64>,
    labels: Vec<Label>,
    heap: BinaryHeap<Reverse<u64>>,
    /// In a pass: the cost of each branch, and by node the sum over the layers and their number.
    depths: Vec<f64>,
    sums: Vec<(f64, usize)>,
    work: u64,
}

/// A heap's key: a cost, roughly, and an index.
fn key(cost: f64, index: usize) -> Reverse<u64> {
    Reverse(u64::from((cost as f32).to_bits()) << 32 | index as u64)
}

fn unkey(Reverse(key): Reverse<u64>) -> (f64, usize) {
    (f32::from_bits((key >> 32) as u32).into(), key as u32 as usize)
}

/// What prices an arc.
#[derive(Clone, Copy)]
struct Pricing<'a> {
    state: &'a State<'a>,
    penalties: &'a Penalties,
    shunned: usize,
    splits: bool,
}

impl Pricing<'_> {
    #[inline]
    fn arc(&self, slots: &[(usize, f64)], resource: usize, part: f64) -> f64 {
        let mut cost = 0.0;
        for &(first, volume) in slots {
            let cell = first + resource;
            let load = self.state.loads[cell];
            if self.splits && self.penalties.breaks(cell, load + volume) {
                // Two halves cost half as much as one whole, whether or not they fit today.
                cost += part * part;
            } else {
                cost += self.penalties.rise(cell, load, part * volume);
                if cell == self.shunned {
                    cost += TOLL * part;
                }
            }
        }
        cost
    }

    #[inline]
    fn piece(&self, layer: &mut Layer, piece: u32, number: u32, work: &mut u64) -> f64 {
        if layer.costs[piece as usize].1 != number {
            let block = self.state.atlas.segments.block(piece);
            let cost = match block {
                Some(shares) => {
                    shares.iter().map(|share| self.arc(&layer.slots, share.resource as usize, share.part)).sum()
                }
                None => self.arc(&layer.slots, piece as usize, 1.0),
            };
            *work += (5 * block.map_or(1, <[_]>::len) * layer.slots.len()) as u64;
            layer.costs[piece as usize] = (cost as f32, number);
        }
        layer.costs[piece as usize].0.into()
    }
}

impl Responder {
    /// The stops of the cheapest list that it finds, both ends included. The demand must be off the loads.
    pub fn respond(&mut self, state: &mut State, penalties: &Penalties, query: &Query) -> Option<Vec<u16>> {
        let mut layers = std::mem::take(&mut self.layers);
        let count = self.arrange(&mut layers, state, query);
        let pricing = Pricing { state, penalties, shunned: query.shunned.unwrap_or(usize::MAX), splits: query.splits };
        let stops = if count > 0 { self.search(&mut layers[..count], pricing, query) } else { None };
        self.layers = layers;
        state.work += std::mem::take(&mut self.work) + 200;
        stops
    }

    /// Sorts the slots in which the demand has a route into the first of `layers`, and returns the number of those.
    fn arrange(&mut self, layers: &mut Vec<Layer>, state: &State, query: &Query) -> usize {
        let (problem, mut count) = (state.atlas.problem, 0);
        if self.number == u32::MAX {
            layers.clear();
            self.number = 0;
        }
        self.number += 1;
        for slot in query.slots.clone() {
            let topology = problem.topology_of[slot];
            if !problem.has_route[topology][query.demand] {
                continue;
            }
            let position = layers[..count].iter().position(|layer| layer.topology == topology).unwrap_or(count);
            if position == layers.len() {
                layers.push(Layer { costs: vec![(0.0, 0); state.atlas.segments.pieces()], ..Layer::default() });
            }
            if position == count {
                layers[position].topology = topology;
                layers[position].slots.clear();
                count += 1;
            }
            layers[position].slots.push((slot * problem.resources(), problem.traffic[slot].guide[query.demand]));
        }
        count
    }

    fn search(&mut self, layers: &mut [Layer], pricing: Pricing, query: &Query) -> Option<Vec<u16>> {
        let (nodes, price) = (pricing.state.atlas.problem.topologies[0].nodes(), pricing.penalties.segment_price);
        self.estimate(layers, pricing, query);
        self.least.clear();
        self.least.resize(nodes * query.most_segments, f64::INFINITY);
        self.sums.resize(nodes, (0.0, 0));
        self.depths.resize(nodes, 0.0);
        self.labels.clear();
        self.labels.push(Label { node: query.to, segments: 0, cost: 0.0, next: 0 });
        self.heap.clear();
        self.heap.push(key(0.0, 0));
        let (mut best, mut passes) = ((f64::INFINITY, 0), 0);
        while let Some((floor, index)) = self.heap.pop().map(unkey).filter(|entry| entry.0 < best.0) {
            let label = self.labels[index];
            self.work += 40;
            if label.cost > self.least[label.node * query.most_segments + label.segments] {
                continue;
            }
            let cost = label.cost + self.segment(layers, pricing, query.from, label.node);
            if cost < best.0 {
                best = (cost, index);
            }
            if label.segments + 2 <= query.most_segments && floor + price < best.0 && passes < query.passes {
                passes += 1;
                self.extend(layers, pricing, query, index, best.0);
            }
        }
        let mut stops = vec![query.from as u16];
        let mut index = best.1;
        while index > 0 {
            stops.push(self.labels[index].node as u16);
            index = self.labels[index].next;
        }
        stops.push(query.to as u16);
        best.0.is_finite().then_some(stops)
    }

    /// Dijkstra's search over single arcs, until it reaches the far end.
    fn estimate(&mut self, layers: &[Layer], pricing: Pricing, query: &Query) {
        let topologies = &pricing.state.atlas.usable;
        let topology =
            layers.iter().map(|layer| &topologies[layer.topology]).min_by_key(|topology| topology.down.len());
        let topology = topology.expect("there is a layer");
        let slots: Vec<(usize, f64)> = layers.iter().flat_map(|layer| layer.slots.iter().copied()).collect();
        self.estimates.clear();
        self.estimates.resize(topology.nodes(), f64::INFINITY);
        self.estimates[query.from] = 0.0;
        self.heap.clear();
        self.heap.push(key(0.0, query.from));
        let mut reached = 0.0;
        while let Some((rough, node)) = self.heap.pop().map(unkey).filter(|_| query.part > 0.0) {
            if rough > f64::from(self.estimates[node] as f32) {
                continue;
            }
            reached = self.estimates[node];
            if node == query.to {
                break;
            }
            self.work += 50 + ((4 + 4 * slots.len()) * topology.leaving[node].len()) as u64;
            for hop in &topology.leaving[node] {
                let next = hop.node as usize;
                if self.estimates[next] > reached {
                    let via = reached + pricing.arc(&slots, hop.resource as usize, query.part);
                    if via < self.estimates[next] {
                        self.estimates[next] = via;
                        self.heap.push(key(via, next));
                    }
                }
            }
        }
        let greed = if reached < 0.1 * TOLL { GREED } else { 1.0 };
        for estimate in &mut self.estimates {
            *estimate = estimate.min(reached) * greed;
        }
        self.work += 3 * topology.nodes() as u64;
    }

    /// The cost of one segment, which is infinite if some layer lacks it.
    fn segment(&mut self, layers: &mut [Layer], pricing: Pricing, from: usize, to: usize) -> f64 {
        let mut cost = 0.0;
        for layer in layers {
            let Some(pieces) = pricing.state.atlas.segments.tree(layer.topology, to).pieces(from) else {
                return f64::INFINITY;
            };
            for piece in pieces {
                cost += pricing.piece(layer, piece, self.number, &mut self.work);
                self.work += 8;
            }
        }
        cost
    }

    /// Labels each node from which a segment to the label at `index` may lead to a list below `bound`.
    fn extend(&mut self, layers: &mut [Layer], pricing: Pricing, query: &Query, index: usize, bound: f64) {
        let (atlas, label) = (pricing.state.atlas, self.labels[index]);
        let start = label.cost + pricing.penalties.segment_price;
        let count = layers.len();
        self.sums.fill((0.0, 0));
        for (done, layer) in layers.iter_mut().enumerate() {
            let branches = &atlas.segments.tree(layer.topology, label.node).branches;
            let mut position = 1;
            while let Some(branch) = branches.get(position) {
                let node = usize::from(branch.node);
                let depth = self.depths[usize::from(branch.parent)]
                    + pricing.piece(layer, branch.piece, self.number, &mut self.work);
                self.work += 5;
                if start + depth + self.estimates[node] >= bound {
                    position = branch.end.into();
                    continue;
                }
                self.depths[position] = depth;
                position += 1;
                self.sums[node] = (self.sums[node].0 + depth, self.sums[node].1 + 1);
                let cost = start + self.sums[node].0;
                let is_whole = done + 1 == count && self.sums[node].1 == count;
                if is_whole && cost + self.estimates[node] < bound && atlas.problem.topologies[0].transits[node] {
                    self.offer(Label { node, segments: label.segments + 1, cost, next: index }, query);
                }
            }
        }
    }

    /// Keeps `label`, unless its node has one that is as cheap with no more segments.
    #[inline]
    fn offer(&mut self, label: Label, query: &Query) {
        let least = &mut self.least[label.node * query.most_segments..][label.segments..query.most_segments];
        if label.cost >= least[0] || label.node == query.from || label.node == query.to {
            return;
        }
        for cost in least {
            *cost = cost.min(label.cost);
        }
        self.heap.push(key(label.cost + self.estimates[label.node], self.labels.len()));
        self.labels.push(label);
        self.work += 20;
    }
}
