//! Every method against enumeration, and the counterexamples to the paper's conjecture.

use proptest::prelude::*;
use robnet_disjoint::graph::{Demand, DemandId, Demands, LinkId, Network, NodeId, Path};
use robnet_disjoint::*;
use robnet_testkit::paths::simple_paths;
use robnet_testkit::{at_most, cases, fixture, networks, same};

fn problem(name: &str, k: usize, max_hops: usize) -> Problem {
    let instance = fixture(&format!("small/{name}"));
    Problem::new(instance.network, instance.demands, k).unwrap().with_max_hops(max_hops).unwrap()
}

/// The sets of links, as bits, of every `k` disjoint paths of `demand`.
fn link_sets(problem: &Problem, demand: &Demand, max_hops: usize) -> Vec<u64> {
    let arcs = problem.network().arcs();
    let claims = |path: &Path| {
        let inner = path.arcs().iter().skip(1).filter(|_| problem.disjointness() == Disjointness::Nodes);
        path.arcs()
            .iter()
            .map(|&arc| 1 << arcs[arc].link.index())
            .chain(inner.map(|&arc| 1 << (32 + arcs[arc].from.index())))
            .sum::<u64>()
    };
    let paths: Vec<u64> = simple_paths(problem.network(), demand.from, demand.to)
        .iter()
        .filter(|path| path.hops() <= max_hops)
        .map(claims)
        .collect();
    let sets = (0..problem.k()).fold(vec![0], |sets, _| {
        distinct(
            sets.iter().flat_map(|set| paths.iter().filter(move |path| *path & set == 0).map(move |path| path | set)),
        )
    });
    distinct(sets.into_iter().map(|set| set & u64::from(u32::MAX)))
}

