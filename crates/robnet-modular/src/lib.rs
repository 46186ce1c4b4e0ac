#![doc = include_str!("../README.md")]
//!
//! # The search
//!
//! An *item* is one kind of module on one link, and a plan is a *count* of each. Whether some counts are enough depends
//! on the routing, but every reason why they are not has one form, a *requirement*: at some prices, the capacities must
//! be worth so much. A cut of the network gives one, and so does each tariff of the designer. Since counts are whole, a
//! requirement can be rounded into stronger *rules*. Others count the links that it takes to join the network.
//!
//! The *master* is the LP over the counts and those rules alone. It is tiny, so a *tree* can branch on it at great speed,
//! and asks the designer only where the counts are whole. That gives the bound, and closes small problems.
//!
//! Early plans for large ones come from *slopes*, and better ones from *dives*: the designer solves the LP with routes and rules, some links are rounded, and
//! so on until all are. Then one *region* of the plan is freed, and either the dive repeats, or a small tree finds the
//! best *patch* for it.

mod cuts;
mod dive;
mod error;
mod expand;
mod fit;
mod halves;
mod knapsack;
mod ladder;
mod master;
mod partitions;
mod patch;
mod record;
mod relax;
mod rules;
mod search;
mod shop;
mod slopes;
mod tree;
mod walk;

use robnet_columns::{Designer, Loads};
pub use robnet_design as design;
use robnet_design::{Bound, Outcome, Problem, Routing, Settings};

pub use self::error::{ModularError, Shortage};
pub use self::expand::expand;
use self::shop::Shop;

/// The cheapest modules with which some routing of `designer` serves `problem`.
///
/// It ends once the bound is within the share `gap`, at the stop, or when the tree would outgrow the memory. The problem
/// is NP-hard, so give it a stop. The first plan is always finished. The bound is that of a search tree, and has no
/// certificate.
pub fn solve(
    problem: &Problem,
    designer: &mut dyn Designer,
    gap: f64,
    settings: &Settings,
) -> Result<Outcome, ModularError> {
    settings.noting(gap, |settings| search::run(&Shop::of(problem)?, designer, gap, settings))
}

/// The cheapest modules for a `routing` that leaves no choice, and has these `needs`. Each link is a problem of its own.
pub fn round_up(problem: &Problem, needs: Loads, routing: Routing) -> Result<Outcome, ModularError> {
    let shop = Shop::of(problem)?;
    let (counts, bound) = shop.cover(&needs).map_err(|resource| shop.shortage_of(resource, &needs))?;
    Ok(Outcome::proven(shop.plan(&counts, needs, routing), Bound::searched(bound)))
}
