//! OSPF as FRR prints it for `show ip ospf database router json`, and for `network` and `summary`.

use serde_json::{Map, Value};

use super::lsa::{self, Entry, Lsa, Type};
use crate::error::Result;
use crate::read::dumps::advert::{Advert, Place, Process, Protocol, dotted};
use crate::read::dumps::lines::Line;

type Object = Map<String, Value>;

/// What the enclosing objects say. Releases of FRR nest them differently.
#[derive(Clone, Copy)]
struct Around<'a> {
    place: &'a Place,
    vrf: &'a str,
    instance: Option<u64>,
    viewer: &'a str,
    area: u32,
}

pub(in crate::read::dumps) fn read(lines: &[Line], vrf: &str) -> Result<Vec<Advert>> {
    let text = lines.iter().map(|line| &*line.text).collect::<Vec<_>>().join("\n");
    let (mut all, mut rest, mut index) = (Vec::new(), text.as_str(), 0);
    while let Some(first) = lines.get(index) {
        // Prompts stand between the documents.
        let mut length = 0;
        if rest.starts_with('{') {
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Value>();
            let value = values.next().transpose().map_err(|error| {
                let place = &lines.get(index + error.line().saturating_sub(1)).unwrap_or(first).place;
                place.error(if error.is_eof() { "the JSON is cut short" } else { "this is not valid JSON" })
            })?;
            let around = Around { place: &first.place, vrf, instance: None, viewer: "", area: 0 };
            collect(&value.unwrap_or_default(), around, &mut all)?;
            length = values.byte_offset();
        }
        index += 1 + rest[..length].matches('\n').count();
        rest = rest[length..].split_once('\n').map_or("", |parts| parts.1);
    }
    lsa::finish_all(all)
}

/// The first of `keys` that `object` has as text.
fn text<'a>(object: &'a Object, keys: &[&str]) -> Option<&'a str> {
    keys.iter().find_map(|&key| object.get(key)?.as_str())
}

fn collect<'a>(value: &'a Value, mut around: Around<'a>, all: &mut Vec<Lsa>) -> Result<()> {
    match value {
        Value::Array(items) => items.iter().try_for_each(|item| collect(item, around, all)),
        Value::Object(object) if object.contains_key("lsaSeqNumber") => {
            all.push(advertisement(object, around)?);
            Ok(())
        }
        Value::Object(object) => {
            around.vrf = text(object, &["vrfName"]).unwrap_or(around.vrf);
            around.viewer = text(object, &["routerId"]).unwrap_or(around.viewer);
            around.instance = object.get("ospfInstance").and_then(Value::as_u64).or(around.instance);
            for (key, inner) in object {
                // The key of a stub area has a remark after its id.
                let area = key.split(' ').next().and_then(dotted).unwrap_or(around.area);
                collect(inner, Around { area, ..around }, all)?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

/// The objects in a list, or in an object with the keys `link0`, `link1` and so on, in their order.
fn members(value: Option<&Value>) -> Vec<&Object> {
    match value {
        Some(Value::Array(items)) => items.iter().filter_map(Value::as_object).collect(),
        Some(Value::Object(object)) => {
            let mut entries: Vec<_> = object.iter().collect();
            entries.sort_by_key(|entry| (entry.0.len(), entry.0));
            entries.into_iter().filter_map(|entry| entry.1.as_object()).collect()
        }
        _ => Vec::new(),
    }
}

fn advertisement(object: &Object, around: Around) -> Result<Lsa> {
    let number = |key| object.get(key).and_then(Value::as_i64);
    let word = |key| text(object, &[key]).unwrap_or_default();
    let instance = around.instance.map(|instance| instance.to_string()).unwrap_or_default();
    let process = Process::new(Protocol::Ospf, &instance, around.vrf);
    let mut lsa = Lsa::new(around.place, &process, around.area, number("lsaAge").unwrap_or(0));
    lsa.kind = Some(Type::named(word("lsaType")));
    lsa.id = word("linkStateId").into();
    lsa.mask = number("networkMask").map(|length| format!("/{length}")).unwrap_or_default();
    lsa.announced = number("numOfLinks").and_then(|count| count.try_into().ok());
    lsa.set_sequence(word("lsaSeqNumber"));
    lsa.advert.router = word("advertisingRouter").into();
    lsa.advert.is_own = lsa.advert.router == around.viewer;
    lsa.advert.is_border = number("flags").is_some_and(|flags| flags & 1 != 0);
    for link in members(object.get("routerLinks")) {
        let word = |keys: &[&str]| text(link, keys).unwrap_or_default();
        let mut entry = Entry::new(around.place, word(&["linkType"]))?;
        entry.id = word(&["neighborRouterId", "designatedRouterAddress", "networkAddress"]).into();
        entry.data = word(&["routerInterfaceAddress", "networkMask"]).into();
        entry.metric = link.get("tos0Metric").map(|metric| around.place.metric(&metric.to_string())).transpose()?;
        lsa.entries.push(entry);
    }
    // Older releases misspell the key.
    for router in members(object.get("attachedRouters").or(object.get("attchedRouters"))) {
        lsa.attach(around.place, text(router, &["attachedRouterId"]).unwrap_or_default());
    }
    Ok(lsa)
}
