//! The flags of affine routing.

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use robnet_affine::{AffineError, Options};
use robnet_design::{Aggregation, Formulation, Problem, Variant};
use sysinfo::System;

use crate::args::amount;
use crate::run::Run;

#[derive(clap::Args)]
#[command(next_help_heading = "Affine routing")]
pub struct AffineFlags {
    /// The model [default: the strongest that the size allows]
    #[arg(long, value_parser = formulations())]
    formulation: Option<Formulation>,
    /// Which demands travel as one flow [default: none with --formulation, else by size]
    #[arg(long, value_name = "BY", value_parser = aggregations())]
    pub aggregate: Option<Aggregation>,
    /// Each flow reacts only to its own demands and the N that vary most
    #[arg(long, value_name = "N")]
    largest: Option<usize>,
    /// Refuse a model that needs more memory than this [default: what is available]
    #[arg(long, value_name = "GB", value_parser = amount, allow_negative_numbers = true, help_heading = "Routing")]
    memory_limit: Option<f64>,
}

fn formulations() -> impl TypedValueParser<Value = Formulation> {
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

fn aggregations() -> impl TypedValueParser<Value = Aggregation> {
    PossibleValuesParser::new(Aggregation::all().map(Aggregation::name))
        .map(|name| Aggregation::all().find(|known| known.name() == name).expect("clap admits only these"))
}

impl AffineFlags {
    /// The first flag that is given of those that no other policy has.
    pub fn given(&self) -> Option<&'static str> {
        self.formulation.map(|_| "--formulation").or(self.largest.map(|_| "--largest"))
    }

    /// In bytes.
    pub fn memory(&self) -> f64 {
        self.memory_limit
            .map(|gigabytes| 1e9 * gigabytes)
            .or_else(available_memory)
            .unwrap_or(Options::new(Variant::default()).memory)
    }

    pub fn options(&self, problem: &Problem, method: robnet_affine::Method, run: &mut Run) -> Result<Options> {
        let variant = match self.formulation {
            Some(formulation) => {
                Variant::new(formulation, self.aggregate.unwrap_or_default()).with_largest(self.largest)
            }
            None => {
                let variant = robnet_affine::choose(problem, self.aggregate, self.largest)?;
                run.assume(format!(
                    "the formulation is {variant}, the strongest that the size allows (see --formulation)"
                ));
                variant
            }
        };
        let mut options = Options::new(variant).with_method(method).with_settings(run.quiet_settings());
        options.memory = self.memory();
        options.validate(problem).map_err(with_advice)?;
        if variant.formulation == Formulation::Cut {
            run.assume("the cut formulation is NP-hard; at --time-limit it returns its best plan and bound");
        }
        Ok(options)
    }
}

/// In bytes, where the system tells.
fn available_memory() -> Option<f64> {
    let mut system = System::new();
    system.refresh_memory();
    let allowed = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    Some(system.available_memory().min(allowed) as f64).filter(|&bytes| bytes > 0.0)
}

/// The error, with the flags that get around it. A failed solver keeps its type, for the exit code.
pub fn with_advice(error: AffineError) -> anyhow::Error {
    match error {
        AffineError::Design(error) => error.into(),
        AffineError::TooLarge { variant, .. } if variant.aggregation == Aggregation::None => {
            anyhow!("{error}; try --aggregate (with node-arc, plus or minus), --largest N, or --routing static")
        }
        AffineError::TooLarge { .. } => {
            anyhow!("{error}; beside --aggregate, try a small --largest N, or --routing static")
        }
        AffineError::TooMany { .. } => {
            anyhow!("{error}; the default --method and --solver list none, but --export must")
        }
        error => error.into(),
    }
}
