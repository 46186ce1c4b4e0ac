//! The usual names of columns and attributes.

use std::fmt;

pub(super) const WEIGHT_IS_COST: &str = "links without a cost have their weight as the cost";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Id,
    From,
    To,
    Mode,
    Capacity,
    Speed,
    Cost,
    Delay,
    Risks,
    Weight,
    Metric,
    ReverseWeight,
    Since,
    Until,
    Install,
    Uninstall,
    Label,
    Lon,
    Lat,
    X,
    Y,
    Junction,
    Value,
    Deviation,
    MaxDelay,
    MaxHops,
    Date,
    Time,
}

pub(super) const NODE_FIELDS: &[Field] = &[
    Field::Label,
    Field::Id,
    Field::Lon,
    Field::Lat,
    Field::X,
    Field::Y,
    Field::Junction,
    Field::Capacity,
    Field::Cost,
];

pub(super) const LINK_FIELDS: &[Field] = &[
    Field::Id,
    Field::From,
    Field::To,
    Field::Mode,
    Field::Capacity,
    Field::Speed,
    Field::Cost,
    Field::Delay,
    Field::Risks,
    Field::Weight,
    Field::Metric,
    Field::ReverseWeight,
    Field::Since,
    Field::Until,
    Field::Install,
    Field::Uninstall,
];

pub(super) const DEMAND_FIELDS: &[Field] = &[
    Field::From,
    Field::To,
    Field::Value,
    Field::Id,
    Field::Deviation,
    Field::MaxDelay,
    Field::MaxHops,
    Field::Date,
    Field::Time,
];

const UNITS: &[&str] = &[
    "bps", "kbps", "mbps", "gbps", "tbps", "bits", "kbits", "mbits", "gbits", "kbit", "mbit", "gbit", "ms", "us", "utc",
];

impl Field {
    /// In lower case and without punctuation, the usual one first.
    fn names(self) -> &'static str {
        match self {
            Self::Id => "id name link linkid linkname edge edgeid demandid demandname flowid label",
            Self::From => {
                "from source src origin orig ingress sender start fromnode sourcenode srcnode originnode ingressnode \
                 sourceid srcid fromid fromsite sourcesite sourcerouter srcrouter nodea node1 aend sitea enda"
            }
            Self::To => {
                "to target dst dest destination sink egress receiver end tonode targetnode dstnode destnode destinationnode \
                 egressnode targetid dstid toid tosite destinationsite destinationrouter dstrouter nodeb nodez node2 bend zend \
                 siteb sitez endb"
            }
            Self::Mode => "mode",
            Self::Capacity => "capacity cap bandwidth bw speed linkcapacity",
            Self::Speed => "linkspeedraw",
            Self::Cost => "cost price unitcost linkcost",
            Self::Delay => "delay latency",
            Self::Risks => "risks risk riskgroup riskgroups sharedrisk sharedrisks srlg srlgs srg duct ducts conduit",
            Self::Weight => "weight",
            Self::Metric => "metric igp igpmetric igpweight igpcost ospf ospfcost ospfweight ospfmetric",
            Self::ReverseWeight => "reverseweight reversemetric",
            Self::Since => "since",
            Self::Until => "until",
            Self::Install => "install",
            Self::Uninstall => "uninstall",
            Self::Label => "label name",
            Self::Lon => "lon longitude long lng",
            Self::Lat => "lat latitude",
            Self::X => "x",
            Self::Y => "y",
            Self::Junction => "hyperedge",
            Self::Value => {
                "value demand traffic volume amount rate load flow bandwidth bw throughput size demandvalue trafficvolume \
                 nominal forecast bitrate bps kbps mbps gbps mbits gbits"
            }
            Self::Deviation => "deviation dev",
            Self::MaxDelay => "maxdelay delaylimit",
            Self::MaxHops => "maxhops hoplimit",
            Self::Date => "date day",
            Self::Time => "time timestamp datetime ts t hour period interval slot sample snapshot matrix scenario step",
        }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.names().split(' ').next().unwrap_or_default())
    }
}

/// The one of `fields` that `name` stands for, whatever its case, its punctuation and its unit.
pub(super) fn field_of(name: &str, fields: &[Field]) -> Option<Field> {
    let stem = name.split(['(', '[']).next().unwrap_or_default();
    let plain: String = stem.chars().filter(|c| c.is_alphanumeric()).take(40).flat_map(char::to_lowercase).collect();
    let named = |word: &str| fields.iter().copied().find(|field| field.names().split(' ').any(|name| name == word));
    named(&plain).or_else(|| UNITS.iter().filter_map(|unit| plain.strip_suffix(unit)).find_map(named))
}

pub(super) fn whole(value: f64, field: Field) -> Result<u32, String> {
    let fits = value.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(&value);
    fits.then_some(value as u32)
        .ok_or_else(|| format!("{field} must be a whole number that is not negative, but is {value}"))
}
