//! From flows that nearly carry a resource's matrix to a matrix that flows carry exactly.
//!
//! The flows are first cut down to the capacities. A node may then still pass on more than it gets, so each node has
//! a *yield*: the share of what it sends on and keeps that has really come from the source. Yields start at zero and
//! only rise from sweep to sweep, so the flows times the yields of their tails are valid after any sweep.

use robnet_design::Quote;
use robnet_graph::{ArcId, DemandId, IdVec, Network, NodeId, ResourceId};

use super::carriage::RoutableWindow;
use super::window::Point;

/// The share of its inflow that a node leaves unused, so that no rounding of the checker's sums can show a deficit.
const MARGIN: f64 = 1e-11;

/// The sweeps end once no yield rises by more than this, or after so many.
const SETTLED: f64 = 1e-7;
const MOST_SWEEPS: usize = 40;

type Flow = Vec<(ArcId, f64)>;
type Volumes = Vec<(DemandId, f64)>;

pub(super) fn matrix(point: &Point<RoutableWindow>, resource: ResourceId) -> Quote {
    let (grid, network) = (point.grid, point.grid.problem.network());
    let unit = grid.volume_unit / point.prices[resource];
    let mut sources: Vec<(NodeId, Flow, Volumes)> = Vec::new();
    for (plan, window) in grid.windows.iter().zip(point.windows) {
        let first = sources.len();
        sources.extend(plan.sources.iter().map(|&source| (source, Vec::new(), Vec::new())));
        for (&arc, cell) in grid.arcs.iter().zip(window.flows[resource.index()..].iter().step_by(grid.spans.len())) {
            for (source, amount) in sources[first..].iter_mut().zip(cell.point.0).filter(|entry| entry.1.is_normal()) {
                source.1.push((arc, unit * f64::from(amount)));
            }
        }
        for tile in &window.frame.tiles {
            let volumes = tile.volumes[resource.index()].point.0;
            for (lane, id) in tile.lanes().filter(|&(lane, _)| volumes[lane].is_normal()) {
                sources[first + lane].2.push((id, unit * f64::from(volumes[lane])));
            }
        }
    }
    fit(network, sources.iter_mut().flat_map(|source| &mut source.1).collect());

    let mut quote = Quote::default();
    let sink = |id: DemandId| grid.problem.demands()[id].to;
    for (source, mut flow, volumes) in sources.into_iter().filter(|source| !source.2.is_empty()) {
        let mut wanted = IdVec::filled(grid.nodes(), 0.0);
        volumes.iter().for_each(|&(id, volume)| wanted[sink(id)] += volume);
        let kept = conserve(network, source, &mut flow, &wanted);
        let delivered = volumes.iter().map(|&(id, volume)| (id, volume / wanted[sink(id)] * kept[sink(id)]));
        quote.volumes.extend(delivered.filter(|entry| entry.1 > 0.0));
        quote.flows.push((source, flow));
    }
    quote
}

/// Cuts the `amounts` on each resource down to its capacity.
fn fit(network: &Network, amounts: Vec<&mut (ArcId, f64)>) {
    let mut totals = IdVec::<ResourceId, f64>::filled(network.resources().len(), 0.0);
    amounts.iter().for_each(|(arc, amount)| totals[network.arcs()[*arc].resource] += amount);
    for (arc, amount) in amounts {
        let installed = network.link_of(*arc).capacity.unwrap_or(0.0);
        *amount *= (installed / totals[network.arcs()[*arc].resource]).min(1.0);
    }
}

/// Lowers `flow` until no node but `source` passes on more than it gets. Returns what each node keeps.
fn conserve(network: &Network, source: NodeId, flow: &mut Flow, wanted: &IdVec<NodeId, f64>) -> IdVec<NodeId, f64> {
    let arcs = network.arcs();
    let mut sent = IdVec::<NodeId, f64>::filled(wanted.len(), 0.0);
    flow.iter().for_each(|&(arc, amount)| sent[arcs[arc].from] += amount);
    flow.sort_by_key(|&(arc, _)| arcs[arc].to);
    let (mut yields, mut kept) = (IdVec::<NodeId, f64>::filled(wanted.len(), 0.0), IdVec::filled(wanted.len(), 0.0));
    yields[source] = 1.0;
    for _ in 0..MOST_SWEEPS {
        let mut greatest_rise: f64 = 0.0;
        for entering in flow.chunk_by(|a, b| arcs[a.0].to == arcs[b.0].to) {
            let node = arcs[entering[0].0].to;
            let got =
                (1.0 - MARGIN) * entering.iter().map(|&(arc, amount)| amount * yields[arcs[arc].from]).sum::<f64>();
            let share = if got > 0.0 { (got / (sent[node] + wanted[node])).min(1.0) } else { 0.0 };
            greatest_rise = greatest_rise.max(share - yields[node]);
            (yields[node], kept[node]) = (share, (got - share * sent[node]).max(0.0));
        }
        if greatest_rise <= SETTLED {
            break;
        }
    }
    flow.iter_mut().for_each(|(arc, amount)| *amount *= yields[arcs[*arc].from]);
    flow.retain(|entry| entry.1 > 0.0);
    kept
}
