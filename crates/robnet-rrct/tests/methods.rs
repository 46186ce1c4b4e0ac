//! Every method against enumeration, and the counterexamples to the paper's claims.

use proptest::prelude::*;
use robnet_rrct::graph::{Demand, Link, LinkMode, Network, Node, NodeId, Path};
use robnet_rrct::*;
use robnet_testkit::paths::{as_dear, choices, no_dearer, simple_paths, spread_costs, unit_factors};
use robnet_testkit::{cases, fixture, networks, same};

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
    assert!(report.passed() && (report.cost - plan.cost).abs() <= 1e-14 * plan.cost);
    plan.cost
}

fn optimum_of(model: &robnet_lp::Model) -> f64 {
    model.solve(&Default::default()).unwrap().into_solution().map_or(f64::INFINITY, |solution| solution.objective())
}

/// Links that come, go and change their weight, with changes that often cost more than weights do.
fn problems() -> impl Strategy<Value = Problem> {
    let life = (1..4u32, prop::option::weighted(0.15, 0..2u32), 0..12u8, 0..12u8, prop::option::weighted(0.2, 0..9u8));
    (networks(6, 8), prop::collection::vec(life, 14), 1..5u32, prop::option::of(0..9usize)).prop_map(
        |(network, lives, periods, installed)| {
            let network = network.map_links(|id, mut link| {
                let (since, lasts, install, uninstall, later) = lives[id.index()];
                link.since = if id.index() < 3 { 1 } else { since };
                link.until = lasts.map(|lasts| link.since + lasts);
                (link.install, link.uninstall) = (install.into(), uninstall.into());
                link.cost_from.extend(later.map(|cost| (3, f64::from(cost))));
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

/// `problem` with each weight and price changed by `change`.
fn repriced(problem: &Problem, mut change: impl FnMut(f64) -> f64) -> Problem {
    let network = problem.network().map_links(|_, mut link| {
        [link.cost, link.install, link.uninstall] = [link.cost, link.install, link.uninstall].map(&mut change);
        link.cost_from = link.cost_from.iter().map(|(&period, &cost)| (period, change(cost))).collect();
        link
    });
    let repriced = Problem::new(network.unwrap(), problem.ends().0, problem.ends().1, problem.periods()).unwrap();
    problem.installed().cloned().into_iter().try_fold(repriced, Problem::with_installed).unwrap()
}

/// The same problems, with numbers that span twelve decades or hold penalties.
fn spread_problems() -> impl Strategy<Value = Problem> {
    (problems(), spread_costs(56)).prop_map(|(problem, mut costs)| repriced(&problem, |_| costs.pop().unwrap()))
}

/// The optimum, after each method was held to it.
fn assert_methods_match_enumeration(problem: &Problem) -> f64 {
    let best = enumerated(problem);
    for method in [Method::Auto, Method::Cuts, Method::ShortestPath, Method::Relaxation] {
        let outcome = solve(problem, &Options::new(method));
        if method == Method::ShortestPath && outcome.is_err() {
            continue;
        }
        let outcome = outcome.unwrap();
        let found = checked(problem, &outcome);
        match outcome {
            Outcome::Feasible(solved) => {
                let is_explained = !solved.notes.is_empty() && !solved.notes.concat().contains("defect");
                assert!(method == Method::Relaxation && no_dearer(solved.bound, best) && is_explained, "{solved:?}");
            }
            _ => assert!(as_dear(found, best), "{method:?}: {found}, not {best}"),
        }
    }
    assert!(never_move(problem).is_none_or(|plan| check(problem, &plan.paths).passed() && no_dearer(best, plan.cost)));
    best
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
    let faults = |problem: &Problem, paths: &[Path]| {
        let report = check(problem, paths);
        assert_eq!(report.passed(), report.faults.is_empty());
        report.faults
    };
    assert!(matches!(
        faults(&problem, &[paths[1].clone(), Path::default()])[..],
        [Fault::Absent { period: 1, .. }, Fault::Broken { period: 2 }]
    ));
    for broken in [&["sa", "bt"][..], &["sa", "ab"], &["sa", "ab", "ba", "ab", "bt"]] {
        assert_eq!(faults(&problem, &[paths[0].clone(), over(&problem, broken)]), [Fault::Broken { period: 2 }]);
    }
    let ending = |last| {
        let network = problem.network().map_links(|_, mut link| {
            link.until = (link.name == "ab").then_some(last);
            link
        });
        Problem::new(network.unwrap(), problem.ends().0, problem.ends().1, 2).unwrap()
    };
    let staying = vec![paths[0].clone(); 2];
    assert_eq!(faults(&ending(1), &staying), [Fault::Absent { period: 2, link: "ab".into() }]);
    assert_eq!(faults(&ending(2), &staying), []);
}

/// The path over the first arcs of `links`.
fn over(problem: &Problem, links: &[&str]) -> Path {
    let network = problem.network();
    Path::new(links.iter().map(|name| network.arcs_of(network.link_named(name).unwrap())[0]).collect())
}

#[test]
fn the_checker_adds_up_each_period_and_removes_a_link_once() {
    let problem = path_and_graph(4.0);
    let paths = [over(&problem, &["sa", "ab", "bt"]), over(&problem, &["st"])];
    let parts = |report: &Report| -> Vec<_> {
        report.periods.iter().map(|costs| [costs.weight, costs.install, costs.uninstall]).collect()
    };
    let report = check(&problem, &paths);
    assert_eq!((parts(&report), report.cost), (vec![[6.0, 3.0, 0.0], [2.0, 1.0, 4.0]], 16.0));

    let network = problem.network().map_links(|_, mut link| {
        link.since = 1;
        link
    });
    let (walk, (from, to)) = (over(&problem, &["sa", "ab", "ba", "ab", "bt"]), problem.ends());
    let problem = Problem::new(network.unwrap(), from, to, 1).unwrap().with_installed(walk).unwrap();
    assert_eq!(parts(&check(&problem, &paths[1..])), [[2.0, 1.0, 4.0]]);
}

#[test]
fn a_demand_from_a_node_to_itself_costs_nothing() {
    let (network, node) = (path_and_graph(1.0).network().clone(), NodeId::new(1));
    let problem = Problem::of_demand(network, &Demand::new("h", node, node, 1.0), 2).unwrap();
    assert_eq!(assert_methods_match_enumeration(&problem), 0.0);
}

#[test]
fn a_back_end_that_fails_or_a_stop_leaves_a_plan() {
    let (problem, mut options) = (problem("fractional-relaxation"), Options::default());
    options.solver = Solver::Clarabel;
    let Outcome::Feasible(solved) = solve(&problem, &options).unwrap() else { panic!() };
    assert!(check(&problem, &solved.plan.paths).passed() && solved.notes[0].contains("clarabel"), "{:?}", solved.notes);
    for method in [Method::Auto, Method::Cuts, Method::Relaxation] {
        let mut options = Options::new(method);
        options.stop = Stop::after(Default::default());
        let Outcome::Feasible(solved) = solve(&problem, &options).unwrap() else { panic!("{method:?}") };
        assert!(check(&problem, &solved.plan.paths).passed() && (1.0..=90.0).contains(&solved.bound));
    }
}

#[test]
fn a_model_that_cannot_fit_is_refused_before_it_is_built() {
    let network = fixture("small/complete-40").network;
    let problem = Problem::new(network, NodeId::new(0), NodeId::new(1), 700).unwrap();
    assert!(matches!(solve(&problem, &Options::new(Method::Cuts)), Err(RrctError::TooLarge { .. })));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(2048)))]

    #[test]
    fn exact_methods_match_enumeration(problem in problems()) {
        let best = assert_methods_match_enumeration(&problem);
        prop_assert!(same(optimum_of(&plain_model(&problem, Cycles::Forbidden)), best));
    }

    #[test]
    fn they_do_so_over_twelve_decades_and_in_any_unit(problem in spread_problems(), factor in unit_factors()) {
        let best = assert_methods_match_enumeration(&problem);
        let scaled = assert_methods_match_enumeration(&repriced(&problem, |number| number * factor));
        prop_assert!(as_dear(best * factor, scaled));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(256)))]

    /// These sums are exact, and a millionth of the penalty is more than all other numbers.
    #[test]
    fn a_penalty_that_must_be_paid_hides_no_other_number(problem in problems()) {
        let problem = repriced(&problem, |number| if number > 8.0 { 1e12 } else { number });
        let costs = [Method::Auto, Method::Cuts].map(|method| checked(&problem, &solve(&problem, &Options::new(method)).unwrap()));
        prop_assert_eq!(costs, [enumerated(&problem); 2]);
    }

    /// Numbers with a common grain are counted in it, so that even ties and inexact bounds stay as they are.
    #[test]
    fn other_units_change_nothing_else(problem in problems(), factor in unit_factors()) {
        let scaled = repriced(&problem, |number| number * factor);
        for method in [Method::Auto, Method::Cuts, Method::ShortestPath, Method::Relaxation] {
            let [first, second] = [&problem, &scaled].map(|problem| solve(problem, &Options::new(method)));
            prop_assert_eq!(first.as_ref().map(std::mem::discriminant), second.as_ref().map(std::mem::discriminant));
            let [first, second] = [&first, &second].map(|outcome| outcome.as_ref().ok().and_then(Outcome::solved));
            if let Some((first, second)) = first.zip(second) {
                prop_assert!(first.plan.paths == second.plan.paths && as_dear(first.bound * factor, second.bound));
            }
        }
    }

    #[test]
    fn a_plan_without_its_lightest_arc_fails(problem in spread_problems()) {
        for (index, path) in always_shortest(&problem).iter().flat_map(|plan| plan.paths.iter().enumerate()) {
            let weight = |arc| problem.network().link_of(arc).cost;
            let lightest = path.arcs().iter().copied().min_by(|&a, &b| weight(a).total_cmp(&weight(b)));
            let mut paths = always_shortest(&problem).unwrap().paths;
            paths[index] = Path::new(path.arcs().iter().copied().filter(|&arc| Some(arc) != lightest).collect());
            prop_assert_eq!(check(&problem, &paths).faults, [Fault::Broken { period: index as u32 + 1 }]);
        }
    }
}
