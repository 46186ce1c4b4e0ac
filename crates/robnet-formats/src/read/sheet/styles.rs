//! What a workbook's number formats add to a number: a percent sign or a unit.

use std::collections::HashMap;
use std::io::{self, Cursor};

use crate::read::amounts::{Kind, foreign_rate};
use crate::read::money::Terms;
use crate::read::xml::Document;

/// How a style shows a number.
#[derive(Clone, Default)]
pub(super) enum Shown {
    #[default]
    Plain,
    /// The cell holds 0.2, and shows 20%.
    Percentage,
    /// With this unit, once it is divided by so many thousands.
    Unit(String, i32),
}

impl Shown {
    fn of(code: &str) -> Self {
        let (mut literal, mut signs) = (String::new(), String::new());
        let mut letters = code.chars();
        // The first section is that of positive numbers.
        while let Some(letter) = letters.next().filter(|&letter| letter != ';') {
            match letter {
                '"' => literal.extend(letters.by_ref().take_while(|&inner| inner != '"')),
                '\\' => literal.extend(letters.next()),
                '_' | '*' => _ = letters.next(),
                '[' => {
                    let inside: String = letters.by_ref().take_while(|&inner| inner != ']').collect();
                    literal.extend(inside.strip_prefix('$').and_then(|rest| rest.split('-').next()));
                }
                '/' | '€' | '£' | '$' => literal.push(letter),
                _ => signs.push(letter),
            }
        }
        let after_digits = signs.rsplit(['0', '#', '?']).next().unwrap_or_default();
        let (unit, thousands) = (literal.trim(), after_digits.matches(',').count().min(5) as i32);
        let is_measure = Kind::ALL.iter().any(|kind| kind.unit(unit).is_some()) || foreign_rate(unit) == Some(unit);
        // A lone k or M after a scaled number only abbreviates it.
        let abbreviates = thousands > 0 && unit.len() == 1;
        if signs.contains('%') {
            Self::Percentage
        } else if unit != "%" && !abbreviates && (is_measure || Terms::of(unit).changes_amounts()) {
            Self::Unit(unit.into(), thousands)
        } else {
            Self::Plain
        }
    }

    /// The text of `number`, unless that is plain.
    pub fn text(&self, number: f64) -> Option<String> {
        match self {
            Self::Plain => None,
            Self::Percentage => Some(format!("{}%", (1e11 * number).round() / 1e9)),
            Self::Unit(unit, thousands) => Some(format!("{} {unit}", number / 1000f64.powi(*thousands))),
        }
    }
}

/// How each style of cell shows a number.
pub(super) fn read(bytes: &[u8]) -> Option<Vec<Shown>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let text = io::read_to_string(archive.by_name("xl/styles.xml").ok()?).ok()?;
    let document = Document::parse(text.trim_start_matches('\u{feff}')).ok()?;
    let mut formats = HashMap::from([("9", Shown::Percentage), ("10", Shown::Percentage)]);
    for format in document.root().items("numFmts", "numFmt") {
        formats.extend(format.attribute("numFmtId").zip(format.attribute("formatCode").map(Shown::of)));
    }
    let styles = document.root().items("cellXfs", "xf");
    Some(
        styles.map(|style| formats.get(style.attribute("numFmtId")?).cloned()).map(Option::unwrap_or_default).collect(),
    )
}
