//! What both file formats share: the model in a plain form, safe names, and exact numbers.

use std::collections::HashSet;
use std::fmt;

use super::rescale::{self, Rescaled};
use crate::Model;
use crate::numbers::{Column, Numbers};

/// CBC drops every name if one is longer than 100 characters.
const LONGEST_NAME: usize = 88;
pub(super) const OBJECTIVE: &str = "objective";
const KEYWORDS: &str = "min minimize minimise minimum max maximize maximise maximum st s.t. st. subject such to that bound bounds \
    free gen general generals int integer integers bin binary binaries semi semis sos end rhs marker name rows columns ranges endata";

/// A model as both formats need it: with costs in the columns, no constant, and safe names.
pub(super) struct Listing {
    pub numbers: Numbers,
    pub maximizing: bool,
    pub columns: Vec<String>,
    pub rows: Vec<String>,
    rescaled: Option<Rescaled>,
}

impl Listing {
    pub fn of(model: &Model) -> Self {
        Self::new(model, model.minimization(), None)
    }

    pub fn scaled(model: &Model) -> Self {
        let mut numbers = model.minimization();
        let rescaled = rescale::if_needed(&mut numbers);
        Self::new(model, numbers, rescaled)
    }

    fn new(model: &Model, mut numbers: Numbers, rescaled: Option<Rescaled>) -> Self {
        numbers.columns.iter_mut().for_each(|column| column.cost *= model.objective_sign());
        let mut names: Vec<&str> = model.variable_names.iter().collect();
        // Readers disagree on the sign of a constant, and an empty row needs a variable to name.
        if model.objective.constant() != 0.0 || names.is_empty() {
            numbers.columns.push(Column {
                lower: 1.0,
                upper: 1.0,
                cost: model.objective.constant(),
                integer: false,
                unit: None,
            });
            names.push("constant");
        }
        Self {
            numbers,
            maximizing: model.maximizing,
            columns: safe_names(names),
            rows: safe_names(model.row_names.iter()),
            rescaled,
        }
    }

    /// Says how to map values back, in lines that start with the format's `comment` mark.
    pub fn write_units(&self, f: &mut fmt::Formatter<'_>, comment: char) -> fmt::Result {
        let Some(Rescaled { factors, raise_objective }) = &self.rescaled else { return Ok(()) };
        if let Some(power) = raise_objective {
            writeln!(f, "{comment} The costs are so small that a solver may call any solution optimal.")?;
            writeln!(
                f,
                "{comment} Have it multiply the objective by 2^{power}; in HiGHS, user_objective_scale = {power}."
            )?;
        }
        writeln!(f, "{comment} Rows and variables are scaled by powers of two. The objective keeps its value.")?;
        writeln!(f, "{comment} The model's value of a variable is its value here times its factor, if it has one.")?;
        for (name, &factor) in self.columns.iter().zip(factors).filter(|each| *each.1 != 1.0) {
            writeln!(f, "{comment} factor {name} {}", Number(factor))?;
        }
        Ok(())
    }
}

fn safe_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::from([OBJECTIVE.to_owned()]);
    let keywords: HashSet<&str> = KEYWORDS.split_whitespace().collect();
    let safe = |(position, name): (usize, &str)| {
        let keep = |c: char| if c.is_ascii_alphanumeric() || "_(),.'@".contains(c) { c } else { '_' };
        let mut name: String = name.chars().take(LONGEST_NAME).map(keep).collect();
        let lower = name.to_ascii_lowercase();
        let reads_as_number = lower.starts_with("inf") || lower.starts_with("nan");
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || reads_as_number || keywords.contains(lower.as_str())
        {
            name.insert(0, '_');
        }
        if !taken.insert(name.clone()) {
            // No safe name holds a tilde, so this one is free.
            name = format!("{name}~{position}");
        }
        name
    };
    names.into_iter().enumerate().map(safe).collect()
}

/// A number that reads back exactly, in exponent form where the plain form would be long.
pub(super) struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-4..1e15 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}
