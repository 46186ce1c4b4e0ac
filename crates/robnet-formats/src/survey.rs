//! What a router's database knows of its network besides the records, and by which an inventory is matched to them.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};

/// A note names at most so many items.
const MOST_LISTED: usize = 20;

#[derive(Debug, Default)]
pub(crate) struct Survey {
    /// The other names of each node, such as the address of its loopback.
    pub aliases: Vec<Vec<String>>,
    /// Of each link.
    pub marks: Vec<Marks>,
    /// The routers that were left out.
    pub dead: Vec<String>,
}

/// What tells a link from those beside it. Each pair is of its `from` and its `to`.
#[derive(Debug)]
pub(crate) struct Marks {
    pub addresses: [Option<IpAddr>; 2],
    pub indices: [Option<u32>; 2],
    pub subnet: Option<Prefix>,
}

/// An address, and how many of its bits count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Prefix {
    pub address: IpAddr,
    pub length: u32,
}

fn width(address: IpAddr) -> u32 {
    if address.is_ipv4() { 32 } else { 128 }
}

impl Prefix {
    /// As in `10.0.0.0/30`. An address alone is a host.
    pub fn parse(text: &str) -> Option<Self> {
        let (address, length) = text.split_once('/').map_or((text, None), |parts| (parts.0, Some(parts.1)));
        let address = address.parse().ok()?;
        let length = length.map_or(Some(width(address)), |length| length.parse().ok())?;
        (length <= width(address)).then_some(Self { address, length })
    }

    /// With a mask as in `255.255.255.252` or `/30`.
    pub fn masked(address: &str, mask: &str) -> Option<Self> {
        match mask.parse::<Ipv4Addr>() {
            Ok(mask) => Self::parse(&format!("{address}/{}", mask.to_bits().leading_ones())),
            Err(_) => Self::parse(&format!("{address}/{}", mask.strip_prefix('/')?)),
        }
    }

    pub fn is_host(self) -> bool {
        self.length == width(self.address)
    }

    pub fn contains(self, address: IpAddr) -> bool {
        match (self.address, address) {
            (IpAddr::V4(own), IpAddr::V4(other)) => (own.to_bits() ^ other.to_bits()).leading_zeros() >= self.length,
            (IpAddr::V6(own), IpAddr::V6(other)) => (own.to_bits() ^ other.to_bits()).leading_zeros() >= self.length,
            _ => false,
        }
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.address, self.length)
    }
}

/// `items` for a note, with commas.
pub(crate) fn listed(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut items = items.into_iter();
    let first: Vec<String> = items.by_ref().take(MOST_LISTED).map(|item| item.to_string()).collect();
    match items.count() {
        0 => first.join(", "),
        more => format!("{}, and {more} more", first.join(", ")),
    }
}
