//! Simulated annealing over the weights, against the states and matrices in focus.
//!
//! The *score* is a high norm of the links' fullness in all of them, which also rewards relief of links that are nearly
//! the worst. A move is kept if the score's logarithm does not rise by more than a random amount, whose mean is the
//! *temperature*. Each breach of a rule adds a fixed price. Only the loads that a move changes are computed again.

use rand::Rng;
use rand::rngs::SmallRng;
use robnet_design::{Problem, ScaledState, State};
use robnet_graph::{ArcId, DemandId, IdVec, NodeId};

use crate::breaches::Breaches;
use crate::focus::Focus;
use crate::options::Weights;
use crate::traffic::{Division, Traffic};

/// The order of the norm, which [`power`] raises to. A link at nine tenths of the worst counts a twelfth as much.
const NORM: f64 = 24.0;

/// What a breach adds to the score's logarithm.
const BREACH_PRICE: f64 = 0.3;

/// A move is given up once the views so far have risen by more than all may, and by this share of the score that is still
/// to come. The others seldom make up for that. Views with less than this share of the score decide nothing.
const HOPE: f64 = 0.3;
const LEAST_SHARE: f64 = 0.01;

#[inline]
fn power(share: f64) -> f64 {
    let eighth = share.powi(8);
    eighth * eighth * eighth
}

/// What stays the same in every run.
pub(crate) struct Ground<'a> {
    pub problem: &'a Problem,
    pub breaches: Breaches<'a>,
    pub division: &'a Division,
    /// The arc that must have the same weight as each.
    pub twins: IdVec<ArcId, Option<ArcId>>,
    /// The weight of each arc that keeps one: it is drained, or leaves a LAN or a router that carries no transit.
    pub pinned: IdVec<ArcId, Option<u32>>,
    /// One over each arc's capacity, and the other arc that shares it. Of two such arcs, the second has zero.
    pub gauges: Vec<(f64, Option<ArcId>)>,
    pub may_tie: bool,
}

/// One state in focus.
pub(crate) struct View<'a> {
    pub state: &'a State,
    pub traffic: Traffic<'a>,
    pub lanes: usize,
    /// The ground's, under the state's scale, with the fullness that the arc is held to.
    gauges: Vec<(f64, Option<ArcId>, f64)>,
    /// The sum of the powers of its fullness, and the greatest fullness.
    score: [f64; 2],
}

pub(crate) struct Walk<'a> {
    pub ground: &'a Ground<'a>,
    pub views: Vec<View<'a>>,
    pub weights: Weights,
    pub breaches: IdVec<NodeId, Vec<(DemandId, f64)>>,
    pub breach: f64,
    /// The fullness that counts as 1 in the norm.
    unit: f64,
}

fn measure(breaches: &[(DemandId, f64)]) -> f64 {
    breaches.iter().map(|entry| entry.1).sum()
}

impl Ground<'_> {
    /// Tells `visit` the fullness of each arc in each lane; zero if it keeps what it is held to.
    #[inline]
    pub fn fullness(&self, view: &View, mut visit: impl FnMut(ArcId, usize, f64)) {
        for (arc, (loads, &(gauge, partner, held))) in
            view.traffic.all_loads().chunks_exact(view.lanes.max(1)).zip(&view.gauges).enumerate()
        {
            for (lane, load) in loads.iter().enumerate() {
                let full = gauge * (load + partner.map_or(0.0, |partner| view.traffic.loads(partner)[lane]));
                visit(ArcId::new(arc), lane, if full > held { full } else { 0.0 });
            }
        }
    }

    fn score(&self, view: &View, unit: f64) -> [f64; 2] {
        let (mut sum, mut worst, per_unit) = (0.0, 0.0, unit.recip());
        self.fullness(view, |_, _, full| {
            (sum, worst) = (sum + power(full * per_unit), if full > worst { full } else { worst })
        });
        [sum, worst]
    }
}

