//! Every method against brute force.

use proptest::prelude::*;
use robnet_testkit::paths::simple_paths;
use robnet_testkit::weights::{are_realizable, instances, least_congestion};
use robnet_testkit::{at_most, cases, fixture, networks, same};
use robnet_uspr::graph::{NodeId, Path};
use robnet_uspr::*;

fn problem(name: &str) -> Problem {
    let instance = fixture(name);
    Problem::new(instance.network, instance.demands).unwrap()
}

/// The congestion of a plan that the checker must pass and confirm, or infinity without a plan.
#[track_caller]
fn checked(problem: &Problem, outcome: &Outcome) -> f64 {
    let Some(Solved { plan, .. }) = outcome.solved() else { return f64::INFINITY };
    let report = check(problem, &plan.weights);
    assert_eq!(report.faults, []);
    assert!(same(report.congestion, plan.congestion) && report.paths.iter().flatten().eq(&plan.paths));
    plan.congestion
}

#[track_caller]
fn proven(problem: &Problem, options: &Options) -> f64 {
    let outcome = solve(problem, options).unwrap();
    assert!(matches!(outcome, Outcome::Optimal(_) | Outcome::Infeasible(_)), "{:?}: {outcome:?}", options.method);
    checked(problem, &outcome)
}

#[test]
fn known_optima_are_proven() {
    // On atlanta, paths without any conflict reach 2.2633, but no weights realise them.
    for (name, optimum) in
        [("backbones/nobel-us", 24.7), ("backbones/atlanta", 2.2935), ("small/polska-4-delays", 30.0 / 31.0)]
    {
        assert!(same(proven(&problem(name), &Options::default()), optimum), "{name}");
    }
}

#[test]
fn one_thread_and_one_seed_give_one_answer() {
    let (problem, pool) =
        (problem("backbones/nobel-germany"), rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap());
    let once = || pool.install(|| solve(&problem, &Options::default()).unwrap());
    assert_eq!(once(), once());
}

#[test]
fn rerouting_improves_on_the_tree_within_its_share() {
    let problem = problem("backbones/polska");
    let [tree, some, all] = [0.0, 0.2, 1.0].map(|share| {
        let mut options = Options::new(Method::Iterative);
        options.reroute = share;
        solve(&problem, &options).unwrap()
    });
    let paths = |outcome: &Outcome| outcome.solved().unwrap().plan.paths.clone();
    let moved = paths(&tree).iter().zip(&paths(&some)).filter(|(before, after)| before != after).count();
    assert!((1..=problem.demands().len() / 5).contains(&moved), "{moved}");
    assert!(checked(&problem, &some).max(checked(&problem, &all)) < checked(&problem, &tree));
}

#[test]
fn the_milp_as_equations() {
    let instance = fixture("small/diamond");
    let network = instance.network.map_links(|id, mut link| {
        link.delay = Some(1.0 + id.index() as f64);
        link
    });
    let mut demands: Vec<_> = instance.demands.iter().skip(1).cloned().collect();
    demands[1].max_delay = Some(5.0);
    let network = network.unwrap();
    let problem = Problem::new(network.clone(), graph::Demands::from_list(&network, demands).unwrap()).unwrap();
    let [plain, strong] = [false, true].map(|both| plain_model(&problem, Inequalities::new(both, both)).to_string());
    insta::assert_snapshot!("plain", plain);
    let added: Vec<&str> = strong.lines().filter(|line| !plain.contains(line)).collect();
    insta::assert_snapshot!("inequalities", added.join("\n"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(256)))]

    #[test]
    fn the_exact_search_matches_brute_force((network, demands) in instances(5, 4, 5), symmetric: bool) {
        let best = least_congestion(&network, &demands, symmetric);
        let problem = Problem::new(network, demands).unwrap().with_symmetry(symmetric);
        for method in [Method::Auto, Method::Exact] {
            let found = proven(&problem, &Options::new(method));
            prop_assert!(same(found, best), "{method:?}: {found}, not {best}");
        }
        for method in [Method::Quick, Method::Iterative] {
            let outcome = solve(&problem, &Options::new(method)).unwrap();
            prop_assert!(at_most(best, checked(&problem, &outcome)) && outcome.solved().is_none_or(|solved| at_most(solved.bound, best)));
        }
    }

    #[test]
    fn the_milp_matches_brute_force((network, demands) in instances(4, 3, 4), symmetric: bool, subpath: bool, precedence: bool) {
        let best = least_congestion(&network, &demands, symmetric);
        let mut options = Options::new(Method::Milp);
        options.inequalities = Inequalities::new(subpath, precedence);
        let found = proven(&Problem::new(network, demands).unwrap().with_symmetry(symmetric), &options);
        prop_assert!(same(found, best), "{found}, not {best}");
    }

    #[test]
    fn paths_get_weights_or_a_minimal_conflict(network in networks(5, 5), picks in prop::collection::vec((0..5usize, 0..5usize, 0..20usize), 0..5), symmetric: bool) {
        let pick = |&(from, to, index): &(usize, usize, usize)| {
            let all = simple_paths(&network, NodeId::new(from), NodeId::new(to));
            all[index % all.len()].clone()
        };
        let paths: Vec<Path> = picks.iter().map(pick).collect();
        match weights_for(&network, &paths, symmetric).unwrap() {
            Realization::Weights(weights) => for (path, &(from, to, _)) in paths.iter().zip(&picks) {
                let length = |path: &Path| path.arcs().iter().map(|&arc| weights[arc]).sum::<u32>();
                prop_assert!(simple_paths(&network, NodeId::new(from), NodeId::new(to)).iter().all(|rival| rival == path || length(rival) > length(path)));
            },
            Realization::Conflict(positions) => {
                let without = |left_out: usize| positions.iter().filter(|&&position| position != left_out).map(|&position| paths[position].clone()).collect::<Vec<_>>();
                prop_assert!(!are_realizable(&network, &without(usize::MAX), symmetric));
                prop_assert!(positions.iter().all(|&position| are_realizable(&network, &without(position), symmetric)));
            }
        }
    }

    #[test]
    fn the_checker_sees_every_tie((network, demands) in instances(5, 4, 4), weights in prop::collection::vec(1..4u32, 18)) {
        let weights: Weights = weights[..network.arcs().len()].iter().copied().collect();
        let report = check(&Problem::new(network.clone(), demands.clone()).unwrap(), &weights);
        for (id, demand) in demands.entries() {
            let length = |path: &Path| path.arcs().iter().map(|&arc| weights[arc]).sum::<u32>();
            let mut shortest = simple_paths(&network, demand.from, demand.to);
            let least = shortest.iter().map(length).min();
            shortest.retain(|path| Some(length(path)) == least);
            prop_assert_eq!((report.tied.contains(&id), &report.paths[id]), (shortest.len() > 1, &(shortest.len() == 1).then(|| shortest[0].clone())));
        }
    }

    #[test]
    fn a_limit_on_changes_is_kept((network, demands) in instances(5, 4, 4), today in prop::collection::vec(1..30u32, 9), most in 0..4usize, symmetric: bool) {
        let network = network.map_links(|id, mut link| {
            link.weight = Some(today[id.index()]);
            link
        });
        let problem = Problem::new(network.unwrap(), demands).unwrap().with_symmetry(symmetric).with_max_changes(most).unwrap();
        let before = check(&problem, &problem.today().unwrap());
        let found = checked(&problem, &solve(&problem, &Options::default()).unwrap());
        prop_assert!(!before.passed() || at_most(found, before.congestion));
    }
}
