//! The problem, and its objective.

use std::borrow::Cow;
use std::collections::BTreeSet;

use robnet_graph::{ArcId, Demand, IdVec, Link, Network, NodeId, Path, ResourceId, shortest_path};
use robnet_lp::LpError;
use thiserror::Error;

use crate::{Breakdown, Plan};

/// The most periods of a problem.
pub const MAX_PERIODS: u32 = 10_000;

/// Bad input or a failed solver. Infeasibility is an [`Outcome`](crate::Outcome).
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum RrctError {
    #[error("an end of the route is not in the network")]
    UnknownEnd,
    #[error("the route starts and ends at node {node:?}")]
    EqualEnds { node: String },
    #[error("there are {periods} periods, but there must be from 1 to {MAX_PERIODS}")]
    Periods { periods: u32 },
    #[error("the installed path does not join the ends of the route")]
    BrokenPath,
    #[error(
        "one shortest path is exact only if a single period has a choice of routes, but periods {first} and {second} do"
    )]
    SeveralChoices { first: u32, second: u32 },
    #[error("the modified weights of period {period} have a negative cycle, so they have no shortest path")]
    NegativeCycle { period: u32 },
    #[error("{what} would have more than {limit} variables, one per arc and period")]
    TooLarge { what: &'static str, limit: usize },
    #[error(transparent)]
    Lp(#[from] LpError),
}

pub(crate) type Result<T> = std::result::Result<T, RrctError>;

/// For each period, the arcs that its path may take.
pub(crate) type Usable = Vec<IdVec<ArcId, bool>>;

/// A route between two nodes that must exist in each period, numbered from 1.
///
/// A link's `cost` is its weight in each period of use. It costs `install` when a path starts to use it, and
/// `uninstall` when the next path does not, even if the link is gone by then. Each direction of a duplex link is
/// installed by itself, and a shared link as a whole.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Network,
    from: NodeId,
    to: NodeId,
    periods: u32,
    installed: Option<Path>,
}

impl Problem {
    /// The problem in which nothing is installed before the first period.
    pub fn new(network: Network, from: NodeId, to: NodeId, periods: u32) -> std::result::Result<Self, RrctError> {
        match network.nodes().get(from) {
            Some(node) if from == to => Err(RrctError::EqualEnds { node: node.name.clone() }),
            _ => Self::of_demand(network, &Demand::new("", from, to, 0.0), periods),
        }
    }

    /// The same between the ends of `demand`. One from a node to itself takes the empty path in every period.
    pub fn of_demand(network: Network, demand: &Demand, periods: u32) -> std::result::Result<Self, RrctError> {
        let Demand { from, to, .. } = *demand;
        network.nodes().get(from.max(to)).ok_or(RrctError::UnknownEnd)?;
        if !(1..=MAX_PERIODS).contains(&periods) {
            return Err(RrctError::Periods { periods });
        }
        Ok(Self { network, from, to, periods, installed: None })
    }

    /// The same problem, in which `path` is installed before the first period.
    pub fn with_installed(self, path: Path) -> std::result::Result<Self, RrctError> {
        if path.joins(&self.network, self.from, self.to) {
            Ok(Self { installed: Some(path), ..self })
        } else {
            Err(RrctError::BrokenPath)
        }
    }

    /// The network, with the links of every period.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Where the route starts and ends.
    pub fn ends(&self) -> (NodeId, NodeId) {
        (self.from, self.to)
    }

    /// The number of periods.
    pub fn periods(&self) -> u32 {
        self.periods
    }

    /// The path that is installed at the start.
    pub fn installed(&self) -> Option<&Path> {
        self.installed.as_ref()
    }

    /// Every weight and every price of a change.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = f64> + Clone {
        let of = |link: &Link| [link.cost, link.install, link.uninstall];
        self.network.links().iter().flat_map(move |link| of(link).into_iter().chain(link.cost_from.values().copied()))
    }

    pub(crate) fn dearest(&self) -> f64 {
        self.numbers().fold(0.0, f64::max)
    }

    /// The problem with each of its numbers changed by `change`.
    pub(crate) fn repriced(&self, change: impl Fn(f64) -> f64) -> Cow<'_, Self> {
        if self.numbers().all(|number| change(number) == number) {
            return Cow::Borrowed(self);
        }
        let network = self.network.map_links(|_, mut link| {
            let numbers = [&mut link.cost, &mut link.install, &mut link.uninstall];
            numbers.into_iter().chain(link.cost_from.values_mut()).for_each(|number| *number = change(*number));
            link
        });
        let network = network.expect("the new numbers are valid too");
        Cow::Owned(Self { network, installed: self.installed.clone(), ..*self })
    }

    /// Refuses `what`, which keeps something per arc and period, if there are more than `limit` of those.
    pub(crate) fn check_size(&self, what: &'static str, limit: usize) -> Result<()> {
        let fits = self.network.arcs().len().saturating_mul(self.periods as usize) <= limit;
        if fits { Ok(()) } else { Err(RrctError::TooLarge { what, limit }) }
    }

    /// The weight of `arc` in `period`, if it exists then.
    pub(crate) fn weight(&self, period: u32, arc: ArcId) -> Option<f64> {
        self.network.link_of(arc).cost_in(period)
    }

    /// Whether `arc` can be on a path that repeats no node.
    pub(crate) fn admits(&self, arc: ArcId) -> bool {
        let ends = self.network.arcs()[arc];
        ends.from != ends.to && ends.from != self.to && ends.to != self.from
    }

    pub(crate) fn usable(&self) -> Usable {
        let arcs = |period| {
            self.network.arcs().ids().map(|arc| self.admits(arc) && self.weight(period, arc).is_some()).collect()
        };
        (1..=self.periods).map(arcs).collect()
    }

    pub(crate) fn shortest(&self, length: impl Fn(ArcId) -> Option<f64>) -> Option<Path> {
        shortest_path(&self.network, self.from, self.to, length).map(|found| found.1)
    }

    pub(crate) fn resources(&self, path: Option<&Path>) -> BTreeSet<ResourceId> {
        path.into_iter().flat_map(Path::arcs).map(|&arc| self.network.arcs()[arc].resource).collect()
    }

    /// The terms of (1) for taking `path` in `period` after the path `before`.
    pub(crate) fn breakdown(&self, period: u32, before: Option<&Path>, path: &Path) -> Breakdown {
        let (old, new) = (self.resources(before), self.resources(Some(path)));
        let link = |resource: &ResourceId| self.network.link_of_resource(*resource);
        Breakdown::new(
            path.length(|arc| self.weight(period, arc)).unwrap_or(f64::INFINITY),
            new.difference(&old).fold(0.0, |total, resource| total + link(resource).install),
            old.difference(&new).fold(0.0, |total, resource| total + link(resource).uninstall),
        )
    }

    pub(crate) fn plan(&self, paths: Vec<Path>) -> Plan {
        let earlier = std::iter::once(self.installed()).chain(paths.iter().map(Some));
        let periods: Vec<Breakdown> = (1..)
            .zip(earlier)
            .zip(&paths)
            .map(|((period, before), path)| self.breakdown(period, before, path))
            .collect();
        Plan { cost: periods.iter().map(Breakdown::total).sum(), periods, paths }
    }
}
