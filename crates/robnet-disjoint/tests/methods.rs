//! Every method against enumeration, and the counterexamples to the paper's conjecture.

use proptest::prelude::*;
use robnet_disjoint::graph::{Demand, Demands, IdVec, Link, LinkId, LinkMode, Network, Node, NodeId, Path};
use robnet_disjoint::*;
use robnet_testkit::paths::{as_dear, no_dearer, simple_paths, spread_costs, unit_factors};
use robnet_testkit::{cases, fixture, networks, same};

fn problem(name: &str, k: usize, max_hops: usize) -> Problem {
    let instance = fixture(&format!("small/{name}"));
    Problem::new(instance.network, instance.demands, k).unwrap().with_max_hops(max_hops).unwrap()
}

/// The sets of links, as bits, of every `k` disjoint paths of `demand`.
fn link_sets(problem: &Problem, demand: &Demand, max_hops: usize) -> Vec<u128> {
    if demand.from == demand.to {
        return vec![0];
    }
    let (arcs, twins) = (problem.network().arcs(), problem.network().twins());
    // The bits of the links, then those of their twins, and then those of the inner nodes.
    let claims = |path: &Path| {
        let links = path.arcs().iter().map(|&arc| arcs[arc].link);
        let cables = links.clone().filter_map(|link| Some(link.min(twins[link]?)));
        let inner = path.arcs().iter().skip(1).filter(|_| problem.disjointness() == Disjointness::Nodes);
        let bits = links.map(LinkId::index).chain(cables.map(|link| 32 + link.index()));
        bits.chain(inner.map(|&arc| 64 + arcs[arc].from.index())).map(|bit| 1 << bit).sum::<u128>()
    };
    let paths: Vec<u128> = simple_paths(problem.network(), demand.from, demand.to)
        .iter()
        .filter(|path| path.hops() <= max_hops)
        .map(claims)
        .collect();
    let sets = (0..problem.k()).fold(vec![0], |sets, _| {
        distinct(
            sets.iter().flat_map(|set| paths.iter().filter(move |path| *path & set == 0).map(move |path| path | set)),
        )
    });
    distinct(sets.into_iter().map(|set| set & u128::from(u32::MAX)))
}

