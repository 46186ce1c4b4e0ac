//! A view of the map for each failure, as its difference from the intact network.

use std::collections::BTreeSet;

use rayon::prelude::*;
use robnet_design::{DesignError, Harm, Limit, Problem, Routing, Survey, fillings_in};
use robnet_graph::{Demand, IdVec, ResourceId};

use super::detours;
use crate::scene::{Fill, Intact, Outage, View};
use crate::text::{self, as_shown, percent};

/// The failures hold so many loads and moved demands in all. The most harmful get theirs first.
const MOST_LOADS: usize = 400_000;
const MOST_MOVED: usize = 60_000;

/// Beyond that, a failure holds only the loads that change by this share of their capacity, or pass a limit.
const COARSE: f64 = 0.02;

/// Of each failure, so many of the fullest links list their worst matrix, with so many demands.
const EXPLAINED_LINKS: usize = 3;
const LISTED_DEMANDS: usize = 12;

/// Explaining a link takes all its demands, so links times demands are limited.
const MOST_EXPLAINED: usize = 5_000_000;

type Loads = IdVec<ResourceId, f64>;

pub(super) struct Outages<'a> {
    pub problem: &'a Problem,
    pub routing: &'a Routing,
    pub survey: &'a Survey,
    pub capacities: &'a Loads,
    /// In each state, as loads on the whole capacity.
    pub loads: &'a [Loads],
}

