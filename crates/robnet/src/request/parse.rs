//! How clap reads the values of flags.

use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use robnet_design::{Aggregation, Formulation};

use super::amounts::Amounts;
pub use super::amounts::parsed as amount;
use super::source::Source;

pub fn amounts(text: &str) -> Result<Amounts, &'static str> {
    text.parse()
}

pub fn share(text: &str) -> Result<f64, &'static str> {
    share_or_zero(text)
        .ok()
        .filter(|&share| share > 0.0)
        .ok_or("it must be above 0 and at most 1, or a percentage such as 95%")
}

pub fn share_or_zero(text: &str) -> Result<f64, &'static str> {
    let value = text.strip_suffix('%').map_or_else(|| amount(text), |text| Ok(amount(text.trim())? / 100.0));
    value.ok().filter(|&share| share <= 1.0).ok_or("it must be from 0 to 1, or a percentage such as 2%")
}

pub fn source() -> impl TypedValueParser<Value = Source> {
    PathBufValueParser::new().map(Source::File)
}

pub fn formulations() -> impl TypedValueParser<Value = Formulation> {
    let described = |formulation: Formulation| {
        PossibleValue::new(formulation.name()).help(match formulation {
            Formulation::NodeArc => "A conserved flow on the arcs",
            Formulation::Cycle => "The same flows, as circulations on the cycles of a spanning tree",
            Formulation::Path => "A flow on each path",
            Formulation::Plus => "A node may send more than it receives",
            Formulation::Minus => "A node may receive more than it sends",
            Formulation::Extended => "Both at once",
            _ => "Every cut holds the demand: the best, and NP-hard",
        })
    };
    PossibleValuesParser::new(Formulation::all().map(described))
        .map(|name| Formulation::all().find(|known| known.name() == name).expect("clap admits only these"))
}

pub fn aggregations() -> impl TypedValueParser<Value = Aggregation> {
    PossibleValuesParser::new(Aggregation::all().map(Aggregation::name))
        .map(|name| Aggregation::all().find(|known| known.name() == name).expect("clap admits only these"))
}
