//! Where the links' routing weights come from.

use anyhow::{Context, Result, anyhow};
use robnet_formats::Instance;
use robnet_formats::account::Topic;
use robnet_graph::{CostUnit, Link};
use robnet_igp::{WeightError, whole_weights};
use serde::{Deserialize, Serialize};

use super::delays;
use crate::run::Run;

/// The weights by which routers choose their paths.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Metric {
    /// As the file says
    File,
    /// 1 on every link
    Unit,
    /// The greatest capacity divided by the link's own
    InverseCapacity,
    /// The link's delay, or else its length
    Delay,
}

impl Metric {
    /// Writes the weights into `instance`, and makes sure that routers can work with them.
    pub(crate) fn apply(self, instance: &mut Instance, run: &mut Run) -> Result<()> {
        instance.account.check(&[Topic::Forwarding])?;
        if self == Self::File {
            instance.account.check(&[Topic::Metrics])?;
        }
        if self == Self::Delay {
            delays::give(instance, false, run).context("--metric delay")?;
        }
        let links = instance.network.links();
        let capacities = || links.iter().flat_map(|link| link.capacity).filter(|&capacity| capacity > 0.0);
        let least = capacities().reduce(f64::min).unwrap_or(1.0);
        let most = capacities().reduce(f64::max).unwrap_or(1.0);
        let weight = |link: &Link| match (self, link.capacity) {
            (Self::InverseCapacity, None) => {
                Err(anyhow!("link {:?} has no capacity, which --metric inverse-capacity needs", link.name))
            }
            // A link without capacity weighs as much as the thinnest.
            (Self::InverseCapacity, Some(capacity)) => Ok(most / capacity.max(least)),
            (Self::Delay, _) => Ok(link.delay.unwrap_or(0.0)),
            (Self::Unit | Self::File, _) => Ok(1.0),
        };
        if self != Self::File {
            if links.iter().any(|link| link.weight_from(link.from).is_some()) {
                run.assume("--metric takes the place of the file's own weights");
            }
            let weights = links.iter().map(weight).collect::<Result<Vec<f64>>>()?;
            // Counted in their common grain, three thirds tie with one whole.
            let unit = CostUnit::of(weights.iter().copied(), 0);
            instance.network = instance.network.map_links(|id, mut link| {
                link.level_1_weights = None;
                link.set_weights([
                    Some(if self == Self::InverseCapacity {
                        unit.count(weights[id.index()])
                    } else {
                        weights[id.index()]
                    }),
                    None,
                ]);
                link
            })?;
            run.changes.reweigh(&mut instance.network)?;
        }
        whole_weights(&instance.network).map(drop).map_err(|error| match error {
            WeightError::Missing { .. } => {
                anyhow!("{error}; give each link one, or choose --metric unit, inverse-capacity or delay")
            }
            _ => anyhow!("{error} (see --metric)"),
        })
    }
}
