//! The usual names of columns and attributes.

use std::collections::HashMap;
use std::fmt;
use std::sync::LazyLock;

use super::amounts::Kind;

macro_rules! fields {
    ($($field:ident $name:literal $others:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Field { $($field,)* }

        /// Each field with its name, and its other names in lower case and without punctuation.
        const NAMES: &[(Field, &str, &str)] = &[$((Field::$field, $name, $others),)*];
    };
}

fields! {
    Id "id" "name link linkid linkname edge edgeid demandid demandname flowid label";
    From "from" "source src origin orig ingress sender start fromnode sourcenode srcnode originnode ingressnode \
        sourceid srcid fromid fromsite sourcesite sourcerouter srcrouter nodea node1 aend sitea enda";
    To "to" "target dst dest destination sink egress receiver end tonode targetnode dstnode destnode destinationnode \
        egressnode targetid dstid toid tosite destinationsite destinationrouter dstrouter nodeb nodez node2 bend zend \
        siteb sitez endb";
    FromInterface "from_interface" "";
    ToInterface "to_interface" "";
    Cable "cable" "cableid cablename";
    Circuit "circuit" "circuitid circuitname circuitno circuitnumber circuitref cid cktid trunk";
    Status "status" "state linkstatus linkstate circuitstatus circuitstate operstatus operstate operationalstatus \
        operationalstate adminstatus adminstate servicestatus lifecycle lifecyclestatus inservice active enabled \
        decommissioned disabled outofservice shutdown";
    Mode "mode" "";
    Capacity "capacity" "cap bandwidth bw speed linkcapacity";
    Speed "LinkSpeedRaw" "";
    StandIn "stand_in" "";
    Members "members" "membercount memberlinks nummembers numberofmembers noofmembers lagsize lagmembers laglinks \
        bundlesize bundlemembers bundlelinks";
    MemberCapacity "member_capacity" "memberspeed memberbandwidth memberrate speedpermember capacitypermember \
        bandwidthpermember permemberspeed permembercapacity";
    MinLinks "min_links" "minlink minimumlinks minmembers minimummembers minactivelinks minimumactivelinks lagminlinks";
    LargestMember "largest_member" "";
    Area "area" "areaid ospfarea ospfareaid";
    Level "level" "isislevel isislevels circuittype isiscircuittype";
    Level1Weights "level_1_weights" "";
    Cost "cost" "price unitcost linkcost";
    CostPerKm "price_per_km" "costperkm perkm pricekm costkm";
    Currency "currency" "";
    Modules "modules" "";
    SetupCost "setup_cost" "openingcost fixedcost";
    Delay "delay" "latency";
    Length "length" "distance";
    Risks "risks" "risk riskgroup riskgroups sharedrisk sharedrisks srlg srlgs srg duct ducts conduit";
    Weight "weight" "";
    Metric "metric" "igp igpmetric igpweight igpcost ospf ospfcost ospfweight ospfmetric";
    TeMetric "te_metric" "";
    ReverseWeight "reverse_weight" "reversemetric";
    Since "since" "";
    Until "until" "";
    Install "install" "";
    Uninstall "uninstall" "";
    Key "key" "";
    Label "label" "name";
    Lon "lon" "longitude long lng";
    Lat "lat" "latitude";
    X "x" "";
    Y "y" "";
    Position "pos" "";
    Junction "hyperedge" "";
    Lan "lan" "islan pseudonode type kind nodetype";
    Overloaded "overloaded" "overload overloadbit olbit isisoverload setoverloadbit notransit";
    Groups "groups" "group nodegroup nodegroups exitgroup exitgroups anycastgroup";
    MaxPaths "max_paths" "maximumpaths maxecmp maxecmppaths ecmplimit ecmppaths";
    Value "value" "demand traffic volume amount rate load flow bandwidth bw throughput size demandvalue trafficvolume \
        nominal forecast bitrate bps kbps mbps gbps mbits gbits";
    Deviation "deviation" "dev";
    MaxDelay "max_delay" "delaylimit";
    MaxHops "max_hops" "hoplimit";
    BackupFrom "backup_from" "backupsource backupsrc backupingress backuporigin sourcebackup frombackup";
    BackupTo "backup_to" "backupdestination backupdest backupdst backuptarget backupegress backupexit \
        destinationbackup tobackup";
    Tunnels "tunnels" "tunnel tunnelpath explicitpath lsppath primarypath primarytunnel standbypath standbytunnel \
        secondarypath secondarytunnel backuppath backuptunnel";
    Service "service" "class serviceclass servicetype trafficclass classofservice cos qos qosclass application customer \
        vpn vrf product";
    Class "class" "serviceclass trafficclass classofservice cos qos qosclass";
    Growth "growth" "growthrate annualgrowth yearlygrowth growthperyear growthpa cagr";
    Availability "availability" "avail";
    Mtbf "mtbf" "meantimebetweenfailures";
    Mttr "mttr" "meantimetorepair repairtime";
    Pair "pair" "";
    Unit "unit" "units uom";
    LengthUnit "length_unit" "";
    DelayUnit "delay_unit" "";
    Date "date" "day";
    Time "time" "timestamp datetime ts t hour period interval slot sample snapshot matrix scenario step";
    Load "load" "";
    ReverseLoad "reverse_load" "";
    Sends "sends" "";
    Receives "receives" "";
    Router "router" "";
    Interface "interface" "";
    Bundle "bundle" "";
    In "in" "";
    Out "out" "";
}

/// Names that count only where no column has one of those above.
const RARER: [(Field, &str); 11] = [
    (Field::Id, "circuit circuitid circuitname cid trunk"),
    (Field::To, "neighbor neighbour peer endnode"),
    (
        Field::Capacity,
        "bps kbps mbps gbps tbps mbits gbits tbits linkspeed portspeed linerate installed installedcapacity \
        linkbandwidth maxbandwidth totalcapacity",
    ),
    (Field::Delay, "linkdelay linklatency onewaydelay propagationdelay"),
    (Field::Length, "dist km miles linklength fibrelength fiberlength routelength spanlength"),
    (Field::Metric, "isis isismetric iscost"),
    (
        Field::Label,
        "node nodename nodeid site sitename siteid router routername pop popname host hostname device city location code",
    ),
    (Field::Value, "tbps tbits peak peaktraffic offeredtraffic offeredload trafficdemand busyhour"),
    (Field::Deviation, "deviationpercent"),
    (Field::MaxDelay, "maxlatency latencylimit"),
    (Field::FromInterface, "interface"),
];

/// Inventories name an end by its side and by what stands there, as in `Router A` or `Source PoP`.
const SIDES: [&str; 2] = [
    "from source src origin orig ingress a aend local start near head 1",
    "to target dst dest destination egress b z bend zend remote far tail 2",
];
const PLACES: &str = "node router site pop end side device host hostname city location loc switch endpoint";
const INTERFACES: &str = "interface port intf if ifname";

pub(super) const NODE_FIELDS: &[Field] = {
    use Field::*;
    &[
        Label,
        Id,
        Lon,
        Lat,
        X,
        Y,
        Position,
        Junction,
        Capacity,
        Cost,
        Unit,
        Lan,
        Overloaded,
        Groups,
        Area,
        MaxPaths,
        Availability,
        Mtbf,
        Mttr,
    ]
};

pub(crate) const LINK_FIELDS: &[Field] = {
    use Field::*;
    &[
        Circuit,
        Id,
        From,
        To,
        FromInterface,
        ToInterface,
        Cable,
        Status,
        Mode,
        Capacity,
        Speed,
        StandIn,
        Members,
        MemberCapacity,
        MinLinks,
        LargestMember,
        Area,
        Level,
        Level1Weights,
        Cost,
        Currency,
        Modules,
        SetupCost,
        Delay,
        Length,
        Risks,
        Weight,
        Metric,
        TeMetric,
        ReverseWeight,
        Since,
        Until,
        Install,
        Uninstall,
        Key,
        Unit,
        LengthUnit,
        DelayUnit,
        Availability,
        Mtbf,
        Mttr,
    ]
};

pub(super) const DEMAND_FIELDS: &[Field] = {
    use Field::*;
    &[
        From, To, Value, Id, Deviation, MaxDelay, MaxHops, Service, Pair, Status, Unit, DelayUnit, Date, Time,
        BackupFrom, BackupTo, Tunnels, Class, Growth,
    ]
};

pub(super) const ENDS: &[Field] = &[Field::From, Field::To];

/// How surely a heading stands for a field. Of two for one field, the surer counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// The user has said so.
    Given,
    Usual,
    Rarer,
    /// It is put together from words that robnet knows.
    Compound,
    /// As `Side A name`, which is the port where there is a `Side A device`.
    Last,
}

