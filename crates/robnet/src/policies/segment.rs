//! Segment routing.

use anyhow::{Result, ensure};
use robnet_design::{Bound, Buying, Forwarded, Outcome, Plan, Problem, Routing, Settings, Solved};
use robnet_graph::{DemandId, NodeId, shortest_path_tree};
use robnet_lp::Model;
use robnet_segment::Options;
use robnet_survive::Lists;

use super::forwarding::{self, cause_of};
use super::router::{Choice, Entry, Part, Router};
use crate::request::routing::Flag;
use crate::run::Run;

/// Under a cap on the steered demands, the search without it gets this share of the time.
const UNCAPPED_SHARE: f64 = 0.4;

pub const ENTRY: Entry = Entry {
    name: "segment",
    flags: &[Flag::Gap, Flag::SinglePath, Flag::Metric, Flag::Waypoints, Flag::MaxSteered, Flag::Upgrade],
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
            Buying::Modules => in_modules(problem, &options)?,
        };
        let note = outcome.solved().and_then(|solved| dropped_list(problem, &solved.plan.routing));
        Ok(outcome.with_notes(note))
    }

    fn plain_model(&self, problem: &Problem) -> Result<Model> {
        ensure!(self.max_steered.is_none(), "--export: the plain model knows no --max-steered");
        Ok(robnet_segment::plain_model(problem, self)?)
    }
}

/// Under a cap on the steered demands, a search without it gives the bound, and tells which demands to steer.
fn in_modules(problem: &Problem, options: &Options) -> Result<Outcome> {
    let routing = |lists: Vec<_>| {
        let mut routing = Forwarded::by_segments(options.waypoints, lists);
        routing.max_steered = options.max_steered;
        Routing::Forwarded(routing)
    };
    let mut start = forwarding::plan(problem, &options.settings);
    if let Some(plan) = &mut start {
        plan.routing = routing(Vec::new());
    }
    let search = |options: &Options, lists: &Lists| match robnet_segment::designer_after(problem, options, lists)? {
        Ok(mut designer) => {
            robnet_modular::solve_from(problem, designer.as_mut(), start.as_ref(), options.gap, &options.settings)
                .map_err(cause_of)
        }
        Err(stranded) => Ok(Outcome::Infeasible(stranded)),
    };
    let Some(cap) = options.max_steered else { return search(options, &Lists::new()) };
    let mut uncapped = options.clone();
    uncapped.max_steered = None;
    uncapped.settings = options.settings.clone().without_notes().with_listener(|_| ());
    uncapped.settings.stop = options.settings.stop.share(UNCAPPED_SHARE);
    let free = search(&uncapped, &Lists::new())?;
    let Some(Solved { plan, bound, .. }) = free.solved() else { return Ok(free) };
    let (mut plan, mut notes) = (plan.clone(), Vec::new());
    if steered(&plan).len() > cap {
        let mut capped = options.clone();
        capped.settings = options.settings.clone().without_notes().with_listener(|_| ());
        let outcome = search(&capped, &steered(&plan).into_iter().collect())?;
        let Some(solved) = outcome.solved() else { return Ok(outcome) };
        plan = solved.plan.clone();
        notes.push(format!(
            "the {cap} demands that move most traffic may be steered, and the bound is that of any number"
        ));
    }
    plan.routing = routing(steered(&plan));
    Ok(Outcome::proven(plan, Bound::searched(*bound)).with_notes(notes))
}

type Steered = (DemandId, Vec<(Vec<NodeId>, f64)>);

fn steered(plan: &Plan) -> Vec<Steered> {
    if let Routing::Forwarded(routing) = &plan.routing { routing.steered.clone() } else { Vec::new() }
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
