//! An interior-point method that is built on the structure of affine flows over a packing set.
//!
//! By Farkas's lemma, an affine function is never negative on such a set exactly if it is a sum, with
//! weights that are not negative, of 1 and the slacks of the set's rows and bounds. With one such
//! function per leg and per resource's spare capacity, the model is a multi-commodity flow that is
//! repeated once per parameter. Its normal equations then split into dense blocks, either commodity
//! by commodity or parameter by parameter, which a general sparse solver does not find.

mod by_commodity;
mod by_parameter;
mod dense;
mod iterate;
mod system;

use robnet_design::{Problem, Settings};

use self::by_commodity::ByCommodity;
use self::by_parameter::ByParameter;
use self::system::System;
use crate::commodity::Commodity;
use crate::error::Result;
use crate::master::Found;
use crate::space::Space;

/// The counts that decide what a factorisation costs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    pub commodities: f64,
    /// The conservation rows of all commodities.
    pub nodes: f64,
    pub legs: f64,
    pub resources: f64,
    /// The parameters that every commodity sees.
    pub public: f64,
    /// The parameters that only one does.
    pub private: f64,
    /// The set's rows.
    pub rows: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Ordering {
    ByCommodity,
    ByParameter,
}

/// What one iteration takes.
#[derive(Clone, Copy)]
pub(crate) struct Work {
    ordering: Ordering,
    pub flops: f64,
    pub bytes: f64,
}

impl Shape {
    /// The work of the cheaper ordering.
    pub fn work(&self) -> Work {
        let Self { commodities, nodes, legs, resources, public, private, rows } = *self;
        let (nodes_each, seen) = (nodes / commodities.max(1.0), public + private / commodities.max(1.0));
        let blocks = legs + resources;
        let vectors =
            8.0 * 12.0 * (blocks * (1.0 + rows + 2.0 * seen) + (nodes + resources) * (1.0 + public + private));

        let (pivots, border) = (nodes_each * (1.0 + seen), resources * (1.0 + public + private));
        let by_commodity = Work {
            ordering: Ordering::ByCommodity,
            flops: commodities * pivots * (pivots * (pivots / 3.0 + border) + border * border) + border.powi(3) / 3.0,
            bytes: vectors + 8.0 * (commodities * pivots * (pivots + border) + border * border),
        };
        let border = blocks * rows + nodes + resources;
        let local = (border - resources * (1.0 + rows)) / commodities.max(1.0) + 2.0 * resources;
        // The small fronts run at a fraction of the speed of the large products.
        let fronts = 3.0 * seen * nodes * local * (local + nodes_each);
        let by_parameter = Work {
            ordering: Ordering::ByParameter,
            flops: fronts + public * resources * border * border + border.powi(3) / 3.0,
            bytes: vectors
                + 8.0 * (border * border + seen * nodes * (nodes_each + resources) + 40.0 * border * resources),
        };
        if by_commodity.flops <= by_parameter.flops { by_commodity } else { by_parameter }
    }
}

/// A factorisation of the normal equations `A D Aᵀ`.
trait Normal {
    fn solve(&self, right: &mut [f64]);
}

/// The best flows and the best bound that the iterations reach. `scale` is near the optimum.
pub(crate) fn solve(
    problem: &Problem,
    space: &Space,
    commodities: &[Commodity],
    scale: f64,
    settings: &Settings,
) -> Result<Found> {
    let system = System::new(problem, space, commodities, scale);
    let ordering = system.shape().work().ordering;
    let factor = |weights: &[f64]| -> Option<Box<dyn Normal>> {
        Some(match ordering {
            Ordering::ByCommodity => Box::new(ByCommodity::new(&system, weights, &settings.stop)?),
            Ordering::ByParameter => Box::new(ByParameter::new(&system, weights, &settings.stop)?),
        })
    };
    let reached = iterate::run(&system, &factor);
    system.read(problem, space, commodities, &reached)
}
