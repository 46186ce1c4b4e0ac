//! Counters from a matrix that is then hidden, and how near the estimate and the guarantee come to its true loads.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use robnet::flags::{Input, SetKind, Source, Tables};
use robnet::{Monitor, Simulate};
use robnet_design::{Forwarded, Objective, Problem, Routing, Stop, Uncertainty, outlook, simulate};
use robnet_formats::{Answer, Instance};
use robnet_graph::{Demands, Network};

/// So many matrices of each network are tried, at even steps.
const SAMPLE: usize = 20;

pub(super) const TOLERANCE: f64 = 0.02;

/// An estimate is too low if it is below this share of the truth.
const TOO_LOW: f64 = 0.95;

/// The network of `file` with the matrix of `demands`. Its weights follow distance unless it has its own.
pub(super) fn read(file: &Path, demands: Option<PathBuf>) -> Result<Instance> {
    let mut input = Input::new(file);
    input.demands = demands;
    let mut instance = input.read(&Tables::default())?.0;
    let network = &instance.network;
    instance.network = network.map_links(|id, mut link| {
        link.stand_in = false;
        link.capacity = link.capacity.filter(|&capacity| capacity > 0.0).or(Some(1000.0));
        if link.weights()[0].is_none() {
            link.set_weights([network.length(id).map(|length| length.round().max(1.0)); 2]);
        }
        link
    })?;
    Ok(instance)
}

/// `truth` with the counters of all links and nodes in place of its demands.
pub(super) fn hide(truth: &Instance) -> Result<Instance> {
    let old = &truth.network;
    let problem = Problem::new(old.clone(), truth.demands.clone(), Uncertainty::Nominal, Objective::Congestion)?;
    let loads = simulate(&problem, &Routing::Forwarded(Forwarded::default()), &Stop::never())?.needs;
    let mut nodes = old.nodes().clone();
    for node in nodes.iter_mut() {
        (node.sends, node.receives) = (Some(0.0), Some(0.0));
    }
    for demand in truth.demands.iter().filter(|demand| demand.from != demand.to) {
        *nodes[demand.from].sends.get_or_insert(0.0) += demand.value;
        *nodes[demand.to].receives.get_or_insert(0.0) += demand.value;
    }
    let mut network = Network::new();
    for node in nodes.iter() {
        network.add_node(node.clone())?;
    }
    for (id, link) in old.links().entries() {
        let mut link = link.clone();
        for (load, &arc) in link.loads.iter_mut().zip(old.arcs_of(id)) {
            *load = Some(loads[old.arcs()[arc].resource]);
        }
        // No counter can read more than its link holds.
        link.capacity = link.loads.into_iter().chain([link.capacity]).flatten().reduce(f64::max);
        network.add_link(link)?;
    }
    Ok(Instance::new(&truth.name, network, Demands::new()))
}

/// Each resource's worst load over all link failures, and over a set of counters the estimate's too.
fn worst_loads(instance: Instance, spread: Option<f64>) -> Result<(Vec<f64>, Vec<f64>)> {
    let is_hidden = instance.demands.is_empty();
    let mut request = Simulate::new(Source::from(instance));
    request.failures.failures = vec!["links".into()];
    request.set.uncertainty = Some(if is_hidden { SetKind::Counters } else { SetKind::Nominal });
    (request.counters.tolerance, request.counters.spread) = (is_hidden.then_some(TOLERANCE), spread);
    let file = request.prepare(&Monitor::default())?.solve()?;
    ensure!(file.verified, "the simulation is not verified");
    let Answer::Design(answer) = &file.answer else { unreachable!("a simulation's answer is a design's") };
    let plan = answer.plan.as_ref().context("the simulation has no loads")?;
    let likely = outlook(&answer.problem(&file.instance)?, plan).map(|outlook| outlook.likely.as_slice().to_vec());
    Ok((plan.capacities.as_slice().to_vec(), likely.unwrap_or_default()))
}

/// The figures of one matrix, in the order of the table's columns.
fn figures(truth: Instance) -> Result<[f64; 5]> {
    let hidden = hide(&truth)?;
    let ((truth, _), (guaranteed, likely)) = (worst_loads(truth, None)?, worst_loads(hidden.clone(), None)?);
    let holds = guaranteed.iter().zip(&truth).all(|(guaranteed, truth)| *guaranteed >= truth * (1.0 - 1e-9));
    ensure!(holds, "a guaranteed load is below the true one");
    let ratios = || likely.iter().zip(&truth).filter(|entry| *entry.1 > 0.0).map(|(likely, truth)| likely / truth);
    let in_sum = |loads: &[f64]| loads.iter().sum::<f64>() / truth.iter().sum::<f64>();
    Ok([
        ratios().filter(|&ratio| ratio < TOO_LOW).count() as f64,
        100.0 * (1.0 - ratios().fold(1.0, f64::min)),
        in_sum(&likely),
        in_sum(&guaranteed),
        in_sum(&worst_loads(hidden, Some(3.0))?.0),
    ])
}

/// Prints the least, the median and the greatest of each figure. `matrices` has a folder for each network of `sndlib`.
pub(super) fn print(sndlib: &Path, matrices: &Path) -> Result<()> {
    println!("| network | links over 5% too low | the worst, in % | estimate | guarantee | with `--spread 3` |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for name in ["abilene", "geant"] {
        let folder = matrices.join(name);
        let files = folder.read_dir().with_context(|| folder.display().to_string())?;
        let mut files = files.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        ensure!(files.len() >= SAMPLE, "{} has fewer than {SAMPLE} matrices", folder.display());
        files.sort();
        let of_file = |file: &PathBuf| {
            figures(read(&sndlib.join(format!("{name}.txt")), Some(file.clone()))?).context(file.display().to_string())
        };
        let all = files.iter().step_by(files.len() / SAMPLE).take(SAMPLE).map(of_file).collect::<Result<Vec<_>>>()?;
        let cell = |(column, decimals): (usize, usize)| {
            let mut values: Vec<f64> = all.iter().map(|figures| figures[column]).collect();
            values.sort_by(f64::total_cmp);
            let [least, median, most] = [0, SAMPLE / 2, SAMPLE - 1].map(|rank| values[rank]);
            format!("{median:.decimals$} ({least:.decimals$} to {most:.decimals$})")
        };
        println!("| {name} | {} |", Vec::from_iter([0, 0, 2, 2, 2].into_iter().enumerate().map(cell)).join(" | "));
    }
    Ok(())
}
