//! The moves of the annealing.
//!
//! To *shift* is to multiply one weight by a random factor. To *divert* is to pick some traffic on a link that is nearly
//! the worst, and a node upstream with another way to its sink. One weight then changes by that way's *slack*, so that the
//! two tie, or by one more, so that the other wins. A breach is mended in the same way, along its demand's routes.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use robnet_graph::{ArcId, DemandId, NodeId};
use robnet_igp::Routes;

use crate::anneal::Walk;
use crate::options::{MAX_WEIGHT, Weights};
use crate::traffic::Traffic;

/// The shares of the moves that mend while there is a breach, and of the others that divert.
const MENDING: f64 = 0.6;
const DIVERTING: f64 = 0.4;

/// The largest shift multiplies a weight by about 4.5. The finest is this share of that, on a logarithmic scale.
const LARGEST_STEP: f64 = 1.5;
const FINEST_STEP: f64 = 0.02;

/// A link with this share of the congestion is nearly the worst. They are listed anew after so many moves.
const NEARLY_WORST: f64 = 0.93;
const MOVES_PER_LIST: usize = 32;

/// The chance that a diversion starts one node further upstream.
const UPSTREAM: f64 = 0.55;

/// Today's weights, and how many may differ from them.
pub(crate) type Anchor<'a> = (&'a Weights, usize);

pub(crate) struct Mover<'a> {
    pub random: SmallRng,
    pub anchor: Option<Anchor<'a>>,
    /// The views, arcs and lanes that are nearly the worst.
    hot: Vec<(usize, ArcId, usize)>,
    moves: usize,
}

impl<'a> Mover<'a> {
    pub fn new(random: SmallRng, anchor: Option<Anchor<'a>>) -> Self {
        Self { random, anchor, hot: Vec::new(), moves: 0 }
    }

    /// For another walk.
    pub fn forget(&mut self) {
        self.moves = 0;
    }

    /// The weights that the next move sets.
    pub fn next(&mut self, walk: &Walk) -> Option<Vec<(ArcId, u32)>> {
        if self.moves.is_multiple_of(MOVES_PER_LIST) {
            self.hot.clear();
            let least = NEARLY_WORST * walk.congestion();
            for (number, view) in walk.views.iter().enumerate() {
                walk.ground
                    .fullness(view, |arc, lane, full| self.hot.extend((full > least).then_some((number, arc, lane))));
            }
        }
        self.moves += 1;
        let (arc, weight) = match () {
            _ if walk.breach > 0.0 && self.random.random_bool(MENDING) => self.mend(walk)?,
            _ if self.random.random_bool(DIVERTING) => self.divert(walk)?,
            _ => self.shift(walk),
        };
        if walk.ground.pinned[arc].is_some() {
            return None;
        }
        let weight = u32::try_from(weight)
            .ok()
            .filter(|&weight| (1..=MAX_WEIGHT).contains(&weight) && weight != walk.weights[arc])?;
        let mut changes: Vec<(ArcId, u32)> =
            [Some(arc), walk.ground.twins[arc]].into_iter().flatten().map(|arc| (arc, weight)).collect();
        if let Some((today, most)) = self.anchor {
            let others = || {
                today.ids().filter(|&other| {
                    today[other] != walk.weights[other] && other != arc && Some(other) != walk.ground.twins[arc]
                })
            };
            // At the limit, a new change takes the place of an earlier one.
            if others().count() + changes.iter().filter(|change| change.1 != today[change.0]).count() > most {
                let earlier = others().choose(&mut self.random)?;
                changes.extend(
                    [Some(earlier), walk.ground.twins[earlier]].into_iter().flatten().map(|arc| (arc, today[earlier])),
                );
            }
        }
        Some(changes)
    }

    fn shift(&mut self, walk: &Walk) -> (ArcId, i64) {
        let mut arc = ArcId::new(self.random.random_range(0..walk.weights.len()));
        if let Some((today, _)) = self.anchor.filter(|_| self.random.random_bool(0.4)) {
            arc = today.ids().filter(|&arc| today[arc] != walk.weights[arc]).choose(&mut self.random).unwrap_or(arc);
            if self.random.random_bool(0.2) {
                return (arc, today[arc].into());
            }
        }
        let step = self.random.random_range(-1.0..1.0) * FINEST_STEP.powf(self.random.random()) * LARGEST_STEP;
        // A weight may be so small that a factor alone would round back.
        (arc, (f64::from(walk.weights[arc]) * step.exp() + 0.6 * step.signum()).round() as i64)
    }

