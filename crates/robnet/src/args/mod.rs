//! Flags that several commands share.

mod cost;
mod ends;
mod input;
mod problem;
mod solving;
mod tables;

pub use cost::Cost;
pub use ends::Ends;
pub use input::Input;
pub use problem::DesignProblem;
pub use solving::Solving;
pub use tables::Tables;

/// The most values in a range.
const LONGEST_RANGE: f64 = 1000.0;

/// One or more amounts.
#[derive(Clone)]
struct Amounts(Vec<f64>);

/// Amounts and ranges such as `0..10` or `0..10:2.5`, separated by commas. A range includes its end.
fn amounts(text: &str) -> Result<Amounts, &'static str> {
    let mut values = Vec::new();
    for part in text.split(',').map(str::trim) {
        let Some((first, rest)) = part.split_once("..") else {
            values.push(amount(part)?);
            continue;
        };
        let (last, step) = rest.trim_start_matches('=').split_once(':').unwrap_or((rest.trim_start_matches('='), "1"));
        let (first, last, step) = (amount(first)?, amount(last)?, amount(step)?);
        let steps = ((last - first) / step + 1e-9).floor();
        if !(0.0..LONGEST_RANGE).contains(&steps) {
            return Err("a range must rise, in at most 1000 steps");
        }
        values.extend((0..=steps as u32).map(|count| first + f64::from(count) * step));
    }
    Ok(Amounts(values))
}

pub fn amount(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("it must be a finite number that is not negative")
}
