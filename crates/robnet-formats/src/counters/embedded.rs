//! Counters in the columns of a list of links or nodes, or in a graph's attributes.
//!
//! Most commands need none, so a column that does not read as counters is left unused with its reason, and is an error
//! only if `--column` names it.

use std::collections::HashMap;

use super::agreement::{self, DISAGREE};
use super::meaning::{self, Form, Meaning, Statistic, Way};
use crate::draft::{LinkRecord, Mode, NodeRecord};
use crate::error::{FormatError, Result};
use crate::read::amounts::{Given, Kind, Unit};
use crate::read::context::Context;
use crate::read::fields::Field;
use crate::read::gauge::Gauge;
use crate::units::RateUnit;

/// A column that has no other use, and that [`may_be_counter`].
pub(crate) struct Column<'a> {
    pub heading: &'a str,
    /// Its header's place.
    pub place: Option<String>,
    /// One for each link or node, or why they cannot be read.
    pub cells: Result<Vec<Option<Given<'a>>>, String>,
}

/// Reads the counters of one network into one unit.
pub(crate) struct Embedded<'a> {
    context: &'a Context<'a>,
    /// That of the capacities, or else the first that a column states.
    pub unit: Option<RateUnit>,
    /// The unit that the file as a whole states.
    usual: Option<Unit>,
    /// Whether some numbers are in a unit that is not known.
    has_bare: bool,
}

/// What a column is taken for.
struct Choice {
    position: usize,
    meaning: Meaning,
    is_given: bool,
}

pub(crate) fn may_be_counter(heading: &str, context: &Context) -> bool {
    meaning::given(heading, context).is_some() || (meaning::is_surely_traffic(heading) && !context.ignores(heading))
}

/// The likeliest first.
fn choices(columns: &[Column], context: &Context) -> Vec<Choice> {
    let in_is_a_way = meaning::has_out(columns.iter().map(|column| column.heading));
    let mut choices = Vec::new();
    for (position, column) in columns.iter().enumerate() {
        let given = meaning::given(column.heading, context);
        let meaning = given.or_else(|| Meaning::of(column.heading, in_is_a_way));
        choices.extend(meaning.map(|meaning| Choice { position, meaning, is_given: given.is_some() }));
    }
    choices.sort_by_key(|Choice { meaning, is_given, .. }| {
        (!is_given, meaning.way.is_none(), meaning.statistic != Statistic::Mean, meaning.form)
    });
    choices
}

impl<'a> Embedded<'a> {
    /// For a network whose capacities `rates` has read.
    pub fn new(rates: &Gauge, context: &'a Context<'a>) -> Self {
        let unit = rates.power.or(rates.usual.map(|unit| unit.power)).and_then(RateUnit::of_power);
        Self { context, unit, usual: rates.usual, has_bare: false }
    }

    /// Gives `nodes` what they send and receive. The result is the position and the field of each column that is read.
    pub fn read_nodes(
        &mut self,
        nodes: &mut [NodeRecord],
        columns: &[Column],
        notes: &mut Vec<String>,
    ) -> Result<Vec<(usize, Field)>> {
        let mut used: Vec<(usize, Field)> = Vec::new();
        for choice in choices(columns, self.context).iter().filter(|choice| choice.meaning.suits_nodes) {
            let field = if choice.meaning.way == Some(Way::Out) { Field::Sends } else { Field::Receives };
            if used.iter().any(|entry| entry.1 == field) {
                continue;
            }
            let Some(values) = self.values(columns, choice, &[], notes)? else { continue };
            for (node, value) in nodes.iter_mut().zip(values) {
                *(if field == Field::Sends { &mut node.sends } else { &mut node.receives }) = value;
            }
            used.push((choice.position, field));
        }
        Ok(used)
    }

    /// The same for the loads of `links`, whose modes are settled.
    pub fn read_links(
        &mut self,
        links: &mut [LinkRecord],
        columns: &[Column],
        notes: &mut Vec<String>,
    ) -> Result<Vec<(usize, Field)>> {
        let choices = choices(columns, self.context);
        let has_back = choices.iter().any(|choice| choice.meaning.way == Some(Way::In));
        let has_forth = choices.iter().any(|choice| choice.meaning.way == Some(Way::Out));
        let capacities: Vec<Option<f64>> = links.iter().map(|link| link.capacity).collect();
        let (mut used, mut ends, mut apart) = (Vec::new(), Vec::new(), None);
        for choice in choices.iter().filter(|choice| !has_forth || choice.meaning.way.is_some()) {
            let (heading, end) = (columns[choice.position].heading, (choice.meaning.way, choice.meaning.is_far));
            if ends.contains(&end) {
                continue;
            }
            // On a link with two directions, plain `traffic` may be either, their sum or their maximum.
            let is_own = heading.split(" (").next() == Some(Field::Load.name());
            if end.0.is_none() && !is_own && !has_back && !links.iter().all(is_directed) {
                continue;
            }
            let Some(values) = self.values(columns, choice, &capacities, notes)? else { continue };
            let is_back = (end.0 == Some(Way::In)) != end.1;
            for (link, value) in links.iter_mut().zip(values) {
                let load = if is_back { &mut link.reverse_load } else { &mut link.load };
                if !combine(load, value, link.capacity) {
                    apart.get_or_insert_with(|| (link.from.clone(), link.to.clone()));
                }
            }
            ends.push(end);
            used.push((choice.position, if is_back { Field::ReverseLoad } else { Field::Load }));
        }
        if let Some((from, to)) = apart {
            notes.push(format!("{DISAGREE}, as between {from:?} and {to:?}"));
        }
        move_reverse_loads(links, notes);
        Ok(used)
    }

