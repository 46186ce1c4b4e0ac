//! One pair of nodes in place of a file's demands.

use anyhow::{Context, Result, bail, ensure};
use robnet_formats::{Instance, node_named};
use robnet_graph::{Demand, Demands};
use serde::{Deserialize, Serialize};

/// The ends of the one demand to route.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
pub struct Ends {
    /// Where the route starts [default: as the file's demands say]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NODE", requires = "to", help_heading = "Problem"))]
    pub from: Option<String>,
    /// Where it ends
    #[cfg_attr(feature = "cli", arg(long, value_name = "NODE", requires = "from", help_heading = "Problem"))]
    pub to: Option<String>,
}

/// Refuses a demand with a group at one end, on behalf of the `command` that joins two routers.
pub(crate) fn refuse_groups(Instance { network, demands, .. }: &Instance, command: &str) -> Result<()> {
    for demand in demands.iter() {
        if let Some(group) = [demand.from, demand.to].into_iter().find(|&end| network.is_group(end)) {
            bail!(
                "{command} does not serve groups, and demand {:?} has the group {:?} at one end; name two routers with \
                 --from and --to",
                demand.name,
                network.nodes()[group].name
            );
        }
    }
    Ok(())
}

impl Ends {
    /// Makes the pair, if one is given, the instance's only demand.
    pub(crate) fn apply(&self, instance: &mut Instance) -> Result<()> {
        ensure!(self.from.is_some() == self.to.is_some(), "--from and --to go together");
        let Some((from, to)) = self.from.as_ref().zip(self.to.as_ref()) else { return Ok(()) };
        let network = &instance.network;
        let demand = Demand::new(
            format!("{from}_{to}"),
            node_named(network, from).context("--from")?,
            node_named(network, to).context("--to")?,
            1.0,
        );
        ensure!(demand.from != demand.to, "--from and --to both name node {from:?}");
        instance.demands = Demands::from_list(network, [demand])?;
        Ok(())
    }
}
