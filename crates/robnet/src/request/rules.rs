//! From flags and an instance to a weights problem.

use anyhow::{Context, Result};
use robnet_formats::Instance;
use robnet_graph::{Demand, Demands, shortest_path_tree};
use robnet_report::text::counted;
use robnet_uspr::{Problem, check_today};
use serde::{Deserialize, Serialize};

use super::{amounts, delays};
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::run::Run;

/// What weights must obey.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", command(next_help_heading = "Problem"))]
pub struct Rules {
    /// The most delay on any path, in the unit of the links' delays; milliseconds if those come from coordinates
    #[cfg_attr(feature = "cli", arg(long, value_name = "DELAY", value_parser = parse::amount, allow_negative_numbers = true))]
    pub max_delay: Option<f64>,
    /// No path may take more than F times its least possible delay
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", value_parser = parse::amount, allow_negative_numbers = true))]
    pub stretch: Option<f64>,
    /// Keep these demands on the paths that they have today
    #[cfg_attr(feature = "cli", arg(long, value_name = "ID", num_args = 1.., value_delimiter = ','))]
    pub keep: Vec<String>,
    /// Change at most N of today's weights; each direction of a link counts
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub max_changes: Option<usize>,
    /// Give both directions of a link the same weight
    #[cfg_attr(feature = "cli", arg(long))]
    pub symmetric: bool,
}

impl Rules {
    /// Writes the delays into `instance`, and returns its demands with their limits.
    fn limited(&self, instance: &mut Instance, run: &mut Run) -> Result<Vec<Demand>> {
        amounts::check("--max-delay", self.max_delay)?;
        amounts::check("--stretch", self.stretch)?;
        let absolute = self.max_delay.is_some()
            || instance.demands.iter().any(|demand| demand.max_delay.is_some() && demand.from != demand.to);
        if absolute || self.stretch.is_some() {
            delays::give(instance, absolute, run)?;
        }
        let network = &instance.network;
        let mut demands: Vec<_> = instance.demands.iter().cloned().collect();
        let mut trees = std::collections::HashMap::new();
        for demand in &mut demands {
            let stretched = self.stretch.and_then(|factor| {
                let tree = trees
                    .entry(demand.from)
                    .or_insert_with(|| shortest_path_tree(network, demand.from, |arc| network.link_of(arc).delay));
                Some(factor * tree.distance(demand.to)?)
            });
            demand.max_delay = [demand.max_delay, self.max_delay, stretched].into_iter().flatten().reduce(f64::min);
        }
        Ok(demands)
    }

    /// Writes the delays and the limits into `instance`, and returns the rules of a search over a set or with ties.
    pub(crate) fn apply_robustly(
        &self,
        instance: &mut Instance,
        ecmp: bool,
        run: &mut Run,
    ) -> Result<robnet_ecmp::Rules> {
        let mut demands = self.limited(instance, run)?;
        let restricted = demands.iter().filter(|demand| demand.is_restricted()).count();
        if restricted > 0 {
            run.assume(format!(
                "the hop limits, links and paths of {} are left unused (see --keep)",
                counted(restricted, "demand")
            ));
        }
        for demand in demands.iter_mut() {
            demand.paths = None;
            demand.links = None;
            demand.max_hops = None;
        }
        instance.demands = Demands::from_list(&instance.network, demands)?;
        let mut rules = robnet_ecmp::Rules::default();
        rules.unique = !ecmp;
        rules.symmetric = self.symmetric;
        rules.max_changes = self.max_changes;
        let kept = self.keep.iter().map(|name| robnet_formats::demand_named(&instance.demands, name));
        rules.kept = kept.collect::<Result<_, _>>().context("--keep")?;
        Ok(rules)
    }

    /// Writes the delays, the limits and the kept paths into `instance`, and returns its problem.
    pub(crate) fn apply(&self, instance: &mut Instance, run: &mut Run) -> Result<Problem> {
        let mut demands = self.limited(instance, run)?;
        let network = &instance.network;
        let unused = demands
            .iter()
            .filter(|demand| {
                demand.links.is_some()
                    || demand.max_hops.is_some()
                    || demand.paths.as_ref().is_some_and(|paths| paths.len() != 1)
            })
            .count();
        if unused > 0 {
            run.assume(format!(
                "the hop limits, links and choices of paths of {} are left unused; a single path would be kept",
                counted(unused, "demand")
            ));
        }
        if network.nodes().iter().any(|node| node.capacity.is_some()) {
            run.assume("node capacities are left unused");
        }
        if !self.keep.is_empty() {
            let problem = Problem::new(network.clone(), instance.demands.clone())?;
            let today = check_today(&problem).context("--keep needs today's weights, above 0 on every link")?;
            for name in &self.keep {
                let id = robnet_formats::demand_named(&instance.demands, name).context("--keep")?;
                let path = today.paths[id]
                    .clone()
                    .with_context(|| format!("--keep: demand {name:?} has no single shortest path today"))?;
                demands[id.index()].paths = Some(vec![path]);
            }
        }
        instance.demands = Demands::from_list(network, demands)?;
        let problem = Problem::new(network.clone(), instance.demands.clone())?.with_symmetry(self.symmetric);
        Ok(match self.max_changes {
            Some(count) => problem.with_max_changes(count)?,
            None => problem,
        })
    }
}
