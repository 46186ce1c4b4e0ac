//! What one would do without planning.

use crate::{Plan, Problem};

/// The shortest path of each period, whatever the changes cost. The error is the first period without a route.
pub fn always_shortest(problem: &Problem) -> Result<Plan, u32> {
    let paths = (1..=problem.periods()).map(|period| problem.shortest(|arc| problem.weight(period, arc)).ok_or(period));
    Ok(problem.plan(paths.collect::<Result<_, _>>()?))
}

/// The same path in every period: the installed one, or else the cheapest. `None` if no such path lasts.
pub fn never_move(problem: &Problem) -> Option<Plan> {
    let lasting = |arc| {
        Some(
            (1..=problem.periods()).map(|period| problem.weight(period, arc)).sum::<Option<f64>>()?
                + problem.network().link_of(arc).install,
        )
    };
    let path = problem.installed().cloned().or_else(|| problem.shortest(lasting))?;
    path.length(lasting).map(|_| problem.plan(vec![path.clone(); problem.periods() as usize]))
}
