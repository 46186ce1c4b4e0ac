//! Paths on which the installed capacities carry one matrix.

use robnet_graph::{DemandId, IdVec, Path};

use crate::{DesignError, Problem, Traffic};

pub(super) fn paths(problem: &Problem, traffic: &Traffic) -> Result<IdVec<DemandId, Vec<Path>>, DesignError> {
    let oracle = problem.oracle();
    let shares: Vec<f64> = traffic
        .iter()
        .zip(oracle.peaks())
        .map(|(volume, &peak)| if peak > 0.0 { volume / peak } else { 0.0 })
        .collect();
    oracle.separate(&shares)?;
    let mut paths = oracle.into_paths();
    // The oracle needs no path for a demand that is far from any bottleneck, so each also gets its widest flow's.
    let network = problem.network();
    for (paths, demand) in paths.iter_mut().zip(problem.demands().iter()) {
        let installed = |arc| network.link_of(arc).capacity.unwrap_or(0.0);
        let flow = robnet_graph::max_flow(network, demand.from, demand.to, installed).flow;
        for (path, _) in robnet_graph::decompose(network, demand.from, demand.to, &flow) {
            if !paths.contains(&path) {
                paths.push(path);
            }
        }
    }
    Ok(paths)
}
