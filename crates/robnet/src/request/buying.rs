//! From flags to what can be bought.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use robnet_design::{Buying, Supply};
use robnet_formats::{Catalogue, Instance};
use robnet_graph::{Demand, Demands, Link, Module};
use serde::{Deserialize, Serialize};

use super::amounts::{self, Amounts};
use super::limits;
#[cfg(feature = "cli")]
use super::parse;
use super::tables::Tables;
use crate::run::Run;

pub const NO_SETUP_COSTS: &str = "--setup-costs is left unused, since no link has a setup cost";

/// How capacity is bought.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", command(next_help_heading = "What to buy"))]
pub struct BuyingFlags {
    /// What is installed is free, and only additions cost
    #[cfg_attr(feature = "cli", arg(long))]
    pub expand: bool,
    /// As --expand, but additions come in whole modules
    #[cfg_attr(feature = "cli", arg(long))]
    pub modules: bool,
    /// A price list for all links, with the columns capacity, price, and perhaps price per km; implies --modules
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub catalogue: Option<PathBuf>,
    /// A link with nothing installed also pays its setup cost if it gets a module; implies --modules
    #[cfg_attr(feature = "cli", arg(long))]
    pub setup_costs: bool,
    /// Keep each load within this share of the link's capacity, such as 0.8
    #[cfg_attr(feature = "cli", arg(long, value_name = "U", allow_negative_numbers = true))]
    pub max_utilization: Option<f64>,
    /// Multiply the traffic by this. With several, as in 1.2,1.44, plan year after year, each on the last one's network
    #[cfg_attr(feature = "cli", arg(long, value_name = "FACTORS", value_parser = parse::amounts, allow_negative_numbers = true))]
    pub growth: Option<Amounts>,
    /// With --years, money that is spent a year later counts less by this rate, such as 8% [default: 0]
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Years"))]
    pub discount: Option<f64>,
}

impl BuyingFlags {
    /// The factor of each year, unless there is only one year without growth.
    pub(crate) fn years(&self) -> &[f64] {
        self.growth.as_ref().map_or(&[], |growth| &growth.0)
    }

    /// Whether the design adds to what is installed, and so has a bill of materials.
    pub fn expands(&self) -> bool {
        self.expand || self.modules || self.setup_costs || self.catalogue.is_some() || self.years().len() > 1
    }

    pub(crate) fn supply(&self, looks_ahead: bool, run: &mut Run) -> Result<Supply> {
        amounts::check("--growth", self.years().iter().copied())?;
        ensure!(
            self.growth.is_none() || self.years().iter().copied().reduce(f64::min) > Some(0.0),
            "--growth needs factors above 0"
        );
        ensure!(!looks_ahead || self.growth.is_none(), "--years cannot be used with --growth; give --growth-rate");
        ensure!(looks_ahead || self.discount.is_none(), "--discount belongs to --years");
        ensure!(
            self.discount.is_none_or(|rate| (0.0..=1.0).contains(&rate)),
            "--discount must be from 0 to 1, such as 0.08"
        );
        let mut supply = Supply::new(match () {
            _ if self.modules || self.setup_costs || self.catalogue.is_some() => Buying::Modules,
            _ if self.expand => Buying::Additions,
            _ if looks_ahead || self.years().len() > 1 => {
                run.assume("each year adds to what is installed (see --expand and --modules)");
                Buying::Additions
            }
            _ => Buying::Anew,
        });
        supply.setup_costs = self.setup_costs;
        supply.max_utilization = limits::share(self.max_utilization)?;
        Ok(supply)
    }

