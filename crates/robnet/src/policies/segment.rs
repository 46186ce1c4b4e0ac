//! Segment routing.

use anyhow::{Result, ensure};
use robnet_design::{Buying, Outcome, Problem, Routing, Settings};
use robnet_graph::shortest_path_tree;
use robnet_lp::Model;
use robnet_segment::Options;

use super::router::{Choice, Entry, Part, Router};
use super::surviving::cause_of;
use crate::request::routing::Flag;
use crate::run::Run;

pub const ENTRY: Entry = Entry {
    name: "segment",
    flags: &[Flag::Gap, Flag::SinglePath, Flag::Metric, Flag::Waypoints, Flag::MaxSteered],
    choose,
    in_compare: Part::Forwarded,
    fills_its_time: false,
};

fn choose(choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
    let flags = choice.flags.routers;
    run.assume_all(
        flags
            .waypoints
            .is_none()
            .then(|| "a list of segment routing has at most one waypoint (see --waypoints)".into()),
    );
    let mut options = Options::new(flags.waypoints.unwrap_or(1));
    options.single_list = choice.flags.search.single_path;
    options.max_steered = flags.max_steered;
    options.gap = choice.gap();
    Ok(Box::new(options))
}

impl Router for Options {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        let mut options = self.clone();
        options.settings = settings;
        let outcome = match problem.supply().buying {
            Buying::Anew | Buying::Additions => robnet_segment::solve(problem, &options)?,
            Buying::Modules => match robnet_segment::designer(problem, &options)? {
                Ok(mut designer) => {
                    robnet_modular::solve(problem, designer.as_mut(), self.gap, &options.settings).map_err(cause_of)?
                }
                Err(stranded) => Outcome::Infeasible(stranded),
            },
        };
        let note = outcome.solved().and_then(|solved| dropped_list(problem, &solved.plan.routing));
        Ok(outcome.with_notes(note))
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        ensure!(self.max_steered.is_none(), "--export: the plain model knows no --max-steered");
        Ok(robnet_segment::plain_model(problem, self)?)
    }
}

/// A note on the first waypoint that a failure takes from a demand which it leaves a route.
fn dropped_list(problem: &Problem, routing: &Routing) -> Option<String> {
    let (network, Routing::Forwarded(routing)) = (problem.network(), routing) else { return None };
    problem.states().iter().skip(1).find_map(|state| {
        let mut trees = std::collections::BTreeMap::new();
        routing.steered.iter().find_map(|(id, lists)| {
            let demand = &problem.demands()[*id];
            let tree = trees.entry(demand.from).or_insert_with(|| shortest_path_tree(network, demand.from, |arc| problem.is_up(state, arc).then_some(1.0)));
            let lost = tree.distance(demand.to).and(lists.iter().flat_map(|list| &list.0).find(|&&node| tree.distance(node).is_none()))?;
            let (waypoint, failure) = (&network.nodes()[*lost].name, &state.name);
            Some(format!("a list is dropped once a waypoint is cut off, as {waypoint:?} of demand {:?} is after the failure of {failure}, and its share takes the shortest paths", demand.name))
        })
    })
}
