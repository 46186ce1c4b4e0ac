//! Where one demand's traffic goes: along a tunnel, or hop by hop between the ends that have a route.

use std::collections::BinaryHeap;

use robnet_graph::{ArcId, Demand, NodeId, Path};

use crate::tables::Tables;

/// How a demand is carried.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Journey {
    /// Its share on each arc that has one, in the order of the arcs.
    pub shares: Vec<(ArcId, f64)>,
    /// Of its slowest path.
    pub delay: f64,
    /// A router on its way that has more next hops than its `max_paths`.
    pub limited_at: Option<NodeId>,
}

impl Tables<'_> {
    /// The journey of `demand`, whose sink and backup must be among the tables' sinks.
    ///
    /// It takes its first tunnel that is whole, or else the first of its [choices of ends](Demand::choices_of_ends) between
    /// which all its traffic arrives. Traffic from a group is shared evenly by the members with the best route.
    pub fn follow(&mut self, demand: &Demand) -> Option<Journey> {
        let is_whole = |tunnel: &&Path| tunnel.arcs().iter().all(|&arc| self.weight(arc).is_some());
        let mut journey = match demand.tunnels.iter().find(is_whole) {
            Some(tunnel) => Journey {
                shares: tunnel.arcs().iter().map(|&arc| (arc, 1.0)).collect(),
                delay: tunnel.arcs().iter().map(|&arc| self.delay(arc)).sum(),
                limited_at: None,
            },
            None => demand.choices_of_ends().find_map(|[from, to]| self.forward(from, to))?,
        };
        journey.shares.sort_unstable_by_key(|entry| entry.0);
        journey.shares.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            if is_same {
                kept.1 += later.1;
            }
            is_same
        });
        Some(journey)
    }

    fn delay(&self, arc: ArcId) -> f64 {
        self.network.link_of(arc).delay.unwrap_or(0.0)
    }

    fn forward(&mut self, from: NodeId, sink: NodeId) -> Option<Journey> {
        let network = self.network;
        let mut frontier: BinaryHeap<_> =
            network.members(from).filter_map(|source| Some((self.entry(source, sink)?.rank, source))).collect();
        let best = frontier.iter().map(|entry| entry.0).min()?;
        frontier.retain(|entry| entry.0 == best);
        for &(_, source) in &frontier {
            self.passing[source][0] = (frontier.len() as f64).recip();
        }
        let (mut journey, mut is_dropped) = (Journey::default(), false);
        // The router with the worst route goes first, so that it has all its traffic.
        while let Some((_, router)) = frontier.pop() {
            let [passing, delay] = std::mem::take(&mut self.passing[router]);
            let entry = self.entry(router, sink).expect("only routers with a route are queued");
            let [start, end] = entry.span;
            journey.delay = journey.delay.max(delay);
            if entry.is_limited {
                journey.limited_at = Some(router);
            }
            for position in start..end {
                let (hop, share) = (self.next_hops[position], passing / (end - start) as f64);
                let Some(next) = self.entry(hop.router, sink) else {
                    is_dropped = true;
                    continue;
                };
                let [known, slowest] = self.passing[hop.router];
                if known == 0.0 {
                    frontier.push((next.rank, hop.router));
                }
                let arrival = delay + self.delay(hop.arc) + hop.across.map_or(0.0, |arc| self.delay(arc));
                self.passing[hop.router] = [known + share, slowest.max(arrival)];
                journey.shares.push((hop.arc, share));
                journey.shares.extend(hop.across.map(|arc| (arc, share)));
            }
        }
        (!is_dropped).then_some(journey)
    }
}
