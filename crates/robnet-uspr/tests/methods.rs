//! Every method against brute force.

use proptest::prelude::*;
use robnet_testkit::paths::simple_paths;
use robnet_testkit::weights::{agree, are_realizable, in_units, instances, least_congestion, units, wide_instances};
use robnet_testkit::{cases, fixture, networks};
use robnet_uspr::graph::{Demands, Network, NodeId, Path};
use robnet_uspr::*;

fn problem(name: &str) -> Problem {
    let instance = fixture(name);
    Problem::new(instance.network, instance.demands).unwrap()
}

/// Problems with small whole numbers and many ties, and problems over twelve decades.
fn any_instances(nodes: usize, extra_links: usize, demands: usize) -> impl Strategy<Value = (Network, Demands)> {
    prop_oneof![instances(nodes, extra_links, demands), wide_instances(nodes, extra_links, demands)]
}

fn at_most(a: f64, b: f64) -> bool {
    a <= b || agree(a, b)
}

/// The congestion of a plan that the checker must pass and confirm, with its certificate, or infinity without a plan.
#[track_caller]
fn checked(problem: &Problem, outcome: &Outcome) -> f64 {
    let Some(Solved { plan, bound, evidence, notes, .. }) = outcome.solved() else { return f64::INFINITY };
    let report = check(problem, &plan.weights);
    assert_eq!(report.faults, []);
    assert!(agree(report.congestion, plan.congestion) && report.paths.iter().flatten().eq(&plan.paths));
    assert!(notes.iter().all(|note| !note.contains("defect")), "{notes:?}");
    if let Evidence::Certificate(certificate) = evidence {
        assert!(proven_bound(problem, certificate) >= bound * (1.0 - 1e-12), "{certificate:?} for {bound}");
    }
    plan.congestion
}

#[track_caller]
fn proven(problem: &Problem, options: &Options) -> f64 {
    let outcome = solve(problem, options).unwrap();
    assert!(matches!(outcome, Outcome::Optimal(_) | Outcome::Infeasible(_)), "{:?}: {outcome:?}", options.method);
    assert!(outcome.solved().is_none_or(|solved| solved.notes.is_empty()), "{:?}: {outcome:?}", options.method);
    checked(problem, &outcome)
}

#[test]
fn known_optima_are_proven() {
    // On atlanta, paths without any conflict reach 2.2633, but no weights realise them.
    for (name, optimum) in
        [("backbones/nobel-us", 24.7), ("backbones/atlanta", 2.2935), ("small/polska-4-delays", 30.0 / 31.0)]
    {
        assert!(agree(proven(&problem(name), &Options::default()), optimum), "{name}");
    }
}

#[test]
fn the_flow_bound_is_the_same_in_any_units_and_beside_any_outlier() {
    let instance = fixture("backbones/polska");
    let bound = |(network, demands): (Network, Demands)| {
        let problem = Problem::new(network, demands).unwrap();
        let outcome = solve(&problem, &Options::new(Method::Quick)).unwrap();
        assert!(checked(&problem, &outcome).is_finite());
        outcome.solved().unwrap().bound
    };
    let splittable = 994.5 / 155.0;
    for [volume, capacity] in [[1.0, 1.0], [1e-9, 1e15], [1e15, 1e-9]] {
        let found = bound(in_units(&instance.network, &instance.demands, [volume, capacity, 1.0]));
        assert!(agree(found, splittable * volume / capacity), "{found}");
    }
    // A thread of a link between two nodes, and a spur without a limit that carries a flood.
    let (mut network, [first, second]) = (instance.network, [0, 7].map(NodeId::new));
    let spur = network.add_node(graph::Node::new("spur")).unwrap();
    network.add_link(graph::Link::new("thread", first, second).with_capacity(1e-10)).unwrap();
    network.add_link(graph::Link::new("spur", first, spur).with_capacity(1e30)).unwrap();
    let demands = instance.demands.iter().cloned().chain([graph::Demand::new("flood", first, spur, 1e16)]);
    let demands = Demands::from_list(&network, demands).unwrap();
    let found = bound((network, demands));
    assert!(agree(found, splittable), "{found}");
}

/// Four links tie on today's way, and the way round has a weight far from any that would do.
#[test]
fn one_change_can_lead_around_many_ties() {
    let mut network = Network::new();
    let [a, b] = ["a", "b"].map(|name| network.add_node(graph::Node::new(name)).unwrap());
    let [near, far] = ["near", "far"].map(|name| network.add_node(graph::Node::new(name)).unwrap());
    let ways = [(a, near, 2), (a, far, 51_493), (far, b, 1)].into_iter().chain([(near, b, 1); 4]);
    for (number, (from, to, weight)) in ways.enumerate() {
        let mut link = graph::Link::new(number.to_string(), from, to).with_capacity(1.0);
        link.weight = Some(weight);
        network.add_link(link).unwrap();
    }
    let demands = Demands::from_list(&network, [graph::Demand::new("h", a, b, 1.0)]).unwrap();
    let problem = Problem::new(network, demands).unwrap().with_max_changes(1).unwrap();
    assert_eq!(proven(&problem, &Options::new(Method::Search)), 1.0);
}

