//! The simulator against the checker, against brute force, and against itself after edits.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet_design::graph::{
    ArcId, Demand, DemandId, Demands, Link, LinkId, LinkMode, Network, Node, NodeId, ResourceId,
};
use robnet_design::{
    Failures, Forwarded, LoadCase, Objective, Problem, Routing, Scenario, Settings, State, Survey, Uncertainty, check,
    check_routing, paths_in,
};
use robnet_evaluate::{Simulation, Simulator, Stop, simulate};
use robnet_survive::{Options, Recovery};
use robnet_testkit::failing::{forwarded_needs, own_weights};
use robnet_testkit::{cases, operators, with_demands};

/// A ring with chords, spurs and parallel links, under every single failure. Volumes span six decades.
fn problem(seed: u64, nodes: usize, demands: usize) -> Problem {
    let mut random = StdRng::seed_from_u64(seed);
    let unit = 10f64.powi(random.random_range(-6..10));
    let mut network = Network::new();
    for node in 0..nodes {
        network.add_node(Node::new(format!("n{node}"))).unwrap();
    }
    for number in 0..2 * nodes - 2 {
        let (from, to) = match number {
            _ if number < nodes - 1 => (number, (number + 1) % (nodes - 1)),
            _ if number == nodes - 1 => (number, 0),
            _ => (number % (nodes - 1), (number + random.random_range(1..4)) % (nodes - 1)),
        };
        let mode = if random.random_bool(0.2) { LinkMode::Shared } else { LinkMode::Duplex };
        let mut link = Link::new(format!("e{number}"), NodeId::new(from), NodeId::new(to)).with_mode(mode);
        link.delay = Some(random.random_range(1.0..9.0));
        let link =
            link.with_capacity(unit * random.random_range(1e2..1e4)).with_weight(random.random_range(1..4).into());
        network.add_link(link).unwrap();
    }
    let list = (0..demands).map(|number| {
        let [from, to] = [(); 2].map(|()| NodeId::new(random.random_range(0..nodes)));
        let volume = unit * 10f64.powf(random.random_range(-3.0..3.0));
        let mut demand =
            Demand::new(format!("h{number}"), from, to, volume).with_deviation(volume * random.random::<f64>());
        demand.max_delay = random.random_bool(0.3).then_some(15.0);
        demand
    });
    let list = Demands::from_list(&network, Vec::from_iter(list)).unwrap();
    let mut matrix = || Scenario::new("m", list.iter().map(|demand| demand.value * random.random::<f64>()).collect());
    let set = match seed % 7 {
        0 => Uncertainty::Nominal,
        1 => Uncertainty::Box,
        2 => Uncertainty::hose(Vec::new()),
        3 => Uncertainty::scenarios(vec![matrix(), matrix(), matrix()]),
        kind => Uncertainty::budget([0.4, 2.0, 3.5][kind as usize - 4]),
    };
    let mut failures = Failures::of_links();
    failures.nodes = true;
    Problem::new(network, list, set, Objective::Congestion)
        .unwrap()
        .with_failures(failures)
        .unwrap()
        .with_delays_reported()
}

/// Plain forwarding, or for every third seed with some demands by way of a waypoint.
fn routing(problem: &Problem, seed: u64) -> Routing {
    let waypoint = |id: DemandId| NodeId::new((id.index() + seed as usize) % problem.network().nodes().len());
    let lists = |id| (id, vec![(vec![waypoint(id)], 0.75), (Vec::new(), 0.25)]);
    let steered = problem.demands().ids().step_by(9).filter(|_| seed.is_multiple_of(3)).map(lists).collect();
    Routing::Forwarded(Forwarded::by_segments(1, steered))
}

#[track_caller]
fn assert_close(found: impl IntoIterator<Item = f64>, expected: impl IntoIterator<Item = f64>, what: &str) {
    for (at, (found, expected)) in found.into_iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= 1e-7 * expected, "{what}, at {at}: {found} against {expected}");
    }
}

#[track_caller]
fn assert_same_harms(found: &Survey, expected: &Survey, what: &str) {
    assert_eq!(found.harms.len(), expected.harms.len(), "{what}");
    let utilizations = |survey: &Survey| Vec::from_iter(survey.harms.iter().map(|harm| harm.utilization));
    assert_close(utilizations(found), utilizations(expected), what);
    for (own, other) in found.harms.iter().zip(&expected.harms) {
        assert_eq!((&own.state, &own.cut_off, &own.late), (&other.state, &other.cut_off, &other.late), "{what}");
    }
}

#[track_caller]
fn assert_checked(problem: &Problem, routing: &Routing, what: &str) -> Simulation {
    let (found, report) =
        (simulate(problem, routing, &Stop::never()).unwrap(), check_routing(problem, routing).unwrap());
    let survey = report.survey.unwrap_or_else(|| panic!("{what}: {:?}", report.faults));
    assert_close(found.needs.clone(), report.loads, what);
    assert_same_harms(&found.survey, &survey, what);
    assert_eq!(found.survey.delays.len(), survey.delays.len(), "{what}");
    assert_close(
        found.survey.delays.iter().map(|delay| delay.worst),
        survey.delays.iter().map(|delay| delay.worst),
        what,
    );
    found
}

