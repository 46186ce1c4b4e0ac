//! Every policy on networks whose volumes, capacities and costs span many decades.
//!
//! `PROPTEST_CASES=1000` runs a thousand networks instead of the usual few, and `--no-capture` shows how each policy ended.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use robnet_affine::{Multipolar, Poles};
use robnet_design::graph::DemandId;
use robnet_design::*;
use robnet_testkit::wide::{self, Units};
use robnet_testkit::{assert_routes_samples, assert_verified, at_most, cases, same};

const VARIANTS: [(Formulation, Aggregation); 9] = [
    (Formulation::NodeArc, Aggregation::None),
    (Formulation::Minus, Aggregation::Source),
    (Formulation::Extended, Aggregation::None),
    (Formulation::Path, Aggregation::None),
    (Formulation::Plus, Aggregation::Sink),
    (Formulation::Cycle, Aggregation::None),
    (Formulation::NodeArc, Aggregation::Cover),
    (Formulation::Cut, Aggregation::None),
    (Formulation::NodeArc, Aggregation::Source),
];

const POLICIES: [&str; 5] = ["dynamic", "static", "affine", "multi-static", "multipolar"];

fn solve(policy: &str, problem: &Problem, seed: u64) -> Outcome {
    let settings = Settings::new();
    match policy {
        "static" => robnet_static::solve(problem, &Default::default()).unwrap(),
        "dynamic" => robnet_dynamic::solve(problem, &Default::default()).unwrap(),
        "affine" => {
            let (formulation, aggregation) = VARIANTS[seed as usize % VARIANTS.len()];
            let variant = Variant::new(formulation, aggregation).with_largest(seed.is_multiple_of(7).then_some(1));
            robnet_affine::solve(problem, &robnet_affine::Options::new(variant)).unwrap()
        }
        "multi-static" => {
            let mut options = robnet_multistatic::Options::new(settings);
            options.max_routings = 4;
            robnet_multistatic::solve(problem, &options).unwrap()
        }
        _ => {
            // Which corners are cut off a simplex is a matter of ties, so the scaling law takes the vertices.
            let most = if policy == "multipolar" { 2 * problem.demands().len() } else { usize::MAX };
            let poles = Poles::generate(problem, most, &settings).unwrap();
            Multipolar::new(poles, settings).solve(problem).unwrap()
        }
    }
}

fn verified(policy: &str, problem: &Problem, seed: u64) -> (Solved, bool) {
    let outcome = solve(policy, problem, seed);
    let solved = outcome.solved().expect("every demand has a route");
    assert_verified(problem, solved);
    assert_routes_samples(problem, &outcome, seed);
    (solved.clone(), matches!(outcome, Outcome::Optimal(_)))
}

/// The first `count` seeds, or as many as `PROPTEST_CASES` asks for, and then those that are `hard`.
fn seeds(count: u32, hard: &[u64]) -> Vec<u64> {
    let count = u64::from(cases(count));
    (0..count).chain(hard.iter().copied().filter(|&seed| seed >= count)).collect()
}

