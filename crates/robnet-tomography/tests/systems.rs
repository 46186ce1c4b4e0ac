//! The kernel against a general LP solver, and the fit against its laws.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet_lp::{Model, sum};
use robnet_tomography::{Aim, Simplex, System, fit, fit_robustly};

type Shares = Vec<Vec<(u32, f64)>>;

/// Volumes that span six decades, each seen by a few of the counters.
fn hidden(random: &mut StdRng, counters: u32, volumes: usize) -> (Shares, Vec<f64>) {
    let unit = 10f64.powi(random.random_range(-6..10));
    let seen = |random: &mut StdRng| {
        let own = std::collections::BTreeSet::from_iter((0..3).map(|_| random.random_range(0..counters)));
        own.into_iter().map(|counter| (counter, [1.0, 1.0, 0.5, 0.25][random.random_range(0..4)])).collect()
    };
    (0..volumes).map(|_| (seen(random), unit * 10f64.powf(random.random_range(-3.0..3.0)))).unzip()
}

fn system(shares: &Shares, ranges: impl Iterator<Item = [f64; 2]>) -> System {
    let mut system = System::new(ranges.collect());
    for own in shares {
        system.add_volume(own, [0.0, f64::INFINITY]);
    }
    system
}

fn readings(shares: &Shares, counters: u32, volumes: &[f64]) -> Vec<f64> {
    system(shares, (0..counters).map(|_| [0.0; 2])).readings(volumes.iter().copied().enumerate())
}

fn optimum(system: &System, weights: &[(usize, f64)]) -> f64 {
    let mut model = Model::new();
    let volumes: Vec<_> = system.bounds().iter().map(|&[least, most]| model.variable("", least..=most)).collect();
    for (counter, &[least, most]) in (0..).zip(system.ranges()) {
        let seen = |position: usize| {
            Some(system.shares(position).iter().find(|entry| entry.0 == counter)?.1 * volumes[position])
        };
        let total = sum((0..volumes.len()).filter_map(seen));
        model.row("", total.clone().ge(least));
        model.row("", total.le(most));
    }
    model.infer_units();
    model.maximize(sum(weights.iter().map(|&(position, weight)| weight * volumes[position])));
    model.solve(&Default::default()).unwrap().into_solution().unwrap().objective()
}

#[test]
fn volumes_reach_what_the_dual_proves() {
    for seed in 0..150 {
        let mut random = StdRng::seed_from_u64(seed);
        let counters = 3 + seed as u32 % 20;
        let (shares, truth) = hidden(&mut random, counters, 4 * counters as usize);
        let tolerance = [0.0, 0.02, 0.3][seed as usize % 3];
        let ranges = readings(&shares, counters, &truth)
            .into_iter()
            .map(|reading| [1.0 - tolerance, 1.0 + tolerance].map(|end| end * reading));
        let system = system(&shares, ranges);
        let mut simplex = Simplex::new(&system).unwrap_or_else(|| panic!("seed {seed}"));
        for round in 0..6 {
            let weights: Vec<(usize, f64)> =
                (round % 3..truth.len()).step_by(3).map(|position| (position, random.random())).collect();
            let found = simplex.maximize(&weights, Aim::EXACT);
            let mut volumes = vec![0.0; truth.len()];
            for &(position, volume) in &found.volumes {
                volumes[position] = volume;
            }
            let value =
                |volumes: &[f64]| weights.iter().map(|&(position, weight)| weight * volumes[position]).sum::<f64>();
            let ceiling = system.ceiling(&weights, &found.dual);
            assert!(system.contains(&volumes, 1e-7), "seed {seed}");
            assert!(
                (ceiling - value(&volumes)).abs() <= 1e-7 * ceiling && value(&truth) <= ceiling * (1.0 + 1e-9),
                "seed {seed}"
            );
            assert!(
                system.ceiling(&weights, &system.relaxed_dual(&weights, Aim::EXACT)) >= ceiling * (1.0 - 1e-7),
                "seed {seed}"
            );
            if round == 0 && tolerance > 0.0 {
                assert!((optimum(&system, &weights) - ceiling).abs() <= 1e-5 * ceiling, "seed {seed}");
            }
        }
    }
}

#[test]
fn a_counter_that_contradicts_the_others_is_found() {
    // The first three see one volume each, and the others see sums of those.
    let shares: Shares = vec![
        vec![(0, 1.0), (3, 1.0), (4, 1.0)],
        vec![(1, 1.0), (3, 1.0), (5, 1.0)],
        vec![(2, 1.0), (4, 1.0), (5, 1.0)],
    ];
    let read = [10.0, 20.0, 30.0, 45.0, 40.0, 50.0];
    let system = system(&shares, read.iter().map(|reading| [0.98 * reading, 1.02 * reading]));
    assert!(Simplex::new(&system).is_none());
    let fitted = system.readings(fit_robustly(&system, &read, vec![1.0; 3]).into_iter().enumerate());
    assert_eq!(Vec::from_iter((0..6).filter(|&counter| (fitted[counter] / read[counter] - 1.0).abs() > 0.02)), [3]);
}

#[test]
fn the_fit_meets_the_counters_and_keeps_a_prior_that_does() {
    for seed in 0..40 {
        let (shares, truth) = hidden(&mut StdRng::seed_from_u64(seed), 12, 60);
        let read = readings(&shares, 12, &truth);
        let system = system(&shares, read.iter().map(|reading| [0.999 * reading, 1.001 * reading]));
        assert!(system.contains(&fit(&system, &read, vec![1.0; 60]), 0.0), "seed {seed}");
        let kept = fit(&system, &read, truth.iter().map(|volume| 7.0 * volume).collect());
        assert!(kept.iter().zip(&truth).all(|(kept, truth)| (kept - truth).abs() <= 1e-6 * truth), "seed {seed}");
    }
}
