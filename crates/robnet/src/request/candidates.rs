//! The links that may be built: their weights, and the ones to suggest.

use anyhow::{Context, Result, bail, ensure};
use robnet_design::{Problem, Supply, Uncertainty};
use robnet_formats::Instance;
use robnet_graph::{Demands, Link, LinkId};
use robnet_report::text::{counted, number};

use super::delays;
use super::metric::Metric;
use crate::run::Run;

/// For each span to suggest, so many are tried.
const TRIED_PER_SUGGESTION: usize = 12;
const MOST_SUGGESTIONS: usize = 200;

/// Trying them gets this share of the time.
const TRYING_SHARE: f64 = 0.15;

/// Gives the candidates that have no weight one from `metric`, if every other link has its own. Tells whether it did.
///
/// They are scaled as today's weights are, by the median ratio of those to the metric.
pub fn weigh(instance: &mut Instance, supply: Supply, metric: Option<Metric>, run: &mut Run) -> Result<bool> {
    let lacks = |link: &Link| link.weights()[0].is_none();
    let links = instance.network.links();
    let Some(first) = links.iter().find(|link| lacks(link)).map(|link| link.name.clone()) else { return Ok(false) };
    if links.iter().any(|link| lacks(link) && !supply.is_candidate(link)) || links.iter().all(lacks) {
        return Ok(false);
    }
    let Some(metric) = metric.filter(|&metric| metric != Metric::File) else {
        bail!(
            "the candidate {first:?} has no weight; give it one, or let it take one from --metric unit, inverse-capacity or delay"
        )
    };
    let mut measured = instance.clone();
    if metric == Metric::Delay {
        delays::give(&mut measured, false, run).context("--metric delay")?;
    }
    let measure = |link: &Link| match metric {
        Metric::Delay => link.delay.unwrap_or(0.0),
        Metric::InverseCapacity if link.installed() > 0.0 => link.installed().recip(),
        Metric::InverseCapacity => link.modules.iter().map(|module| module.capacity.recip()).fold(0.0, f64::max),
        Metric::Unit | Metric::File => 1.0,
    };
    let links = measured.network.links();
    let ratio = |link: &Link| Some(link.weights()[0]? / measure(link)).filter(|ratio| ratio.is_normal());
    let mut ratios = Vec::from_iter(links.iter().filter_map(ratio));
    ratios.sort_by(f64::total_cmp);
    let scale = *ratios.get(ratios.len() / 2).context("--metric: it is zero on every link that has a weight")?;
    let are_whole = links.iter().filter_map(|link| link.weights()[0]).all(|weight| weight.fract() == 0.0);
    instance.network = instance.network.map_links(|id, mut link| {
        if lacks(&link) {
            let weight = scale * measure(&links[id]);
            let rounded =
                if are_whole { weight.round().max(1.0) } else { format!("{weight:.2e}").parse().unwrap_or(weight) };
            link.set_weights([Some(rounded), None]);
        }
        link
    })?;
    let count = counted(links.iter().filter(|link| lacks(link)).count(), "candidate");
    run.assume(format!("--metric gives a weight to {count}, in proportion to today's weights, which stay"));
    Ok(true)
}

/// Adds the `count` most promising spans to `instance`, as candidates. `ask` makes the problem of an instance.
pub fn suggest(
    instance: &mut Instance,
    count: usize,
    mut ask: impl FnMut(&mut Instance, &mut Run) -> Result<Problem>,
    run: &mut Run,
) -> Result<()> {
    ensure!((1..=MOST_SUGGESTIONS).contains(&count), "it must be from 1 to {MOST_SUGGESTIONS}");
    let possible = robnet_upgrade::possible_spans(&instance.network, TRIED_PER_SUGGESTION * count)?.concat();
    let (mut with_all, today) = (instance.clone(), instance.network.links().len());
    add_links(&mut with_all, possible)?;
    let mut problem = ask(&mut with_all, run)?;
    if problem.traffic().counters().is_some() {
        problem = problem.with_uncertainty(Uncertainty::Nominal)?;
    }
    let offered: Vec<LinkId> = problem.network().links().ids().skip(today).collect();
    let stop = run.quiet_settings().stop.share(TRYING_SHARE);
    let chosen = robnet_upgrade::most_saving(&problem, &offered, count, &stop)?;
    let links = Vec::from_iter(chosen.iter().map(|&id| problem.network().links()[id].clone()));
    run.assume(match links.first() {
        None => "no span can be suggested".into(),
        Some(first) => format!(
            "the plan's network has {} as suggested candidates, such as {:?}; their lengths, weights and prices follow those of the installed links, each has the setup cost {}, and none shares a duct; ask for quotes before you rely on them",
            counted(links.len(), "new link"),
            first.name,
            number(first.setup_cost)
        ),
    });
    add_links(instance, links)
}

fn add_links(instance: &mut Instance, links: Vec<Link>) -> Result<()> {
    for link in links {
        instance.network.add_link(link)?;
    }
    if let Some(Uncertainty::Counters(counters)) = &mut instance.uncertainty {
        while counters.weights.len() < instance.network.arcs().len() {
            counters.weights.push(None);
        }
    }
    instance.demands = Demands::from_list(&instance.network, instance.demands.iter().cloned())?;
    Ok(())
}
