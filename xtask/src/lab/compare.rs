//! robnet's next hops beside the routers'.

use std::time::{Duration, Instant};

use anyhow::Result;
use robnet_graph::{ArcId, LinkId, Network, NodeId};
use robnet_igp::{NextHop, Tables, whole_weights};

use super::blueprint;
use super::departures::{Departure, State};
use super::routers::{Forwarding, Hops, Routers};

const BETWEEN_POLLS: Duration = Duration::from_secs(1);

/// Tables must agree for this long, since those that are still changing may do so by chance.
const STEADY: Duration = Duration::from_secs(4);

/// How the tables compare in one state. A route is one router's next hops towards one loopback, or that it has none.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    /// The routes that agree.
    pub routes: usize,
    /// Their next hops.
    pub next_hops: usize,
    /// Those of them that have several.
    pub ties: usize,
    /// The routes that differ because FRR departs from a standard.
    pub departures: Vec<Departure>,
    /// The other routes that differ, in words.
    pub disagreements: Vec<String>,
}

/// robnet's next hops while the links `down` are cut.
pub fn predicted(network: &Network, down: &[LinkId]) -> Result<Forwarding> {
    let weights = whole_weights(network)?;
    let weight = |arc: ArcId| (!down.contains(&network.arcs()[arc].link)).then_some(weights[arc]);
    let mut tables = Tables::new(network, weight, blueprint::routers(network));
    let mut forwarding = Forwarding::new();
    for sink in blueprint::routers(network) {
        for router in blueprint::routers(network).filter(|&router| router != sink) {
            let hop = |hop: &NextHop| (network.link_of(hop.arc).name.clone(), hop.router);
            forwarding.insert([router, sink], tables.next_hops(router, sink).iter().map(hop).collect());
        }
    }
    Ok(forwarding)
}

impl Comparison {
    /// Compares the routes `found` in the routers with robnet's.
    pub fn of(network: &Network, down: &[LinkId], found: &Forwarding) -> Result<Self> {
        let mut comparison = Self::default();
        for (ends, expected) in predicted(network, down)? {
            let found = &found[&ends];
            if *found == expected {
                comparison.routes += 1;
                comparison.next_hops += found.len();
                comparison.ties += usize::from(found.len() > 1);
            } else if let Some(departure) = (State { network, down }).explain(ends, &expected, found) {
                comparison.departures.push(departure);
            } else {
                comparison.disagreements.push(disagreement(network, ends, &expected, found));
            }
        }
        Ok(comparison)
    }

    /// Polls the routers until they agree with robnet and stay so, or `patience` runs out while they disagree.
    pub fn once_converged(lab: &mut Routers, network: &Network, down: &[LinkId], patience: Duration) -> Result<Self> {
        let (start, mut steady_since, mut before) = (Instant::now(), Instant::now(), Forwarding::new());
        loop {
            let found = lab.forwarding()?;
            let comparison = Self::of(network, down, &found)?;
            if found != before {
                steady_since = Instant::now();
            }
            let has_converged = comparison.disagreements.is_empty() && steady_since.elapsed() >= STEADY;
            if has_converged || start.elapsed() >= patience {
                return Ok(comparison);
            }
            before = found;
            std::thread::sleep(BETWEEN_POLLS);
        }
    }
}

fn disagreement(network: &Network, [router, sink]: [NodeId; 2], expected: &Hops, found: &Hops) -> String {
    let name = |node: NodeId| &network.nodes()[node].name;
    let words = |hops: &Hops| {
        let hops: Vec<String> =
            hops.iter().map(|(interface, next)| format!("{} on {interface}", name(*next))).collect();
        if hops.is_empty() { "no route".into() } else { hops.join(", ") }
    };
    format!("{} to {}: robnet has {}; FRR has {}", name(router), name(sink), words(expected), words(found))
}