    fn divert(&mut self, walk: &Walk) -> Option<(ArcId, i64)> {
        let (network, &(view, mut arc, lane)) = (walk.ground.problem.network(), self.hot.choose(&mut self.random)?);
        if let Some(partner) = walk.ground.gauges[arc.index()].1.filter(|_| self.random.random_bool(0.5)) {
            arc = partner;
        }
        let (traffic, flows) = (&walk.views[view].traffic, &walk.views[view].traffic.flows);
        let mut rest = self.random.random::<f64>() * traffic.loads(arc)[lane];
        let sink = walk.ground.division.sinks.iter().find(|&&sink| {
            rest -= flows.load_for(arc, sink, lane);
            rest < 0.0
        });
        let Some(&sink) = sink else {
            return self.divert_special(walk, traffic, traffic.special_on(arc, lane, rest)?, Some(arc));
        };
        let (mut taken, mut raised) = (arc, arc);
        while self.random.random_bool(UPSTREAM) {
            let feeding =
                network.incoming(network.arcs()[taken].from).filter(|&other| flows.load_for(other, sink, lane) > 0.0);
            taken = feeding.choose(&mut self.random).unwrap_or(taken);
            raised = if self.random.random_bool(0.4) { taken } else { raised };
        }
        self.fork(walk, flows.routes(), [taken, raised], sink)
    }

    /// Forks somewhere on the way of a special demand, or at the `full` arc. The slack is that of one area, and only a guess.
    fn divert_special(
        &mut self,
        walk: &Walk,
        traffic: &Traffic,
        id: DemandId,
        full: Option<ArcId>,
    ) -> Option<(ArcId, i64)> {
        let (problem, shares) = (walk.ground.problem, &traffic.journey(id)?.shares);
        let any = shares.choose(&mut self.random)?.0;
        let taken = if self.random.random_bool(UPSTREAM) { any } else { full.unwrap_or(any) };
        let (routes, tail) = (traffic.flows.routes(), problem.network().arcs()[taken].from);
        let sinks = problem.network().members(problem.demands()[id].to);
        let (_, sink) = sinks.filter_map(|sink| Some((routes.distance(tail, sink)?, sink))).min()?;
        self.fork(walk, routes, [taken, full.unwrap_or(taken)], sink)
    }

    fn mend(&mut self, walk: &Walk) -> Option<(ArcId, i64)> {
        let (problem, traffic) = (walk.ground.problem, &walk.views[0].traffic);
        let id = walk.breaches.iter().flatten().choose(&mut self.random)?.0;
        if walk.ground.division.is_special(id) {
            return self.divert_special(walk, traffic, id, None);
        }
        let (demand, routes) = (&problem.demands()[id], traffic.flows.routes());
        let mut path = Vec::from_iter(routes.hops(demand.from, demand.to).choose(&mut self.random));
        while let Some(next) =
            routes.hops(problem.network().arcs()[*path.last()?].to, demand.to).choose(&mut self.random)
        {
            path.push(next);
        }
        let taken = *path.choose(&mut self.random)?;
        self.fork(walk, routes, [taken, taken], demand.to)
    }

    /// Gives another way from the tail of `taken` its turn: by lowering its first arc, or by raising the arc `raised`.
    fn fork(
        &mut self,
        walk: &Walk,
        routes: &Routes,
        [taken, raised]: [ArcId; 2],
        sink: NodeId,
    ) -> Option<(ArcId, i64)> {
        let (network, node) = (walk.ground.problem.network(), walk.ground.problem.network().arcs()[taken].from);
        let slack = |arc: ArcId| {
            let through = routes.weight(arc)? + routes.distance(network.arcs()[arc].to, sink)?;
            // By way of an overloaded router it may seem shorter than the shortest.
            Some((arc, through.checked_sub(routes.distance(node, sink)?)? as i64))
        };
        let others = || network.outgoing(node).filter(|&arc| arc != taken).filter_map(slack);
        let (other, slack) = if self.random.random_bool(0.5) {
            others().min_by_key(|entry| entry.1)
        } else {
            others().choose(&mut self.random)
        }?;
        let step = slack + i64::from(slack == 0 || !walk.ground.may_tie || self.random.random_bool(0.4));
        let lowered = i64::from(walk.weights[other]) - step;
        Some(if lowered >= 1 && self.random.random_bool(0.5) {
            (other, lowered)
        } else {
            (raised, i64::from(walk.weights[raised]) + step)
        })
    }
}
