//! A kind of traffic set that no solver has heard of.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use robnet_design::graph::{Demand, DemandId, Demands, Link, Network, Node};
use robnet_design::{
    DesignError, Failures, Forwarded, Objective, Polytope, Problem, Routing, SetRow, SetTerm, Stop, TrafficSet,
    Uncertainty, check_routing, simulate,
};
use robnet_survive::{Options, Recovery};
use robnet_testkit::{same, verified_optimum};

/// The demands share one uplink: any volumes will do that sum to at most its `total`.
#[derive(Debug)]
struct Uplink {
    total: f64,
    stated: Uncertainty,
    polytope: Polytope,
    questions: AtomicUsize,
}

impl Uplink {
    fn new(demands: usize, total: f64) -> Self {
        let terms = (0..demands).map(|index| (SetTerm::Demand(DemandId::new(index)), 1.0)).collect();
        let stated = Uncertainty::inequalities(Vec::new(), vec![SetRow::new(terms, None, Some(total))]);
        let polytope = Polytope::budget(vec![0.0; demands], vec![total; demands], 1.0).unwrap();
        Self { total, stated, polytope, questions: AtomicUsize::new(0) }
    }
}

impl TrafficSet for Uplink {
    fn stated(&self) -> &Uncertainty {
        &self.stated
    }

    fn polytope(&self) -> &Polytope {
        &self.polytope
    }

    fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        self.questions.fetch_add(1, Ordering::Relaxed);
        Ok(self.total * weights.iter().map(|entry| entry.1).fold(0.0, f64::max))
    }
}

/// A hub sends to the two other nodes of a triangle.
fn triangle(set: Arc<Uplink>) -> Problem {
    let mut network = Network::new();
    let [hub, a, b] = ["hub", "a", "b"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to) in [("ha", hub, a), ("hb", hub, b), ("ab", a, b)] {
        network.add_link(Link::new(name, from, to).with_capacity(20.0).with_weight(1.0)).unwrap();
    }
    let demands = Demands::from_list(&network, [Demand::new("a", hub, a, 0.0), Demand::new("b", hub, b, 0.0)]).unwrap();
    let problem = Problem::new(network, demands, Uncertainty::Nominal, Objective::Cost).unwrap();
    problem.with_traffic(set).unwrap().with_failures(Failures::of_links()).unwrap()
}

#[test]
fn it_is_simulated_designed_for_and_checked() {
    let set = Arc::new(Uplink::new(2, 10.0));
    let problem = triangle(set.clone());
    assert_eq!(
        simulate(&problem, &Routing::Forwarded(Forwarded::default()), &Stop::never()).unwrap().utilization(),
        0.5
    );
    assert!(set.questions.load(Ordering::Relaxed) > 0);

    // Both links from the hub, and both directions between the others, carry the whole uplink after some cut.
    for recovery in [Recovery::Igp, Recovery::Reroute, Recovery::Dynamic] {
        let outcome = robnet_survive::solve(&problem, &Options::new(recovery)).unwrap();
        assert!(same(verified_optimum(&problem, &outcome), 40.0), "{recovery:?}");
    }
}

#[test]
fn the_checker_holds_it_to_what_it_states() {
    let understating = Arc::new(Uplink { total: 8.0, ..Uplink::new(2, 10.0) });
    let (problem, routing) = (triangle(understating), Routing::Forwarded(Forwarded::default()));
    assert!(same(check_routing(&problem, &routing).unwrap().needed, 40.0));
    let outcome = robnet_survive::solve(&problem, &Options::new(Recovery::Igp)).unwrap();
    assert!(!robnet_design::check(&problem, &outcome.solved().unwrap().plan).unwrap().passed());
}
