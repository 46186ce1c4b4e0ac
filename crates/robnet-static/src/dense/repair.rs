//! The steps of a repair that both sets share: from shares to paths, and from matrices to a bound.

use rayon::prelude::*;
use robnet_design::Quote;
use robnet_graph::{ArcId, DemandId, IdVec, Path, ResourceId, shortest_path, shortest_path_tree};

use super::grid::Grid;
use super::tile::Tile;
use super::window::{Point, Set, Window};
use crate::loads::Shares;

/// The routing in which each demand takes the paths that `route` makes of its flow at `point`, scaled to sum to 1.
pub(super) fn routing<W: Window>(
    point: &Point<W>,
    first: &Shares,
    route: impl Fn(DemandId, IdVec<ArcId, f64>) -> Vec<(Path, f64)> + Sync,
) -> Shares {
    let arcs = &point.grid.arcs;
    let of_lane = |tile: &Tile, (lane, demand): (usize, DemandId)| {
        let mut flow = IdVec::filled(arcs.len(), 0.0);
        arcs.iter().zip(&tile.shares).for_each(|(&arc, share)| flow[arc] = f64::from(share.point.0[lane]));
        let mut paths = route(demand, flow);
        let total: f64 = paths.iter().map(|path| path.1).sum();
        paths.iter_mut().for_each(|path| path.1 /= total);
        paths.sort_by(|a, b| b.1.total_cmp(&a.1));
        total.is_normal().then_some((demand, paths))
    };
    let tiles: Vec<&Tile> = point.tiles().collect();
    let routed = tiles.par_iter().flat_map_iter(|tile| tile.lanes().filter_map(|lane| of_lane(tile, lane)));
    let mut shares = first.clone();
    routed.collect::<Vec<_>>().into_iter().for_each(|(demand, paths)| shares[demand] = paths);
    shares
}

/// A price and a matrix of the set for each resource, and what the demands must pay at them.
pub(super) struct Proof {
    pub value: f64,
    quotes: IdVec<ResourceId, Quote>,
    /// For each demand, the resources that charge it, each with price times volume.
    charges: IdVec<DemandId, Vec<(ResourceId, f64)>>,
}

impl Proof {
    /// The `prices` are feasible, and in the problem's units.
    pub fn at<S: Set>(set: &S, point: &Point<S::Window>, prices: &IdVec<ResourceId, f64>) -> Self {
        let problem = point.grid.problem;
        let quote = |(index, &price): (usize, &f64)| {
            let mut quote = if price > 0.0 { set.matrix(point, ResourceId::new(index)) } else { Quote::default() };
            quote.price = price;
            quote
        };
        let quotes: IdVec<ResourceId, Quote> =
            prices.as_slice().par_iter().enumerate().map(quote).collect::<Vec<_>>().into();
        let mut charges = IdVec::filled(problem.demands().len(), Vec::new());
        for (resource, quote) in quotes.entries() {
            quote.volumes.iter().for_each(|&(demand, volume)| charges[demand].push((resource, quote.price * volume)));
        }
        let payment = |(demand, charges): (&robnet_graph::Demand, &Vec<(ResourceId, f64)>)| {
            shortest_path(problem.network(), demand.from, demand.to, lengths(point.grid, charges))
                .map_or(0.0, |way| way.0)
        };
        let payments: Vec<f64> = problem.demands().as_slice().par_iter().zip(charges.as_slice()).map(payment).collect();
        Self { value: payments.iter().sum(), quotes, charges }
    }

    /// The quotes for a certificate. A volume is left out if no way that is shorter than its demand's shortest route
    /// leads to the resource and on, since the demand pays the same without it.
    pub fn into_quotes(mut self, grid: &Grid) -> IdVec<ResourceId, Quote> {
        let (problem, network) = (grid.problem, grid.problem.network());
        let needed = |(demand, charges): (&robnet_graph::Demand, &Vec<(ResourceId, f64)>)| -> Vec<ResourceId> {
            let tree = shortest_path_tree(network, demand.from, lengths(grid, charges));
            let whole = tree.distance(demand.to).unwrap_or(0.0);
            let level = |node| tree.distance(node).map_or(whole, |distance| distance.min(whole));
            let climbs = |&arc: &ArcId| level(network.arcs()[arc].to) > level(network.arcs()[arc].from);
            charges.iter().map(|charge| charge.0).filter(|&id| network.resources()[id].iter().any(climbs)).collect()
        };
        let needed: Vec<_> = problem.demands().as_slice().par_iter().zip(self.charges.as_slice()).map(needed).collect();
        let mut quotes: Vec<&mut Quote> = self.quotes.iter_mut().collect();
        quotes.par_iter_mut().enumerate().for_each(|(index, quote)| {
            quote.volumes.retain(|(demand, _)| needed[demand.index()].binary_search(&ResourceId::new(index)).is_ok());
        });
        self.quotes
    }
}

fn lengths(grid: &Grid, charges: &[(ResourceId, f64)]) -> impl Fn(ArcId) -> Option<f64> {
    let mut lengths = IdVec::filled(grid.spans.len(), 0.0);
    charges.iter().for_each(|&(resource, charge)| lengths[resource] = charge);
    move |arc| grid.is_up(arc).then(|| lengths[grid.problem.network().arcs()[arc].resource])
}
