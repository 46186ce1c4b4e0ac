//! From flags to each demand's yearly growth, and from one year's traffic to the next.

use std::num::NonZeroU32;

use anyhow::{Context, Result, anyhow, bail, ensure};
use robnet_design::{SetTerm, Uncertainty};
use robnet_formats::account::Topic;
use robnet_formats::{Instance, parse_growth};
use robnet_graph::{Demand, DemandId, Demands, IdVec, Node, NodeId};
use robnet_report::text::{counted, percent};
use serde::{Deserialize, Serialize};

use crate::run::Run;

const MOST_YEARS: u32 = 50;

/// How the traffic grows from year to year.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct YearFlags {
    /// Look N years ahead, in each of which a demand grows by its column growth, or else by --growth-rate
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Years"))]
    pub years: Option<NonZeroU32>,
    /// The yearly growth of demands that state none: 30% for all, voice=5% for a class, or Region:North=50% for nodes with a tag; may be repeated
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "RATE", value_delimiter = ',', allow_hyphen_values = true, help_heading = "Years")
    )]
    pub growth_rate: Vec<String>,
}

/// What `--growth-rate` states.
#[derive(Default)]
struct Rates {
    default: Option<f64>,
    classes: Vec<(String, f64)>,
    nodes: IdVec<NodeId, Option<f64>>,
}

impl YearFlags {
    /// How many years there are, after today.
    pub(crate) fn count(&self) -> usize {
        self.years.map_or(0, |years| years.get() as usize)
    }

    /// Gives each demand of `instance` its rate, if there are years.
    pub(crate) fn give_rates(&self, instance: &mut Instance, run: &mut Run) -> Result<()> {
        let Some(years) = self.years else {
            ensure!(self.growth_rate.is_empty(), "--growth-rate belongs to --years");
            return Ok(());
        };
        ensure!(years.get() <= MOST_YEARS, "--years is {years}, but must be at most {MOST_YEARS}");
        run.reading.rely_on(&[Topic::Growth])?;
        let mut rates = Rates { nodes: IdVec::filled(instance.network.nodes().len(), None), ..Rates::default() };
        for text in &self.growth_rate {
            rates.add(text, instance).with_context(|| format!("--growth-rate {text}"))?;
        }
        let mut demands = instance.demands.as_slice().to_vec();
        let own = demands.iter().filter(|demand| demand.growth.is_some()).count();
        if own > 0 && !self.growth_rate.is_empty() {
            run.assume(format!("--growth-rate gives way to the growth that is stated by {}", counted(own, "demand")));
        }
        for demand in &mut demands {
            demand.growth = demand.growth.or(rates.of(demand));
        }
        let without = Vec::from_iter(demands.iter().filter(|demand| demand.growth.is_none()));
        ensure!(without.len() < demands.len(), "--years needs --growth-rate, or a column growth of the demands");
        if let Some(first) = without.first() {
            let count = counted(without.len(), "demand");
            run.assume(format!("no growth is given for {count}, such as {:?}, so none is assumed", first.name));
        }
        if let Some(fast) = demands.iter().find(|demand| demand.growth > Some(1.0)) {
            let rate = percent(fast.growth.unwrap_or(0.0));
            run.assume(format!("demand {:?} grows by {rate} a year; a rate of 30% is 0.3, and not 1.3", fast.name));
        }
        instance.demands = Demands::from_list(&instance.network, demands)?;
        Ok(())
    }
}

