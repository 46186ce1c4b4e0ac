//! The exact search: every vertex is routed on the master's paths, within the master's capacities.

use rayon::prelude::*;
use robnet_design::{DesignError, Objective, StaticRouting, Traffic};
use robnet_graph::{DemandId, IdVec, Path, ResourceId};
use robnet_lp::{Expr, Model, Options, Var, sum};

use crate::master::{Candidate, Master};

/// Neighbouring vertices are alike, so a run of this many tries the shares that served the last ones.
const RUN: usize = 48;
const REMEMBERED: usize = 8;

/// How many runs are routed before the sweep looks at what it has.
const RUNS_AT_ONCE: usize = 8;

/// The most vertices that one sweep hands to the master. It ends early once it has four times as many.
const BATCH: usize = 24;

/// An overflow that costs less than this share of the objective is rounding.
const TOLERANCE: f64 = 2e-8;

type Loads = IdVec<ResourceId, f64>;
type Shares = IdVec<DemandId, Vec<f64>>;

#[derive(Default)]
pub(crate) struct Sweep {
    /// The run at which the last sweep ended, and the next begins.
    next_run: usize,
}

pub(crate) struct Swept {
    pub paths: IdVec<DemandId, Vec<Path>>,
    /// After a whole sweep, capacities that carry every vertex on those paths.
    pub capacities: Option<Loads>,
    /// The vertices that overflow most.
    pub worse: Vec<Candidate>,
}

struct Router<'a> {
    master: &'a Master<'a>,
    paths: IdVec<DemandId, Vec<Path>>,
    /// The resources on each path.
    crossed: IdVec<DemandId, Vec<Vec<ResourceId>>>,
}

impl Sweep {
    pub fn run(&mut self, master: &Master, vertices: &[Traffic]) -> Result<Swept, DesignError> {
        let arcs = master.problem.network().arcs();
        let paths: IdVec<DemandId, Vec<Path>> = master
            .typical_routing()
            .shares
            .into_iter()
            .map(|paths| paths.into_iter().map(|path| path.0).collect())
            .collect();
        let resources = |path: &Path| path.arcs().iter().map(|&arc| arcs[arc].resource).collect();
        let router = Router {
            master,
            crossed: paths.iter().map(|paths| paths.iter().map(resources).collect()).collect(),
            paths,
        };

        let mut runs: Vec<&[Traffic]> = vertices.chunks(RUN).collect();
        runs.rotate_left(self.next_run);
        let mut capacities = Some(Loads::filled(master.capacities.len(), 0.0));
        let mut overflowing = Vec::new();
        for some in runs.chunks(RUNS_AT_ONCE) {
            if overflowing.len() >= 4 * BATCH || capacities.is_none() {
                capacities = None;
                break;
            }
            for routed in some.par_iter().map(|run| router.route_run(run)).collect::<Result<Vec<_>, _>>()? {
                overflowing.extend(routed.overflowing);
                capacities =
                    capacities.zip(routed.peaks).map(|(a, b)| a.iter().zip(&b).map(|(a, b)| a.max(*b)).collect());
            }
            self.next_run = (self.next_run + some.len()) % runs.len();
        }
        overflowing.sort_by(|a, b| b.0.total_cmp(&a.0));
        let candidate = |(_, vertex, shares): (f64, &Traffic, Shares)| {
            let paths =
                router.paths.iter().zip(shares).map(|(paths, shares)| paths.iter().cloned().zip(shares).collect());
            (vertex.clone(), Some(StaticRouting::new(paths.collect())))
        };
        let worse = overflowing.into_iter().take(BATCH).map(candidate).collect();
        Ok(Swept { paths: router.paths, capacities, worse })
    }
}

struct RoutedRun<'a> {
    /// `None` if the stop came first.
    peaks: Option<Loads>,
    /// Each with the price of its overflow.
    overflowing: Vec<(f64, &'a Traffic, Shares)>,
}

