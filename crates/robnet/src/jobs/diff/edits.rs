//! What was edited, member by member of the instance format, so that no field is passed over.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;
use robnet_formats::{Answer, PlanFile, Units};
use robnet_report::text::number;
use robnet_report::{Cell, Table};
use serde_json::Value;

/// The lists whose items have an `id`.
const LISTS: [(&str, &str); 3] = [("nodes", "node"), ("links", "link"), ("demands", "demand")];

/// The members that hold a rate, and those that hold a delay.
const RATES: [&str; 8] =
    ["capacity", "value", "deviation", "load", "reverse_load", "sends", "receives", "largest_member"];
const DELAYS: [&str; 2] = ["delay", "max_delay"];

/// A longer value is only said to differ.
const LONGEST_SHOWN: usize = 60;

/// The edits from one simulation's instance to another's, in the units of the second, and how many there are of each kind.
///
/// The rarest kind comes first, so that new traffic does not bury the one weight that has changed.
pub fn between(before: &PlanFile, after: &PlanFile) -> Result<(Table, Vec<String>)> {
    let (mut old, new) = (as_json(before)?, as_json(after)?);
    convert(&mut old, factors(before.instance.units, after.instance.units));
    let mut by_kind = BTreeMap::<String, Vec<Vec<Cell>>>::new();
    let mut push = |edit: &str, [kind, name, field]: [&str; 3], values: [&Value; 2]| {
        let cells = [edit, kind, name, field].map(String::from).into_iter().chain(values.map(shown));
        let rows = by_kind.entry(format!("{kind} {}", if field.is_empty() { edit } else { field })).or_default();
        rows.push(cells.map(|text| Some(text).filter(|text| !text.is_empty()).into()).collect());
    };
    for (list, kind) in LISTS {
        let [old, new] = [&old, &new].map(|instance| instance[list].as_array().map_or(&[][..], Vec::as_slice));
        let [in_old, in_new] =
            [old, new].map(|items| HashMap::<_, _>::from_iter(items.iter().map(|item| (id(item), item))));
        for item in old.iter().filter(|item| !in_new.contains_key(id(item))) {
            push("removed", [kind, id(item), ""], [&ends(item), &Value::Null]);
        }
        for item in new {
            let Some(&was) = in_old.get(id(item)) else {
                push("added", [kind, id(item), ""], [&Value::Null, &ends(item)]);
                continue;
            };
            for field in differing(was, item) {
                push("changed", [kind, id(item), field], [&was[field], &item[field]]);
            }
        }
    }
    let is_told = |field: &&str| ["name", "units"].contains(field) || LISTS.iter().any(|list| list.0 == *field);
    for field in differing(&old, &new).filter(|field| !is_told(field)) {
        push("changed", ["network", "", field], [&old[field], &new[field]]);
    }
    let mut kinds = Vec::from_iter(by_kind);
    kinds.sort_by_key(|(_, rows)| rows.len());
    let counts = kinds.iter().map(|(kind, rows)| format!("{kind} ({})", number(rows.len() as f64))).collect();
    let mut table = Table::new("Edits", ["edit", "kind", "name", "field", "before", "after"]);
    for row in kinds.into_iter().flat_map(|(_, rows)| rows) {
        table.push(row);
    }
    Ok((table, counts))
}

fn as_json(file: &PlanFile) -> Result<Value> {
    let mut instance: Value = serde_json::from_str(&file.instance.to_json())?;
    if let Answer::Design(answer) = &file.answer {
        instance["drained"] = answer.failures.drained.as_ref().map(|drained| drained.name.as_str()).into();
    }
    Ok(instance)
}

/// What one rate and one delay of `old` are in `new`.
pub fn factors(old: Units, new: Units) -> [f64; 2] {
    [
        old.rate.zip(new.rate).map_or(1.0, |(old, new)| old.convert(1.0, new)),
        old.delay.zip(new.delay).map_or(1.0, |(old, new)| old.convert(1.0, new)),
    ]
}

fn convert(value: &mut Value, factors: [f64; 2]) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| convert(item, factors)),
        Value::Object(members) => {
            for (name, member) in members {
                match member.as_f64() {
                    Some(rate) if RATES.contains(&name.as_str()) => *member = (rate * factors[0]).into(),
                    Some(delay) if DELAYS.contains(&name.as_str()) => *member = (delay * factors[1]).into(),
                    _ => convert(member, factors),
                }
            }
        }
        _ => {}
    }
}

fn id(item: &Value) -> &str {
    item["id"].as_str().unwrap_or_default()
}

fn ends(item: &Value) -> Value {
    item["from"].as_str().zip(item["to"].as_str()).map(|(from, to)| format!("{from} to {to}")).into()
}

/// The names of the members in which two objects differ.
fn differing<'a>(old: &'a Value, new: &'a Value) -> impl Iterator<Item = &'a str> {
    let names = [old, new].into_iter().filter_map(Value::as_object).flat_map(|members| members.keys());
    BTreeSet::from_iter(names.map(String::as_str)).into_iter().filter(|&name| !is_same(&old[name], &new[name]))
}

/// A change of unit moves the last digits of a number.
fn is_same(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(a, b)| is_same(a, b))
        }
        (Value::Object(_), Value::Object(_)) => differing(old, new).next().is_none(),
        _ => old.as_f64().zip(new.as_f64()).map_or(old == new, |(old, new)| (old - new).abs() <= 1e-12 * old.abs()),
    }
}

fn shown(value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::Null, _) => String::new(),
        (Value::String(text), _) => text.clone(),
        (_, Some(amount)) => number(amount),
        _ => Some(value.to_string()).filter(|text| text.len() <= LONGEST_SHOWN).unwrap_or_else(|| "...".into()),
    }
}
