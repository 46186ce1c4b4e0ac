//! An interior-point method that is built on the structure of affine flows over a packing set.
//!
//! **The set.** Flows react to *parameters* `z`, which range over `0 ≤ z ≤ 1` cut by some *facets* `a·z ≤ 1` with
//! `a ≥ 0`. A budget set has one facet and many parameters; a hose set has two facets per node.
//!
//! **The model.** Every leg's flow and every resource's *spare* capacity is an affine function of `z` that must never
//! be negative on the set. By Farkas's lemma such a function is exactly a sum
//!
//! ```text
//! constant · 1  +  Σ facets[f] · (1 − a_f·z)  +  Σ lower[j] · z_j  +  Σ upper[j] · (1 − z_j)
//! ```
//!
//! with *multipliers* that are not negative. The multipliers of one function are a *block* of the LP's columns. The
//! functions are tied by *equations*: at each node of a commodity the flow is conserved, and on each resource the load
//! and the spare capacity add up to the capacity. Two affine functions are equal if they agree in every *term*, which
//! is the constant or the slope of one parameter. So the LP has a row for each equation and term, and it is one
//! multi-commodity flow that is repeated once per term.
//!
//! **The method.** Each iteration solves the *normal equations* `A D Aᵀ y = r` for a diagonal *scaling* `D`.
//! Commodities meet only on the resources, and parameters only in the constants and the facets. Either fact orders the
//! matrix into independent dense parts and a common *border*, which a general sparse solver does not find.
//!
//! | file | job |
//! | --- | --- |
//! | `block`, `system` | the LP `min c·x`, `A x = b`, `x ≥ 0`, with products by `A` that never form it |
//! | `standard_form`, `read` | from commodities to that LP, and from its solution to flows and duals |
//! | `start`, `iterate`, `newton` | the first point, the main loop, and one step |
//! | `by_commodity`, `by_parameter` | the two orderings of the normal equations, on the kernels of `dense` |
//! | `shape` | which of them is cheaper, and what it costs |
//!
//! Nothing here is trusted: the caller repairs the flows, and the checker derives the bound from the duals.

mod block;
mod by_commodity;
mod by_parameter;
mod dense;
mod iterate;
mod newton;
mod read;
mod shape;
mod standard_form;
mod start;
mod system;

use robnet_design::{Problem, Settings};

use self::by_commodity::ByCommodity;
use self::by_parameter::ByParameter;
use self::newton::Factorization;
use self::read::Reader;
use self::shape::Ordering;
pub(crate) use self::shape::Shape;
use self::standard_form::StandardForm;
use crate::commodity::Commodity;
use crate::error::Result;
use crate::master::Found;
use crate::space::Space;

/// The best flows and the best bound that the iterations reach. `scale` is near the optimum.
pub(crate) fn solve(
    problem: &Problem,
    space: &Space,
    commodities: &[Commodity],
    scale: f64,
    settings: &Settings,
) -> Result<Found> {
    let form = StandardForm::new(problem, space, commodities, scale);
    let system = &form.system;
    let ordering = system.shape().work().ordering;
    let factorize = |scaling: &[f64]| -> Option<Box<dyn Factorization>> {
        Some(match ordering {
            Ordering::ByCommodity => Box::new(ByCommodity::new(system, scaling, &settings.stop)?),
            Ordering::ByParameter => Box::new(ByParameter::new(system, scaling, &settings.stop)?),
        })
    };
    Reader { problem, space, commodities, form: &form }.found(&iterate::run(system, &factorize))
}
