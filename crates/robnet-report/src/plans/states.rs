//! What each failure state does: a view of the map for each, and the tables of failures and delays.

use rayon::prelude::*;
use robnet_design::{DesignError, Harm, Problem, Routing, State, Survey, fillings, paths_in};
use robnet_formats::RateUnit;
use robnet_graph::{IdVec, ResourceId};

use crate::scene::{View, resource_cells};
use crate::table::Subject;
use crate::text::{self, counted, percent, rate, round_percent};
use crate::{Cell, Table};

/// The views of states hold about this many links in all, and list demands and paths while those are this few.
const SHOWN_LINKS: usize = 60_000;
const DETAILED_DEMANDS: usize = 20_000;

type Loads = IdVec<ResourceId, f64>;

/// A routing, with what the checker found in each state.
pub(super) struct Surveyed<'a> {
    pub problem: &'a Problem,
    pub routing: &'a Routing,
    pub survey: &'a Survey,
    /// What each resource has.
    pub capacities: &'a Loads,
    pub unit: Option<RateUnit>,
}

impl Surveyed<'_> {
    /// Gives `view` each demand's paths in `state`, and what fills each resource while the links `down` are.
    ///
    /// Tells whether the routing is one that fixes those.
    pub fn follow<'s>(
        &self,
        view: &mut View,
        state: &State,
        down: impl Fn(ResourceId) -> &'s State,
    ) -> Result<bool, DesignError> {
        let asked: Vec<_> = self.capacities.ids().map(|id| (id, &down(id).links[..])).collect();
        let Some((paths, fills)) =
            paths_in(self.problem, self.routing, state).zip(fillings(self.problem, self.routing, &asked)?)
        else {
            return Ok(false);
        };
        view.headings = ["volume", "on this link"];
        view.about_paths = if state.links.is_empty() {
            "It is split like this while nothing has failed."
        } else {
            "It is split like this in this state."
        };
        view.set_paths(paths.iter().map(|paths| paths.iter().map(|(path, share)| (path, *share))));
        view.set_fills(
            fills
                .iter()
                .map(|fill| fill.iter().map(|&(id, volume, share)| (id.index(), volume, share * volume)).collect())
                .collect(),
        );
        if let Routing::Forwarded(routing) = self.routing {
            for (id, lists) in &routing.steered {
                let nodes = lists.iter().flat_map(|list| &list.0).map(|node| node.index()).collect();
                view.waypoints.insert(id.index(), (text::lists(self.problem.network(), lists), nodes));
            }
        }
        Ok(true)
    }

    /// The same for the state that is worst for each resource.
    pub fn follow_worst(&self, view: &mut View) -> Result<bool, DesignError> {
        let harms = &self.survey.harms;
        self.follow(view, &harms[0].state, |id| &harms[self.survey.worst_states[id]].state)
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
        let (harms, demands, ranked) = (&self.survey.harms, self.problem.demands(), self.survey.ranked());
        if harms.len() == 1 {
            return Ok(None);
        }
        let (shown, first) =
            ((SHOWN_LINKS / self.capacities.len().max(1)).clamp(10, usize::MAX).min(harms.len()), views.len());
        let top = harms[ranked[0]].utilization;
        let view = |(rank, &state): (usize, &usize)| {
            self.view(&harms[state], &state_loads[state], top, rank * demands.len() < DETAILED_DEMANDS)
        };
        views.extend(ranked[..shown].par_iter().enumerate().map(view).collect::<Result<Vec<_>, _>>()?);
        let mut table = Table::new(
            "Failures",
            ["failure", "fullest link", "from", "to", "full %", "demands cut off", "cut off", "demands too slow"],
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
            let cells = [harm.state.name.as_str().into()].into_iter().chain(fullest).chain(amounts);
            table.push_about(Subject::View, if rank < shown { first + rank } else { first - 1 }, cells);
        }
        Ok(Some(table.trimmed()))
    }

    fn view(&self, harm: &Harm, loads: &Loads, top: f64, is_detailed: bool) -> Result<View, DesignError> {
        let (network, fullness, show) = (self.problem.network(), self.fullness(loads), |value| rate(value, self.unit));
        let is_down = |link| harm.state.holds(link) || self.problem.failures().drains(link);
        let note = |id: ResourceId| match is_down(network.arcs()[network.resources()[id][0]].link) {
            true => "It is down.".into(),
            false => format!(
                "It carries up to {} of {} ({}).",
                show(loads[id] * text::kept(network, harm, id)),
                show(self.capacities[id] * text::kept(network, harm, id)),
                percent(fullness[id])
            ),
        };
        let when = if text::is_failure(harm) {
            format!("After the failure of {}", harm.state.name)
        } else {
            "While nothing has failed".into()
        };
        let lost = match harm.cut_off.len() {
            0 => String::new(),
            count => {
                format!(" It cuts off {}, of {}.", counted(count, "demand"), show(harm.lost(self.problem.demands())))
            }
        };
        let caption = format!("{when}: each link's worst-case load, as a share of its capacity.{lost}");
        let mut view =
            View { name: harm.state.name.clone(), caption, notes: loads.ids().map(note).collect(), ..View::default() };
        view.shade(&fullness, top, 1.0, &round_percent);
        view.mark_down(network, is_down);
        if is_detailed {
            self.follow(&mut view, &harm.state, |_| &harm.state)?;
            if !harm.thinned.is_empty() {
                view.about_paths = "The bundle stays up, so it is split as while nothing has failed.";
            }
        }
        Ok(view)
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
