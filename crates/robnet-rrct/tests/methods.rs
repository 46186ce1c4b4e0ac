//! Every method against enumeration, and the counterexamples to the paper's claims.

use proptest::prelude::*;
use robnet_rrct::graph::{Link, LinkMode, Network, Node, NodeId, Path};
use robnet_rrct::*;
use robnet_testkit::paths::{choices, simple_paths};
use robnet_testkit::{at_most, cases, fixture, networks, same};

fn problem(name: &str) -> Problem {
    let instance = fixture(&format!("small/{name}"));
    let (demand, periods) = (&instance.demands.as_slice()[0], instance.period_count());
    Problem::new(instance.network.clone(), demand.from, demand.to, periods).unwrap()
}

fn enumerated(problem: &Problem) -> f64 {
    let (network, (from, to)) = (problem.network(), problem.ends());
    let existing = |period| {
        simple_paths(network, from, to)
            .into_iter()
            .filter(|path| path.length(|arc| network.link_of(arc).cost_in(period)).is_some())
            .collect()
    };
    let lists: Vec<Vec<Path>> = (1..=problem.periods()).map(existing).collect();
    choices(&lists).iter().map(|paths| check(problem, paths).cost).fold(f64::INFINITY, f64::min)
}

#[track_caller]
fn checked(problem: &Problem, outcome: &Outcome) -> f64 {
    let Some(Solved { plan, .. }) = outcome.solved() else { return f64::INFINITY };
    let report = check(problem, &plan.paths);
    assert!(report.passed() && same(report.cost, plan.cost));
    plan.cost
}

fn optimum_of(model: &robnet_lp::Model) -> f64 {
    model.solve(&Default::default()).unwrap().into_solution().map_or(f64::INFINITY, |solution| solution.objective())
}

/// Links that come, go and change their weight, with changes that often cost more than weights do.
fn problems() -> impl Strategy<Value = Problem> {
    let life = (1..4u32, prop::option::weighted(0.15, 0..2u32), 0..12u8, 0..12u8, prop::option::weighted(0.2, 0..9u8));
    let unit = prop::sample::select(vec![1.0, 1.0, 0.37, 1e12]);
    (networks(6, 8), prop::collection::vec(life, 14), 1..5u32, prop::option::of(0..9usize), unit).prop_map(
        |(network, lives, periods, installed, unit)| {
            let network = network.map_links(|id, mut link| {
                let (since, lasts, install, uninstall, later) = lives[id.index()];
                link.since = if id.index() < 3 { 1 } else { since };
                link.until = lasts.map(|lasts| link.since + lasts);
                (link.cost, link.install, link.uninstall) =
                    (link.cost * unit, f64::from(install) * unit, f64::from(uninstall) * unit);
                link.cost_from.extend(later.map(|cost| (3, f64::from(cost) * unit)));
                link
            });
            let (network, from, to) = (network.unwrap(), NodeId::new(0), NodeId::new(3));
            let paths = simple_paths(&network, from, to);
            let problem = Problem::new(network, from, to, periods).unwrap();
            installed
                .into_iter()
                .fold(problem, |problem, index| problem.with_installed(paths[index % paths.len()].clone()).unwrap())
        },
    )
}

#[test]
fn the_relaxation_is_not_unimodular() {
    let problem = problem("fractional-relaxation");
    assert!(same(optimum_of(&plain_model(&problem, Cycles::Allowed).relaxation()), 88.0));
    assert_eq!(checked(&problem, &solve(&problem, &Options::default()).unwrap()), 90.0);
}

#[test]
fn an_idle_cycle_can_pay() {
    let problem = problem("idle-cycle");
    let Outcome::Feasible(relaxed) = solve(&problem, &Options::new(Method::Relaxation)).unwrap() else { panic!() };
    assert!(same(relaxed.bound, 133.0));
    assert_eq!(checked(&problem, &solve(&problem, &Options::default()).unwrap()), 138.0);
}

/// The path s-a-b-t, which later gains a way from s to t and one back from b to a.
fn path_and_graph(uninstall: f64) -> Problem {
    let mut network = Network::new();
    let [s, a, b, t] = ["s", "a", "b", "t"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to, since) in [("sa", s, a, 1), ("ab", a, b, 1), ("bt", b, t, 1), ("st", s, t, 2), ("ba", b, a, 2)]
    {
        let mut link = Link::new(name, from, to).with_mode(LinkMode::Directed).with_cost(2.0);
        (link.since, link.install, link.uninstall) = (since, 1.0, if name == "ab" { uninstall } else { 0.0 });
        network.add_link(link).unwrap();
    }
    Problem::new(network, s, t, 2).unwrap()
}

#[test]
fn the_default_takes_the_cheapest_exact_method() {
    for (uninstall, proof, cost) in [(1.0, Proof::Dijkstra, 13.0), (4.0, Proof::BellmanFord, 15.0)] {
        let Outcome::Optimal(solved) = solve(&path_and_graph(uninstall), &Options::default()).unwrap() else {
            panic!()
        };
        assert_eq!((solved.proof, solved.plan.cost), (proof, cost));
    }
    let cyclic = path_and_graph(9.0);
    assert_eq!(solve(&cyclic, &Options::new(Method::ShortestPath)), Err(RrctError::NegativeCycle { period: 2 }));
    assert_eq!(checked(&cyclic, &solve(&cyclic, &Options::default()).unwrap()), 15.0);
}

#[test]
fn the_model_as_equations() {
    insta::assert_snapshot!("relaxed", plain_model(&path_and_graph(4.0), Cycles::Allowed));
    insta::assert_snapshot!("exact", plain_model(&path_and_graph(4.0), Cycles::Forbidden));
}

#[test]
fn the_checker_names_each_fault() {
    let problem = path_and_graph(1.0);
    let paths = always_shortest(&problem).unwrap().paths;
    assert!(matches!(check(&problem, &paths[..1]).faults[..], [Fault::Count { .. }]));
    assert!(matches!(
        check(&problem, &[paths[1].clone(), Path::default()]).faults[..],
        [Fault::Absent { period: 1, .. }, Fault::Broken { period: 2 }]
    ));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(3072)))]

    #[test]
    fn exact_methods_match_enumeration(problem in problems()) {
        let best = enumerated(&problem);
        for method in [Method::Auto, Method::Cuts, Method::ShortestPath, Method::Relaxation] {
            let outcome = solve(&problem, &Options::new(method));
            if method == Method::ShortestPath && outcome.is_err() {
                continue;
            }
            let outcome = outcome.unwrap();
            let found = checked(&problem, &outcome);
            match outcome {
                Outcome::Feasible(solved) => prop_assert!(method == Method::Relaxation && at_most(solved.bound, best)),
                _ => prop_assert!(same(found, best), "{method:?}: {found}, not {best}"),
            }
        }
        prop_assert!(same(optimum_of(&plain_model(&problem, Cycles::Forbidden)), best));
        prop_assert!(never_move(&problem).is_none_or(|plan| check(&problem, &plan.paths).passed() && at_most(best, plan.cost)));
    }
}
