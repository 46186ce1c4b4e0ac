#![doc = include_str!("../README.md")]

mod bound;
mod error;
mod options;
mod penalties;
mod pool;
mod problem;
mod propose;
mod ranking;
mod repair;
mod response;
mod route;
mod scout;
mod search;
mod segments;
mod state;
mod team;
mod tidy;
mod topology;
mod traffic;
mod tree;
mod walk;

use robnet_core::Standing;
pub use robnet_graph as graph;
pub use robnet_model as model;
use robnet_model::{SlotPrices, Timetable};

pub use self::error::ScheduleError;
pub use self::options::Options;
pub use self::problem::Problem;
use self::route::Atlas;
use self::search::Search;
use self::state::State;

/// The best timetable that a search has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The lists, with their loads and changes.
    pub timetable: Timetable,
    /// The bound on the peak, and whether it proves the peak optimal. It says nothing of the lower utilisations.
    pub standing: Standing,
    /// The proof of a bound above zero.
    pub certificate: Option<SlotPrices>,
}

/// Lists of waypoints for each slot that keep the budgets, with utilisations as low as the search can make them.
///
/// Utilisations are sorted, the highest first, and compared in lexicographic order to a millionth. The search starts
/// from today's lists, and only ever replaces its plan by a better one. It picks one link in one slot, sets limits that
/// only a better plan keeps, and moves demands to their best responses until none is broken. Limits that stay broken
/// weigh more and more, as in Morris's breakout method (AAAI 1993). Given time, it also starts again from ruined copies of its plan.
/// It is a heuristic; only the peak has a bound.
///
/// It runs on all threads of the current rayon pool until the deadline. Without one, it ends when its twenty highest
/// values have long stood still, and then gives the same plan for the same seed and number of threads. Before the stop
/// counts, it needs a shortest-path search for each node and each distinct set of works, and 14 bytes for each pair of
/// nodes and such set.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, ScheduleError> {
    let atlas = Atlas::new(problem);
    let mut search = Search::new(State::new(&atlas)?, options);
    search.run(options)?;
    let timetable = search.best().timetable();
    let standing = Standing::of(timetable.peak, search.bound.value);
    Ok(Solution { timetable, standing, certificate: search.bound.prices })
}
