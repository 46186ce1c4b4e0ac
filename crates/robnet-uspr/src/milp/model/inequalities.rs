//! The paper's valid inequalities, (19) to (22). They exclude no valid paths, and tighten the relaxation.

use robnet_core::Stop;
use robnet_graph::ArcId;
use robnet_lp::sum;

use super::Formulation;
use crate::error::{Result, check_stop};
use crate::problem::PRUNING_ROUNDING;

impl Formulation<'_> {
    /// (19) and (20): if a path passes `v`, it holds the path of a commodity that joins `v` to one of its ends.
    pub(super) fn add_subpath_consistency(&mut self, stop: &Stop) -> Result<()> {
        let network = self.problem.network();
        for (whole, long) in self.pairs.iter().zip(&self.x) {
            check_stop(stop)?;
            for (part, short) in
                self.pairs.iter().zip(&self.x).filter(|(part, _)| whole.fixed.is_none() || part.fixed.is_none())
            {
                let v = match (part.from == whole.from, part.to == whole.to) {
                    (true, false) => part.to,
                    (false, true) => part.from,
                    _ => continue,
                };
                let passes = sum(network.incoming(v).map(|arc| long[arc]));
                for arc in network.arcs().ids().filter(|&arc| self.model.bounds(short[arc]).1 > 0.0).collect::<Vec<_>>()
                {
                    let name = ("subpath", self.name(whole), self.name(part), network.arc_label(arc));
                    self.model.row(name, (short[arc] - long[arc] + &passes).le(1.0));
                }
            }
        }
        Ok(())
    }

    /// (21) and (22): an arc is followed, and preceded, by one that leaves time for the rest of the way.
    pub(super) fn add_node_precedence(&mut self, stop: &Stop) -> Result<()> {
        let (problem, network) = (self.problem, self.problem.network());
        let (arcs, least) = (network.arcs(), problem.least_delays());
        for (pair, x) in self.pairs.iter().zip(&self.x) {
            check_stop(stop)?;
            let Some(most) = pair.max_delay else { continue };
            let in_time = |first: ArcId, second: ArcId| {
                let delay = least[pair.from][arcs[first].from]
                    + problem.delay(first)
                    + problem.delay(second)
                    + least[arcs[second].to][pair.to];
                arcs[first].from != arcs[second].to && delay <= most * (1.0 + PRUNING_ROUNDING)
            };
            for (id, arc) in arcs.entries() {
                if arc.to != pair.to {
                    let after = sum(network.outgoing(arc.to).filter(|&next| in_time(id, next)).map(|next| x[next]));
                    self.model.row(("after", self.name(pair), network.arc_label(id)), x[id].le(after));
                }
                if arc.from != pair.from {
                    let before = sum(network.incoming(arc.from).filter(|&last| in_time(last, id)).map(|last| x[last]));
                    self.model.row(("before", self.name(pair), network.arc_label(id)), x[id].le(before));
                }
            }
        }
        Ok(())
    }
}
