//! What a plan states about each state, against what the checker found there.

use robnet_design::{Delay, Harm, Problem, Survey};
use robnet_graph::{IdVec, LinkId, ResourceId};

use super::faults::differs;

/// Over some sets a load is the result of an LP, so two checks agree only to within this share.
const TOLERANCE: f64 = 1e-5;

type Loads = IdVec<ResourceId, f64>;

/// What the checker found.
pub struct Found<'a> {
    pub problem: &'a Problem,
    pub survey: Option<&'a Survey>,
    /// Each resource's load in each state, unless the routing leaves a choice, so that it is one of many.
    pub state_loads: Option<&'a [Loads]>,
    /// What each resource has.
    pub capacities: &'a Loads,
}

impl Found<'_> {
    /// The first thing that the plan's own survey misstates.
    pub fn fault(&self, stated: Option<&Survey>) -> Option<String> {
        let count = |survey: Option<&Survey>| survey.map_or(0, |survey| survey.harms.len());
        if count(stated) != count(self.survey) {
            return Some(format!("the plan lists {} states, but it has {}", count(stated), count(self.survey)));
        }
        let (stated, found) = stated.zip(self.survey)?;
        for (position, (own, harm)) in stated.harms.iter().zip(&found.harms).enumerate() {
            if let Some(what) = self.misstated_in(position, own, harm) {
                return Some(format!("the plan misstates {what} in the state {:?}", harm.state.name));
            }
        }
        let fault = self.misstated_worst_state(stated).or_else(|| self.misstated_normal_load(stated, found));
        fault.or_else(|| self.misstated_delay(stated, found))
    }

    fn misstated_in(&self, position: usize, stated: &Harm, found: &Harm) -> Option<&'static str> {
        // Links may tie, so any will do that is as full.
        let fullness = |loads: &[Loads]| stated.fullest.map_or(0.0, |id| loads[position][id] / self.capacities[id]);
        if stated.state != found.state {
            Some("what is down")
        } else if stated.limit != found.limit {
            Some("the limit")
        } else if !same_shares(&stated.thinned, &found.thinned) {
            Some("what a bundle keeps")
        } else if stated.cut_off != found.cut_off {
            Some("what is cut off")
        } else if stated.late != found.late {
            Some("which demands are too slow")
        } else if differs(stated.utilization, found.utilization, TOLERANCE) {
            Some("how full the links get")
        } else if self.state_loads.is_some_and(|loads| differs(fullness(loads), found.utilization, TOLERANCE)) {
            Some("the fullest link")
        } else {
            None
        }
    }

    fn misstated_worst_state(&self, stated: &Survey) -> Option<String> {
        let (loads, found) = self.state_loads.zip(self.survey)?;
        let limits = self.problem.limits();
        let need = |position: usize, id: ResourceId| match found.harms[position].limit {
            Some(row) => loads[position][id] / limits[row].max_utilization,
            None if limits.is_empty() => loads[position][id],
            None => 0.0,
        };
        let is_wrong =
            |&id: &ResourceId| differs(need(stated.worst_states[id], id), need(found.worst_states[id], id), TOLERANCE);
        let link = self.problem.network().link_of_resource(found.worst_states.ids().find(is_wrong)?);
        Some(format!("the plan misstates which state is the worst for link {:?}", link.name))
    }

    fn misstated_normal_load(&self, stated: &Survey, found: &Survey) -> Option<String> {
        let is_wrong =
            |&(id, &own): &(ResourceId, &f64)| found.normal.get(id).is_none_or(|&load| differs(own, load, TOLERANCE));
        let link = self.problem.network().link_of_resource(stated.normal.entries().find(is_wrong)?.0);
        Some(format!("the plan misstates the normal load of link {:?}", link.name))
    }

    fn misstated_delay(&self, stated: &Survey, found: &Survey) -> Option<String> {
        let state = |delay: &Delay| &found.harms[delay.state].state.name;
        let is_wrong = |&(id, own): &(_, &Delay)| {
            found.delays.get(id).is_none_or(|delay| {
                differs(own.intact, delay.intact, 1e-9)
                    || differs(own.worst, delay.worst, 1e-9)
                    || state(own) != state(delay)
            })
        };
        let (id, _) = stated.delays.entries().find(is_wrong)?;
        Some(format!("the plan misstates the delays of demand {:?}", self.problem.demands()[id].name))
    }
}

fn same_shares(stated: &[(LinkId, f64)], found: &[(LinkId, f64)]) -> bool {
    stated.len() == found.len() && stated.iter().zip(found).all(|(a, b)| a.0 == b.0 && !differs(a.1, b.1, 1e-9))
}
