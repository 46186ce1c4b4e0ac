//! `cargo xtask lab`: robnet's next hops beside those of real routers. `docs/lab.md` describes it.

mod blueprint;
mod compare;
mod departures;
mod namespace;
mod routers;
mod startup;
mod trial;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Result, ensure};

pub use self::blueprint::{Blueprint, Protocol};
pub use self::compare::{Comparison, predicted};
pub use self::departures::Departure;
pub use self::routers::{Forwarding, Hops, Routers, obstacle};
use self::trial::Stage;

/// Compare robnet's next hops with those of FRR routers in network namespaces
#[derive(clap::Args)]
pub struct Args {
    /// How many networks to build
    #[arg(long, value_name = "N", default_value_t = 20)]
    labs: u64,
    /// The seed of the first; the others count up
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// What the routers speak [default: OSPF for even seeds, IS-IS for odd ones]
    #[arg(long)]
    protocol: Option<Protocol>,
    /// How many labs run at once
    #[arg(long, value_name = "N", default_value = "4")]
    jobs: NonZeroUsize,
    /// How long the routers may take to agree with robnet, in each state
    #[arg(long, value_name = "SECONDS", default_value_t = 90)]
    patience: u64,
    /// Drain an OSPF border router by FRR's max-metric too, whose summaries robnet does not model
    #[arg(long)]
    max_metric_at_borders: bool,
    /// Save the network, and each router's configuration, routes and database, of each state that disagrees
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
}

/// Runs the labs, and fails if one disagrees or cannot be built.
pub fn run(args: &Args) -> Result<()> {
    if let Some(reason) = obstacle() {
        println!("SKIPPED the lab: {reason}");
        return Ok(());
    }
    let seeds = Mutex::new(args.seed..args.seed.saturating_add(args.labs));
    let next_seed = || seeds.lock().expect("counting does not panic").next();
    // These threads mostly sleep, so they are not rayon's, which the search for weights needs.
    let labs: Vec<Option<Vec<Stage>>> = std::thread::scope(|scope| {
        let work = || Vec::from_iter(std::iter::from_fn(next_seed).map(|seed| run_one(args, seed)));
        let threads: Vec<_> = (0..args.jobs.get()).map(|_| scope.spawn(work)).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("a lab does not panic")).collect()
    });
    print_totals(&Vec::from_iter(labs.iter().flatten().flatten()));
    let agrees = |stages: &&Vec<Stage>| stages.iter().all(|stage| stage.comparison.disagreements.is_empty());
    let agreeing = labs.iter().flatten().filter(agrees).count();
    let is_exact = |stages: &&Vec<Stage>| stages.iter().all(|stage| stage.comparison.departures.is_empty());
    let exact = labs.iter().flatten().filter(agrees).filter(is_exact).count();
    println!(
        "of {} labs, {exact} agree on every route, and {} on all but FRR's departures",
        labs.len(),
        agreeing - exact
    );
    ensure!(agreeing == labs.len(), "repeat a lab with --seed N --labs 1 --save FOLDER");
    Ok(())
}

/// Prints how the lab went. `None` if it broke down.
fn run_one(args: &Args, seed: u64) -> Option<Vec<Stage>> {
    let protocol = args.protocol.unwrap_or(if seed.is_multiple_of(2) { Protocol::Ospf } else { Protocol::Isis });
    let mut blueprint = Blueprint::random(protocol, seed);
    blueprint.uses_max_metric |= args.max_metric_at_borders;
    let save = args.save.as_ref().map(|folder| folder.join(seed.to_string()));
    let stages = trial::run(&blueprint, Duration::from_secs(args.patience), save.as_deref());
    let mut text = format!("seed {seed}, {blueprint}: ");
    match &stages {
        Err(error) => text += &format!("{error:#}"),
        Ok(stages) => {
            let next_hops: usize = stages.iter().map(|stage| stage.comparison.next_hops).sum();
            let departures: usize = stages.iter().map(|stage| stage.comparison.departures.len()).sum();
            text += &format!("{next_hops} next hops agree, and FRR departs on {departures} routes");
            for stage in stages {
                text.extend(stage.comparison.disagreements.iter().map(|words| format!("\n  {}: {words}", stage.name)));
            }
        }
    }
    println!("{text}");
    stages.ok()
}

fn print_totals(stages: &[&Stage]) {
    let mut rows: Vec<(&str, [usize; 6])> = Vec::new();
    let mut departures = BTreeMap::new();
    for Stage { name, moved, comparison } in stages {
        let Comparison { routes, next_hops, ties, departures: known, disagreements } = comparison;
        let position = rows.iter().position(|row| row.0 == *name).unwrap_or(rows.len());
        if position == rows.len() {
            rows.push((name, [0; 6]));
        }
        let counts = [*moved, *routes, *next_hops, *ties, known.len(), disagreements.len()];
        for (total, count) in rows[position].1.iter_mut().zip(counts) {
            *total += count;
        }
        for &departure in known {
            *departures.entry(departure).or_insert(0) += 1;
        }
    }
    let headings = ["routes moved", "routes agree", "next hops", "with ties", "FRR departs", "disagree"];
    println!("\n{:12}{}", "state", headings.map(|heading| format!("{heading:>14}")).concat());
    for (name, counts) in rows {
        println!("{name:12}{}", counts.map(|count| format!("{count:>14}")).concat());
    }
    for (departure, count) in departures {
        println!("{count} routes differ because {}", departure.cause());
    }
}
