//! Models as files that other solvers read.

mod lp;
mod mps;

use std::collections::HashSet;
use std::fmt;

use crate::numbers::{Column, Numbers};
use crate::{LpError, Model};

/// CBC drops every name if one is longer than 100 characters.
const LONGEST_NAME: usize = 88;
const OBJECTIVE: &str = "objective";
const KEYWORDS: &str = "min minimize minimise minimum max maximize maximise maximum st s.t. st. subject such to that bound bounds \
    free gen general generals int integer integers bin binary binaries semi semis sos end rhs marker name rows columns ranges endata";

impl Model {
    /// The model in CPLEX's LP format.
    ///
    /// Names are made safe and unique. A constant in the objective becomes a fixed variable.
    pub fn to_lp(&self) -> Result<String, LpError> {
        self.validate()?;
        Ok(lp::LpFile(&Listing::of(self)).to_string())
    }

    /// The model in free MPS format, with names as in [`Model::to_lp`].
    ///
    /// A maximisation is written as the minimisation of its negative, because CBC ignores `OBJSENSE`.
    pub fn to_mps(&self) -> Result<String, LpError> {
        self.validate()?;
        Ok(mps::MpsFile(&Listing::of(self)).to_string())
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_lp().unwrap_or_else(|error| format!("\\ invalid model: {error}")))
    }
}

/// A model as both formats need it: with costs in the columns, no constant, and safe names.
struct Listing {
    numbers: Numbers,
    maximizing: bool,
    columns: Vec<String>,
    rows: Vec<String>,
}

impl Listing {
    fn of(model: &Model) -> Self {
        let mut numbers = model.numbers.clone();
        for &(var, coefficient) in model.objective.terms() {
            numbers.columns[var.index()].cost = coefficient;
        }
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
        }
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
struct Number(f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-4..1e15 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}