#[test]
fn a_bound_above_the_plan_is_reported_and_dropped() {
    let plan = solve(&problem("small/polska-4-delays"), &Options::default()).unwrap().solved().unwrap().plan.clone();
    let Outcome::Feasible(solved) = Outcome::of(plan.clone(), 2.0 * plan.congestion) else { panic!("it is believed") };
    assert!(solved.bound == 0.0 && solved.notes[0].contains("defect"), "{solved:?}");
    let bounds = [(2.0, "wrong"), (0.5, "right"), (0.25, "weak")];
    let outcome = Outcome::of_bounds(plan, bounds.map(|(bound, method)| (bound, Evidence::Method(method))));
    let solved = outcome.solved().unwrap();
    assert_eq!((solved.bound, &solved.evidence, solved.notes.len()), (0.5, &Evidence::Method("right"), 1));
}

#[test]
fn a_model_that_cannot_fit_is_refused() {
    let instance = fixture("backbones/germany50");
    let nodes = || instance.network.nodes().ids();
    let everywhere = nodes().flat_map(|a| nodes().map(move |b| graph::Demand::new(format!("{a}-{b}"), a, b, 1.0)));
    let demands = Demands::from_list(&instance.network, everywhere).unwrap();
    let problem = Problem::new(instance.network, demands).unwrap();
    assert!(matches!(solve(&problem, &Options::new(Method::Milp)), Err(UsprError::ModelTooLarge { .. })));
    assert!(matches!(try_plain_model(&problem, Inequalities::default()), Err(UsprError::ModelTooLarge { .. })));
}

