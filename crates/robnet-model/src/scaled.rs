//! A problem's states as a solver sees them: loads that must fit once they are scaled.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use robnet_graph::{DemandId, IdVec, LinkId, ResourceId};

use crate::{Limit, State, Statement};

type Factors = IdVec<ResourceId, f64>;

/// Which demands count, and what their load counts for on each resource. The default changes nothing.
#[derive(Clone, Debug, Default)]
pub struct LoadScale {
    classes: Arc<[String]>,
    counted: Option<Arc<IdVec<DemandId, bool>>>,
    factors: Option<Arc<Factors>>,
}

impl LoadScale {
    /// The classes whose demands count. If it names none, all demands do.
    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// Whether `demand` counts.
    #[inline]
    pub fn counts(&self, demand: DemandId) -> bool {
        self.counted.as_ref().is_none_or(|counted| counted[demand])
    }

    /// The capacity that one unit of load needs on `resource`; zero if nothing limits it.
    #[inline]
    pub fn factor(&self, resource: ResourceId) -> f64 {
        self.factors.as_ref().map_or(1.0, |factors| factors[resource])
    }

    /// Whether it changes nothing.
    pub fn is_identity(&self) -> bool {
        self.counted.is_none() && self.factors.is_none()
    }

    /// What the `loads` of the demands that count need.
    pub fn needs(&self, loads: &Factors) -> Factors {
        loads.entries().map(|(resource, load)| load * self.factor(resource)).collect()
    }

    /// Whether all that fits under this scale fits under `other`.
    fn implies(&self, other: &Self) -> bool {
        let has_more_classes = self.classes.is_empty()
            || (!other.classes.is_empty() && other.classes.iter().all(|class| self.classes.contains(class)));
        let mut factors = other.factors.iter().flat_map(|factors| factors.entries());
        has_more_classes && factors.all(|(resource, &factor)| factor <= self.factor(resource))
    }
}

/// One state under one scale.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScaledState {
    /// The state.
    pub state: State,
    /// Its position among the states of the problem's failures.
    pub position: usize,
    /// The scale.
    pub scale: LoadScale,
}

impl Statement {
    /// The states in order, each once for every set of classes that a limit holds in it.
    ///
    /// A state has one routing for all its scales. Those of the intact network also say what a bundle must carry
    /// without a member. Further cases are left out.
    pub fn scaled_states(&self) -> Vec<ScaledState> {
        let states = self.failures.states(self.network()).into_iter().enumerate();
        if self.limits.is_empty() {
            let scaled = |(position, state)| {
                let factors = (position == 0 && self.failures.members).then(|| Arc::new(self.thinning_factors()));
                ScaledState { state, position, scale: LoadScale { factors, ..LoadScale::default() } }
            };
            return states.map(scaled).collect();
        }
        let downs = |limit| self.failures_of(limit).states(self.network()).into_iter().map(|state| state.links);
        let downs: Vec<HashSet<Vec<LinkId>>> = self.limits.iter().map(|limit| downs(limit).collect()).collect();
        let (mut known, mut all) = (HashMap::new(), Vec::new());
        for (position, state) in states {
            let rows: Vec<usize> = (0..downs.len()).filter(|&row| downs[row].contains(&state.links)).collect();
            let is_intact = position == 0;
            let scales = known.entry((rows.clone(), is_intact)).or_insert_with(|| self.scales(&rows, is_intact));
            all.extend(scales.iter().map(|scale| ScaledState { state: state.clone(), position, scale: scale.clone() }));
        }
        all
    }

    /// The scales of the limits at these positions, without those that others imply. That of all traffic comes first.
    fn scales(&self, rows: &[usize], is_intact: bool) -> Vec<LoadScale> {
        let mut limits: Vec<&Limit> = rows.iter().map(|&row| &self.limits[row]).collect();
        limits.sort_by_key(|limit| &limit.classes);
        let mut scales = Vec::<LoadScale>::new();
        for alike in limits.chunk_by(|a, b| a.classes == b.classes) {
            let scale = self.scale(alike, is_intact);
            if !scales.iter().any(|known| known.implies(&scale)) {
                scales.push(scale);
            }
        }
        scales
    }

    /// The scale of some `limits` that count the same classes.
    fn scale(&self, limits: &[&Limit], is_intact: bool) -> LoadScale {
        let network = self.network();
        let thinning = is_intact.then(|| self.thinning_factors());
        let mut factors = Factors::filled(network.resources().len(), 0.0);
        for limit in limits {
            for arc in network.arcs().iter().filter(|arc| limit.holds(arc.link)) {
                let thinned = match &thinning {
                    Some(thinning) if limit.failures.members => thinning[arc.resource],
                    _ => 1.0,
                };
                factors[arc.resource] = factors[arc.resource].max(thinned / limit.max_utilization);
            }
        }
        let counted = || Arc::new(self.demands().iter().map(|demand| limits[0].counts(demand)).collect());
        LoadScale {
            classes: limits[0].classes.as_slice().into(),
            counted: (!limits[0].classes.is_empty()).then(counted),
            factors: Some(Arc::new(factors)),
        }
    }
}
