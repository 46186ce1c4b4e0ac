//! How large a model will be, before it is built, and the best variant that is not too large.

use robnet_design::{Aggregation, Formulation, Problem, Uncertainty, Variant};
use robnet_graph::DemandId;
use robnet_polytope::Description;

use crate::aggregate::groups;
use crate::error::AffineError;
use crate::interior::Shape;
use crate::space::{Ranges, flat_dimension, is_packing};

/// The memory of a compiled model, its copies and the solver, per coefficient of the dualised rows.
const BYTES_PER_NONZERO: f64 = 250.0;

/// The most operations per iteration in a model that [`choose`] picks: it takes a minute or so.
const COMFORTABLE_FLOPS: f64 = 6e10;

/// An LP back end runs at about this fraction of the structured method's speed.
const SPARSE_SLOWDOWN: f64 = 6.0;

/// [`choose`] lets flows react to at least this many other demands.
const FEWEST_LARGEST: usize = 2;

/// An estimate of a model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Size {
    /// The number of constants and slopes in all flows.
    pub coefficients: u64,
    /// The memory that solving takes.
    pub bytes: f64,
    /// The arithmetic of one of the few dozen iterations.
    pub flops: f64,
}

/// What solves the model.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Engine {
    /// The method of [`crate::interior`] if it applies, else as the next.
    Structured,
    /// An LP back end, on normalised parameters.
    Compiler,
    /// An LP back end, on the thesis's own model.
    Plain,
}

/// Whether the method of [`crate::interior`] applies.
pub(crate) fn has_structure(problem: &Problem, variant: Variant) -> bool {
    variant.formulation != Formulation::Cut
        && (is_packing(problem.set()) || *problem.uncertainty() == Uncertainty::Routable)
}

/// The size of `variant` under the default method.
pub fn size(problem: &Problem, variant: Variant) -> Result<Size, AffineError> {
    Ok(estimate(problem, &Ranges::of(problem)?, variant, Engine::Structured))
}

/// The strongest polynomial variant that solves in about a minute, within what the caller has fixed.
///
/// That is the extended graph, or else the relaxation that aggregates into the fewest flows. If even
/// that is too large, and `largest` is open, flows react to as many demands as the size allows.
pub fn choose(
    problem: &Problem,
    aggregation: Option<Aggregation>,
    largest: Option<usize>,
) -> Result<Variant, AffineError> {
    let ranges = Ranges::of(problem)?;
    let flops = |variant: Variant| estimate(problem, &ranges, variant, Engine::Structured).flops;
    let strongest = |aggregation| {
        let formulation = match aggregation {
            Aggregation::None => Formulation::Extended,
            Aggregation::Source => Formulation::Minus,
            Aggregation::Sink => Formulation::Plus,
            _ => Formulation::NodeArc,
        };
        Variant::new(formulation, aggregation).with_largest(largest)
    };
    let [alone, by_source, by_sink] = [Aggregation::None, Aggregation::Source, Aggregation::Sink].map(strongest);
    let whole = match aggregation {
        Some(aggregation) => strongest(aggregation),
        None if flops(alone) <= COMFORTABLE_FLOPS => alone,
        None if flops(by_source) <= flops(by_sink) => by_source,
        None => by_sink,
    };
    let (mut variant, mut count) = (whole, ranges.widest(None).len());
    while largest.is_none() && count > FEWEST_LARGEST && flops(variant) > COMFORTABLE_FLOPS {
        count = (count * 3 / 4).max(FEWEST_LARGEST);
        variant.largest = Some(count);
    }
    // Seeing less is not worth it where it saves little.
    Ok(if flops(variant) < flops(whole) / 2.0 { variant } else { whole })
}