/// With so many demands on a link, a failure can move all of its leaders.
#[test]
fn the_simulator_and_the_checker_agree() {
    for seed in 0..cases(42).into() {
        let problem = problem(seed, 9, if seed % 2 == 0 { 30 } else { 700 });
        assert_checked(&problem, &routing(&problem, seed), &format!("seed {seed}"));
    }
}

#[test]
fn they_agree_on_areas_lans_bundles_exits_and_tunnels() {
    for seed in 0..cases(240).into() {
        let mut problem = operators::problem(seed, 6 + seed as usize % 11, Objective::Congestion);
        let mut failures = problem.failures().clone();
        failures.pairs = seed % 16 == 1;
        failures.drained = (seed % 7 == 0).then(|| State::new("drain", problem.network(), [0, 3].map(LinkId::new)));
        problem = problem.with_failures(failures).unwrap();
        assert_checked(&problem, &Routing::Forwarded(Forwarded::default()), &format!("seed {seed}"));
    }
}

#[test]
fn the_paths_of_a_state_make_its_loads() {
    for seed in (0..cases(120).into()).filter(|seed| seed / 3 % 4 == 0) {
        let (problem, routing) =
            (operators::problem(seed, 10, Objective::Congestion), Routing::Forwarded(Forwarded::default()));
        let (network, simulator) = (problem.network(), Simulator::new(&problem, &routing).unwrap());
        for (position, state) in problem.states().iter().enumerate() {
            let mut loads = vec![0.0; network.resources().len()];
            for (demand, paths) in problem.demands().iter().zip(paths_in(&problem, &routing, state).unwrap()) {
                let total: f64 = paths.iter().map(|path| path.1).sum();
                assert!(paths.is_empty() || (total - 1.0).abs() < 1e-9, "seed {seed}: {} has {total}", demand.name);
                for (path, share) in paths {
                    for &arc in path.arcs() {
                        loads[network.arcs()[arc].resource.index()] += share * demand.value;
                    }
                }
            }
            assert_close(loads, simulator.loads_in(position).unwrap(), &format!("seed {seed}, {}", state.name));
        }
    }
}

#[test]
fn the_needs_are_those_of_brute_force() {
    for seed in 0..cases(14).into() {
        let problem = problem(seed, 6, 12);
        let found = simulate(&problem, &Routing::Forwarded(Forwarded::default()), &Stop::never()).unwrap();
        assert_close(found.needs, forwarded_needs(&problem, &own_weights(problem.network())), &format!("seed {seed}"));
    }
}

#[test]
fn listed_paths_are_simulated_as_they_are_checked() {
    for seed in 0..7 {
        let mut options = Options::new(Recovery::Reroute);
        options.gap = 0.2;
        let problem = problem(seed, 6, 8);
        let routing = robnet_survive::solve(&problem, &options).unwrap().solved().unwrap().plan.routing.clone();
        assert!(!assert_checked(&problem, &routing, &format!("seed {seed}")).is_improvised);
        let Routing::Rerouted(routing) = routing else { panic!("there are failures") };
        assert!(simulate(&problem, &Routing::Static(routing.intact), &Stop::never()).unwrap().is_improvised);
    }
}

/// Makes one random edit in the `simulator`, and returns the problem that it then stands for.
fn edit(problem: &Problem, simulator: &mut Simulator, random: &mut StdRng) -> Problem {
    let (network, mut failures) = (problem.network(), problem.failures().clone());
    let link = LinkId::new(random.random_range(0..network.links().len()));
    let mut edited = problem.clone();
    match (random.random_range(0..4), problem.traffic().stated_budget()) {
        (0, Some(gamma)) => {
            let id = DemandId::new(random.random_range(0..problem.demands().len()));
            let old = &problem.demands()[id];
            let [value, deviation] = [(); 2].map(|()| old.value * 10f64.powf(random.random_range(-2.0..2.0)));
            let [least, rise] = match gamma {
                0.0 => [value, 0.0],
                f64::INFINITY => [value + deviation, 0.0],
                _ => [value, deviation],
            };
            simulator.set_volume(id, least, rise).unwrap();
            edited = with_demands(problem, |own, mut demand| {
                if own == id {
                    (demand.value, demand.deviation) = (value, Some(deviation));
                }
                demand
            });
        }
        (1, _) => {
            let down = failures.drained.take().map_or_else(Vec::new, |state| state.links);
            for &link in &down {
                simulator.set_link_up(link, true).unwrap();
            }
            if down.is_empty() {
                simulator.set_link_up(link, false).unwrap();
                failures.drained = Some(State::new("drain", network, [link]));
            }
        }
        _ => {
            let (arc, mut weights) = (ArcId::new(random.random_range(0..network.arcs().len())), own_weights(network));
            weights[arc] = random.random_range(1..7);
            simulator.set_weight(arc, weights[arc].into()).unwrap();
            edited = problem.reweighted(&weights).unwrap();
        }
    }
    edited.with_failures(failures).unwrap().with_delays_reported()
}

