//! The refinement: solve for the regions, split some, and repeat.

use std::cell::OnceCell;
use std::time::Instant;

use rayon::prelude::*;
use robnet_design::{
    DesignError, MultiStaticRouting, OPTIMALITY_GAP, Plan, Problem, Refinement, Region, Routing, Split, StaticRouting,
};
use robnet_static::{Joint, Piece, solve_jointly};

use crate::duals::Duals;
use crate::floor::Floor;
use crate::{Options, Partition, Strategy, split};

/// A refinement that will be followed by another is solved to this gap only.
const ROUGH_GAP: f64 = 2e-4;
const FINE_GAP: f64 = OPTIMALITY_GAP / 4.0;

/// A region whose part of the dual objective is below this share has none.
const UNPRICED: f64 = 1e-5;

/// A path with a smaller share is not carried into a smaller region.
const DUST: f64 = 1e-7;

/// The vertices of a set of more demands take too long to list, unless they are given as scenarios.
const LISTED_DEMANDS: usize = 16;

pub(crate) fn meets(objective: f64, bound: f64, gap: f64) -> bool {
    robnet_core::gap(objective, bound) <= gap.max(OPTIMALITY_GAP / 2.0)
}

struct Refiner<'a> {
    problem: &'a Problem,
    options: &'a Options,
    regions: Vec<Region>,
    pieces: Vec<Piece>,
    splits: Vec<(Region, Split)>,
    /// The vertices that no other dominates, once listed, if they are no more than the routings allowed.
    vertices: OnceCell<Option<Vec<Vec<f64>>>>,
}

pub(crate) fn run(
    problem: &Problem,
    start: &StaticRouting,
    options: &Options,
    floor: &Floor,
    started: Instant,
) -> Result<Plan, DesignError> {
    let settings = &options.settings;
    let pieces = vec![Piece::new(problem, problem.set().clone(), start)?];
    let mut refiner = Refiner {
        problem,
        options,
        regions: vec![Region::default()],
        pieces,
        splits: Vec::new(),
        vertices: OnceCell::new(),
    };
    let (mut best, mut history): (Option<Plan>, _) = (None, Vec::new());
    let mut gap = ROUGH_GAP;
    loop {
        let joint = solve_jointly(problem, &mut refiner.pieces, gap, settings)?;
        history.push(Refinement::new(started.elapsed().as_secs_f64(), refiner.pieces.len(), joint.objective));
        // More routings must earn their place.
        if best.as_ref().is_none_or(|best| joint.objective < best.objective * (1.0 - 0.1 * FINE_GAP)) {
            best = Some(refiner.plan(&joint));
        }
        if settings.stop.is_due() {
            break;
        }
        let duals: Vec<Duals> = refiner.pieces.par_iter().map(|piece| Duals::of(problem, piece)).collect();
        floor.prove(Duals::floor(problem, &duals));
        if meets(joint.objective, floor.get(), options.gap) || settings.stop.is_due() {
            break;
        }
        let near_floor = joint.bound <= floor.get() * (1.0 + FINE_GAP);
        let refined = if near_floor && gap > FINE_GAP { Ok(false) } else { refiner.refine(&duals, &joint, start) };
        match settings.unless_failed("splitting a region", refined)? {
            Some(true) => {}
            Some(false) if gap > FINE_GAP => gap = FINE_GAP,
            Some(false) | None => break,
        }
    }
    let mut plan = best.expect("the loop runs at least once");
    if let Routing::MultiStatic(routing) = &mut plan.routing {
        routing.history = history;
    }
    Ok(plan)
}

