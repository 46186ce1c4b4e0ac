//! The names of interfaces, which each tool abbreviates in its own way.

use crate::read::headings::is_among;

/// The spellings of each kind of physical port. The first is the full one.
const PHYSICAL: [&str; 13] = [
    "ethernet e et eth",
    "fastethernet fa fe fast",
    "gigabitethernet g gi ge gig gige gigeth",
    "twogigabitethernet tw",
    "tengigabitethernet te ten tengig tengige xge xgigabitethernet",
    "twentyfivegigabitethernet twe tf twentyfivegige",
    "fortygigabitethernet fo fge fortygig fortygige",
    "fiftygigabitethernet fiftygige",
    "hundredgigabitethernet hu hge hundredgig hundredgige",
    "fourhundredgigabitethernet fh fou fourhundredgige",
    "serial se",
    "pos",
    "xe",
];

const BUNDLES: [&str; 7] =
    ["bundleether be", "portchannel po", "bridgeaggregation bagg", "routeaggregation ragg", "ethtrunk", "ae", "bond"];
const OTHER_BUNDLES: &str = "lag lagg reth team";

/// Their traffic also crosses a physical port.
const OVERLAYS: [&str; 4] = ["vlan vl vlanif vlaninterface", "tunnel tu", "tunnelte tt", "bvi bv"];
const OTHER_OVERLAYS: &str = "irb bdi br bridge tunnelip tun gr gre ip ipip lt st vt vtep vxlan nve wg lsi demux";

/// They carry only the router's own traffic.
const OWN: [&str; 3] = ["loopback lo loop", "null nu", "management ma mg mgmt"];
const OTHER_OWN: &str = "fxp me meth vme bme system inloopback dsc tap mtun pime pimd pfe pfh jsrv controlplane docker";

/// A name in a form that its usual spellings share.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(super) struct Name {
    /// The letters before the first digit.
    kind: String,
    number: String,
}

fn spellings(kind: &str) -> Option<&'static str> {
    PHYSICAL.into_iter().chain(BUNDLES).chain(OVERLAYS).chain(OWN).find(|spellings| is_among(kind, spellings))
}

impl Name {
    pub fn of(text: &str) -> Self {
        let lower: String = text.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect();
        let (kind, number) = lower.split_at(lower.find(|c: char| c.is_ascii_digit()).unwrap_or(lower.len()));
        let kind: String = kind.chars().filter(|c| c.is_alphabetic()).collect();
        let full = spellings(&kind).and_then(|spellings| spellings.split(' ').next());
        Self { kind: full.map_or(kind, String::from), number: number.into() }
    }

    /// The port of which it is a subinterface.
    pub fn parent(&self) -> Option<Self> {
        let (number, _) = self.number.rsplit_once('.')?;
        Some(Self { kind: self.kind.clone(), number: number.into() })
    }

    /// Its parent, or else itself.
    pub fn port(&self) -> Self {
        self.parent().unwrap_or_else(|| self.clone())
    }

    /// Whether both name one interface: one abbreviates the other, or is its unit 0, as Junos has it.
    pub fn is_alias_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|name| name.number.strip_suffix(".0").unwrap_or(&name.number));
        if own != others {
            return false;
        }
        let abbreviates = |short: &Self, long: &Self| short.kind.len() > 1 && long.kind.starts_with(&short.kind);
        let may_abbreviate = !own.is_empty() && (spellings(&self.kind).is_none() || spellings(&other.kind).is_none());
        self.kind == other.kind || (may_abbreviate && (abbreviates(self, other) || abbreviates(other, self)))
    }

    /// Whether it looks like a slip for `other`. The next port of the same card does not.
    pub fn is_slip_for(&self, other: &Self) -> bool {
        if self.number == other.number && spellings(&self.kind).is_none() {
            let is_near = |spelling: &str| {
                let slips = strsim::damerau_levenshtein(&self.kind, spelling);
                slips <= 2 && 2 * slips < spelling.len().max(self.kind.len())
            };
            return spellings(&other.kind).unwrap_or(&other.kind).split(' ').any(is_near);
        }
        let digits =
            |name: &Self| name.number.replace('o', "0").replace(['l', 'i'], "1").replace(['-', '_', '\\'], "/");
        self.kind == other.kind && digits(self) == digits(other)
    }

    fn is_in(&self, lists: &[&str], others: &str) -> bool {
        lists.iter().chain([&others]).any(|list| is_among(&self.kind, list))
    }

    pub fn is_of_known_kind(&self) -> bool {
        self.is_in(&PHYSICAL, "") || self.is_bundle()
    }

    pub fn is_bundle(&self) -> bool {
        self.is_in(&BUNDLES, OTHER_BUNDLES)
    }

    pub fn is_overlay(&self) -> bool {
        self.is_in(&OVERLAYS, OTHER_OVERLAYS)
    }

    /// Whether it is a loopback, a management port or the like.
    pub fn is_routers_own(&self) -> bool {
        self.is_in(&OWN, OTHER_OWN) || self.kind.starts_with("mgmt") || self.kind.starts_with("management")
    }
}
