//! The checker's own reading of a problem's cases and limits.

use std::collections::BTreeSet;

use robnet_graph::{DemandId, LinkId};
use robnet_model::{Failures, LoadCase, Purchase, State, Statement};

use crate::intact::Loads;
use crate::states;

/// The checker's own cases, and the further ones. What is `bought` joins the bundles.
pub(crate) fn cases(problem: &Statement, bought: &[Purchase]) -> Vec<LoadCase> {
    let mut cases;
    if problem.limits.is_empty() {
        cases = cases_of(problem, &problem.failures, bought);
    } else {
        cases = cases_of(problem, &Failures::default(), bought);
        cases[0].max_utilization = Some(f64::INFINITY);
    }
    for (position, limit) in problem.limits.iter().enumerate() {
        for mut case in cases_of(problem, &limit.failures, bought) {
            case.limit = Some(position);
            case.max_utilization = Some(limit.max_utilization);
            cases.push(case);
        }
    }
    cases.extend(problem.further_cases.iter().cloned());
    cases
}

/// The problem's list only gives the states their names and their order.
fn cases_of(problem: &Statement, failures: &Failures, bought: &[Purchase]) -> Vec<LoadCase> {
    let (mut own, mut named) = (states::of(problem, failures), failures.clone());
    named.drained.clone_from(&problem.failures.drained);
    let mut states = named.states(problem.network());
    states.retain(|state| own.remove(&state.links));
    states.extend(own.into_iter().map(|links| State::exactly(format!("links {links:?}"), links)));
    let thinned = states::thinned(problem, failures, bought).into_iter().map(|thinned| {
        let name = format!("a member of {}", problem.network().links()[thinned[0].0].name);
        let mut case = LoadCase::from(State::exactly(name, []));
        case.thinned = thinned;
        case
    });
    states.into_iter().map(LoadCase::from).chain(thinned).collect()
}

/// The demands of `classes` in order, unless those are none, and all demands count.
pub(crate) fn counted(problem: &Statement, classes: &[String]) -> Option<Vec<DemandId>> {
    let demands = problem.demands();
    let counts = |&id: &DemandId| classes.iter().any(|class| demands[id].class.as_ref() == Some(class));
    (!classes.is_empty()).then(|| demands.ids().filter(counts).collect())
}

/// For each resource, 1 if the limit at `position` holds it, and else 0.
pub(crate) fn held(problem: &Statement, position: usize) -> Loads {
    let (network, links) = (problem.network(), &problem.limits[position].links);
    let mut held = Loads::filled(network.resources().len(), if links.is_some() { 0.0 } else { 1.0 });
    for &arc in links.iter().flatten().flat_map(|&link| network.arcs_of(link)) {
        held[network.arcs()[arc].resource] = 1.0;
    }
    held
}

/// What a load needs in each state, for the bounds.
pub(crate) struct Factors<'a> {
    problem: &'a Statement,
    /// Each limit's.
    states: Vec<BTreeSet<Vec<LinkId>>>,
}

impl<'a> Factors<'a> {
    pub fn of(problem: &'a Statement) -> Self {
        Self { problem, states: problem.limits.iter().map(|limit| states::of(problem, &limit.failures)).collect() }
    }

    /// The capacity that one unit of the load of `classes` needs on each resource, while the links `down` are.
    pub fn get(&self, down: &[LinkId], classes: &[String]) -> Loads {
        let problem = self.problem;
        if problem.limits.is_empty() {
            return self.thinning(&problem.failures, down);
        }
        let mut factors = Loads::filled(problem.network().resources().len(), 0.0);
        for (position, limit) in problem.limits.iter().enumerate() {
            if limit.classes != classes || !self.states[position].contains(down) {
                continue;
            }
            let (held, thinning) = (held(problem, position), self.thinning(&limit.failures, down));
            for id in held.ids() {
                factors[id] = factors[id].max(held[id] * thinning[id] / limit.max_utilization);
            }
        }
        factors
    }

    /// The loads of the intact network must also fit in what a bundle keeps.
    fn thinning(&self, failures: &Failures, down: &[LinkId]) -> Loads {
        let network = self.problem.network();
        let mut factors = Loads::filled(network.resources().len(), 1.0);
        if down.is_empty() {
            for (link, share) in states::thinned(self.problem, failures, &[]).concat() {
                for &arc in network.arcs_of(link) {
                    factors[network.arcs()[arc].resource] = share.recip();
                }
            }
        }
        factors
    }
}
