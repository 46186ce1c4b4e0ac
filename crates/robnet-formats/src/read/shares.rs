//! Probabilities, utilisations and rates of growth, which people write as shares or as percentages.
//!
//! A number that could be either is refused, since the two readings are a hundred times apart.

use super::amounts::{Given, split};
use super::decimal::Decimal;
use super::fields::Field;
use super::headings::{is_among, words};
use super::values::Values;

/// A bare rate of growth above this is more likely a percentage.
const STEEPEST_GROWTH: f64 = 3.0;

const HOURS: [(&str, f64); 6] = [
    ("min mins minute minutes", 1.0 / 60.0),
    ("h hr hrs hour hours", 1.0),
    ("d day days", 24.0),
    ("week weeks", 168.0),
    ("month months", 730.5),
    ("y yr yrs year years", 8766.0),
];

/// How a number says that it is a percentage.
#[derive(Clone, Copy, PartialEq)]
enum Percent {
    No,
    InCell,
    InHeading,
}

/// The share that is `given`. It has no groups of thousands, so either decimal mark will do.
fn share(given: Given, what: &str) -> Result<(f64, Percent), String> {
    let digits = given.text.trim_end_matches('%').trim().replace(',', ".").replace('−', "-");
    let percent = match (Given { text: "1", ..given }).percentage() {
        _ if given.text.ends_with('%') => Percent::InCell,
        Some(_) => Percent::InHeading,
        None => Percent::No,
    };
    let number = digits.parse::<f64>().ok().filter(|number| number.is_finite());
    let number = number.ok_or_else(|| format!("{what} must be a share or a percentage, but is {:?}", given.text))?;
    // Moving the point in the text makes 99.95% the very number that 0.9995 is.
    let hundredth = || format!("{digits}e-2").parse().unwrap_or(number / 100.0);
    Ok((if percent == Percent::No { number } else { hundredth() }, percent))
}

/// A share from 0 to 1, which is called `what`.
pub(crate) fn fraction(given: Given, what: &str) -> Result<f64, String> {
    let text = given.text;
    match share(given, what)? {
        (share, Percent::No) if share > 1.0 && share <= 100.0 => {
            Err(format!("{what} is {text}, which is above 1; write {text}% if it is a percentage"))
        }
        (share, Percent::InHeading) if share > 0.0 && share <= 0.01 => Err(format!(
            "{what} is {text} under the heading {:?}, which makes it {text}%; write the sign in the cell, or take it out of the heading",
            given.heading
        )),
        (share, _) if (0.0..=1.0).contains(&share) => Ok(share),
        _ => Err(format!("{what} is {text}, but must be from 0 to 100%")),
    }
}

fn rate(given: Given) -> Result<f64, String> {
    let text = given.text;
    match share(given, "the growth")? {
        (rate, _) if rate < -1.0 => Err(format!("the growth is {text}, which is below -100%")),
        (rate, Percent::No) if rate > STEEPEST_GROWTH => {
            Err(format!("the growth is {text}, which is {}% a year; write {text}% if it is a percentage", 100.0 * rate))
        }
        (rate, _) => Ok(rate),
    }
}

fn alone(text: &str) -> Given<'_> {
    Given { text: text.trim(), heading: "", decimal: Decimal::Point }
}

/// An availability such as `0.9995` or `99.95%`, or why `text` is none.
pub fn parse_probability(text: &str) -> Result<f64, String> {
    fraction(alone(text), "the availability")
}

/// A yearly rate of growth such as `0.3` or `30%`, or why `text` is none.
pub fn parse_growth(text: &str) -> Result<f64, String> {
    rate(alone(text))
}

/// A time in hours, unless it or its heading states another unit.
fn hours(given: Given, field: Field) -> Result<f64, String> {
    let in_hours = |word: &str| HOURS.iter().find(|unit| is_among(&word.to_lowercase(), unit.0)).map(|unit| unit.1);
    let written = split(given.text);
    let unit = match written.unit {
        "" => words(given.heading).iter().find_map(|word| in_hours(word)).or(Some(1.0)),
        own => in_hours(own),
    };
    let time = given.decimal.parse(written.number).zip(unit).map(|(number, unit)| written.count * number * unit);
    time.filter(|&time| time >= 0.0)
        .ok_or_else(|| format!("{field} must be a time such as 8 h, but is {:?}", given.text))
}

/// The value of `field`. Rival columns are a fault of that field alone, so the header has let them pass.
fn only(values: &impl Values, field: Field) -> Result<Option<Given<'_>>, String> {
    let all = values.all(field);
    match all.iter().find(|other| other.text != all[0].text) {
        Some(other) => Err(format!(
            "{:?} and {:?} both stand for {field}; leave one out with --ignore-column",
            all[0].heading, other.heading
        )),
        None => Ok(all.first().copied()),
    }
}

/// The yearly rate of growth that a record states.
pub(super) fn growth(values: &impl Values) -> Result<Option<f64>, String> {
    only(values, Field::Growth)?.map(rate).transpose()
}

/// The availability that a record states, by itself or by its mean times between failures and to repair.
pub(super) fn availability(values: &impl Values) -> Result<Option<f64>, String> {
    let time = |field| only(values, field)?.map(|given| hours(given, field)).transpose();
    let stated = only(values, Field::Availability)?.map(|given| fraction(given, "the availability")).transpose()?;
    match (stated, time(Field::Mtbf)?, time(Field::Mttr)?) {
        (_, Some(0.0), _) => Err("mtbf is 0, but must be above that".into()),
        (Some(stated), Some(up), Some(down)) if !(0.5..=2.0).contains(&((1.0 - stated) * (up + down) / down)) => {
            Err(format!("the availability is {stated}, but mtbf and mttr give {}; correct one", up / (up + down)))
        }
        (None, Some(up), Some(down)) => Ok(Some(up / (up + down))),
        (None, Some(_), None) => Err("mtbf is given without mttr".into()),
        (None, None, Some(_)) => Err("mttr is given without mtbf".into()),
        (stated, ..) => Ok(stated),
    }
}
