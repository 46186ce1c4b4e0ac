//! Every family of cuts keeps each feasible plan of tiny networks. An LP of the plain model tells which those are.

use robnet_columns::{Cut, Effort, SupplyModel};
use robnet_design::graph::{Demand, Demands, Link, LinkMode, Module, Network, Node};
use robnet_design::{Bound, Buying, Failures, Objective, Outcome, Problem, Settings, Stop, Supply, Uncertainty};
use robnet_survive::{Recovery, designer, plain_model};
use robnet_testkit::assert_verified;
use robnet_testkit::failing::optimum_of;

use crate::breakpoints::Breakpoints;
use crate::catalogue::{Catalogue, Counts};
use crate::feasibility::Judge;
use crate::flows::{Fit, Flows};
use crate::partitions::Partitions;
use crate::record::{Common, Known, Record};
use crate::rounding::MetricInequality;
use crate::{cutsets, search};

/// A triangle with a parallel link. One link has two sizes of modules, and one may have something installed.
pub(crate) fn tiny(seed: usize) -> Problem {
    let unit = [1.0, 1e9, 1e-6][seed % 3];
    let mut network = Network::new();
    let nodes = ["a", "b", "c"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (number, (from, to)) in [(0, 1), (1, 2), (2, 0), (0, 1)].into_iter().enumerate() {
        let mode = if seed.is_multiple_of(2) { LinkMode::Shared } else { LinkMode::Duplex };
        let mut link = Link::new(format!("e{number}"), nodes[from], nodes[to]).with_mode(mode);
        link.modules.push(Module::new(4.0 * unit, 3.0 + number as f64));
        if number == 0 && seed % 4 >= 2 {
            link.modules.push(Module::new(7.0 * unit, 5.0));
        }
        link.capacity = (number == 3 && seed.is_multiple_of(5)).then_some(1.5 * unit);
        link.setup_cost = 2.0;
        network.add_link(link).unwrap();
    }
    let demands = [(0, 1), (1, 2), (2, 0)].into_iter().enumerate().map(|(number, (from, to))| {
        let volume = (0.6 + ((seed + 2 * number) % 5) as f64 * 0.7) * unit;
        Demand::new(format!("h{number}"), nodes[from], nodes[to], volume).with_deviation(0.4 * volume)
    });
    let demands = Demands::from_list(&network, demands).unwrap();
    let mut supply = Supply::new(Buying::Modules);
    supply.setup_costs = seed % 3 == 1;
    supply.max_utilization = if seed % 4 == 1 { 0.8 } else { 1.0 };
    let failures = if seed % 6 == 5 { Failures::of_links() } else { Failures::default() };
    let problem = Problem::new(network, demands, Uncertainty::budget((seed % 3) as f64), Objective::Cost).unwrap();
    problem.with_supply(supply).unwrap().with_failures(failures).unwrap()
}

/// Each way to buy up to two of every module, by whether some routing fits.
pub(crate) fn plans(catalogue: &Catalogue) -> (Vec<Counts>, Vec<Counts>) {
    let problem = catalogue.problem;
    let plan = |code: usize| {
        let mut counts = vec![0.0; catalogue.variables.len()];
        for (link, supply) in catalogue.links.entries() {
            let own: Vec<f64> = supply.variables.clone().map(|at| (code / 3usize.pow(at as u32) % 3) as f64).collect();
            catalogue.set(&mut counts, link, &own);
        }
        counts
    };
    let is_feasible = |counts: &Counts| {
        // A link without capacity would be down, and exempt the demands that it cuts off.
        let capacities = catalogue.capacities(counts);
        let thin = 1e-4 * problem.demands().as_slice()[0].value;
        let congested = problem.congested(&capacities.iter().map(|capacity| capacity.max(thin)).collect()).unwrap();
        let congested = congested.with_failures(problem.failures().clone()).unwrap();
        optimum_of(&plain_model(&congested, &Settings::new()).unwrap()) <= 0.999
    };
    (0..3usize.pow(catalogue.module_count as u32)).map(plan).partition(is_feasible)
}

#[test]
fn the_flows_agree_with_the_plain_model() {
    let mut decided = [0; 2];
    for seed in 0..12 {
        let (problem, stop) = (tiny(seed), Stop::never());
        let catalogue = Catalogue::of(&problem).unwrap();
        let (feasible, infeasible) = plans(&catalogue);
        let designer = designer(&problem, Recovery::Reroute, &Settings::new()).unwrap().unwrap();
        let mut flows = Flows::new(&problem, designer.as_ref()).unwrap().unwrap();
        for (fitting, other) in feasible.iter().zip(infeasible.iter().cycle()) {
            assert!(matches!(flows.fit(&catalogue.capacities(fitting), &stop).unwrap(), Fit::Fits(_)), "seed {seed}");
            match flows.fit(&catalogue.capacities(other), &stop).unwrap() {
                Fit::Short { prices, payment } => {
                    let cuts = MetricInequality::of_prices(&catalogue, &prices, payment).cuts(&catalogue, |_| true);
                    assert!(cuts.iter().any(|cut| cut.violation(other).is_some()), "seed {seed}");
                    assert!(cuts.iter().all(|cut| feasible.iter().all(|counts| cut.violation(counts).is_none())));
                    decided[0] += 1;
                }
                // Its one matrix need not be the worst of a set.
                Fit::Fits(_) => decided[1] += usize::from(flows.are_plans),
                Fit::Unknown => panic!("seed {seed}: {other:?}"),
            }
        }
    }
    // The plain model's plans need room to spare, so those that fit exactly count as infeasible there.
    assert!(decided[0] > 200 && decided[1] < decided[0] / 10, "{decided:?}");
}

#[test]
fn no_cut_removes_a_feasible_plan_and_each_family_removes_something() {
    let mut removed = [0; 5];
    for seed in 0..12 {
        let (problem, settings) = (tiny(seed), Settings::new());
        let catalogue = Catalogue::of(&problem).unwrap();
        let (feasible, infeasible) = plans(&catalogue);
        assert!(!feasible.is_empty(), "seed {seed}");
        let fractions: Vec<Counts> = [0.3, 0.5, 0.8, 1.5].map(|count| vec![count; catalogue.variables.len()]).into();

        let cutsets = cutsets::inequalities(&catalogue, &Stop::never()).unwrap();
        let rounded: Vec<Cut> = cutsets.iter().flat_map(|cutset| cutset.0.cuts(&catalogue, |_| true)).collect();
        let openings = cutsets.iter().filter_map(|cutset| cutset.0.opening_cut(&catalogue)).collect();
        let halved = fractions
            .iter()
            .flat_map(|counts| robnet_cuts::zero_half(&rounded, counts, &vec![[0.0, 2.0]; counts.len()]))
            .collect();
        let partitions = Partitions::of(&catalogue).unwrap();
        let parted =
            fractions.iter().flat_map(|counts| partitions.violated_by(counts)).chain(partitions.by_price()).collect();
        let mut designer = designer(&problem, Recovery::Reroute, &settings).unwrap().unwrap();
        let mut metric = Vec::new();
        for counts in infeasible.iter().step_by(3) {
            let supply = SupplyModel::of_congestion(&catalogue.capacities(counts));
            let round = designer.round(&supply, Effort::Steps(80), &settings).unwrap();
            designer.sweep(&supply, &catalogue.capacities(counts), &settings).unwrap();
            metric.extend(MetricInequality::of_round(&catalogue, &round).cuts(&catalogue, |_| true));
        }

        for (family, cuts) in [rounded, openings, halved, parted, metric].iter().enumerate() {
            for cut in cuts {
                let lost = feasible.iter().find(|counts| cut.violation(counts).is_some());
                assert_eq!(lost, None, "seed {seed}, family {family}: {cut:?}");
                removed[family] += infeasible.iter().filter(|counts| cut.violation(counts).is_some()).count();
            }
        }
    }
    assert!(removed.iter().all(|&count| count > 0), "{removed:?}");
}

#[test]
fn an_outline_without_any_module_is_mended_into_a_plan() {
    for seed in [5, 11, 17, 23] {
        let (problem, settings) = (tiny(seed), Settings::new());
        let catalogue = Catalogue::of(&problem).unwrap();
        let mut designer = designer(&problem, Recovery::Reroute, &settings).unwrap().unwrap();
        let common = Common::new(&catalogue, designer.as_ref(), 0.0).unwrap();
        search::start(&Record::new(&common, Known::default(), None, &settings), designer.as_mut()).unwrap();

        let record = Record::new(&common, Known::default(), None, &settings);
        let nothing = vec![0.0; catalogue.variables.len()];
        let mended = Judge::new(&record, designer.fork()).mend(nothing, &mut Breakpoints::new(&catalogue)).unwrap();
        let plan = record.known().best.as_ref().unwrap().1.clone();
        assert_eq!(catalogue.price(&mended.unwrap()), plan.objective, "seed {seed}");
        assert_verified(&problem, Outcome::proven(plan, Bound::default()).solved().unwrap());
        let (feasible, cuts) = (plans(&catalogue).0, record.known().cuts.clone());
        assert!(!cuts.is_empty() && cuts.iter().all(|cut| feasible.iter().all(|own| cut.violation(own).is_none())));
    }
}
