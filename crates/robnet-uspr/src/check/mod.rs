//! The checker. It reads the problem's data, the weights and the certificate, and shares no algorithm with the solvers.
//!
//! Distances are integers, and loads are sums of positive terms with no floor under them. The only tolerance
//! is a share of each demand's own delay limit.

mod certificate;
mod forward;
mod report;
mod today;

use robnet_graph::{ArcId, IdVec};

pub use self::certificate::{Certificate, proven_bound};
pub use self::report::{Fault, Report};
pub use self::today::check_today;
use crate::{Problem, Weights};

/// Checks `weights`: whole numbers from 1 to 65535, a unique shortest path per demand, the delay limits,
/// the fixed paths, and the rules on symmetry and changes. Distances are exact integers, and parallel
/// links count as different paths. It does not judge optimality.
pub fn check(problem: &Problem, weights: &Weights) -> Report {
    let network = problem.network();
    let refusal = |faults| Report { faults, congestion: f64::NAN, ..Report::default() };
    if weights.len() != network.arcs().len() {
        return refusal(vec![Fault::Shape]);
    }
    let name = |arc: ArcId| network.link_of(arc).name.clone();
    let outside = weights.entries().filter(|(_, weight)| !(1..=65_535).contains(*weight));
    let mut faults: Vec<Fault> = outside.map(|(arc, &weight)| Fault::Range { link: name(arc), weight }).collect();
    if !faults.is_empty() {
        return refusal(faults);
    }
    for (arc, twin) in problem.twins().entries() {
        if twin.is_some_and(|twin| weights[arc] > weights[twin]) {
            faults.push(Fault::Asymmetric { link: name(arc) });
        }
    }
    let differing = |today: IdVec<ArcId, f64>| {
        today.iter().zip(weights).filter(|&(&today, &weight)| today != f64::from(weight)).count()
    };
    let changed = problem.stated_weights().map(differing);
    let excess = changed.zip(problem.max_changes()).filter(|(changed, most)| changed > most);
    faults.extend(excess.map(|(changed, most)| Fault::Changes { changed, most }));

    let routed = forward::route(problem, &weights.iter().map(|&weight| weight.into()).collect());
    Report { faults: [faults, routed.faults].concat(), changed, ..routed }
}
