//! Loads after any sequence of changes, against an enumeration of paths.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet_igp::graph::{ArcId, Demands, IdVec, Network};
use robnet_igp::{Flows, Routes};
use robnet_testkit::failing::{even_shares, problem};
use robnet_testkit::wide::Units;

fn assert_loads(flows: &Flows, network: &Network, demands: &Demands, weights: &IdVec<ArcId, Option<u64>>) {
    let mut expected = IdVec::<ArcId, f64>::filled(weights.len(), 0.0);
    for demand in demands.iter() {
        let shares = even_shares(network, |arc| weights[arc], demand.from, demand.to);
        assert_eq!(flows.routes().distance(demand.from, demand.to).is_some(), shares.is_some());
        shares
            .iter()
            .flat_map(|shares| shares.entries())
            .for_each(|(arc, share)| expected[arc] += share * demand.value);
    }
    let total: f64 = demands.iter().map(|demand| demand.value).sum();
    for (arc, load) in expected.entries() {
        assert!((flows.loads(arc)[0] - load).abs() <= 1e-12 * total, "{:?} against {load}", flows.loads(arc));
    }
}

#[test]
fn changes_and_their_undoing_give_the_loads_of_a_fresh_start() {
    for seed in 0..robnet_testkit::cases(60).into() {
        let (problem, mut random) = (problem(seed, 6.0, Units::ONE), StdRng::seed_from_u64(seed));
        let (network, demands) = (problem.network(), problem.demands());
        let mut weights = IdVec::filled(network.arcs().len(), Some(1));
        let routes = Routes::new(network, |arc| weights[arc], demands.iter().map(|demand| demand.to));
        let volumes: Vec<f64> = demands.iter().map(|demand| demand.value).collect();
        let mut flows = Flows::new(routes, demands, &[&volumes]);
        for _ in 0..25 {
            let mut tried = weights.clone();
            for _ in 0..random.random_range(1..=3) {
                let arc = ArcId::new(random.random_range(0..tried.len()));
                tried[arc] = Some(random.random_range(0..=4)).filter(|&weight| weight > 0);
                flows.set_weight(arc, tried[arc]);
            }
            assert_loads(&flows, network, demands, &tried);
            if random.random_bool(0.5) {
                flows.commit();
                weights = tried;
            } else {
                flows.undo();
            }
            assert_loads(&flows, network, demands, &weights);
        }
    }
}