fn is_same(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

impl Rates {
    fn add(&mut self, text: &str, instance: &Instance) -> Result<()> {
        let (whom, rate) = text.rsplit_once('=').map_or((None, text), |(whom, rate)| (Some(whom), rate));
        let rate = parse_growth(rate).map_err(|cause| anyhow!(cause))?;
        let Some(whom) = whom else {
            ensure!(self.default.replace(rate).is_none(), "there is a rate for all demands already");
            return Ok(());
        };
        if instance.demands.iter().flat_map(|demand| &demand.class).any(|class| is_same(class, whom)) {
            ensure!(self.classes.iter().all(|known| !is_same(&known.0, whom)), "that class has a rate already");
            self.classes.push((whom.into(), rate));
            return Ok(());
        }
        let Some((column, value)) = whom.split_once(':') else {
            bail!("no demand has the class {whom:?}; a tag of nodes is written as in Region:North=50%")
        };
        let has_tag = |node: &Node| {
            let is_named = is_same(column, "node") && is_same(&node.name, value);
            is_named || node.tags.iter().any(|tag| is_same(tag.0, column) && is_same(tag.1, value))
        };
        let tagged = Vec::from_iter(instance.network.nodes().entries().filter(|entry| has_tag(entry.1)));
        ensure!(!tagged.is_empty(), "no node has the value {value:?} in a column {column:?}");
        for (id, node) in tagged {
            ensure!(self.nodes[id].replace(rate).is_none(), "node {:?} has a rate already", node.name);
        }
        Ok(())
    }

    /// That of its class, or else the mean of those of its two ends.
    fn of(&self, demand: &Demand) -> Option<f64> {
        let is_its_class = |known: &&(String, f64)| demand.class.as_ref().is_some_and(|own| is_same(own, &known.0));
        match (self.classes.iter().find(is_its_class), [self.nodes[demand.from], self.nodes[demand.to]]) {
            (Some(&(_, rate)), _) => Some(rate),
            (None, [None, None]) => self.default,
            (None, ends) => Some(ends.iter().map(|rate| rate.or(self.default).unwrap_or(0.0) / 2.0).sum()),
        }
    }
}

fn factor(demand: &Demand) -> f64 {
    1.0 + demand.growth.unwrap_or(0.0)
}

/// The factor by which all demands grow each year, if they have one.
pub fn common_factor(instance: &Instance) -> Option<f64> {
    let first = factor(instance.demands.iter().next()?);
    instance.demands.iter().all(|demand| factor(demand) == first).then_some(first)
}

/// `instance` with the traffic of one year later.
pub fn next_year(instance: &Instance) -> Result<Instance> {
    let grown = |demand: &Demand| {
        let mut grown = demand.clone();
        grown.value *= factor(demand);
        grown.deviation = demand.deviation.map(|deviation| factor(demand) * deviation);
        grown
    };
    let mut next = instance.clone();
    next.demands = Demands::from_list(&instance.network, instance.demands.iter().map(grown)).context("--years")?;
    if let Some(set) = &mut next.uncertainty {
        match common_factor(instance) {
            Some(factor) => {
                *set = set.grown(factor).context("--years: the routable set grows only with the capacities")?
            }
            None => grow_apart(set, &instance.demands).context("--years")?,
        }
    }
    Ok(next)
}

/// Grows each coordinate of `set` as its demand does.
fn grow_apart(set: &mut Uncertainty, demands: &Demands) -> Result<()> {
    match set {
        Uncertainty::Nominal | Uncertainty::Box | Uncertainty::Budget { .. } => {}
        Uncertainty::Scenarios { matrices, .. } => {
            for matrix in matrices {
                for (id, demand) in demands.entries() {
                    matrix.traffic[id] *= factor(demand);
                }
            }
        }
        Uncertainty::Hose { bounds, .. } => {
            for bound in bounds {
                bound.send = bound.send.map(|most| most * of_total(demands, |demand| demand.from == bound.node));
                bound.receive = bound.receive.map(|most| most * of_total(demands, |demand| demand.to == bound.node));
            }
        }
        Uncertainty::Inequalities { rows, .. } => {
            for (term, weight) in rows.iter_mut().flat_map(|row| &mut row.terms) {
                if let SetTerm::Demand(id) = *term {
                    *weight /= positive_factor(demands, id)?;
                }
            }
        }
        Uncertainty::Counters(_) => {
            bail!("a set of counters grows only at one rate; make demands of the counters with robnet estimate")
        }
        _ => bail!("the {} set does not grow with the demands", set.kind()),
    }
    Ok(())
}

fn positive_factor(demands: &Demands, id: DemandId) -> Result<f64> {
    let demand = &demands[id];
    ensure!(factor(demand) > 0.0, "demand {:?} is in a row of the set, and so cannot fall by 100%", demand.name);
    Ok(factor(demand))
}

/// The factor by which the total of the `chosen` demands grows; the greatest of theirs if that is zero.
fn of_total(demands: &Demands, chosen: impl Fn(&Demand) -> bool) -> f64 {
    let chosen = || demands.iter().filter(|demand| demand.from != demand.to && chosen(demand));
    let total: f64 = chosen().map(|demand| demand.value).sum();
    if total > 0.0 {
        chosen().map(|demand| demand.value * factor(demand)).sum::<f64>() / total
    } else {
        chosen().map(factor).reduce(f64::max).unwrap_or(1.0)
    }
}