fn distinct(sets: impl Iterator<Item = u64>) -> Vec<u64> {
    sets.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

fn enumerated(problem: &Problem) -> f64 {
    let unions = problem.demands().iter().fold(vec![0], |unions, demand| {
        let sets = link_sets(problem, demand, problem.max_hops().unwrap());
        distinct(unions.iter().flat_map(|union| sets.iter().map(move |set| set | union)))
    });
    let cost = |set: u64| {
        problem
            .network()
            .links()
            .entries()
            .filter(|(id, _)| set >> id.index() & 1 == 1)
            .map(|(_, link)| link.cost)
            .sum()
    };
    unions.into_iter().map(cost).fold(f64::INFINITY, f64::min)
}

/// The cost of an optimal plan that passes the checker, or infinity for a reason that holds.
#[track_caller]
fn proven(problem: &Problem, method: Method) -> f64 {
    match solve(problem, &Options::new(method)).unwrap() {
        Outcome::Optimal(Solved { plan, .. }) => {
            let report = check(problem, &plan.paths);
            assert_eq!((report.faults, report.cost), (vec![], plan.cost));
            return plan.cost;
        }
        Outcome::Infeasible(Infeasibility::Hops { demand, enough, least, .. }) => {
            let serves = |hops| !link_sets(problem, &problem.demands()[demand], hops).is_empty();
            assert!(least && Some(enough) > problem.max_hops() && serves(enough) && !serves(enough - 1));
        }
        Outcome::Infeasible(Infeasibility::Cut { demand, links, nodes, .. }) => {
            let (network, demand) = (problem.network(), &problem.demands()[demand]);
            let is_cut = |path: &Path| {
                path.arcs()
                    .iter()
                    .map(|&arc| network.arcs()[arc])
                    .any(|arc| links.contains(&arc.link) || nodes.contains(&arc.to))
            };
            assert!(
                links.len() + nodes.len() < problem.k()
                    && simple_paths(network, demand.from, demand.to).iter().all(is_cut)
            );
        }
        other => panic!("{other:?}"),
    }
    f64::INFINITY
}

/// Costs grow fast with the distance around the ring, so that the cheap paths are the long ones.
fn problems(nodes: usize, extra_links: usize, demands: usize) -> impl Strategy<Value = Problem> {
    let ends = prop::collection::vec((0..nodes, 1..nodes), demands);
    let unit = prop::sample::select(vec![1.0, 1.0, 0.37, 1e12]);
    (networks(nodes, extra_links), ends, 1..4usize, 2..nodes, any::<bool>(), unit).prop_map(
        move |(network, ends, k, max_hops, by_nodes, unit): (Network, _, _, _, _, _)| {
            let stretch = |_: LinkId, link: graph::Link| {
                let cost = link.cost * (link.from.index().abs_diff(link.to.index()).pow(2) as f64) * unit;
                link.with_cost(cost)
            };
            let network = network.map_links(stretch).unwrap();
            let demands = ends.iter().enumerate().map(|(number, &(from, step))| {
                Demand::new(format!("h{number}"), NodeId::new(from), NodeId::new((from + step) % nodes), 1.0)
            });
            let demands = Demands::from_list(&network, demands).unwrap();
            let disjointness = if by_nodes { Disjointness::Nodes } else { Disjointness::Links };
            Problem::new(network, demands, k).unwrap().with_max_hops(max_hops).unwrap().with_disjointness(disjointness)
        },
    )
}

#[test]
fn the_lp_is_not_integral_for_two_paths() {
    for (name, max_hops, relaxed, optimum) in [("fractional-4", 4, 28.0, 29.0), ("fractional-5", 5, 132.0, 149.0)] {
        let problem = problem(name, 2, max_hops);
        let lp = plain_model(&problem).unwrap().relaxation().solve(&Default::default()).unwrap();
        assert!(same(lp.into_solution().unwrap().objective(), relaxed));
        let Outcome::Feasible(lagrangean) = solve(&problem, &Options::new(Method::Lagrangean)).unwrap() else {
            panic!("{name}")
        };
        assert!((0.97 * relaxed..=relaxed).contains(&lagrangean.bound), "{}", lagrangean.bound);
        assert_eq!([Method::Auto, Method::Milp].map(|method| proven(&problem, method)), [optimum; 2]);
    }
}

#[test]
fn the_formulation_as_equations() {
    let model = plain_model(&problem("trap", 2, 3)).unwrap();
    insta::assert_snapshot!("milp", model);
    insta::assert_snapshot!(
        "lp",
        model
            .relaxation()
            .to_string()
            .lines()
            .skip_while(|line| !line.starts_with("Bounds"))
            .collect::<Vec<_>>()
            .join("\n")
    );
    assert_eq!(plain_model(&problem("trap", 2, usize::MAX)).unwrap().size(), model.size());
}

#[test]
fn a_stop_that_is_due_leaves_a_plan_and_a_bound() {
    let (problem, mut options) = (problem("complete-10", 2, 3), Options::default());
    options.stop = Stop::after(Default::default());
    let Outcome::Feasible(solved) = solve(&problem, &options).unwrap() else { panic!() };
    assert!(check(&problem, &solved.plan.paths).passed() && solved.bound > 0.0);
}

#[test]
fn the_checker_names_each_fault() {
    let problem = problem("trap", 2, 3);
    let paths = solve(&problem, &Options::default()).unwrap().solved().unwrap().plan.paths.clone();
    let own = &paths[DemandId::new(0)];
    let fault = |problem: &Problem, paths: Vec<Path>| check(problem, &vec![paths].into()).faults.remove(0);
    assert!(matches!(fault(&problem, vec![own[0].clone()]), Fault::Count { .. }));
    assert!(matches!(fault(&problem, vec![own[0].clone(); 2]), Fault::SharedLink { .. }));
    assert!(matches!(fault(&problem, vec![own[0].clone(), Path::default()]), Fault::Broken { .. }));
    assert!(matches!(fault(&problem.with_max_hops(1).unwrap(), own.clone()), Fault::Long { .. }));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(2048)))]

    #[test]
    fn one_demand_matches_enumeration(problem in problems(8, 20, 1)) {
        let best = enumerated(&problem);
        for method in [Method::Auto, Method::Milp] {
            let found = proven(&problem, method);
            prop_assert!(same(found, best), "{method:?}: {found}, not {best}");
        }
        match solve(&problem, &Options::new(Method::Lagrangean)).unwrap() {
            Outcome::Optimal(solved) | Outcome::Feasible(solved) => prop_assert!(at_most(solved.bound, best) && check(&problem, &solved.plan.paths).passed()),
            Outcome::Stopped { bound, .. } => prop_assert!(at_most(bound, best)),
            _ => prop_assert!(best.is_infinite()),
        }
    }

    #[test]
    fn many_demands_match_enumeration(problem in problems(5, 9, 3)) {
        let best = enumerated(&problem);
        for method in [Method::Auto, Method::Milp] {
            let found = proven(&problem, method);
            prop_assert!(same(found, best), "{method:?}: {found}, not {best}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(256)))]

    /// Squared distances make the limit bind, so that arcs are dropped and some searches branch.
    #[test]
    fn the_default_matches_the_milp_on_complete_graphs(
        points in prop::collection::vec((0..100i32, 0..30i32), 10),
        (k, max_hops) in (2..5usize, 3..6usize),
        unit in prop::sample::select(vec![1.0, 0.37]),
        disjointness in prop::sample::select(vec![Disjointness::Links, Disjointness::Nodes]),
    ) {
        let squared = |_, link: graph::Link| {
            let (from, to) = (points[link.from.index()], points[link.to.index()]);
            link.with_cost(unit * f64::from((from.0 - to.0).pow(2) + (from.1 - to.1).pow(2)))
        };
        let network = fixture("small/complete-10").network.map_links(squared).unwrap();
        let mut nodes: Vec<NodeId> = network.nodes().ids().collect();
        nodes.sort_by_key(|node| points[node.index()]);
        let demands = Demands::from_list(&network, [Demand::new("across", nodes[0], nodes[9], 1.0)]).unwrap();
        let problem = Problem::new(network, demands, k).unwrap().with_max_hops(max_hops).unwrap().with_disjointness(disjointness);
        let [default, milp] = [Method::Auto, Method::Milp].map(|method| proven(&problem, method));
        prop_assert!(same(default, milp), "{default}, not {milp}");
    }
}
