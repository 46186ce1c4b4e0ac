//! Where the links' costs come from.

use anyhow::{Result, bail};
use robnet_graph::{Link, Network};
use serde::{Deserialize, Serialize};

use super::input::Costs;

/// The price of each link.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cost {
    /// As the file says
    #[default]
    File,
    /// 1 on every link
    Unit,
    /// The link's length, or the distance between its ends
    Length,
}

impl Cost {
    /// Whether the file's own costs matter.
    pub(crate) fn of_file(self) -> Costs {
        if self == Self::File { Costs::Needed } else { Costs::Unused }
    }

    pub(crate) fn apply(self, network: &Network) -> Result<Network> {
        let priced = |mut link: Link, cost: f64| {
            link.cost_from.clear();
            link.with_cost(cost)
        };
        Ok(match self {
            Self::File => network.clone(),
            Self::Unit => network.map_links(|_, link| priced(link, 1.0))?,
            Self::Length => {
                if let Some((_, link)) = network.links().entries().find(|(id, _)| network.length(*id).is_none()) {
                    bail!(
                        "link {:?}: --cost length needs its length, or coordinates of one kind at both of its ends",
                        link.name
                    );
                }
                network.map_links(|id, link| priced(link, network.length(id).unwrap_or_default()))?
            }
        })
    }
}