impl Refiner<'_> {
    fn plan(&self, joint: &Joint) -> Plan {
        let parts = self.regions.iter().cloned().zip(self.pieces.iter().map(Piece::routing)).collect();
        Plan::new(
            joint.capacities.clone(),
            Routing::MultiStatic(MultiStaticRouting::new(parts, self.splits.clone())),
            joint.objective,
        )
    }

    /// Makes the regions smaller, and tells whether it could.
    ///
    /// Hyperplanes only approach the dynamic optimum, and one routing per vertex reaches it. So the vertices
    /// take over when they are no more than the regions.
    fn refine(&mut self, duals: &[Duals], joint: &Joint, start: &StaticRouting) -> Result<bool, DesignError> {
        if self.regions[0].matrix.is_some() {
            return Ok(false);
        }
        let has_split = self.split(duals, joint)?;
        let traffic = self.problem.traffic();
        let listable = traffic.matrices().is_some()
            || (!traffic.follows_capacities() && self.problem.demands().len() <= LISTED_DEMANDS);
        let has_planes = self.splits.iter().any(|split| matches!(split.1, Split::Plane(_)));
        if self.options.partition == Partition::Hyperplane || !listable || (has_split && !has_planes) {
            return Ok(has_split);
        }
        let vertices = self.vertices.get_or_init(|| {
            self.problem.set().maximal_vertices_until(self.options.max_routings, &self.options.settings.stop).ok()
        });
        let Some(vertices) = vertices.as_ref().filter(|vertices| !has_split || vertices.len() <= self.regions.len())
        else {
            return Ok(has_split);
        };
        self.regions = vertices
            .iter()
            .map(|vertex| Region::single(vertex.iter().map(|volume| volume.max(0.0)).collect()))
            .collect();
        self.pieces = self
            .regions
            .iter()
            .map(|region| Piece::new(self.problem, self.problem.region(region)?, start))
            .collect::<Result<_, _>>()?;
        self.splits.clear();
        Ok(true)
    }

    /// Splits the regions that the strategy picks, as far as the limit allows. Tells whether there were any.
    fn split(&mut self, duals: &[Duals], joint: &Joint) -> Result<bool, DesignError> {
        let Options { strategy, partition, max_routings, .. } = *self.options;
        let merit =
            |index: usize| if strategy == Strategy::Promising { duals[index].promise() } else { duals[index].weight };
        let mut order: Vec<usize> = (0..duals.len()).collect();
        order.retain(|&index| {
            strategy == Strategy::All || duals[index].weight >= UNPRICED * joint.objective / duals.len() as f64
        });
        order.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
        let mut wanted = match strategy {
            Strategy::Dearest => 1,
            Strategy::Promising => duals.len().div_ceil(3),
            _ => usize::MAX,
        };
        let mut replaced = Vec::new();
        for index in order {
            let parent = self.regions[index].clone();
            let Some(split) = split::choose(self.problem, partition, &parent, &self.pieces[index], &duals[index])?
            else {
                continue;
            };
            // A region that another way has reached needs no second routing.
            let is_known = |child: &Region| {
                let mut others =
                    self.regions.iter().enumerate().filter(|(other, _)| *other != index && !replaced.contains(other));
                others.any(|(_, other)| other == child) || self.splits.iter().any(|split| split.0 == *child)
            };
            let children: Vec<Region> =
                split::children(&parent, &split).into_iter().filter(|child| !is_known(child)).collect();
            if self.regions.len() - replaced.len() - 1 + children.len() > max_routings {
                continue;
            }
            let mut start = self.pieces[index].routing();
            start.shares.iter_mut().for_each(|paths| paths.retain(|path| path.1 > DUST));
            for child in children {
                self.pieces.push(Piece::new(self.problem, self.problem.region(&child)?, &start)?);
                self.regions.push(child);
            }
            self.splits.push((parent, split));
            replaced.push(index);
            wanted -= 1;
            if wanted == 0 || self.options.settings.stop.is_due() {
                break;
            }
        }
        replaced.sort_unstable();
        for &index in replaced.iter().rev() {
            self.regions.remove(index);
            self.pieces.remove(index);
        }
        Ok(!replaced.is_empty())
    }
}
