//! OSPF and OSPFv3 as FRR, IOS XE, IOS XR and NX-OS print them: one `name: value` on each line.

use super::lsa::{self, Entry, Lsa, Type, WITHDRAWN};
use crate::error::Result;
use crate::read::dumps::advert::{Advert, Place, Process, Protocol, dotted};
use crate::read::dumps::lines::{self, Line, first_word, word_after};

/// What the titles say of the advertisements below them.
#[derive(Default)]
struct Titles {
    process: Process,
    /// FRR names these two above its title.
    instance: String,
    vrf: String,
    area: u32,
    /// The router that printed them.
    viewer: String,
    /// Cisco says this before the advertisement that it is about.
    next_is_unreachable: bool,
}

impl Titles {
    /// Whether `line` is a title.
    fn read(&mut self, line: &Line) -> Result<bool> {
        let text = &*line.text;
        if let Some(viewer) = word_after(text, "Router with ID") {
            let protocol = if text.starts_with("OSPFv3") { Protocol::Ospf3 } else { Protocol::Ospf };
            let name = word_after(text, "Process ID").unwrap_or(&self.instance);
            self.process = Process::new(protocol, name, word_after(text, "VRF ").unwrap_or(&self.vrf));
            self.viewer = viewer.into();
        } else if let Some(area) = word_after(text, "Scoped Link State Database (Area") {
            self.process = Process::new(Protocol::Ospf3, "", &self.vrf);
            self.area = line.place.id(area, "area")?;
        } else if let Some((_, area)) = text.split_once("(Area ").filter(|_| text.contains("Link States")) {
            self.area = line.place.id(first_word(area), "area")?;
        } else if let Some(vrf) = text.strip_prefix("VRF Name:") {
            self.vrf = vrf.trim().into();
        } else if let Some(instance) = text.strip_prefix("OSPF Instance:") {
            self.instance = instance.trim().into();
        } else if text.starts_with("Adv Router is not-reachable") {
            self.next_is_unreachable = !text.contains("MTID") || text.ends_with("MTID 0");
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

pub(in crate::read::dumps) fn read(lines: &[Line], vrf: &str) -> Result<Vec<Advert>> {
    let mut titles = Titles { process: Process::new(Protocol::Ospf, "", vrf), vrf: vrf.into(), ..Titles::default() };
    let mut all = Vec::<Lsa>::new();
    for line in lines {
        if titles.read(line)? {
            continue;
        }
        let (name, value) = line.field().unwrap_or_else(|| (line.text.to_ascii_lowercase(), ""));
        if name == "ls age" || (name == "age" && value.contains("Type:")) {
            let age = if value.starts_with("MAXAGE") { WITHDRAWN } else { first_word(value).parse().unwrap_or(0) };
            let mut lsa = Lsa::new(&line.place, &titles.process, titles.area, age);
            lsa.kind = word_after(value, "Type:").map(Type::named);
            lsa.advert.is_unreachable = std::mem::take(&mut titles.next_is_unreachable);
            all.push(lsa);
        } else if let Some(lsa) = all.last_mut() {
            read_header(lsa, &name, value);
            lsa.advert.is_own = lsa.advert.router == titles.viewer;
            match lsa.kind {
                Some(Type::Network) if name == "attached router" => lsa.attach(&line.place, first_word(value)),
                Some(Type::Opaque) => read_detail(lsa, &name, value),
                Some(Type::Router) | None => read_link(lsa, &name, value, &line.place)?,
                _ => {}
            }
        }
    }
    if let Some(last) = all.last().filter(|last| last.advert.router.is_empty()) {
        return Err(last.advert.place.error("this advertisement is cut short after 0 links"));
    }
    lsa::finish_all(all)
}

fn read_header(lsa: &mut Lsa, name: &str, value: &str) {
    let is_v3 = lsa.advert.process.protocol == Protocol::Ospf3;
    match name {
        "ls type" => lsa.kind = Some(Type::named(value)),
        "link state id" => lsa.id = first_word(value).into(),
        "advertising router" => lsa.advert.router = first_word(value).into(),
        "ls seq number" | "ls sequence number" => lsa.set_sequence(value),
        "network mask" => lsa.mask = value.into(),
        "area border router" => lsa.advert.is_border = true,
        "flags" => lsa.advert.is_border |= value.contains("ABR"),
        // A router of OSPFv3 that clears its R bit forwards nothing.
        "options" if is_v3 => lsa.advert.is_overloaded = value.contains("-Bit") && !value.contains("R-Bit"),
        "bits" if is_v3 => {
            lsa.advert.is_border = first_word(value).contains('B');
            let options = word_after(value, "Options");
            lsa.advert.is_overloaded = options.is_some_and(|options| !options.split('|').any(|bit| bit == "R"));
        }
        _ => {}
    }
}

fn read_link(lsa: &mut Lsa, name: &str, value: &str, place: &Place) -> Result<()> {
    match (name, lsa.entries.last_mut()) {
        ("number of links", _) => lsa.announced = value.parse().ok(),
        ("link connected to", _) => lsa.entries.push(Entry::new(place, value)?),
        ("type", _) if value.contains("Metric:") => {
            let mut entry = Entry::new(place, first_word(value))?;
            entry.metric = word_after(value, "Metric:").map(|word| place.metric(word)).transpose()?;
            lsa.entries.push(entry);
        }
        ("tos 0 metric" | "tos 0 metrics" | "link metric" | "metric", Some(entry)) => {
            entry.metric = Some(place.metric(value)?);
        }
        ("local interface id" | "interface id", Some(entry)) => entry.indices[0] = dotted(value),
        ("neighbor interface id" | "neighbor (dr) interface id", Some(entry)) => entry.indices[1] = dotted(value),
        ("neighbor router id" | "neighbor (dr) router id", Some(entry)) => entry.id = value.into(),
        (_, Some(entry)) if name.starts_with("(link id)") => entry.id = value.into(),
        (_, Some(entry)) if name.starts_with("(link data)") => entry.data = value.into(),
        _ => lsa.advert.has_other_topologies |= name.starts_with("mtid "),
    }
    Ok(())
}

fn read_detail(lsa: &mut Lsa, name: &str, value: &str) {
    // Other opaque LSAs have some of the same fields.
    if !lsa.id.starts_with("1.") {
        return;
    }
    match name {
        "link id" | "link-id" => lsa.detail().far = value.into(),
        // FRR lists the local addresses first, and numbers them.
        "interface address" | "#0" if lsa.detail().local.is_none() => lsa.detail().local = value.parse().ok(),
        "neighbor address" | "#0" => lsa.detail().remote = value.parse().ok(),
        "maximum bandwidth" => lsa.detail().bandwidth = lines::bandwidth(value),
        _ if name.ends_with("average link delay") => lsa.detail().delay = lines::delay(value),
        _ => {}
    }
}
