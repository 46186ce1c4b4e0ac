//! Multipolar routing: model (1.8) of Al-Najjar's thesis, which is affine routing in the weights of poles.

use rayon::prelude::*;
use robnet_design::{
    Aggregation, DesignError, Formulation, Halfspace, MultipolarRouting, Outcome, Plan, Problem, Routing, Scenario,
    Settings, Solver, Variant,
};
use robnet_graph::DemandId;
use robnet_lp::Model;
use robnet_polytope::{Polytope, PolytopeError};
use robnet_robust::Method;

use crate::commodity::Commodity;
use crate::duals::Duals;
use crate::error::{AffineError, Result, unless_failed};
use crate::master::{self, Attempt, Master};
use crate::space::{Ranges, Space};
use crate::{flows, repair, search, size};

/// A point is in a hull if it is this close, with each demand in the unit of its range.
const TOLERANCE: f64 = 1e-8;

/// Matrices whose mixes hold the set.
#[derive(Clone, Debug)]
pub struct Poles {
    matrices: Vec<Scenario>,
    envelope: Vec<Halfspace>,
}

impl Poles {
    /// The given poles, unless their mixes miss a vertex of the set that no other dominates.
    ///
    /// That check lists the vertices, so it is refused where [`Problem::vertices`] is.
    pub fn given(problem: &Problem, matrices: Vec<Scenario>, settings: &Settings) -> Result<Self> {
        let vertices = problem.vertices(settings)?;
        let hull = Polytope::hull(matrices.iter().map(|pole| pole.traffic.as_slice().to_vec()).collect())?;
        let units: Vec<f64> =
            Ranges::of(problem)?.peak.iter().map(|&peak| if peak > 0.0 { peak } else { 1.0 }).collect();
        let hull = hull.rescaled(&vec![0.0; units.len()], &units)?;
        let miss = |vertex: &robnet_design::Traffic| {
            let shares: Vec<f64> = vertex.iter().zip(&units).map(|(volume, unit)| volume / unit).collect();
            let nearest = hull.nearest(&shares)?;
            let gap = |h: usize| (shares[h] - nearest.point[h]).abs();
            let Some(h) =
                (0..units.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b))).filter(|_| nearest.distance > TOLERANCE)
            else {
                return Ok(());
            };
            let name = |id: DemandId| &problem.demands()[id].name;
            let volumes: Vec<String> =
                vertex.entries().take(20).map(|(id, volume)| format!("{:?}: {volume}", name(id))).collect();
            let matrix = volumes.join(", ") + if vertex.len() > 20 { ", …" } else { "" };
            Err(AffineError::Poles {
                matrix,
                demand: name(DemandId::new(h)).clone(),
                nearest: nearest.point[h] * units[h],
            })
        };
        vertices.matrices.par_iter().map(miss).find_first(Result::is_err).unwrap_or(Ok(()))?;
        Ok(Self { matrices, envelope: vertices.envelope })
    }

    /// The vertices of the set that no other dominates. With these, multipolar routing is dynamic routing.
    pub fn vertices(problem: &Problem, settings: &Settings) -> Result<Self> {
        let vertices = problem.vertices(settings)?;
        Ok(Self {
            matrices: named(vertices.matrices.into_iter().map(|vertex| vertex.into_iter().collect())),
            envelope: vertices.envelope,
        })
    }

    /// At most `most` poles, or a simplex around the set if that has more.
    ///
    /// They are the vertices of the set if those are few enough. Otherwise the simplex, with which multipolar
    /// routing is affine routing, loses one far corner after another to a hyperplane that touches the set.
    pub fn generate(problem: &Problem, most: usize, settings: &Settings) -> Result<Self> {
        match Self::vertices(problem, settings) {
            Ok(vertices) if vertices.matrices.len() <= most => return Ok(vertices),
            Ok(_) | Err(AffineError::Design(DesignError::Set(PolytopeError::TooManyVertices { .. }))) => {}
            Err(error) => return Err(error),
        }
        Self::around(problem, most, settings)
    }

    /// The same without trying the set's own vertices.
    pub fn around(problem: &Problem, most: usize, settings: &Settings) -> Result<Self> {
        let ranges = Ranges::of(problem)?;
        let widths: Vec<f64> = ranges.peak.ids().map(|id| ranges.width(id)).collect();
        if let Some(memory) = settings.memory {
            // Even the simplex, with the fewest flows, may be too much; then no time goes into finding better poles.
            let variant = Variant::new(Formulation::NodeArc, Aggregation::Cover);
            let size = size::with_poles(problem, &ranges, variant, 1 + ranges.widest(None).len());
            if size.bytes > memory {
                return Err(AffineError::TooLarge { variant, size, memory });
            }
        }
        let per_width = |amount: f64, h: usize| if widths[h] > 0.0 { amount / widths[h] } else { 0.0 };
        let touching = |weights: Vec<f64>| -> Result<Halfspace> {
            let most = problem.set().maximize(&weights)?.value;
            Ok(Halfspace::new((0..).map(DemandId::new).zip(weights).filter(|entry| entry.1 != 0.0).collect(), most))
        };
        let mut envelope: Vec<Halfspace> =
            ranges.least.entries().map(|(id, least)| Halfspace::new(vec![(id, -1.0)], -least)).collect();
        envelope.extend(
            ranges
                .least
                .entries()
                .filter(|(id, _)| widths[id.index()] == 0.0)
                .map(|(id, &least)| Halfspace::new(vec![(id, 1.0)], least)),
        );
        let lid = touching((0..widths.len()).map(|h| per_width(1.0, h)).collect())?;
        let height = lid.most - lid.weights.iter().map(|&(id, weight)| weight * ranges.least[id]).sum::<f64>();
        let mut corners = vec![ranges.least.as_slice().to_vec(); 1 + lid.weights.len()];
        corners[1..]
            .iter_mut()
            .zip(&lid.weights)
            .for_each(|(corner, (id, weight))| corner[id.index()] += height / weight);
        envelope.push(lid);

        while corners.len() < most && !settings.stop.is_due() {
            let outwards = |corner: &Vec<f64>| -> Result<Vec<f64>> {
                let nearest = problem.set().nearest_relative(corner)?.point;
                Ok((0..widths.len())
                    .map(|h| per_width(corner[h] - nearest[h], h))
                    .map(|step| if step.abs() > 1e-7 { step } else { 0.0 })
                    .collect())
            };
            let length = |step: &Vec<f64>| step.iter().map(|part| part * part).sum::<f64>();
            let in_time = corners.par_iter().filter(|_| !settings.stop.is_due());
            let steps = in_time.map(outwards).collect::<Result<Vec<_>>>()?;
            let Some(step) =
                steps.into_iter().max_by(|a, b| length(a).total_cmp(&length(b))).filter(|step| length(step) > 0.0)
            else {
                break;
            };
            envelope.push(touching((0..widths.len()).map(|h| per_width(step[h], h)).collect())?);
            let is_new = envelope[..envelope.len() - 1].iter().all(|row| Some(row) != envelope.last());
            match polytope_of(&envelope, &ranges)?.vertices(most) {
                Ok(more) if is_new => corners = more,
                _ => {
                    envelope.pop();
                    break;
                }
            }
        }
        Ok(Self { matrices: named(corners.into_iter()), envelope })
    }

    /// The poles.
    pub fn matrices(&self) -> &[Scenario] {
        &self.matrices
    }
}