/// Runs `case` for each seed and policy, and reports all that fail rather than the first.
fn for_each_case(seeds: Vec<u64>, mut case: impl FnMut(u64, &'static str)) {
    let only: Option<u64> = std::env::var("SPREADS_SEED").ok().map(|seed| seed.parse().unwrap());
    let mut failed = Vec::new();
    for seed in only.map_or(seeds, |seed| vec![seed]) {
        for policy in POLICIES {
            if catch_unwind(AssertUnwindSafe(|| case(seed, policy))).is_err() {
                eprintln!("FAILED: seed {seed}, {policy}");
                failed.push((seed, policy));
            }
        }
    }
    assert_eq!(failed, []);
}

fn policies_keep_their_order(decades: f64, seeds: Vec<u64>, proven: &[&str]) {
    let mut known = BTreeMap::<(u64, &str), Solved>::new();
    let mut open = BTreeMap::<&str, u32>::new();
    for_each_case(seeds, |seed, policy| {
        let (solved, optimal) = verified(policy, &wide::problem(seed, decades, Units::ONE), seed);
        if !optimal {
            *open.entry(policy).or_default() += 1;
            println!("open: seed {seed}, {policy}: gap {:.1e}, {:?}", solved.gap(), solved.notes);
        }
        assert!(optimal || !solved.notes.is_empty(), "nothing says why the gap is {}", solved.gap());
        assert!(optimal || !proven.contains(&policy), "the gap is {}: {:?}", solved.gap(), solved.notes);
        let objective = solved.plan.objective;
        if let Some(dynamic) = known.get(&(seed, "dynamic")) {
            assert!(at_most(dynamic.bound, objective), "{objective} is below the floor {}", dynamic.bound);
            assert!(policy != "static" || at_most(dynamic.plan.objective, objective));
        }
        if let Some(fixed) = known.get(&(seed, "static")) {
            assert!(at_most(objective, fixed.plan.objective), "{objective} is above static {}", fixed.plan.objective);
        }
        known.insert((seed, policy), solved);
    });
    println!("over {decades} decades, not proven optimal: {open:?}");
}

#[test]
fn six_decades() {
    policies_keep_their_order(6.0, seeds(64, &[760]), &["static", "dynamic"]);
}

#[test]
fn twelve_decades() {
    policies_keep_their_order(12.0, seeds(48, &[376, 585, 984]), &[]);
}

#[test]
fn other_units_scale_the_answer() {
    let sizes = [1e-9, 1e15, 3e-4, 7e9, 1.0];
    for_each_case(seeds(32, &[]), |seed, policy| {
        let policy = if policy == "multipolar" { "vertices as poles" } else { policy };
        let size = |turn: u64| sizes[(seed / turn) as usize % sizes.len()];
        let units = Units { volume: size(1), capacity: size(3), cost: size(7) };
        let [plain, scaled] = [Units::ONE, units].map(|units| wide::problem(seed, 3.0, units));
        let factor = units.factor(&plain);
        let [(plain, plain_optimal), (scaled, scaled_optimal)] =
            [plain, scaled].map(|problem| verified(policy, &problem, seed));
        assert!(
            at_most(factor * plain.bound, scaled.plan.objective)
                && at_most(scaled.bound, factor * plain.plan.objective)
        );
        let is_exact = ["static", "dynamic"].contains(&policy);
        assert!(
            !is_exact
                || (plain_optimal && scaled_optimal && same(factor * plain.plan.objective, scaled.plan.objective))
        );
        assert!(
            policy == "multi-static" || plain.gap().max(scaled.gap()) < 1e-4,
            "gaps {} and {}",
            plain.gap(),
            scaled.gap()
        );
    });
}

/// The plan without its smallest demand that can be other than zero, if the policy's routing names that demand's flow.
fn without_smallest_demand(problem: &Problem, mut plan: Plan) -> Option<Plan> {
    let peak = |id: DemandId| problem.set().max_value(&[(id.index(), 1.0)]).unwrap();
    let smallest = problem.demands().ids().filter(|&id| peak(id) > 0.0).min_by(|&a, &b| peak(a).total_cmp(&peak(b)))?;
    let sink = problem.demands()[smallest].to;
    match &mut plan.routing {
        Routing::Static(routing) => routing.shares[smallest].iter_mut().for_each(|path| path.1 *= 0.99),
        Routing::MultiStatic(routing) => routing.parts.iter_mut().for_each(|part| part.1.shares[smallest].clear()),
        Routing::Affine(flows) | Routing::Multipolar(MultipolarRouting { flows, .. }) => {
            let commodity = flows.commodities.iter_mut().find(|commodity| commodity.demands.contains(&smallest))?;
            let mut arriving = commodity.legs.iter_mut().filter(|leg| leg.to.node == sink && !leg.arcs.is_empty());
            // Reservations that are not conserved may hold more than the demand needs.
            arriving.next().filter(|_| commodity.conserved)?.flow.constant -= peak(smallest);
        }
        _ => return None,
    }
    Some(plan)
}

#[test]
fn spoiling_the_smallest_demand_or_the_thinnest_link_fails_the_check() {
    for_each_case(seeds(48, &[]), |seed, policy| {
        let problem = wide::problem(seed, 12.0, Units::ONE);
        let plan = solve(policy, &problem, seed).solved().unwrap().plan.clone();
        let loads = check(&problem, &plan).unwrap().loads;
        // Dynamic routing may find another way around a link, but not around a thousandth of every link at once.
        let thinnest = loads.entries().filter(|(_, load)| **load > 0.0).min_by(|a, b| a.1.total_cmp(b.1));
        if let Some((resource, load)) = thinnest.filter(|_| policy != "dynamic" || plan.objective > 0.0) {
            let mut cut = plan.clone();
            match policy {
                "dynamic" => cut.capacities.iter_mut().for_each(|capacity| *capacity *= 0.999),
                _ => cut.capacities[resource] = load * (1.0 - 1e-5),
            }
            cut.objective = problem.value_of(&cut.capacities);
            assert!(!check(&problem, &cut).unwrap().passed(), "a cut link passes");
        }
        if let Some(spoiled) = without_smallest_demand(&problem, plan) {
            assert!(!check(&problem, &spoiled).unwrap().passed(), "a dropped demand passes");
        }
    });
}

/// Every number of the certificate, times a factor of its own.
fn shaken(mut certificate: Certificate, mut factor: impl FnMut() -> f64) -> Certificate {
    let mut shake = |values: &mut dyn Iterator<Item = &mut f64>| values.for_each(|value| *value *= factor());
    match &mut certificate {
        Certificate::Static(quotes) => {
            for quote in quotes.iter_mut() {
                shake(&mut quote.volumes.iter_mut().map(|entry| &mut entry.1).chain([&mut quote.price]));
            }
        }
        Certificate::Dynamic(all) => shake(&mut all.iter_mut().flat_map(|lengths| lengths.iter_mut())),
        Certificate::Affine(duals) => {
            shake(&mut duals.prices.iter_mut().flatten());
            for payment in &mut duals.payments {
                match payment {
                    Payment::Potentials(all) => shake(&mut all.iter_mut().flat_map(|entry| &mut entry.1)),
                    Payment::Cuts(all) => shake(&mut all.iter_mut().flat_map(|entry| &mut entry.1)),
                    Payment::Paths(least) => shake(&mut least.iter_mut()),
                    _ => unreachable!(),
                }
            }
        }
        _ => unreachable!(),
    }
    certificate
}

#[test]
fn no_certificate_proves_more_than_a_valid_plan_needs() {
    for_each_case(seeds(48, &[]), |seed, policy| {
        let problem = wide::problem(seed, 2.0, Units::ONE);
        let Solved { plan, certificate, .. } = solve(policy, &problem, seed).solved().unwrap().clone();
        for (turn, size) in (0..).zip([1e-7, 1e-4, 1e-2, 0.3]).filter(|_| certificate.is_some()) {
            // The golden ratio's multiples spread evenly; most factors are above 1, as a forger's would be.
            let mut phase = f64::from(turn);
            let forged = shaken(certificate.clone().unwrap(), || {
                phase = (phase + 0.618_033_988_75).fract();
                1.0 + size * (phase - 0.2)
            });
            let proven = proven_bound(&problem, &plan.routing, &forged).unwrap().unwrap();
            assert!(proven <= plan.objective * (1.0 + 2e-7), "{proven} is proven above {}", plan.objective);
        }
    });
}
