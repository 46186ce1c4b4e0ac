#![doc = include_str!("../README.md")]

mod one_slot;
mod options;
mod plain;
mod pricing;
mod scheme;
mod single;
mod spare;
mod table;
mod timely;

use std::sync::Arc;

use robnet_columns::{Designer, Engine};
use robnet_core::OPTIMALITY_GAP;
pub use robnet_design as design;
use robnet_design::{Buying, DesignError, Forwarded, Outcome, Plan, Problem, Routing, Settings};
use robnet_graph::DemandId;
use robnet_survive::{Forwarding, Lists, check_forwardable};

pub use self::options::Options;
pub use self::plain::plain_model;
use self::scheme::Segments;
use self::table::Tables;
use self::timely::Timely;

/// Lists are priced by a search whose worst case grows with the nodes to this power.
const MOST_WAYPOINTS: usize = 4;

/// The tables of the solver and of the checker hold about this much for each pair of nodes.
const BYTES_PER_PAIR: f64 = 800.0;

/// With one list per demand, the bound of split demands gets this share of the time, and ends at this gap.
const BOUND_SHARE: f64 = 0.4;
const BOUND_GAP: f64 = 1e-3;

/// Under a cap on the steered demands, the search without the cap gets this share of the time.
const UNCAPPED_SHARE: f64 = 0.6;

/// The best lists of waypoints under the links' weights, and the capacities that they need.
///
/// Lists and shares are the same in every state. A list is dropped where one of its waypoints is cut off, and its share
/// takes the shortest paths. In the intact network each list keeps its demand's `max_delay`. The bound is certified. It is that of split demands without a cap, also where the options allow less.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    let (settings, cap) = (&options.settings, options.max_steered.unwrap_or(usize::MAX));
    if problem.supply().buying == Buying::Modules {
        return Err(DesignError::Unserved { what: "robnet-segment", case: "modules" });
    }
    let tables = match tables(problem, options)? {
        Ok(tables) => tables,
        Err(stranded) => return Ok(Outcome::Infeasible(stranded)),
    };
    let split = |movable: Option<Vec<bool>>, gap: f64, settings: &Settings| {
        robnet_columns::solve(
            problem,
            &mut Segments::engine(problem, tables.clone(), options.waypoints, movable)?,
            gap,
            settings,
        )
    };
    let (share, gap) = match options.single_list {
        true => (BOUND_SHARE, options.gap.max(BOUND_GAP)),
        false => (if cap < usize::MAX { UNCAPPED_SHARE } else { 1.0 }, options.gap),
    };
    let free = split(None, gap, &settings.clone().with_stop(settings.stop.share(share)))?;
    let Some(solved) = free.solved() else { return Ok(free) };
    let (mut lists, mut notes) = (lists_of(&solved.plan), solved.notes.clone());
    if options.single_list {
        let enough = solved.bound / (1.0 - options.gap.min(0.5)) * (1.0 + OPTIMALITY_GAP / 2.0);
        lists = match one_slot::search(problem, &tables, enough, options)? {
            Some(lists) => lists,
            None => single::search(problem, &tables, &lists, enough, options)?,
        };
        notes = vec!["the bound is that of demands which may split over lists".into()];
    }
    let kept = if options.single_list { single::ranked_count(problem) } else { 0 };
    lists = spare::fewer(problem, &tables, lists, kept, &settings.stop)?;
    if !options.single_list {
        let allowed = (solved.bound * (1.0 + 0.8 * OPTIMALITY_GAP)).max(solved.plan.objective);
        let within = |movable: Vec<bool>| {
            let settings = spare::until_decided(settings, allowed);
            let found = split(Some(movable), OPTIMALITY_GAP / 2.0, &settings)?;
            let fitting = found.solved().filter(|found| found.plan.objective <= allowed);
            fitting
                .map(|found| spare::fewer(problem, &tables, lists_of(&found.plan), 0, &options.settings.stop))
                .transpose()
        };
        lists = spare::shrunk(problem, &tables, lists, &settings.stop, within)?;
    }
    if lists.len() > cap {
        let movable = spare::weightiest(problem, &tables, &lists, cap);
        lists = split(Some(movable), gap, &settings.clone().with_listener(|_| ()))?
            .solved()
            .map_or_else(Lists::new, |solved| lists_of(&solved.plan));
        lists = spare::fewer(problem, &tables, lists, 0, &settings.stop)?;
        notes =
            vec![format!("the {cap} demands that move most traffic were steered, and the bound is that of any number")];
    }
    let needs = Forwarding::new(problem, tables.weights(), &lists)?.needs()?;
    let needs = needs
        .into_iter()
        .zip(&solved.plan.capacities)
        .map(|(need, &known)| if need <= known * (1.0 + 3e-7) { need.min(known) } else { need })
        .collect();
    let mut routing = Forwarded::by_segments(options.waypoints, lists.into_iter().collect());
    routing.single_list = options.single_list;
    routing.max_steered = options.max_steered;
    let objective = problem.value_of(&needs);
    Ok(Outcome::proven(Plan::new(needs, Routing::Forwarded(routing), objective), solved.proof()).with_notes(notes))
}

