//! From flags and a network's counters to their set, with the most likely matrix as the demands' values.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use robnet_design::{Counter, Counters, Estimate, Reading, estimate};
use robnet_formats::Instance;
use robnet_formats::account::Topic;
use robnet_graph::{ArcId, Demand, Demands, IdVec, Link, Network, NodeId, NodeKind};
use robnet_igp::{Tables as RoutingTables, whole_weights};
use robnet_report::text::{counted, percent};
use serde::{Deserialize, Serialize};

use super::input::{Input, measured};
#[cfg(feature = "cli")]
use super::parse;
use super::tables::Tables;
use super::{amounts, unused};
use crate::run::Run;

/// A tolerance that is not given is at least the first of these, and the second times what the estimate needs. Part of
/// each counter's error is one that no other counter shows.
const LEAST_TOLERANCE: f64 = 0.02;
const MARGIN: f64 = 2.0;

/// If the estimate misses a counter by more than this share, no tolerance is chosen.
const MOST_MISS: f64 = 0.25;

/// A counter that no demand crosses is taken for the routers' own traffic up to this share of the greatest.
const CHATTER: f64 = 0.01;

/// More pairs of routers than this are not made into demands.
const MOST_PAIRS: usize = 1_000_000;

/// How counters bound the traffic.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct CounterFlags {
    /// How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Counters"))]
    pub tolerance: Option<f64>,
    /// Counters are only upper limits, as percentiles and maxima from different times are
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Counters"))]
    pub peaks: bool,
    /// Besides, no demand is above K times its estimate
    #[cfg_attr(feature = "cli", arg(long, value_name = "K", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Counters"))]
    pub spread: Option<f64>,
    /// Demands that were measured with the counters, such as from flow samples; a pair that it gives no traffic stays unknown
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Counters"))]
    pub measured: Option<PathBuf>,
}

/// Whether the counters are the traffic although no flag says so: they were given apart, or there is no other.
pub fn are_implied(instance: &Instance, input: &Input) -> bool {
    !input.counters.is_empty() || (instance.demands.is_empty() && unused::has_counters(instance))
}

impl CounterFlags {
    pub(crate) fn are_given(&self) -> bool {
        *self != Self::default()
    }

    /// The set of the counters of `instance`, and their estimate, which becomes the demands' values.
    ///
    /// What the flags leave open is as in the file's `own` set.
    pub(crate) fn set(
        &self,
        own: Option<Counters>,
        instance: &mut Instance,
        (input, tables): (&Input, &Tables),
        run: &mut Run,
    ) -> Result<(Counters, Estimate)> {
        amounts::check("--tolerance", self.tolerance)?;
        ensure!(self.tolerance.is_none_or(|share| share <= 1.0), "--tolerance is a share, so it must be at most 1");
        amounts::check("--spread", self.spread)?;
        ensure!(self.spread.is_none_or(|spread| spread >= 1.0), "--spread must be at least 1");
        ensure!(
            unused::has_counters(instance),
            "{}: it has no counters; give links a load and a reverse_load, or give a table with --counters FILE",
            input.name()
        );
        let as_measured = run.changes.as_measured().unwrap_or(instance);
        as_measured.check_counters().with_context(|| input.name())?;
        let tolerance = self.tolerance.or(own.as_ref().map(|own| own.tolerance));
        let mut counters =
            own.map_or_else(|| of_file(instance, &as_measured.network), Ok).with_context(|| input.name())?;
        counters.tolerance = tolerance.unwrap_or(LEAST_TOLERANCE);
        if input.counters_are_peaks() && !self.peaks {
            run.assume("the counters are only upper limits, since each is from its own time (see --reduce)");
        }
        counters.peaks |= self.peaks || input.counters_are_peaks();
        let spread = self.spread.or(counters.spread.take());
        counters.spread = None;
        if instance.demands.is_empty() {
            instance.demands = all_pairs(&instance.network, &counters, run).with_context(|| input.name())?;
        } else {
            run.assume("only the file's demands have traffic; their values are a prior, and give way to the estimate");
        }
        if let Some(path) = &self.measured {
            let matrices = measured(std::slice::from_ref(path), tables, instance, run)?;
            let [matrix] = &matrices[..] else {
                bail!("--measured takes one matrix, but there are {}", matrices.len())
            };
            counters.measured =
                matrix.traffic.entries().map(|(id, &volume)| (id, volume)).filter(|entry| entry.1 > 0.0).collect();
        }
        let mut found = estimate(&instance.network, &instance.demands, &counters).with_context(|| input.name())?;
        leave_out_unseen(instance, &mut found, run).with_context(|| input.name())?;
        if tolerance.is_none() {
            counters.tolerance = choose_tolerance(&found, counters.peaks, run).with_context(|| input.name())?;
        }
        if !found.suspects.is_empty() {
            run.assume(format!("warning: some counters contradict the others: {}", found.suspects.join("; ")));
        }
        let estimated = instance.demands.iter().zip(&found.traffic).map(|(demand, &volume)| {
            let mut demand = demand.clone();
            demand.value = volume;
            demand
        });
        instance.demands = Demands::from_list(&instance.network, estimated)?;
        counters.spread = spread;
        Ok((counters, found))
    }
}

/// The set of the counters of `instance`, which were taken on the network as it was `then`, before any changes.
fn of_file(instance: &Instance, then: &Network) -> Result<Counters> {
    instance.account.check(&[Topic::Metrics])?;
    whole_weights(then).context("counters need the weights under which they were measured")?;
    let mut counters = Counters::of(then, 0.0);
    let weight_then =
        |arc| counters.weights.get(arc).copied().flatten().filter(|_| !is_unbuilt(instance.network.link_of(arc)));
    counters.weights = instance.network.arcs().ids().map(weight_then).collect();
    Ok(counters)
}

