//! Advertisements, in the one form that every syntax is read into.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};
use std::rc::Rc;

use crate::error::{FormatError, Result};
use crate::survey::Prefix;

/// A line of a dump. Its file is named unless it is the network's own.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub file: Option<Rc<str>>,
    pub line: usize,
}

impl Place {
    pub fn error(&self, cause: impl fmt::Display) -> FormatError {
        FormatError { file: self.file.as_deref().map(Into::into), ..FormatError::at_line(self.line, cause) }
    }

    pub fn metric(&self, word: &str) -> Result<u32> {
        word.parse().map_err(|_| self.error(format_args!("a metric must be a whole number, but is {word:?}")))
    }

    /// An area or an interface's id, which is spelt as a number or as an address.
    pub fn id(&self, word: &str, what: &str) -> Result<u32> {
        dotted(word).ok_or_else(|| self.error(format_args!("{word:?} is no {what}")))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        self.file.as_ref().map_or(Ok(()), |file| write!(f, " of {file}"))
    }
}

pub(super) fn dotted(word: &str) -> Option<u32> {
    word.parse().ok().or_else(|| word.parse().ok().map(Ipv4Addr::to_bits))
}

pub(super) fn hexadecimal(word: &str) -> Option<u32> {
    u32::from_str_radix(word.trim_start_matches("0x").trim_end_matches(','), 16).ok()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Protocol {
    #[default]
    Ospf,
    Ospf3,
    IsIs,
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ospf => "OSPF",
            Self::Ospf3 => "OSPFv3",
            Self::IsIs => "IS-IS",
        })
    }
}

/// One run of a protocol. What a dump does not name is empty, and so is the default VRF.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Process {
    pub protocol: Protocol,
    pub name: Rc<str>,
    pub vrf: Rc<str>,
}

impl Process {
    pub fn new(protocol: Protocol, name: &str, vrf: &str) -> Self {
        let named = |word: &str| if ["default", "null", "master"].contains(&word) { "".into() } else { word.into() };
        Self { protocol, name: named(name), vrf: named(vrf) }
    }
}

/// What an advertisement describes.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    #[default]
    Router,
    /// A network LSA or a pseudonode, with the name by which halves lead to it. Its own halves lead to its routers.
    Segment(String),
    /// A prefix of another area.
    Summary,
    /// The traffic-engineering attributes of links.
    Details,
}

#[derive(Debug, Default)]
pub(super) struct Advert {
    pub place: Place,
    pub process: Process,
    /// The area in OSPF, and the level in IS-IS.
    pub scope: u32,
    pub subject: Subject,
    pub router: String,
    /// Tells the fragments of one subject apart.
    pub part: u32,
    pub sequence: Option<i64>,
    /// The later dump of one advertisement has the greater age.
    pub age: i64,
    pub is_withdrawn: bool,
    /// Whether the router that printed it cannot reach its author.
    pub is_unreachable: bool,
    /// Whether its author printed it.
    pub is_own: bool,
    pub is_overloaded: bool,
    /// Whether its author says that it leads to other areas.
    pub is_border: bool,
    pub has_other_topologies: bool,
    pub halves: Vec<Half>,
    /// Attributes that are advertised apart from their halves.
    pub details: Vec<Half>,
    /// Each with its metric.
    pub prefixes: Vec<(Prefix, u32)>,
    /// The author's other names: its addresses and its system id.
    pub aliases: Vec<String>,
    /// Its area addresses in IS-IS.
    pub areas: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    /// To another router.
    #[default]
    Direct,
    /// To a segment that routers share.
    Transit,
    Virtual,
}

/// The kind of entry in which IS-IS lists a half.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Style {
    #[default]
    Wide,
    Narrow,
    /// In a topology other than the standard one.
    OtherTopology,
}

/// One router's side of a link.
#[derive(Clone, Debug, Default)]
pub(super) struct Half {
    pub place: Place,
    pub kind: Kind,
    pub style: Style,
    /// The router or the segment.
    pub far: String,
    pub metric: u32,
    /// The addresses of its own interface, and of the neighbour's.
    pub local: Option<IpAddr>,
    pub remote: Option<IpAddr>,
    /// The same two interfaces, by their numbers.
    pub local_index: Option<u32>,
    pub remote_index: Option<u32>,
    /// In bit/s.
    pub bandwidth: Option<f64>,
    /// In microseconds.
    pub delay: Option<f64>,
    pub risks: Vec<u32>,
}

impl Half {
    pub fn new(place: &Place, far: &str, metric: u32) -> Self {
        Self { place: place.clone(), far: far.into(), metric, ..Self::default() }
    }

    /// Takes from `other`, which describes the same interface, what it lacks itself.
    pub fn complete(&mut self, other: &Self) {
        self.local = self.local.or(other.local);
        self.remote = self.remote.or(other.remote);
        self.bandwidth = self.bandwidth.or(other.bandwidth);
        self.delay = self.delay.or(other.delay);
        self.risks.extend(&other.risks);
    }

    /// Whether `other` is of the same interface, if both name theirs.
    pub fn shares_interface(&self, other: &Self) -> Option<bool> {
        let by_index = self.local_index.zip(other.local_index).map(|(own, other)| own == other);
        by_index.or(self.local.zip(other.local).map(|(own, other)| own == other))
    }
}
