//! The traffic that some cases count, what each of their states does to it, and which of that an edit leaves true.

use robnet_graph::{ArcId, DemandId, IdVec, NodeId, ResourceId};
use robnet_igp::Routes;
use robnet_model::{State, Statement};
use robnet_sets::DesignError;

use crate::fixed::FixedPaths;
use crate::follower::{Follower, Trip};
use crate::loading::Footprint;
use crate::loading::tally::Peak;
use crate::routed::Routed;
use crate::routers::Routers;

/// Any routing that is the same for every matrix.
#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there is one per thread")]
pub(crate) enum AnyFollower<'a> {
    Routers(Routers<'a>),
    Fixed(FixedPaths<'a>),
}

impl Follower for AnyFollower<'_> {
    fn enter(&mut self, state: &State, moving: &mut Vec<DemandId>) {
        match self {
            Self::Routers(routers) => routers.enter(state, moving),
            Self::Fixed(paths) => paths.enter(state, moving),
        }
    }

    fn follow(&mut self, demand: DemandId, shares: &mut Footprint) -> Trip {
        match self {
            Self::Routers(routers) => routers.follow(demand, shares),
            Self::Fixed(paths) => paths.follow(demand, shares),
        }
    }
}

/// What one state changes.
#[derive(Default)]
pub(crate) struct Effect {
    /// In the order of their resources. Every other resource has its intact load.
    pub peaks: Vec<Peak>,
    /// The demands that it cuts off, and those that it makes late, in order.
    pub cut_off: Vec<DemandId>,
    pub late: Vec<DemandId>,
    pub is_improvised: bool,
    /// The routers that give a moved demand fewer next hops than tie, in order.
    pub limited: Vec<NodeId>,
    /// The most by which it lengthens a demand's shortest paths.
    stretch: u64,
    /// Whether it moves a demand that does not simply take its shortest paths.
    moves_steered: bool,
}

impl Effect {
    pub fn peak(&self, resource: ResourceId) -> Option<usize> {
        self.peaks.binary_search_by_key(&resource, |peak| peak.resource).ok()
    }
}

/// The demands that a state makes slower, with their delays.
pub(crate) type Slower = Vec<(DemandId, f64)>;

/// The demands that count in some cases, under one routing.
pub(crate) struct Layer<'a> {
    pub problem: &'a Statement,
    pub routed: Routed<'a, AnyFollower<'a>>,
    /// Each demand's, with room for rounding; infinite if it has none.
    delay_limits: IdVec<DemandId, f64>,
}

impl<'a> Layer<'a> {
    pub fn new(problem: &'a Statement, routed: Routed<'a, AnyFollower<'a>>) -> Self {
        let limits = problem.demands().iter().map(|demand| demand.max_delay.unwrap_or(f64::INFINITY) * (1.0 + 1e-9));
        Self { problem, routed, delay_limits: limits.collect() }
    }

    /// Whether `demand` has a path above its delay limit in the intact network.
    pub fn is_late(&self, demand: DemandId) -> bool {
        self.routed.trips[demand].delay > self.delay_limits[demand]
    }

    /// Routes the demands that `state` moves. A load whose ceiling is not of interest stays a ceiling.
    pub fn effect(
        &self,
        state: &State,
        is_of_interest: impl Fn(ResourceId, f64) -> bool,
    ) -> Result<(Effect, Slower), DesignError> {
        let (mut effect, mut slower) = (Effect::default(), Slower::new());
        let peaks = self.routed.peaks(state, is_of_interest, |id, trip| {
            let intact = &self.routed.trips[id];
            if trip.is_cut_off && !intact.is_cut_off {
                effect.cut_off.push(id);
            }
            if trip.delay > intact.delay {
                slower.push((id, trip.delay));
                if trip.delay > self.delay_limits[id] && !self.is_late(id) {
                    effect.late.push(id);
                }
            }
            effect.limited.extend(trip.limited_at);
            effect.is_improvised |= trip.is_improvised;
            effect.moves_steered |= intact.distance.is_none();
            if let Some((before, now)) = intact.distance.zip(trip.distance) {
                effect.stretch = effect.stretch.max(now - before);
            }
        })?;
        effect.peaks = peaks;
        effect.cut_off.sort_unstable();
        effect.late.sort_unstable();
        effect.limited.sort_unstable();
        effect.limited.dedup();
        Ok((effect, slower))
    }

