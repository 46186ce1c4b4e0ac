//! How fast the affine first-order method moves its arrays, beside a plain copy of as much memory.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use rayon::prelude::*;
use robnet_design::{Aggregation, Formulation, Objective, Uncertainty, Variant};

use crate::fixtures;

/// Each round is 40 steps.
const ROUNDS: usize = 5;
const COPIES: usize = 40;

pub(super) struct Kernel {
    pub name: String,
    network: &'static str,
}

pub(super) fn kernels() -> Vec<Kernel> {
    ["geant", "germany50"].map(|network| Kernel { name: format!("bandwidth/{network}"), network }).into()
}

pub(super) fn print(kernels: &[Kernel]) -> Result<()> {
    println!("| case | threads | moved per step | a step takes | the method moves | a copy moves |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for Kernel { name, network } in kernels {
        let problem =
            fixtures::problem(&fixtures::instance(network)?, Uncertainty::budget(10.0), 0.5, Objective::Cost)?;
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let variant = Variant::new(Formulation::NodeArc, Aggregation::Source);
            let (bytes, seconds) = pool.install(|| robnet_affine::step_rate(&problem, variant, ROUNDS))?;
            // A step moves each of its four arrays one and a half times, and a copy has two.
            let (ours, copy) = (bytes as f64 / seconds, pool.install(|| copy_rate(bytes / 3, threads)));
            let (megabytes, milliseconds) = (bytes as f64 / 1e6, 1e3 * seconds);
            println!(
                "| {name} | {threads} | {megabytes:.0} MB | {milliseconds:.1} ms | {:.1} GB/s | {:.1} GB/s |",
                ours / 1e9,
                copy / 1e9
            );
        }
    }
    Ok(())
}

/// The bytes read and written per second, when each thread copies its part of so many `bytes`.
fn copy_rate(bytes: usize, threads: usize) -> f64 {
    let (from, mut to) = (vec![1u8; bytes], vec![2u8; bytes]);
    let (part, started) = (bytes.div_ceil(threads), Instant::now());
    for _ in 0..COPIES {
        to.par_chunks_mut(part).zip(from.par_chunks(part)).for_each(|(to, from)| black_box(to).copy_from_slice(from));
    }
    (2 * COPIES * bytes) as f64 / started.elapsed().as_secs_f64()
}
