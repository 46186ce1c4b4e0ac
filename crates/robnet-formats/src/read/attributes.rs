//! The attributes of a graph's nodes, edges or demands: which field each stands for, and the account of them.

use std::collections::BTreeMap;

use super::amounts::{Given, Kind};
use super::context::Context;
use super::decimal::Decimal;
use super::doubts::{Sample, Setting, likeness};
use super::evidence::Surroundings;
use super::fields::{Field, Rank};
use super::records::stated_unit;
use super::status::Status;
use super::values::Values;
use crate::account::{Column, Table};
use crate::counters::embedded::{self, may_be_counter};
use crate::draft::place;
use crate::error::{FormatError, Result};
use crate::text::composed;

/// The most names of attributes that are accounted for.
const ACCOUNTED: usize = 1000;

/// The Topology Zoo's links count whatever their status, as in all that has been published on them.
const ZOO_STATUS: &str = "LinkStatus";
/// Its captions repeat the status.
const ZOO_CAPTION: &str = "LinkLabel";

/// Values by their names, in the order of the file.
pub(super) type Attributes = Vec<(String, String)>;

/// The values of a node, an edge or a demand that robnet has a use for.
pub(super) struct Item {
    /// `None` in JSON, where the position in its list names an item.
    pub line: Option<usize>,
    values: Vec<Value>,
    /// The attributes that may be counters.
    counters: Attributes,
}

struct Value {
    field: Field,
    rank: Rank,
    name: String,
    text: String,
}

impl Value {
    fn given(&self) -> Given<'_> {
        Given { text: &self.text, heading: &self.name, decimal: Decimal::Point }
    }

    /// Whether `other`, of the same field, says the same.
    fn agrees_with(&self, other: &Self) -> bool {
        let unit = |value: &Self| Kind::ALL.map(|kind| kind.unit_in(&value.name));
        let is_equal = self.text.parse::<f64>().is_ok_and(|number| other.text.parse() == Ok(number));
        unit(self) == unit(other) && (self.text == other.text || is_equal)
    }
}

impl Values for Item {
    fn get(&self, field: Field) -> Option<Given<'_>> {
        self.values.iter().find(|value| value.field == field).map(Value::given)
    }

    fn all(&self, field: Field) -> Vec<Given<'_>> {
        self.values.iter().filter(|value| value.field == field).map(Value::given).collect()
    }
}

/// What is known of the attributes of one name.
struct Usage {
    meaning: Option<(Field, Rank)>,
    may_be_counter: bool,
    is_used: bool,
    /// The values that were left unused.
    unused: Sample,
}

/// Reads the items of one list.
pub(super) struct List<'a> {
    context: &'a Context<'a>,
    /// `nodes`, `links` or `demands`.
    role: &'static str,
    fields: &'static [Field],
    names: BTreeMap<String, Usage>,
    setting: Setting,
}

impl<'a> List<'a> {
    pub fn new(context: &'a Context<'a>, role: &'static str, fields: &'static [Field]) -> Self {
        let setting = Setting {
            is_of_links: role == "links",
            reads_status: role != "nodes",
            amount: (role == "links").then_some(Field::Capacity),
            ..Setting::default()
        };
        Self { context, role, fields, names: BTreeMap::new(), setting }
    }

    fn meaning(&mut self, name: &str) -> Option<(Field, Rank)> {
        if let Some(usage) = self.names.get(name) {
            return usage.meaning;
        }
        let class = self.context.ranked_field(name, &[Field::Class]).filter(|_| self.role == "demands");
        let meaning = class.or(self.context.ranked_field(name, self.fields)).filter(|&(field, rank)| match field {
            Field::Status => rank == Rank::Given || (self.setting.is_of_links && name != ZOO_STATUS),
            Field::Service | Field::Pair => false,
            _ => true,
        });
        if self.names.len() < ACCOUNTED {
            let may_be_counter = self.role != "demands" && meaning.is_none() && may_be_counter(name, self.context);
            self.names
                .insert(name.into(), Usage { meaning, may_be_counter, is_used: false, unused: Sample::default() });
        }
        meaning
    }

    fn leave_unused(&mut self, name: &str, text: &str) {
        if let Some(usage) = self.names.get_mut(name) {
            usage.unused.add(text);
        }
    }

    /// The item at this `position` of the list.
    pub fn item(&mut self, line: Option<usize>, given: Attributes, position: usize) -> Result<Item> {
        let (mut values, mut counters) = (Vec::<Value>::new(), Attributes::new());
        for (name, text) in given.into_iter().filter(|entry| !entry.1.trim().is_empty()) {
            let Some((field, rank)) = self.meaning(&name) else {
                self.leave_unused(&name, text.trim());
                if self.names.get(&name).is_some_and(|usage| usage.may_be_counter) {
                    counters.push((name, text));
                }
                continue;
            };
            let mut new = Value { field, rank, name, text: composed(text.trim()).into() };
            // GML writes a list by repeating its key.
            let is_added = field.is_cumulative() || field.needs_evidence() || field == Field::Level1Weights;
            let Some(old) = values.iter_mut().find(|old| old.field == field && !is_added) else {
                values.push(new);
                continue;
            };
            if field == Field::Position {
                old.text = format!("{},{}", old.text, new.text);
                continue;
            } else if new.rank < old.rank {
                std::mem::swap(old, &mut new);
            }
            if old.agrees_with(&new) {
                continue;
            } else if new.rank == old.rank && !field.is_name() && new.rank < Rank::Compound {
                let cause = format!(
                    "{:?} is {} and {:?} is {}, but both stand for {field}; choose as in --column {field}={}",
                    old.name, old.text, new.name, new.text, old.name
                );
                return Err(FormatError::at(place(line, self.role, position), cause));
            }
            self.leave_unused(&new.name, &new.text);
        }
        if values.iter().all(|value| value.field != Field::Id) {
            for value in values.iter_mut().filter(|value| {
                value.field == Field::Circuit && self.context.field(&value.name, &[Field::Id]).is_some()
            }) {
                value.field = Field::Id;
            }
        }
        let item = Item { line, values, counters };
        self.take_stock(&item);
        Ok(item)
    }

