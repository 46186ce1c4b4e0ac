//! The problem whose free routes no weights can beat.

use robnet_design::{DesignError, Failures, Problem};

/// The problem whose optimum under free splitting bounds the congestion of any weights for `problem`, if there is one.
///
/// Free routes must carry no demand that routers leave cut off, and must be able to go wherever routers do. Areas can cut
/// off a demand that still has a path, so there only the intact network counts. A tunnel may cross an overloaded router.
pub fn relaxation(problem: &Problem) -> Result<Option<Problem>, DesignError> {
    let (network, demands) = (problem.network(), problem.demands());
    let is_barred = |demand: &robnet_graph::Demand| {
        demand.tunnels.iter().flat_map(|tunnel| tunnel.arcs()).any(|&arc| network.is_barred_transit(arc, demand.from))
    };
    let has_backups = demands.iter().any(|demand| demand.backup_from.or(demand.backup_to).is_some());
    let has_areas = robnet_igp::has_areas(network);
    if demands.iter().any(is_barred) || (has_areas && (has_backups || problem.failures().drained.is_some())) {
        return Ok(None);
    }
    let mut relaxed = if has_areas { problem.map_failures(Failures::only_drained) } else { problem.clone() };
    if relaxed.delay_limited().any(|id| demands[id].has_exits(network)) {
        relaxed = relaxed.with_delays_reported();
    }
    Ok(Some(relaxed))
}