fn named(points: impl Iterator<Item = Vec<f64>>) -> Vec<Scenario> {
    (1..)
        .zip(points)
        .map(|(number, point)| {
            Scenario::new(format!("pole {number}"), point.into_iter().map(|volume| volume.max(0.0)).collect())
        })
        .collect()
}

fn polytope_of(envelope: &[Halfspace], ranges: &Ranges) -> Result<Polytope> {
    let mut model = Model::new();
    let volumes: Vec<_> = ranges.least.entries().map(|(id, &least)| model.variable(id.to_string(), least..)).collect();
    for (number, Halfspace { weights, most, .. }) in envelope.iter().enumerate() {
        model.row(
            ("side", number),
            robnet_lp::sum(weights.iter().map(|&(id, weight)| weight * volumes[id.index()])).le(*most),
        );
    }
    Ok(Polytope::from_model(&model, &volumes)?)
}

/// Model (1.8) for some poles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Multipolar {
    /// The poles.
    pub poles: Poles,
    /// Which demands travel as one flow; each alone by default, as in the thesis.
    pub aggregation: Aggregation,
    /// As in [`Options`](crate::Options).
    pub memory: f64,
    /// The search ends once the bound is within this share of the objective.
    pub gap: f64,
    /// The solver, the limits and the listener.
    pub settings: Settings,
}