fn distinct(sets: impl Iterator<Item = u128>) -> Vec<u128> {
    sets.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

fn enumerated(problem: &Problem) -> f64 {
    let unions = problem.demands().iter().fold(vec![0], |unions, demand| {
        let sets = link_sets(problem, demand, problem.max_hops().unwrap());
        distinct(unions.iter().flat_map(|union| sets.iter().map(move |set| set | union)))
    });
    let cost = |set: u128| {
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
        Outcome::Optimal(Solved { plan, bound, notes, .. }) => {
            assert!(as_dear(bound, plan.cost) && notes.is_empty(), "{bound}, {notes:?}");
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

/// Some links are twins, and some demands end where they start. The costs are either spread widely, or grow fast with
/// the distance around the ring, so that the cheap paths are the long ones.
fn problems(nodes: usize, extra_links: usize, demands: usize) -> impl Strategy<Value = Problem> {
    let ends = prop::collection::vec((0..nodes, prop_oneof![1 => Just(0), 15 => 1..nodes]), demands);
    let (spread, twins) = (prop::option::of(spread_costs(32)), 0..=32 - nodes - extra_links);
    (networks(nodes, extra_links), ends, 1..4usize, 2..nodes, any::<bool>(), spread, twins).prop_map(
        move |(mut network, ends, k, max_hops, by_nodes, spread, twins): (Network, _, _, _, _, _, _)| {
            let directed = network.links().iter().filter(|link| link.mode == LinkMode::Directed);
            for mut link in directed.take(twins).cloned().collect::<Vec<_>>() {
                (link.name, link.from, link.to) = (format!("{}-back", link.name), link.to, link.from);
                network.add_link(link).unwrap();
            }
            let price = |id: LinkId, link: Link| {
                let stretched = link.cost * link.from.index().abs_diff(link.to.index()).pow(2) as f64;
                link.with_cost(spread.as_ref().map_or(stretched, |costs| costs[id.index()]))
            };
            let network = network.map_links(price).unwrap();
            let demands = ends.iter().enumerate().map(|(number, &(from, step))| {
                Demand::new(format!("h{number}"), NodeId::new(from), NodeId::new((from + step) % nodes), 1.0)
            });
            let demands = Demands::from_list(&network, demands).unwrap();
            let disjointness = if by_nodes { Disjointness::Nodes } else { Disjointness::Links };
            Problem::new(network, demands, k).unwrap().with_max_hops(max_hops).unwrap().with_disjointness(disjointness)
        },
    )
}

/// `problem` with the costs that `cost` gives.
fn repriced(problem: &Problem, cost: impl Fn(&Link) -> f64) -> Problem {
    let network = problem.network().map_links(|_, link| link.clone().with_cost(cost(&link))).unwrap();
    let repriced = Problem::new(network, problem.demands().clone(), problem.k()).unwrap();
    repriced.with_max_hops(problem.max_hops().unwrap()).unwrap().with_disjointness(problem.disjointness())
}

/// Two paths from s to t over directed links, each of which is named after its ends.
fn two_paths_over(links: &str, max_hops: usize) -> Problem {
    let mut network = Network::new();
    for name in links.split(' ') {
        let [from, to] = [&name[..1], &name[1..2]]
            .map(|end| network.node_named(end).unwrap_or_else(|| network.add_node(Node::new(end)).unwrap()));
        network.add_link(Link::new(name, from, to).with_mode(LinkMode::Directed)).unwrap();
    }
    let [from, to] = ["s", "t"].map(|name| network.node_named(name).unwrap());
    let demands = Demands::from_list(&network, [Demand::new("h", from, to, 1.0)]).unwrap();
    Problem::new(network, demands, 2).unwrap().with_max_hops(max_hops).unwrap()
}

/// The faults of the first demand's `paths`, each given by its links.
fn faults(problem: &Problem, paths: &[&str]) -> Vec<String> {
    let network = problem.network();
    let arc = |name| network.arcs_of(network.link_named(name).unwrap())[0];
    let paths: Vec<Path> = paths.iter().map(|path| Path::new(path.split_whitespace().map(arc).collect())).collect();
    let report = check(problem, &vec![paths].into());
    assert_eq!(report.passed(), report.faults.is_empty());
    report.faults.iter().map(ToString::to_string).collect()
}

/// Within five hops, the only two paths cross the cable between u and v in opposite directions.
const CROSSING: &str = "sa ab bu uv vt sv vu uc cd dt";

#[test]
fn paths_may_not_share_a_cable() {
    let problem = two_paths_over(CROSSING, 5);
    assert_eq!([Method::Auto, Method::Milp].map(|method| proven(&problem, method)), [f64::INFINITY; 2]);
    assert_eq!(solve(&problem, &Options::new(Method::Lagrangean)).unwrap().solved(), None);
    assert!(plain_model(&problem).unwrap().solve(&Default::default()).unwrap().into_solution().is_none());
    // With a second cable, each path has its own.
    let problem = two_paths_over(&format!("{CROSSING} uv2 vu2"), 5);
    assert_eq!([Method::Auto, Method::Milp].map(|method| proven(&problem, method)), [10.0; 2]);
    assert_eq!(faults(&problem, &["sa ab bu uv vt", "sv vu2 uc cd dt"]), [""; 0]);
}

#[test]
fn a_back_end_that_fails_leaves_the_plan_and_a_note() {
    let (problem, mut options) = (problem("complete-10", 2, 3), Options::default());
    options.solver = Solver::Clarabel;
    let Outcome::Feasible(solved) = solve(&problem, &options).unwrap() else { panic!() };
    assert!(check(&problem, &solved.plan.paths).passed() && solved.notes[0].contains("clarabel"), "{:?}", solved.notes);
}

#[test]
fn a_model_that_cannot_fit_is_refused_before_it_is_built() {
    let network = fixture("small/complete-40").network;
    let demands = (0..400).map(|number| Demand::new(format!("h{number}"), NodeId::new(0), NodeId::new(1), 1.0));
    let demands = Demands::from_list(&network, demands).unwrap();
    let problem = Problem::new(network, demands, 2).unwrap();
    assert!(matches!(plain_model(&problem), Err(DisjointError::ModelTooLarge { .. })));
    assert!(matches!(solve(&problem, &Options::new(Method::Milp)), Err(DisjointError::ModelTooLarge { .. })));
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
    let problem = two_paths_over(&format!("{CROSSING} st vt2 sv2 ts"), 5);
    let by_nodes = problem.clone().with_disjointness(Disjointness::Nodes);
    let restricted = |change: fn(&mut Demand)| {
        let mut demand = problem.demands().as_slice()[0].clone();
        change(&mut demand);
        Problem::new(problem.network().clone(), Demands::from_list(problem.network(), [demand]).unwrap(), 2).unwrap()
    };
    let cases: [(&Problem, &[&str]); 14] = [
        (&problem, &["sv vt", "sv2 vt2"]),
        (&by_nodes, &["st", "sa ab bu uv vt"]),
        (&by_nodes, &["sv vt", "sv2 vt2"]),
        (&problem, &["st"]),
        (&problem, &["st", "sv vt", "sv2 vt2"]),
        (&problem, &["st", "st"]),
        (&problem, &["sa ab bu uv vt", "sv vu uc cd dt"]),
        (&problem, &["st", ""]),
        (&problem, &["st", "sa vt"]),
        (&problem, &["st", "sa ab bu uc cd dt"]),
        (&restricted(|demand| demand.max_hops = Some(1)), &["st", "sv vt"]),
        (&restricted(|demand| demand.links = Some([4, 5, 10].map(LinkId::new).into())), &["st", "sv vt2"]),
        (&restricted(|demand| demand.to = demand.from), &[]),
        (&restricted(|demand| demand.to = demand.from), &["sv vt ts"]),
    ];
    let lines = cases.map(|(problem, paths)| format!("{paths:?}: {}", faults(problem, paths).join("; ")));
    insta::assert_snapshot!("faults", lines.map(|line| line.trim_end().to_owned()).join("\n"));
    assert!(!check(&problem, &IdVec::default()).passed());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(2048)))]

    #[test]
    fn one_demand_matches_enumeration(problem in problems(8, 20, 1)) {
        let best = enumerated(&problem);
        for method in [Method::Auto, Method::Milp] {
            let found = proven(&problem, method);
            prop_assert!(as_dear(found, best), "{method:?}: {found}, not {best}");
        }
        match solve(&problem, &Options::new(Method::Lagrangean)).unwrap() {
            Outcome::Optimal(solved) | Outcome::Feasible(solved) => prop_assert!(no_dearer(solved.bound, best) && check(&problem, &solved.plan.paths).passed()),
            Outcome::Stopped { bound, .. } => prop_assert!(no_dearer(bound, best)),
            _ => prop_assert!(best.is_infinite()),
        }
    }

    #[test]
    fn many_demands_match_enumeration(problem in problems(5, 9, 3)) {
        let best = enumerated(&problem);
        for method in [Method::Auto, Method::Milp] {
            let found = proven(&problem, method);
            prop_assert!(as_dear(found, best), "{method:?}: {found}, not {best}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases(256)))]

    #[test]
    fn other_units_scale_the_answer(problem in prop_oneof![problems(8, 20, 1), problems(5, 9, 3)], factor in unit_factors()) {
        let scaled = repriced(&problem, |link| link.cost * factor);
        for method in [Method::Auto, Method::Milp] {
            let (cost, other) = (proven(&problem, method), proven(&scaled, method));
            prop_assert!(as_dear(cost * factor, other), "{method:?}: {cost}, then {other}");
        }
    }

    /// These sums are exact, and a millionth of the penalty is more than all other costs.
    #[test]
    fn a_penalty_that_must_be_paid_hides_no_other_cost(problem in prop_oneof![problems(8, 20, 1), problems(5, 9, 3)]) {
        let problem = repriced(&problem, |link| if link.cost > 9.0 { 1e12 } else { link.cost.ceil() });
        prop_assert_eq!([Method::Auto, Method::Milp].map(|method| proven(&problem, method)), [enumerated(&problem); 2]);
    }

    /// Costs with a common grain are counted in it, so that even ties and inexact bounds stay as they are.
    #[test]
    fn other_units_change_nothing_else(problem in problems(8, 20, 1), factor in unit_factors()) {
        let problem = repriced(&problem, |link| link.cost.ceil().min(1e4));
        let scaled = repriced(&problem, |link| link.cost * factor);
        for method in [Method::Auto, Method::Lagrangean, Method::Milp] {
            let [first, second] = [&problem, &scaled].map(|problem| solve(problem, &Options::new(method)).unwrap());
            prop_assert_eq!(std::mem::discriminant(&first), std::mem::discriminant(&second));
            if let Some((first, second)) = first.solved().zip(second.solved()) {
                prop_assert!(first.plan.paths == second.plan.paths && as_dear(first.bound * factor, second.bound));
            }
        }
    }

    #[test]
    fn a_plan_without_its_cheapest_arc_or_with_a_path_twice_fails(problem in problems(5, 9, 3)) {
        let outcome = solve(&problem, &Options::default()).unwrap();
        for (id, own) in outcome.solved().iter().flat_map(|solved| solved.plan.paths.entries()) {
            let Some(first) = own.first() else { continue };
            let cost = |arc| problem.network().link_of(arc).cost;
            let cheapest = first.arcs().iter().copied().min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            let gapped = Path::new(first.arcs().iter().copied().filter(|&arc| Some(arc) != cheapest).collect());
            for spoiled in std::iter::once(gapped).chain(own.get(1).cloned()) {
                let mut paths = outcome.solved().unwrap().plan.paths.clone();
                paths[id][0] = spoiled;
                prop_assert_eq!(check(&problem, &paths).faults.len(), 1);
            }
        }
    }

    /// Squared distances make the limit bind, so that arcs are dropped and some searches branch.
    #[test]
    fn the_default_matches_the_milp_on_complete_graphs(
        points in prop::collection::vec((0..100i32, 0..30i32), 10),
        (k, max_hops) in (2..5usize, 3..6usize),
        penalty in prop::sample::select(vec![0.0, 0.37, 1e15]),
        disjointness in prop::sample::select(vec![Disjointness::Links, Disjointness::Nodes]),
    ) {
        let squared = |_, link: graph::Link| {
            let (from, to) = (points[link.from.index()], points[link.to.index()]);
            let extra = if (from.1 + to.1) % 7 == 0 { penalty } else { 0.0 };
            link.with_cost(extra + f64::from((from.0 - to.0).pow(2) + (from.1 - to.1).pow(2)))
        };
        let network = fixture("small/complete-10").network.map_links(squared).unwrap();
        let mut nodes: Vec<NodeId> = network.nodes().ids().collect();
        nodes.sort_by_key(|node| points[node.index()]);
        let demands = Demands::from_list(&network, [Demand::new("across", nodes[0], nodes[9], 1.0)]).unwrap();
        let problem = Problem::new(network, demands, k).unwrap().with_max_hops(max_hops).unwrap().with_disjointness(disjointness);
        let [default, milp] = [Method::Auto, Method::Milp].map(|method| proven(&problem, method));
        prop_assert!(as_dear(default, milp), "{default}, not {milp}");
    }
}