impl Router<'_> {
    fn route_run<'v>(&self, run: &'v [Traffic]) -> Result<RoutedRun<'v>, DesignError> {
        let allowed = TOLERANCE * self.master.bound;
        let mut peaks = Loads::filled(self.master.capacities.len(), 0.0);
        let (mut known, mut overflowing) = (Vec::<Shares>::new(), Vec::new());
        for vertex in run {
            if self.master.settings.stop.is_due() {
                return Ok(RoutedRun { peaks: None, overflowing });
            }
            let mut tried = known.iter().rev().take(REMEMBERED).map(|shares| self.loads(shares, vertex));
            let loads = match tried.find(|loads| self.overflow(loads) <= 0.1 * allowed) {
                Some(loads) => loads,
                None => {
                    let shares = self.least_overflow(vertex)?;
                    let loads = self.loads(&shares, vertex);
                    match self.overflow(&loads) {
                        price if price > allowed => overflowing.push((price, vertex, shares)),
                        _ => known.push(shares),
                    }
                    loads
                }
            };
            peaks.iter_mut().zip(loads).for_each(|(peak, load)| *peak = peak.max(load));
        }
        Ok(RoutedRun { peaks: Some(peaks), overflowing })
    }

    fn loads(&self, shares: &Shares, vertex: &Traffic) -> Loads {
        let mut loads = Loads::filled(self.master.capacities.len(), 0.0);
        for ((paths, shares), volume) in self.crossed.iter().zip(shares).zip(vertex) {
            for (path, share) in paths.iter().zip(shares).filter(|entry| *entry.1 > 0.0) {
                path.iter().for_each(|&resource| loads[resource] += share * volume);
            }
        }
        loads
    }

    fn overflow(&self, loads: &Loads) -> f64 {
        self.master
            .problem
            .value_of(&loads.iter().zip(&self.master.capacities).map(|(load, room)| (load - room).max(0.0)).collect())
    }

    fn least_overflow(&self, vertex: &Traffic) -> Result<Shares, DesignError> {
        let problem = self.master.problem;
        let scale = self.master.objective;
        let mut model = Model::new();
        let mut loads = IdVec::<ResourceId, Expr>::filled(self.master.capacities.len(), Expr::default());
        let mut variables: Vec<Vec<Expr>> = Vec::new();
        for (paths, &volume) in self.crossed.iter().zip(vertex) {
            let chooses = paths.len() > 1 && volume > 0.0;
            let mut share = |(position, path): (usize, &Vec<ResourceId>)| {
                if !chooses {
                    return Expr::from(if position == 0 { 1.0 } else { 0.0 });
                }
                let share = model.variable("", 0.0..);
                model.set_unit(
                    share,
                    path.iter().map(|&resource| problem.room(resource, scale) / volume).fold(1.0, f64::min),
                );
                share.into()
            };
            let shares: Vec<Expr> = paths.iter().enumerate().map(&mut share).collect();
            if chooses {
                model.row("", sum(&shares).equals(1.0));
            }
            for (path, share) in paths.iter().zip(&shares) {
                path.iter().for_each(|&resource| loads[resource].add_multiple(volume, share));
            }
            variables.push(shares);
        }
        let traffic: f64 = vertex.iter().sum();
        let common: Var = model.variable("", 0.0..);
        model.set_unit(common, scale);
        let mut price = Expr::from(common);
        for ((resource, &room), load) in self.master.capacities.entries().zip(loads) {
            let unit_price = problem.unit_price(resource);
            if unit_price > 0.0 && !load.terms().is_empty() {
                let overflow = if problem.objective() == Objective::Cost { model.variable("", 0.0..) } else { common };
                model.set_unit(overflow, scale.min(if overflow == common { scale } else { unit_price * traffic }));
                model.row("", load.le(room + overflow / unit_price));
                price += overflow;
            }
        }
        model.minimize(price);
        let best = model
            .solve(&Options::new())?
            .into_solution()
            .ok_or(DesignError::NoOptimum { what: "the routing of a vertex" })?;
        let split = |shares: &Vec<Expr>| {
            let total: f64 = shares.iter().map(|share| best.value(share)).sum();
            shares.iter().map(|share| best.value(share) / total).collect()
        };
        Ok(variables.iter().map(split).collect())
    }
}
