//! How large a model will be, before it is built, and the best variant that is not too large.

use robnet_design::{Aggregation, Formulation, Problem, Variant};
use robnet_graph::DemandId;
use robnet_polytope::Description;

use crate::aggregate::groups;
use crate::dimensions::Size;
use crate::error::AffineError;
use crate::interior::Shape;
use crate::space::{Ranges, flat_dimension, is_packing};

/// In bytes.
pub(crate) const DEFAULT_MEMORY: f64 = 8e9;

/// The memory of a compiled model, its copies and the solver, per coefficient of the dualised rows.
const BYTES_PER_NONZERO: f64 = 250.0;

/// The most operations per iteration in a model that [`choose`] picks: it takes a minute or so.
const COMFORTABLE_FLOPS: f64 = 6e10;

/// An LP back end runs at about this fraction of the structured method's speed.
const SPARSE_SLOWDOWN: f64 = 6.0;

/// Beyond so many operations per iteration, which take about ten seconds in all, the first-order method is the default.
const QUICK_FLOPS: f64 = 1e10;

/// The memory of the first-order method per coefficient: its four arrays, the repair, the plan and the certificate.
const BYTES_PER_COEFFICIENT: f64 = 80.0;

/// [`choose`] lets flows react to at least this many other demands.
const FEWEST_LARGEST: usize = 2;

/// What solves the model.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Engine {
    /// The method of [`crate::first_order`] if it applies and the model is large, else as the next.
    Fastest,
    /// The method of [`crate::interior`] if it applies, else as the next.
    Structured,
    /// An LP back end, on normalised parameters.
    Compiler,
    /// An LP back end, on the thesis's own model.
    Plain,
}

/// Whether the method of [`crate::interior`] applies.
pub(crate) fn has_structure(problem: &Problem, variant: Variant) -> bool {
    variant.formulation != Formulation::Cut && (is_packing(problem.set()) || problem.traffic().follows_capacities())
}

/// Whether the method of [`crate::first_order`] applies.
pub(crate) fn has_first_order(problem: &Problem, variant: Variant) -> bool {
    !matches!(variant.formulation, Formulation::Path | Formulation::Cut)
        && (problem.traffic().stated_budget().is_some() || problem.hoses().is_some())
}

/// Whether an exact method would take long.
pub(crate) fn is_large(problem: &Problem, ranges: &Ranges, variant: Variant) -> bool {
    estimate(problem, ranges, variant, Engine::Structured).flops > QUICK_FLOPS
}

/// The size of `variant` under the default method.
pub fn size(problem: &Problem, variant: Variant) -> Result<Size, AffineError> {
    Ok(estimate(problem, &Ranges::of(problem)?, variant, Engine::Fastest))
}

/// [`choose_within`] for 8 GB.
pub fn choose(
    problem: &Problem,
    aggregation: Option<Aggregation>,
    largest: Option<usize>,
) -> Result<Variant, AffineError> {
    choose_within(problem, aggregation, largest, DEFAULT_MEMORY)
}

/// The strongest polynomial variant that is practical, within what the caller has fixed.
///
/// That is the extended graph, or else the relaxation that aggregates into the fewest flows. If `largest` is open,
/// flows react to as many demands as so many bytes of `memory` allow. Over a set that the first-order method does not
/// serve, they react to as many as a minute or so allows.
pub fn choose_within(
    problem: &Problem,
    aggregation: Option<Aggregation>,
    largest: Option<usize>,
    memory: f64,
) -> Result<Variant, AffineError> {
    let problem = &*problem.with_timely_paths()?;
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
    let by_first_order = has_first_order(problem, alone);
    let whole = match aggregation {
        Some(aggregation) => strongest(aggregation),
        None if flops(alone) <= if by_first_order { QUICK_FLOPS } else { COMFORTABLE_FLOPS } => alone,
        None if flops(by_source) <= flops(by_sink) => by_source,
        None => by_sink,
    };
    let is_too_large = |variant: Variant| match by_first_order {
        true => estimate(problem, &ranges, variant, Engine::Fastest).bytes > memory,
        false => flops(variant) > COMFORTABLE_FLOPS,
    };
    let (mut variant, mut count) = (whole, ranges.widest(None).len());
    while largest.is_none() && count > FEWEST_LARGEST && is_too_large(variant) {
        count = (count * 3 / 4).max(FEWEST_LARGEST);
        variant.largest = Some(count);
    }
    // Seeing less is not worth it where it saves little time.
    Ok(if by_first_order || flops(variant) < flops(whole) / 2.0 { variant } else { whole })
}

pub(crate) fn estimate(problem: &Problem, ranges: &Ranges, variant: Variant, engine: Engine) -> Size {
    let shape = shape(problem, ranges, variant, engine);
    let terms = 1.0 + shape.public + shape.private / shape.commodities.max(1.0);
    let (coefficients, work) = ((shape.legs * terms).round() as u64, shape.work());
    if engine == Engine::Fastest && has_first_order(problem, variant) && work.flops > QUICK_FLOPS {
        // Each potential of the certificate has a number for every demand, whatever the flows react to.
        let numbers = shape.legs * terms + shape.nodes * problem.demands().len() as f64 / 2.0;
        return Size { coefficients, bytes: BYTES_PER_COEFFICIENT * numbers, flops: work.flops };
    }
    if matches!(engine, Engine::Fastest | Engine::Structured) && has_structure(problem, variant) {
        return Size { coefficients, bytes: work.bytes, flops: work.flops };
    }
    let row_nonzeros = match problem.set().description() {
        Description::Hull(points) => points.len() as f64 * terms,
        _ if engine != Engine::Plain && problem.traffic().follows_capacities() => shape.rows * terms / 2.0,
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
            _ if problem.traffic().follows_capacities() => 5.0 * uncertain as f64,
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
