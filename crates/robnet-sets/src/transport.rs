//! The worst matrix of a hose set, which is a transportation problem.
//!
//! A demand is an *edge* from its source's sending hose to its sink's receiving hose, with a weight. Each hose has a
//! *due* that is never negative. If no weight is above the two dues of its edge, then `Σ hose·due` bounds the weighted
//! traffic, and the difference is the edge's *slack*. The bound is met if only edges without slack carry traffic, and
//! only full hoses have a due.
//!
//! The senders are filled one by one, as in the Hungarian method. A shortest-path search over the slacks finds the
//! cheapest way to place more traffic: it ends at a receiver with room, or at a sender whose due falls to zero and who
//! then gives some traffic up. The dues move by the distances, which keeps all those conditions true.

use robnet_graph::{DemandId, Demands};

use crate::set::Hoses;

/// The traffic and the dues must agree to this share. They may not if weights and hoses both span many decades.
const AGREEMENT: f64 = 1e-10;

/// A sender is given up after this many searches per hose. Each search fills a hose or empties an edge.
const SEARCHES_PER_HOSE: usize = 20;

struct Edge {
    demand: DemandId,
    sender: usize,
    receiver: usize,
    weight: f64,
    volume: f64,
}

/// Node `v` is the sender `2v` and the receiver `2v + 1`.
struct Transport {
    edges: Vec<Edge>,
    /// For a sender all its edges, and for a receiver those that have carried traffic.
    edges_at: Vec<Vec<usize>>,
    room: Vec<f64>,
    dues: Vec<f64>,
    /// The search's distance to each hose, and the edge by which it came.
    labels: Vec<(f64, usize)>,
}

/// A bound on the sum of weight times volume, and volumes that come within rounding of it. `None` if rounding has
/// kept the two apart.
pub(crate) fn worst(demands: &Demands, hoses: &Hoses, weights: &[(usize, f64)]) -> Option<(f64, Vec<(DemandId, f64)>)> {
    let limits: Vec<f64> = hoses.iter().flatten().copied().collect();
    let (mut edges, mut edges_at) = (Vec::new(), vec![Vec::new(); limits.len()]);
    for &(index, weight) in weights {
        let (demand, ends) = (DemandId::new(index), demands.get(DemandId::new(index))?);
        let (sender, receiver) = (2 * ends.from.index(), 2 * ends.to.index() + 1);
        if weight > 0.0 && ends.from != ends.to && limits[sender].min(limits[receiver]) > 0.0 {
            edges_at[sender].push(edges.len());
            edges.push(Edge { demand, sender, receiver, weight, volume: 0.0 });
        }
    }
    let (dues, labels) = (vec![0.0; limits.len()], vec![(f64::INFINITY, 0); limits.len()]);
    let mut transport = Transport { edges, edges_at, room: limits.clone(), dues, labels };
    for sender in (0..limits.len()).step_by(2) {
        transport.fill(sender);
    }
    transport.settle_dues(&limits);

    let bound: f64 = limits.iter().zip(&transport.dues).map(|(limit, due)| limit * due).sum();
    let carried: f64 = transport.edges.iter().map(|edge| edge.weight * edge.volume).sum();
    let volumes = transport.edges.iter().filter(|edge| edge.volume > 0.0).map(|edge| (edge.demand, edge.volume));
    ((bound - carried).abs() <= AGREEMENT * carried).then(|| (bound, volumes.collect()))
}

impl Transport {
    fn fill(&mut self, sender: usize) {
        let gain = |&edge: &usize| self.edges[edge].weight - self.dues[self.edges[edge].receiver];
        self.dues[sender] = self.edges_at[sender].iter().map(gain).fold(0.0, f64::max);
        for _ in 0..SEARCHES_PER_HOSE * self.room.len() {
            if self.room[sender] == 0.0 || self.dues[sender] == 0.0 {
                return;
            }
            let end = self.search(sender);
            self.send(sender, end);
        }
    }

    /// Dijkstra's search, forwards along any edge and backwards along one with traffic. It moves the dues, and returns
    /// the hose at which the cheapest way ends.
    fn search(&mut self, start: usize) -> usize {
        self.labels.fill((f64::INFINITY, 0));
        self.labels[start].0 = 0.0;
        let (mut open, mut closed) = (vec![start], Vec::new());
        let (mut length, mut end) = (f64::INFINITY, start);
        while let Some(nearest) =
            (0..open.len()).min_by(|&a, &b| self.labels[open[a]].0.total_cmp(&self.labels[open[b]].0))
        {
            let hose = open.swap_remove(nearest);
            let (distance, is_sender) = (self.labels[hose].0, hose.is_multiple_of(2));
            if distance >= length {
                break;
            }
            closed.push(hose);
            if is_sender && distance + self.dues[hose] < length {
                length = distance + self.dues[hose];
                end = hose;
            }
            for &index in &self.edges_at[hose] {
                let edge = &self.edges[index];
                let (next, slack) = match is_sender {
                    true => (edge.receiver, (self.dues[hose] + self.dues[edge.receiver] - edge.weight).max(0.0)),
                    false if edge.volume > 0.0 => (edge.sender, 0.0),
                    false => continue,
                };
                if distance + slack < self.labels[next].0.min(length) {
                    open.extend(self.labels[next].0.is_infinite().then_some(next));
                    self.labels[next] = (distance + slack, index);
                    if is_sender && self.room[next] > 0.0 {
                        length = distance + slack;
                        end = next;
                    }
                }
            }
        }
        for hose in closed {
            let change = length - self.labels[hose].0;
            self.dues[hose] = (self.dues[hose] + if hose.is_multiple_of(2) { -change } else { change }).max(0.0);
        }
        // A sender's due may be left a rounding above zero, and a receiver with room has none.
        self.dues[end] = 0.0;
        end
    }

    /// Sends as much as it can along the search's way from `start` to `end`.
    fn send(&mut self, start: usize, end: usize) {
        let (mut way, mut hose) = (Vec::new(), end);
        while hose != start {
            let (index, is_forwards) = (self.labels[hose].1, !hose.is_multiple_of(2));
            hose = if is_forwards { self.edges[index].sender } else { self.edges[index].receiver };
            way.push((index, is_forwards));
        }
        let at_end = if end.is_multiple_of(2) { f64::INFINITY } else { self.room[end] };
        let backwards = way.iter().filter(|step| !step.1).map(|step| self.edges[step.0].volume);
        let amount = if way.is_empty() { 0.0 } else { backwards.fold(self.room[start].min(at_end), f64::min) };
        for (index, is_forwards) in way {
            let edge = &mut self.edges[index];
            edge.volume += if is_forwards { amount } else { -amount };
            if !self.edges_at[edge.receiver].contains(&index) {
                self.edges_at[edge.receiver].push(index);
            }
        }
        self.room[start] -= amount;
        self.room[end] += if end.is_multiple_of(2) { amount } else { -amount };
    }

    /// Makes good what rounding has left uncovered of each weight, on the edge's smaller hose, where it costs least.
    fn settle_dues(&mut self, limits: &[f64]) {
        for &Edge { sender, receiver, weight, .. } in &self.edges {
            let (small, large) =
                if limits[sender] < limits[receiver] { (sender, receiver) } else { (receiver, sender) };
            self.dues[small] = self.dues[small].max(weight - self.dues[large]);
        }
    }
}
