//! Which protocol a network speaks, and where in it an interface's cost is set.

use robnet_graph::{Link, Network, Scope};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Protocol {
    Ospf,
    IsIs,
}

/// What a command sets the cost of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    Area(u32),
    Level(u8),
    BothLevels,
}

pub(super) const FOLLOWS_LEVELS: &str = "the links have levels, so the configuration sets IS-IS metrics";

impl Protocol {
    /// The protocol that the links' areas or levels tell, if they have any.
    pub fn of(network: &Network) -> Option<Self> {
        let scope = network.links().iter().find_map(|link| link.scope)?;
        Some(if matches!(scope, Scope::Area(_)) { Self::Ospf } else { Self::IsIs })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ospf => "OSPF",
            Self::IsIs => "IS-IS",
        }
    }

    pub fn greatest_cost(self) -> f64 {
        match self {
            Self::Ospf => 65_535.0,
            Self::IsIs => 16_777_215.0,
        }
    }

    /// Where a link without an area or a level is: in the backbone, or in any level if no link of `network` has one.
    pub fn default_target(self, network: &Network) -> Target {
        match self {
            Self::Ospf => Target::Area(0),
            Self::IsIs if Self::of(network).is_some() => Target::Level(2),
            Self::IsIs => Target::BothLevels,
        }
    }
}

impl Target {
    /// Where the weight of `link` counts. Its `level_1_weights` are no part of a plan, and must stay.
    pub fn of(link: &Link) -> Option<Self> {
        Some(match link.scope? {
            Scope::Area(area) => Self::Area(area),
            Scope::Level1 => Self::Level(1),
            Scope::BothLevels if link.level_1_weights.is_none() => Self::BothLevels,
            _ => Self::Level(2),
        })
    }

    pub fn levels(self) -> Vec<u8> {
        match self {
            Self::Area(_) => Vec::new(),
            Self::Level(level) => vec![level],
            Self::BothLevels => vec![1, 2],
        }
    }

    /// FRR's command, under an interface.
    pub fn in_frr(self, cost: u32) -> String {
        match self {
            Self::Area(_) => format!("ip ospf cost {cost}"),
            Self::Level(level) => format!("isis metric level-{level} {cost}"),
            Self::BothLevels => format!("isis metric {cost}"),
        }
    }
}
