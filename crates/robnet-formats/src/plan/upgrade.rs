//! The member of a plan that says which weights change, and which candidates are left out.

use robnet_design::{Saving, Upgrade};
use robnet_graph::Network;
use serde::{Deserialize, Serialize};

use super::states::{down_of, resolve_down};
use crate::error::{FormatError, Result};
use crate::names;
use crate::set::each;

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an upgrade")]
pub(super) struct UpgradeRecord {
    max_changes: usize,
    #[serde(default)]
    weights: Vec<ChangeRecord>,
    #[serde(default)]
    unbuilt: Vec<String>,
    /// The objective with today's weights and no candidate.
    #[serde(skip_serializing_if = "Option::is_none")]
    today: Option<f64>,
    #[serde(default)]
    savings: Vec<SavingRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a link's new weight")]
struct ChangeRecord {
    link: String,
    weight: f64,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "what a part of the upgrade saves")]
struct SavingRecord {
    links: Vec<String>,
    built: bool,
    /// Null if there is no plan without it.
    saves: Option<f64>,
}

impl UpgradeRecord {
    pub fn of(upgrade: &Upgrade, network: &Network) -> Self {
        let change = |&(link, weight): &(_, f64)| ChangeRecord { link: network.links()[link].name.clone(), weight };
        let saving = |saving: &Saving| SavingRecord {
            links: down_of(network, &saving.links),
            built: saving.is_built,
            saves: saving.amount,
        };
        Self {
            max_changes: upgrade.max_changes,
            weights: upgrade.weights.iter().map(change).collect(),
            unbuilt: down_of(network, &upgrade.unbuilt),
            today: upgrade.today,
            savings: upgrade.savings.iter().map(saving).collect(),
        }
    }

    pub fn resolve(&self, network: &Network) -> Result<Upgrade> {
        let mut upgrade = Upgrade::default();
        upgrade.max_changes = self.max_changes;
        upgrade.today = self.today;
        upgrade.weights = each("weights", &self.weights, |change| {
            Ok((names::link(network, &change.link).map_err(FormatError::new)?, change.weight))
        })?;
        upgrade.weights.sort_by_key(|entry| entry.0);
        if upgrade.weights.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(FormatError::at("weights", "a link has two new weights"));
        }
        upgrade.unbuilt = resolve_down(network, &self.unbuilt).map_err(|error| error.under("unbuilt"))?;
        upgrade.savings = each("savings", &self.savings, |saving| {
            let links = Some(resolve_down(network, &saving.links)?).filter(|links| !links.is_empty());
            Ok(Saving::new(links.ok_or_else(|| FormatError::new("it names no link"))?, saving.built, saving.saves))
        })?;
        Ok(upgrade)
    }
}