    /// The numbers of a column, unless it is left unused.
    fn values(
        &mut self,
        columns: &[Column],
        choice: &Choice,
        capacities: &[Option<f64>],
        notes: &mut Vec<String>,
    ) -> Result<Option<Vec<Option<f64>>>> {
        let Column { heading, place, .. } = &columns[choice.position];
        match self.numbers(&columns[choice.position], choice.meaning, capacities, notes) {
            Ok(values) => {
                if choice.meaning.statistic != Statistic::Mean {
                    notes.push(format!("{heading:?} looks like peaks, which no one matrix need give (see --peaks)"));
                }
                Ok(Some(values))
            }
            Err(cause) if choice.is_given => {
                Err(FormatError { place: place.clone(), ..FormatError::new(format_args!("in {heading:?}, {cause}")) })
            }
            Err(cause) => {
                notes.push(format!("{heading:?} is not read as counters: {cause}"));
                Ok(None)
            }
        }
    }

    fn numbers(
        &mut self,
        column: &Column,
        meaning: Meaning,
        capacities: &[Option<f64>],
        notes: &mut Vec<String>,
    ) -> Result<Vec<Option<f64>>, String> {
        let (mut gauge, mut values) = (Gauge::new(Kind::Rate), Vec::new());
        let (mut has_rates, mut has_shares) = (false, false);
        for (position, cell) in column.cells.clone()?.into_iter().enumerate() {
            let Some(given) = cell.filter(|given| !meaning::is_missing(given.text)) else {
                values.push(None);
                continue;
            };
            let (form, number) = meaning.number(given, self.usual, &mut gauge)?;
            has_rates |= form == Form::Rate && number != 0.0;
            has_shares |= form == Form::Percent;
            values.push(Some(match (form, capacities.get(position).copied().flatten()) {
                _ if !(0.0..=1e30).contains(&number) => {
                    return Err(format!("{:?} is negative or too large", given.text));
                }
                (Form::Rate, _) => number,
                (Form::Percent, Some(capacity)) => number * capacity / 100.0,
                (Form::Percent, None) => return Err(format!("{:?} is a percentage of no capacity", given.text)),
                (Form::Share, _) => return Err(format!("{:?} may be a percentage or a fraction", given.text)),
                _ => return Err("one reading of a raw counter gives no rate".into()),
            }));
        }
        let stated = gauge.power.and_then(RateUnit::of_power);
        if (has_shares && has_rates) || (stated.is_some() && self.unit.is_none() && self.has_bare) {
            return Err("some counters have a unit of traffic, and others have none".into());
        }
        gauge.note(notes);
        match (stated, self.unit) {
            (Some(own), Some(unit)) => {
                for value in values.iter_mut().flatten() {
                    *value = own.convert(*value, unit);
                }
            }
            (Some(own), None) => self.unit = Some(own),
            (None, Some(unit)) if has_rates => {
                notes.push(format!("{:?} states no unit, so it is taken as {unit}", column.heading));
            }
            (None, _) => self.has_bare |= has_rates || has_shares,
        }
        Ok(values)
    }
}

fn is_directed(link: &LinkRecord) -> bool {
    matches!(link.mode, Some(Mode::Directed))
}

/// Adds a second count of one `load`, and says whether they agree.
pub(crate) fn combine(load: &mut Option<f64>, other: Option<f64>, capacity: Option<f64>) -> bool {
    let Some((one, other)) = load.zip(other) else {
        *load = load.or(other);
        return true;
    };
    let mean = agreement::mean(one, other, capacity);
    *load = mean.or(Some(one.max(other)));
    mean.is_some()
}

/// A directed link has no reverse load. That counts for the opposite link, if each is the only one its way.
pub(crate) fn move_reverse_loads(links: &mut [LinkRecord], notes: &mut Vec<String>) {
    if !links.iter().any(|link| is_directed(link) && link.reverse_load.is_some()) {
        return;
    }
    let mut by_ends = HashMap::<(String, String), Vec<usize>>::new();
    for (position, link) in links.iter().enumerate().filter(|(_, link)| is_directed(link)) {
        by_ends.entry((link.from.clone(), link.to.clone())).or_default().push(position);
    }
    let (mut lost, mut apart) = (0, None);
    for position in 0..links.len() {
        let link = &mut links[position];
        let Some(load) = is_directed(link).then(|| link.reverse_load.take()).flatten() else { continue };
        let (from, to) = (link.from.clone(), link.to.clone());
        let [own, opposite] = [(from.clone(), to.clone()), (to.clone(), from.clone())].map(|ends| by_ends.get(&ends));
        let (Some(&[_]), Some(&[back])) = (own.map(Vec::as_slice), opposite.map(Vec::as_slice)) else {
            lost += 1;
            continue;
        };
        let back = &mut links[back];
        if !combine(&mut back.load, Some(load), back.capacity) {
            apart.get_or_insert((to, from));
        }
    }
    if let Some((from, to)) = apart {
        notes.push(format!("{DISAGREE}, as from {from:?} to {to:?}"));
    }
    if lost > 0 {
        notes.push(format!("the reverse_load of a directed link that has no one opposite link is left out: {lost}"));
    }
}