    fn take_stock(&mut self, item: &Item) {
        let has_igp_metric = item.get(Field::Metric).or(item.get(Field::Weight)).is_some();
        self.setting.has_igp_metric |= has_igp_metric;
        for value in item.values.iter().filter(|value| !(has_igp_metric && value.field == Field::TeMetric)) {
            self.setting.has_chosen_metric |= (value.field, value.rank) == (Field::Metric, Rank::Given);
            let Some(usage) = self.names.get_mut(&value.name).filter(|usage| !usage.is_used) else { continue };
            usage.is_used = true;
            let is_bare = |kind: &Kind| {
                kind.unit_in(&value.name).is_none()
                    && item.get(Field::unit_of(*kind)).is_none()
                    && Decimal::Point.parse(&value.text).is_some()
            };
            self.setting.bare.extend(value.field.kind().filter(is_bare));
        }
    }

    pub fn surroundings(&self, items: usize) -> Surroundings {
        Surroundings::new(items, self.names.keys().map(String::as_str))
    }

    /// Takes from `items` the attributes whose values do not bear out their names.
    pub fn vet<T>(&mut self, items: &mut [(T, Item)], around: &Surroundings, notes: &mut Vec<String>) {
        for (name, usage) in &mut self.names {
            let is_open = |&(field, rank): &(Field, Rank)| field.needs_evidence() && rank != Rank::Given;
            let Some((field, _)) = usage.meaning.filter(is_open) else { continue };
            let values = items.iter().flat_map(|item| &item.1.values).filter(|value| value.name == *name);
            let texts: Vec<&str> = values.map(|value| value.text.as_str()).collect();
            if around.judge(field, name, &texts).carry_out(("attribute", name, field), None, self.context, notes) {
                continue;
            }
            for text in texts {
                usage.unused.add(text);
            }
            usage.is_used = false;
            for (_, item) in items.iter_mut() {
                item.values.retain(|value| value.name != *name);
            }
        }
        // Of two that are left for one field, the surer counts.
        for (_, item) in items {
            item.values.sort_by_key(|value| value.field.needs_evidence().then_some(value.rank));
        }
    }

    /// Offers to `read` the attributes of `items` that may be counters. Those that it takes count as used.
    pub fn adopt_counters(
        &mut self,
        items: &[&Item],
        read: impl FnOnce(&[embedded::Column]) -> Result<Vec<(usize, Field)>>,
    ) -> Result<()> {
        let open = self.names.iter().filter(|entry| entry.1.may_be_counter);
        let open: Vec<String> = open.map(|entry| entry.0.clone()).collect();
        let mut columns = Vec::new();
        for heading in &open {
            let texts = items.iter().map(|item| item.counters.iter().find(|own| own.0 == *heading));
            let cells = texts.map(|own| Some(Given { text: own?.1.trim(), heading, decimal: Decimal::Point }));
            columns.push(embedded::Column { heading, place: None, cells: Ok(cells.collect()) });
        }
        for (position, field) in read(&columns)? {
            let meaning = Some((field, Rank::Usual));
            let usage = Usage { meaning, may_be_counter: true, is_used: true, unused: Sample::default() };
            self.names.insert(open[position].clone(), usage);
        }
        Ok(())
    }

    /// The names of the attributes that no item uses.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        let is_unused = |usage: &Usage| !usage.is_used || !usage.unused.is_empty();
        let names = self.names.iter().filter(move |entry| is_unused(entry.1)).map(|entry| entry.0.as_str());
        names.filter(|name| !self.context.ignores(name))
    }

    /// Adds the list to the account, with its doubts.
    pub fn account(&self, notes: &mut Vec<String>) {
        let mut columns = Vec::new();
        for (name, usage) in &self.names {
            let field = usage.meaning.map(|meaning| meaning.0).filter(|_| usage.is_used);
            let ignored = field.is_none() && self.context.ignores(name);
            let unit = field.and_then(|field| stated_unit(field, name, None, self.context));
            columns.push(Column { number: None, heading: name.clone(), field: field.map(Field::name), unit, ignored });
            match likeness(name, &usage.unused, &self.setting).filter(|_| !ignored && name != ZOO_CAPTION) {
                Some(_) if name == ZOO_STATUS => {
                    let planned =
                        usage.unused.find(|text| Status::named(text).is_some_and(|own| own != Status::InService));
                    notes.extend(planned.map(|text| {
                        format!("links whose {name} is {text:?} count too; --column status={name} leaves them out")
                    }));
                }
                Some(like) => self.context.doubt(like.topic, FormatError::new(like.sentence("attribute", name))),
                None => {}
            }
        }
        if !columns.is_empty() {
            self.context.record(Table { role: self.role, columns, ..Table::default() });
        }
    }
}