static FIELDS_BY_NAME: LazyLock<HashMap<String, Vec<(Field, Rank)>>> = LazyLock::new(|| {
    let mut all = HashMap::<String, Vec<(Field, Rank)>>::new();
    let mut add = |name: &str, field, rank| all.entry(plain(name)).or_default().push((field, rank));
    for &(field, name, others) in NAMES {
        [name].into_iter().chain(others.split_whitespace()).for_each(|name| add(name, field, Rank::Usual));
    }
    for (field, names) in RARER {
        names.split_whitespace().for_each(|name| add(name, field, Rank::Rarer));
    }
    for (nouns, fields) in
        [(PLACES, [Field::From, Field::To]), (INTERFACES, [Field::FromInterface, Field::ToInterface])]
    {
        for (sides, field) in SIDES.into_iter().zip(fields) {
            for (side, noun) in sides.split(' ').flat_map(|side| nouns.split(' ').map(move |noun| (side, noun))) {
                for ending in ["", "name", "id"] {
                    let rank = if noun == "side" && !ending.is_empty() { Rank::Last } else { Rank::Rarer };
                    add(&format!("{side}{noun}{ending}"), field, rank);
                    add(&format!("{noun}{ending}{side}"), field, rank);
                    add(&format!("{noun}{side}{ending}"), field, rank);
                }
                if side.len() == 1 {
                    for word in ["side", "end", "termination"] {
                        add(&format!("{word}{side}{noun}"), field, Rank::Compound);
                        add(&format!("{side}{word}{noun}"), field, Rank::Compound);
                    }
                }
            }
        }
    }
    all
});

