//! What one would do without planning.

use std::time::Duration;

use robnet_graph::{Link, Path};
use robnet_lp::Stop;

use crate::{Plan, Problem};

/// However early the stop, the periods get their shortest paths for this long.
const LEAST_TIME: Duration = Duration::from_millis(500);

/// The plan that a solve starts from.
pub(crate) struct Start {
    pub plan: Plan,
    /// The weights of those of its paths that are known to be shortest.
    pub bound: f64,
    /// Whether all are.
    pub is_complete: bool,
}

/// The shortest path of each period, whatever the changes cost. The error is the first period without a route.
pub fn always_shortest(problem: &Problem) -> Result<Plan, u32> {
    start(problem, &Stop::never()).map(|start| start.plan)
}

/// As [`always_shortest`], but after the stop a path is kept for as long as it exists.
pub(crate) fn start(problem: &Problem, stop: &Stop) -> Result<Start, u32> {
    let least_time = Stop::after(LEAST_TIME);
    let (mut paths, mut bound, mut is_complete) = (Vec::<Path>::new(), 0.0, true);
    for period in 1..=problem.periods() {
        let weight = |arc| problem.weight(period, arc);
        let kept = paths.last().filter(|path| stop.is_due() && least_time.is_due() && path.length(weight).is_some());
        if let Some(path) = kept.cloned() {
            is_complete = false;
            paths.push(path);
        } else {
            let path = problem.shortest(weight).ok_or(period)?;
            bound += path.length(weight).unwrap_or(0.0);
            paths.push(path);
        }
    }
    Ok(Start { plan: problem.plan(paths), bound, is_complete })
}

/// The same path in every period: the installed one, or else the cheapest. `None` if no such path lasts.
pub fn never_move(problem: &Problem) -> Option<Plan> {
    let lasting = |arc| lifetime_cost(problem.network().link_of(arc), problem.periods());
    let path = problem.installed().cloned().or_else(|| problem.shortest(lasting))?;
    path.length(lasting).map(|_| problem.plan(vec![path.clone(); problem.periods() as usize]))
}

/// What it costs to install `link` and to use it in all `periods`, if it exists in all.
fn lifetime_cost(link: &Link, periods: u32) -> Option<f64> {
    link.cost_in(periods)?;
    let changes = || link.cost_from.keys().copied().filter(|period| (2..=periods).contains(period));
    let stretches = std::iter::once(1).chain(changes()).zip(changes().chain([periods + 1]));
    let weights = stretches.map(|(first, next)| Some(link.cost_in(first)? * f64::from(next - first)));
    Some(weights.sum::<Option<f64>>()? + link.install)
}
