//! One pair of nodes in place of a file's demands.

use anyhow::{Context, Result, ensure};
use robnet_formats::{Instance, node_named};
use robnet_graph::{Demand, Demands};

#[derive(clap::Args)]
pub struct Ends {
    /// Where the route starts [default: as the file's demands say]
    #[arg(long, value_name = "NODE", requires = "to", help_heading = "Problem")]
    from: Option<String>,
    /// Where it ends
    #[arg(long, value_name = "NODE", requires = "from", help_heading = "Problem")]
    to: Option<String>,
}

impl Ends {
    /// Makes the pair, if one is given, the instance's only demand. A traffic set has no meaning here, and goes.
    pub fn apply(&self, instance: &mut Instance) -> Result<()> {
        instance.uncertainty = None;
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
