//! From flags and an instance to a weights problem.

use anyhow::{Context, Result, bail, ensure};
use robnet_formats::Instance;
use robnet_graph::{Demands, Position, shortest_path_tree};
use robnet_report::text::counted;
use robnet_uspr::{Problem, check_today};
use serde::{Deserialize, Serialize};

use super::amounts;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::run::Run;

/// Light covers this many kilometres of fibre in a millisecond.
const KM_PER_MS: f64 = 200.0;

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
    /// Writes the delays, the limits and the kept paths into `instance`, and returns its problem.
    pub(crate) fn apply(&self, instance: &mut Instance, run: &mut Run) -> Result<Problem> {
        amounts::check("--max-delay", self.max_delay)?;
        amounts::check("--stretch", self.stretch)?;
        let absolute = self.max_delay.is_some()
            || instance.demands.iter().any(|demand| demand.max_delay.is_some() && demand.from != demand.to);
        if absolute || self.stretch.is_some() {
            give_delays(instance, absolute, run)?;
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

/// Takes the delays from the coordinates if the file has none. A drawing's lengths serve only a stretch.
fn give_delays(instance: &mut Instance, absolute: bool, run: &mut Run) -> Result<()> {
    let network = &instance.network;
    let Some(lacking) = network.links().iter().find(|link| link.delay.is_none()) else { return Ok(()) };
    ensure!(
        network.links().iter().all(|link| link.delay.is_none()),
        "link {:?} has no delay, which delay limits need",
        lacking.name
    );
    if let Some((_, link)) = network.links().entries().find(|(id, _)| network.length(*id).is_none()) {
        bail!("delay limits need delays, but link {:?} has neither a delay nor coordinates at both ends", link.name);
    }
    let is_drawn = |node| matches!(network.nodes()[node].position, Some(Position::Plane { .. }));
    let drawn = network.links().iter().any(|link| link.length.is_none() && is_drawn(link.from));
    ensure!(
        !(drawn && absolute),
        "delay limits need delays, and the coordinates are those of a drawing; only --stretch can use them"
    );
    run.assume(if drawn {
        "delays are the links' lengths in the drawing"
    } else if network.links().iter().any(|link| link.length.is_some()) {
        "delays are in milliseconds, from the links' lengths at 200 km/ms"
    } else {
        "delays are in milliseconds, from great-circle distances at 200 km/ms"
    });
    instance.network = network.map_links(|id, mut link| {
        link.delay = network.length(id).map(|length| if drawn { length } else { length / KM_PER_MS });
        link
    })?;
    instance.units.delay = (!drawn).then_some(robnet_formats::TimeUnit::Millisecond);
    Ok(())
}
