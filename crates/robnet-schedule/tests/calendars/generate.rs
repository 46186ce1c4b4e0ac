//! Random calendars: with ties, parallel links, all modes, overloaded routers, cuts, and amounts over many decades.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use robnet_schedule::graph::{ArcId, Demand, Demands, Link, LinkMode, Network, Node, NodeId};
use robnet_schedule::model::{Calendar, Scenario, Slot, Traffic, Uncertainty};

/// How large a calendar is.
#[derive(Clone, Copy)]
pub struct Size {
    pub nodes: usize,
    pub demands: usize,
    pub slots: usize,
    pub waypoints: usize,
}

pub fn calendar(seed: u64, size: Size) -> Calendar {
    let random = &mut SmallRng::seed_from_u64(seed);
    let unit = 10f64.powi(random.random_range(-6..=9));
    let network = network(random, size.nodes, unit);
    let node = |random: &mut SmallRng| NodeId::new(random.random_range(0..size.nodes));
    let demand = |number: usize| Demand::new(number.to_string(), node(random), node(random), 0.0);
    let demands = Demands::from_list(&network, (0..size.demands).map(demand)).unwrap();
    let slots = (0..size.slots).map(|number| slot(random, number, &network, size.demands, unit)).collect();
    let mut calendar = Calendar::new(network, demands, slots, size.waypoints + 1);
    calendar.allows_cut_off = true;
    calendar.rounds_distances = random.random_bool(0.3);
    for list in calendar.today.iter_mut() {
        let waypoint = node(random);
        if random.random_bool(0.3) && !calendar.network.nodes()[waypoint].overloaded {
            list.push(waypoint);
        }
    }
    calendar
}

/// A ring with chords.
fn network(random: &mut SmallRng, nodes: usize, unit: f64) -> Network {
    let mut network = Network::new();
    for number in 0..nodes {
        let mut node = Node::new(format!("n{number}"));
        node.overloaded = random.random_bool(0.08);
        network.add_node(node).unwrap();
    }
    let (step, spread) = ([1.0, 0.1][random.random_range(0..2)], [0.5, 3.0][random.random_range(0..2)]);
    for number in 0..2 * nodes {
        let from = number % nodes;
        let to = (from + if number < nodes { 1 } else { random.random_range(1..nodes) }) % nodes;
        let mode =
            [LinkMode::Duplex, LinkMode::Duplex, LinkMode::Shared, LinkMode::Directed][random.random_range(0..4)];
        let capacity = if random.random_bool(0.03) { 0.0 } else { unit * 10f64.powf(random.random_range(0.0..spread)) };
        let link = Link::new(format!("l{number}"), NodeId::new(from), NodeId::new(to)).with_mode(mode);
        network
            .add_link(link.with_capacity(capacity).with_weight(step * f64::from(random.random_range(1..=3))))
            .unwrap();
    }
    network
}

fn slot(random: &mut SmallRng, number: usize, network: &Network, demands: usize, unit: f64) -> Slot {
    let volumes = |random: &mut SmallRng| -> Traffic {
        (0..demands).map(|_| if random.random_bool(0.1) { 0.0 } else { unit * random.random_range(0.2..3.0) }).collect()
    };
    let mut slot = Slot::new(number.to_string(), volumes(random));
    slot.down =
        (0..random.random_range(0..4)).map(|_| ArcId::new(random.random_range(0..network.arcs().len()))).collect();
    slot.budget = [None, Some(0), Some(3), Some(4), Some(7)][random.random_range(0..5)];
    slot.deviations = volumes(random);
    slot.uncertainty = match random.random_range(0..10) {
        0 => Uncertainty::Box,
        1 => Uncertainty::budget(random.random_range(0.5..2.0)),
        2 => Uncertainty::hose(Vec::new()),
        3 => Uncertainty::scenarios(["a", "b"].map(|name| Scenario::new(name, volumes(random))).into()),
        _ => Uncertainty::Nominal,
    };
    slot
}
