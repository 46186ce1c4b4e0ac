//! An LSA with the fields that OSPF gives it, whatever the syntax, and what it means.

use std::net::{IpAddr, Ipv4Addr};

use crate::error::Result;
use crate::read::dumps::advert::{Advert, Half, Kind, Place, Process, Protocol, Subject, dotted, hexadecimal};
use crate::survey::Prefix;

/// A router withdraws its advertisement by giving it this age, in seconds.
pub(super) const WITHDRAWN: i64 = 3600;

/// The first byte of the id of an opaque LSA for traffic engineering.
const TRAFFIC_ENGINEERING: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Router,
    Network,
    Summary,
    Opaque,
    Other,
}

impl Type {
    pub fn named(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "router" | "router links" | "router-lsa" => Self::Router,
            "network" | "network links" | "network-lsa" => Self::Network,
            "summary" | "summary-lsa" | "network summary" | "summary links(network)" | "summary links (network)" => {
                Self::Summary
            }
            name if name.contains("opaq") => Self::Opaque,
            _ => Self::Other,
        }
    }
}

/// One link of a router LSA.
pub(super) struct Entry {
    place: Place,
    /// `None` for a network without another router.
    kind: Option<Kind>,
    pub id: String,
    pub data: String,
    pub metric: Option<u32>,
    /// OSPFv3's ids of the two interfaces.
    pub indices: [Option<u32>; 2],
}

impl Entry {
    pub fn new(place: &Place, kind: &str) -> Result<Self> {
        const KINDS: [(&str, Option<Kind>); 6] = [
            ("virtual", Some(Kind::Virtual)),
            ("point-to-point", Some(Kind::Direct)),
            ("pointtopoint", Some(Kind::Direct)),
            ("transit", Some(Kind::Transit)),
            ("stub", None),
            ("router", Some(Kind::Direct)),
        ];
        let lower = kind.to_ascii_lowercase();
        let known = KINDS.into_iter().find(|entry| lower.contains(entry.0));
        let (_, kind) = known.ok_or_else(|| place.error(format_args!("{kind:?} is no kind of link")))?;
        Ok(Self {
            place: place.clone(),
            kind,
            id: String::new(),
            data: String::new(),
            metric: None,
            indices: [None; 2],
        })
    }

    fn add_to(self, advert: &mut Advert) -> Result<()> {
        let Some(kind) = self.kind else {
            advert.prefixes.extend(Prefix::masked(&self.id, &self.data).zip(self.metric.or(Some(0))));
            return Ok(());
        };
        let metric = self.metric.ok_or_else(|| self.place.error("this link has no metric; is the dump cut short?"))?;
        if self.id.is_empty() {
            return Err(self.place.error("this link names no neighbour; is the dump cut short?"));
        }
        let [local_index, remote_index] = self.indices;
        let mut half = Half { kind, local_index, remote_index, ..Half::new(&self.place, &self.id, metric) };
        match self.data.parse::<Ipv4Addr>() {
            // An unnumbered interface gives its index in place of an address.
            Ok(data) if data.octets()[0] == 0 => half.local_index = Some(data.to_bits()),
            Ok(data) => half.local = Some(IpAddr::V4(data)),
            Err(_) => {}
        }
        if let (Kind::Transit, Some(index)) = (kind, remote_index) {
            half.far = format!("{}-{index}", self.id);
        }
        advert.halves.push(half);
        Ok(())
    }
}

pub(super) struct Lsa {
    pub advert: Advert,
    pub kind: Option<Type>,
    pub id: String,
    pub mask: String,
    pub announced: Option<usize>,
    pub entries: Vec<Entry>,
}

impl Lsa {
    pub fn new(place: &Place, process: &Process, area: u32, age: i64) -> Self {
        let (place, process) = (place.clone(), process.clone());
        let advert = Advert { place, process, scope: area, age, is_withdrawn: age >= WITHDRAWN, ..Advert::default() };
        Self { advert, kind: None, id: String::new(), mask: String::new(), announced: None, entries: Vec::new() }
    }

    /// Sequence numbers have a sign, and start from the lowest.
    pub fn set_sequence(&mut self, word: &str) {
        self.advert.sequence = hexadecimal(word).map(|number| i64::from(number.cast_signed()));
    }

    pub fn attach(&mut self, place: &Place, router: &str) {
        self.advert.halves.push(Half::new(place, router, 0));
    }

    /// The link whose traffic-engineering attributes it holds.
    pub fn detail(&mut self) -> &mut Half {
        if self.advert.details.is_empty() {
            self.advert.details.push(Half::new(&self.advert.place, "", 0));
        }
        &mut self.advert.details[0]
    }

    /// `None` if it says nothing of the topology.
    pub fn finish(self) -> Result<Option<Advert>> {
        let Self { mut advert, kind, id, mask, announced, entries } = self;
        let is_v3 = advert.process.protocol == Protocol::Ospf3;
        let has_links = announced.is_some() || !entries.is_empty();
        let kind = if has_links { Type::Router } else { kind.unwrap_or(Type::Other) };
        let is_whole = match kind {
            // FRR does not count the links of OSPFv3.
            Type::Router => announced.map_or(has_links || is_v3, |count| count == entries.len()),
            Type::Network => advert.halves.len() > 1,
            _ => true,
        };
        if (advert.router.is_empty() && kind != Type::Other) || !(is_whole || advert.is_withdrawn) {
            let count = entries.len() + advert.halves.len();
            return Err(advert.place.error(format_args!("this advertisement is cut short after {count} links")));
        }
        // A router that looks up names prints one for the author, but its neighbours list its id.
        if kind == Type::Router && !is_v3 && dotted(&advert.router).is_none() && dotted(&id).is_some() {
            advert.aliases.push(std::mem::replace(&mut advert.router, id.clone()));
        }
        let number = dotted(&id).unwrap_or(0);
        advert.part = if kind == Type::Router && !is_v3 { 0 } else { number };
        advert.subject = match kind {
            Type::Router => Subject::Router,
            Type::Network if is_v3 => Subject::Segment(format!("{}-{number}", advert.router)),
            Type::Network => Subject::Segment(id),
            Type::Summary => {
                advert.prefixes.extend(Prefix::masked(&id, &mask).map(|prefix| (prefix, 0)));
                Subject::Summary
            }
            Type::Opaque if number >> 24 == TRAFFIC_ENGINEERING || !advert.details.is_empty() => Subject::Details,
            Type::Opaque | Type::Other => return Ok(None),
        };
        for entry in entries {
            entry.add_to(&mut advert)?;
        }
        Ok(Some(advert))
    }
}

pub(super) fn finish_all(all: Vec<Lsa>) -> Result<Vec<Advert>> {
    all.into_iter().filter_map(|lsa| lsa.finish().transpose()).collect()
}
