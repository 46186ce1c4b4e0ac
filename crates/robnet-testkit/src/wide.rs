//! Seeded design problems whose numbers span many decades.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use robnet_design::graph::{Demand, DemandId, Demands, Link, LinkMode, Network, Node, NodeId};
use robnet_design::{Auxiliary, HoseBound, Objective, Problem, Scenario, SetRow, SetTerm, Uncertainty};

/// What every volume, capacity and cost is multiplied by.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// For the demands and the set. In the routable set that takes the capacities too.
    pub volume: f64,
    /// For the installed capacities.
    pub capacity: f64,
    /// For the costs.
    pub cost: f64,
}

impl Units {
    /// The numbers as they are drawn.
    pub const ONE: Self = Self { volume: 1.0, capacity: 1.0, cost: 1.0 };

    /// What these units multiply the optimum of `problem` by.
    pub fn factor(&self, problem: &Problem) -> f64 {
        let traffic = if *problem.uncertainty() == Uncertainty::Routable { self.capacity } else { self.volume };
        if problem.objective() == Objective::Cost { traffic * self.cost } else { traffic / self.capacity }
    }
}

struct Draws {
    random: StdRng,
    decades: f64,
}

impl Draws {
    /// A number whose logarithm is uniform over the decades.
    fn amount(&mut self) -> f64 {
        10f64.powf(self.decades * self.random.random_range(-0.5..0.5))
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices.choose(&mut self.random).expect("there are choices").clone()
    }
}

/// A problem with 4 to 7 nodes and 2 to 5 demands, in which every demand has a route. Volumes, capacities and costs are
/// each log-uniform over so many `decades`. Consecutive seeds go through both objectives and every kind of set.
pub fn problem(seed: u64, decades: f64, units: Units) -> Problem {
    let mut draws = Draws { random: StdRng::seed_from_u64(seed), decades };
    let network = network(&mut draws, units);
    let nodes = network.nodes().len();
    let demand = |number: usize| {
        let from = draws.random.random_range(0..nodes);
        let to = (from + draws.random.random_range(1..nodes)) % nodes;
        let value = units.volume * draws.amount();
        let mut demand = Demand::new(format!("h{number}"), NodeId::new(from), NodeId::new(to), value);
        // Every node is that near to every other along the ring.
        demand.max_hops = draws.random.random_bool(0.1).then_some((to + nodes - from) % nodes);
        demand.with_deviation(value * draws.one_of(&[0.0, 0.1, 0.5, 1.0, 1.0, 2.0]))
    };
    let demands: Vec<Demand> = (0..2 + seed as usize / 16 % 4).map(demand).collect();
    let set = set(seed / 2 % 8, &demands, &mut draws);
    let objective = if seed.is_multiple_of(2) { Objective::Cost } else { Objective::Congestion };
    let demands = Demands::from_list(&network, demands).expect("the demands are valid");
    Problem::new(network, demands, set, objective).expect("the problem is valid")
}

/// A ring with some chords.
fn network(draws: &mut Draws, units: Units) -> Network {
    let nodes = draws.random.random_range(4..=7);
    let mut network = Network::new();
    for node in 0..nodes {
        network.add_node(Node::new(format!("n{node}"))).expect("names differ");
    }
    for number in 0..nodes + draws.random.random_range(0..=4) {
        let from = if number < nodes { number } else { draws.random.random_range(0..nodes) };
        let to = (from + if number < nodes { 1 } else { draws.random.random_range(1..nodes) }) % nodes;
        let mode = draws.one_of(&[LinkMode::Duplex, LinkMode::Duplex, LinkMode::Shared, LinkMode::Directed]);
        let cost = if draws.random.random_bool(0.05) { 0.0 } else { units.cost * draws.amount() };
        let link = Link::new(format!("e{number}"), NodeId::new(from), NodeId::new(to)).with_mode(mode);
        network
            .add_link(link.with_cost(cost).with_capacity(units.capacity * draws.amount()))
            .expect("the link is valid");
    }
    network
}

fn set(kind: u64, demands: &[Demand], draws: &mut Draws) -> Uncertainty {
    let term = |index: usize| SetTerm::Demand(DemandId::new(index));
    match kind {
        0 => draws.one_of(&[Uncertainty::Nominal, Uncertainty::Box]),
        1 | 2 => Uncertainty::budget(draws.one_of(&[0.01, 0.5, 1.0, 1.5, 2.0, 3.0])),
        3 => {
            let generous = HoseBound::new(demands[0].from, Some(demands[0].value * draws.one_of(&[3.0, 1e15])), None);
            Uncertainty::hose(draws.one_of(&[Vec::new(), vec![generous]]))
        }
        4 => Uncertainty::Routable,
        5 => {
            let count = draws.random.random_range(2..=5);
            let mut volume = |demand: &Demand| demand.value * draws.one_of(&[0.0, 0.3, 0.7, 1.0, 1.3, 2.0]);
            Uncertainty::scenarios(
                (0..count).map(|_| Scenario::new("m", demands.iter().map(&mut volume).collect())).collect(),
            )
        }
        // Each demand has a range, and their total a limit: as it is, or with each in its own measure.
        6 => {
            let range = |(index, demand): (usize, &Demand)| {
                SetRow::new(
                    vec![(term(index), 1.0)],
                    (index % 2 == 0).then_some(0.5 * demand.value),
                    Some(2.0 * demand.value),
                )
            };
            let by_own = draws.random.random_bool(0.5);
            let weights: Vec<f64> =
                demands.iter().map(|demand| if by_own { demand.value.recip() } else { 1.0 }).collect();
            let most = 1.3 * demands.iter().zip(&weights).map(|(demand, weight)| weight * demand.value).sum::<f64>();
            let total = SetRow::new((0..).map(term).zip(weights).collect(), None, Some(most));
            Uncertainty::inequalities(Vec::new(), demands.iter().enumerate().map(range).chain([total]).collect())
        }
        // A fixed total, and the first demand tied to an auxiliary variable.
        _ => {
            let shares = demands.iter().enumerate().map(|(index, demand)| (term(index), demand.value.recip()));
            let total = SetRow::new(shares.collect(), Some(2.0), Some(2.0));
            let tied =
                SetRow::new(vec![(term(0), 1.0), (SetTerm::Auxiliary(0), -demands[0].value)], Some(0.0), Some(0.0));
            match draws.random.random_bool(0.5) {
                true => Uncertainty::inequalities(vec![Auxiliary::new("y", Some(0.2), Some(1.5))], vec![total, tied]),
                false => Uncertainty::inequalities(Vec::new(), vec![total]),
            }
        }
    }
}