/// Whether `link` is only a candidate, and so carried nothing when the counters were read.
fn is_unbuilt(link: &Link) -> bool {
    link.installed() == 0.0 && link.setup_cost > 0.0 && link.loads.iter().flatten().all(|&load| load == 0.0)
}

/// A demand for each ordered pair of routers that had a route, on which no counter reads zero.
fn all_pairs(network: &Network, counters: &Counters, run: &mut Run) -> Result<Demands> {
    let routers: Vec<NodeId> =
        network.nodes().ids().filter(|&id| network.nodes()[id].kind == NodeKind::Router).collect();
    ensure!(
        routers.len().pow(2) <= MOST_PAIRS,
        "{} routers make too many pairs; list those that have traffic as demands",
        routers.len()
    );
    let (then, absent) = counters.network_then(network)?;
    let weights = whole_weights(&then)?;
    let weight = |arc| absent.binary_search(&then.arcs()[arc].link).is_err().then(|| weights[arc]);
    let (mut tables, mut pairs) = (RoutingTables::new(&then, weight, routers.iter().copied()), Vec::new());
    let mut idle = Vec::new();
    let mut is_idle = IdVec::<ArcId, bool>::filled(network.arcs().len(), false);
    for (counter, value) in Counter::all(network) {
        if let Counter::Load(arc) = counter {
            is_idle[arc] = value == 0.0;
        }
    }
    for &to in routers.iter().filter(|&&to| network.nodes()[to].receives != Some(0.0)) {
        for &from in routers.iter().filter(|&&from| from != to && network.nodes()[from].sends != Some(0.0)) {
            let Some(journey) = tables.follow(&Demand::new("", from, to, 0.0)) else { continue };
            match journey.shares.iter().find(|entry| is_idle[entry.0]) {
                Some(&(arc, _)) => idle.push(arc),
                None => pairs.push((from, to)),
            }
        }
    }
    if let Some(&arc) = idle.first() {
        let (count, name) = (counted(idle.len(), "pair"), Counter::Load(arc).describe(network));
        run.assume(format!(
            "no traffic is planned for {count} of routers whose route has a counter at zero, such as {name}"
        ));
    }
    ensure!(!pairs.is_empty(), "every route crosses a counter that reads zero, so no traffic is left to plan for");
    pairs.sort_unstable();
    let mut demands = Demands::new();
    for (from, to) in pairs {
        let mut name = format!("{}_{}", network.nodes()[from].name, network.nodes()[to].name);
        while demands.named(&name).is_some() {
            name.push('\'');
        }
        demands.add(network, Demand::new(name, from, to, 0.0))?;
    }
    Ok(demands)
}

/// Traffic where the weights send none means that the model is wrong, unless it is so little that it is the routers' own.
fn leave_out_unseen(instance: &mut Instance, found: &mut Estimate, run: &mut Run) -> Result<()> {
    let greatest = found.readings.iter().map(|reading| reading.measured).fold(0.0, f64::max);
    let is_unseen = |reading: &Reading| !reading.is_seen && reading.measured > 0.0;
    let mut unseen: Vec<Reading> = found.readings.extract_if(.., |reading| is_unseen(reading)).collect();
    unseen.sort_by(|a, b| b.measured.total_cmp(&a.measured));
    let Some(first) = unseen.first() else { return Ok(()) };
    let names: Vec<&str> = unseen.iter().take(5).map(|reading| reading.name.as_str()).collect();
    let finding = format!(
        "the weights send no demand over {} with traffic: {}",
        counted(unseen.len(), "counter"),
        names.join("; ")
    );
    ensure!(
        first.measured <= CHATTER * greatest,
        "{finding}. So a weight, a tunnel or a demand is missing or wrong, and no answer could be trusted"
    );
    run.assume(format!("{finding}. Each is below {} of the greatest counter, and is left out", percent(CHATTER)));
    let is_left_out = |counter| unseen.iter().any(|reading| reading.counter == Some(counter));
    let (old, mut network) = (&instance.network, Network::new());
    for (id, node) in old.nodes().entries() {
        let mut node = node.clone();
        node.sends = node.sends.filter(|_| !is_left_out(Counter::Sends(id)));
        node.receives = node.receives.filter(|_| !is_left_out(Counter::Receives(id)));
        network.add_node(node)?;
    }
    for (id, link) in old.links().entries() {
        let mut link = link.clone();
        for (load, &arc) in link.loads.iter_mut().zip(old.arcs_of(id)) {
            *load = load.filter(|_| !is_left_out(Counter::Load(arc)));
        }
        network.add_link(link)?;
    }
    instance.network = network;
    Ok(())
}

fn choose_tolerance(found: &Estimate, are_peaks: bool, run: &mut Run) -> Result<f64> {
    if are_peaks {
        run.assume(format!("each counter may be {} too low (see --tolerance)", percent(LEAST_TOLERANCE)));
        return Ok(LEAST_TOLERANCE);
    }
    let needed = found.readings.iter().map(Reading::miss).fold(0.0, f64::max);
    ensure!(
        needed <= MOST_MISS,
        "the counters agree only to within {}; mend or drop those that contradict the others, or give --tolerance or --peaks: {}",
        percent(needed),
        found.suspects.join("; ")
    );
    let tolerance = ((200.0 * MARGIN * needed).ceil() / 200.0).max(LEAST_TOLERANCE);
    run.assume(format!(
        "the counters agree to within {}, so each is taken to be off by at most {} (see --tolerance)",
        percent(needed),
        percent(tolerance)
    ));
    Ok(tolerance)
}
