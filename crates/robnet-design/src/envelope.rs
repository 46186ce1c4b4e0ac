//! An outer description of the routable set, by some of its metric inequalities.
//!
//! The routable set can have exponentially many *facets*, but a plan depends on few. The *envelope* starts as the box
//! of the demands' peaks. To *tighten* it at a point is to ask the oracle for the inequality that the point violates
//! most, and to keep that as a facet unless a known one cuts as deep. Every facet is valid, so the envelope always
//! holds the set.
//!
//! The first points are the axes and then random corners. Later ones come from a solver: the points on which its duals
//! rest.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use robnet_lp::{Model, Var, sum};
use robnet_polytope::Polytope;
use robnet_sets::metric::Oracle;

use crate::{DesignError, Halfspace, Problem, Settings};

type Result<T> = std::result::Result<T, DesignError>;

/// A point that overloads the network by less than this share counts as routable.
const TOLERANCE: f64 = 2e-8;

/// How many corners of the envelope are tried at a time.
const PROBES: usize = 200;

/// Further facets cost the model more than the rounds that they save.
const FIRST_FACETS_PER_DEMAND: usize = 6;

/// A little of every other demand picks a facet out of the inequalities that are tight for one demand alone.
const OFF_AXIS: f64 = 1e-3;

/// A facet with at least this weight on a demand already holds it to its peak, so it needs no bound.
const IMPLIES_BOUND: f64 = 1.0 - 1e-9;

/// A weight below this is the LP's noise. Dropping it only loosens the facet.
const LEAST_WEIGHT: f64 = 1e-11;

/// A facet that cuts no deeper than this is dropped. It is well below [`TOLERANCE`], or it could be found again.
const REDUNDANT: f64 = TOLERANCE / 10.0;

/// An outer description of the matrices that a problem's installed capacities can carry.
///
/// Its points give each demand's volume as a share of that demand's maximum flow. A plan for the
/// envelope serves the routable set. A bound for the envelope rests on finitely many of its points; if
/// those are routable with congestion λ, the bound divided by λ holds for the set, since the optimum
/// grows in proportion with the traffic.
pub struct Envelope<'a> {
    problem: &'a Problem,
    oracle: Oracle<'a>,
    /// Whether each demand can be anything but constant.
    varies: Vec<bool>,
    facets: Vec<Vec<f64>>,
}

impl<'a> Envelope<'a> {
    /// Starts from each demand's minimum cut, and cuts off random corners while that is easy.
    pub fn new(problem: &'a Problem, settings: &Settings) -> Result<Self> {
        let oracle = problem.oracle();
        let varies: Vec<bool> = oracle.peaks().iter().map(|&peak| peak > 0.0).collect();
        let mut envelope = Self { problem, oracle, varies, facets: Vec::new() };
        let count = envelope.varies.len();
        let axis = |h: usize| (0..count).map(|other| if other == h { 1.0 } else { OFF_AXIS }).collect();
        envelope.tighten((0..count).filter(|&h| envelope.varies[h]).map(axis).collect(), settings)?;

        let mut random = StdRng::seed_from_u64(settings.seed);
        while envelope.facets.len() < FIRST_FACETS_PER_DEMAND * count && !settings.stop.is_due() {
            let set = envelope.set()?;
            let mut direction = || (0..count).map(|_| random.random_range(0.0..1.0f64).powi(2)).collect::<Vec<_>>();
            let probes = (0..PROBES).take_while(|_| !settings.stop.is_due());
            let corners = probes.map(|_| Ok(set.maximize(&direction())?.point)).collect::<Result<_>>()?;
            if !envelope.tighten(corners, settings)?.1 {
                break;
            }
        }
        Ok(envelope)
    }

    /// The envelope, with each volume as a share of its peak.
    pub fn set(&self) -> Result<Polytope> {
        self.set_of(&self.facets)
    }

    /// The matrix that `point` stands for.
    pub(crate) fn volumes(&self, point: &[f64]) -> Vec<f64> {
        let volume = |((demand, peak), share): ((&robnet_graph::Demand, &f64), &f64)| {
            if demand.from == demand.to { demand.value } else { peak * share }
        };
        self.problem.demands().iter().zip(self.oracle.peaks()).zip(point).map(volume).collect()
    }

    /// The envelope in terms of the volumes.
    pub(crate) fn halfspaces(&self) -> Vec<Halfspace> {
        let peaks = self.oracle.peaks();
        let facets = self.facets.iter().map(|facet| {
            let weights = peaks.entries().zip(facet).filter(|(_, weight)| **weight > 0.0);
            Halfspace::new(weights.map(|((id, peak), weight)| (id, weight / peak)).collect(), 1.0)
        });
        let highest = self.volumes(&vec![1.0; peaks.len()]);
        facets.chain(peaks.ids().zip(highest).map(|(id, most)| Halfspace::new(vec![(id, 1.0)], most))).collect()
    }

    fn set_of(&self, facets: &[Vec<f64>]) -> Result<Polytope> {
        let mut model = Model::new();
        let most = |h: usize| match self.varies[h] {
            true if facets.iter().any(|facet| facet[h] >= IMPLIES_BOUND) => f64::INFINITY,
            true => 1.0,
            false => 0.0,
        };
        let shares: Vec<Var> = (0..self.varies.len()).map(|h| model.variable(("share", h), 0.0..=most(h))).collect();
        for &share in shares.iter() {
            model.set_unit(share, 1.0);
        }
        for (number, facet) in facets.iter().enumerate() {
            model.row(
                ("metric", number),
                sum(facet.iter().zip(&shares).map(|(&weight, &share)| weight * share)).le(1.0),
            );
        }
        Ok(Polytope::from_model(&model, &shares)?)
    }

    /// Cuts off each of `points` that is not routable. Returns their greatest congestion, which is
    /// at least 1 and is infinite if the stop came first, and whether the envelope shrank.
    pub fn tighten(&mut self, points: Vec<Vec<f64>>, settings: &Settings) -> Result<(f64, bool)> {
        let examine = |point: &Vec<f64>| (!settings.stop.is_due()).then(|| self.oracle.separate(point)).transpose();
        let Some(metrics) = points.par_iter().map(examine).collect::<Result<Option<Vec<_>>>>()? else {
            return Ok((f64::INFINITY, false));
        };
        let mut found: Vec<_> = metrics.into_iter().zip(points).collect();
        found.sort_by(|a, b| b.0.congestion.total_cmp(&a.0.congestion));
        let congestion = found.first().map_or(1.0, |worst| worst.0.congestion.max(1.0));
        let before = self.facets.len();
        for (metric, point) in found {
            let side = |facet: &Vec<f64>| facet.iter().zip(&point).map(|(weight, share)| weight * share).sum::<f64>();
            if side(&metric.weights) > self.facets.iter().map(side).fold(1.0, f64::max) + TOLERANCE {
                self.facets.push(
                    metric.weights.iter().map(|&weight| if weight > LEAST_WEIGHT { weight } else { 0.0 }).collect(),
                );
            }
        }
        let shrank = self.facets.len() > before;
        if shrank {
            self.drop_redundant(settings)?;
        }
        Ok((congestion, shrank))
    }

    fn drop_redundant(&mut self, settings: &Settings) -> Result<()> {
        for index in (0..self.facets.len()).rev().take_while(|_| !settings.stop.is_due()) {
            let facet = self.facets.remove(index);
            if self.set_of(&self.facets)?.maximize(&facet)?.value > 1.0 + REDUNDANT {
                self.facets.insert(index, facet);
            }
        }
        Ok(())
    }
}