    /// Gives `arc` another weight, or takes it down. Returns a test of whether a state's effect is then still true.
    ///
    /// It is if neither the state nor the demands that it moves come near a changed share. A shorter arc may also draw
    /// those demands, but only if it is within the state's stretch of their shortest paths.
    pub fn set_weight(
        &mut self,
        arc: ArcId,
        weight: Option<u64>,
    ) -> Result<impl Fn(&State, &Effect) -> bool + Sync + use<'_, 'a>, DesignError> {
        let AnyFollower::Routers(routers) = self.routed.follower_mut() else {
            return Err(DesignError::Unserved {
                what: "a routing on listed paths",
                case: "changes of weights or links",
            });
        };
        let (old, has_areas) = (routers.tables.weight(arc), routers.has_areas());
        routers.tables.set_weight(arc, weight, |_| ());
        routers.commit();
        let is_shorter = weight.unwrap_or(u64::MAX) < old.unwrap_or(u64::MAX);
        let surpluses = if is_shorter { surpluses(self.problem, routers, arc) } else { IdVec::default() };

        let resource = self.problem.network().arcs()[arc].resource;
        let mut suspects = self.routed.loading.demands_on([resource]);
        if has_areas {
            suspects = self.problem.demands().ids().filter(|&id| self.routed.is_counted(id)).collect();
        } else if is_shorter {
            let may_move = |&id: &DemandId| surpluses[id] == 0 || self.routed.trips[id].distance.is_none();
            suspects = surpluses.ids().filter(|&id| self.routed.is_counted(id)).filter(may_move).collect();
        }
        let mut changed = self.routed.follow_again(suspects)?;
        changed.push(resource);

        let routed = &self.routed;
        Ok(move |state: &State, effect: &Effect| {
            let is_near = routed.resources_down(state).any(|down| changed.contains(&down))
                || changed.iter().any(|&resource| effect.peak(resource).is_some());
            let may_reconnect = is_shorter && !effect.cut_off.is_empty() && old.is_none();
            if has_areas || is_near || effect.moves_steered || may_reconnect {
                return false;
            }
            let moved = || routed.loading.demands_on(routed.resources_down(state));
            !is_shorter || moved().iter().all(|&id| surpluses[id] > effect.stretch)
        })
    }

    /// Gives `demand` another least volume and rise, and mends each of `effects`, or drops it if that takes routing.
    pub fn set_volume<'e>(
        &mut self,
        demand: DemandId,
        [least, rise]: [f64; 2],
        effects: impl Iterator<Item = (&'e State, &'e mut Option<Effect>)>,
    ) -> Result<(), DesignError> {
        let Some(budget) = self.routed.loading.budget() else {
            return Err(DesignError::Unserved {
                what: "changing one volume",
                case: "sets other than nominal, box and budget",
            });
        };
        if budget.gamma == 0.0 && rise > 0.0 {
            let reason = "no demand rises in this set, so give the peak as the least volume".into();
            return Err(DesignError::Refused { place: "the rise".into(), reason });
        }
        let (gain, old_rise) = (least - budget.least[demand.index()], budget.rises[demand.index()]);
        self.routed.loading.set_volume(demand, least, rise)?;
        if !self.routed.is_counted(demand) {
            return Ok(());
        }
        let mut follower = match self.routed.follower() {
            AnyFollower::Routers(routers) => AnyFollower::Routers(routers.only_for(demand)),
            fixed => fixed.clone(),
        };
        let mut shares = Footprint::new();
        for (state, known) in effects {
            let Some(effect) = known else { continue };
            follower.enter(state, &mut Vec::new());
            follower.follow(demand, &mut shares);
            let mut is_true = true;
            for &(resource, share) in &shares {
                let Some(position) = effect.peak(resource) else { continue };
                let peak = &mut effect.peaks[position];
                // A load that mostly cancels would keep too few digits.
                is_true &= peak.load + 2.0 * share * gain >= 0.0;
                is_true &= rise == old_rise || share * rise.max(old_rise) < peak.floor * (1.0 - 1e-9);
                peak.load += share * gain;
            }
            if !is_true {
                *known = None;
            }
        }
        Ok(())
    }
}

/// For each demand, how much longer than its shortest paths the shortest one over `arc` is.
fn surpluses(problem: &Statement, routers: &Routers, arc: ArcId) -> IdVec<DemandId, u64> {
    let (routes, ends) = (routers.routes(), problem.network().arcs()[arc]);
    let to_tail = Routes::new(problem.network(), |arc| routes.weight(arc), [ends.from]);
    let surplus = |id: DemandId| {
        let [from, to] = (!routers.is_by_tables(id)).then(|| routers.ends(id))?;
        let over = to_tail.distance(from, ends.from)? + routes.weight(arc)? + routes.distance(ends.to, to)?;
        // By way of an overloaded router it may seem shorter than the shortest.
        Some(over.saturating_sub(routes.distance(from, to)?))
    };
    problem.demands().ids().map(|id| surplus(id).unwrap_or(u64::MAX)).collect()
}
