//! What each failure state does: a view of the map for each, and the tables of failures and delays.

use robnet_design::{DesignError, Limit, Problem, Routing, Survey};
use robnet_graph::{IdVec, ResourceId};

use super::detours;
use super::outages::Outages;
use crate::scene::{View, resource_cells};
use crate::table::Subject;
use crate::{Cell, Table, headline, text};

type Loads = IdVec<ResourceId, f64>;

/// A routing, with what the checker found in each state.
pub(super) struct Surveyed<'a> {
    pub problem: &'a Problem,
    pub routing: &'a Routing,
    pub survey: &'a Survey,
    /// What each resource has.
    pub capacities: &'a Loads,
}

impl Surveyed<'_> {
    /// Gives `view` what fills each resource in its worst state. Tells whether the routing is one that fixes that.
    pub fn follow_worst(&self, view: &mut View) -> Result<bool, DesignError> {
        detours::follow_worst(self.problem, self.routing, self.survey, view)
    }

    /// The limit under which `resource` needs most, if there are limits.
    pub fn tightest_limit(&self, resource: ResourceId) -> Option<&Limit> {
        headline::worst_limit(self.problem.limits(), self.survey, resource)
    }

    /// The end of a sentence about the worst case of `resource`.
    pub fn worst_case(&self, resource: ResourceId) -> String {
        let under = self.tightest_limit(resource).map(|limit| format!(", under the limit \"{}\"", limit.name));
        text::after(self.survey, resource) + &under.unwrap_or_default()
    }

    pub fn fullness(&self, loads: &Loads) -> Loads {
        loads
            .iter()
            .zip(self.capacities)
            .map(|(&load, capacity)| if load > 0.0 { load / capacity } else { 0.0 })
            .collect()
    }

    /// The table of failures, the worst first. Its rows lead to views, which are added to `views`.
    pub fn failures(&self, state_loads: &[Loads], views: &mut Vec<View>) -> Result<Option<Table>, DesignError> {
        let (harms, demands, limits) = (&self.survey.harms, self.problem.demands(), self.problem.limits());
        let ranked = headline::ranked(limits, self.survey);
        if harms.len() == 1 {
            return Ok(None);
        }
        let Self { problem, routing, survey, capacities } = *self;
        let (first, like) = (views.len(), views.iter().enumerate().rfind(|view| !view.1.paths.is_empty()));
        let own = Outages { problem, routing, survey, capacities, loads: state_loads }.views(&ranked, like)?;
        views.extend(own);
        let mut table = Table::new(
            "Failures",
            [
                "failure",
                "limit",
                "fullest link",
                "from",
                "to",
                "full %",
                "demands cut off",
                "cut off",
                "demands too slow",
            ],
        );
        for (rank, harm) in ranked.iter().map(|&state| &harms[state]).enumerate() {
            let fullest = harm
                .fullest
                .map_or([Cell::Empty, Cell::Empty, Cell::Empty], |id| resource_cells(self.problem.network(), id));
            let is_cut = !harm.cut_off.is_empty();
            let amounts = [
                harm.utilization.into(),
                is_cut.then_some(harm.cut_off.len()).into(),
                is_cut.then(|| harm.lost(demands)).into(),
                (!harm.late.is_empty()).then_some(harm.late.len()).into(),
            ];
            let limit = harm.limit.map(|row| limits[row].name.as_str());
            let cells = [harm.state.name.as_str().into(), limit.into()].into_iter().chain(fullest).chain(amounts);
            table.push_about(Subject::View, first + rank, cells);
        }
        Ok(Some(table.trimmed()))
    }

    /// The headings of [`Surveyed::delay_cells`].
    pub const DELAY_HEADINGS: [&'static str; 3] = ["delay", "worst delay", "worst after"];

    pub fn delay_cells(&self, demand: usize) -> [Cell; 3] {
        let delay = self.survey.delays.as_slice().get(demand);
        let worse = delay.filter(|delay| delay.state > 0);
        let state = worse.map(|delay| self.survey.harms[delay.state].state.name.as_str());
        [delay.map(|delay| delay.intact).into(), worse.map(|delay| delay.worst).into(), state.into()]
    }
}