impl Outages<'_> {
    /// A view for each of the `ranked` states. They take the intact network's paths from the view `like`.
    pub fn views(&self, ranked: &[usize], like: Option<(usize, &View)>) -> Result<Vec<View>, DesignError> {
        let harms = &self.survey.harms;
        let mut outages: Vec<Outage> = ranked.iter().map(|&state| self.outage(state)).collect();
        let mut room = MOST_LOADS;
        for (outage, &state) in outages.iter_mut().zip(ranked) {
            outage.is_coarse = room == 0;
            outage.loads = self.changed_loads(state, outage.is_coarse);
            room = room.saturating_sub(outage.loads.len());
        }
        if let Some((_, like)) = like {
            self.explain(ranked, &mut outages)?;
            self.follow(ranked, &mut outages, like);
        }
        let view = |(outage, &state): (Outage, &usize)| View {
            name: match self.limit(state) {
                Some(limit) => format!("{} ({})", harms[state].state.name, limit.name),
                None => harms[state].state.name.clone(),
            },
            caption: caption(&harms[state], self.limit(state)),
            limit: Some(self.allowed(state)),
            like: like.map(|like| like.0),
            intact: (state == outage.base).then(|| self.intact(state)),
            outage: Some(outage),
            ..View::default()
        };
        Ok(outages.into_iter().zip(ranked).map(view).collect())
    }

    fn limit(&self, state: usize) -> Option<&Limit> {
        self.problem.limits().get(self.survey.harms[state].limit?)
    }

    /// The share of each capacity that may be filled in `state`.
    fn allowed(&self, state: usize) -> f64 {
        self.limit(state).map_or(self.problem.supply().max_utilization, |limit| limit.max_utilization)
    }

    /// The cases of a limit follow each other, and start with the intact network.
    fn base(&self, state: usize) -> usize {
        let harms = &self.survey.harms;
        harms[state].limit.map_or(0, |row| harms[..=state].partition_point(|harm| harm.limit < Some(row)))
    }

    fn outage(&self, state: usize) -> Outage {
        let harm = &self.survey.harms[state];
        let indices = |ids: &[robnet_graph::DemandId]| ids.iter().map(|id| id.index()).collect();
        Outage {
            base: self.base(state),
            cut_off: indices(&harm.cut_off),
            late: indices(&harm.late),
            ..detours::outage(self.problem, self.survey, state)
        }
    }

    fn intact(&self, state: usize) -> Intact {
        let (network, limit) = (self.problem.network(), self.limit(state));
        let unheld = network.arcs().iter().filter(|arc| limit.is_some_and(|limit| !limit.holds(arc.link)));
        let value = |demand: &Demand| if limit.is_none_or(|limit| limit.counts(demand)) { demand.value } else { 0.0 };
        Intact {
            loads: self.loads[state].as_slice().to_vec(),
            unheld: unheld.map(|arc| arc.resource.index()).collect(),
            capacities: self.capacities.as_slice().to_vec(),
            values: self.problem.demands().iter().map(value).collect(),
            is_certain: self.problem.traffic().is_certain(),
            is_local: detours::is_local(self.problem.network(), self.routing),
            coarse: COARSE,
        }
    }

    /// The real loads that differ from the intact network's, with no more digits than the page shows.
    fn changed_loads(&self, state: usize, is_coarse: bool) -> Vec<(usize, f64)> {
        let (harm, limit, base) = (&self.survey.harms[state], self.allowed(state), self.base(state));
        let mut changed = Vec::new();
        for (id, &whole) in self.loads[state].entries() {
            let (intact, kept) = (self.loads[base][id], text::kept(self.problem.network(), harm, id));
            let (load, left) = (whole * kept, self.capacities[id] * kept);
            let is_high = load.max(intact) > limit * left || harm.fullest == Some(id);
            let least = if is_coarse && !is_high { COARSE * left } else { 1e-12 * intact };
            if (load - intact).abs() > least {
                let look =
                    |load: f64| (percent(load / left), [limit, 1.0].map(|most| load > most * left * (1.0 + 1e-6)));
                changed.push((id.index(), if look(as_shown(load)) == look(load) { as_shown(load) } else { load }));
            }
        }
        changed
    }

    /// Lists what fills the fullest links of each state.
    fn explain(&self, ranked: &[usize], outages: &mut [Outage]) -> Result<(), DesignError> {
        let mut asked = Vec::new();
        for (rank, &state) in ranked.iter().enumerate() {
            let full = |id: &ResourceId| self.loads[state][*id] / self.capacities[*id];
            let limit = self.allowed(state);
            let is_high = |id: &ResourceId| full(id) > limit || self.survey.harms[state].fullest == Some(*id);
            let mut high: Vec<ResourceId> = self.capacities.ids().filter(is_high).collect();
            high.sort_by(|a, b| full(b).total_cmp(&full(a)));
            asked.extend(high.into_iter().take(EXPLAINED_LINKS).map(|id| (rank, id)));
        }
        asked.truncate(MOST_EXPLAINED / self.problem.demands().len().max(1));
        let case = |&(rank, id): &(usize, ResourceId)| (id, &self.survey.harms[ranked[rank]]);
        let found = fillings_in(self.problem, self.routing, &Vec::from_iter(asked.iter().map(case)))?;
        for ((rank, id), filling) in asked.into_iter().zip(found.unwrap_or_default()) {
            outages[rank].fills.insert(id.index(), Fill::of(detours::amounts(&filling), LISTED_DEMANDS));
        }
        Ok(())
    }

    /// Gives each state the paths that differ from those `like` has: all while there is room, else those it lists.
    fn follow(&self, ranked: &[usize], outages: &mut [Outage], like: &View) {
        let (network, mut room) = (self.problem.network(), MOST_MOVED);
        let (crossings, is_local) = (like.crossings(network), detours::is_local(network, self.routing));
        let mut all_wanted = Vec::new();
        for (outage, &state) in outages.iter_mut().zip(ranked) {
            let is_whole = self.survey.harms[state].state.links.is_empty();
            let mut wanted = BTreeSet::new();
            outage.is_complete = is_whole || room > 0;
            match outage.is_complete {
                false => wanted.extend(outage.fills.values().flat_map(|fill| &fill.largest).map(|entry| entry.0)),
                true if is_whole => {}
                true if is_local => {
                    wanted.extend(outage.down.iter().flat_map(|&id| &crossings[id]).map(|entry| entry.0))
                }
                true => wanted.extend(0..like.paths.len()),
            }
            // Where every demand is followed, few have moved.
            room = room.saturating_sub(if is_local { wanted.len() } else { wanted.len() / 4 });
            all_wanted.push(wanted);
        }
        outages.par_iter_mut().zip(ranked).zip(all_wanted).for_each(|((outage, &state), wanted)| {
            outage.paths = detours::paths(self.problem, self.routing, &self.survey.harms[state], wanted);
            if outage.is_complete {
                outage.paths.retain(|&demand, paths| *paths != like.paths[demand]);
            }
        });
    }
}

fn caption(harm: &Harm, limit: Option<&Limit>) -> String {
    let when = match text::is_failure(harm) {
        true => format!("After the failure of {}", harm.state.name),
        false => "While nothing has failed".into(),
    };
    let traffic = match limit.map(|limit| limit.classes.join(" and ")) {
        Some(classes) if !classes.is_empty() => format!(" from {classes} alone"),
        _ => String::new(),
    };
    format!("{when}: each link's worst-case load{traffic}, as a share of its capacity.")
}