    /// Gives the links of `instance`, which was read from `file`, the modules of the price list.
    ///
    /// A link's own modules go before the workbook's price list, and give way to `--catalogue`. Returns the list's currency.
    pub(crate) fn offer(
        &self,
        instance: &mut Instance,
        file: Option<&Path>,
        tables: &Tables,
        run: &mut Run,
    ) -> Result<Option<String>> {
        let links = instance.network.links();
        let offering = links.iter().filter(|link| !link.modules.is_empty()).count();
        if self.setup_costs && links.iter().all(|link| link.setup_cost == 0.0 && link.installed() > 0.0) {
            run.assume(NO_SETUP_COSTS);
        }
        let halves = instance.network.twins().iter().flatten().count();
        if halves > 0 {
            run.assume(format!(
                "{halves} directed links are halves of cables, and each pays for its own modules; with --links duplex a cable has the lower of its two capacities, and pays once"
            ));
        }
        let is_workbook = |file: &&Path| file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx"));
        let advice =
            "--modules: no link offers any; give each link its `modules`, or one price list with --catalogue FILE";
        let without = links.len() - offering;
        let cannot_grow = format!("{without} of {} links offer no modules, so they cannot grow", links.len());
        let read = match (&self.catalogue, file.filter(is_workbook)) {
            (Some(path), _) => Catalogue::read(path, instance, &run.reading.options(tables))?,
            (None, Some(workbook)) => match Catalogue::read(workbook, instance, &run.reading.options(tables)) {
                Ok(read) => read,
                Err(error) if offering == 0 => return Err(error).context(advice),
                Err(_) if without == 0 => return Ok(None),
                // An error at some row is in a price list that the workbook does have.
                Err(error) if error.place.is_some() => return Err(error.into()),
                Err(error) => {
                    run.assume(format!("{cannot_grow}; {}", error.cause));
                    return Ok(None);
                }
            },
            (None, None) if offering > 0 => {
                run.assume_all((without > 0).then_some(cannot_grow));
                return Ok(None);
            }
            (None, None) => bail!(advice),
        };
        match (&self.catalogue, offering) {
            (Some(_), 0) => {}
            (Some(_), _) => run.assume("the price list replaces the links' own modules"),
            (None, 0) => run.assume("the modules are those of the workbook's price list (see --catalogue)"),
            (None, _) => run.assume(format!(
                "{offering} of {} links have modules of their own, and {without} those of the workbook's price list (see --catalogue)",
                links.len()
            )),
        }
        run.assume_all(read.notes);
        let keeps_own = |link: &Link| self.catalogue.is_none() && !link.modules.is_empty();
        let (network, offers) = (&instance.network, &read.value.offers);
        if let Some(id) = links.ids().find(|&id| {
            !keeps_own(&links[id]) && network.length(id).is_none() && offers.iter().any(|offer| offer[2] > 0.0)
        }) {
            bail!("link {:?}: a price per km needs its length, or coordinates at both of its ends", links[id].name);
        }
        instance.network = network.map_links(|id, mut link| {
            if keeps_own(&link) {
                return link;
            }
            // To the cent, as a price is quoted.
            let for_length = |per_km: f64| match per_km * network.length(id).unwrap_or(0.0) {
                price if price > 100.0 => (100.0 * price).round() / 100.0,
                price => price,
            };
            link.modules = offers
                .iter()
                .map(|&[capacity, price, per_km]| Module::new(capacity, price + for_length(per_km)))
                .collect();
            link
        })?;
        instance.units.rate = read.value.unit;
        Ok(read.value.currency)
    }
}

/// Refuses a sum that buys nothing, and states that a link without a capacity has none installed.
pub fn prepare_to_spend(instance: &mut Instance, supply: Supply, spend: f64) -> Result<()> {
    let prices =
        instance.network.links().iter().flat_map(|link| {
            link.modules.iter().map(move |module| (module.cost + supply.setup_cost(link), &link.name))
        });
    if let Some((least, link)) = prices.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|cheapest| spend < cheapest.0) {
        bail!("--max-spend {spend} buys nothing: the cheapest module, for link {link:?}, costs {least}");
    }
    instance.network = instance.network.map_links(|_, mut link| {
        link.capacity.get_or_insert(0.0);
        link
    })?;
    Ok(())
}

/// Multiplies all traffic of `instance` by `factor`.
pub fn grow(instance: &mut Instance, factor: f64) -> Result<()> {
    let grown = |demand: &Demand| {
        let mut demand = demand.clone();
        demand.value *= factor;
        demand.deviation = demand.deviation.map(|deviation| factor * deviation);
        demand
    };
    instance.demands = Demands::from_list(&instance.network, instance.demands.iter().map(grown)).context("--growth")?;
    let set = instance
        .uncertainty
        .as_ref()
        .map(|set| set.grown(factor).context("--growth: the routable set grows only with the capacities"));
    instance.uncertainty = set.transpose()?;
    Ok(())
}
