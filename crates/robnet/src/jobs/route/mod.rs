//! Sending measured matrices as a plan says.

mod overflows;
mod sent;

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail};
use rayon::prelude::*;
use robnet_design::{Problem, Routed, Scenario, State, Uncertainty, check, route_in};
use robnet_formats::{Answer, DesignAnswer, Matrices, RateUnit};
use robnet_graph::Path;
use serde::{Deserialize, Serialize};
use serde_json::json;

use self::overflows::Overflows;
use self::sent::Sent;
use crate::error::{Error, FailedCheck};
use crate::monitor::{Event, Monitor};
use crate::plan::Plan;
use crate::request::failures;
use crate::request::tables::Tables;
use crate::summary::describe;

/// Of more matrices than this, only the summary is shown.
const LISTED_MATRICES: usize = 12;

/// A request to send traffic matrices as a design says, and find where links overflow.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Route {
    /// The matrices, as files or folders
    #[cfg_attr(feature = "cli", arg(long, value_name = "PATH", num_args = 1.., required = true))]
    pub traffic: Vec<PathBuf>,
    /// Send traffic between nodes that the plan has no demand for on its cheapest route, instead of refusing it
    #[cfg_attr(feature = "cli", arg(long))]
    pub unplanned: bool,
    /// Send them after the failure of this link, node or risk; repeat it for several that are down together
    #[cfg_attr(feature = "cli", arg(long, value_name = "LINK"))]
    pub fail: Vec<String>,
    /// Send them while this link, node or risk is drained, besides what the plan drains; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub drain: Vec<String>,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// List each matrix, even if there are many
    #[cfg_attr(feature = "cli", arg(long))]
    pub each: bool,
    /// List each demand's paths
    #[cfg_attr(feature = "cli", arg(long))]
    pub paths: bool,
}

impl Route {
    /// The request for the matrices under `traffic`.
    pub fn new(traffic: Vec<PathBuf>) -> Self {
        Self { traffic, ..Self::default() }
    }

    /// Checks `plan`, and sends each matrix as it says.
    pub fn run(&self, plan: &Plan, monitor: &Monitor) -> Result<Replay, Error> {
        self.replay(plan, monitor).map_err(Error::of)
    }

    /// What is down besides the plan's own drain.
    fn state(&self, problem: &Problem) -> Result<State> {
        let drained = failures::state_of("--drain", &self.drain, problem.network())?;
        let failed = failures::state_of("--fail", &self.fail, problem.network())?;
        let parts: Vec<State> = drained.into_iter().chain(failed).collect();
        let names: Vec<&str> = parts.iter().map(|part| part.name.as_str()).collect();
        let links = parts.iter().flat_map(|part| &part.links).copied();
        Ok(State::exactly(names.join(" and "), links.filter(|&link| !problem.failures().drains(link))))
    }

    fn replay(&self, file: &Plan, monitor: &Monitor) -> Result<Replay> {
        let (answer, plan) = file.named(design_of(file))?;
        let problem = file.named(answer.problem(&file.instance).map_err(Into::into))?;
        let options = self.tables.options();
        let read = Matrices::read(&self.traffic, &file.instance, &options)?;
        for note in read.notes.iter().chain(&options.unmatched()) {
            monitor.tell(Event::Note(note));
        }
        let (network, planned) = (&file.instance.network, &file.instance.demands);
        let demands = read.value.covering(network, planned)?;
        if demands.len() > planned.len() && !self.unplanned {
            read.value
                .scenarios(network, planned)
                .map_err(|error| anyhow!("{error}; --unplanned sends such traffic on its cheapest route"))?;
        }
        let matrices = read.value.scenarios(network, &demands)?;
        let extended = Problem::new(network.clone(), demands.clone(), Uncertainty::Nominal, answer.objective)?;
        let state = self.state(&problem)?;
        let mut notes = read.notes;
        if problem.states().iter().all(|planned| planned.links != state.links) {
            notes.push(format!("the plan was not made for the failure of {}", state.name));
            monitor.tell(Event::Note(&notes[notes.len() - 1]));
        }
        let length = |arc| {
            (extended.is_up(&state, arc) && !answer.failures.drains(extended.network().arcs()[arc].link))
                .then(|| extended.unit_price(extended.network().arcs()[arc].resource))
        };
        let detour = |id| {
            let route = extended.demands()[id].shortest_route(extended.network(), length);
            route.map(|route| route.1).with_context(|| describe::no_route(&extended, id))
        };
        let detours = demands.ids().skip(planned.len()).map(detour).collect::<Result<Vec<Path>>>()?;
        if let Some(fault) = check(&problem, plan)?.faults.first() {
            return file.named(Err(FailedCheck(fault.to_string()).into()));
        }
        let send = |matrix: &Scenario| {
            let (own, unplanned) = matrix.traffic.as_slice().split_at(planned.len());
            let mut routed = route_in(&problem, plan, &own.to_vec().into(), &state)?;
            routed.hold_to_installed(&problem);
            for (path, &amount) in detours.iter().zip(unplanned) {
                routed.add(&problem, path, amount);
            }
            if !self.paths {
                routed.paths = Default::default();
            }
            Ok(routed)
        };
        let routed = matrices.par_iter().map(send).collect::<Result<_>>()?;
        let unit = file.instance.units.rate;
        Ok(Replay { problem, matrices, routed, unit, notes, each: self.each, paths: self.paths })
    }
}

fn design_of(file: &Plan) -> Result<(&DesignAnswer, &robnet_design::Plan)> {
    let Answer::Design(answer) = &file.answer else { bail!("it is not a plan of robnet design") };
    let Some(plan) = &answer.plan else { bail!("its status is {}, so it holds no routing", file.status) };
    Ok((answer, plan))
}

/// Some matrices, and what a plan does with each.
#[derive(Clone, Debug)]
pub struct Replay {
    problem: Problem,
    matrices: Vec<Scenario>,
    routed: Vec<Routed>,
    unit: Option<RateUnit>,
    each: bool,
    paths: bool,
    /// What was assumed in reading the matrices.
    pub notes: Vec<String>,
}

impl Replay {
    /// Each matrix with its loads, and with its paths if the request asked for those.
    pub fn matrices(&self) -> impl Iterator<Item = (&Scenario, &Routed)> {
        self.matrices.iter().zip(&self.routed)
    }

    fn sent(&self) -> Vec<Sent<'_>> {
        self.matrices()
            .map(|(matrix, routed)| Sent { problem: &self.problem, matrix, routed, unit: self.unit })
            .collect()
    }

    /// Whether no matrix overflows a link or strands a demand.
    pub fn fits(&self) -> bool {
        self.sent().iter().all(Sent::fits)
    }

    /// What the command prints.
    pub fn summary(&self) -> String {
        let sent = self.sent();
        match sent.len() {
            1 => sent::summary(&sent, self.paths),
            count if count <= LISTED_MATRICES || self.each || self.paths => {
                format!("{}\n{}", sent::summary(&sent, self.paths), Overflows::of(&sent).text())
            }
            _ => Overflows::of(&sent).text(),
        }
    }

    /// Every load, and every path that was kept, as one JSON object.
    pub fn to_json(&self) -> String {
        let sent = self.sent();
        let matrices: Vec<_> = sent.iter().map(Sent::object).collect();
        format!("{}\n", json!({"summary": Overflows::of(&sent).object(), "matrices": matrices}))
    }
}