pub(crate) fn estimate(problem: &Problem, ranges: &Ranges, variant: Variant, engine: Engine) -> Size {
    let shape = shape(problem, ranges, variant, engine);
    let terms = 1.0 + shape.public + shape.private / shape.commodities.max(1.0);
    let (coefficients, work) = ((shape.legs * terms).round() as u64, shape.work());
    if engine == Engine::Structured && has_structure(problem, variant) {
        return Size { coefficients, bytes: work.bytes, flops: work.flops };
    }
    let row_nonzeros = match problem.set().description() {
        Description::Hull(points) => points.len() as f64 * terms,
        _ if engine != Engine::Plain && *problem.uncertainty() == Uncertainty::Routable => shape.rows * terms / 2.0,
        Description::System(system) => {
            let entries = system.columns().iter().map(|column| column.entries.len()).sum::<usize>() as f64;
            3.0 * terms + if system.is_packing() { entries * terms / (1 + system.dimension()) as f64 } else { entries }
        }
    };
    // A sparse factorisation fills in much as the structured one does.
    let bytes = BYTES_PER_NONZERO * shape.legs * (3.0 * terms + row_nonzeros) + 3.0 * work.bytes;
    Size { coefficients, bytes, flops: SPARSE_SLOWDOWN * work.flops }
}

/// The size of a multipolar model, each of whose robust rows holds the poles and the whole set.
pub(crate) fn with_poles(problem: &Problem, ranges: &Ranges, variant: Variant, poles: usize) -> Size {
    let mut mixes = robnet_lp::Model::new();
    problem.set().embed(&mut mixes, "", 1.0);
    let poles = poles as f64;
    let shape = Shape { public: poles, private: 0.0, rows: poles, ..shape(problem, ranges, variant, Engine::Plain) };
    let per_row = poles * (4.0 + problem.demands().len() as f64) + mixes.size().nonzeros as f64;
    let (coefficients, work) = ((shape.legs * poles) as u64, shape.work());
    Size {
        coefficients,
        bytes: BYTES_PER_NONZERO * shape.legs * per_row + 3.0 * work.bytes,
        flops: SPARSE_SLOWDOWN * work.flops,
    }
}

fn shape(problem: &Problem, ranges: &Ranges, variant: Variant, engine: Engine) -> Shape {
    let network = problem.network();
    let (nodes, arcs) = (network.nodes().len() as f64, network.arcs().len() as f64);
    let (public, uncertain) = (ranges.widest(variant.largest).len(), ranges.widest(None).len());
    let flat = flat_dimension(problem.set()).filter(|_| engine != Engine::Plain && variant.largest.is_none());
    let mut shape = Shape {
        resources: network.resources().len() as f64,
        public: flat.unwrap_or(public) as f64,
        private: (uncertain - public) as f64,
        rows: match problem.set().description() {
            // The envelope gets a few facets per demand.
            _ if *problem.uncertainty() == Uncertainty::Routable => 5.0 * uncertain as f64,
            Description::Hull(points) => points.len() as f64,
            Description::System(system) => system.rows().len() as f64,
        },
        ..Shape::default()
    };
    let virtual_per_node = match variant.formulation {
        Formulation::Extended | Formulation::Cut => 2.0,
        Formulation::Plus | Formulation::Minus => 1.0,
        _ => 0.0,
    };
    let leader = |demands: &Vec<DemandId>| &problem.demands()[demands[0]];
    for demand in groups(problem, ranges, variant.aggregation).values().map(leader) {
        let layers = demand.max_hops.map(|hops| hops as f64).filter(|&hops| hops < nodes - 1.0).unwrap_or(1.0);
        let (rows, legs) = match &demand.paths {
            Some(paths) => (1.0, paths.len() as f64),
            // About as many paths are generated as a path can have arcs.
            None if variant.formulation == Formulation::Path => (1.0, nodes),
            None => (layers * (nodes - 1.0), layers * (arcs + virtual_per_node * nodes)),
        };
        shape.commodities += 1.0;
        shape.nodes += rows;
        shape.legs += legs;
    }
    shape
}