impl Multipolar {
    /// The default options for `poles`.
    pub fn new(poles: Poles, settings: Settings) -> Self {
        Self { poles, aggregation: Aggregation::None, memory: size::DEFAULT_MEMORY, gap: 0.0, settings }
    }

    fn variant(&self) -> Variant {
        Variant::new(Formulation::NodeArc, self.aggregation)
    }

    fn parts(&self, problem: &Problem) -> Result<(Space, Vec<Commodity>)> {
        let ranges = Ranges::of(problem)?;
        let size = size::with_poles(problem, &ranges, self.variant(), self.poles.matrices.len());
        if size.bytes > self.memory {
            return Err(AffineError::TooLarge { variant: self.variant(), size, memory: self.memory });
        }
        let space = Space::of_poles(problem, &self.poles.matrices)?;
        let commodities = Commodity::all(problem, &ranges, &space, self.variant());
        Ok((space, commodities))
    }

    /// The model with its robust rows dualised, for another solver to read.
    pub fn plain_model(&self, problem: &Problem) -> Result<Model> {
        problem.require_plain("multipolar routing")?;
        let problem = &*problem.with_timely_paths()?;
        let (space, commodities) = self.parts(problem)?;
        Master::whole(problem, Formulation::NodeArc, &space, &commodities)
    }

    /// The best routing for these poles, and its capacities. It is never worse than the best static one.
    pub fn solve(&self, problem: &Problem) -> Result<Outcome> {
        problem.require_plain("multipolar routing")?;
        let problem = &*problem.with_timely_paths()?;
        let (space, mut commodities) = self.parts(problem)?;
        self.settings.noting(self.gap, |settings| {
            let first = robnet_static::first_plan(problem, settings)?;
            let Some(start) = first.solved() else { return Ok(first) };
            let mut bound = search::one_matrix_bound(problem, &start.plan, start.certificate.as_ref(), 0.0, settings)?;
            let mut best = flows::static_plan(&start.plan, self.variant(), &mut commodities, &space);
            let mut options = settings.lp_options().with_duals();
            if !options.solver.gives_duals() {
                settings
                    .note(format!("{} gives no duals, which the bound needs, so the solver is auto", options.solver));
                options.solver = Solver::Auto;
            }
            for attempt in [Attempt::Usual].into_iter().chain(Attempt::RETRIES) {
                if robnet_core::gap(best.objective, bound.value) <= self.gap.max(robnet_core::OPTIMALITY_GAP)
                    || settings.stop.is_due()
                {
                    break;
                }
                attempt.prepare(&mut options, &mut commodities);
                let solved =
                    master::improve(&mut best, problem, self.variant(), &space, &commodities, Method::Dual, &options);
                let prove = |duals: Duals| duals.prove(problem, &space, &self.with_poles(best.clone()));
                let proven = solved.and_then(|duals| duals.map(prove).transpose());
                bound.raise(unless_failed(settings, "the multipolar model", proven)?.flatten().unwrap_or_default());
            }
            let fixed =
                || self.with_poles(flows::static_plan(&start.plan, self.variant(), &mut commodities.clone(), &space));
            Ok(Outcome::proven(repair::valid_or(problem, self.with_poles(best), &commodities, settings, fixed), bound))
        })
    }

    fn with_poles(&self, plan: Plan) -> Plan {
        let Routing::Affine(flows) = plan.routing else { unreachable!("flows make affine plans") };
        let routing = MultipolarRouting::new(self.poles.matrices.clone(), self.poles.envelope.clone(), flows);
        Plan::new(plan.capacities, Routing::Multipolar(routing), plan.objective)
    }
}
