//! One unit for all the numbers of a kind.

use std::collections::HashMap;

use super::amounts::{Given, Kind, Unit, split};
use crate::units::shifted;

/// Brings the numbers of one kind in a table or a graph to one unit: the first that is stated.
pub(crate) struct Gauge {
    kind: Kind,
    /// The unit of numbers that state none, if the file as a whole does.
    pub usual: Option<Unit>,
    /// The power of the unit that numbers are converted to.
    pub power: Option<i32>,
    /// The first number without a unit, and the first with one.
    examples: [Option<String>; 2],
    headings: HashMap<String, Option<Unit>>,
    /// Whether some number is an amount per hour or day.
    has_means: bool,
}

impl Gauge {
    pub fn new(kind: Kind) -> Self {
        let usual = (kind == Kind::Length).then_some(Unit::of_power(0));
        Self {
            kind,
            usual,
            power: usual.map(|unit| unit.power),
            examples: [None, None],
            headings: HashMap::new(),
            has_means: false,
        }
    }

    pub fn unit_in(&mut self, heading: &str) -> Option<Unit> {
        match self.headings.get(heading) {
            Some(&unit) => unit,
            None => *self.headings.entry(heading.into()).or_insert(self.kind.unit_in(heading)),
        }
    }

    /// Notes that amounts were spread over their time.
    pub fn note(&self, notes: &mut Vec<String>) {
        if self.has_means {
            notes.push("amounts per hour or day are read as mean rates; the peak is higher".into());
        }
    }

    /// The number that is `given`. A column of its own may state its unit as a `word`.
    pub fn read(&mut self, given: Given, word: Option<&str>, what: impl std::fmt::Display) -> Result<f64, String> {
        let (kind, headed) = (self.kind, self.unit_in(given.heading));
        let unit = match (word.map(|word| (word, kind.unit(word))), headed) {
            (None, _) | (Some((_, None)), Some(_)) => headed,
            (Some((word, None)), None) => return Err(format!("{word:?} is no unit of {what} that robnet knows")),
            (Some((word, stated)), Some(_)) if stated != headed => {
                return Err(format!("the unit of {what} is {word:?}, but its heading is {:?}", given.heading));
            }
            (Some((_, stated)), _) => stated,
        };
        self.read_in(given, unit, what)
    }

    /// The same, for a number that is in `unit` unless it states its own.
    pub fn read_in(&mut self, given: Given, unit: Option<Unit>, what: impl std::fmt::Display) -> Result<f64, String> {
        let (number, unit) = match given.decimal.parse(given.text) {
            Some(number) => (number, unit.or(self.usual)),
            None => {
                let written = split(given.text);
                let number = written.count
                    * Given { text: written.number, ..given }.number(&what).or_else(|_| given.number(&what))?;
                let unknown = || {
                    format!("{what} is {:?}, but robnet knows no such unit as {:?} for it", given.text, written.unit)
                };
                let own =
                    (!written.unit.is_empty()).then(|| self.kind.unit(written.unit).ok_or_else(unknown)).transpose()?;
                (number, own.or(unit).or(self.usual))
            }
        };
        self.has_means |= self.kind == Kind::Rate && unit.is_some_and(|unit| unit.factor < 1.0);
        // Zero is the same in every unit.
        if number != 0.0 {
            self.examples[usize::from(unit.is_some())].get_or_insert_with(|| given.text.into());
        }
        if let [Some(bare), Some(stated)] = &self.examples {
            return Err(format!(
                "{bare:?} has no unit, but {stated:?} has one; give each number its unit, or put one in its heading"
            ));
        }
        Ok(unit
            .map_or(number, |unit| shifted(number * unit.factor, unit.power - *self.power.get_or_insert(unit.power))))
    }
}
