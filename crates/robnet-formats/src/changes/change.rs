//! One change, and the cells that each kind of change takes.

use std::collections::BTreeMap;
use std::fmt;

use crate::read::amounts::{self, Given, Kind as Measure};
use crate::read::decimal::Decimal;
use crate::units::{Units, shifted};

/// What a change does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A link, node or risk is down in every state.
    Fail,
    /// The same, for maintenance.
    Drain,
    /// A link gets another weight, in both directions or in the one that leaves `from`.
    Weight,
    /// A link gets another capacity.
    Capacity,
    /// There is a further link.
    AddLink,
    /// There is a further demand.
    AddDemand,
    /// All traffic is multiplied, or that of one demand, source or sink.
    Scale,
}

/// A column of the table. Each is headed as [`Column::heading`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of that name of a link or a demand, or else a factor")]
pub enum Column {
    Name,
    From,
    To,
    Capacity,
    Members,
    MinLinks,
    LargestMember,
    Weight,
    Value,
    Deviation,
    Factor,
    Length,
    Delay,
    Cost,
    Area,
    Risks,
}

use Column::*;

/// Each kind with its word, the columns that it needs, and those that it may have.
const KINDS: [(Kind, &str, &[Column], &[Column]); 7] = [
    (Kind::Fail, "fail", &[Name], &[]),
    (Kind::Drain, "drain", &[Name], &[]),
    (Kind::Weight, "weight", &[Name, Weight], &[From]),
    (Kind::Capacity, "capacity", &[Name, Capacity], &[Members, MinLinks, LargestMember]),
    (
        Kind::AddLink,
        "add link",
        &[From, To],
        &[Name, Capacity, Members, MinLinks, Weight, Length, Delay, Cost, Area, Risks],
    ),
    (Kind::AddDemand, "add demand", &[From, To, Value], &[Name, Deviation]),
    (Kind::Scale, "scale", &[Factor], &[Name, From, To]),
];

const COLUMNS: [(Column, &str); 16] = [
    (Name, "name"),
    (From, "from"),
    (To, "to"),
    (Capacity, "capacity"),
    (Members, "members"),
    (MinLinks, "min_links"),
    (LargestMember, "largest_member"),
    (Weight, "weight"),
    (Value, "value"),
    (Deviation, "deviation"),
    (Factor, "factor"),
    (Length, "length"),
    (Delay, "delay"),
    (Cost, "cost"),
    (Area, "area"),
    (Risks, "risks"),
];

/// Without a unit in brackets, in lower case, and with `_` between its words.
pub(super) fn folded(text: &str) -> String {
    text.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase().replace([' ', '-'], "_")
}

impl Column {
    /// Its heading.
    pub fn heading(self) -> &'static str {
        COLUMNS.iter().find(|entry| entry.0 == self).expect("each column is listed").1
    }

    pub(super) fn headed(heading: &str) -> Option<Self> {
        COLUMNS.iter().find(|entry| entry.1 == folded(heading)).map(|entry| entry.0)
    }

    pub(super) fn is_text(self) -> bool {
        matches!(self, Name | From | To | Risks)
    }

    pub(super) fn measure(self) -> Option<Measure> {
        match self {
            Capacity | LargestMember | Value | Deviation => Some(Measure::Rate),
            Delay => Some(Measure::Time),
            Length => Some(Measure::Length),
            _ => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(KINDS.iter().find(|entry| entry.0 == *self).expect("each kind is listed").1)
    }
}

/// What is wrong with a change.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Flaw {
    /// The cell at fault, unless it is the change as a whole.
    pub column: Option<Column>,
    /// Why.
    pub cause: String,
}

impl Flaw {
    /// The flaw with these parts.
    pub fn new(column: impl Into<Option<Column>>, cause: impl ToString) -> Self {
        Self { column: column.into(), cause: cause.to_string() }
    }
}

/// One change. It has the cells that its kind needs, and its numbers are in the network's units.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    kind: Kind,
    texts: BTreeMap<Column, String>,
    numbers: BTreeMap<Column, f64>,
}

