//! The checker. It reads the problem's data and the paths, and shares no algorithm with the solvers.

use robnet_graph::{ArcId, Path};
use thiserror::Error;

use crate::{Breakdown, Problem};

/// One thing that is wrong with some paths.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Fault {
    #[error("there are {paths} paths for {periods} periods")]
    Count { paths: usize, periods: u32 },
    #[error("the path of period {period} does not join the ends, or repeats a node")]
    Broken { period: u32 },
    #[error("the path of period {period} takes link {link:?}, which does not exist then")]
    Absent { period: u32, link: String },
}

/// What the checker found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// Everything that is wrong.
    pub faults: Vec<Fault>,
    /// What each period costs, if nothing is.
    pub periods: Vec<Breakdown>,
    /// Objective (1).
    pub cost: f64,
}

impl Report {
    /// Whether the paths are valid.
    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }
}

/// Checks that each period has a path over its own links, and adds up objective (1). It does not judge optimality.
pub fn check(problem: &Problem, paths: &[Path]) -> Report {
    let (network, mut report) = (problem.network(), Report::default());
    if paths.len() != problem.periods() as usize {
        report.faults.push(Fault::Count { paths: paths.len(), periods: problem.periods() });
    }
    report.faults.extend((1..).zip(paths).filter_map(|(period, path)| fault(problem, period, path)));
    if !report.passed() {
        return report;
    }
    let lacks = |arcs: &[ArcId], arc: ArcId| {
        arcs.iter().all(|&other| network.arcs()[other].resource != network.arcs()[arc].resource)
    };
    let mut before = problem.installed().map_or(&[][..], Path::arcs);
    for (period, now) in (1..).zip(paths.iter().map(Path::arcs)) {
        let mut costs = Breakdown::default();
        for &arc in now {
            costs.weight += network.link_of(arc).cost_in(period).unwrap_or(f64::NAN);
            costs.install += if lacks(before, arc) { network.link_of(arc).install } else { 0.0 };
        }
        // The installed path may cross a link twice, which is still removed once.
        for (place, &arc) in before.iter().enumerate() {
            if lacks(now, arc) && lacks(&before[..place], arc) {
                costs.uninstall += network.link_of(arc).uninstall;
            }
        }
        report.cost += costs.weight + costs.install + costs.uninstall;
        report.periods.push(costs);
        before = now;
    }
    report
}

fn fault(problem: &Problem, period: u32, path: &Path) -> Option<Fault> {
    let (network, (from, to)) = (problem.network(), problem.ends());
    let mut nodes = vec![from];
    for &arc in path.arcs() {
        let Some(arc) =
            network.arcs().get(arc).filter(|arc| nodes.last() == Some(&arc.from) && !nodes.contains(&arc.to))
        else {
            return Some(Fault::Broken { period });
        };
        let link = &network.links()[arc.link];
        if period < link.since || link.until.is_some_and(|last| period > last) {
            return Some(Fault::Absent { period, link: link.name.clone() });
        }
        nodes.push(arc.to);
    }
    (nodes.last() != Some(&to)).then_some(Fault::Broken { period })
}