#[test]
fn after_each_edit_the_answer_is_that_of_a_fresh_start_for_less_work() {
    let (mut routed, mut all) = (0, 0);
    for seed in 0..cases(56).into() {
        let is_flat = seed % 2 == 0;
        let first =
            if is_flat { problem(seed / 2, 24, 25) } else { operators::problem(seed, 8, Objective::Congestion) };
        let routing = if is_flat { routing(&first, seed) } else { Routing::Forwarded(Forwarded::default()) };
        let (mut edited, mut random) = (first.clone(), StdRng::seed_from_u64(seed));
        let mut simulator = Simulator::new(&first, &routing).unwrap();
        let mut found = simulator.run(&Stop::never()).unwrap();
        for step in 0..20 {
            edited = edit(&edited, &mut simulator, &mut random);
            found = simulator.run(&Stop::never()).unwrap();
            // A drain merges states, so the fresh start gets the first problem's as cases.
            let mut drain = Failures::default();
            drain.drained.clone_from(&edited.failures().drained);
            let cases = first.statement().cases().split_off(1);
            let fresh = edited.clone().with_failures(drain).unwrap().with_cases(cases).unwrap();
            let (expected, what) =
                (simulate(&fresh, &routing, &Stop::never()).unwrap(), format!("seed {seed}, step {step}"));
            assert_close(found.needs.clone(), expected.needs, &what);
            found.survey.harms[0].state = expected.survey.harms[0].state.clone();
            assert_same_harms(&found.survey, &expected.survey, &what);
            if is_flat {
                routed += found.routed_cases;
                all += found.survey.harms.len();
            }
        }
        let fullest = found.survey.harms[found.survey.ranked()[0]].fullest.unwrap();
        simulator.set_capacity(fullest, first.network().link_of_resource(fullest).capacity.unwrap() / 2.0).unwrap();
        assert_close(
            [simulator.run(&Stop::never()).unwrap().utilization()],
            [2.0 * found.utilization()],
            "half the capacity",
        );
    }
    assert!(2 * routed < all, "{routed} of {all} cases were routed again");
}

/// Two links of 100 each carry half of voice (10) and of data (50).
#[test]
fn a_case_counts_its_own_traffic_capacity_and_limit() {
    let mut network = Network::new();
    let [a, b] = ["a", "b"].map(|name| network.add_node(Node::new(name)).unwrap());
    let link = |name| Link::new(name, a, b).with_mode(LinkMode::Directed).with_capacity(100.0).with_weight(1.0);
    let [north, south] = ["north", "south"].map(|name| network.add_link(link(name)).unwrap());
    let demands =
        Demands::from_list(&network, [Demand::new("voice", a, b, 10.0), Demand::new("data", a, b, 50.0)]).unwrap();
    let mut voice = LoadCase::from(State::new("voice", &network, [north]));
    (voice.counted, voice.factor, voice.max_utilization) = (Some(vec![DemandId::new(0)]), 3.0, Some(0.25));
    let mut thin = LoadCase::from(State::new("thin", &network, []));
    thin.thinned = vec![(north, 0.5)];
    (voice.probability, thin.probability) = (Some(0.01), Some(0.1));
    let problem = Problem::new(network, demands, Uncertainty::Nominal, Objective::Cost).unwrap();
    let problem = problem.with_cases(vec![voice, thin.clone()]).unwrap();

    let found = assert_checked(&problem, &Routing::Forwarded(Forwarded::default()), "cases");
    assert_eq!(found.needs.as_slice(), [60.0, 120.0]);
    assert_eq!(Vec::from_iter(found.survey.harms.iter().map(|harm| harm.utilization)), [0.3, 0.3, 0.6]);
    assert_eq!((found.survey.worst_states.as_slice(), found.overload_probability), (&[2, 1][..], 0.01));

    let mut plan =
        robnet_survive::solve(&problem, &Options::new(Recovery::Igp)).unwrap().solved().unwrap().plan.clone();
    assert!(plan.objective == 180.0 && check(&problem, &plan).unwrap().passed());
    (plan.capacities[ResourceId::new(south.index())], plan.objective) = (119.0, 179.0);
    assert!(!check(&problem, &plan).unwrap().passed());
    assert!(robnet_survive::designer(&problem, Recovery::Reroute, &Settings::new()).is_err());
    thin.thinned[0].1 = 0.0;
    assert!(problem.with_cases(vec![thin]).unwrap_err().to_string().contains("case \"thin\""));
}
