//! The evidence for the worst loads over a set of counters.

use robnet_design::Bracket;
use robnet_graph::DemandId;
use serde::{Deserialize, Serialize};

use super::states::{down_of, resolve_down};
use crate::error::{FormatError, Result};
use crate::{Instance, names};

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the evidence for one load")]
pub(super) struct BracketRecord {
    down: Vec<String>,
    /// The link, its tail and its head.
    arc: [String; 3],
    /// Multipliers, by the positions of their counters: those of the arcs, and then what each node sends and receives.
    dual: Vec<(usize, f64)>,
    /// The volumes that are above zero, by the positions of their demands.
    #[serde(skip_serializing_if = "Option::is_none")]
    matrix: Option<Vec<(usize, f64)>>,
}

impl BracketRecord {
    pub fn of(bracket: &Bracket, Instance { network, .. }: &Instance) -> Self {
        Self {
            down: down_of(network, &bracket.down),
            arc: names::of_arc(network, network.resources()[bracket.resource][0]),
            dual: bracket.dual.clone(),
            matrix: bracket
                .matrix
                .as_ref()
                .map(|matrix| matrix.iter().map(|&(id, volume)| (id.index(), volume)).collect()),
        }
    }

    pub fn resolve(&self, Instance { network, demands, .. }: &Instance) -> Result<Bracket> {
        let [link, from, to] = &self.arc;
        let resource = network.arcs()[names::arc(network, link, from, to).map_err(FormatError::new)?].resource;
        if let Some((position, _)) = self.matrix.iter().flatten().find(|entry| entry.0 >= demands.len()) {
            return Err(FormatError::at("matrix", format_args!("there is no demand at position {position}")));
        }
        let mut bracket = Bracket::new(resolve_down(network, &self.down)?, resource, self.dual.clone());
        bracket.matrix =
            self.matrix.as_ref().map(|matrix| matrix.iter().map(|&(at, volume)| (DemandId::new(at), volume)).collect());
        Ok(bracket)
    }
}