/// `name` in lower case, and without punctuation.
pub(crate) fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).take(40).flat_map(char::to_lowercase).collect()
}

impl Field {
    /// The field that `--column` calls `name`.
    pub fn named(name: &str) -> Option<Self> {
        let is_named = |own: &str| plain(own) == plain(name);
        NAMES.iter().find(|entry| is_named(entry.1)).map(|entry| entry.0).or(is_named("price").then_some(Self::Cost))
    }

    /// The names that `--column` takes.
    pub fn listed() -> String {
        NAMES.iter().map(|entry| entry.1).collect::<Vec<_>>().join(", ")
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// What it measures, if its numbers may have a unit.
    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Capacity | Self::Value | Self::Deviation | Self::Modules => Some(Kind::Rate),
            Self::MemberCapacity | Self::LargestMember => Some(Kind::Rate),
            Self::Delay | Self::MaxDelay => Some(Kind::Time),
            Self::Length => Some(Kind::Length),
            _ => None,
        }
    }

    /// The field that states the unit of numbers of this `kind`.
    pub fn unit_of(kind: Kind) -> Self {
        match kind {
            Kind::Rate => Self::Unit,
            Kind::Time => Self::DelayUnit,
            Kind::Length => Self::LengthUnit,
        }
    }

    /// Whether a file of counters may have it.
    pub fn is_of_counters(self) -> bool {
        use Field::*;
        matches!(self, Load | ReverseLoad | Sends | Receives | Router | Interface | Bundle | In | Out)
    }

    pub fn is_price(self) -> bool {
        matches!(self, Self::Cost | Self::CostPerKm | Self::SetupCost | Self::Install | Self::Uninstall)
    }

    /// Whether it holds one number.
    pub fn is_numeric(self) -> bool {
        use Field::*;
        let is_plain = matches!(
            self,
            Speed | Weight | Metric | TeMetric | ReverseWeight | Since | Until | Lon | Lat | X | Y | MaxHops
        );
        is_plain || self.is_price() || (self.kind().is_some() && self != Modules)
    }

    /// Whether all the columns that stand for it count.
    pub fn is_cumulative(self) -> bool {
        use Field::*;
        matches!(self, Risks | Status | Currency | Lan | Groups | Tunnels | Growth | Availability | Mtbf | Mttr)
    }

    /// Whether its headings have other uses too, so that its values must bear them out.
    pub fn needs_evidence(self) -> bool {
        use Field::*;
        matches!(
            self,
            Members | MinLinks | Area | Level | Lan | Overloaded | Groups | MaxPaths | BackupFrom | BackupTo | Tunnels
        )
    }

    /// Whether a record may have several, of which the first is as good as any.
    pub fn is_name(self) -> bool {
        matches!(self, Self::Id | Self::Label | Self::Circuit | Self::Cable | Self::Service | Self::Class)
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The one of `fields` that has this [`plain`] name.
pub(crate) fn known_as(name: &str, fields: &[Field]) -> Option<(Field, Rank)> {
    let known = FIELDS_BY_NAME.get(name)?;
    fields.iter().find_map(|field| known.iter().find(|entry| entry.0 == *field).copied())
}

pub(super) fn whole(value: f64, field: Field) -> Result<u32, String> {
    let fits = value.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(&value);
    fits.then_some(value as u32)
        .ok_or_else(|| format!("{field} must be a whole number that is not negative, but is {value}"))
}
