//! What routers need over a set of counters, between a floor and a ceiling.

use robnet_core::OPTIMALITY_GAP;
use robnet_design::{Bracketed, DesignError, Forwarded, Problem, Settings, bracket};

/// Up to so many counters times demands, the loads are found exactly by default. More end at the gap.
const SMALL_SIZE: usize = 100_000;
const DEFAULT_GAP: f64 = 0.005;

/// Of the time that is left, this share is kept for the check.
const CHECK_SHARE: f64 = 0.5;

/// The worst loads of `routing` to within the share `gap`, and a note if they are further apart.
///
/// At a gap of zero a small problem is solved exactly, and a large one to a gap that the note states.
pub fn enclose(
    problem: &Problem,
    routing: &Forwarded,
    gap: f64,
    settings: &Settings,
) -> Result<(Bracketed, Option<String>), DesignError> {
    let set = problem.traffic().counters();
    let size = set.map_or(0, |set| set.system().ranges().len() * problem.demands().len());
    let aim = if gap == 0.0 && size > SMALL_SIZE { DEFAULT_GAP } else { gap };
    let stop = settings.stop.share(1.0 - CHECK_SHARE);
    let found = bracket(problem, routing, aim, &stop)?;
    let [ceilings, floors] = [&found.ceilings, &found.floors].map(|worst| worst.needs(problem.statement()));
    let widest =
        ceilings.iter().zip(&floors).map(|(&ceiling, &floor)| robnet_core::gap(ceiling, floor)).fold(0.0, f64::max);
    let note = if widest <= gap.max(OPTIMALITY_GAP) {
        None
    } else if widest <= aim {
        Some(format!("each link's guaranteed load is within {}% of one that a matrix reaches (see --gap)", 100.0 * aim))
    } else {
        let why = match set.is_some_and(|set| set.is_small()) {
            _ if stop.is_due() => "the time ran out",
            true => "rounding ended some LP early",
            false => "the counters are too many for one LP",
        };
        let above = ceilings.iter().sum::<f64>() / floors.iter().sum::<f64>() - 1.0;
        let how_far = match above.is_finite() {
            true => format!("in sum they are {:.1}% above loads that some matrix is known to reach", 100.0 * above),
            false => "no matrix is known that comes near them".into(),
        };
        Some(format!("the guaranteed loads hold, but may be too high, since {why}: {how_far}"))
    };
    Ok((found, note))
}
