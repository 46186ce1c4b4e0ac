//! The experiments. A new one is a function and a line in [`EXPERIMENTS`].

mod affine_tables;
mod design;
mod disjoint;
mod examples;
mod gap;
mod migrate;
mod policies;
mod weights;

use anyhow::Result;

use super::lab::{Experiment, Lab};

const fn experiment(name: &'static str, about: &'static str, run: fn(&mut Lab) -> Result<()>) -> Experiment {
    Experiment { name, about, run }
}

pub(super) static EXPERIMENTS: &[Experiment] = &[
    experiment("thesis-4.1", "static and affine routing on Abilene", affine_tables::abilene),
    experiment("thesis-4.2", "static and affine routing on GEANT", affine_tables::geant),
    experiment("thesis-4.3", "model sizes and times by traffic set", affine_tables::by_set),
    experiment("thesis-4.4", "model sizes and times by network", affine_tables::by_network),
    experiment("thesis-examples", "the values that the text states for figures 1.1 and 4.1 to 4.6", examples::run),
    experiment("thesis-5.1", "multi-static cost against time", policies::refinement),
    experiment("thesis-gap", "static against dynamic routing on the instances of chapters 2 and 3", gap::run),
    experiment("poss-raack", "how close affine routing comes to dynamic, over Γ", policies::over_gamma),
    experiment("uspr-milp", "D-USPR, tables I and II: the MILP and the default method", weights::milp),
    experiment("uspr-iterative", "D-USPR, section VII: the iterative method by the share rerouted", weights::iterative),
    experiment("uspr-dp", "D-USPR: the dynamic program by width and demands", weights::program),
    experiment("botton-fortz", "how often the LP has a gap and the Lagrangean method closes", disjoint::run),
    experiment("rrct", "how often each polynomial case applies, and what dropping cycles loses", migrate::run),
];