impl<'a> Walk<'a> {
    pub fn new(ground: &'a Ground, focus: &Focus<'a>, weights: Weights) -> Self {
        let (problem, states) = (ground.problem, focus.states);
        let view = |sight: &crate::focus::Sight| {
            let ScaledState { state, scale, .. } = &states[sight.state];
            let arcs = problem.network().arcs().iter().zip(&ground.gauges);
            let gauges = arcs
                .map(|(arc, &(gauge, partner))| (gauge * scale.factor(arc.resource), partner, focus.held[arc.resource]))
                .collect();
            let traffic = Traffic::new(problem, ground.division, state, |arc| weights[arc].into(), &sight.matrices);
            View { state, traffic, lanes: sight.matrices.len(), gauges, score: [0.0; 2] }
        };
        let mut views: Vec<View> = focus.sights.iter().map(view).collect();
        let unit = views.iter().map(|view| ground.score(view, 1.0)[1]).fold(f64::MIN_POSITIVE, f64::max);
        views.iter_mut().for_each(|view| view.score = ground.score(view, unit));
        // The fullest views decide soonest. Rules are judged in the first, which must then stay the intact one.
        views[usize::from(ground.breaches.are_possible)..].sort_by(|a, b| b.score[0].total_cmp(&a.score[0]));
        let breaches: IdVec<NodeId, _> =
            problem.network().nodes().ids().map(|sink| ground.breaches.toward(&views[0].traffic, sink)).collect();
        Self { ground, breach: breaches.iter().map(|own| measure(own)).sum(), views, weights, breaches, unit }
    }

    /// The congestion in focus.
    pub fn congestion(&self) -> f64 {
        self.views.iter().map(|view| view.score[1]).fold(0.0, f64::max)
    }

    /// Makes these `changes` if they are good enough at this `temperature`, and tells whether they moved any traffic.
    pub fn try_move(&mut self, changes: &[(ArcId, u32)], temperature: f64, random: &mut SmallRng) -> bool {
        let (ground, before) =
            (self.ground, self.views.iter().map(|view| view.score[0]).sum::<f64>().max(f64::MIN_POSITIVE));
        let mut allowed = before.ln() / NORM + BREACH_PRICE * self.breach - temperature * random.random::<f64>().ln();
        let (mut scores, mut breaches, mut sum, mut has_moved) = (Vec::new(), Vec::new(), 0.0, false);
        let (mut breach, mut seen) = (self.breach, 0.0);
        for view in &mut self.views {
            let in_use = changes.iter().filter(|change| ground.problem.is_up(view.state, change.0));
            view.traffic.set_weights(in_use.map(|&(arc, weight)| (arc, weight.into())));
            if scores.is_empty() {
                let mut touched =
                    if ground.breaches.are_possible { view.traffic.touched().collect() } else { Vec::new() };
                touched.sort();
                touched.dedup();
                breaches.extend(touched.into_iter().map(|sink| (sink, ground.breaches.toward(&view.traffic, sink))));
                breach += breaches.iter().map(|(sink, new)| measure(new) - measure(&self.breaches[*sink])).sum::<f64>();
                allowed = (NORM * (allowed - BREACH_PRICE * breach)).exp();
            }
            let is_touched = view.traffic.touched().next().is_some();
            has_moved |= is_touched;
            scores.push(if is_touched { ground.score(view, self.unit) } else { view.score });
            sum += scores[scores.len() - 1][0];
            seen += view.score[0] / before;
            if sum > allowed * (seen * (1.0 + HOPE * (1.0 - seen)) + LEAST_SHARE).min(1.0) {
                for view in &mut self.views[..scores.len()] {
                    view.traffic.undo();
                }
                return false;
            }
        }
        for (view, score) in self.views.iter_mut().zip(scores) {
            view.traffic.commit();
            view.score = score;
        }
        changes.iter().for_each(|&(arc, weight)| self.weights[arc] = weight);
        breaches.into_iter().for_each(|(sink, new)| self.breaches[sink] = new);
        // A breach counts at least 1, so less is rounding.
        self.breach = if breach < 0.5 { 0.0 } else { breach };
        has_moved
    }
}