/// The search over split demands, before its first round. Or else the demands without a route.
#[allow(clippy::type_complexity, reason = "the inner result is the answer, the outer one a failure")]
pub fn designer<'a>(
    problem: &'a Problem,
    options: &Options,
) -> Result<Result<Box<dyn Designer + 'a>, Vec<DemandId>>, DesignError> {
    if options.max_steered.is_some() {
        return Err(DesignError::Unserved { what: "a search over all demands", case: "a cap on the steered demands" });
    }
    designer_after(problem, options, &Lists::new())
}

/// The same under a cap on the steered demands. Only those are steered that move most traffic in `lists`.
#[allow(clippy::type_complexity, reason = "the inner result is the answer, the outer one a failure")]
pub fn designer_after<'a>(
    problem: &'a Problem,
    options: &Options,
    lists: &Lists,
) -> Result<Result<Box<dyn Designer + 'a>, Vec<DemandId>>, DesignError> {
    if options.single_list {
        return Err(DesignError::Unserved { what: "a design in modules", case: "single lists" });
    }
    let tables = match tables(problem, options)? {
        Ok(tables) => tables,
        Err(stranded) => return Ok(Err(stranded)),
    };
    let movable = options.max_steered.map(|cap| spare::weightiest(problem, &tables, lists, cap));
    let engine: Engine<_> = Segments::engine(problem, tables, options.waypoints, movable)?;
    Ok(Ok(Box::new(engine)))
}

#[allow(clippy::type_complexity, reason = "the inner result is the answer, the outer one a failure")]
fn tables<'a>(problem: &'a Problem, options: &Options) -> Result<Result<Arc<Tables<'a>>, Vec<DemandId>>, DesignError> {
    if options.waypoints > MOST_WAYPOINTS {
        return Err(DesignError::Refused {
            place: format!("{} waypoints", options.waypoints),
            reason: format!("a list has at most {MOST_WAYPOINTS}"),
        });
    }
    crate::table::require_served(problem)?;
    let weights = check_forwardable(problem, &options.settings)?;
    options
        .settings
        .check_memory("the table of all segments", BYTES_PER_PAIR * (problem.network().nodes().len() as f64).powi(2))?;
    if let Err(stranded) = problem.cheapest_routes()? {
        return Ok(Err(stranded));
    }
    let tables = Tables::new(problem, weights, options.waypoints);
    let Timely { needed, late, .. } = &tables.timely;
    Ok(if !late.is_empty() {
        Err(late.clone())
    } else if options.max_steered.is_some_and(|most| needed.len() > most) {
        Err(needed.keys().copied().collect())
    } else {
        Ok(Arc::new(tables))
    })
}

fn lists_of(plan: &Plan) -> Lists {
    if let Routing::Forwarded(routing) = &plan.routing {
        routing.steered.iter().cloned().collect()
    } else {
        Lists::new()
    }
}
