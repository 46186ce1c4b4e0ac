//! The members of a plan that say how capacity is bought, and what to buy.

use robnet_design::{Buying, Purchase, Supply};
use robnet_graph::Network;
use serde::{Deserialize, Serialize};

use crate::error::{FormatError, Result};
use crate::names;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Bought {
    Anew,
    Additions,
    Modules,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the supply")]
pub(super) struct SupplyRecord {
    buying: Bought,
    setup_costs: bool,
    max_utilization: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_spend: Option<f64>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "some modules for a link")]
pub(super) struct PurchaseRecord {
    link: String,
    capacity: f64,
    cost: f64,
    count: u64,
}

impl SupplyRecord {
    pub fn of(supply: Supply) -> Option<Self> {
        let buying = match supply.buying {
            Buying::Anew => Bought::Anew,
            Buying::Additions => Bought::Additions,
            Buying::Modules => Bought::Modules,
        };
        let Supply { setup_costs, max_utilization, max_spend, .. } = supply;
        (supply != Supply::default()).then_some(Self { buying, setup_costs, max_utilization, max_spend })
    }

    pub fn resolve(&self) -> Supply {
        let mut supply = Supply::new(match self.buying {
            Bought::Anew => Buying::Anew,
            Bought::Additions => Buying::Additions,
            Bought::Modules => Buying::Modules,
        });
        (supply.setup_costs, supply.max_utilization) = (self.setup_costs, self.max_utilization);
        supply.max_spend = self.max_spend;
        supply
    }
}

impl PurchaseRecord {
    pub fn of(&Purchase { link, capacity, cost, count, .. }: &Purchase, network: &Network) -> Self {
        Self { link: network.links()[link].name.clone(), capacity, cost, count }
    }

    pub fn resolve(&self, network: &Network) -> Result<Purchase> {
        Ok(Purchase::new(
            names::link(network, &self.link).map_err(FormatError::new)?,
            self.capacity,
            self.cost,
            self.count,
        ))
    }
}