impl Change {
    /// The change of this `kind` with `cells`, each by its heading, for a network in `units`. Empty cells do not count.
    pub fn parse<'a>(
        kind: &str,
        cells: impl IntoIterator<Item = (&'a str, &'a str)>,
        units: Units,
    ) -> Result<Self, Flaw> {
        let given = |(heading, text): (&'a str, &'a str)| Given { text: text.trim(), heading, decimal: Decimal::Point };
        Self::of_cells(kind, cells.into_iter().map(given).filter(|given| !given.text.is_empty()), units)
    }

    pub(super) fn of_cells<'a>(word: &str, cells: impl Iterator<Item = Given<'a>>, units: Units) -> Result<Self, Flaw> {
        let Some(&(kind, _, needed, optional)) = KINDS.iter().find(|entry| folded(entry.1) == folded(word)) else {
            let words = KINDS.map(|entry| entry.1).join(", ");
            return Err(Flaw::new(None, format_args!("the change {word:?} is none of {words}")));
        };
        let mut change = Self { kind, texts: BTreeMap::new(), numbers: BTreeMap::new() };
        for given in cells {
            let column = Column::headed(given.heading);
            let Some(column) = column.filter(|column| needed.contains(column) || optional.contains(column)) else {
                return Err(Flaw::new(column, format_args!("\"{kind}\" takes no {}", given.heading)));
            };
            if column.is_text() {
                change.texts.insert(column, given.text.into());
                continue;
            }
            change.numbers.insert(column, number(column, given, units).map_err(|cause| Flaw::new(column, cause))?);
            if column == Capacity && amounts::is_multiple(given.text) {
                change.numbers.entry(Members).or_insert(amounts::split(given.text).count);
            }
        }
        match needed.iter().find(|&&column| !change.has(column)) {
            Some(&column) => {
                Err(Flaw::new(column, format_args!("\"{kind}\" needs something under {:?}", column.heading())))
            }
            None => Ok(change),
        }
    }

    /// What it does.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The name in `column`, if it has one.
    pub fn text(&self, column: Column) -> Option<&str> {
        self.texts.get(&column).map(String::as_str)
    }

    /// The number in `column`, if it has one. None is negative.
    pub fn number(&self, column: Column) -> Option<f64> {
        self.numbers.get(&column).copied()
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.texts.contains_key(&column) || self.numbers.contains_key(&column)
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = Column> {
        self.texts.keys().chain(self.numbers.keys()).copied()
    }
}

/// The number that is `given` for `column`, in the network's `units`.
fn number(column: Column, given: Given, units: Units) -> Result<f64, String> {
    let (name, written) = (column.heading(), amounts::split(given.text));
    let refusal = |what: &str| format!("the {name} must be {what}, but is {:?}", given.text);
    let mut value = given.decimal.parse(written.number).ok_or_else(|| refusal("a number"))?;
    let measure = column.measure();
    let unit = match written.unit {
        "" => measure.and_then(|measure| measure.unit_in(given.heading)),
        word => match measure.and_then(|measure| measure.unit(word)) {
            None if measure.is_some() => return Err(refusal("in a unit that robnet knows")),
            None => return Err(refusal("a plain number")),
            unit => unit,
        },
    };
    if let Some(unit) = unit {
        let power = match measure {
            Some(Measure::Rate) => units.rate.map(|own| own.power()),
            Some(Measure::Time) => units.delay.map(|own| own.power()),
            _ => Some(0),
        };
        let power = power.ok_or_else(|| refusal("a plain number, since the network states no unit"))?;
        value = shifted(value * unit.factor, unit.power - power);
    }
    value *= written.count;
    let is_whole = f64::from(value as u32) == value;
    match column {
        _ if !(value >= 0.0 && value.is_finite()) => Err(refusal("finite and not negative")),
        _ if column != Capacity && amounts::is_multiple(given.text) => Err(refusal("one number")),
        Weight | Factor if value == 0.0 => Err(refusal("above 0")),
        Members | MinLinks if !is_whole || value == 0.0 => Err(refusal("a whole number from 1")),
        Area if !is_whole => Err(refusal("a whole number")),
        _ => Ok(value),
    }
}