#[test]
fn a_stop_that_is_due_proves_nothing_and_breaks_nothing() {
    let problem = problem("backbones/polska");
    for method in [Method::Auto, Method::Search, Method::Exact, Method::Milp, Method::Iterative, Method::Quick] {
        let outcome = solve(&problem, &Options::new(method).with_stop(Stop::after(Default::default()))).unwrap();
        assert!(matches!(outcome, Outcome::Feasible(_) | Outcome::Stopped), "{method:?}: {outcome:?}");
        assert!(checked(&problem, &outcome) > 6.87);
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
    let problem = Problem::new(network.clone(), Demands::from_list(&network, demands).unwrap()).unwrap();
    let [plain, strong] = [false, true].map(|both| plain_model(&problem, Inequalities::new(both, both)).to_string());
    insta::assert_snapshot!("plain", plain);
    let added: Vec<&str> = strong.lines().filter(|line| !plain.contains(line)).collect();
    insta::assert_snapshot!("inequalities", added.join("\n"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(256)))]

    #[test]
    fn the_exact_search_matches_brute_force((network, demands) in any_instances(5, 4, 5), symmetric: bool) {
        let best = least_congestion(&network, &demands, symmetric);
        let problem = Problem::new(network, demands).unwrap().with_symmetry(symmetric);
        for method in [Method::Auto, Method::Exact] {
            let found = proven(&problem, &Options::new(method));
            prop_assert!(agree(found, best), "{method:?}: {found}, not {best}");
        }
        for method in [Method::Quick, Method::Search, Method::Iterative] {
            let outcome = solve(&problem, &Options::new(method)).unwrap();
            prop_assert!(at_most(best, checked(&problem, &outcome)) && outcome.solved().is_none_or(|solved| at_most(solved.bound, best)));
            prop_assert!(method == Method::Quick || outcome.solved().is_some() == best.is_finite(), "{method:?}: {outcome:?}");
        }
    }

    #[test]
    fn the_milp_matches_brute_force((network, demands) in any_instances(4, 3, 4), symmetric: bool, subpath: bool, precedence: bool) {
        let best = least_congestion(&network, &demands, symmetric);
        let mut options = Options::new(Method::Milp);
        options.inequalities = Inequalities::new(subpath, precedence);
        let found = proven(&Problem::new(network, demands).unwrap().with_symmetry(symmetric), &options);
        prop_assert!(agree(found, best), "{found}, not {best}");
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
    fn other_units_scale_the_answer((network, demands) in any_instances(4, 3, 4), factors in units()) {
        let (other_network, other_demands) = in_units(&network, &demands, factors);
        let [problem, other] = [(network, demands), (other_network, other_demands)].map(|(network, demands)| Problem::new(network, demands).unwrap());
        for method in [Method::Auto, Method::Exact, Method::Milp, Method::Quick] {
            let [found, scaled] = [&problem, &other].map(|problem| solve(problem, &Options::new(method)).unwrap());
            prop_assert_eq!(std::mem::discriminant(&found), std::mem::discriminant(&scaled), "{:?}", method);
            prop_assert!(agree(checked(&problem, &found) * factors[0] / factors[1], checked(&other, &scaled)), "{method:?}");
        }
    }

    #[test]
    fn the_exported_model_has_the_optimum_in_any_units((network, demands) in instances(4, 2, 3), factors in units()) {
        let best = least_congestion(&network, &demands, false) * factors[0] / factors[1];
        let (network, demands) = in_units(&network, &demands, factors);
        let model = plain_model(&Problem::new(network, demands).unwrap(), Inequalities::default());
        let solution = model.solve(&robnet_lp::Options::new()).unwrap().into_solution();
        let found = solution.map_or(f64::INFINITY, |solution| solution.objective());
        prop_assert!(agree(found, best), "{found}, not {best}");
    }

    #[test]
    fn spoiling_the_least_part_of_a_plan_fails_the_check((network, demands) in wide_instances(5, 4, 4)) {
        let problem = Problem::new(network.clone(), demands.clone()).unwrap();
        let outcome = solve(&problem, &Options::new(Method::Exact)).unwrap();
        let Some(Solved { plan, bound, evidence, .. }) = outcome.solved() else { return Ok(()) };
        let moving = || demands.entries().filter(|(_, demand)| demand.value > 0.0 && demand.from != demand.to);
        let Some((smallest, _)) = moving().min_by(|a, b| a.1.value.total_cmp(&b.1.value)) else { return Ok(()) };

        let delay = plan.paths[smallest].length(|arc| network.link_of(arc).delay).unwrap();
        let mut hurried: Vec<_> = demands.iter().cloned().collect();
        hurried[smallest.index()].max_delay = Some(delay * (1.0 - 1e-6));
        let hurried = Problem::new(network.clone(), Demands::from_list(&network, hurried).unwrap()).unwrap();
        prop_assert_eq!(check(&hurried, &plan.weights).passed(), delay == 0.0);

        let used = moving().flat_map(|(id, _)| plan.paths[id].arcs()).map(|&arc| network.link_of(arc));
        let thinnest = used.min_by(|a, b| a.capacity.unwrap().total_cmp(&b.capacity.unwrap())).unwrap();
        let cut = network.map_links(|_, link| if link.name == thinnest.name { link.with_capacity(0.0) } else { link });
        prop_assert!(!check(&Problem::new(cut.unwrap(), demands.clone()).unwrap(), &plan.weights).passed());

        if let Evidence::Certificate(certificate) = evidence {
            let (wider, _) = in_units(&network, &demands, [1.0, 1.0 + 1e-5, 1.0]);
            prop_assert!(proven_bound(&Problem::new(wider, demands.clone()).unwrap(), certificate) < bound * (1.0 - OPTIMALITY_GAP));
            // Without its one demand, or with a link that takes up all of the room, it proves less.
            let mut spoilt = Certificate::new(certificate.lengths.clone(), None);
            let idle = check(&problem, &plan.weights).loads.entries().find(|&(id, &load)| {
                load == 0.0 && network.link_of_resource(id).capacity > Some(0.0)
            }).map(|entry| entry.0);
            if let Some(idle) = idle.filter(|_| certificate.demand.is_none()) {
                spoilt.lengths[idle] += 1.0 / network.link_of_resource(idle).capacity.unwrap();
            }
            prop_assert!(spoilt == *certificate || proven_bound(&problem, &spoilt) < bound * (1.0 - OPTIMALITY_GAP));
        }
    }

    /// Some valid weights, of which a few are then overwritten, so that as many changes are enough.
    #[test]
    fn enough_changes_always_give_a_plan(
        (network, demands) in any_instances(5, 4, 5),
        spoilt in prop::collection::vec((0..18usize, prop_oneof![1..6u32, 1..65_536u32]), 1..4),
        factor in prop::sample::select(vec![1, 1, 3, 1_000]),
    ) {
        let outcome = solve(&Problem::new(network.clone(), demands.clone()).unwrap(), &Options::new(Method::Exact)).unwrap();
        let Some(solved) = outcome.solved() else { return Ok(()) };
        let mut today: Vec<u32> = solved.plan.weights.iter().map(|weight| weight * factor).collect();
        spoilt.iter().for_each(|&(arc, weight)| today[arc % network.arcs().len()] = weight);
        let weighted = network.map_links(|id, mut link| {
            [link.weight, link.reverse_weight] = [0, 1].map(|side| network.arcs_of(id).get(side).map(|arc| today[arc.index()]));
            link
        });
        let problem = Problem::new(weighted.unwrap(), demands).unwrap().with_max_changes(spoilt.len()).unwrap();
        let outcome = solve(&problem, &Options::default()).unwrap();
        prop_assert!(checked(&problem, &outcome).is_finite(), "{outcome:?}");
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
